//! Complex functions with NumPy's branch cuts and without needless overflow.
//!
//! num-complex's versions go through polar form or plain logarithms, which lose the side of a cut
//! and the accuracy near zero. These follow Kahan, "Branch cuts for complex elementary functions",
//! and Smith's division. Infinite and NaN arguments do not get every special case of C99.

use std::f64::consts::{FRAC_PI_2, LN_2};

type Z = num_complex::Complex<f64>;

/// Past this magnitude, squares are near overflow and 1 is far below rounding.
const HUGE: f64 = 1e150;

fn times_i(z: Z) -> Z {
    Z::new(-z.im, z.re)
}

fn over_i(z: Z) -> Z {
    Z::new(z.im, -z.re)
}

/// `a * b`, except that a zero `b` stays zero against an `a` that has overflowed.
fn scaled(a: f64, b: f64) -> f64 {
    if b == 0.0 { b * a.signum() } else { a * b }
}

pub(crate) fn divide(a: Z, b: Z) -> Z {
    if b.re == 0.0 && b.im == 0.0 {
        Z::new(a.re / 0.0, a.im / 0.0)
    } else if b.re.abs() >= b.im.abs() {
        let ratio = b.im / b.re;
        Z::new(a.re + a.im * ratio, a.im - a.re * ratio) / (b.re + b.im * ratio)
    } else {
        let ratio = b.re / b.im;
        Z::new(a.re * ratio + a.im, a.im * ratio - a.re) / (b.im + b.re * ratio)
    }
}

pub(crate) fn sign(z: Z) -> Z {
    match (z.re.is_infinite(), z.im.is_infinite()) {
        (true, false) => Z::new(z.re.signum(), 0.0),
        (false, true) => Z::new(0.0, z.im.signum()),
        _ if z.norm() == 0.0 => Z::ZERO,
        _ => z / z.norm(),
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
    let scale = if z.l1_norm() > HUGE { 0.25 } else { 4.0 };
    let larger = (((z.re * scale).abs() + (z * scale).norm()) / 2.0).sqrt() / f64::sqrt(scale);
    let smaller = z.im.abs() / larger / 2.0;
    let (re, im) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Z::new(re, im.copysign(z.im))
}

pub(crate) fn exp(z: Z) -> Z {
    let ((sin, cos), size) = (z.im.sin_cos(), z.re.exp());
    if size == 0.0 { Z::ZERO } else { Z::new(size * cos, scaled(size, sin)) }
}

pub(crate) fn exp_m1(z: Z) -> Z {
    let half = (z.im / 2.0).sin();
    Z::new(z.re.exp_m1() * z.im.cos() - 2.0 * half * half, z.re.exp() * z.im.sin())
}

pub(crate) fn log(z: Z) -> Z {
    let (large, small) = (z.re.abs().max(z.im.abs()), z.re.abs().min(z.im.abs()));
    let re = match z.norm() {
        norm if (0.7..1.5).contains(&norm) => {
            ((large - 1.0) * (large + 1.0) + small * small).ln_1p() / 2.0
        }
        f64::INFINITY => (z / 2.0).norm().ln() + LN_2,
        norm => norm.ln(),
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

pub(crate) fn sinh(z: Z) -> Z {
    Z::new(z.re.sinh() * z.im.cos(), scaled(z.re.cosh(), z.im.sin()))
}

pub(crate) fn cosh(z: Z) -> Z {
    Z::new(z.re.cosh() * z.im.cos(), scaled(z.re.sinh(), z.im.sin()))
}

pub(crate) fn tanh(z: Z) -> Z {
    let (sin, cos) = z.im.sin_cos();
    if z.re.abs() > 20.0 {
        return Z::new(z.re.signum(), 4.0 * sin * cos * (-2.0 * z.re.abs()).exp());
    }
    let sinh = z.re.sinh();
    Z::new(sinh * z.re.cosh(), sin * cos) / (sinh * sinh + cos * cos)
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
    if z.l1_norm() > HUGE {
        return Z::new(z.re.atan2(z.im.abs()), (log(z).re + LN_2).copysign(z.im));
    }
    let (minus, plus) = roots(z);
    Z::new(z.re.atan2((minus * plus).re), real_asinh((minus.conj() * plus).im))
}

pub(crate) fn acos(z: Z) -> Z {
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
    if z.l1_norm() > HUGE {
        return Z::new(divide(Z::ONE, z).re, FRAC_PI_2.copysign(z.im));
    }
    let (x, y) = (z.re.abs(), z.im);
    let re = (4.0 * x / ((1.0 - x).powi(2) + y * y)).ln_1p() / 4.0;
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
