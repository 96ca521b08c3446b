//! CP of counts by alternating Poisson regression (Chi and Kolda, "On tensors, sparsity, and nonnegative
//! factorizations").
//!
//! With the other factors fixed, each row of one has a problem of its own, on which it takes several
//! multiplicative steps while its entries are in the cache.

use std::ops::Range;

use ndarray::{Array1, Axis};

use super::dense::Matrix;
use super::least_squares::CpState;
use super::problem::Problem;
use super::slices::Slices;
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::vectorised;
use crate::shape::Count;

/// The most steps on a row, and how near to 1 their multipliers come before that to end them.
const STEPS: usize = 10;
const SETTLED: f64 = 1e-4;

/// No item of a row falls below this share of the largest. From zero, no multiplier could bring it back.
const FLOOR: f64 = 1e-10;

/// The items of the products that are kept between the steps on a row. A longer row computes them again.
const KEPT: usize = 1 << 22;

/// The entries whose products lie side by side, a component at a time.
const ABREAST: usize = 8;

type Strip = [f64; ABREAST];

pub(super) struct Poisson<'a> {
    problem: &'a Problem,
    slices: Vec<Slices>,
    /// Their columns sum to 1, except in the one that is being improved.
    factors: Vec<Matrix>,
    weights: Array1<f64>,
    observed_only: bool,
    /// The log-likelihoods of a constant model, of a perfect one, and of this one.
    constant: f64,
    perfect: f64,
    reached: f64,
}

#[derive(Default)]
struct Scratch {
    products: Vec<f64>,
    /// For each few entries, their counts and then their products for each component.
    strips: Vec<Strip>,
    sums: Vec<Strip>,
    exposure: Vec<f64>,
}

impl<'a> Poisson<'a> {
    pub(super) fn new(problem: &'a Problem, mut factors: Vec<Matrix>, observed_only: bool) -> Self {
        let counts = &problem.x.entries.values;
        let (total, size) = (counts.iter().sum::<f64>(), Count::of(&problem.shape).approximate());
        let size = if observed_only { counts.len() as f64 } else { size };
        let at_mean =
            |count: f64, mean: f64| if count > 0.0 { count * mean.ln() - count } else { 0.0 };
        let perfect = counts.iter().map(|&count| at_mean(count, count)).sum();

        let mut weights = Array1::ones(factors[0].ncols());
        for factor in &mut factors {
            // A start with a zero where there is a count would have no likelihood at all.
            let least =
                FLOOR * factor.fold(f64::MIN_POSITIVE.sqrt(), |largest, &it| largest.max(it));
            factor.mapv_inplace(|item| item.max(least));
            weights *= &normalise(factor);
            weights /= weights.sum();
        }
        let constant = at_mean(total, total / size.min(f64::MAX));
        Self {
            problem,
            slices: Slices::all(problem),
            factors,
            weights: weights * total,
            observed_only,
            constant,
            perfect,
            reached: constant,
        }
    }

    /// Improves each factor in turn, and returns the fit.
    pub(super) fn sweep(&mut self) -> f64 {
        for (mode, slices) in self.slices.iter().enumerate() {
            let (mut factor, is_last) =
                (&self.factors[mode] * &self.weights, mode + 1 == self.slices.len());
            let improve = |row: &mut _, entries, scratch: &mut _| {
                self.improve(slices, row, entries, is_last, scratch)
            };
            let reached = slices.for_rows(&mut factor, improve);
            self.weights = normalise(&mut factor);
            (self.factors[mode], self.reached) = (factor, reached);
        }
        if self.perfect > self.constant {
            1.0 - (self.perfect - self.reached) / (self.perfect - self.constant)
        } else {
            1.0
        }
    }

    /// Improves `row`, and returns its share of the log-likelihood if that is `wanted`.
    fn improve(
        &self,
        slices: &Slices,
        row: &mut [f64],
        entries: Range<usize>,
        wanted: bool,
        scratch: &mut Scratch,
    ) -> f64 {
        let rank = row.len();
        let parts: Vec<_> = parallel::ranges(entries, (KEPT / rank).max(ABREAST)).collect();
        // What the model's sum over the slice gains from each item of the row.
        scratch.exposure.clear();
        scratch.exposure.resize(rank, f64::from(!self.observed_only));
        let mut is_loaded = false;
        for step in 0..STEPS {
            scratch.sums.clear();
            scratch.sums.resize(rank, [0.0; ABREAST]);
            for part in &parts {
                if !is_loaded {
                    scratch.load(
                        slices,
                        &self.factors,
                        part.clone(),
                        self.observed_only && step == 0,
                    );
                }
                add_ratios(&scratch.strips, row, &mut scratch.sums);
            }
            is_loaded = parts.len() == 1;

            let (mut largest, mut is_settled) = (0f64, true);
            let least = 1e3 * FLOOR * row.iter().sum::<f64>();
            for ((item, sums), &exposure) in
                row.iter_mut().zip(&scratch.sums).zip(&scratch.exposure)
            {
                let multiplier =
                    if exposure > 0.0 { sums.iter().sum::<f64>() / exposure } else { 0.0 };
                is_settled &=
                    multiplier < 1.0 + SETTLED && (multiplier > 1.0 - SETTLED || *item <= least);
                *item *= multiplier;
                largest = largest.max(*item);
            }
            row.iter_mut().for_each(|item| *item = item.max(FLOOR * largest));
            if is_settled {
                break;
            }
        }

        let mut likelihood =
            -row.iter().zip(&scratch.exposure).map(|(item, exposure)| item * exposure).sum::<f64>();
        for part in parts.into_iter().filter(|_| wanted) {
            if !is_loaded {
                scratch.load(slices, &self.factors, part, false);
            }
            for strips in scratch.strips.chunks_exact(rank + 1) {
                let terms = strips[0]
                    .into_iter()
                    .zip(means(&strips[1..], row))
                    .filter(|&(count, _)| count > 0.0);
                likelihood += terms.map(|(count, mean)| count * mean.ln()).sum::<f64>();
            }
        }
        likelihood
    }

    /// That of the counts as they were given.
    pub(super) fn log_likelihood(&self) -> f64 {
        let (scale, total) =
            (self.problem.scale, self.problem.x.entries.values.iter().sum::<f64>());
        scale * (self.reached + total * scale.ln())
    }

    pub(super) fn state(&self) -> CpState {
        let mut state = CpState::new(self.factors.clone());
        state.weights *= &self.weights;
        state
    }
}

impl Scratch {
    fn load(
        &mut self,
        slices: &Slices,
        factors: &[Matrix],
        entries: Range<usize>,
        adds_exposure: bool,
    ) {
        let rank = self.exposure.len();
        self.strips.clear();
        for block in parallel::ranges(entries, 16 * ABREAST) {
            slices.products(factors, block.clone(), &mut self.products);
            for (counts, products) in
                slices.values(block).chunks(ABREAST).zip(self.products.chunks(ABREAST * rank))
            {
                let first = self.strips.len();
                self.strips.resize(first + 1 + rank, [0.0; ABREAST]);
                self.strips[first][..counts.len()].copy_from_slice(counts);
                for (l, products) in products.chunks_exact(rank).enumerate() {
                    self.strips[first + 1..]
                        .iter_mut()
                        .zip(products)
                        .for_each(|(strip, &it)| strip[l % ABREAST] = it);
                    if adds_exposure {
                        self.exposure.iter_mut().zip(products).for_each(|(sum, it)| *sum += it);
                    }
                }
            }
        }
    }
}

/// The model's value at each of some entries.
#[inline(always)]
fn means(products: &[Strip], row: &[f64]) -> Strip {
    let mut means = [f64::MIN_POSITIVE; ABREAST];
    for (products, item) in products.iter().zip(row) {
        for l in 0..ABREAST {
            means[l] += products[l] * item;
        }
    }
    means
}

/// Adds each entry's products, times its count over its mean, to `sums`.
fn add_ratios(strips: &[Strip], row: &[f64], sums: &mut [Strip]) {
    vectorised(
        #[inline(always)]
        move || {
            for strips in strips.chunks_exact(row.len() + 1) {
                let mut ratios = means(&strips[1..], row);
                for l in 0..ABREAST {
                    ratios[l] = (strips[0][l] / ratios[l]).min(f64::MAX);
                }
                for (sums, products) in sums.iter_mut().zip(&strips[1..]) {
                    for l in 0..ABREAST {
                        sums[l] += ratios[l] * products[l];
                    }
                    // Or the compiler runs components side by side, and has to gather each item.
                    std::hint::black_box(());
                }
            }
        },
    );
}

/// Scales each column that is not zero to a sum of 1, and returns the old sums.
fn normalise(factor: &mut Matrix) -> Array1<f64> {
    let sums = factor.sum_axis(Axis(0));
    *factor /= &sums.mapv(|sum| if sum > 0.0 { sum } else { 1.0 });
    sums
}
