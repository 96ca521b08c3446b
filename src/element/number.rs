//! The common ground of all element types, through which casts go.

use std::fmt;

use num_complex::Complex;

/// The exact value of any element. Casts inline through it and leave no trace of it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Signed(i64),
    Unsigned(u64),
    Real(f64),
    Complex(Complex<f64>),
}

impl Number {
    /// The value, if it is a whole number that `i128` holds.
    #[inline]
    pub(crate) fn whole(self) -> Option<i128> {
        let of_real = |x: f64| (x.fract() == 0.0 && x.abs() < 1e38).then_some(x as i128);
        match self {
            Self::Signed(n) => Some(n.into()),
            Self::Unsigned(n) => Some(n.into()),
            Self::Real(x) => of_real(x),
            Self::Complex(z) => of_real(z.re).filter(|_| z.im == 0.0),
        }
    }

    /// Whether the value is zero, of either sign.
    pub(crate) fn is_zero(self) -> bool {
        self.whole() == Some(0)
    }

    /// Whether two values are equal, whatever their types, with NaN equal to NaN.
    pub(crate) fn matches(self, other: Self) -> bool {
        let parts = |number| match number {
            Self::Signed(n) => [n as f64, 0.0],
            Self::Unsigned(n) => [n as f64, 0.0],
            Self::Real(x) => [x, 0.0],
            Self::Complex(z) => [z.re, z.im],
        };
        let is_same = |(a, b): (f64, f64)| a == b || a.is_nan() && b.is_nan();
        self.whole() == other.whole() && parts(self).into_iter().zip(parts(other)).all(is_same)
    }

    /// The imaginary part.
    #[inline]
    pub(crate) fn imaginary(self) -> f64 {
        match self {
            Self::Complex(z) => z.im,
            _ => 0.0,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Signed(n) => n.fmt(f),
            Self::Unsigned(n) => n.fmt(f),
            Self::Real(x) => write!(f, "{x:?}"),
            Self::Complex(z) => z.fmt(f),
        }
    }
}
