//! The positions that a slice picks from an axis.

use std::ops::Range;

use ndarray::Slice;

use super::Divisor;
use crate::error::{Result, ensure};

/// `count` positions, `step` apart, from `first` up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progression {
    pub(crate) first: usize,
    pub(crate) step: usize,
    pub(crate) count: usize,
    /// Whether the slice takes them from the last to the first.
    pub(crate) reversed: bool,
    by_step: Divisor,
}

impl Progression {
    pub(crate) fn of_range(range: Range<usize>) -> Self {
        Self {
            first: range.start,
            step: 1,
            count: range.len(),
            reversed: false,
            by_step: Divisor::new(1),
        }
    }

    /// What `slice` picks, with ndarray's meaning: a negative step walks the same range backwards.
    pub(crate) fn of_slice(slice: Slice, length: usize) -> Result<Self> {
        ensure!(slice.step != 0, Value, "a slice cannot have a step of 0");
        let bound = |given: isize| {
            let bound =
                if given < 0 { length.checked_add_signed(given) } else { Some(given as usize) };
            ensure!(
                bound.is_some_and(|it| it <= length),
                OutOfBounds,
                "slice bound {given} is outside an axis of length {length}"
            );
            Ok(bound.unwrap_or(0))
        };
        let (start, end) = (bound(slice.start)?, slice.end.map_or(Ok(length), bound)?);
        let (step, reversed) = (slice.step.unsigned_abs(), slice.step < 0);
        let count = end.saturating_sub(start).div_ceil(step);
        let first = if reversed && count > 0 { end - 1 - (count - 1) * step } else { start };
        let step = if count > 1 { step } else { 1 };
        Ok(Self { first, step, count, reversed, by_step: Divisor::new(step) })
    }

    /// The shortest range that holds every position.
    pub(crate) fn span(self) -> Range<usize> {
        self.first..self.first + self.count.saturating_sub(1) * self.step + self.count.min(1)
    }

    #[inline]
    pub(crate) fn contains(self, position: usize) -> bool {
        let inside = self.span().contains(&position);
        inside & (self.in_steps(position.max(self.first)).1 == 0)
    }

    /// The index in the slice of a position that it contains.
    #[inline]
    pub(crate) fn index_of(self, position: usize) -> usize {
        let index = self.in_steps(position).0 as usize;
        if self.reversed { self.count - 1 - index } else { index }
    }

    /// The whole steps from the first position to `position`, and what is left over.
    #[inline]
    fn in_steps(self, position: usize) -> (u64, u64) {
        let distance = (position - self.first) as u64;
        if self.step == 1 { (distance, 0) } else { self.by_step.divide(distance) }
    }
}
