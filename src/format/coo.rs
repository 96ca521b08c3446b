//! The coordinate format.

use std::borrow::Cow;

use ndarray::{ArrayRef, Dimension};

#[cfg(doc)]
use super::SparseArray;
use super::storage::Outline;
use super::{Arrangement, Storage, Stored, dense};
use crate::element::Element;
use crate::error::Result;
use crate::kernel::keys::pack;
use crate::kernel::runtime::{copy, memory};
use crate::kernel::{Entries, Keys, Numbering};
use crate::shape::{self, IndexInt, Pick};

/// A sparse tensor as a sorted list of positions and values: the format that functions return.
///
/// Each position is packed into as few 64-bit words as its coordinates need, so an entry of a
/// typical `f64` tensor takes 16 bytes, and the product of the axis lengths has no limit. A `Coo`
/// is immutable and its buffers are shared: cloning is cheap. Its accessors are those of
/// [`SparseArray`].
///
/// ```
/// # use tenuis::prelude::*;
/// let x = Coo::from_coords(&[2, 3, 4], &[[1, 0], [2, 1], [3, 2]], &[3.0, 1.0])?;
/// assert_eq!(
///     x.to_string(),
///     "Coo of float64, shape [2, 3, 4], 2 entries, fill 0\n  [0, 1, 2]  1\n  [1, 2, 3]  3"
/// );
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone)]
pub struct Coo<T> {
    /// Always canonical.
    pub(crate) entries: Entries<T>,
    pub(crate) fill: T,
}

impl<T: Element> Coo<T> {
    pub(crate) fn from_entries(entries: Entries<T>, fill: T) -> Self {
        debug_assert!(entries.keys.is_canonical());
        Self { entries, fill }
    }

    /// A computed result, which does not store its fill value.
    pub(crate) fn computed(entries: Entries<T>, fill: T) -> Self {
        Self::from_entries(entries.without(fill), fill)
    }

    /// The tensor behind as many axes of length 1 as bring it to `rank`.
    pub(crate) fn with_rank(mut self, rank: usize) -> Self {
        let keys = &mut self.entries.keys;
        if keys.shape().len() < rank {
            *keys = keys.relabel(&shape::pad_to_rank(keys.shape(), rank));
        }
        self
    }

    /// A tensor of zeros, with no entries.
    ///
    /// # Errors
    /// There are more than 256 axes, or one is longer than `isize::MAX`.
    pub fn new(shape: &[usize]) -> Result<Self> {
        shape::check_shape(shape)?;
        Ok(Self::from_entries(Entries::empty(shape), T::default()))
    }

    /// A tensor from a slice of coordinates for each axis and a slice of values, with a zero fill.
    ///
    /// The entries may come in any order. Those at one position are summed, and zeros are kept.
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// let (rows, columns) = (vec![1, 0, 1], vec![2, 0, 2]);
    /// let x = Coo::from_coords(&[2, 3], &[rows, columns], &[10, 5, 1])?;
    /// assert_eq!(x.to_dense()?, array![[5, 0, 0], [0, 0, 11]].into_dyn());
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    ///
    /// # Errors
    /// The slices differ in length or are not one for each axis, a coordinate is outside its
    /// axis, or the shape is one that [`new`](Self::new) refuses.
    pub fn from_coords(
        shape: &[usize],
        coords: &[impl AsRef<[usize]>],
        values: &[T],
    ) -> Result<Self> {
        memory::checked(|| {
            shape::check_shape(shape)?;
            let coords: Vec<&[usize]> = coords.iter().map(AsRef::as_ref).collect();
            let keys = pack::pack(shape, &coords, values.len())?;
            Ok(Self::from_entries(Entries::canonical_from(keys, values), T::default()))
        })
    }

    /// A tensor from `(position, value)` pairs, with a zero fill; see [`from_coords`](Self::from_coords).
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// let x = Coo::from_pairs(&[2, 3], [([1, 2], 10), ([0, 0], 5), ([1, 2], 1)])?;
    /// assert_eq!(x.to_dense()?, array![[5, 0, 0], [0, 0, 11]].into_dyn());
    /// assert_eq!(Coo::from_pairs(x.shape(), &x)?, x);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    ///
    /// # Errors
    /// A position is not one of the shape, or the shape is one that [`new`](Self::new) refuses.
    pub fn from_pairs<P: AsRef<[usize]>>(
        shape: &[usize],
        pairs: impl IntoIterator<Item = (P, T)>,
    ) -> Result<Self> {
        shape::check_shape(shape)?;
        let (mut coords, mut values) = (vec![Vec::new(); shape.len()], Vec::new());
        for (position, value) in pairs {
            let position = position.as_ref();
            shape::check_index(position, shape)
                .map_err(|error| error.within(format_args!("pair {}", values.len())))?;
            coords.iter_mut().zip(position).for_each(|(axis, &coordinate)| axis.push(coordinate));
            values.push(value);
        }
        Self::from_coords(shape, &coords, &values)
    }

    /// The non-zero items of a dense array of any layout.
    #[doc(alias("from_numpy", "asarray"))]
    pub fn from_dense<D: Dimension>(array: &ArrayRef<T, D>) -> Self {
        Self::from_dense_with_fill(array, T::default())
    }

    /// The items of a dense array that are not `fill`. NaN matches a NaN fill.
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// let x = Coo::from_dense_with_fill(&array![f64::NAN, 0.0, 2.0], f64::NAN);
    /// assert_eq!(x.values(), [0.0, 2.0]);
    /// ```
    pub fn from_dense_with_fill<D: Dimension>(array: &ArrayRef<T, D>, fill: T) -> Self {
        let entries = dense::entries(&array.view().into_dyn(), move |item| !item.matches(fill));
        Self::from_entries(entries, fill)
    }

    /// The same entries with another value at every position that is not stored.
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// let x = Coo::from_dense(&array![0, 7, 0]).with_fill_value(-1);
    /// assert_eq!(x.to_dense()?, array![-1, 7, -1].into_dyn());
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    #[must_use]
    pub fn with_fill_value(&self, fill: T) -> Self {
        Self { entries: self.entries.clone(), fill }
    }

    /// The stored values, in row-major order.
    #[doc(alias = "data")]
    pub fn values(&self) -> &[T] {
        &self.entries.values
    }

    /// The stored values, to change in place. They are copied first if another tensor shares them.
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// let x = Coo::from_dense(&array![1, 0, 2]);
    /// let mut y = x.clone();
    /// y.values_mut()[0] = 7;
    /// assert_eq!((x.values(), y.values()), (&[1, 2][..], &[7, 2][..]));
    /// ```
    pub fn values_mut(&mut self) -> &mut [T] {
        copy::unshared(&mut self.entries.values)
    }

    /// Each entry's coordinate on `axis`, in the order of [`values`](Self::values).
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// let x = Coo::from_dense(&array![[0, 0, 5], [6, 0, 0]]);
    /// assert_eq!((x.coords(0)?, x.coords(-1)?), (vec![0, 1], vec![2, 0]));
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    ///
    /// # Errors
    /// The axis is out of range.
    pub fn coords(&self, axis: impl IndexInt) -> Result<Vec<usize>> {
        self.entries.keys.coords(axis)
    }
}

impl Keys {
    /// Each key's coordinate on `axis`.
    pub(super) fn coords(&self, axis: impl IndexInt) -> Result<Vec<usize>> {
        let axis = [shape::resolve_axis(axis, self.shape().len())?];
        memory::checked(|| Ok(Numbering::flat(self, &axis).map(|coordinate| coordinate as usize)))
    }
}

impl<T: Element> Storage<T> for Coo<T> {
    fn stored(&self) -> Stored<T> {
        Stored {
            entries: self.entries.clone(),
            fill: self.fill,
            places: (0..self.entries.shape().len()).collect(),
        }
    }

    fn outline(&self) -> Outline<T> {
        Outline { shape: self.entries.shape().into(), len: self.entries.len(), fill: self.fill }
    }

    fn select(&self, picks: &[Pick]) -> Stored<T> {
        self.stored().select(picks)
    }

    fn bare_values(&self) -> Cow<'_, [T]> {
        self.values().into()
    }

    fn look_up(&self, positions: &Keys) -> Vec<T> {
        self.stored().look_up(positions)
    }

    fn stored_at(&self, index: &[usize]) -> Option<T> {
        self.entries.keys.find(index).map(|i| self.values()[i])
    }

    fn arrangement(&self) -> Arrangement {
        Arrangement::Coordinates
    }
}

impl<T: Element> Stored<T> {
    pub(crate) fn into_coo(self) -> Coo<T> {
        let Self { entries, fill, .. } = self.in_order();
        Coo::from_entries(entries, fill)
    }
}
