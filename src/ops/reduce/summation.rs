//! Sums and means that count the positions not stored.

use super::{Lane, Reduction};
use crate::element::{Class, Element, Scalar, Total};
use crate::kernel::reduce::Summation;

/// A sum of type `S`.
#[derive(Default)]
pub(crate) struct Sum<S>(Summation<S>);

/// A mean of type `S`.
#[derive(Default)]
pub(super) struct Mean<S>(Summation<S>);

/// The sum of a whole lane, given the `total` of its `stored` values.
#[inline]
fn with_fill<T: Element, S: Element>(
    total: Total<S::Wide>,
    stored: usize,
    lane: &Lane<T>,
) -> S::Wide {
    if lane.fill.is_nil() || lane.unstored(stored) == 0.0 {
        return total.value();
    }
    let fill = lane.fill.cast_to::<S>().widened();
    let rest = match S::DTYPE.class() {
        Class::Real | Class::Complex => fill.map_components(|x| scale(x, lane.unstored(stored))),
        _ => fill.times(lane.unstored_wrapped(stored).cast_to()),
    };
    total.add(rest).value()
}

/// The sum of `count` copies of `x`. The count may have overflowed to infinity.
fn scale(x: f64, count: f64) -> f64 {
    if x == 0.0 { x } else { x * count }
}

impl<T: Element, S: Element> Reduction<T> for Sum<S> {
    type Fold = Summation<S>;
    type Output = S;

    fn fold(&self) -> &Self::Fold {
        &self.0
    }

    #[inline]
    fn finish(&self, total: Total<S::Wide>, stored: usize, lane: &Lane<T>) -> S {
        with_fill::<T, S>(total, stored, lane).cast_to()
    }
}

impl<T: Element, S: Element> Reduction<T> for Mean<S> {
    type Fold = Summation<S>;
    type Output = S;

    fn fold(&self) -> &Self::Fold {
        &self.0
    }

    #[inline]
    fn finish(&self, total: Total<S::Wide>, stored: usize, lane: &Lane<T>) -> S {
        let len = lane.len();
        let share = |sum: S::Wide| sum.map_components(|x| x / len);
        if stored == 0 && len > 0.0 {
            return lane.fill.cast_to();
        }
        let sum = with_fill::<T, S>(total, stored, lane);
        if sum.is_bounded() || !lane.fill.is_bounded() {
            return share(sum).cast_to();
        }
        // A long lane's sum can overflow where its mean does not, so take the fill's share apart.
        let unstored = 1.0 - stored as f64 / len;
        let fill = lane.fill.cast_to::<S::Wide>().map_components(|x| x * unstored);
        share(total.value()).plus(fill).cast_to()
    }
}
