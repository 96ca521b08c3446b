//! An elementwise function of two matrices that are compressed alike, with a result of their kind.
//!
//! It is the merge of [`with_sparse`], on keys that are decoded a band of lines at a time and never
//! leave the cache. The indices of the result come straight from those of the operands.

use std::sync::Arc;

use super::with_sparse;
use crate::element::Element;
use crate::format::{Compressed, Lines, SparseIndex};
use crate::kernel::Alignment;
use crate::kernel::combine::binary::Binary;
use crate::kernel::runtime::parallel::{self, PIECE};

/// `op` of two matrices of one shape, unless it does not keep zero or `I` may not count the result.
pub(super) fn combine<T: Element, I: SparseIndex>(
    a: Lines<'_, T, I>,
    b: Lines<'_, T, I>,
    op: Binary<'_, T, T, T>,
) -> Option<Compressed<T, I>> {
    let (zero, len) = (T::default(), a.values.len() + b.values.len());
    if !op.of(zero, zero).is_nil() || len > I::LIMIT {
        return None;
    }
    let taken = |line: usize| a.start(line) + b.start(line);
    let cut =
        |band: usize| parallel::partition_point(0..a.lines(), |line| taken(line) < band * PIECE);
    let alignment = Alignment::in_parts(len.div_ceil(PIECE), &|band| {
        [a, b].map(|it| it.band(cut(band)..cut(band + 1)).keys())
    });

    let (left, right) = ((a.values, zero), (b.values, zero));
    let is_union = with_sparse::any_lone(left, right, op);
    let (values, any_zero) = op.noting(T::is_nil, |op| match is_union {
        true => alignment.union(left, right, op),
        false => alignment.intersection(a.values, b.values, op),
    });
    let indices = match is_union {
        true => alignment.overlay(a.indices, b.indices),
        false => alignment.common(a.indices),
    };
    let indptr = alignment.count_before(a.lines() + 1, taken, |[either, both]| {
        I::from_position(if is_union { either } else { both })
    });
    let mut result = Compressed { line_len: a.line_len, indptr, indices, values: Arc::new(values) };
    if any_zero {
        result.drop_zeros();
    }
    Some(result)
}
