//! The generalised compressed format of pydata/sparse.

use ndarray::{ArrayRef, Dimension};

use super::compressed::flat_length;
use super::{Arrangement, Compressed, Coo, SparseArray, Storage, Stored};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::kernel::Entries;
use crate::shape::{self, Axes, Dims, Progression};

const NAMES: [&str; 2] = ["compressed axes", "uncompressed axes"];

/// A sparse tensor stored as a CSR matrix, in the layout of pydata/sparse's `GCXS`.
///
/// The compressed axes, in ascending order and flattened row-major, number the rows that
/// `indptr` points to. The other axes, flattened likewise, give `indices`. Each group must have
/// at most `isize::MAX` positions; [`Coo`] has no such limit.
///
/// ```
/// # use tenuis::{prelude::*, ndarray::array};
/// let x = Coo::from_dense(&array![[[0, 1], [0, 0]], [[2, 0], [0, 3]]]);
/// let g = Gcxs::from_coo(&x, [2])?;
/// assert_eq!((g.indptr(), g.indices(), g.values()), (&[0, 1, 3][..], &[2, 0, 3][..], &[2, 1, 3][..]));
/// assert_eq!(g.change_compressed_axes([0, 1])?.indptr(), [0, 1, 1, 2, 3]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone)]
pub struct Gcxs<T> {
    shape: Dims,
    /// The compressed axes and then the others, each in ascending order.
    order: Dims,
    compressed: usize,
    matrix: Compressed<T, usize>,
    fill: T,
}

impl<T: Element> Gcxs<T> {
    /// A tensor in any format, with its shortest axis compressed; below rank 2, with none.
    ///
    /// # Errors
    /// As for [`from_coo`](Self::from_coo).
    pub fn compress(x: &impl SparseArray<T>) -> Result<Self> {
        let shortest = (0..x.ndim()).min_by_key(|&axis| x.shape()[axis]).filter(|_| x.ndim() > 1);
        Self::from_coo(x, shortest.as_slice())
    }

    /// A tensor in any format, with the given axes compressed. Their order does not matter.
    ///
    /// # Errors
    /// An axis is out of range or given twice, either group of axes has too many positions to
    /// index, or `indptr` does not fit in memory.
    pub fn from_coo(x: &impl SparseArray<T>, compressed_axes: impl Into<Axes>) -> Result<Self> {
        Self::from_stored(&x.stored(), compressed_axes.into().resolve(x.ndim())?)
    }

    pub(crate) fn from_stored(x: &Stored<T>, mut major: Dims) -> Result<Self> {
        major.sort_unstable();
        let minor = shape::other_axes(x.ndim(), &major);
        let matrix = Compressed::from_axes(x, &major, &minor, NAMES)
            .map_err(|error| error.advise("compress other axes, or keep the tensor as a Coo"))?;
        let order = shape::chain(&major, &minor);
        Ok(Self { shape: x.shape(), order, compressed: major.len(), matrix, fill: x.fill })
    }

    /// The non-zero items of a dense array, with its shortest axis compressed.
    ///
    /// # Errors
    /// `indptr` does not fit in memory.
    pub fn from_dense<D: Dimension>(array: &ArrayRef<T, D>) -> Result<Self> {
        Self::compress(&Coo::from_dense(array))
    }

    /// A tensor from its three arrays, with a zero fill. Indices within a row may come in any
    /// order; the values of repeated ones are summed.
    ///
    /// # Errors
    /// The compressed axes are not distinct axes in ascending order, `indptr` does not rise from
    /// zero to the number of values in one step for each row, or an index is out of bounds.
    pub fn from_parts(
        shape: &[usize],
        compressed_axes: impl Into<Axes>,
        indptr: Vec<usize>,
        indices: Vec<usize>,
        values: Vec<T>,
    ) -> Result<Self> {
        shape::check_shape(shape)?;
        let major = compressed_axes.into().resolve(shape.len())?;
        ensure!(major.is_sorted(), Axis, "compressed axes {major:?} are not in ascending order");
        let minor = shape::other_axes(shape.len(), &major);
        let rows = flat_length(&shape::pick(shape, &major), NAMES[0])?;
        let columns = flat_length(&shape::pick(shape, &minor), NAMES[1])?;
        let matrix = Compressed::from_parts([rows, columns], indptr, indices, values)?;
        let (order, fill) = (shape::chain(&major, &minor), T::default());
        Ok(Self { shape: shape.into(), order, compressed: major.len(), matrix, fill })
    }

    /// The same tensor with other axes compressed.
    ///
    /// # Errors
    /// As for [`from_coo`](Self::from_coo).
    pub fn change_compressed_axes(&self, compressed_axes: impl Into<Axes>) -> Result<Self> {
        Self::from_coo(self, compressed_axes)
    }

    /// The same entries with another value at every position that is not stored.
    #[must_use]
    pub fn with_fill_value(&self, fill: T) -> Self {
        self.clone().into_filled(fill)
    }

    /// As [`with_fill_value`](Self::with_fill_value), without a copy of the indices.
    pub(crate) fn into_filled(self, fill: T) -> Self {
        Self { fill, ..self }
    }

    /// The compressed axes, in ascending order.
    pub fn compressed_axes(&self) -> &[usize] {
        &self.order[..self.compressed]
    }

    /// Where each row starts in [`indices`](Self::indices), and where the last one ends.
    pub fn indptr(&self) -> &[usize] {
        &self.matrix.indptr
    }

    /// Each entry's flat index over the axes that are not compressed.
    pub fn indices(&self) -> &[usize] {
        &self.matrix.indices
    }

    /// The stored values, in the order of [`indices`](Self::indices).
    pub fn values(&self) -> &[T] {
        &self.matrix.values
    }

    /// `(indptr, indices, values)`, without a copy unless another tensor shares the values.
    pub fn into_parts(self) -> (Vec<usize>, Vec<usize>, Vec<T>) {
        self.matrix.into_parts()
    }

    /// The tensor's entries, from those of its matrix.
    fn unflatten(&self, flat: &Entries<T>) -> Stored<T> {
        let keys = flat.keys.reshape(&shape::pick(&self.shape, &self.order));
        Stored::new(flat.rekeyed(keys), self.fill, &self.order)
    }
}

impl<T: Element> SparseArray<T> for Gcxs<T> {
    fn shape(&self) -> &[usize] {
        &self.shape
    }

    fn nnz(&self) -> usize {
        self.values().len()
    }

    fn fill_value(&self) -> T {
        self.fill
    }

    fn nbytes(&self) -> usize {
        self.matrix.view().nbytes()
    }
}

impl<T: Element> Storage<T> for Gcxs<T> {
    fn stored(&self) -> Stored<T> {
        let keys =
            self.matrix.view().keys_in(&shape::pick(&self.shape, &self.order), self.compressed);
        Stored::new(Entries::new(keys, self.matrix.values.clone()), self.fill, &self.order)
    }

    fn stored_near(&self, picks: &[Progression]) -> Stored<T> {
        let picks: Vec<_> = self.compressed_axes().iter().map(|&axis| picks[axis]).collect();
        let near = self
            .matrix
            .view()
            .entries_in(&picks, &shape::pick(&self.shape, self.compressed_axes()));
        near.map_or_else(|| self.stored(), |entries| self.unflatten(&entries))
    }

    fn stored_at(&self, index: &[usize]) -> Option<T> {
        let flat = |axes: &[usize]| {
            axes.iter().fold(0, |flat, &axis| flat * self.shape[axis] + index[axis])
        };
        let (major, minor) = self.order.split_at(self.compressed);
        self.matrix.view().get(flat(major), flat(minor))
    }

    fn arrangement(&self) -> Arrangement<'_> {
        Arrangement::Compressed(self.compressed_axes())
    }
}
