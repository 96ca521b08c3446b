//! Sums and means that count the positions not stored.

use super::{Lane, Reduction};
use crate::element::{Element, Scalar, Total};
use crate::kernel::combine::reduce::Summation;

/// The sum of `term` of every position of a lane, passed through `finish`.
pub(crate) fn sum_of<T: Element, W: Element, O: Element>(
    term: impl Fn(T) -> W + Sync,
    finish: impl Fn(W) -> O + Sync,
) -> impl Reduction<T, Output = O> {
    Additive {
        summation: Summation(term),
        finish: move |sum: LaneSum<'_, T, W>| finish(sum.total()),
    }
}

/// The mean of every position of a lane.
pub(super) fn mean_of<T: Element>() -> impl Reduction<T, Output = T::Mean> {
    let term = |value: T| value.cast_to::<T::Mean>().widened();
    Additive {
        summation: Summation(term),
        finish: |sum: LaneSum<'_, T, _>| Scalar::cast_to(sum.mean()),
    }
}

struct Additive<F, G> {
    summation: Summation<F>,
    finish: G,
}

impl<T, W, O, F, G> Reduction<T> for Additive<F, G>
where
    T: Element,
    W: Element,
    O: Element,
    F: Fn(T) -> W + Sync,
    G: Fn(LaneSum<'_, T, W>) -> O + Sync,
{
    type Fold = Summation<F>;
    type Output = O;

    fn fold(&self) -> &Self::Fold {
        &self.summation
    }

    #[inline(always)]
    fn finish(&self, of_stored: Total<W>, stored: usize, lane: &Lane<T>) -> O {
        (self.finish)(LaneSum { of_stored, stored, fill: (self.summation.0)(lane.fill), lane })
    }
}

/// The terms of a lane: the sum of the stored ones, and the term of each other position.
struct LaneSum<'a, T, W> {
    of_stored: Total<W>,
    stored: usize,
    fill: W,
    lane: &'a Lane<T>,
}

impl<T, W: Element> LaneSum<'_, T, W> {
    #[inline(always)]
    fn total(&self) -> W {
        if self.fill.is_nil() || self.lane.is_full(self.stored) {
            return self.of_stored.value();
        }
        let rest = if W::DTYPE.is_integer() {
            self.fill.times(self.lane.unstored_wrapped(self.stored).cast_to())
        } else {
            // The count may have overflowed to infinity, which must not spoil a zero component.
            self.fill
                .map_components(|x| if x == 0.0 { x } else { x * self.lane.unstored(self.stored) })
        };
        self.of_stored.add(rest).value()
    }

    #[inline(always)]
    fn mean(&self) -> W {
        let len = self.lane.len();
        let share = |sum: W| sum.map_components(|x| x / len);
        if self.stored == 0 && len > 0.0 {
            return self.fill;
        }
        let total = self.total();
        if total.is_bounded() || !self.fill.is_bounded() {
            return share(total);
        }
        // A long lane's sum can overflow where its mean does not, so take the fill's share apart.
        let unstored = 1.0 - self.stored as f64 / len;
        share(self.of_stored.value()).plus(self.fill.map_components(|x| x * unstored))
    }
}
