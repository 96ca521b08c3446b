//! The types that a tensor can hold.

pub(crate) mod complex;
mod dtype;
pub(crate) mod math;
mod number;
mod scalar;
mod total;

use std::fmt::{Debug, Display};
use std::ops::{Add, Div, Mul, Neg, Sub};

use half::f16;
use num_complex::Complex;

pub use dtype::DType;
pub(crate) use dtype::{Class, with_dtype};
pub(crate) use number::Number;
pub(crate) use scalar::Scalar;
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
    type Sum: Element;
    /// The type of a mean: `f64` for `bool` and the integers, otherwise `Self`.
    type Mean: Element;
    /// The type of a real part or a magnitude: the component type if complex, otherwise `Self`.
    type Real: Element;
    /// The type of a norm or a variance: the real part of a [`Mean`](Self::Mean).
    type Norm: Float;
}

/// Every [`Element`] but `bool`.
pub trait Numeric: Element {}

/// Every [`Element`] that is not complex.
pub trait Real: Element + PartialOrd {}

/// The integers and `bool`.
pub trait Bitwise: Real {}

/// [`f16`](struct@f16), `f32` and `f64`. Their sums, means and norms have their own type.
#[diagnostic::on_unimplemented(
    message = "this needs real floats, not `{Self}`",
    note = "convert the tensor with `astype::<f64>()`"
)]
pub trait Float:
    Element<Sum = Self, Mean = Self, Real = Self, Norm = Self>
    + Real
    + Numeric
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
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
