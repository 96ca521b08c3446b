//! Bitwise functions.

use crate::element::{Bitwise, math};

binary! {
    /// The bits set in both.
    bitwise_and: Bitwise -> T = and, [6, 0], 3 => [2, 0];
    /// The bits set in either.
    bitwise_or: Bitwise -> T = or, [6, 0], 3 => [7, 3];
    /// The bits set in exactly one.
    bitwise_xor: Bitwise -> T = xor, [6, 0], 3 => [5, 3];
    /// Shifts `a` left by `b` bits. A count that is negative or past the width gives 0.
    #[doc(alias = "left_shift")]
    bitwise_left_shift: Bitwise & Numeric -> T = math::shift_left, [3, 3], array![2, 99] => [12, 0];
    /// Shifts `a` right by `b` bits, keeping its sign. A count that is negative or past the width
    /// gives 0 or -1.
    #[doc(alias = "right_shift")]
    bitwise_right_shift: Bitwise & Numeric -> T = math::shift_right, [12, -3], array![2, 99] => [3, -1];
}

unary! {
    /// Flips every bit; for `bool`, negates.
    #[doc(alias("invert", "bitwise_not"))]
    bitwise_invert: Bitwise -> T = not, [5, 0] => [-6, -1];
}

#[inline]
pub(super) fn and<T: Bitwise>(a: T, b: T) -> T {
    math::bitwise(a, b, |a, b| a & b)
}

#[inline]
pub(super) fn or<T: Bitwise>(a: T, b: T) -> T {
    math::bitwise(a, b, |a, b| a | b)
}

#[inline]
pub(super) fn xor<T: Bitwise>(a: T, b: T) -> T {
    math::bitwise(a, b, |a, b| a ^ b)
}

#[inline]
pub(super) fn not<T: Bitwise>(x: T) -> T {
    math::bitwise(x, x, |x, _| !x)
}
