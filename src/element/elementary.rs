//! Logarithms, exponentials, sines and their kin, written without branches so that they vectorise.
//!
//! Each reduces its argument and sums a Taylor series, keeping the rounding errors that would show.
//! The logarithms, `exp`, `exp_m1`, `sin` and `cos` are within one unit in the last place, and what is
//! composed of them within three. They use only the four operations and the square root, so every
//! instruction set gives the same bits.
//!
//! An argument that would need more care, such as an infinity, gives NaN. Callers then ask the
//! standard library.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_2, LN_2, LOG2_E, LOG10_2, LOG10_E};

use super::Scalar;

/// Adding this rounds to a whole number, which the low bits of the sum then hold.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// A number as a head of 21 bits, whose product with a head or a small whole number is exact, and the
/// rest.
#[derive(Clone, Copy)]
struct Parts {
    head: f64,
    rest: f64,
}

impl Parts {
    /// The number that is `rounded` plus `error`.
    #[inline(always)]
    const fn of(rounded: f64, error: f64) -> Self {
        let head = f64::from_bits(rounded.to_bits() >> 32 << 32);
        Self { head, rest: rounded - head + error }
    }
}

const LN_2_PARTS: Parts = Parts::of(LN_2, 2.319_046_813_846_299_6e-17);

/// `sign^i / (first + step i)!` for each `i`.
const fn over_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let (mut terms, mut i, mut n, mut factorial) = ([0.0; N], 0, 1, 1.0);
    while i < N {
        while n < first + step * i {
            n += 1;
            factorial *= n as f64;
        }
        terms[i] = if i % 2 == 0 { 1.0 } else { sign } / factorial;
        i += 1;
    }
    terms
}

/// The polynomial with these coefficients, lowest first, in two halves that do not wait for each other.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let (square, mut even, mut odd) = (x * x, coefficients[N - 2], coefficients[N - 1]);
    for i in (0..N / 2 - 1).rev() {
        (even, odd) = (even * square + coefficients[2 * i], odd * square + coefficients[2 * i + 1]);
    }
    even + x * odd
}

#[inline(always)]
fn only_if(is_ordinary: bool, result: f64) -> f64 {
    if is_ordinary { result } else { f64::NAN }
}

/// `n`, `f` and `rest` such that `x` is `2^n (1 + f)`, and `ln(1 + f)` is `f - f²/2 + rest`.
#[inline(always)]
fn reduce_log(x: f64) -> [f64; 3] {
    const LEAST: u64 = FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - LEAST);
    let n = f64::from_bits(ROUNDER.to_bits() | bits >> 52) - (ROUNDER + 1023.0);
    let f = f64::from_bits((bits << 12 >> 12) + LEAST) - 1.0;
    // ln(1 + f) = 2 (s + s³/3 + s⁵/5 + ...), and 2s = f - sf.
    let s = f / (2.0 + f);
    let odd = [3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0, 17.0, 19.0, 21.0];
    let mut terms = [0.0; 10];
    terms.iter_mut().zip(odd).for_each(|(term, odd)| *term = 2.0 / odd);
    let rest = s * (0.5 * f * f + s * s * polynomial(s * s, terms));
    [only_if((f64::MIN_POSITIVE..f64::INFINITY).contains(&x), n), f, rest]
}

/// `ln(x) + small`
#[inline(always)]
fn ln_plus(x: f64, small: f64) -> f64 {
    let [n, f, rest] = reduce_log(x);
    n * LN_2_PARTS.head + (f - (0.5 * f * f - (rest + (n * LN_2_PARTS.rest + small))))
}

#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    ln_plus(x, 0.0)
}

#[inline(always)]
pub(crate) fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln_plus(sum, x.rounding_error(1.0, sum) / sum).copysign(x)
}

/// The logarithm to the base in which those of 2 and of e are as given.
#[inline(always)]
fn log(x: f64, of_two: Parts, of_e: Parts) -> f64 {
    let [n, f, rest] = reduce_log(x);
    let head = Parts::of(f - 0.5 * f * f, 0.0).head;
    let rest = f - head - 0.5 * f * f + rest;
    let (whole, fraction) = (n * of_two.head, head * of_e.head);
    let sum = whole + fraction;
    let small = n * of_two.rest + (head + rest) * of_e.rest + rest * of_e.head;
    sum + (whole - sum + fraction + small)
}

#[inline(always)]
pub(crate) fn log2(x: f64) -> f64 {
    log(x, Parts::of(1.0, 0.0), Parts::of(LOG2_E, 2.035_527_374_093_103_3e-17))
}

#[inline(always)]
pub(crate) fn log10(x: f64) -> f64 {
    let of_two = Parts::of(LOG10_2, -2.803_728_127_785_170_4e-18);
    log(x, of_two, Parts::of(LOG10_E, 1.098_319_650_216_765e-17))
}

/// `power`, `r` and `rest` such that `exp(x)` is `power (1 + r + rest)`, where `power` is one of two.
#[inline(always)]
fn reduce_exp(x: f64) -> [f64; 3] {
    let rounded = x * LOG2_E + ROUNDER;
    let n = rounded - ROUNDER;
    let (most, least) = (x - n * LN_2_PARTS.head, n * LN_2_PARTS.rest);
    let r = most - least;
    let rest = r * r * polynomial(r, const { over_factorials::<12>(2, 1, 1.0) });
    let power = f64::from_bits((rounded.to_bits() << 52).wrapping_add(1f64.to_bits()));
    [only_if(x.abs() < 700.0, power), r, rest + (most - r - least) * (1.0 + r)]
}

#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let [power, r, rest] = reduce_exp(x);
    let sum = 1.0 + r;
    power * (sum + (1.0 - sum + r + rest))
}

#[inline(always)]
pub(crate) fn exp_m1(x: f64) -> f64 {
    let [power, r, rest] = reduce_exp(x);
    let (a, b) = (power - 1.0, power * r);
    let errors = power.rounding_error(-1.0, a) + a.rounding_error(b, a + b);
    (a + b + (errors + power * rest)).copysign(x)
}

#[inline(always)]
pub(crate) fn sinh(x: f64) -> f64 {
    let grown = exp_m1(x.abs());
    (0.5 * (grown + grown / (grown + 1.0))).copysign(x)
}

#[inline(always)]
pub(crate) fn cosh(x: f64) -> f64 {
    let grown = exp(x.abs());
    0.5 * grown + 0.5 / grown
}

#[inline(always)]
pub(crate) fn tanh(x: f64) -> f64 {
    let grown = exp_m1(if x.abs() > 20.0 { 40.0 } else { 2.0 * x.abs() });
    (if grown > 2.0 { 1.0 - 2.0 / (grown + 2.0) } else { grown / (grown + 2.0) }).copysign(x)
}

#[inline(always)]
pub(crate) fn asinh(x: f64) -> f64 {
    ln_1p(x.abs() + x * x / (1.0 + (1.0 + x * x).sqrt())).copysign(x)
}

#[inline(always)]
pub(crate) fn acosh(x: f64) -> f64 {
    only_if(x >= 1.0, ln_1p(x - 1.0 + ((x - 1.0) * (x + 1.0)).sqrt()))
}

#[inline(always)]
pub(crate) fn atanh(x: f64) -> f64 {
    let size = x.abs();
    only_if(size < 1.0, (0.5 * ln_1p(2.0 * size / (1.0 - size))).copysign(x))
}

/// The sine of `x` plus some right angles.
#[inline(always)]
fn sine(x: f64, quarters: u64) -> f64 {
    const HEAD: f64 = f64::from_bits(FRAC_PI_2.to_bits() >> 20 << 20);
    const REST: f64 = FRAC_PI_2 - HEAD + 6.123_233_995_736_766e-17;
    let rounded = x * FRAC_2_PI + ROUNDER;
    let n = rounded - ROUNDER;
    let (most, least) = (x - n * HEAD, n * REST);
    let r = most - least;
    let (error, square) = (most - r - least, r * r);

    let cubic = r * square * polynomial(square, const { over_factorials::<8>(3, 2, -1.0) });
    let sin = r - (cubic - error * (1.0 - 0.5 * square));
    let quartic = square * square * polynomial(square, const { over_factorials::<8>(4, 2, -1.0) });
    let start = 1.0 - 0.5 * square;
    let cos = start + (1.0 - start - 0.5 * square + (quartic - r * error));

    let quarters = rounded.to_bits().wrapping_add(quarters);
    let size = if quarters & 1 == 0 { sin } else { cos };
    // Near a multiple of a right angle, what is left of `x` would need more digits of pi.
    let is_ordinary = (x.abs() < 1e5) & (r.abs() > 1e-8 * n.abs());
    only_if(is_ordinary, f64::from_bits(size.to_bits() ^ (quarters & 2) << 62))
}

#[inline(always)]
pub(crate) fn sin(x: f64) -> f64 {
    sine(x, 0)
}

#[inline(always)]
pub(crate) fn cos(x: f64) -> f64 {
    sine(x, 1)
}
