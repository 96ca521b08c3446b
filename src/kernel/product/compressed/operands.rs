//! The three operands of `y = alpha A x + beta y`.

use std::array;
use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2};

use crate::element::{Element, Scalar, math};
use crate::kernel::runtime::simd::{prefetch, prefetch_items};
use crate::kernel::runtime::strip::{each, strip_at};

/// An index type that kernels can read.
pub(crate) trait Index: Copy + Sync {
    fn get(self) -> usize;
}

/// `alpha A` and `beta`.
#[derive(Clone, Copy)]
pub(crate) struct ScaledMatrix<'a, T, I> {
    /// Its first item stands for the start of `indices`.
    pub(crate) indptr: &'a [I],
    pub(crate) indices: &'a [I],
    pub(crate) values: &'a [T],
    /// Whether the lines are the rows of `A`.
    pub(crate) by_rows: bool,
    pub(crate) conjugate: bool,
    pub(crate) alpha: T,
    pub(crate) beta: T,
}

/// The matrix `x`, read a strip at a time.
pub(super) trait DenseRows<T>: Copy + Sync {
    fn read<const L: usize>(self, row: usize, column: usize) -> [T; L];
    fn prefetch(self, _row: usize) {}

    /// The items, if they are one contiguous column.
    fn as_vector(&self) -> Option<&[T]> {
        None
    }
}

/// Row-major items, and their width.
impl<T: Element> DenseRows<T> for (&[T], usize) {
    #[inline(always)]
    fn read<const L: usize>(self, row: usize, column: usize) -> [T; L] {
        *strip_at(self.0, row * self.1 + column)
    }

    #[inline(always)]
    fn prefetch(self, row: usize) {
        prefetch_items(self.0, row * self.1, self.1);
    }
}

/// A vector.
impl<T: Element> DenseRows<T> for &[T] {
    #[inline(always)]
    fn read<const L: usize>(self, row: usize, _: usize) -> [T; L] {
        [self[row]; L]
    }

    #[inline(always)]
    fn prefetch(self, row: usize) {
        prefetch(self.as_ptr().wrapping_add(row), 0);
    }

    fn as_vector(&self) -> Option<&[T]> {
        Some(self)
    }
}

impl<T: Element> DenseRows<T> for &ArrayView2<'_, T> {
    #[inline(always)]
    fn read<const L: usize>(self, row: usize, column: usize) -> [T; L] {
        array::from_fn(|l| self[[row, column + l]])
    }
}

/// Some rows of `y`, changed a strip at a time.
pub(super) trait ResultRows<T> {
    /// Replaces each item of a strip, but for the first `covered`, by `new` of its place and itself.
    fn update<const L: usize>(
        &mut self,
        at: [usize; 2],
        covered: usize,
        new: impl Fn(usize, T) -> T,
    );
}

/// Row-major items, and their width.
impl<T: Element> ResultRows<T> for (&mut [T], usize) {
    #[inline(always)]
    fn update<const L: usize>(
        &mut self,
        [row, column]: [usize; 2],
        covered: usize,
        new: impl Fn(usize, T) -> T,
    ) {
        let out = &mut self.0[row * self.1 + column..][..L];
        let mut items: [T; L] = *strip_at(out, 0);
        each(&mut items, |l, old| if l < covered { old } else { new(l, old) });
        out.copy_from_slice(&items);
    }
}

impl<T: Element> ResultRows<T> for ArrayViewMut2<'_, T> {
    #[inline(always)]
    fn update<const L: usize>(
        &mut self,
        [row, column]: [usize; 2],
        covered: usize,
        new: impl Fn(usize, T) -> T,
    ) {
        for l in covered..L {
            self[[row, column + l]] = new(l, self[[row, column + l]]);
        }
    }
}

impl<T: Element, I: Index> ScaledMatrix<'_, T, I> {
    #[inline(always)]
    pub(super) fn start(&self, line: usize) -> usize {
        self.indptr[line].get() - self.indptr[0].get()
    }

    #[inline(always)]
    pub(super) fn line(&self, line: usize) -> Range<usize> {
        self.start(line)..self.start(line + 1)
    }

    #[inline(always)]
    pub(super) fn weight(&self, value: T) -> T::Wide {
        if self.conjugate { math::conjugate(value) } else { value }.widened()
    }

    /// `beta` times `old`, which a `beta` of zero does not look at.
    #[inline(always)]
    pub(super) fn kept(&self, old: T) -> T::Wide {
        if self.beta.is_nil() { Default::default() } else { scaled(self.beta, old.widened()) }
    }
}

/// A factor of 1 changes nothing, not even a complex infinity.
#[inline(always)]
pub(super) fn scaled<T: Element>(factor: T, value: T::Wide) -> T::Wide {
    if T::DTYPE.is_complex() && factor == T::one() { value } else { factor.widened().times(value) }
}
