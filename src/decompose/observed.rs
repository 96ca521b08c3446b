//! CP of the stored entries alone, by alternating least squares on each row (Smith, Park and Karypis, "An
//! exploration of optimization algorithms for high performance tensor completion").
//!
//! An iteration costs O(entries × rank² × modes), and O(rank³) for each slice.

use std::ops::Range;

use ndarray::Axis;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::dense::Matrix;
use super::least_squares::{CpState, descend};
use super::problem::Problem;
use super::slices::{Slices, dot};
use crate::kernel::BLOCK;
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::vectorised;

/// The regularisation for values whose mean square is 1.
const DEFAULT_STRENGTH: f64 = 0.1;

/// From a random start the regularisation begins at this share of a slice's entries, and shrinks with each
/// sweep until it is the default. That keeps components from growing large and cancelling each other, from
/// which ALS hardly recovers.
const FIRST_STRENGTH: f64 = 0.03;
const SHRINKING: f64 = 0.8;

/// Meanwhile no component's values fall below this root mean square. One that the regularisation would
/// put out stays to search the residual.
const LEAST_SIZE: f64 = 0.1;

/// Nor does an item pass this multiple of its column's, or a component would settle on a few entries.
const TALLEST: f64 = 3.0;

/// The components that a random start has beyond the rank. They find what the others miss.
pub(super) const SPARE: usize = 5;

/// Passes of coordinate descent on a non-negative row.
const PASSES: usize = 20;

pub(super) struct Completion<'a> {
    problem: &'a Problem,
    slices: Vec<Slices>,
    /// A model of the values over `unit`, whose mean square is 1. Its factors share the weights evenly.
    factors: Vec<Matrix>,
    unit: f64,
    strength: f64,
    non_negative: bool,
    /// What the next extrapolation adds, as a multiple of a sweep's change.
    stride: f64,
}

#[derive(Default)]
struct Scratch {
    products: Vec<f64>,
    gram: Vec<f64>,
    target: Vec<f64>,
}

impl<'a> Completion<'a> {
    /// `factors` are an earlier model of this `rank`, or a random start with [`SPARE`] more columns.
    pub(super) fn new(
        problem: &'a Problem,
        mut factors: Vec<Matrix>,
        rank: usize,
        strength: Option<f64>,
        non_negative: bool,
    ) -> Self {
        let is_given = factors[0].ncols() == rank;
        let (len, modes, width) = (
            problem.x.entries.len().max(1) as f64,
            factors.len() as f64,
            factors[0].ncols() as f64,
        );
        let unit = if problem.energy > 0.0 { (problem.energy / len).sqrt() } else { 1.0 };
        let whole_unit = unit * problem.scale;
        let strength = strength
            .map_or(DEFAULT_STRENGTH, |it| it / whole_unit / whole_unit.powf(1.0 - 2.0 / modes));
        for factor in &mut factors {
            *factor *= if is_given {
                whole_unit.powf(-1.0 / modes)
            } else {
                (factor.nrows() as f64 * width.powf(-1.0 / modes)).sqrt()
            };
        }
        let longest = factors.iter().map(Matrix::nrows).max().unwrap_or(1) as f64;
        let slices = Slices::all(problem);
        let mut model = Self {
            problem,
            slices,
            factors,
            unit,
            strength: FIRST_STRENGTH * len / longest,
            non_negative,
            stride: 0.5,
        };
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(0);
        // Slices of very few entries cannot tell the spares from the others, so those are only cut off.
        let is_annealed = !is_given && model.strength > DEFAULT_STRENGTH;
        while is_annealed && model.strength > DEFAULT_STRENGTH {
            model.restrain(rng);
            model.sweep();
            model.strength *= SHRINKING;
        }
        let order = if is_annealed { model.largest_first() } else { (0..rank).collect() };
        for factor in &mut model.factors {
            *factor = Matrix::from_shape_fn((factor.nrows(), rank), |(i, r)| factor[[i, order[r]]]);
        }
        Self { strength, ..model }
    }

    /// Sizes are sums of magnitudes, which favour a broad component over a few spikes.
    fn largest_first(&self) -> Vec<usize> {
        let sums: Vec<_> = self.factors.iter().map(|it| it.abs().sum_axis(Axis(0))).collect();
        let size = |r: usize| sums.iter().map(|it| it[r].ln()).sum::<f64>();
        let mut order: Vec<usize> = (0..self.factors[0].ncols()).collect();
        crate::shape::sort_few(&mut order, |&it| -size(it));
        order
    }

    /// Holds each component to [`TALLEST`] and [`LEAST_SIZE`].
    fn restrain(&mut self, rng: &mut Xoshiro256PlusPlus) {
        let least = LEAST_SIZE.powf(1.0 / self.factors.len() as f64);
        let low = if self.non_negative { 0.0 } else { -1.0 };
        for r in 0..self.factors[0].ncols() {
            let size =
                |factor: &Matrix| (factor.column(r).pow2().sum() / factor.nrows() as f64).sqrt();
            for factor in &mut self.factors {
                let most = TALLEST * size(factor);
                factor.column_mut(r).mapv_inplace(|item| item.max(-most).min(most));
            }
            let whole: f64 = self.factors.iter().map(|it| size(it) / least).product();
            for factor in self.factors.iter_mut().filter(|_| whole < 1.0) {
                if size(factor) < 1e-100 {
                    factor.column_mut(r).map_inplace(|item| *item = rng.random_range(low..1.0));
                }
                let gain = least / size(factor);
                factor.column_mut(r).mapv_inplace(|item| item * gain);
            }
        }
    }

    /// Improves each factor in turn, goes on in that direction if that is better, and returns the fit.
    pub(super) fn sweep(&mut self) -> f64 {
        let before = self.factors.clone();
        for (mode, slices) in self.slices.iter().enumerate() {
            let mut factor = self.factors[mode].clone();
            slices.for_rows(&mut factor, |row, entries, scratch| {
                self.solve(slices, row, entries, scratch);
                0.0
            });
            self.factors[mode] = factor;
        }
        balance(&mut self.factors);
        let least = if self.non_negative { 0.0 } else { f64::MIN };
        let further = |(new, old): (&Matrix, Matrix)| {
            ((new - old) * self.stride + new).mapv_into(|it| it.max(least))
        };
        let further: Vec<Matrix> = self.factors.iter().zip(before).map(further).collect();
        let ((errors, loss), (further_errors, further_loss)) =
            (self.loss(&self.factors), self.loss(&further));
        let is_better = further_loss < loss;
        if is_better {
            self.factors = further;
        }
        self.stride = if is_better { self.stride * 1.5 } else { (self.stride / 3.0).max(0.25) };
        self.problem.fit(self.unit * self.unit * if is_better { further_errors } else { errors })
    }

    /// The sum of squared errors, and that with the regularisation.
    fn loss(&self, factors: &[Matrix]) -> (f64, f64) {
        let slices = &self.slices[0];
        let errors =
            slices.for_rows(&mut factors[0].clone(), |row, entries, products: &mut Vec<f64>| {
                let in_block = |block: Range<usize>| {
                    slices.products(factors, block.clone(), products);
                    let terms = slices.values(block).iter().zip(products.chunks_exact(row.len()));
                    terms
                        .map(|(value, products)| (value / self.unit - dot(products, row)).powi(2))
                        .sum::<f64>()
                };
                parallel::ranges(entries, BLOCK).map(in_block).sum()
            });
        (errors, errors + self.strength * factors.iter().flatten().map(|it| it * it).sum::<f64>())
    }

    /// Sets `row` to the best one for the entries of its slice.
    fn solve(
        &self,
        slices: &Slices,
        row: &mut [f64],
        entries: Range<usize>,
        scratch: &mut Scratch,
    ) {
        let (rank, Scratch { products, gram, target }) = (row.len(), scratch);
        (*gram, *target) = (vec![0.0; rank * rank], vec![0.0; rank]);
        for block in parallel::ranges(entries, BLOCK / 4) {
            slices.products(&self.factors, block.clone(), products);
            let (gram, target, values) = (&mut gram[..], &mut target[..], slices.values(block));
            vectorised(
                #[inline(always)]
                || {
                    for (value, products) in values.iter().zip(products.chunks_exact(rank)) {
                        for ((sums, target), &first) in
                            gram.chunks_exact_mut(rank).zip(&mut *target).zip(products)
                        {
                            *target += value * first;
                            sums.iter_mut()
                                .zip(products)
                                .for_each(|(sum, second)| *sum += first * second);
                        }
                    }
                },
            );
        }
        // A slice with fewer entries than the rank needs a little, whatever was asked for.
        let trace: f64 = gram.iter().step_by(rank + 1).sum();
        gram.iter_mut()
            .step_by(rank + 1)
            .for_each(|it| *it += self.strength.max(1e-13 * trace).max(1e-200));
        target.iter_mut().for_each(|it| *it /= self.unit);
        if self.non_negative {
            return descend(row, target, gram, PASSES);
        }
        // Cholesky's factor takes the place of the lower triangle, and solving forwards goes along.
        for i in 0..rank {
            for j in 0..=i {
                let rest = gram[i * rank + j] - dot(&gram[i * rank..][..j], &gram[j * rank..][..j]);
                gram[i * rank + j] = if i == j {
                    rest.max(f64::MIN_POSITIVE).sqrt()
                } else {
                    rest / gram[j * rank + j]
                };
            }
            row[i] = (target[i] - dot(&gram[i * rank..][..i], &row[..i])) / gram[i * rank + i];
        }
        for i in (0..rank).rev() {
            row[i] = (row[i] - (i + 1..rank).map(|j| gram[j * rank + i] * row[j]).sum::<f64>())
                / gram[i * rank + i];
        }
    }

    pub(super) fn state(&self) -> CpState {
        let mut state = CpState::new(self.factors.clone());
        state.weights *= self.unit;
        state
    }
}

/// Gives a component's columns one length in all the factors. The model stays, and its penalty is least.
fn balance(factors: &mut [Matrix]) {
    let lengths: Vec<_> = factors.iter().map(|it| it.pow2().sum_axis(Axis(0)).sqrt()).collect();
    for r in 0..factors[0].ncols() {
        let mean: f64 = lengths.iter().map(|it| it[r].powf(1.0 / lengths.len() as f64)).product();
        for (factor, lengths) in factors.iter_mut().zip(&lengths).filter(|_| mean > 0.0) {
            factor.column_mut(r).mapv_inplace(|item| item * (mean / lengths[r]));
        }
    }
}
