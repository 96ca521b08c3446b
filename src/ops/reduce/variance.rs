//! The variance, by Welford's update and the pairwise merge of Chan, Golub and LeVeque.

use super::{Lane, Reduction};
use crate::element::{Element, Scalar, math};
use crate::kernel::combine::reduce::Fold;

type Wide<T> = <<T as Element>::Mean as Scalar>::Wide;

pub(super) struct Variance<const SKIPS_NAN: bool> {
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

impl<const SKIPS_NAN: bool> Variance<SKIPS_NAN> {
    /// The moments with `count` copies of `value` added, unless the value is skipped.
    #[inline(always)]
    fn with<T: Element>(moments: Moments<Wide<T>>, value: T, count: f64) -> Moments<Wide<T>> {
        let count = if SKIPS_NAN && math::is_nan(value) { 0.0 } else { count };
        moments.merge(Moments::of(value.cast_to(), count))
    }
}

impl<T: Element, const SKIPS_NAN: bool> Fold<T> for Variance<SKIPS_NAN> {
    type State = Moments<Wide<T>>;

    #[inline(always)]
    fn empty(&self) -> Self::State {
        Moments::default()
    }
    #[inline(always)]
    fn push(&self, moments: Self::State, value: T) -> Self::State {
        Self::with(moments, value, 1.0)
    }
    #[inline(always)]
    fn merge(&self, a: Self::State, b: Self::State) -> Self::State {
        a.merge(b)
    }
}

impl<T: Element, const SKIPS_NAN: bool> Reduction<T> for Variance<SKIPS_NAN> {
    type Fold = Self;
    type Output = T::Norm;

    fn fold(&self) -> &Self {
        self
    }

    #[inline]
    fn finish(&self, moments: Moments<Wide<T>>, stored: usize, lane: &Lane<T>) -> T::Norm {
        let all = Self::with(moments, lane.fill, lane.unstored(stored));
        let spread = if all.count == 0.0 { 0.0 } else { all.spread };
        let freedom = if SKIPS_NAN { all.count } else { lane.len() } - self.correction;
        // NumPy's `var` divides by zero here, and so does its `nanvar` of a type that has no NaN.
        let gives_nan = SKIPS_NAN && freedom <= 0.0 && math::is_nan(f64::NAN.cast_to::<T>());
        let variance = if gives_nan { f64::NAN } else { spread / freedom.max(0.0) };
        if self.root { variance.sqrt() } else { variance }.cast_to()
    }
}
