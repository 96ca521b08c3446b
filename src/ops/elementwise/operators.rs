//! The operators, which keep the format of their left sparse operand.

use std::ops::*;

use half::f16;
use num_complex::Complex;

use super::arithmetic::{add, multiply, negative, remainder, subtract};
use super::bits::*;
use super::general::elemwise;
use crate::element::{Bitwise, Element, Numeric, Real, math};
use crate::error::Result;
use crate::format::{Coo, Csc, Csr, Dok, Gcxs, Operand, SparseArray, SparseIndex};

/// A format that a result can be put back into.
trait Like<T: Element>: SparseArray<T> + Sized {
    fn convert(&self, result: Coo<T>) -> Result<Self>;

    /// Operators cannot return an error, so they panic with its message.
    #[track_caller]
    fn like(&self, result: Result<Coo<T>>) -> Self {
        match result.and_then(|result| self.convert(result)) {
            Ok(result) => result,
            Err(error) => panic!("{error}"),
        }
    }
}

impl<T: Element> Like<T> for Coo<T> {
    fn convert(&self, result: Self) -> Result<Self> {
        Ok(result)
    }
}

impl<T: Element> Like<T> for Dok<T> {
    fn convert(&self, result: Coo<T>) -> Result<Self> {
        Ok(Self::from_coo(&result))
    }
}

impl<T: Element> Like<T> for Gcxs<T> {
    fn convert(&self, result: Coo<T>) -> Result<Self> {
        let added = result.ndim() - self.ndim();
        Self::from_coo(
            &result,
            self.compressed_axes().iter().map(|axis| axis + added).collect::<Vec<_>>(),
        )
    }
}

impl<T: Element, I: SparseIndex> Like<T> for Csr<T, I> {
    fn convert(&self, result: Coo<T>) -> Result<Self> {
        Self::from_coo(&result)
    }
}

impl<T: Element, I: SparseIndex> Like<T> for Csc<T, I> {
    fn convert(&self, result: Coo<T>) -> Result<Self> {
        Self::from_coo(&result)
    }
}

fn quotient<T: Numeric>(a: &impl Operand<T>, b: &impl Operand<T>) -> Result<Coo<T>> {
    elemwise(a, b, math::quotient)
}

/// Implements an operator and its assigning form, with a tensor on the left and any operand on the
/// right, and with a scalar of each listed type on the left.
macro_rules! operator {
    ($trait:ident $method:ident $assign:ident $assign_method:ident $f:ident, $bounds:tt, $scalars:tt, $($format:ident $(<$index:ident>)?)+) => {
        $(operator!(@format $trait $method $assign $assign_method $f, $bounds, $scalars, $format, [$($index)?]);)+
    };
    (@format $trait:ident $method:ident $assign:ident $assign_method:ident $f:ident, [$($bound:ident)+], [$($scalar:ty),+], $format:ident, $index:tt) => {
        operator!(@left $trait $method $assign $assign_method $f, [$($bound)+], $format, $index);
        $(operator!(@scalar $trait $method $f, $scalar, $format, $index);)+
    };
    (@left $trait:ident $method:ident $assign:ident $assign_method:ident $f:ident, [$($bound:ident)+], $format:ident, [$($index:ident)?]) => {
        impl<T: $($bound +)+, R: Operand<T> $(, $index: SparseIndex)?> $trait<R> for &$format<T $(, $index)?> {
            type Output = $format<T $(, $index)?>;

            #[track_caller]
            fn $method(self, right: R) -> Self::Output {
                self.like($f(self, &right))
            }
        }

        impl<T: $($bound +)+, R: Operand<T> $(, $index: SparseIndex)?> $trait<R> for $format<T $(, $index)?> {
            type Output = Self;

            #[track_caller]
            fn $method(self, right: R) -> Self {
                self.like($f(&self, &right))
            }
        }

        impl<T: $($bound +)+, R: Operand<T> $(, $index: SparseIndex)?> $assign<R> for $format<T $(, $index)?> {
            #[track_caller]
            fn $assign_method(&mut self, right: R) {
                *self = self.like($f(self, &right));
            }
        }
    };
    (@scalar $trait:ident $method:ident $f:ident, $scalar:ty, $format:ident, [$($index:ident)?]) => {
        impl<$($index: SparseIndex)?> $trait<&$format<$scalar $(, $index)?>> for $scalar {
            type Output = $format<$scalar $(, $index)?>;

            // Inline, so that it is compiled only for the programs that use it.
            #[inline]
            #[track_caller]
            fn $method(self, right: &$format<$scalar $(, $index)?>) -> Self::Output {
                right.like($f(&self, right))
            }
        }

        impl<$($index: SparseIndex)?> $trait<$format<$scalar $(, $index)?>> for $scalar {
            type Output = $format<$scalar $(, $index)?>;

            #[inline]
            #[track_caller]
            fn $method(self, right: $format<$scalar $(, $index)?>) -> Self::Output {
                self.$method(&right)
            }
        }
    };
}

/// Calls `operator!` with the integer types, and any others given, as its scalars.
macro_rules! operators {
    ($($trait:ident $method:ident $assign:ident $assign_method:ident $f:ident, $bounds:tt, [$($more:ty),*], $($format:ident $(<$index:ident>)?)+;)+) => {$(
        operator!($trait $method $assign $assign_method $f, $bounds, [i8, i16, i32, i64, u8, u16, u32, u64 $(, $more)*], $($format $(<$index>)?)+);
    )+};
}

operators! {
    Add add AddAssign add_assign add, [Element], [f16, f32, f64, Complex<f32>, Complex<f64>], Coo Gcxs Dok Csr<I> Csc<I>;
    Sub sub SubAssign sub_assign subtract, [Numeric], [f16, f32, f64, Complex<f32>, Complex<f64>], Coo Gcxs Dok Csr<I> Csc<I>;
    Mul mul MulAssign mul_assign multiply, [Element], [f16, f32, f64, Complex<f32>, Complex<f64>], Coo Gcxs Dok Csr<I> Csc<I>;
    Div div DivAssign div_assign quotient, [Numeric], [f16, f32, f64, Complex<f32>, Complex<f64>], Coo Gcxs Dok Csr<I> Csc<I>;
    Rem rem RemAssign rem_assign remainder, [Numeric Real], [f16, f32, f64], Coo Gcxs Dok;
    BitAnd bitand BitAndAssign bitand_assign bitwise_and, [Bitwise], [bool], Coo Gcxs Dok;
    BitOr bitor BitOrAssign bitor_assign bitwise_or, [Bitwise], [bool], Coo Gcxs Dok;
    BitXor bitxor BitXorAssign bitxor_assign bitwise_xor, [Bitwise], [bool], Coo Gcxs Dok;
    Shl shl ShlAssign shl_assign bitwise_left_shift, [Bitwise Numeric], [], Coo Gcxs Dok;
    Shr shr ShrAssign shr_assign bitwise_right_shift, [Bitwise Numeric], [], Coo Gcxs Dok;
}

macro_rules! prefix_operator {
    ($trait:ident $method:ident $f:ident, $bound:ident, $($format:ident $(<$index:ident>)?)+) => {$(
        impl<T: $bound $(, $index: SparseIndex)?> $trait for &$format<T $(, $index)?> {
            type Output = $format<T $(, $index)?>;

            fn $method(self) -> Self::Output {
                self.like(Ok($f(self)))
            }
        }

        impl<T: $bound $(, $index: SparseIndex)?> $trait for $format<T $(, $index)?> {
            type Output = Self;

            fn $method(self) -> Self {
                (&self).$method()
            }
        }
    )+};
}

prefix_operator!(Neg neg negative, Numeric, Coo Gcxs Dok Csr<I> Csc<I>);
prefix_operator!(Not not bitwise_invert, Bitwise, Coo Gcxs Dok);
