//! Compensated summation.

use super::Element;

/// A running sum that collects its own rounding errors, so that the result is as good as one
/// computed at twice the precision (Ogita, Rump and Oishi's `Sum2`). For integers the error is
/// always zero.
#[derive(Clone, Copy, Default)]
pub(crate) struct Total<W> {
    sum: W,
    error: W,
}

impl<W: Element> Total<W> {
    #[inline]
    pub(crate) fn add(self, term: W) -> Self {
        let sum = self.sum.plus(term);
        Self { sum, error: self.error.plus(self.sum.rounding_error(term, sum)) }
    }

    #[inline]
    pub(crate) fn merge(self, other: Self) -> Self {
        Self { sum: self.sum, error: self.error.plus(other.error) }.add(other.sum)
    }

    #[inline]
    pub(crate) fn value(self) -> W {
        self.sum.corrected_by(self.error)
    }
}
