//! CP by alternating least squares (Kolda and Bader, "Tensor decompositions and applications",
//! figure 3.3), and its non-negative form by hierarchical ALS (Cichocki and Phan).
//!
//! An iteration costs O(entries × rank × modes²) for the MTTKRPs, and O(rank²) for each slice that
//! has entries.

use ndarray::{Array1, Axis};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::dense::{self, Matrix};
use super::problem::Problem;
use crate::error::Result;
use crate::kernel::runtime::{copy, parallel};

/// The sweeps that improve a random start.
const ORTHOGONAL_SWEEPS: usize = 3;

/// Passes over a row's items in a non-negative update. They are cheap beside the MTTKRP.
const HALS_PASSES: usize = 3;

/// Gives the MTTKRP of the tensor with the factors, for a mode.
pub(super) type Products<'a> = &'a mut dyn FnMut(&[Matrix], usize) -> Result<Matrix>;

/// A model whose factors have columns of unit length, and each factor's Gram matrix.
pub(super) struct CpState {
    pub(super) weights: Array1<f64>,
    pub(super) factors: Vec<Matrix>,
    grams: Vec<Matrix>,
}

impl CpState {
    /// The model with these factors, whatever the lengths of their columns.
    pub(super) fn new(mut factors: Vec<Matrix>) -> Self {
        let (norms, grams): (Vec<_>, _) = factors.iter_mut().map(normalise).unzip();
        let ones = Array1::ones(norms[0].len());
        Self { weights: norms.iter().fold(ones, |weights, norms| weights * norms), factors, grams }
    }

    /// As [`new`](Self::new), where only the proportions of the weights matter, and the plain product of
    /// many modes could overflow.
    pub(super) fn in_proportion(mut factors: Vec<Matrix>) -> Self {
        let (mut weights, mut grams) = (Array1::ones(factors[0].ncols()), Vec::new());
        for (norms, gram) in factors.iter_mut().map(normalise) {
            grams.push(gram);
            weights *= &norms;
            weights /= weights.fold(f64::MIN_POSITIVE, |largest: f64, &weight| largest.max(weight));
        }
        Self { weights, factors, grams }
    }
    /// Improves the factor of `mode`, with the others fixed, and returns the fit.
    pub(super) fn update(
        &mut self,
        problem: &Problem,
        mode: usize,
        mttkrp: &Matrix,
        non_negative: bool,
    ) -> Result<f64> {
        let (count, rank) = (self.factors.len(), self.weights.len());
        let others = || (0..count).filter(|&other| other != mode);
        let gram = others()
            .fold(Matrix::ones((rank, rank)), |product, other| product * &self.grams[other]);

        // The best multiple of the model so far is no worse than it, and has the tensor's scale.
        let old = &self.factors[mode];
        let size = (&self.grams[mode] * &gram).dot(&self.weights).dot(&self.weights);
        let overlap = dense::column_products(mttkrp, old).dot(&self.weights);
        let multiple = if size > 0.0 { overlap / size } else { 0.0 };
        let multiple = if non_negative { multiple.max(0.0) } else { multiple };
        let mut new = dense::scaled(old, &(&self.weights * multiple));
        if non_negative {
            improve_rows(&mut new, mttkrp, &gram);
        } else {
            // Solving for the change leaves alone what singular equations do not determine, so the
            // fit cannot fall.
            let mut gradient =
                dense::from_items(old.nrows(), rank, copy::to_vec(dense::items(mttkrp)));
            dense::add_product(&mut gradient, &new, &-&gram);
            dense::add_product(&mut new, &gradient, &dense::pseudo_inverse(&gram)?);
        }
        let overlap = dense::column_products(mttkrp, &new).sum();

        let (weights, mut own_gram) = normalise(&mut new);
        if weights.iter().any(|&weight| weight == 0.0) {
            keep_vanished(&mut new, old, &weights);
            own_gram = normalise(&mut new).1;
        }
        let size = (&own_gram * &gram).dot(&weights).dot(&weights);
        (self.weights, self.factors[mode], self.grams[mode]) = (weights, new, own_gram);
        Ok(problem.fit(problem.energy + size - 2.0 * overlap))
    }

    /// Puts the heaviest component first, and gives each column's largest item a positive sign
    /// in all but the last factor.
    pub(super) fn put_in_order(&mut self) {
        let mut order: Vec<usize> = (0..self.weights.len()).collect();
        crate::shape::sort_few(&mut order, |&it| -self.weights[it]);
        self.weights = self.weights.select(Axis(0), &order);
        let (last, mut flips) = (self.factors.len() - 1, Array1::ones(order.len()));
        for (mode, factor) in self.factors.iter_mut().enumerate() {
            *factor = Matrix::from_shape_fn(factor.dim(), |(i, r)| factor[[i, order[r]]]);
            let signs = if mode == last { flips.clone() } else { dense::leading_signs(factor) };
            *factor *= &signs;
            flips *= &signs;
        }
    }
}

/// Random factors, improved by a few sweeps that keep each one's columns orthogonal (Sharan and
/// Valiant, "Orthogonalized ALS").
///
/// From a plain random start several components often chase the same pattern, and ALS stays there.
/// Of 30 planted tensors of six disjoint blocks it recovered 3, and with these sweeps all.
pub(super) fn random_start(
    problem: &Problem,
    mttkrp: Products<'_>,
    rank: usize,
    seed: u64,
) -> Result<Vec<Matrix>> {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let modes = problem.shape.len();
    let mut factors: Vec<_> = (0..modes).map(|i| problem.random(i, rank, rng)).collect();
    for mode in (0..ORTHOGONAL_SWEEPS).flat_map(|_| 0..modes) {
        let mut new = dense::orthogonalise(&mttkrp(&factors, mode)?);
        let (norms, _) = normalise(&mut new);
        keep_vanished(&mut new, &factors[mode], &norms);
        factors[mode] = new;
    }
    Ok(factors)
}

/// Gives each column whose norm is zero its old direction, from which it can come back.
fn keep_vanished(new: &mut Matrix, old: &Matrix, norms: &Array1<f64>) {
    for r in (0..norms.len()).filter(|&r| norms[r] == 0.0) {
        new.column_mut(r).assign(&old.column(r));
    }
}

/// Scales each non-zero column to unit length. Returns the old lengths and the new Gram matrix.
pub(super) fn normalise(factor: &mut Matrix) -> (Array1<f64>, Matrix) {
    let gram = dense::inner_product(factor, factor);
    let norms = gram.diag().sqrt();
    let scales = norms.mapv(|norm| if norm > 0.0 { norm.recip() } else { 0.0 });
    *factor = dense::scaled(factor, &scales);
    (norms, gram * &scales * scales.view().insert_axis(Axis(1)))
}

/// Coordinate descent on each row of a non-negative `factor`.
pub(super) fn improve_rows(factor: &mut Matrix, mttkrp: &Matrix, gram: &Matrix) {
    let rank = factor.ncols();
    parallel::for_chunks(dense::items_mut(factor), 256 * rank, &|start, rows| {
        for (i, row) in (start / rank..).zip(rows.chunks_mut(rank)) {
            descend(row, &dense::items(mttkrp)[i * rank..], dense::items(gram), HALS_PASSES);
        }
    });
}

/// Some `passes` of coordinate descent towards the non-negative solution of `gram · row = target`.
pub(super) fn descend(row: &mut [f64], target: &[f64], gram: &[f64], passes: usize) {
    let rank = row.len();
    for r in (0..passes).flat_map(|_| 0..rank).filter(|&r| gram[r * rank + r] > 0.0) {
        let gradient =
            target[r] - ndarray::aview1(&gram[r * rank..][..rank]).dot(&ndarray::aview1(row));
        row[r] = (row[r] + gradient / gram[r * rank + r]).max(0.0);
    }
}
