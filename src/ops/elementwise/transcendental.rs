//! Roots, exponentials, and trigonometric and hyperbolic functions. Integers and `bool` give `f64`.

use std::f64::consts::{LOG2_E, LOG10_E};

use num_complex::Complex;

use crate::element::{Element, Scalar, complex, elementary, math};
use crate::kernel::combine::map::{self, BlockFunction};

unary! {
    /// The square root of each value.
    sqrt: Element -> T::Mean = |x| math::inexact(x, f64::sqrt, complex::sqrt),
        [9.0f64, 0.0] => [3.0, 0.0];
    /// e to the power of each value.
    exp: Element -> T::Mean = inexact(elementary::exp, f64::exp, complex::exp),
        [0.0, f64::NEG_INFINITY] => [1.0, 0.0];
    /// `exp(x) - 1`, accurate near zero, of each value.
    expm1: Element -> T::Mean = inexact(elementary::exp_m1, f64::exp_m1, complex::exp_m1),
        [0.0, 1e-30f64] => [0.0, 1e-30];
    /// The natural logarithm of each value.
    log: Element -> T::Mean = inexact(elementary::ln, f64::ln, complex::log),
        [1.0f64, 0.0] => [0.0, f64::NEG_INFINITY];
    /// `log(1 + x)`, accurate near zero, of each value.
    log1p: Element -> T::Mean = inexact(elementary::ln_1p, f64::ln_1p, complex::log_1p),
        [0.0, 1e-30f64] => [0.0, 1e-30];
    /// The base-2 logarithm of each value.
    log2: Element -> T::Mean = inexact(elementary::log2, f64::log2, |z| complex::log(z) * LOG2_E),
        [8.0f64, 1.0] => [3.0, 0.0];
    /// The base-10 logarithm of each value.
    log10: Element -> T::Mean = inexact(elementary::log10, f64::log10, |z| complex::log(z) * LOG10_E),
        [100.0f64, 1.0] => [2.0, 0.0];
    /// The sine of each value.
    sin: Element -> T::Mean = inexact(elementary::sin, f64::sin, complex::sin),
        [0.0, FRAC_PI_2] => [0.0, 1.0];
    /// The cosine of each value.
    cos: Element -> T::Mean = inexact(elementary::cos, f64::cos, complex::cos),
        [0.0, PI] => [1.0, -1.0];
    /// The tangent of each value.
    tan: Element -> T::Mean = |x| math::inexact(x, f64::tan, complex::tan),
        [0.0, 1e-30f64] => [0.0, 1e-30];
    /// The inverse sine of each value.
    #[doc(alias = "arcsin")]
    asin: Element -> T::Mean = |x| math::inexact(x, f64::asin, complex::asin),
        [0.0, 1.0f64] => [0.0, FRAC_PI_2];
    /// The inverse cosine of each value.
    #[doc(alias = "arccos")]
    acos: Element -> T::Mean = |x| math::inexact(x, f64::acos, complex::acos),
        [0.0, 1.0f64] => [FRAC_PI_2, 0.0];
    /// The inverse tangent of each value.
    #[doc(alias = "arctan")]
    atan: Element -> T::Mean = |x| math::inexact(x, f64::atan, complex::atan),
        [0.0, 1.0f64] => [0.0, FRAC_PI_4];
    /// The hyperbolic sine of each value.
    sinh: Element -> T::Mean = inexact(elementary::sinh, f64::sinh, complex::sinh),
        [0.0, 1e3f64] => [0.0, f64::INFINITY];
    /// The hyperbolic cosine of each value.
    cosh: Element -> T::Mean = inexact(elementary::cosh, f64::cosh, complex::cosh),
        [0.0, 1e3f64] => [1.0, f64::INFINITY];
    /// The hyperbolic tangent of each value.
    tanh: Element -> T::Mean = inexact(elementary::tanh, f64::tanh, complex::tanh),
        [0.0, 1e3f64] => [0.0, 1.0];
    /// The inverse hyperbolic sine of each value.
    #[doc(alias = "arcsinh")]
    asinh: Element -> T::Mean = inexact(elementary::asinh, complex::real_asinh, complex::asinh),
        [0.0, 1e-30f64] => [0.0, 1e-30];
    /// The inverse hyperbolic cosine of each value.
    #[doc(alias = "arccosh")]
    acosh: Element -> T::Mean = inexact(elementary::acosh, complex::real_acosh, complex::acosh),
        [0.0, 1.0f64] => [f64::NAN, 0.0];
    /// The inverse hyperbolic tangent of each value.
    #[doc(alias = "arctanh")]
    atanh: Element -> T::Mean = inexact(elementary::atanh, complex::real_atanh, complex::atanh),
        [0.0, 1.0f64] => [0.0, f64::INFINITY];
}

binary! {
    /// The angle of the point whose y is `a` and whose x is `b`.
    #[doc(alias = "arctan2")]
    atan2: Real -> T::Mean = in_f64(f64::atan2), [1.0f64, 0.0], 1.0 => [FRAC_PI_4, 0.0];
    /// `sqrt(a² + b²)`, without overflow on the way.
    hypot: Real -> T::Mean = in_f64(f64::hypot), [3.0f64, 0.0], 4.0 => [5.0, 4.0];
    /// `log(exp(a) + exp(b))`, without overflow on the way.
    logaddexp: Real -> T::Mean = in_f64(math::log_add_exp), [1000.0f64, 0.0], 0.0 => [1000.0, LN_2];
}

fn in_f64<T: Element>(f: impl Fn(f64, f64) -> f64 + Sync) -> impl Fn(T, T) -> T::Mean + Sync {
    move |a, b| f(a.cast_to(), b.cast_to()).cast_to()
}

/// A function of a real or complex number that tries `quick` first, and `real` where that gives NaN.
struct Inexact<Q, R, C> {
    quick: Q,
    real: R,
    complex: C,
}

fn inexact<Q, R, C: Fn(Complex<f64>) -> Complex<f64>>(
    quick: Q,
    real: R,
    complex: C,
) -> Inexact<Q, R, C> {
    Inexact { quick, real, complex }
}

impl<T: Element, Q, R, C> BlockFunction<T, T::Mean> for Inexact<Q, R, C>
where
    Q: Fn(f64) -> f64 + Sync,
    R: Fn(f64) -> f64 + Sync,
    C: Fn(Complex<f64>) -> Complex<f64> + Sync,
{
    fn apply(&self, values: &[T], out: &mut [T::Mean]) {
        let is_complex = T::DTYPE.is_complex();
        if !is_complex {
            map::assign(
                out,
                values,
                #[inline(always)]
                |x| (self.quick)(x.cast_to()).cast_to(),
            );
        }
        if is_complex || map::any(out, math::is_nan) {
            for (out, &x) in
                out.iter_mut().zip(values).filter(|(out, _)| is_complex || math::is_nan(**out))
            {
                *out = math::inexact(x, &self.real, &self.complex);
            }
        }
    }
}
