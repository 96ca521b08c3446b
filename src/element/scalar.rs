//! Each element type's arithmetic and conversions.

use half::f16;
use ndarray::{ArrayView2, ArrayViewMut2, LinalgScalar};
use num_complex::Complex;
use num_traits::AsPrimitive;

use super::{MatrixProduct, Number, Scalar};

impl Scalar for bool {
    type Wide = Self;

    #[inline]
    fn one() -> Self {
        true
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        self | other
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        self & other
    }
    #[inline]
    fn to_number(self) -> Number {
        Number::Unsigned(self.into())
    }
    #[inline]
    fn from_number(number: Number) -> Self {
        !Complex::<f64>::from_number(number).is_nil()
    }
    #[inline]
    fn from_native_bytes(bytes: &[u8]) -> Self {
        bytes[0] != 0
    }
}

/// The methods that read the same for every number.
macro_rules! number_basics {
    () => {
        #[inline]
        fn one() -> Self {
            num_traits::one()
        }
        #[inline]
        fn from_native_bytes(bytes: &[u8]) -> Self {
            bytemuck::pod_read_unaligned(bytes)
        }
    };
}

/// The methods that read the same for every primitive number.
macro_rules! primitive_conversions {
    ($variant:ident) => {
        number_basics!();

        #[inline]
        fn to_number(self) -> Number {
            Number::$variant(self.into())
        }
    };
}

macro_rules! integers {
    ($variant:ident: $($type:ty),+) => {$(
        impl Scalar for $type {
            type Wide = Self;
            primitive_conversions!($variant);

            #[inline]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
            #[inline]
            fn from_number(number: Number) -> Self {
                match number {
                    Number::Signed(n) => n.as_(),
                    Number::Unsigned(n) => n.as_(),
                    Number::Real(x) | Number::Complex(Complex { re: x, .. }) => x.as_(),
                }
            }
        }
    )+};
}

integers!(Signed: i8, i16, i32, i64);
integers!(Unsigned: u8, u16, u32, u64);

/// The methods that read the same for real and complex floats.
macro_rules! float_arithmetic {
    () => {
        #[inline]
        fn plus(self, other: Self) -> Self {
            self + other
        }
        #[inline]
        fn times(self, other: Self) -> Self {
            self * other
        }
        #[inline]
        fn is_bounded(self) -> bool {
            self.is_finite()
        }
        /// Knuth's two-sum, exact whichever term is larger.
        #[inline]
        fn rounding_error(self, other: Self, sum: Self) -> Self {
            let other_part = sum - self;
            (self - (sum - other_part)) + (other - other_part)
        }
    };
}

macro_rules! reals {
    ($($type:ty, $round:expr $(, $gemm:ident)?;)+) => {$(
        impl Scalar for $type {
            type Wide = f64;
            $(const GEMM: Option<MatrixProduct<Self>> = Some($gemm);)?
            primitive_conversions!(Real);
            float_arithmetic!();

            #[inline]
            fn from_number(number: Number) -> Self {
                match number {
                    Number::Signed(n) => n.as_(),
                    Number::Unsigned(n) => n.as_(),
                    Number::Real(x) | Number::Complex(Complex { re: x, .. }) => $round(x),
                }
            }
            #[inline]
            fn matches(self, other: Self) -> bool {
                (self == other) | (self.is_nan() & other.is_nan())
            }
            /// An infinite sum leaves a NaN error behind, which must not spoil it.
            #[inline]
            fn corrected_by(self, error: Self) -> Self {
                if error.is_finite() { self + error } else { self }
            }
        }
    )+};
}

reals! {
    f16, nearest_f16;
    f32, AsPrimitive::as_;
    f64, AsPrimitive::as_, gemm;
}

/// half goes by way of the nearest `f32`, which may be a tie although `x` is none. An odd one never is.
#[inline]
fn nearest_f16(x: f64) -> f16 {
    let near = x as f32;
    let towards_zero = near.to_bits() - u32::from(f64::from(near).abs() > x.abs());
    f16::from_f32(f32::from_bits(
        towards_zero | u32::from(f64::from(near).abs() != x.abs() && !x.is_nan()),
    ))
}

macro_rules! complexes {
    ($($real:ty $(: $gemm:ident)?),+) => {$(
        impl Scalar for Complex<$real> {
            type Wide = Complex<f64>;
            $(const GEMM: Option<MatrixProduct<Self>> = Some($gemm);)?
            number_basics!();
            float_arithmetic!();

            #[inline]
            fn to_number(self) -> Number {
                Number::Complex(Complex::new(self.re.into(), self.im.into()))
            }
            #[inline]
            fn from_number(number: Number) -> Self {
                Self::new(Scalar::from_number(number), number.imaginary().cast_to())
            }
            #[inline]
            fn matches(self, other: Self) -> bool {
                self.re.matches(other.re) & self.im.matches(other.im)
            }
            #[inline]
            fn corrected_by(self, error: Self) -> Self {
                Self::new(self.re.corrected_by(error.re), self.im.corrected_by(error.im))
            }
        }
    )+};
}

complexes!(f32, f64: gemm);

fn gemm<W: LinalgScalar>(
    a: ArrayView2<'_, W>,
    b: ArrayView2<'_, W>,
    mut out: ArrayViewMut2<'_, W>,
) {
    ndarray::linalg::general_mat_mul(W::one(), &a, &b, W::zero(), &mut out);
}
