//! The ELLPACK format.

use ndarray::{ArrayRef2, ArrayView2};

use super::tiled::tiled_as_array;
use super::{Arrangement, Coo, Csc, Csr, Lines, SparseArray, SparseIndex, Stored};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::kernel::Item;
use crate::kernel::product::tiles::{Spans, Tiles};
use crate::kernel::runtime::{memory, parallel};
use crate::shape;

/// The most slots for each entry and row that a conversion makes, once there are more than [`FEW`].
const MOST_SLOTS: usize = 8;
const FEW: usize = 1 << 16;

/// A matrix with the same number of slots for each row, which suits stencils.
///
/// A row's entries take its first slots. The others are never read, so they are not entries. Where most
/// rows have the columns of the row before, each plus one, a product by a vector skips their indices.
///
/// ```
/// # use tenuis::{prelude::*, Ell, ndarray::array};
/// let m = Csr::<i32>::from_dense(&array![[2, -1, 0], [-1, 2, -1], [0, -1, 2]])?;
/// let e = Ell::from_csr(&m)?;
/// assert_eq!((e.width(), e.nnz(), e.efficiency()), (3, 7, 7.0 / 9.0));
/// assert_eq!(e.dot(&array![1, 2, 4])?, array![0, -1, 6]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone)]
pub struct Ell<T, I = usize> {
    shape: [usize; 2],
    nnz: usize,
    pub(crate) tiles: Tiles<T, I>,
}

impl<T: Element, I: SparseIndex> Ell<T, I> {
    /// A matrix from the number of entries of each row, and a row of slots for their columns and values.
    ///
    /// # Errors
    /// The three do not have an item or a row for each row, a length is above the width, or the columns
    /// of a row are out of range or do not strictly rise.
    pub fn from_parts(
        shape: [usize; 2],
        lengths: Vec<I>,
        indices: &ArrayRef2<I>,
        values: &ArrayRef2<T>,
    ) -> Result<Self> {
        shape::check_shape(&shape)?;
        let (rows, width) = values.dim();
        ensure!(
            indices.dim() == (rows, width) && [rows, lengths.len()] == [shape[0]; 2],
            Structure,
            "{} rows need as many lengths, and indices and values of one shape, not {}, {:?} and {:?}",
            shape[0],
            lengths.len(),
            indices.shape(),
            values.shape()
        );
        super::dense::checked_size::<(I, T)>(values.shape())?;
        let (indices, values): (Vec<I>, _) =
            (indices.iter().copied().collect(), values.iter().copied().collect());
        for (row, length) in lengths.iter().enumerate() {
            ensure!(
                length.as_usize() <= width,
                Structure,
                "row {row} has {length} entries in {width} slots"
            );
            let columns = &indices[row * width..][..length.as_usize()];
            ensure!(
                columns.is_sorted_by(|a, b| a < b),
                Structure,
                "the columns of row {row} do not strictly rise"
            );
            if let Some(last) = columns.last() {
                shape::check_index(&[row, last.as_usize()], &shape)?;
            }
        }
        memory::checked(|| Ok(Self::of(shape, width, lengths, indices, values)))
    }

    fn of(
        shape: [usize; 2],
        width: usize,
        lengths: Vec<I>,
        indices: Vec<I>,
        values: Vec<T>,
    ) -> Self {
        let nnz =
            lengths.iter().fold(0, |sum: usize, length| sum.saturating_add(length.as_usize()));
        let spans = Spans::Slots { width, lengths };
        Self { shape, nnz, tiles: Tiles::new([shape, [1, 1]], spans, indices, values) }
    }

    /// The entries of a `Csr`, with as many slots as its longest row needs.
    ///
    /// # Errors
    /// A few long rows would leave nearly all slots empty, or those do not fit in memory.
    pub fn from_csr(x: &Csr<T, I>) -> Result<Self> {
        fn padded<V: Item, T: Element, I: SparseIndex>(
            rows: Lines<'_, T, I>,
            items: &[V],
            width: usize,
        ) -> Vec<V> {
            let (mut slots, width) = (memory::zeroed(rows.lines() * width), width.max(1));
            parallel::for_chunks(
                &mut slots,
                parallel::PIECE.next_multiple_of(width),
                &|start, slots| {
                    for (row, slots) in (start / width..).zip(slots.chunks_mut(width)) {
                        slots[..rows.line(row).len()].copy_from_slice(&items[rows.line(row)]);
                    }
                },
            );
            slots
        }
        let (rows, count) = (x.lines(), x.nrows());
        let (width, longest) =
            (0..count).map(|row| (rows.line(row).len(), row)).max().unwrap_or_default();
        let slots = count.saturating_mul(width);
        ensure!(
            slots <= FEW.max(MOST_SLOTS * (x.nnz() + count)),
            TooLarge,
            "row {longest} has {width} entries, so an Ell would have {slots} slots for {} entries; keep \
             the matrix as a Csr, or its long rows in a Csr of their own",
            x.nnz()
        );
        memory::checked(|| {
            let lengths = (0..count).map(|row| I::from_position(rows.line(row).len())).collect();
            let (indices, values) =
                (padded(rows, rows.indices, width), padded(rows, rows.values, width));
            Ok(Self::of([count, x.ncols()], width, lengths, indices, values))
        })
    }

    /// The entries of a `Csc`.
    ///
    /// # Errors
    /// As for [`from_coo`](Self::from_coo).
    pub fn from_csc(x: &Csc<T, I>) -> Result<Self> {
        Self::from_coo(x)
    }

    /// The entries of a matrix of any format.
    ///
    /// # Errors
    /// As for [`from_csr`](Self::from_csr) and [`Csr::from_coo`].
    pub fn from_coo(x: &impl SparseArray<T>) -> Result<Self> {
        Self::from_csr(&Csr::from_coo(x)?)
    }

    /// The items of a dense matrix that are not zero.
    ///
    /// # Errors
    /// As for [`from_coo`](Self::from_coo).
    pub fn from_dense(array: &ArrayRef2<T>) -> Result<Self> {
        Self::from_coo(&Coo::from_dense(array))
    }

    /// The same matrix by compressed rows.
    ///
    /// # Errors
    /// It does not fit in memory or in `I`.
    pub fn to_csr(&self) -> Result<Csr<T, I>> {
        Csr::from_coo(self)
    }

    /// The same matrix by compressed columns.
    ///
    /// # Errors
    /// It does not fit in memory or in `I`.
    pub fn to_csc(&self) -> Result<Csc<T, I>> {
        Csc::from_coo(self)
    }

    /// The transpose, which takes a sort.
    ///
    /// # Errors
    /// As for [`from_csr`](Self::from_csr), of the columns.
    pub fn transpose(&self) -> Result<Self> {
        Self::from_csr(&Csr::from_compressed(self.to_csc()?.matrix))
    }

    /// The slots of each row.
    pub fn width(&self) -> usize {
        self.slots().0
    }

    /// The share of the slots that hold an entry. It is one if there are none.
    pub fn efficiency(&self) -> f64 {
        match self.tiles.values.len() {
            0 => 1.0,
            slots => self.nnz as f64 / slots as f64,
        }
    }

    /// The number of entries of each row.
    pub fn lengths(&self) -> &[I] {
        self.slots().1
    }

    /// The column in each slot.
    pub fn indices(&self) -> ArrayView2<'_, I> {
        self.in_rows(&self.tiles.indices)
    }

    /// The value in each slot.
    pub fn values(&self) -> ArrayView2<'_, T> {
        self.in_rows(&self.tiles.values)
    }

    fn in_rows<'a, V>(&self, slots: &'a [V]) -> ArrayView2<'a, V> {
        ArrayView2::from_shape((self.shape[0], self.width()), slots).expect("that is their shape")
    }

    fn slots(&self) -> (usize, &[I]) {
        match &self.tiles.spans {
            Spans::Slots { width, lengths } => (*width, lengths),
            Spans::Pointers(_) => unreachable!("an Ell is made with slots"),
        }
    }
}

tiled_as_array!(
    Ell, 0,
    |x| nnz: x.nnz,
    values: (0..x.shape[0]).flat_map(|row| &x.tiles.values[x.tiles.span(row)]).copied().collect(),
    |_| Arrangement::Matrix(0)
);
