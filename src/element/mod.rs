//! The types that a tensor can hold.

pub(crate) mod complex;
mod dtype;
pub(crate) mod elementary;
pub(crate) mod math;
mod number;
mod scalar;
mod total;

use std::fmt::{Debug, Display};

use bytemuck::{NoUninit, Zeroable};
pub use dtype::DType;
pub(crate) use dtype::{Class, with_dtype};
use half::f16;
use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex;
pub(crate) use number::Number;
pub(crate) use total::Total;

/// A type that a tensor can hold: `bool`, `i8` to `i64`, `u8` to `u64`, [`f16`](struct@f16),
/// `f32`, `f64`, and [`Complex`] of `f32` or `f64`.
///
/// Arithmetic is NumPy's: integers wrap, and for `bool` a sum is an or and a product an and.
/// [`Default`] gives zero. The trait is sealed.
#[diagnostic::on_unimplemented(
    message = "a tensor cannot hold `{Self}`",
    note = "the element types are `bool`, `i8` to `i64`, `u8` to `u64`, `f16`, `f32`, `f64` and `Complex`"
)]
pub trait Element:
    Scalar + Copy + Default + PartialEq + Debug + Display + Send + Sync + 'static
{
    /// The run-time name of this type.
    const DTYPE: DType;
    /// The type of a sum: 64 bits wide for `bool` and the integers, otherwise `Self`.
    type Sum: Numeric;
    /// The type of a mean: `f64` for `bool` and the integers, otherwise `Self`.
    type Mean: Numeric;
    /// The type of a real part or a magnitude: the component type if complex, otherwise `Self`.
    type Real: Element;
    /// The type of a norm or a variance: the real part of a [`Mean`](Self::Mean).
    type Norm: Float;
}

/// Sets its third argument to the product of the other two.
pub(crate) type MatrixProduct<W> = fn(ArrayView2<'_, W>, ArrayView2<'_, W>, ArrayViewMut2<'_, W>);

/// The private half of [`Element`].
pub(crate) trait Scalar: Copy + Default + PartialEq + Zeroable + NoUninit {
    /// The type in which sums and sums of products accumulate: `f64` precision for floats.
    type Wide: Element;

    /// The GEMM for this type, if products accumulate in it and there is one.
    const GEMM: Option<MatrixProduct<Self>> = None;

    fn one() -> Self;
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

    /// As `matches`, but with -0.0 and 0.0 told apart.
    #[inline]
    #[allow(clippy::eq_op)]
    fn is_same(self, other: Self) -> bool {
        self.is_identical(other) | (self.matches(other) & (self != self))
    }
}

/// Every [`Element`] but `bool`.
///
/// It has the operators, zero and one of [`num_traits::NumAssign`], and so ndarray's arithmetic.
/// These are Rust's own: unlike the functions of this crate, they check integers for overflow in a
/// debug build.
///
/// ```
/// # use tenuis::{prelude::*, Numeric, ndarray::array};
/// fn twice_the_total<T: Numeric>(x: &Coo<T>) -> tenuis::Result<T> {
///     let total = x.to_dense()?.sum();
///     Ok(total + total)
/// }
/// assert_eq!(twice_the_total(&Coo::from_dense(&array![1, 0, 2]))?, 6);
/// # Ok::<(), tenuis::Error>(())
/// ```
pub trait Numeric: Element + num_traits::NumAssign {}

/// Every [`Element`] that is not complex.
pub trait Real: Element + PartialOrd {}

/// The integers and `bool`.
pub trait Bitwise: Real {}

/// [`f16`](struct@f16), `f32` and `f64`. Their sums, means and norms have their own type.
///
/// It has every method of [`num_traits::Float`].
///
/// ```
/// # use tenuis::{prelude::*, Float, ndarray::array};
/// fn root_of_norm<T: Float>(x: &Coo<T>) -> T {
///     tenuis::norm(x).sqrt()
/// }
/// assert_eq!(root_of_norm(&Coo::from_dense(&array![0.0, -9.0])), 3.0);
/// ```
#[diagnostic::on_unimplemented(
    message = "this needs real floats, not `{Self}`",
    note = "convert the tensor with `astype::<f64>()`"
)]
pub trait Float:
    Element<Sum = Self, Mean = Self, Real = Self, Norm = Self> + Real + Numeric + num_traits::Float
{
}

macro_rules! elements {
    ($($type:ty: $dtype:ident, $sum:ty, $mean:ty, $real:ty, $norm:ty, $($class:ident)+;)+) => {$(
        impl Element for $type {
            const DTYPE: DType = DType::$dtype;
            type Sum = $sum;
            type Mean = $mean;
            type Real = $real;
            type Norm = $norm;
        }

        $(impl $class for $type {})+
    )+};
}

elements! {
    bool: Bool, i64, f64, Self, f64, Real Bitwise;
    i8: Int8, i64, f64, Self, f64, Numeric Real Bitwise;
    i16: Int16, i64, f64, Self, f64, Numeric Real Bitwise;
    i32: Int32, i64, f64, Self, f64, Numeric Real Bitwise;
    i64: Int64, i64, f64, Self, f64, Numeric Real Bitwise;
    u8: UInt8, u64, f64, Self, f64, Numeric Real Bitwise;
    u16: UInt16, u64, f64, Self, f64, Numeric Real Bitwise;
    u32: UInt32, u64, f64, Self, f64, Numeric Real Bitwise;
    u64: UInt64, u64, f64, Self, f64, Numeric Real Bitwise;
    f16: Float16, Self, Self, Self, Self, Numeric Real Float;
    f32: Float32, Self, Self, Self, Self, Numeric Real Float;
    f64: Float64, Self, Self, Self, Self, Numeric Real Float;
    Complex<f32>: Complex64, Self, Self, f32, f32, Numeric;
    Complex<f64>: Complex128, Self, Self, f64, f64, Numeric;
}
