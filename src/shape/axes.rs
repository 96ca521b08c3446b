//! Axes as callers write them.

use std::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo};

use smallvec::SmallVec;

use super::Dims;
use crate::error::{Result, ensure};

/// The private half of [`IndexInt`].
pub(crate) trait Widen {
    fn to_wide_integer(self) -> i128;
}

/// An integer type in which axes and lengths can be written: `i32` (the type of a bare literal),
/// `i64`, `isize`, `u32`, `u64` or `usize`. The trait is sealed.
pub trait IndexInt: Widen + Copy {}

macro_rules! integers {
    ($($type:ty),+) => {$(
        impl IndexInt for $type {}

        impl Widen for $type {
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

/// A choice of axes: one integer, an array, slice or vector of them, or a range such as `..`, `1..`
/// or `0..-1`. Negative numbers count from the end.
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
/// assert_eq!(sum(&x, ..-1)?.shape(), [4]);
/// assert_eq!(sum(&x, ..)?.ndim(), 0);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axes {
    choice: Choice,
    keepdims: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Choice {
    List(SmallVec<[i128; 3]>),
    /// From one place up to another or to the end. How many that makes depends on the rank.
    Between(i128, Option<i128>),
    All,
}

impl Axes {
    /// Makes a reduction keep these axes, with length 1, so that its result broadcasts against
    /// its input. Any other function refuses it.
    #[must_use]
    pub fn keepdims(self) -> Self {
        Self { keepdims: true, ..self }
    }

    pub(crate) fn keeps_dims(&self) -> bool {
        self.keepdims
    }

    /// Whether this is `..`.
    pub(crate) fn is_all(&self) -> bool {
        self.choice == Choice::All
    }

    /// The number of axes meant, unless that depends on the rank.
    pub(crate) fn count(&self) -> Option<usize> {
        match &self.choice {
            Choice::List(list) => Some(list.len()),
            Choice::Between(..) | Choice::All => None,
        }
    }

    fn of(axes: impl IntoIterator<Item = i128>) -> Self {
        Self { choice: Choice::List(axes.into_iter().collect()), keepdims: false }
    }

    fn between(start: i128, end: Option<i128>) -> Self {
        match end {
            // One more than any tensor has is enough to make `resolve` fail.
            Some(end) if start < end && (start >= 0 || end <= 0) => {
                Self::of((start..end).take(super::MAX_RANK + 1))
            }
            _ => Self { choice: Choice::Between(start, end), keepdims: false },
        }
    }

    /// The distinct axes of a tensor of this rank that are meant, in the order given.
    pub(crate) fn resolve(&self, rank: usize) -> Result<Dims> {
        ensure!(!self.keepdims, Axis, "keepdims is only for reductions");
        self.resolve_reduced(rank)
    }

    /// As [`resolve`](Self::resolve), for a reduction.
    pub(crate) fn resolve_reduced(&self, rank: usize) -> Result<Dims> {
        let place = |given: i128| if given < 0 { given + rank as i128 } else { given };
        let list = match self.choice {
            Choice::List(ref list) => list,
            Choice::All => return Ok((0..rank).collect()),
            Choice::Between(start, end) => {
                let (first, last) = (place(start), end.map_or(rank as i128, place));
                ensure!(
                    [0, first, last, rank as i128].is_sorted(),
                    Axis,
                    "the axes from {start} up to {} are not a range within a tensor of rank {rank}",
                    end.map_or("the end".into(), |end| end.to_string())
                );
                return Ok((first as usize..last as usize).collect());
            }
        };
        let mut axes = Dims::new();
        for &given in list {
            let axis = place(given);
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
pub(crate) fn resolve_axis(axis: impl IndexInt, rank: usize) -> Result<usize> {
    Ok(Axes::from([axis]).resolve(rank)?[0])
}

/// The position that `index` means on an axis of this length; a negative one counts from the end.
pub(crate) fn resolve_index(index: impl IndexInt, length: usize) -> Result<usize> {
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
        Self { choice: Choice::All, keepdims: false }
    }
}

impl From<ndarray::Axis> for Axes {
    fn from(axis: ndarray::Axis) -> Self {
        axis.index().into()
    }
}

/// Implements `From` for each `[generics] type: |x| axes`.
macro_rules! conversions {
    ($([$($generics:tt)*] $type:ty: |$x:ident| $axes:expr;)+) => {$(
        impl<I: IndexInt, $($generics)*> From<$type> for Axes {
            fn from($x: $type) -> Self {
                $axes
            }
        }
    )+};
}

conversions! {
    [] Range<I>: |x| Self::between(x.start.to_wide_integer(), Some(x.end.to_wide_integer()));
    [] RangeFrom<I>: |x| Self::between(x.start.to_wide_integer(), None);
    [] RangeTo<I>: |x| Self::between(0, Some(x.end.to_wide_integer()));
    [] RangeInclusive<I>: |x| {
        let end = x.end().to_wide_integer() + 1;
        let start = x.start().to_wide_integer();
        Self::between(start, Some(end).filter(|&end| end != 0 || start < 0))
    };
    [] &[I]: |x| Self::of(x.iter().map(|axis| axis.to_wide_integer()));
    [const N: usize] [I; N]: |x| x[..].into();
    [const N: usize] &[I; N]: |x| x[..].into();
    [] Vec<I>: |x| x[..].into();
    [] &Vec<I>: |x| x[..].into();
}
