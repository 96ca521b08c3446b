//! A square matrix in `f64`, and the passes over vectors of which the solvers are made.
//!
//! A pass does all that it can with a stretch of its vectors while that is in the cache. The stretches
//! depend only on the matrix, so sums have the same bits on any number of threads.

use std::ops::Range;

use crate::element::{Float, Scalar};
use crate::error::{Result, ensure, error};
use crate::format::{Compressed, SparseArray, SparseIndex, Stored, check_matrix};
use crate::kernel::combine::map;
use crate::kernel::product::tiles::{Spans, Tiles};
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::vectorised;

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

/// A product is bound by reading the matrix, so it is kept in the narrowest types that hold it exactly.
enum Rows {
    Single(Tiles<f32, u32>),
    Double(Tiles<f64, u32>),
    Large(Tiles<f64, usize>),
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
        fn rows<T: Float, I: SparseIndex>(
            a: &Stored<f64>,
            size: usize,
            kind: fn(Tiles<T, I>) -> Rows,
        ) -> Result<System> {
            let rows = Compressed::from_axes(a, &[0], &[1], ["rows", "columns"])?;
            let diagonal = map::tabulate(size, |i| rows.view().get(i, i).unwrap_or(0.0));
            let (spans, values) =
                (Spans::Pointers(rows.indptr), map::each(&rows.values, Scalar::cast_to));
            let tiles =
                Tiles { shape: [size; 2], block: [1, 1], spans, indices: rows.indices, values };
            Ok(System { rows: kind(tiles), diagonal })
        }
        let values = &a.entries.values;
        ensure!(
            !map::any(values, |it| !it.is_finite()),
            Value,
            "the matrix holds a NaN or an infinity"
        );
        match u32::try_from(size.max(values.len())) {
            Ok(_) if map::any(values, |it| f64::from(it as f32) != it) => {
                rows(a, size, Rows::Double)
            }
            Ok(_) => rows(a, size, Rows::Single),
            Err(_) => rows(a, size, Rows::Large),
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
                Rows::Single(tiles) => tiles.gather_squares::<1, f64>(rows.start, x, y),
                Rows::Double(tiles) => tiles.gather_squares::<1, f64>(rows.start, x, y),
                Rows::Large(tiles) => tiles.gather_squares::<1, f64>(rows.start, x, y),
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

/// The vectors of a basis that are read side by side, which keeps more of memory's channels busy.
const STREAMS: usize = 4;

/// Adds to each of `sums` the product of `x` with those `rows` of a vector of the `basis`.
pub(super) fn add_dots(sums: &mut [f64], basis: &[Vec<f64>], rows: Range<usize>, x: &[f64]) {
    let ((groups, others), (x_strips, x_rest)) = (basis.as_chunks::<STREAMS>(), x.as_chunks::<8>());
    for (group, sums) in groups.iter().zip(sums.chunks_mut(STREAMS)) {
        let parts = group.each_ref().map(|it| it[rows.clone()].as_chunks::<8>());
        let strips = parts.map(|it| &it.0[..x_strips.len()]);
        let found = vectorised(
            #[inline(always)]
            || {
                let mut found = [[0.0; 8]; STREAMS];
                for (i, x) in x_strips.iter().enumerate() {
                    for (found, strips) in found.iter_mut().zip(strips) {
                        (0..8).for_each(|l| found[l] += strips[i][l] * x[l]);
                    }
                }
                found
            },
        );
        for ((sum, found), (_, rest)) in sums.iter_mut().zip(found).zip(parts) {
            *sum += found.iter().sum::<f64>() + dot(rest, x_rest);
        }
    }
    let rest = sums[STREAMS * groups.len()..].iter_mut().zip(others);
    rest.for_each(|(sum, it)| *sum += dot(x, &it[rows.clone()]));
}

/// Adds to `y` those `rows` of each vector of the `basis`, times its amount.
pub(super) fn add_combination(
    y: &mut [f64],
    amounts: &[f64],
    basis: &[Vec<f64>],
    rows: Range<usize>,
) {
    let (groups, others) = amounts.as_chunks::<STREAMS>();
    for (&[p, q, r, s], group) in groups.iter().zip(basis.as_chunks::<STREAMS>().0) {
        let [a, b, c, d] = group.each_ref().map(|it| &it[rows.clone()][..y.len()]);
        vectorised(
            #[inline(always)]
            || {
                for ((((y, a), b), c), d) in y.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *y += (p * a + q * b) + (r * c + s * d);
                }
            },
        );
    }
    let rest = others.iter().zip(&basis[STREAMS * groups.len()..]);
    rest.for_each(|(&amount, it)| add_scaled(y, amount, &it[rows.clone()]));
}
