//! A square matrix in `f64`, and the passes over vectors of which the solvers are made.
//!
//! A pass does all that it can with a stretch of its vectors while that is in the cache. The stretches
//! depend only on the matrix, so sums have the same bits on any number of threads.

use std::ops::Range;

use crate::element::{Float, Scalar};
use crate::error::{Result, ensure, error};
use crate::format::{
    Arrangement, Compressed, Lines, Pattern, SparseArray, SparseIndex, check_matrix,
};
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

/// The largest magnitude, or NaN if there is one.
pub(super) fn largest<T: Float>(values: &[T]) -> f64 {
    // Magnitudes order as their bits do, with NaN above all.
    let bits = values.iter().map(|it| it.cast_to::<f64>().abs().to_bits());
    f64::from_bits(vectorised(
        #[inline(always)]
        || bits.fold(0, u64::max),
    ))
}

/// A power of two near a magnitude. Dividing by it changes no digit, and keeps squares in range.
pub(super) fn power_near(magnitude: f64) -> f64 {
    2f64.powi(magnitude.log2().clamp(-1000.0, 1000.0) as i32)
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
    /// About the largest magnitude in the matrix.
    pub(super) scale: f64,
}

impl System {
    pub(super) fn new<T: Float>(a: &impl SparseArray<T>) -> Result<Self> {
        let (size, values) = (check_square(a)?, a.bare_values());
        let surveys = parallel::map_pieces(values.len(), &|piece| {
            let is_wide = |it: f64| f64::from(it as f32) != it;
            (largest(&values[piece.clone()]), map::any(&values[piece], |it| is_wide(it.cast_to())))
        });
        let (magnitudes, are_wide): (Vec<_>, Vec<_>) = surveys.into_iter().unzip();
        let most = largest(&magnitudes);
        ensure!(most.is_finite(), Value, "the matrix holds a NaN or an infinity");
        let scale = power_near(most);
        match u32::try_from(size.max(values.len())) {
            Ok(_) if are_wide.contains(&true) => Self::of(a, scale, Rows::Double),
            Ok(_) => Self::of(a, scale, Rows::Single),
            Err(_) => Self::of(a, scale, Rows::Large),
        }
    }

    fn of<T: Float, V: Float, I: SparseIndex>(
        a: &impl SparseArray<T>,
        scale: f64,
        kind: fn(Tiles<V, I>) -> Rows,
    ) -> Result<Self> {
        fn copied<J: SparseIndex, I: SparseIndex>([indptr, indices]: [&[J]; 2]) -> [Vec<I>; 2] {
            let first = indptr[0].as_usize();
            [(indptr, first), (indices, 0)].map(|(items, base)| {
                map::each(items, move |it| I::from_position(it.as_usize() - base))
            })
        }
        let cast = |values: &[T]| map::each(values, Scalar::cast_to);
        let is_by_rows = matches!(a.arrangement(), Arrangement::Matrix(0));
        let ([indptr, indices], values) = match a.pattern().filter(|_| is_by_rows) {
            Some(Pattern::Narrow(arrays)) => (copied(arrays), cast(&a.bare_values())),
            Some(Pattern::Wide(arrays)) => (copied(arrays), cast(&a.bare_values())),
            None => {
                let rows = Compressed::from_axes(&a.stored(), &[0], &[1], ["rows", "columns"])?;
                ([rows.indptr, rows.indices], cast(&rows.values))
            }
        };
        let size = indptr.len() - 1;
        let rows =
            Lines::<V, I> { line_len: size, indptr: &indptr, indices: &indices, values: &values };
        let diagonal = map::tabulate(size, |i| rows.get(i, i).map_or(0.0, Scalar::cast_to));
        let tiles = Tiles::new([[size; 2], [1, 1]], Spans::Pointers(indptr), indices, values);
        Ok(Self { rows: kind(tiles), diagonal, scale })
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
                Rows::Single(tiles) => tiles.gather_unrolled::<1, 1, f64>(rows.start, x, y),
                Rows::Double(tiles) => tiles.gather_unrolled::<1, 1, f64>(rows.start, x, y),
                Rows::Large(tiles) => tiles.gather_unrolled::<1, 1, f64>(rows.start, x, y),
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
