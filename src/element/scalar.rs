//! The arithmetic that kernels need from an element, kept out of the public API.

use bytemuck::{NoUninit, Zeroable};
use half::f16;
use num_complex::Complex;

use super::{Element, Number};

/// The private half of [`Element`].
pub(crate) trait Scalar: Copy + Default + PartialEq + Zeroable + NoUninit {
    /// The type in which sums and sums of products accumulate: `f64` precision for floats.
    type Wide: Element;

    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn to_number(self) -> Number;
    /// Converts as NumPy's `astype` does.
    fn from_number(number: Number) -> Self;
    /// Reads `size_of::<Self>()` bytes in native order.
    fn from_native_bytes(bytes: &[u8]) -> Self;

    /// Equality under which NaN matches NaN.
    #[inline]
    fn matches(self, other: Self) -> bool {
        self == other
    }

    /// Neither infinite nor NaN.
    #[inline]
    fn is_bounded(self) -> bool {
        true
    }

    /// What rounding took from `sum`, the computed `self + other`.
    #[inline]
    fn rounding_error(self, _other: Self, _sum: Self) -> Self {
        Self::default()
    }

    /// A sum with its collected rounding error put back.
    #[inline]
    fn corrected_by(self, _error: Self) -> Self {
        self
    }

    /// Applies `f` to each real component, at `f64` precision.
    #[inline]
    fn map_components(self, f: impl Fn(f64) -> f64) -> Self {
        let z: Complex<f64> = self.cast_to();
        Complex::new(f(z.re), f(z.im)).cast_to()
    }

    #[inline]
    fn cast_to<U: Scalar>(self) -> U {
        U::from_number(self.to_number())
    }

    #[inline]
    fn widened(self) -> Self::Wide {
        self.cast_to()
    }

    #[inline]
    fn is_nil(self) -> bool {
        self == Self::default()
    }

    /// Equality of bits, which tells the two zeros apart.
    #[inline]
    fn is_identical(self, other: Self) -> bool {
        bytemuck::bytes_of(&self) == bytemuck::bytes_of(&other)
    }
}

impl Scalar for bool {
    type Wide = Self;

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

/// The methods that read the same for every primitive number.
macro_rules! primitive_conversions {
    ($variant:ident) => {
        #[inline]
        fn to_number(self) -> Number {
            Number::$variant(self.into())
        }
        #[inline]
        fn from_native_bytes(bytes: &[u8]) -> Self {
            bytemuck::pod_read_unaligned(bytes)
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
                    Number::Signed(n) => n as Self,
                    Number::Unsigned(n) => n as Self,
                    Number::Real(x) | Number::Complex(Complex { re: x, .. }) => x as Self,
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
    ($($type:ty: |$x:ident| $convert:expr;)+) => {$(
        impl Scalar for $type {
            type Wide = f64;
            primitive_conversions!(Real);
            float_arithmetic!();

            #[inline]
            fn from_number(number: Number) -> Self {
                match number {
                    Number::Signed($x) => $convert,
                    Number::Unsigned($x) => $convert,
                    Number::Real($x) | Number::Complex(Complex { re: $x, .. }) => $convert,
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
    f16: |x| f16::from_f64(x as f64);
    f32: |x| x as f32;
    f64: |x| x as f64;
}

macro_rules! complexes {
    ($($real:ty),+) => {$(
        impl Scalar for Complex<$real> {
            type Wide = Complex<f64>;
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
            fn from_native_bytes(bytes: &[u8]) -> Self {
                bytemuck::pod_read_unaligned(bytes)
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

complexes!(f32, f64);
