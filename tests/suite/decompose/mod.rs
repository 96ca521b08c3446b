//! CP, Tucker and singular value decompositions.

mod cp;
mod losses;
mod svd;
mod tucker;

use rand::RngExt;
use tenuis::ndarray::{Array2, ArrayD, Dimension};

/// A factor with about a third of its items zero, and the others from `low` to 1.
fn factor(rows: usize, columns: usize, low: f64, seed: u64) -> Array2<f64> {
    let rng = &mut crate::common::rng(seed);
    Array2::from_shape_simple_fn((rows, columns), || {
        if rng.random_ratio(1, 3) { 0.0 } else { rng.random_range(low..1.0) }
    })
}

/// The dense array of a core times a factor on each axis.
fn expand(core: &ArrayD<f64>, factors: &[Array2<f64>]) -> ArrayD<f64> {
    let shape: Vec<usize> = factors.iter().map(Array2::nrows).collect();
    let terms: Vec<_> = core.indexed_iter().filter(|(_, value)| **value != 0.0).collect();
    ArrayD::from_shape_fn(shape, |at| {
        let product = |columns: &[usize]| {
            (0..factors.len()).map(|m| factors[m][[at[m], columns[m]]]).product::<f64>()
        };
        terms.iter().map(|(columns, value)| *value * product(columns.slice())).sum()
    })
}

fn true_fit(x: &ArrayD<f64>, model: &ArrayD<f64>) -> f64 {
    1.0 - ((x - model).pow2().sum() / x.pow2().sum()).sqrt()
}

#[track_caller]
fn assert_never_falls(fits: &[f64]) {
    assert!(fits.len() > 2 && fits.windows(2).all(|pair| pair[1] >= pair[0] - 1e-7), "{fits:?}");
}
