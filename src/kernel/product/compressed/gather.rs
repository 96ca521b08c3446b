//! The product by a matrix whose lines are its rows: each row of `y` gathers rows of `x`.

use std::ops::Range;

use super::operands::{DenseRows, Index, ResultRows, ScaledMatrix, scaled};
use crate::element::{Element, Scalar};
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::{AHEAD, prefetch_line};
use crate::kernel::runtime::strip::{each, for_strips};

/// The row among `rows` before which `share / whole` of their entries lie.
pub(super) fn cut<T, I: Index>(
    a: &ScaledMatrix<'_, T, I>,
    rows: Range<usize>,
    [share, whole]: [usize; 2],
) -> usize {
    let (start, end) = (a.indptr[rows.start].get(), a.indptr[rows.end].get());
    let target = start + (end - start) / whole * share;
    parallel::partition_point(rows, |row| a.indptr[row].get() < target)
}

/// Computes `rows` of the result, which have `width` columns, in `y`.
#[inline(always)]
pub(super) fn multiply<T: Element, I: Index, const L: usize>(
    a: ScaledMatrix<'_, T, I>,
    x: impl DenseRows<T>,
    mut y: impl ResultRows<T>,
    rows: Range<usize>,
    width: usize,
) {
    let ahead = if L == 1 { 4 * AHEAD } else { AHEAD };
    for (own_row, row) in rows.enumerate() {
        let entries = a.line(row);
        for_strips!((column, covered) in width, L, {
            let mut sums = [T::Wide::default(); L];
            let pairs = a.indices[entries.clone()].iter().zip(&a.values[entries.clone()]);
            for (entry, (index, &value)) in (entries.start..).zip(pairs) {
                if let Some(later) = a.indices.get(entry + ahead).filter(|_| column == 0) {
                    x.prefetch(later.get());
                }
                let (weight, items) = (a.weight(value), x.read::<L>(index.get(), column));
                each(&mut sums, |l, sum| sum.plus(weight.times(items[l].widened())));
            }
            // An empty row contributes nothing, even if `alpha` is infinite.
            if !entries.is_empty() {
                each(&mut sums, |_, sum| scaled(a.alpha, sum));
            }
            y.update::<L>([own_row, column], covered, |l, old| a.kept(old).plus(sums[l]).cast_to());
        });
    }
}

/// As [`multiply`], for vectors. Their rows are short work, so this leaves out all that it can.
pub(super) fn multiply_vector<T: Element, I: Index>(
    a: ScaledMatrix<'_, T, I>,
    x: &[T],
    y: &mut [T],
    first: usize,
) {
    #[inline(always)]
    fn rows<T: Element, I: Index>(
        a: ScaledMatrix<'_, T, I>,
        x: &[T],
        y: &mut [T],
        first: usize,
        looks_ahead: bool,
    ) {
        let (base, mut start) = (a.indptr[0].get(), a.start(first));
        for (y, end) in y.iter_mut().zip(&a.indptr[first + 1..]) {
            let (end, mut sum) = (end.get() - base, T::Wide::default());
            prefetch_line(a.indices, a.values, start);
            for (entry, (index, &value)) in
                (start..).zip(a.indices[start..end].iter().zip(&a.values[start..end]))
            {
                if let Some(later) = a.indices.get(entry + 4 * AHEAD).filter(|_| looks_ahead) {
                    x.prefetch(later.get());
                }
                sum = sum.plus(a.weight(value).times(x[index.get()].widened()));
            }
            *y = a.kept(*y).plus(if start < end { scaled(a.alpha, sum) } else { sum }).cast_to();
            start = end;
        }
    }
    let leading = |row: usize| a.indices.get(a.start(first + row)).map_or(0, |index| index.get());
    match is_banded(y.len(), leading) {
        true => rows(a, x, y, first, false),
        false => rows(a, x, y, first, true),
    }
}

/// Whether most of a sample of `rows` have their `leading` column near that of the row before, as in a
/// mesh. Hardware then fetches the operand, and asking for it only costs time.
pub(in crate::kernel) fn is_banded(rows: usize, leading: impl Fn(usize) -> usize) -> bool {
    let sample = (1..rows).step_by(rows / 8 + 1);
    sample.filter(|&row| leading(row).abs_diff(leading(row - 1)) <= 16).count() > 4
}
