//! A square matrix in `f64`, and the passes over vectors of which the solvers are made.
//!
//! A pass does all that it can with a stretch of its vectors while that is in the cache. The stretches
//! depend only on the matrix, so sums have the same bits on any number of threads.

use std::ops::Range;

use crate::element::Float;
use crate::error::{Result, ensure, error};
use crate::format::{Compressed, SparseArray, SparseIndex, Stored, check_matrix};
use crate::kernel::combine::map;
use crate::kernel::product::tiles::{Spans, Tiles};
use crate::kernel::runtime::parallel;

/// The items of a stretch.
const STRETCH: usize = 1 << 12;

/// The stretches of a task.
const STRETCHES: usize = 4;

/// The number of unknowns.
pub(super) fn check_square<T: Float>(a: &impl SparseArray<T>) -> Result<usize> {
    check_matrix(a)?;
    let shape = a.shape();
    ensure!(shape[0] == shape[1], Shape, "a solver needs a square matrix, not shape {shape:?}");
    Ok(shape[0])
}

pub(super) fn zero_on_diagonal(row: usize) -> crate::error::Error {
    error!(Value, "the diagonal is zero in row {row}, and Jacobi's preconditioner divides by it")
}

enum Rows {
    Narrow(Tiles<f64, u32>),
    Wide(Tiles<f64, usize>),
}

pub(super) struct System {
    rows: Rows,
    pub(super) diagonal: Vec<f64>,
}

impl System {
    pub(super) fn new<T: Float>(a: &impl SparseArray<T>) -> Result<Self> {
        let size = check_square(a)?;
        let Stored { entries, places, .. } = a.stored();
        Self::of(&Stored { entries: entries.cast(), fill: 0.0, places }, size)
    }

    fn of(a: &Stored<f64>, size: usize) -> Result<Self> {
        fn rows<I: SparseIndex>(a: &Stored<f64>, size: usize) -> Result<(Tiles<f64, I>, Vec<f64>)> {
            let rows = Compressed::from_axes(a, &[0], &[1], ["rows", "columns"])?;
            let diagonal = map::tabulate(size, |i| rows.view().get(i, i).unwrap_or(0.0));
            let (pointers, indices, values) = rows.into_parts();
            let spans = Spans::Pointers(pointers);
            Ok((Tiles { shape: [size; 2], block: [1, 1], spans, indices, values }, diagonal))
        }
        let values = &a.entries.values;
        ensure!(
            !map::any(values, |it| !it.is_finite()),
            Value,
            "the matrix holds a NaN or an infinity"
        );
        match u32::try_from(size.max(values.len())) {
            Ok(_) => {
                rows(a, size).map(|(rows, diagonal)| Self { rows: Rows::Narrow(rows), diagonal })
            }
            Err(_) => {
                rows(a, size).map(|(rows, diagonal)| Self { rows: Rows::Wide(rows), diagonal })
            }
        }
    }

    pub(super) fn size(&self) -> usize {
        self.diagonal.len()
    }

    /// Jacobi's preconditioner: the reciprocal of each item of the diagonal.
    pub(super) fn jacobi(&self) -> Result<Vec<f64>> {
        match self.diagonal.iter().position(|it| !it.recip().is_finite()) {
            Some(row) => Err(zero_on_diagonal(row)),
            None => Ok(map::each(&self.diagonal, f64::recip)),
        }
    }

    /// Sets `y` to `A x`, and adds up `then` of each stretch of it.
    pub(super) fn multiply(
        &self,
        x: &[f64],
        y: &mut [f64],
        then: impl Fn(Range<usize>, &mut [f64]) -> f64 + Sync,
    ) -> f64 {
        let [sum] = pass([y], |rows, [y]| {
            match &self.rows {
                Rows::Narrow(tiles) => tiles.gather_vector(rows.start, x, y),
                Rows::Wide(tiles) => tiles.gather_vector(rows.start, x, y),
            }
            [then(rows, y)]
        });
        sum
    }

    /// Sets `r` to `b - A x`, and gives its norm.
    pub(super) fn residual(&self, b: &[f64], x: &[f64], r: &mut [f64]) -> f64 {
        let squares = self.multiply(x, r, |rows, r| {
            map::update(r, &b[rows.clone()], &b[rows], |product, b, _| b - product);
            dot(r, r)
        });
        squares.sqrt()
    }
}

/// Runs `work` on each stretch of one or more vectors of one length, and adds up its results.
pub(super) fn pass<const N: usize, const S: usize>(
    vectors: [&mut [f64]; N],
    work: impl Fn(Range<usize>, [&mut [f64]; N]) -> [f64; S] + Sync,
) -> [f64; S] {
    let sums = pass_of_many(vectors, S, &|rows, parts, sums| {
        sums.iter_mut().zip(work(rows, parts)).for_each(|(sum, term)| *sum += term);
    });
    std::array::from_fn(|i| sums[i])
}

/// As [`pass`], for `work` that adds to `count` sums.
pub(super) fn pass_of_many<const N: usize>(
    vectors: [&mut [f64]; N],
    count: usize,
    work: &(dyn Fn(Range<usize>, [&mut [f64]; N], &mut [f64]) + Sync),
) -> Vec<f64> {
    let (len, mut rest) = (vectors[0].len(), vectors);
    let mut tasks: Vec<_> = parallel::ranges(0..len, STRETCH * STRETCHES)
        .map(|rows| {
            (rest.each_mut().map(|it| parallel::take_front(it, rows.len())), rows, vec![0.0; count])
        })
        .collect();
    parallel::for_each(&mut tasks, &|_, (parts, rows, sums)| {
        for rows in parallel::ranges(rows.clone(), STRETCH) {
            work(
                rows.clone(),
                parts.each_mut().map(|it| parallel::take_front(it, rows.len())),
                sums,
            );
        }
    });
    (0..count).map(|i| tasks.iter().fold(0.0, |sum, task| sum + task.2[i])).collect()
}

/// The sum of `term` of two slices' items, in eight interleaved parts.
#[inline]
fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|i| sums[i] + term(a[i], b[i]));
    }
    a_rest.iter().zip(b_rest).fold(sums.iter().sum(), |sum, (&a, &b)| sum + term(a, b))
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| a * b)
}

/// The sum of the squares of `a`, each times its weight.
pub(super) fn weighted_squares(a: &[f64], weights: &[f64]) -> f64 {
    sum_of(a, weights, |a, weight| a * a * weight)
}

/// Adds `factor` times `x` to `y`.
pub(super) fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    map::update(y, x, x, move |y, x, _| y + factor * x);
}
