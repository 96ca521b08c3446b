//! Rounding, classifying and stepping floats.

use super::map;
use crate::element::{Real, Scalar, math};
use crate::error::{Result, ensure};
use crate::format::{Coo, SparseArray};
use crate::kernel::runtime::memory;

unary! {
    /// Rounds each value to the nearest whole number, and halves to the even one.
    #[doc(alias("rint", "around"))]
    round: Element -> T = |x| math::rounded(x, f64::round_ties_even), [0.5, 1.5, -2.7] => [0.0, 2.0, -3.0];
    /// Rounds each value down.
    floor: Real -> T = |x| math::rounded(x, f64::floor), [0.5, -2.7] => [0.0, -3.0];
    /// Rounds each value up.
    ceil: Real -> T = |x| math::rounded(x, f64::ceil), [0.5, -2.7] => [1.0, -2.0];
    /// Rounds each value towards zero.
    #[doc(alias = "fix")]
    trunc: Real -> T = |x| math::rounded(x, f64::trunc), [1.5, -2.7] => [1.0, -2.0];
    /// Whether each value, or either of its components, is NaN.
    isnan: Element -> bool = math::is_nan, [0.0, f64::NAN] => [false, true];
    /// Whether each value, or either of its components, is infinite.
    isinf: Element -> bool = |x| math::any_component(x, f64::is_infinite), [0.0, f64::INFINITY] => [false, true];
    /// Whether each value is neither infinite nor NaN.
    isfinite: Element -> bool = T::is_bounded, [0.0, f64::NAN] => [true, false];
    /// Whether each value is positive infinity.
    isposinf: Real -> bool = |x: T| x.cast_to::<f64>() == f64::INFINITY, [f64::INFINITY, -f64::INFINITY] => [true, false];
    /// Whether each value is negative infinity.
    isneginf: Real -> bool = |x: T| x.cast_to::<f64>() == f64::NEG_INFINITY, [f64::INFINITY, -f64::INFINITY] => [false, true];
    /// Whether each value's sign bit is set. A zero that is not stored has the fill's sign.
    signbit: Real -> bool = |x: T| x.cast_to::<f64>().is_sign_negative(), [-1.0, 0.0, 2.0] => [true, false, false];
}

binary! {
    /// The magnitude of `a` with the sign of `b`. Integers give `f64`.
    copysign: Real -> T::Mean = |a: T, b: T| a.cast_to::<f64>().copysign(b.cast_to()).cast_to(), [2.0f64, -3.0], -1.0 => [-2.0, -3.0];
    /// The next float after `a` in the direction of `b`. Integers give `f64`.
    nextafter: Real -> T::Mean = |a: T, b: T| math::next_after(a.cast_to(), b.cast_to()), [1.0f64], 2.0 => [1.0 + f64::EPSILON];
}

/// Interpolates linearly between the points `(xp[i], fp[i])`. Beyond the ends it gives the nearest `fp`.
///
/// **Cost:** a pass over the entries.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![0.0, 1.5, 9.0]);
/// assert_eq!(tenuis::interp(&x, &[1.0, 2.0], &[10.0, 20.0])?.to_dense()?, array![10.0, 15.0, 20.0].into_dyn());
/// # Ok::<(), tenuis::Error>(())
/// ```
///
/// # Errors
/// There are no points, `xp` and `fp` differ in length, or `xp` falls or holds a NaN.
pub fn interp<T: Real>(x: &impl SparseArray<T>, xp: &[f64], fp: &[f64]) -> Result<Coo<f64>> {
    memory::checked(|| {
        ensure!(
            xp.len() == fp.len() && !xp.is_empty(),
            Shape,
            "xp and fp need one non-zero length, not {} and {}",
            xp.len(),
            fp.len()
        );
        ensure!(xp.is_sorted() && !xp[0].is_nan(), Value, "xp must be in ascending order");
        Ok(map(x, |x| {
            let x: f64 = x.cast_to();
            match xp.partition_point(|&point| point <= x) {
                _ if x.is_nan() => x,
                0 => fp[0],
                i if i == xp.len() || xp[i - 1] == x || fp[i - 1] == fp[i] => fp[i - 1],
                i => (fp[i] - fp[i - 1]) / (xp[i] - xp[i - 1]) * (x - xp[i - 1]) + fp[i - 1],
            }
        }))
    })
}
