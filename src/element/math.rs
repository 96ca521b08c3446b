//! NumPy's scalar functions, where they are exact.
//!
//! Each is written once over [`Number`], which inlining removes. Integers are computed in 64 bits
//! and wrap on the way back, and floats are computed in `f64` and rounded once.

use std::cmp::Ordering;

use num_complex::Complex;

use super::Number::{self, Real as Float, Signed, Unsigned};
use super::{Element, Scalar, complex};

/// Applies the function that suits the family of `T`.
#[inline(always)]
fn by_family<T: Element>(
    (a, b): (T, T),
    signed: impl Fn(i64, i64) -> i64,
    unsigned: impl Fn(u64, u64) -> u64,
    real: impl Fn(f64, f64) -> f64,
    complex: impl Fn(Complex<f64>, Complex<f64>) -> Complex<f64>,
) -> T {
    match a.to_number() {
        Signed(a) => signed(a, b.cast_to()).cast_to(),
        Unsigned(a) => unsigned(a, b.cast_to()).cast_to(),
        Float(a) => real(a, b.cast_to()).cast_to(),
        Number::Complex(a) => complex(a, b.cast_to()).cast_to(),
    }
}

/// As [`by_family`], for a function whose bounds keep complex numbers away.
#[inline(always)]
fn by_real_family<T: Element>(
    pair: (T, T),
    signed: impl Fn(i64, i64) -> i64,
    unsigned: impl Fn(u64, u64) -> u64,
    real: impl Fn(f64, f64) -> f64,
) -> T {
    by_family(pair, signed, unsigned, real, |a, _| a)
}

/// For `bool`, whether they differ.
#[inline]
pub(crate) fn subtract<T: Element>(a: T, b: T) -> T {
    by_family((a, b), i64::wrapping_sub, u64::wrapping_sub, |a, b| a - b, |a, b| a - b)
}

#[inline]
pub(crate) fn negative<T: Element>(x: T) -> T {
    by_family((x, x), |x, _| x.wrapping_neg(), |x, _| x.wrapping_neg(), |x, _| -x, |z, _| -z)
}

/// The sum of `count` copies of `x`, where `count` is not zero.
#[inline]
pub(crate) fn times_count<T: Element>(x: T, count: usize) -> T {
    match x.to_number() {
        Signed(_) | Unsigned(_) => x.times((count as u64).cast_to()),
        _ => x.map_components(|part| part * count as f64),
    }
}

/// True division, in the type of a mean.
#[inline]
pub(crate) fn divide<T: Element>(a: T, b: T) -> T::Mean {
    match a.to_number() {
        Number::Complex(a) => complex::divide(a, b.cast_to()).cast_to(),
        _ => (a.cast_to::<f64>() / b.cast_to::<f64>()).cast_to(),
    }
}

/// NumPy gives a complex zero no reciprocal, although it divides 1 by it to infinity.
#[inline]
pub(crate) fn reciprocal<T: Element>(x: T) -> T::Mean {
    let numerator = !(T::DTYPE.is_complex() && x.is_nil());
    divide(numerator.cast_to(), x)
}

/// The operator `/`: true division for floats, and floor division for integers.
#[inline]
pub(crate) fn quotient<T: Element>(a: T, b: T) -> T {
    match a.to_number() {
        Signed(_) | Unsigned(_) => floor_divide(a, b),
        _ => divide(a, b).cast_to(),
    }
}

#[inline]
pub(crate) fn floor_divide<T: Element>(a: T, b: T) -> T {
    let signed = |a: i64, b: i64| match b {
        0 => 0,
        _ => a.wrapping_div(b) - i64::from(a.wrapping_rem(b) != 0 && (a < 0) != (b < 0)),
    };
    let real = |a: f64, b: f64| {
        if b == 0.0 {
            return a / b;
        }
        // `a / b` can round up to a whole number; taking the remainder off first cannot. Past 2^50 the
        // roundings on the way show, so they are NumPy's: in its precision, and with halves going down.
        let rounded = |x: f64| if size_of::<T>() == 8 { x } else { f64::from(x as f32) };
        let rest = a % b;
        let near = rounded(rounded(a - rest) / b);
        let near = rounded(near - f64::from(rest != 0.0 && (rest < 0.0) != (b < 0.0)));
        let quotient = near.floor() + f64::from(near - near.floor() > 0.5);
        if quotient == 0.0 { 0f64.copysign(a / b) } else { quotient }
    };
    by_real_family((a, b), signed, |a, b| a.checked_div(b).unwrap_or(0), real)
}

/// It has the sign of the divisor.
#[inline]
pub(crate) fn remainder<T: Element>(a: T, b: T) -> T {
    let signed = |a: i64, b: i64| match a.checked_rem(b).unwrap_or(0) {
        rest if rest != 0 && (rest < 0) != (b < 0) => rest + b,
        rest => rest,
    };
    let real = |a: f64, b: f64| match a % b {
        0.0 => 0f64.copysign(b),
        rest if (rest < 0.0) != (b < 0.0) => rest + b,
        rest => rest,
    };
    by_real_family((a, b), signed, |a, b| a.checked_rem(b).unwrap_or(0), real)
}

/// Callers refuse negative integer exponents.
#[inline]
pub(crate) fn power<T: Element>(a: T, b: T) -> T {
    let unsigned = |mut base: u64, mut exponent: u64| {
        let mut power = 1u64;
        while exponent > 0 {
            power = power.wrapping_mul(if exponent % 2 == 1 { base } else { 1 });
            (base, exponent) = (base.wrapping_mul(base), exponent / 2);
        }
        power
    };
    by_family(
        (a, b),
        |a, b| unsigned(a as u64, b as u64) as i64,
        unsigned,
        f64::powf,
        complex::power,
    )
}

#[inline]
pub(crate) fn abs<T: Element>(x: T) -> T::Real {
    match x.to_number() {
        Signed(n) => n.wrapping_abs().cast_to(),
        Unsigned(n) => n.cast_to(),
        Float(x) => x.abs().cast_to(),
        Number::Complex(z) => z.norm().cast_to(),
    }
}

/// The magnitude in `f64`, where even the most negative integer has one.
#[inline]
pub(crate) fn magnitude<T: Element>(x: T) -> f64 {
    match x.to_number() {
        Number::Complex(z) => z.norm(),
        _ => x.cast_to::<f64>().abs(),
    }
}

/// The magnitude of the difference, which does not wrap.
#[inline]
pub(crate) fn distance<T: Element>(a: T, b: T) -> f64 {
    match a.to_number() {
        Signed(a) => a.abs_diff(b.cast_to()) as f64,
        Unsigned(a) => a.abs_diff(b.cast_to()) as f64,
        _ => magnitude(subtract(a.widened(), b.widened())),
    }
}

#[inline]
pub(crate) fn squared_magnitude<T: Element>(x: T) -> f64 {
    match x.to_number() {
        Number::Complex(z) => z.norm_sqr(),
        _ => x.cast_to::<f64>().powi(2),
    }
}

#[inline]
pub(crate) fn sign<T: Element>(x: T) -> T {
    let real = |x: f64, _| if x == 0.0 { 0.0 } else { x.signum() };
    by_family((x, x), |n, _| n.signum(), |n, _| n.min(1), real, |z, _| complex::sign(z))
}

#[inline]
pub(crate) fn conjugate<T: Element>(x: T) -> T {
    match x.to_number() {
        Number::Complex(z) => z.conj().cast_to(),
        _ => x,
    }
}

/// Rounds each component of a float with `round`. Integers are already whole.
#[inline]
pub(crate) fn rounded<T: Element>(x: T, round: impl Fn(f64) -> f64) -> T {
    match x.to_number() {
        Signed(_) | Unsigned(_) => x,
        _ => x.map_components(round),
    }
}

/// A function whose result is not whole: `real` of a real number, and `complex` of a complex one.
#[inline]
pub(crate) fn inexact<T: Element>(
    x: T,
    real: impl Fn(f64) -> f64,
    complex: impl Fn(Complex<f64>) -> Complex<f64>,
) -> T::Mean {
    match x.to_number() {
        Number::Complex(z) => complex(z).cast_to(),
        _ => real(x.cast_to()).cast_to(),
    }
}

/// Whether either component passes `test`.
#[inline]
pub(crate) fn any_component<T: Element>(x: T, test: impl Fn(f64) -> bool) -> bool {
    let z: Complex<f64> = x.cast_to();
    test(z.re) | test(z.im)
}

#[inline]
pub(crate) fn is_nan<T: Element>(x: T) -> bool {
    any_component(x, f64::is_nan)
}

/// Complex numbers compare by their real parts first, and NaN is unordered.
#[inline]
pub(crate) fn compare<T: Element>(a: T, b: T) -> Option<Ordering> {
    match a.to_number() {
        Signed(a) => Some(a.cmp(&b.cast_to())),
        Unsigned(a) => Some(a.cmp(&b.cast_to())),
        Float(a) => a.partial_cmp(&b.cast_to()),
        Number::Complex(a) => {
            let b: Complex<f64> = b.cast_to();
            Some(a.re.partial_cmp(&b.re)?.then(a.im.partial_cmp(&b.im)?))
        }
    }
}

#[inline]
pub(crate) fn less<T: Element>(a: T, b: T) -> bool {
    compare(a, b) == Some(Ordering::Less)
}

/// A NaN wins.
#[inline]
pub(crate) fn maximum<T: Element>(a: T, b: T) -> T {
    if less(b, a) | is_nan(a) { a } else { b }
}

/// A NaN wins.
#[inline]
pub(crate) fn minimum<T: Element>(a: T, b: T) -> T {
    if less(a, b) | is_nan(a) { a } else { b }
}

/// Words that compare as NumPy sorts: the zeros equal, and NaN last. The second word is zero
/// unless `T` is complex, and complex NaNs are all equal.
#[inline]
pub(crate) fn sort_key<T: Element>(x: T) -> [u64; 2] {
    const TOP: u64 = 1 << 63;
    let of_float = |x: f64| match (x + 0.0).to_bits() {
        bits if bits & TOP == 0 => bits | TOP,
        bits => !bits,
    };
    match x.to_number() {
        _ if is_nan(x) => [u64::MAX, 0],
        Signed(n) => [n as u64 ^ TOP, 0],
        Unsigned(n) => [n, 0],
        Float(x) => [of_float(x), 0],
        Number::Complex(z) => [of_float(z.re), of_float(z.im)],
    }
}

/// Applies `f` to the bits, sign-extended to 64.
#[inline]
pub(crate) fn bitwise<T: Element>(a: T, b: T, f: impl Fn(u64, u64) -> u64) -> T {
    let used = if T::DTYPE == super::DType::Bool { 1 } else { u64::MAX };
    (f(a.cast_to(), b.cast_to()) & used).cast_to()
}

/// A count that is negative or past the width shifts every bit out.
#[inline]
pub(crate) fn shift_left<T: Element>(x: T, count: T) -> T {
    bitwise(x, count, |x, count| x.unbounded_shl(count.min(64) as u32))
}

#[inline]
pub(crate) fn shift_right<T: Element>(x: T, count: T) -> T {
    let count = count.cast_to::<u64>().min(64) as u32;
    by_real_family((x, x), |x, _| x.unbounded_shr(count), |x, _| x.unbounded_shr(count), |x, _| x)
}

#[inline]
pub(crate) fn log_add_exp(a: f64, b: f64) -> f64 {
    if a == b { a + std::f64::consts::LN_2 } else { maximum(a, b) + (-(a - b).abs()).exp().ln_1p() }
}

/// The next float of type `T` after `from` in the direction of `to`.
#[inline]
pub(crate) fn next_after<T: Element>(from: T, to: T) -> T {
    let up = match compare(from, to) {
        None => return from.plus(to),
        Some(Ordering::Equal) => return to,
        Some(order) => order.is_lt(),
    };
    match size_of::<T>() {
        8 => (if up { f64::next_up } else { f64::next_down })(from.cast_to()).cast_to(),
        4 => (if up { f32::next_up } else { f32::next_down })(from.cast_to()).cast_to(),
        _ => {
            let bits = from.cast_to::<half::f16>().to_bits();
            let next = match (from.is_nil(), (bits >> 15 == 0) == up) {
                (true, _) => u16::from(!up) << 15 | 1,
                (_, true) => bits + 1,
                (_, false) => bits - 1,
            };
            half::f16::from_bits(next).cast_to()
        }
    }
}
