//! What each row of the benchmark computes.

use std::path::Path;

use tenuis::prelude::*;
use tenuis::*;

use super::inputs::Inputs;

/// A finished result, which the comparison can save for checking.
pub trait Outcome {
    fn save(&self, path: &Path) -> Result<()>;
}

impl Outcome for Coo<f64> {
    fn save(&self, path: &Path) -> Result<()> {
        SaveOptions::new().compressed(false).save(path, self)
    }
}

impl Outcome for Csr<f64> {
    fn save(&self, path: &Path) -> Result<()> {
        self.to_coo().save(path)
    }
}

/// The row's work was to write this file.
impl Outcome for std::path::PathBuf {
    fn save(&self, path: &Path) -> Result<()> {
        Ok(std::fs::rename(self, path)?)
    }
}

/// The timed part of a row.
pub type Work<'a> = Box<dyn Fn() -> Result<Box<dyn Outcome>> + 'a>;

pub fn work<'a, O: Outcome + 'static>(run: impl Fn() -> Result<O> + 'a) -> Work<'a> {
    Box::new(move || Ok(Box::new(run()?)))
}

/// Makes the operands of the row called `name`. Files go in `folder`, where `load_npz` expects
/// `compressed.npz`.
pub fn prepare<'a>(name: &str, inputs: &'a Inputs, folder: &'a Path) -> Result<Work<'a>> {
    let x = &inputs.x;
    let (shape, last) = (x.shape(), x.ndim() - 1);
    let with = |other: Coo<f64>, run: fn(&Coo<f64>, &Coo<f64>) -> Result<Coo<f64>>| {
        work(move || run(x, &other))
    };
    Ok(match name {
        "build" => {
            let order = inputs.shuffle();
            let coords = inputs.coords_of(&order)?;
            let values: Vec<f64> = order.iter().map(|&entry| x.values()[entry]).collect();
            work(move || Coo::from_coords(shape, &coords, &values))
        }
        "permute" => {
            let axes: Vec<usize> = [last].into_iter().chain(0..last).collect();
            work(move || permute_dims(x, &axes))
        }
        "reshape" => work(move || reshape(x, [2 * shape[0] as isize, -1])),
        "sum_last" => work(move || sum(x, -1)),
        "sum_first" => work(move || sum(x, 0)),
        "mean_two" => work(move || mean(x, [0, 1])),
        "add" => with(inputs.y()?, add),
        "multiply" => with(inputs.y()?, multiply),
        "multiply_sparse_broadcast" => with(inputs.slab()?, multiply),
        "multiply_dense_broadcast" => {
            let vector = inputs.vector();
            work(move || multiply(x, &vector))
        }
        "unfold_1" => work(move || unfold_csr(x, 1)),
        "tensordot_sparse" => with(inputs.matrix()?, |x, m| tensordot(x, m, 1)),
        "tensordot_two_axes" => with(inputs.y()?, |x, y| tensordot(x, y, ([0, 1], [0, 1]))),
        "save_npz" => work(move || {
            let path = folder.join("saved.npz");
            save_npz(&path, x).map(|()| path)
        }),
        "load_npz" => work(move || load_npz::<f64>(folder.join("compressed.npz"))),
        _ => panic!("there is no row called {name}"),
    })
}
