//! What every sparse format can do.

use std::fmt;

use ndarray::ArrayD;

use super::{
    Coo, Csc, CscView, Csr, CsrView, Dok, Gcxs, Iter, Operand, SparseIndex, Stored, dense,
};
use crate::element::{DType, Element};
use crate::error::{Result, ensure};
use crate::kernel::Alignment;
use crate::kernel::map::Binary;
use crate::shape::{self, Count, Dims, Progression};

/// The private half of [`SparseArray`].
pub(crate) trait Storage<T> {
    /// The entries, in the order in which the format keeps them.
    fn stored(&self) -> Stored<T>;
    /// Some of the entries, including all that `picks` select. A format leaves out what its order
    /// lets it skip.
    fn stored_near(&self, _picks: &[Progression]) -> Stored<T> {
        self.stored()
    }
    /// The stored value at a position inside the shape.
    fn stored_at(&self, index: &[usize]) -> Option<T>;
    fn arrangement(&self) -> Arrangement<'_>;
}

/// How a format orders and indexes its entries.
pub(crate) enum Arrangement<'a> {
    Coordinates,
    /// [`Gcxs`] with these compressed axes.
    Compressed(&'a [usize]),
    /// [`Csr`] (0) or [`Csc`] (1).
    Matrix(usize),
}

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
    fn to_coo(&self) -> Coo<T> {
        self.stored().into_coo()
    }

    /// The same entries converted to another element type; see [`astype`](crate::astype).
    ///
    /// ```
    /// # use tenuis::{prelude::*, ndarray::array};
    /// assert_eq!(Coo::from_dense(&array![300, 0, 256]).astype::<u8>().values(), [44]);
    /// ```
    fn astype<U: Element>(&self) -> Coo<U>
    where
        Self: Sized,
    {
        let Coo { entries, fill } = self.to_coo();
        Coo::computed(entries.cast(), fill.cast_to())
    }

    /// The dense array, in standard layout.
    ///
    /// # Errors
    /// It does not fit in memory.
    fn to_dense(&self) -> Result<ArrayD<T>> {
        dense::scatter(&self.stored())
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

impl<T, S: Storage<T> + ?Sized> Storage<T> for &S {
    fn stored(&self) -> Stored<T> {
        S::stored(self)
    }

    fn stored_near(&self, picks: &[Progression]) -> Stored<T> {
        S::stored_near(self, picks)
    }

    fn stored_at(&self, index: &[usize]) -> Option<T> {
        S::stored_at(self, index)
    }

    fn arrangement(&self) -> Arrangement<'_> {
        S::arrangement(self)
    }
}

fn same_array<T: Element>(a: &impl SparseArray<T>, b: &impl SparseArray<T>) -> bool {
    if a.shape() != b.shape() {
        return false;
    }
    let (a, b) = (a.to_coo(), b.to_coo());
    let alignment = Alignment::new(&a.entries.keys, &b.entries.keys);
    let fills_agree =
        a.fill.matches(b.fill) || shape::size(a.shape()) == Some(alignment.union_len());
    fills_agree
        && Binary::with(T::matches, |op| {
            !alignment.union((a.values(), a.fill), (b.values(), b.fill), op).contains(&false)
        })
}

/// The entries that `Display` shows.
const SHOWN: usize = 8;

fn describe<T: Element>(
    x: &impl SparseArray<T>,
    name: &str,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let (nnz, noun) = (x.nnz(), if x.nnz() == 1 { "entry" } else { "entries" });
    write!(
        f,
        "{name} of {}, shape {:?}, {nnz} {noun}, fill {}",
        T::DTYPE,
        x.shape(),
        x.fill_value()
    )?;
    if let Arrangement::Compressed(axes) = x.arrangement() {
        write!(f, ", compressed axes {axes:?}")?;
    }
    for (position, value) in x.iter().take(SHOWN) {
        write!(f, "\n  {position:?}  ")?;
        fmt::Display::fmt(&value, f)?;
    }
    if nnz > SHOWN {
        write!(f, "\n  and {} more", nnz - SHOWN)?;
    }
    Ok(())
}

macro_rules! standard_traits {
    ($($name:literal $type:ty $(: $index:ident)?),+) => {$(
        impl<T: Element, S: SparseArray<T> $(, $index: SparseIndex)?> PartialEq<S> for $type {
            fn eq(&self, other: &S) -> bool {
                same_array(self, other)
            }
        }

        impl<T: Element $(, $index: SparseIndex)?> fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                describe(self, $name, f)
            }
        }

        impl<T: Element $(, $index: SparseIndex)?> fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }

        impl<T: Element $(, $index: SparseIndex)?> IntoIterator for &$type {
            type Item = (super::Position, T);
            type IntoIter = Iter<T>;

            fn into_iter(self) -> Iter<T> {
                self.iter()
            }
        }
    )+};
}

standard_traits!(
    "Coo" Coo<T>, "Gcxs" Gcxs<T>, "Dok" Dok<T>, "Csr" Csr<T, I>: I, "Csc" Csc<T, I>: I,
    "CsrView" CsrView<'_, T, I>: I, "CscView" CscView<'_, T, I>: I
);
