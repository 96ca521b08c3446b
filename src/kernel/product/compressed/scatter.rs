//! The product by a matrix whose lines are its columns: each row of `x` is scattered to rows of `y`.
//!
//! A task owns some rows of `y`, and takes from every line only the entries in those rows.

use std::ops::Range;

use super::operands::{DenseRows, Index, ResultRows, ScaledMatrix, scaled};
use crate::element::{Element, Scalar};
use crate::kernel::runtime::strip::{each, for_strips};

/// About the row among `rows` before which `share / whole` of their entries lie, from a sample.
pub(super) fn cut<T, I: Index>(
    a: &ScaledMatrix<'_, T, I>,
    rows: Range<usize>,
    [share, whole]: [usize; 2],
) -> usize {
    const SAMPLES: usize = 512;
    let (mut sample, mut count) = ([0; SAMPLES], 0);
    for index in a.indices.iter().step_by(a.indices.len().div_ceil(SAMPLES) | 1) {
        sample[count] = index.get();
        count += usize::from(rows.contains(&index.get()));
    }
    sample[..count].sort_unstable();
    sample[..count].get(count * share / whole).copied().unwrap_or(rows.start + rows.len() / 2)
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
    // Adding zero gives an empty row the sign that it has in a product by rows.
    let zero = T::Wide::default();
    for own_row in 0..rows.len() {
        for_strips!((column, covered) in width, L, {
            y.update::<L>([own_row, column], covered, |_, old| a.kept(old).plus(zero).cast_to());
        });
    }
    for line in 0..a.indptr.len() - 1 {
        let entries = a.line(line);
        let (indices, values) = (&a.indices[entries.clone()], &a.values[entries]);
        let start = match rows.start {
            0 => 0,
            first => indices.partition_point(|index| index.get() < first),
        };
        for_strips!((column, covered) in width, L, {
            let (row, mut items) = (x.read::<L>(line, column), [zero; L]);
            each(&mut items, |l, _| scaled(a.alpha, row[l].widened()));
            let later = indices[start..].iter().zip(&values[start..]);
            for (index, &value) in later.take_while(|(index, _)| index.get() < rows.end) {
                let weight = a.weight(value);
                y.update::<L>([index.get() - rows.start, column], covered, |l, old| {
                    old.widened().plus(weight.times(items[l])).cast_to()
                });
            }
        });
    }
}
