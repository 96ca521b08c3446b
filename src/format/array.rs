//! What every sparse format can do.

use std::fmt;

use ndarray::ArrayD;

use super::{Coo, Iter, Operand, Storage, dense};
#[cfg(doc)]
use super::{Csc, Csr, Dok, Gcxs};
use crate::element::{DType, Element};
use crate::error::{Result, ensure};
use crate::kernel::runtime::memory;
use crate::shape::{self, Count, Dims};

/// A sparse tensor in any format: [`Coo`], [`Gcxs`], [`Dok`], [`Csr`], [`Csc`] or a view of
/// those two.
///
/// It stands for the dense array in which every position that is not stored holds the fill
/// value. `==` compares those arrays, across formats, and takes NaN as equal to NaN. `Display`
/// gives a summary and the first entries. The trait is sealed.
///
/// ```
/// # use tenuis::prelude::*;
/// let x = Coo::from_coords(&[2, 3], &[[0, 1], [2, 0]], &[1.5, 4.0])?;
/// assert_eq!((x.shape(), x.nnz()), (&[2, 3][..], 2));
/// assert_eq!(x.get(&[1, 0])?, 4.0);
/// assert_eq!(x.get(&[1, 1])?, 0.0);
/// assert_eq!(x, Gcxs::from_coo(&x, 1)?);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a sparse tensor with a known element type",
    note = "convert an `AnyCoo` with `astype`, and a dense array with `Coo::from_dense`"
)]
pub trait SparseArray<T: Element>:
    Storage<T> + Operand<T> + fmt::Debug + fmt::Display + Send + Sync
{
    /// The length of each axis.
    fn shape(&self) -> &[usize];

    /// The number of stored entries, including any that equal the fill value.
    fn nnz(&self) -> usize;

    /// The value of every position that is not stored.
    fn fill_value(&self) -> T;

    /// The bytes that the entries and their index take.
    fn nbytes(&self) -> usize;

    /// The number of axes.
    fn ndim(&self) -> usize {
        self.shape().len()
    }

    /// The run-time name of the element type.
    fn dtype(&self) -> DType {
        T::DTYPE
    }

    /// The share of the positions that is stored, or zero if there are no positions.
    fn density(&self) -> f64 {
        self.nnz() as f64 / Count::of(self.shape()).approximate().max(1.0)
    }

    /// The value at `index`, stored or not.
    ///
    /// # Errors
    /// `index` is not a position of the shape.
    fn get(&self, index: &[usize]) -> Result<T> {
        shape::check_index(index, self.shape())?;
        Ok(self.stored_at(index).unwrap_or(self.fill_value()))
    }

    /// The one value of a tensor that has one position, such as a sum over all axes.
    ///
    /// # Errors
    /// The tensor has more positions, or none.
    fn item(&self) -> Result<T> {
        let shape = self.shape();
        ensure!(
            shape::size(shape) == Some(1),
            Shape,
            "item needs a tensor with one position, not one of shape {shape:?}"
        );
        self.get(&Dims::from_elem(0, shape.len()))
    }

    /// The stored entries in row-major order, as `(position, value)`.
    fn iter(&self) -> Iter<T> {
        Iter::new(self.to_coo().entries)
    }

    /// The same entries as a [`Coo`]. For a `Coo` this is a cheap clone.
    #[doc(alias("tocoo", "as_coo"))]
    fn to_coo(&self) -> Coo<T> {
        self.stored().into_coo()
    }

    /// The tensor converted to another element type, without the entries that equal the fill value; see
    /// [`astype`](crate::astype).
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// assert_eq!(Coo::from_dense(&array![300, 0, 256]).astype::<u8>().values(), [44]);
    /// ```
    fn astype<U: Element>(&self) -> Coo<U>
    where
        Self: Sized,
    {
        let Coo { entries, fill } = self.astype_stored();
        Coo::computed(entries, fill)
    }

    /// As [`astype`](Self::astype), but a value that is or becomes the fill value stays stored. Completion
    /// needs that, since it takes a stored zero for an observation.
    ///
    /// ```
    /// # use tenuis::prelude::*;
    /// let liked = Coo::from_pairs(&[3], [([0], true), ([2], false)])?;
    /// assert_eq!(liked.astype_stored::<f64>().values(), [1.0, 0.0]);
    /// assert_eq!(liked.astype::<f64>().values(), [1.0]);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    fn astype_stored<U: Element>(&self) -> Coo<U>
    where
        Self: Sized,
    {
        let Coo { entries, fill } = self.to_coo();
        Coo::from_entries(entries.cast(), fill.cast_to())
    }

    /// The dense array, in standard layout.
    ///
    /// # Errors
    /// It does not fit in memory.
    #[doc(alias("todense", "toarray", "asnumpy"))]
    fn to_dense(&self) -> Result<ArrayD<T>> {
        memory::checked(|| dense::scatter(&self.stored()))
    }
}

impl<'a, T: Element, S: SparseArray<T> + ?Sized> SparseArray<T> for &'a S
where
    &'a S: Operand<T>,
{
    fn shape(&self) -> &[usize] {
        S::shape(self)
    }

    fn nnz(&self) -> usize {
        S::nnz(self)
    }

    fn fill_value(&self) -> T {
        S::fill_value(self)
    }

    fn nbytes(&self) -> usize {
        S::nbytes(self)
    }
}

impl<T: Element> SparseArray<T> for Coo<T> {
    fn shape(&self) -> &[usize] {
        self.entries.shape()
    }

    fn nnz(&self) -> usize {
        self.entries.len()
    }

    fn fill_value(&self) -> T {
        self.fill
    }

    fn nbytes(&self) -> usize {
        self.nnz() * (self.entries.keys.words().len() * size_of::<u64>() + size_of::<T>())
    }
}
