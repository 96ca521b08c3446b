//! The types that a tensor can hold.

mod dtype;
mod number;
mod scalar;
mod total;

use std::fmt::{Debug, Display};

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
pub trait Element:
    Scalar + Copy + Default + PartialEq + Debug + Display + Send + Sync + 'static
{
    /// The run-time name of this type.
    const DTYPE: DType;
    /// The type of a sum: 64 bits wide for `bool` and the integers, otherwise `Self`.
    type Sum: Element;
    /// The type of a mean: `f64` for `bool` and the integers, otherwise `Self`.
    type Mean: Element;
}

macro_rules! elements {
    ($($type:ty: $dtype:ident, $sum:ty, $mean:ty;)+) => {$(
        impl Element for $type {
            const DTYPE: DType = DType::$dtype;
            type Sum = $sum;
            type Mean = $mean;
        }
    )+};
}

elements! {
    bool: Bool, i64, f64;
    i8: Int8, i64, f64;
    i16: Int16, i64, f64;
    i32: Int32, i64, f64;
    i64: Int64, i64, f64;
    u8: UInt8, u64, f64;
    u16: UInt16, u64, f64;
    u32: UInt32, u64, f64;
    u64: UInt64, u64, f64;
    f16: Float16, Self, Self;
    f32: Float32, Self, Self;
    f64: Float64, Self, Self;
    Complex<f32>: Complex64, Self, Self;
    Complex<f64>: Complex128, Self, Self;
}
