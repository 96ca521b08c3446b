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
    /// Zero plus `term`, which is exact.
    #[inline]
    pub(crate) fn of(term: W) -> Self {
        Self { sum: W::default().plus(term), error: W::default() }
    }

    #[inline]
    pub(crate) fn add(self, term: W) -> Self {
        let sum = self.sum.plus(term);
        Self { sum, error: self.error.plus(self.sum.rounding_error(term, sum)) }
    }

    /// For each place in a strip, the total of `term` of that item of all `strips`.
    #[inline(always)]
    pub(crate) fn of_strips<T: Copy, const L: usize>(
        strips: &[[T; L]],
        term: impl Fn(T) -> W,
    ) -> [Self; L] {
        // Side by side, sums and errors would not vectorise.
        let (mut sums, mut errors) = ([W::default(); L], [W::default(); L]);
        for strip in strips {
            for l in 0..L {
                let total = Self { sum: sums[l], error: errors[l] }.add(term(strip[l]));
                (sums[l], errors[l]) = (total.sum, total.error);
            }
        }
        let (sums, errors) = std::hint::black_box((sums, errors));
        std::array::from_fn(|l| Self { sum: sums[l], error: errors[l] })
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
