//! The leading singular values and vectors of an unfolding, from the eigenvectors of its smaller Gram
//! matrix, which is never formed.

use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use crate::element::math;
use crate::error::Result;
use crate::format::{Compressed, Coo, Storage, Untyped};
use crate::kernel::combine::map;
use crate::kernel::keys::rank::rank;
use crate::kernel::product::compressed::ScaledMatrix;
use crate::kernel::product::lanczos::{self, Found, Search, Vector};
use crate::kernel::runtime::memory;
use crate::kernel::{Entries, Keys};
use crate::ops::elementwise::general::map as map_values;
use crate::ops::manipulate::join::concat;
use crate::shape::{self, Dims};

pub(crate) const TOLERANCE: f64 = 1e-8;
pub(crate) const MOST_RESTARTS: usize = 1000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) count: usize,
    pub(crate) tolerance: f64,
    pub(crate) most_restarts: usize,
    pub(crate) seed: u64,
}

#[cfg_attr(not(feature = "decompose"), allow(dead_code, reason = "a norm needs only the values"))]
pub(crate) struct Triplets {
    pub(crate) values: Vec<f64>,
    /// For the rows and for the columns: those that have entries, and the vectors over them.
    pub(crate) sides: [(Keys, Vec<Vector>); 2],
    pub(crate) restarts: usize,
    pub(crate) converged: bool,
}

/// The leading singular triplets of finite entries whose first `split` axes are the rows. As many rows and
/// columns as are wanted must have an entry.
pub(crate) fn leading(entries: &Entries<f64>, split: usize, goal: Goal) -> Result<Triplets> {
    let axes: Dims = (0..entries.shape().len()).collect();
    let [(rows, row_keys), (columns, column_keys)] =
        [&axes[..split], &axes[split..]].map(|it| rank(&entries.keys.project(it)));
    let shape = [row_keys.len(), column_keys.len()];
    let numbers =
        [(rows, 0), (columns, 1)].map(|(ranks, side)| Keys::from_flat(&[shape[side]], ranks));
    let scale = entries.values.iter().fold(f64::MIN_POSITIVE, |largest, it| it.abs().max(largest));
    let keys = Keys::assemble(&shape, entries.len(), &|side| Some((&numbers[side], 0)));
    let matrix = Coo::from_entries(entries.map(|it| it / scale).rekeyed(keys), 0.0).stored();

    let short = usize::from(shape[1] < shape[0]);
    let by = |side: usize| {
        Compressed::<f64, usize>::from_axes(&matrix, &[side], &[1 - side], ["rows", "columns"])
    };
    let (to_short, to_long) = (by(short)?, by(1 - short)?);
    let vectors =
        2 * Search::room(goal.count, 0) * shape[short] + 3 * goal.count * shape[1 - short];
    memory::ensure_room(vectors as f64, size_of::<f64>(), "the search for singular vectors")?;

    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(goal.seed);
    let apply =
        |block: &[f64], width| multiply(&to_short, &multiply(&to_long, block, width), width);
    let Goal { count, tolerance, most_restarts, .. } = goal;
    let Found { vectors, restarts, converged } =
        Search { apply: &apply, len: shape[short], count, tolerance, most_restarts }.run(rng);

    let images =
        lanczos::separate(&multiply(&to_long, &lanczos::interleave(&vectors), count), count);
    // Equal values may come out in either order by a rounding.
    let mut least = f64::INFINITY;
    let values = images.iter().map(|image| {
        least = least.min(scale * lanczos::length(image));
        least
    });
    let (values, mut others) = (values.collect(), Vec::new());
    lanczos::extend(&mut others, images, rng);
    let mut vectors = [vectors, others];
    vectors.rotate_left(short);
    let [left, right] = vectors;
    Ok(Triplets { values, sides: [(row_keys, left), (column_keys, right)], restarts, converged })
}

/// `matrix` times the row-major `block`.
fn multiply(matrix: &Compressed<f64, usize>, block: &[f64], width: usize) -> Vec<f64> {
    let Compressed { indptr, indices, values, line_len } = matrix;
    let mut out = memory::zeroed((indptr.len() - 1) * width);
    let x = ArrayView2::from_shape((*line_len, width), block).expect("it has that size");
    let y =
        ArrayViewMut2::from_shape((indptr.len() - 1, width), &mut out).expect("it has that size");
    ScaledMatrix {
        indptr,
        indices,
        values,
        by_rows: true,
        conjugate: false,
        alpha: 1.0,
        beta: 0.0,
    }
    .apply(x, y);
    out
}

impl Untyped {
    /// The largest singular value of each matrix in the last two axes.
    ///
    /// # Errors
    /// There are fewer than two axes, or the fill is not zero.
    pub fn spectral_norms(self) -> Result<Coo<f64>> {
        shape::matrix_axes(&self.shape())?;
        self.check_zero_fill("the spectral norm")?;
        memory::checked(|| norms(self.without_zeros().in_order()))
    }
}

fn norms(x: Untyped) -> Result<Coo<f64>> {
    let (mut real, batch) = (x.clone().into_coo::<f64>(), x.places.len() - 2);
    if x.dtype().is_complex() {
        // This real matrix has each singular value twice.
        let parts = x.into_coo::<Complex<f64>>().entries.map(|it| it.im);
        let imaginary = Coo::computed(parts, 0.0);
        let halves = [
            concat(&[&real, &map_values(&imaginary, |it| -it)], -1)?,
            concat(&[&imaginary, &real], -1)?,
        ];
        real = concat(&halves, -2)?;
    }
    let Entries { keys, values } = &real.entries;
    let starts = keys.run_starts(batch);
    let firsts: Vec<usize> = starts.iter().chain([values.len()]).collect();
    let norm = |ends: &[usize]| {
        let largest = values[ends[0]..ends[1]]
            .iter()
            .fold(0.0, |largest, it| math::maximum(largest, it.abs()));
        let entries = real.entries.take(&map::tabulate(ends[1] - ends[0], |i| ends[0] + i));
        let goal = Goal { count: 1, tolerance: TOLERANCE, most_restarts: MOST_RESTARTS, seed: 0 };
        if largest.is_finite() {
            leading(&entries, batch + 1, goal).map(|it| it.values[0])
        } else {
            Ok(largest)
        }
    };
    let norms: Vec<f64> = firsts.windows(2).map(norm).collect::<Result<_>>()?;
    Ok(Coo::computed(Entries::new(keys.filter_prefix(&starts, batch), norms), 0.0))
}
