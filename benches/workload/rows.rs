//! What each row of the benchmark computes.

use std::path::Path;

use tenuis::prelude::*;
use tenuis::*;

use super::inputs::Inputs;
use super::matrices;
use super::outcome::{Work, work};

/// The rows that suit a tensor, apart from whole decompositions.
pub fn of(tensor: &str) -> Vec<&'static str> {
    let any_shape = "build permute sum_last sum_first add multiply";
    let one_word = "copy reshape mean_two multiply_sparse_broadcast multiply_dense_broadcast \
                    unfold_1 tensordot_sparse einsum_mttkrp read_tns save_npz load_npz";
    let cp = if cfg!(feature = "decompose") { "cp_iteration" } else { "" };
    let lists: &[_] = match tensor {
        "matrix" => &["spmv spmm spgemm csr_to_csc"],
        "wide" | "tiny" => &[any_shape],
        "uniform" => &[any_shape, one_word, cp, "tensordot_two_axes"],
        _ => &[any_shape, one_word, cp],
    };
    lists.iter().flat_map(|list| list.split_whitespace()).collect()
}

/// Makes the operands of the row called `name`. Files go in `folder`. `load_npz` reads
/// `compressed.npz`, which the comparison has NumPy write.
pub fn prepare<'a>(name: &str, inputs: &'a Inputs, folder: &'a Path) -> Result<Work<'a>> {
    let x = &inputs.x;
    let (shape, last) = (x.shape(), x.ndim() - 1);
    let with = |other: Coo<f64>, run: fn(&Coo<f64>, &Coo<f64>) -> Result<Coo<f64>>| {
        work(move || run(x, &other))
    };
    Ok(match name {
        "copy" => {
            let keys: Vec<u64> = x.values().iter().map(|value| value.to_bits()).collect();
            work(move || Ok(rayon::join(|| fresh_copy(&keys), || fresh_copy(x.values()))))
        }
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
        "load_npz" => {
            let path = folder.join("compressed.npz");
            if !path.exists() {
                save_npz(&path, x)?;
            }
            work(move || load_npz::<f64>(&path))
        }
        "read_tns" => {
            save_tns(folder.join("x.tns"), x)?;
            work(move || load_tns::<f64>(folder.join("x.tns")))
        }
        "einsum_mttkrp" => {
            let factors = inputs.factors();
            let labels = (1..=last)
                .fold(Subscripts::new().operand(0..=last), |all, axis| all.operand([axis, 99]));
            work(move || {
                let operands: Vec<&dyn Operand<f64>> =
                    [x as _].into_iter().chain(factors[1..].iter().map(|it| it as _)).collect();
                einsum_dense(labels.clone().output([0, 99]), &operands)
            })
        }
        #[cfg(feature = "decompose")]
        "cp_iteration" | "cp" | "cp_poisson" | "tucker" | "tucker_non_negative" => {
            decomposition(name, x)
        }
        _ => matrices::prepare(name, inputs)?,
    })
}

/// A copy in new memory, on huge pages as the library's results are. Sixteen bytes an entry of this
/// are the floor for any row that rewrites a tensor.
fn fresh_copy<T: Element>(items: &[T]) -> ndarray::ArrayD<T> {
    let mut copy = zeros(&[items.len()]).and_then(|blank| blank.to_dense()).unwrap();
    copy.as_slice_mut().unwrap().copy_from_slice(items);
    copy
}

#[cfg(feature = "decompose")]
fn decomposition<'a>(name: &str, x: &'a Coo<f64>) -> Work<'a> {
    use super::outcome::Fit;
    let cp = |iterations| Cp::new(super::inputs::RANK).tolerance(0.0).max_iterations(iterations);
    match name {
        "cp" => work(move || Ok(Fit { fit: cp(25).decompose(x)?.fit(), lap: None })),
        "cp_poisson" => work(move || {
            let model = cp(2).loss(Loss::Poisson).decompose(x)?;
            Ok(Fit { fit: model.log_likelihood().expect("the loss has one"), lap: None })
        }),
        "cp_iteration" => work(move || {
            let mut ends = Vec::new();
            let model = cp(6).decompose_with(x, |_| {
                ends.push(std::time::Instant::now());
                std::ops::ControlFlow::Continue(())
            })?;
            Ok(Fit { fit: model.fit(), lap: Some((ends[5] - ends[0]) / 5) })
        }),
        _ => {
            let tucker = Tucker::new([8, 8, 8, 3, 8])
                .non_negative(name != "tucker")
                .tolerance(0.0)
                .max_iterations(10);
            work(move || Ok(Fit { fit: tucker.decompose(x)?.fit(), lap: None }))
        }
    }
}

/// Those of `all` that the command line names, or all if it names none of them.
pub fn chosen(all: Vec<&'static str>) -> Vec<&'static str> {
    let named: Vec<_> =
        all.iter().copied().filter(|it| ::std::env::args().any(|a| a == *it)).collect();
    if named.is_empty() { all } else { named }
}
