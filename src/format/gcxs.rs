//! The generalised compressed format of pydata/sparse.

use std::sync::OnceLock;

use ndarray::{ArrayRef, Dimension};

use super::compressed::flat_length;
use super::storage::storage_of;
use super::{Arrangement, Coo, Lines, SparseArray, Storage, Stored};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::kernel::keys::offsets;
use crate::kernel::runtime::{copy, memory};
use crate::kernel::{Entries, Keys, Numbering};
use crate::shape::{self, Axes, Dims};

const NAMES: [&str; 2] = ["compressed axes", "uncompressed axes"];

const WAY_OUT: &str = "compress other axes, or keep the tensor as a Coo";

/// A sparse tensor indexed as a CSR matrix, like pydata/sparse's `GCXS`.
///
/// The compressed axes, in ascending order and flattened row-major, number the rows that
/// `indptr` points to. The other axes, flattened likewise, give `indices`. Each group must have
/// at most `isize::MAX` positions; [`Coo`] has no such limit.
///
/// In memory each index is packed beside its row, as the position of a `Coo` is, so functions work on
/// a `Gcxs` as it stands. [`indices`](Self::indices) unpacks them when it is first called.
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
    compressed: Dims,
    /// With the compressed axes and then the others, each in ascending order.
    stored: Box<Stored<T>>,
    indptr: Vec<usize>,
    indices: OnceLock<Vec<usize>>,
}

impl<T: Element> Gcxs<T> {
    /// A tensor in any format, with its shortest axis compressed; below rank 2, with none. If the
    /// other axes have too many positions to index, it compresses more of them, or a longer one.
    ///
    /// # Errors
    /// As for [`from_coo`](Self::from_coo).
    pub fn compress(x: &impl SparseArray<T>) -> Result<Self> {
        Self::from_coo(x, &cheapest_axes(x.shape())[..])
    }

    /// A tensor in any format, with the given axes compressed. Their order does not matter.
    ///
    /// # Errors
    /// An axis is out of range or given twice, either group of axes has too many positions to
    /// index, or `indptr` does not fit in memory.
    pub fn from_coo(x: &impl SparseArray<T>, compressed_axes: impl Into<Axes>) -> Result<Self> {
        memory::checked(|| {
            Self::from_stored(&x.stored(), compressed_axes.into().resolve(x.ndim())?)
        })
    }

    pub(crate) fn from_stored(x: &Stored<T>, mut compressed: Dims) -> Result<Self> {
        compressed.sort_unstable();
        let shape = x.shape();
        let order = order_of(&shape, &compressed)?;
        let mut indptr = blank_indptr(&shape::pick(&shape, &compressed))?;
        let stored = Box::new(Stored::new(x.arrange(&order), x.fill, &order));
        let rows = Numbering::flat(&stored.entries.keys, &stored.places_of(&compressed));
        offsets::write_pointers(&rows, 0, &mut indptr, |i| i);
        Ok(Self { shape, compressed, stored, indptr, indices: OnceLock::new() })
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
        memory::checked(|| {
            let major = compressed_axes.into().resolve(shape.len())?;
            ensure!(
                major.is_sorted(),
                Axis,
                "compressed axes {major:?} are not in ascending order"
            );
            let Parts { keys, order, is_canonical } =
                Parts::new(shape, &major, &indptr, &indices, values.len())?;
            let entries = Entries::new(keys, values);
            if !is_canonical {
                return Self::from_stored(
                    &Stored::new(entries.canonical(), T::default(), &order),
                    major,
                );
            }
            let stored = Box::new(Stored::new(entries, T::default(), &order));
            Ok(Self {
                shape: shape.into(),
                compressed: major,
                stored,
                indptr,
                indices: OnceLock::new(),
            })
        })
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

    /// As [`with_fill_value`](Self::with_fill_value), without a copy of `indptr`.
    pub(crate) fn into_filled(self, fill: T) -> Self {
        Self { stored: Box::new(Stored { fill, ..*self.stored }), ..self }
    }

    /// The compressed axes, in ascending order.
    pub fn compressed_axes(&self) -> &[usize] {
        &self.compressed
    }

    /// Where each row starts in [`indices`](Self::indices), and where the last one ends.
    pub fn indptr(&self) -> &[usize] {
        &self.indptr
    }

    /// Each entry's flat index over the axes that are not compressed. The first call computes them,
    /// and they then take a `usize` for each entry.
    pub fn indices(&self) -> &[usize] {
        self.indices.get_or_init(|| self.unpacked_indices())
    }

    /// The stored values, in the order of [`indices`](Self::indices).
    pub fn values(&self) -> &[T] {
        &self.stored.entries.values
    }

    /// `(indptr, indices, values)`, without a copy of the values unless another tensor shares them.
    pub fn into_parts(mut self) -> (Vec<usize>, Vec<usize>, Vec<T>) {
        let indices = self.indices.take().unwrap_or_else(|| self.unpacked_indices());
        (self.indptr, indices, copy::owned(self.stored.entries.values))
    }

    fn unpacked_indices(&self) -> Vec<usize> {
        let others: Dims = (self.compressed.len()..self.shape.len()).collect();
        Numbering::flat(&self.stored.entries.keys, &others).map(|index| index as usize)
    }
}

/// The order of the axes in the keys of a tensor that compresses `major`.
pub(super) fn order_of(shape: &[usize], major: &[usize]) -> Result<Dims> {
    let major = Axes::from(major).resolve(shape.len())?;
    let minor = shape::other_axes(shape.len(), &major);
    for (axes, name) in [&major, &minor].into_iter().zip(NAMES) {
        flat_length(&shape::pick(shape, axes), name).map_err(|error| error.advise(WAY_OUT))?;
    }
    Ok(shape::chain(&major, &minor))
}

/// Zeroed pointers for compressed axes of these `lengths`.
pub(crate) fn blank_indptr(lengths: &[usize]) -> Result<Vec<usize>> {
    memory::try_zeroed(flat_length(lengths, NAMES[0])? + 1, "the indptr of the compressed axes")
        .map_err(|error| error.advise(WAY_OUT))
}

/// The positions that an `indptr` and `indices` stand for.
pub(crate) struct Parts {
    pub(crate) keys: Keys,
    /// The tensor's axes as the keys have them.
    pub(crate) order: Dims,
    /// Whether the indices rise strictly within each row.
    pub(crate) is_canonical: bool,
}

impl Parts {
    /// Checks the arrays of a tensor that has `len` values and compresses `major`, in that order.
    pub(crate) fn new(
        shape: &[usize],
        major: &[usize],
        indptr: &[usize],
        indices: &[usize],
        len: usize,
    ) -> Result<Self> {
        shape::check_shape(shape)?;
        let minor = shape::other_axes(shape.len(), major);
        let rows = flat_length(&shape::pick(shape, major), NAMES[0])?;
        let line_len = flat_length(&shape::pick(shape, &minor), NAMES[1])?;
        let lines = Lines { line_len, indptr, indices, values: &memory::zeroed::<bool>(len) };
        let (is_canonical, order) = (lines.check(rows)?.is_none(), shape::chain(major, &minor));
        Ok(Self {
            keys: lines.keys_in(&shape::pick(shape, &order), major.len()),
            order,
            is_canonical,
        })
    }
}

/// Some axes with few positions that leave the others few enough to index: the shortest ones, and last
/// the shortest that is enough.
fn cheapest_axes(shape: &[usize]) -> Dims {
    let mut by_length: Dims = (0..shape.len()).collect();
    shape::sort_few(&mut by_length, |&axis| shape[axis]);
    let size = |axes: &[usize]| shape::size(&shape::pick(shape, axes));
    let completed = |taken: usize| {
        let mut choices =
            by_length[taken..].iter().map(|&last| shape::chain(&by_length[..taken], &[last]));
        choices.find(|axes| size(&shape::other_axes(shape.len(), axes)).is_some())
    };
    let mut choices = (0..shape.len()).filter(|_| shape.len() > 1).filter_map(completed).peekable();
    match choices.next_if(|axes| axes[..] == by_length[..1]) {
        Some(shortest) => shortest,
        None => choices.min_by_key(|axes| size(axes).unwrap_or(usize::MAX)).unwrap_or_default(),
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
        self.stored.fill
    }

    fn nbytes(&self) -> usize {
        let words =
            self.stored.entries.keys.words().len() + usize::from(self.indices.get().is_some());
        size_of_val(self.indptr()) + self.nnz() * (words * size_of::<u64>() + size_of::<T>())
    }
}

impl<T: Element> Storage<T> for Gcxs<T> {
    storage_of!(|x| x.stored, Arrangement::Compressed(x.compressed.to_vec()));
}
