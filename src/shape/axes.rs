//! Axes as callers write them.

use std::ops::{Range, RangeFull};

use smallvec::SmallVec;

use super::Dims;
use crate::error::{Result, ensure};

mod sealed {
    pub trait Sealed: Copy {
        fn to_wide_integer(self) -> i128;
    }
}

/// An integer type in which axes and lengths can be written: `i32` (the type of a bare literal),
/// `i64`, `isize`, `u32`, `u64` or `usize`. The trait is sealed.
pub trait Integer: sealed::Sealed {}

macro_rules! integers {
    ($($type:ty),+) => {$(
        impl Integer for $type {}

        impl sealed::Sealed for $type {
            fn to_wide_integer(self) -> i128 {
                self as i128
            }
        }

        impl From<$type> for Axes {
            fn from(axis: $type) -> Self {
                [axis].into()
            }
        }
    )+};
}

integers!(i32, i64, isize, u32, u64, usize);

/// A choice of axes: `..` for all, one integer, or an array, slice, vector or range of them.
/// Negative axes count from the end.
///
/// Functions take `impl Into<Axes>`, so the type is named only to ask for
/// [`keepdims`](Self::keepdims).
///
/// ```
/// # use tenuis::{prelude::*, sum};
/// let x = Coo::<f64>::new(&[2, 3, 4])?;
/// assert_eq!(sum(&x, -1)?.shape(), [2, 3]);
/// assert_eq!(sum(&x, [0, 2])?.shape(), [3]);
/// assert_eq!(sum(&x, Axes::from([0, 2]).keepdims())?.shape(), [1, 3, 1]);
/// assert_eq!(sum(&x, ..)?.ndim(), 0);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axes {
    /// `None` stands for all axes.
    list: Option<SmallVec<[i128; 3]>>,
    keepdims: bool,
}

impl Axes {
    /// Makes a reduction keep these axes, with length 1, so that its result broadcasts against
    /// its input. It means nothing to other functions.
    #[must_use]
    pub fn keepdims(self) -> Self {
        Self { keepdims: true, ..self }
    }

    pub(crate) fn keeps_dims(&self) -> bool {
        self.keepdims
    }

    /// Whether this is `..`.
    pub(crate) fn is_all(&self) -> bool {
        self.list.is_none()
    }

    /// The number of axes meant in a tensor of this rank.
    pub(crate) fn count(&self, rank: usize) -> usize {
        self.list.as_ref().map_or(rank, SmallVec::len)
    }

    fn of<I: Integer>(axes: impl IntoIterator<Item = I>) -> Self {
        Self { list: Some(axes.into_iter().map(I::to_wide_integer).collect()), keepdims: false }
    }

    /// The distinct axes of a tensor of this rank that are meant, in the order given.
    pub(crate) fn resolve(&self, rank: usize) -> Result<Dims> {
        let Some(list) = &self.list else { return Ok((0..rank).collect()) };
        let mut axes = Dims::new();
        for &given in list {
            let axis = if given < 0 { given + rank as i128 } else { given };
            ensure!(
                (0..rank as i128).contains(&axis),
                Axis,
                "axis {given} is out of range for a tensor of rank {rank}"
            );
            ensure!(!axes.contains(&(axis as usize)), Axis, "axis {axis} is repeated in {list:?}");
            axes.push(axis as usize);
        }
        Ok(axes)
    }
}

/// The axis of a tensor of this rank that `axis` means.
pub(crate) fn resolve_axis(axis: impl Integer, rank: usize) -> Result<usize> {
    Ok(Axes::from([axis]).resolve(rank)?[0])
}

/// The position that `index` means on an axis of this length; a negative one counts from the end.
pub(crate) fn resolve_index(index: impl Integer, length: usize) -> Result<usize> {
    let (given, length) = (index.to_wide_integer(), length as i128);
    ensure!(
        (-length..length).contains(&given),
        OutOfBounds,
        "index {given} is outside an axis of length {length}"
    );
    Ok(if given < 0 { given + length } else { given } as usize)
}

impl From<RangeFull> for Axes {
    fn from(_: RangeFull) -> Self {
        Self { list: None, keepdims: false }
    }
}

impl<I: Integer> From<Range<I>> for Axes
where
    Range<I>: Iterator<Item = I>,
{
    fn from(axes: Range<I>) -> Self {
        // One more than any tensor has is enough to make `resolve` fail.
        Self::of(axes.take(super::MAX_RANK + 1))
    }
}

impl<I: Integer> From<&[I]> for Axes {
    fn from(axes: &[I]) -> Self {
        Self::of(axes.iter().copied())
    }
}

impl<I: Integer, const N: usize> From<[I; N]> for Axes {
    fn from(axes: [I; N]) -> Self {
        Self::of(axes)
    }
}

impl<I: Integer, const N: usize> From<&[I; N]> for Axes {
    fn from(axes: &[I; N]) -> Self {
        Self::of(*axes)
    }
}

impl<I: Integer> From<Vec<I>> for Axes {
    fn from(axes: Vec<I>) -> Self {
        Self::of(axes)
    }
}

impl<I: Integer> From<&Vec<I>> for Axes {
    fn from(axes: &Vec<I>) -> Self {
        axes.as_slice().into()
    }
}
