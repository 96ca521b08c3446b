//! The variance, by Welford's update and the pairwise merge of Chan, Golub and LeVeque.

use super::{Lane, Reduction};
use crate::element::{Element, Scalar, math};
use crate::kernel::combine::reduce::Fold;

type Wide<T> = <<T as Element>::Mean as Scalar>::Wide;

pub(super) struct Variance {
    pub(super) correction: f64,
    /// Whether to give the square root.
    pub(super) root: bool,
}

/// Some values, summarised. Their mean is held as an offset from the first of them, so a large
/// mean costs no accuracy.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments<W> {
    count: f64,
    pivot: W,
    offset: W,
    /// The sum of squared distances from the mean.
    spread: f64,
}

impl<W: Element> Moments<W> {
    /// `count` copies of `value`.
    #[inline(always)]
    fn of(value: W, count: f64) -> Self {
        Self {
            count,
            pivot: value,
            offset: W::default(),
            spread: if value.is_bounded() { 0.0 } else { f64::NAN },
        }
    }

    #[inline(always)]
    fn merge(self, other: Self) -> Self {
        if self.count == 0.0 || other.count == 0.0 {
            return if self.count == 0.0 { other } else { self };
        }
        let gap =
            math::subtract(other.pivot, self.pivot).plus(math::subtract(other.offset, self.offset));
        let count = self.count + other.count;
        let share = if count.is_finite() { other.count / count } else { 1.0 };
        let spread = self.spread + other.spread + math::squared_magnitude(gap) * self.count * share;
        Self {
            count,
            pivot: self.pivot,
            offset: self.offset.plus(gap.map_components(|x| x * share)),
            spread,
        }
    }
}

impl<T: Element> Fold<T> for Variance {
    type State = Moments<Wide<T>>;

    #[inline(always)]
    fn empty(&self) -> Self::State {
        Moments::default()
    }
    #[inline(always)]
    fn push(&self, moments: Self::State, value: T) -> Self::State {
        moments.merge(Moments::of(value.cast_to(), 1.0))
    }
    #[inline(always)]
    fn merge(&self, a: Self::State, b: Self::State) -> Self::State {
        a.merge(b)
    }
}

impl<T: Element> Reduction<T> for Variance {
    type Fold = Self;
    type Output = T::Norm;

    fn fold(&self) -> &Self {
        self
    }

    #[inline]
    fn finish(&self, moments: Moments<Wide<T>>, stored: usize, lane: &Lane<T>) -> T::Norm {
        let all = moments.merge(Moments::of(lane.fill.cast_to(), lane.unstored(stored)));
        let spread = if all.count == 0.0 { 0.0 } else { all.spread };
        let variance = spread / (lane.len() - self.correction).max(0.0);
        if self.root { variance.sqrt() } else { variance }.cast_to()
    }
}
