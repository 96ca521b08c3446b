//! Element types as run-time values.

use std::fmt;

/// The run-time name of an [`Element`](crate::Element) type. It displays as NumPy's name.
///
/// ```
/// use tenuis::{DType, Element};
/// assert_eq!(f32::DTYPE, DType::Float32);
/// assert_eq!(f32::DTYPE.to_string(), "float32");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DType {
    /// `bool`
    Bool,
    /// `i8`
    Int8,
    /// `i16`
    Int16,
    /// `i32`
    Int32,
    /// `i64`
    Int64,
    /// `u8`
    UInt8,
    /// `u16`
    UInt16,
    /// `u32`
    UInt32,
    /// `u64`
    UInt64,
    /// [`f16`](struct@half::f16)
    Float16,
    /// `f32`
    Float32,
    /// `f64`
    Float64,
    /// `Complex<f32>`
    Complex64,
    /// `Complex<f64>`
    Complex128,
}

/// A family of element types that differ only in size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Bool,
    Signed,
    Unsigned,
    Real,
    Complex,
}

/// Evaluates `$body` with `$T` naming the element type of `$dtype`.
macro_rules! with_dtype {
    ($dtype:expr, $T:ident => $body:expr) => {
        $crate::element::with_dtype!(@arms $dtype, $T, $body;
            Bool bool, Int8 i8, Int16 i16, Int32 i32, Int64 i64,
            UInt8 u8, UInt16 u16, UInt32 u32, UInt64 u64,
            Float16 half::f16, Float32 f32, Float64 f64,
            Complex64 num_complex::Complex<f32>, Complex128 num_complex::Complex<f64>)
    };
    (@arms $dtype:expr, $T:ident, $body:expr; $($name:ident $type:ty),+) => {
        match $dtype {$(
            $crate::element::DType::$name => {
                type $T = $type;
                $body
            }
        )+}
    };
}
pub(crate) use with_dtype;

impl DType {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 14] = [
        Self::Bool, Self::Int8, Self::UInt8, Self::Int16, Self::UInt16, Self::Int32, Self::UInt32,
        Self::Int64, Self::UInt64, Self::Float16, Self::Float32, Self::Float64, Self::Complex64,
        Self::Complex128,
    ];

    /// The type that displays as `name`.
    #[doc(hidden)]
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.to_string() == name)
    }

    /// The bytes that one element takes.
    pub fn size(self) -> usize {
        with_dtype!(self, T => size_of::<T>())
    }

    #[inline]
    pub(crate) fn class(self) -> Class {
        match self {
            Self::Bool => Class::Bool,
            Self::Int8 | Self::Int16 | Self::Int32 | Self::Int64 => Class::Signed,
            Self::UInt8 | Self::UInt16 | Self::UInt32 | Self::UInt64 => Class::Unsigned,
            Self::Float16 | Self::Float32 | Self::Float64 => Class::Real,
            Self::Complex64 | Self::Complex128 => Class::Complex,
        }
    }

    /// Whether this is `Complex64` or `Complex128`.
    #[inline]
    pub fn is_complex(self) -> bool {
        self.class() == Class::Complex
    }

    /// Whether this is a signed or unsigned integer type.
    #[inline]
    pub fn is_integer(self) -> bool {
        matches!(self.class(), Class::Signed | Class::Unsigned)
    }

    /// Whether this is a real floating-point type.
    #[inline]
    pub fn is_float(self) -> bool {
        self.class() == Class::Real
    }

    /// The bytes of one real component.
    pub(crate) fn component_size(self) -> usize {
        self.size() / if self.class() == Class::Complex { 2 } else { 1 }
    }

    /// Whether NumPy calls the cast to `target` safe. Such a cast keeps every value, except that
    /// 64-bit integers may round to 64-bit floats.
    ///
    /// ```
    /// use tenuis::DType::*;
    /// assert!(UInt8.can_cast(Int16) && !Int8.can_cast(UInt64) && !Int32.can_cast(Float32));
    /// ```
    pub fn can_cast(self, target: Self) -> bool {
        use Class::*;
        let (from, to) = (self.component_size(), target.component_size());
        match (self.class(), target.class()) {
            (Bool, _) => true,
            (Signed, Signed) | (Unsigned, Unsigned) | (Real, Real) | (Real | Complex, Complex) => {
                from <= to
            }
            (Unsigned, Signed) => from < to,
            (Signed | Unsigned, Real | Complex) => from < to || to == 8,
            _ => false,
        }
    }

    /// The smallest type to which both cast safely, which NumPy would give their sum.
    ///
    /// ```
    /// use tenuis::DType::*;
    /// assert_eq!((Int8.result_type(UInt8), Int32.result_type(Float32)), (Int16, Float64));
    /// ```
    #[must_use]
    pub fn result_type(self, other: Self) -> Self {
        let holds_both = |&common: &Self| self.can_cast(common) && other.can_cast(common);
        Self::ALL.into_iter().find(holds_both).unwrap_or(Self::Complex128)
    }
}

impl fmt::Display for DType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
