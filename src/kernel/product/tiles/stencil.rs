//! The product of a stencil by a vector.
//!
//! Nearly every row of a stencil has the columns of the row before, each plus one. A *stretch* of such
//! rows needs only the indices of its first, which spares a third to a half of the bytes that a product
//! reads, and neighbouring rows need neighbouring items of the vector.

use super::{Spans, Tiles};
use crate::element::{Element, Scalar};
use crate::kernel::Mask;
use crate::kernel::product::compressed::Index;
use crate::kernel::runtime::simd::{prefetch_items, prefetch_stream};
use crate::kernel::runtime::strip::{each, strip_at};

/// Below this mean length, stretches cost more than they save.
const LONG_STRETCH: usize = 8;

/// The rows that are summed side by side.
const ABREAST: usize = 4;

impl<T: Element, I: Index> Tiles<T, I> {
    /// Notes the stretches of a matrix whose blocks are single items, if they are long.
    pub(super) fn with_stretches(mut self) -> Self {
        let columns = |row: usize| self.indices[self.span(row)].iter().map(|it| it.get());
        let starts = Mask::new(self.shape[0], &|first, flags| {
            for (row, flag) in (first..).zip(flags) {
                *flag = row == 0 || columns(row).ne(columns(row - 1).map(|it| it + 1));
            }
        });
        if starts.count() <= self.shape[0] / LONG_STRETCH {
            self.stretches = starts.iter().chain([self.shape[0]]).collect();
        }
        self
    }

    /// Writes the products with a vector from row `first` on, for a matrix that has stretches.
    pub(super) fn gather_stretches<X: Element<Wide = T::Wide>>(
        &self,
        first: usize,
        x: &[X],
        mut y: &mut [X],
    ) {
        let bounds = &self.stretches[self.stretches.partition_point(|&it| it <= first) - 1..];
        for (i, pair) in bounds.windows(2).enumerate() {
            if let Some(&[soon, .., later, _]) = bounds.get(i + 6..i + 14) {
                let (Spans::Pointers(spans) | Spans::Slots { lengths: spans, .. }) = &self.spans;
                prefetch_items(spans, later, 2);
                prefetch_items(&self.indices, self.span(soon).start, self.span(soon).len());
            }
            let (span, skipped) = (self.span(pair[0]), first.saturating_sub(pair[0]));
            let stride = match self.spans {
                Spans::Pointers(_) => span.len(),
                Spans::Slots { width, .. } => width,
            };
            let own = y.split_off_mut(..y.len().min(pair[1] - pair[0] - skipped));
            let Some(own) = own.filter(|own| !own.is_empty()) else { return };
            if span.is_empty() {
                own.fill(X::default());
                continue;
            }
            let (values, columns) = (&self.values[span.start..], &self.indices[span]);
            let (groups, rest) = own.as_chunks_mut::<ABREAST>();
            for (row, y) in (skipped..).step_by(ABREAST).zip(&mut *groups) {
                *y = sums(columns, &values[row * stride..], stride, &x[row..]);
            }
            for (row, y) in (skipped + groups.len() * ABREAST..).zip(rest) {
                [*y] = sums(columns, &values[row * stride..], stride, &x[row..]);
            }
        }
    }
}

/// The products of `R` rows, whose `values` are `stride` apart and the first of which has `columns`.
#[inline(always)]
fn sums<const R: usize, T: Element, I: Index, X: Element<Wide = T::Wide>>(
    columns: &[I],
    values: &[T],
    stride: usize,
    x: &[X],
) -> [X; R] {
    let rows: [&[T]; R] = std::array::from_fn(|r| &values[r * stride..][..columns.len()]);
    let mut sums = [T::Wide::default(); R];
    // The last column is the first to reach each item of the vector.
    prefetch_stream(x, columns[columns.len() - 1].get());
    for (slot, column) in columns.iter().enumerate() {
        prefetch_stream(values, slot * R);
        let items: &[X; R] = strip_at(x, column.get());
        each(&mut sums, |r, sum| sum.plus(rows[r][slot].widened().times(items[r].widened())));
    }
    sums.map(Scalar::cast_to)
}
