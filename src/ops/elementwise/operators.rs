//! The operators, which keep the format of their left sparse operand.

use std::ops::*;

use half::f16;
use num_complex::Complex;

use super::bits::{and, not, or, xor};
use super::dispatch::binary_as_stored;
use super::general::map_as_stored;
use super::with_matrix;
use crate::element::math::{negative, quotient, remainder, shift_left, shift_right, subtract};
use crate::element::{Bitwise, Element, Numeric, Real, Scalar};
use crate::error::{Result, ensure};
use crate::format::{
    Arrangement, AsInput, Compressed, Coo, Csc, Csr, Dok, Gcxs, Input, Lines, Operand, SparseArray,
    SparseIndex, Storage, Stored,
};
use crate::kernel::combine::binary::Binary;

/// What a zero on the right of an operator does to the value on the left.
#[derive(PartialEq)]
enum RightZero {
    Keeps,
    Changes,
}

/// The one item of an operand that is a scalar.
fn scalar<T: Element>(x: &Input<'_, T>) -> Option<T> {
    match x {
        Input::Dense(view) if view.ndim() == 0 => view.first().copied(),
        _ => None,
    }
}

/// A format that a result can be put back into.
trait Like<T: Element>: SparseArray<T> + Sized {
    fn convert(&self, result: Stored<T>) -> Result<Self>;

    /// Applies `f` with `right` to the tensor as it stands, if that beats making a new one, and says
    /// whether it did.
    fn update(
        &mut self,
        _right: Input<'_, T>,
        _f: impl Fn(T, T) -> T + Sync,
        _zero: RightZero,
    ) -> bool {
        false
    }

    /// `f` of the tensor and `right`, if the format has a faster way than by its entries.
    fn directly(&self, _right: Input<'_, T>, _f: impl Fn(T, T) -> T + Sync) -> Option<Self> {
        None
    }

    /// `f` of the tensor and `right`.
    #[track_caller]
    fn with(&self, right: Input<'_, T>, f: impl Fn(T, T) -> T + Sync) -> Self {
        match self.directly(right.clone(), &f) {
            Some(result) => result,
            None => self.like(binary_as_stored(self.as_input(), right, &f)),
        }
    }

    /// Operators cannot return an error, so they panic with its message.
    #[track_caller]
    fn like(&self, result: Result<Stored<T>>) -> Self {
        match result.and_then(|result| self.convert(result)) {
            Ok(result) => result,
            Err(error) => panic!("{error}"),
        }
    }
}

impl<T: Element> Like<T> for Coo<T> {
    fn convert(&self, result: Stored<T>) -> Result<Self> {
        Ok(result.into_coo())
    }
}

impl<T: Element> Like<T> for Dok<T> {
    fn convert(&self, result: Stored<T>) -> Result<Self> {
        Ok(Self::from_coo(&result.into_coo()))
    }

    fn update(
        &mut self,
        right: Input<'_, T>,
        f: impl Fn(T, T) -> T + Sync,
        zero: RightZero,
    ) -> bool {
        if let Some(scalar) = scalar(&right) {
            self.map_in_place(|value| f(value, scalar));
            return true;
        }
        let Input::Sparse(right) = right else { return false };
        let outline = right.outline();
        let is_local =
            zero == RightZero::Keeps && outline.fill.is_nil() && *outline.shape == *self.shape();
        if is_local {
            self.update_from(&right.stored().into_coo(), f);
        }
        is_local
    }
}

impl<T: Element> Like<T> for Gcxs<T> {
    fn convert(&self, result: Stored<T>) -> Result<Self> {
        let added = result.ndim() - self.ndim();
        Self::from_stored(&result, self.compressed_axes().iter().map(|axis| axis + added).collect())
    }
}

macro_rules! matrices {
    ($($name:ident $major:literal),+) => {$(
        impl<T: Element, I: SparseIndex> Like<T> for $name<T, I> {
            fn directly(&self, right: Input<'_, T>, f: impl Fn(T, T) -> T + Sync) -> Option<Self> {
                compressed_with(&self.matrix, $major, self.shape(), right, f).map(Self::from_compressed)
            }
            fn convert(&self, result: Stored<T>) -> Result<Self> {
                Self::from_axes(&as_matrix(result)?, &[0], &[1])
            }

            fn update(&mut self, right: Input<'_, T>, f: impl Fn(T, T) -> T + Sync, _: RightZero) -> bool {
                let scalar = scalar(&right).filter(|&it| f(T::default(), it).is_nil());
                scalar.inspect(|&scalar| self.matrix.map_in_place(|value| f(value, scalar))).is_some()
            }
        }
    )+};
}

matrices!(Csr 0, Csc 1);

/// `f` of a matrix of `shape` and a scalar, or a matrix that is compressed alike, if that keeps zero.
fn compressed_with<T: Element, I: SparseIndex>(
    left: &Compressed<T, I>,
    major: usize,
    shape: &[usize],
    right: Input<'_, T>,
    f: impl Fn(T, T) -> T + Sync,
) -> Option<Compressed<T, I>> {
    if let Some(scalar) = scalar(&right).filter(|&it| f(T::default(), it).is_nil()) {
        let mut result = left.copy();
        result.map_in_place(|value| f(value, scalar));
        return Some(result);
    }
    let Input::Sparse(right) = right else { return None };
    let [indptr, indices] = right.pattern().and_then(I::recover)?;
    let is_alike = matches!(right.arrangement(), Arrangement::Matrix(axis) if axis == major)
        && *right.outline().shape == *shape;
    let right = Lines { line_len: left.line_len, indptr, indices, values: &right.bare_values() };
    is_alike.then(|| Binary::with(f, |op| with_matrix::combine(left.view(), right, op)))?
}

fn as_matrix<T: Element>(result: Stored<T>) -> Result<Stored<T>> {
    const WAY_OUT: &str = "call a function such as add or divide, which gives a Coo";
    let (shape, fill) = (result.shape(), result.fill);
    ensure!(shape.len() == 2, Shape, "a matrix cannot hold a result of shape {shape:?}; {WAY_OUT}");
    ensure!(fill.is_nil(), FillValue, "a matrix needs a fill value of zero, not {fill}; {WAY_OUT}");
    Ok(result)
}

macro_rules! right_zero {
    (Add) => {
        RightZero::Keeps
    };
    (Sub) => {
        RightZero::Keeps
    };
    (BitOr) => {
        RightZero::Keeps
    };
    (BitXor) => {
        RightZero::Keeps
    };
    ($other:ident) => {
        RightZero::Changes
    };
}

/// Implements an operator and its assigning form, with a tensor on the left and any operand on the
/// right, and with a scalar of each listed type on the left.
macro_rules! operator {
    ($trait:ident $method:ident $assign:ident $assign_method:ident $f:path, $bounds:tt, $scalars:tt, $($format:ident $(<$index:ident>)?)+) => {
        $(operator!(@format $trait $method $assign $assign_method $f, $bounds, $scalars, $format, [$($index)?]);)+
    };
    (@format $trait:ident $method:ident $assign:ident $assign_method:ident $f:path, [$($bound:ident)+], [$($scalar:ty),+], $format:ident, $index:tt) => {
        operator!(@left $trait $method $assign $assign_method $f, [$($bound)+], $format, $index);
        $(operator!(@scalar $trait $method $f, $scalar, $format, $index);)+
    };
    (@left $trait:ident $method:ident $assign:ident $assign_method:ident $f:path, [$($bound:ident)+], $format:ident, [$($index:ident)?]) => {
        impl<T: $($bound +)+, R: Operand<T> $(, $index: SparseIndex)?> $trait<R> for &$format<T $(, $index)?> {
            type Output = $format<T $(, $index)?>;

            #[track_caller]
            fn $method(self, right: R) -> Self::Output {
                self.with(right.as_input(), $f)
            }
        }

        impl<T: $($bound +)+, R: Operand<T> $(, $index: SparseIndex)?> $trait<R> for $format<T $(, $index)?> {
            type Output = Self;

            #[track_caller]
            fn $method(self, right: R) -> Self {
                self.with(right.as_input(), $f)
            }
        }

        impl<T: $($bound +)+, R: Operand<T> $(, $index: SparseIndex)?> $assign<R> for $format<T $(, $index)?> {
            #[track_caller]
            fn $assign_method(&mut self, right: R) {
                if !self.update(right.as_input(), $f, right_zero!($trait)) {
                    *self = self.with(right.as_input(), $f);
                }
            }
        }
    };
    (@scalar $trait:ident $method:ident $f:path, $scalar:ty, $format:ident, [$($index:ident)?]) => {
        impl<$($index: SparseIndex)?> $trait<&$format<$scalar $(, $index)?>> for $scalar {
            type Output = $format<$scalar $(, $index)?>;

            // Inline, so that it is compiled only for the programs that use it.
            #[inline]
            #[track_caller]
            fn $method(self, right: &$format<$scalar $(, $index)?>) -> Self::Output {
                right.with(AsInput::as_input(&self), |right, left| $f(left, right))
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
    ($($trait:ident $method:ident $assign:ident $assign_method:ident $f:path, $bounds:tt, [$($more:ty),*], $($format:ident $(<$index:ident>)?)+;)+) => {$(
        operator!($trait $method $assign $assign_method $f, $bounds, [i8, i16, i32, i64, u8, u16, u32, u64 $(, $more)*], $($format $(<$index>)?)+);
    )+};
}

operators! {
    Add add AddAssign add_assign Scalar::plus, [Element], [f16, f32, f64, Complex<f32>, Complex<f64>], Coo Gcxs Dok Csr<I> Csc<I>;
    Sub sub SubAssign sub_assign subtract, [Numeric], [f16, f32, f64, Complex<f32>, Complex<f64>], Coo Gcxs Dok Csr<I> Csc<I>;
    Mul mul MulAssign mul_assign Scalar::times, [Element], [f16, f32, f64, Complex<f32>, Complex<f64>], Coo Gcxs Dok Csr<I> Csc<I>;
    Div div DivAssign div_assign quotient, [Numeric], [f16, f32, f64, Complex<f32>, Complex<f64>], Coo Gcxs Dok Csr<I> Csc<I>;
    Rem rem RemAssign rem_assign remainder, [Numeric Real], [f16, f32, f64], Coo Gcxs Dok;
    BitAnd bitand BitAndAssign bitand_assign and, [Bitwise], [bool], Coo Gcxs Dok;
    BitOr bitor BitOrAssign bitor_assign or, [Bitwise], [bool], Coo Gcxs Dok;
    BitXor bitxor BitXorAssign bitxor_assign xor, [Bitwise], [bool], Coo Gcxs Dok;
    Shl shl ShlAssign shl_assign shift_left, [Bitwise Numeric], [], Coo Gcxs Dok;
    Shr shr ShrAssign shr_assign shift_right, [Bitwise Numeric], [], Coo Gcxs Dok;
}

macro_rules! prefix_operator {
    ($trait:ident $method:ident $f:path, $bound:ident, $($format:ident $(<$index:ident>)?)+) => {$(
        impl<T: $bound $(, $index: SparseIndex)?> $trait for &$format<T $(, $index)?> {
            type Output = $format<T $(, $index)?>;

            fn $method(self) -> Self::Output {
                let direct = self.directly(T::default().as_input(), |value, _| $f(value));
                direct.unwrap_or_else(|| self.like(Ok(map_as_stored(self.stored(), &$f))))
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
prefix_operator!(Not not not, Bitwise, Coo Gcxs Dok);
