//! Complex functions with NumPy's branch cuts and without needless overflow.
//!
//! num-complex's versions go through polar form or plain logarithms, which lose the side of a cut
//! and the accuracy near zero. These follow Kahan, "Branch cuts for complex elementary functions",
//! and Smith's division. Infinite and NaN arguments give what Annex G of C99 says.

use std::f64::consts::{FRAC_PI_2, LN_2};

use super::Scalar;

type Z = num_complex::Complex<f64>;

/// Past this magnitude, squares are near overflow and 1 is far below rounding.
const HUGE: f64 = 1e150;

/// Below this one, squares are far below the rounding of 1.
const TINY: f64 = 1e-20;

fn times_i(z: Z) -> Z {
    Z::new(-z.im, z.re)
}

fn over_i(z: Z) -> Z {
    Z::new(z.im, -z.re)
}

fn largest_part(z: Z) -> f64 {
    z.re.abs().max(z.im.abs())
}

/// A power of four that brings `z` away from overflow and from the numbers that lack digits.
fn safe_scale(z: Z) -> f64 {
    match largest_part(z) {
        size if size > 1e307 => 0.25,
        size if size < 1e-290 => 4f64.powi(54),
        _ => 1.0,
    }
}

/// `exp(x) * factor * last`, which may be finite although `exp(x)` is not.
fn exp_times(x: f64, factor: f64, last: f64) -> f64 {
    if x < 700.0 {
        return x.exp() * factor * last;
    }
    let root = (x / 4.0).exp();
    factor * root * last * root * root * root
}

pub(crate) fn divide(a: Z, b: Z) -> Z {
    if b.re == 0.0 && b.im == 0.0 {
        return Z::new(a.re / 0.0, a.im / 0.0);
    }
    let (up, down) = (safe_scale(a), safe_scale(b));
    let (a, b) = (a * up, b * down);
    let quotient = if b.re.abs() >= b.im.abs() {
        let ratio = b.im / b.re;
        Z::new(a.re + a.im * ratio, a.im - a.re * ratio) / (b.re + b.im * ratio)
    } else {
        let ratio = b.re / b.im;
        Z::new(a.re * ratio + a.im, a.im * ratio - a.re) / (b.im + b.re * ratio)
    };
    quotient * (down / up)
}

pub(crate) fn sign(z: Z) -> Z {
    let scaled = z * safe_scale(z);
    match (z.re.is_infinite(), z.im.is_infinite()) {
        (true, false) => Z::new(z.re.signum(), 0.0),
        (false, true) => Z::new(0.0, z.im.signum()),
        _ if z == Z::ZERO => Z::ZERO,
        _ => scaled / scaled.norm(),
    }
}

pub(crate) fn power(base: Z, exponent: Z) -> Z {
    if exponent == Z::ZERO {
        Z::ONE
    } else if base == Z::ZERO {
        if exponent.re > 0.0 { Z::ZERO } else { Z::new(f64::NAN, f64::NAN) }
    } else if exponent.im == 0.0 && exponent.re.fract() == 0.0 && exponent.re.abs() < 100.0 {
        // Multiplying out keeps small whole powers exact.
        let power = base.powu(exponent.re.abs() as u32);
        if exponent.re < 0.0 { divide(Z::ONE, power) } else { power }
    } else {
        exp(exponent * log(base))
    }
}

pub(crate) fn sqrt(z: Z) -> Z {
    if z.im.is_infinite() {
        return Z::new(f64::INFINITY, z.im);
    }
    if z == Z::ZERO {
        return Z::new(0.0, z.im);
    }
    if z.re.is_infinite() {
        let none = if z.im.is_nan() { z.im } else { 0.0 };
        let (re, im) = if z.re > 0.0 { (z.re, none) } else { (none, -z.re) };
        return Z::new(re, im.copysign(z.im));
    }
    let scale = safe_scale(z);
    let larger = (((z.re * scale).abs() + (z * scale).norm()) / 2.0).sqrt() / scale.sqrt();
    let smaller = z.im.abs() / (2.0 * larger);
    let (re, im) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Z::new(re, im.copysign(z.im))
}

pub(crate) fn exp(z: Z) -> Z {
    let (sin, cos) = z.im.sin_cos();
    match (z.re, z.im) {
        (x, 0.0) => Z::new(x.exp(), z.im),
        (f64::NEG_INFINITY, y) if !y.is_finite() => Z::new(0.0, 0f64.copysign(y)),
        (f64::INFINITY, y) if !y.is_finite() => Z::new(z.re, f64::NAN),
        (x, _) => Z::new(exp_times(x, cos, 1.0), exp_times(x, sin, 1.0)),
    }
}

pub(crate) fn exp_m1(z: Z) -> Z {
    if z.re.abs() > 40.0 || !z.is_finite() {
        return exp(z) - 1.0;
    }
    let half = (z.im / 2.0).sin();
    Z::new(z.re.exp_m1() * z.im.cos() - 2.0 * half * half, z.re.exp() * z.im.sin())
}

pub(crate) fn log(z: Z) -> Z {
    let (scale, large, small) = (safe_scale(z), largest_part(z), z.re.abs().min(z.im.abs()));
    let re = match (z * scale).norm() {
        norm if (0.7..1.5).contains(&norm) => {
            // The squares nearly cancel the 1, so what rounding took from them counts.
            let [(a, a_error), (b, b_error)] =
                [large, small].map(|x| (x * x, x.mul_add(x, -(x * x))));
            (a - 1.0 + b + (a_error + b_error + a.rounding_error(-1.0, a - 1.0))).ln_1p() / 2.0
        }
        norm => norm.ln() - scale.ln(),
    };
    Z::new(re, z.arg())
}

pub(crate) fn log_1p(z: Z) -> Z {
    let shifted = Z::new(1.0 + z.re, z.im);
    if z.norm() < 0.5 {
        Z::new((z.re * (2.0 + z.re) + z.im * z.im).ln_1p() / 2.0, shifted.arg())
    } else {
        log(shifted)
    }
}

/// `sinh(x)` and `cosh(x)`, each times its factor.
fn hyperbolic_times(x: f64, [a, b]: [f64; 2]) -> [f64; 2] {
    match x.abs() > 700.0 {
        true => [exp_times(x.abs(), a, 0.5f64.copysign(x)), exp_times(x.abs(), b, 0.5)],
        false => [x.sinh() * a, x.cosh() * b],
    }
}

pub(crate) fn sinh(z: Z) -> Z {
    match (z.re, z.im) {
        (x, 0.0) => Z::new(x.sinh(), z.im),
        (x, y) if !y.is_finite() && (x == 0.0 || x.is_infinite()) => Z::new(x, f64::NAN),
        (x, y) => {
            let [re, im] = hyperbolic_times(x, [y.cos(), y.sin()]);
            Z::new(re, im)
        }
    }
}

pub(crate) fn cosh(z: Z) -> Z {
    match (z.re, z.im) {
        (x, 0.0) => Z::new(x.cosh(), z.im * 1f64.copysign(x)),
        (0.0, y) if !y.is_finite() => Z::new(f64::NAN, 0.0),
        (x, y) if !y.is_finite() && x.is_infinite() => Z::new(x.abs(), f64::NAN),
        (x, y) => {
            let [im, re] = hyperbolic_times(x, [y.sin(), y.cos()]);
            Z::new(re, im)
        }
    }
}

pub(crate) fn tanh(z: Z) -> Z {
    let (sin, cos) = z.im.sin_cos();
    match (z.re, z.im) {
        (x, 0.0) => Z::new(x.tanh(), z.im),
        (x, y) if x.is_infinite() && !y.is_finite() => Z::new(x.signum(), 0f64.copysign(y)),
        (x, y) if !y.is_finite() => Z::new(if x == 0.0 { x } else { f64::NAN }, f64::NAN),
        (x, _) if x.abs() > 20.0 => Z::new(x.signum(), 4.0 * sin * cos * (-2.0 * x.abs()).exp()),
        (x, _) => Z::new(x.sinh() * x.cosh(), sin * cos) / (x.sinh() * x.sinh() + cos * cos),
    }
}

pub(crate) fn sin(z: Z) -> Z {
    over_i(sinh(times_i(z)))
}

pub(crate) fn cos(z: Z) -> Z {
    cosh(times_i(z))
}

pub(crate) fn tan(z: Z) -> Z {
    over_i(tanh(times_i(z)))
}

/// `sqrt(1 - z)` and `sqrt(1 + z)`, with the sign of a zero imaginary part carried along.
fn roots(z: Z) -> (Z, Z) {
    (sqrt(Z::new(1.0 - z.re, -z.im)), sqrt(Z::new(1.0 + z.re, z.im)))
}

pub(crate) fn asin(z: Z) -> Z {
    if z.is_nan() {
        let im =
            if largest_part(z).is_infinite() { f64::INFINITY.copysign(z.im) } else { f64::NAN };
        return Z::new(if z.re == 0.0 { z.re } else { f64::NAN }, im);
    }
    if largest_part(z) < TINY {
        return z;
    }
    if z.l1_norm() > HUGE {
        return Z::new(z.re.atan2(z.im.abs()), (log(z).re + LN_2).copysign(z.im));
    }
    let (minus, plus) = roots(z);
    Z::new(z.re.atan2((minus * plus).re), real_asinh((minus.conj() * plus).im))
}

pub(crate) fn acos(z: Z) -> Z {
    if z.is_nan() || largest_part(z) < TINY {
        let other = asin(z);
        return Z::new(FRAC_PI_2 - other.re, -other.im);
    }
    if z.l1_norm() > HUGE {
        return Z::new(z.arg().abs(), -asin(z).im);
    }
    let (minus, plus) = roots(z);
    Z::new(2.0 * minus.re.atan2(plus.re), real_asinh((plus.conj() * minus).im))
}

pub(crate) fn asinh(z: Z) -> Z {
    over_i(asin(times_i(z)))
}

pub(crate) fn acosh(z: Z) -> Z {
    let angle = acos(z);
    Z::new(angle.im.abs(), angle.re.copysign(z.im))
}

pub(crate) fn atanh(z: Z) -> Z {
    let (x, y) = (z.re.abs(), z.im);
    if largest_part(z) > HUGE || x == 0.0 && y.is_nan() {
        let re = if x == 0.0 || largest_part(z).is_infinite() { 0.0 } else { divide(Z::ONE, z).re };
        let is_unknown = y.is_nan() || x.is_nan() && y.is_finite();
        return Z::new(
            re.copysign(z.re),
            if is_unknown { f64::NAN } else { FRAC_PI_2.copysign(y) },
        );
    }
    let re = match x == 1.0 && y.abs() < TINY {
        true => (LN_2 - y.abs().ln()) / 2.0,
        false => (4.0 * x / ((1.0 - x).powi(2) + y * y)).ln_1p() / 4.0,
    };
    Z::new(re.copysign(z.re), (2.0 * y).atan2((1.0 - x) * (1.0 + x) - y * y) / 2.0)
}

pub(crate) fn atan(z: Z) -> Z {
    over_i(atanh(times_i(z)))
}

// The standard library's inverse hyperbolic functions overflow near `f64::MAX` and lose accuracy
// next to 1 and -1.

pub(crate) fn real_asinh(x: f64) -> f64 {
    if x.abs() > HUGE { (x.abs().ln() + LN_2).copysign(x) } else { x.asinh() }
}

pub(crate) fn real_acosh(x: f64) -> f64 {
    match x - 1.0 {
        _ if x > HUGE => x.ln() + LN_2,
        above if above < 0.0 => f64::NAN,
        above => (above + (above * (x + 1.0)).sqrt()).ln_1p(),
    }
}

pub(crate) fn real_atanh(x: f64) -> f64 {
    x.abs().atanh().copysign(x)
}
