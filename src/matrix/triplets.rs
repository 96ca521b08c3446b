//! Building a matrix from `(row, column, value)` in any order.

use ndarray::ArrayRef2;

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::{Coo, Csc, Csr, SparseIndex};
use crate::kernel::combine::map;
use crate::kernel::runtime::memory;
use crate::shape;

/// The half of a symmetric matrix that is given, with its diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Triangle {
    /// Rows at or below the column.
    Lower,
    /// Rows at or above the column.
    Upper,
}

impl Triangle {
    fn holds(self, row: usize, column: usize) -> bool {
        if self == Self::Lower { row >= column } else { row <= column }
    }
}

/// A list of `(row, column, value)` that becomes a matrix, with the values at one position summed.
/// [`Assembly`](super::Assembly) repeats that without sorting again. A call that fails changes
/// nothing.
///
/// ```
/// # use tenuis::{prelude::*, Triplets, ndarray::array};
/// let mut triplets = Triplets::new([3, 3])?;
/// for nodes in [[0, 1], [1, 2]] {
///     triplets.push_block(&nodes, &nodes, &array![[1., -1.], [-1., 1.]])?;
/// }
/// let stiffness: Csr<f64> = triplets.to_csr()?;
/// assert_eq!(stiffness.diagonal(), array![1., 2., 1.]);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Triplets<T> {
    pub(super) shape: [usize; 2],
    pub(super) triangle: Option<Triangle>,
    /// The rows, and the columns.
    pub(super) coords: [Vec<usize>; 2],
    pub(super) values: Vec<T>,
}

impl<T: Element> Triplets<T> {
    /// An empty list for a matrix of `shape` (rows, columns).
    ///
    /// # Errors
    /// A length is above `isize::MAX`.
    pub fn new(shape: [usize; 2]) -> Result<Self> {
        shape::check_shape(&shape)?;
        Ok(Self { shape, triangle: None, coords: Default::default(), values: Vec::new() })
    }

    /// An empty list for a symmetric matrix, of which only one triangle is given and kept. The
    /// matrices made from it have both; [`tril`](crate::tril) takes one back.
    ///
    /// # Errors
    /// `size` is above `isize::MAX`.
    pub fn symmetric(size: usize, triangle: Triangle) -> Result<Self> {
        Ok(Self { triangle: Some(triangle), ..Self::new([size, size])? })
    }

    /// The number of triplets.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no triplets.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Makes room for `additional` more triplets.
    ///
    /// # Errors
    /// They do not fit in memory.
    pub fn reserve(&mut self, additional: usize) -> Result<()> {
        self.coords
            .iter_mut()
            .try_for_each(|coords| memory::try_reserve(coords, additional, "the triplets"))?;
        memory::try_reserve(&mut self.values, additional, "the triplets")
    }

    /// Removes every triplet, and keeps the room.
    pub fn clear(&mut self) {
        self.coords.iter_mut().for_each(Vec::clear);
        self.values.clear();
    }

    /// Adds `value` at a position.
    ///
    /// # Errors
    /// The position is outside the shape, or outside the triangle that is given.
    #[inline]
    pub fn push(&mut self, row: usize, column: usize, value: T) -> Result<()> {
        if row >= self.shape[0] || column >= self.shape[1] {
            return shape::check_index(&[row, column], &self.shape);
        }
        if let Some(triangle) = self.triangle {
            ensure!(
                triangle.holds(row, column),
                OutOfBounds,
                "({row}, {column}) is not in the {triangle:?} triangle"
            );
        }
        self.append(row, column, value);
        Ok(())
    }

    /// Adds `block[[i, j]]` at `(rows[i], columns[j])`, zeros included. For a symmetric matrix, the
    /// items that fall in the other triangle are passed over.
    ///
    /// # Errors
    /// The lists do not have the block's shape, or an index is outside the matrix.
    pub fn push_block(
        &mut self,
        rows: &[usize],
        columns: &[usize],
        block: &ArrayRef2<T>,
    ) -> Result<()> {
        let (lengths, shape) = ([rows.len(), columns.len()], block.shape());
        ensure!(
            shape == lengths,
            Shape,
            "a block of shape {shape:?} does not suit lists of {lengths:?} indices"
        );
        if let (Some(&row), Some(&column)) = (rows.iter().max(), columns.iter().max()) {
            shape::check_index(&[row, column], &self.shape)?;
        }
        for ((i, j), &value) in block.indexed_iter() {
            if self.triangle.is_none_or(|triangle| triangle.holds(rows[i], columns[j])) {
                self.append(rows[i], columns[j], value);
            }
        }
        Ok(())
    }

    #[inline]
    fn append(&mut self, row: usize, column: usize, value: T) {
        self.coords[0].push(row);
        self.coords[1].push(column);
        self.values.push(value);
    }

    /// The matrix, stored by rows. [`Csr::from_triplets`] offers other index types.
    ///
    /// # Errors
    /// `indptr` does not fit in memory.
    pub fn to_csr(&self) -> Result<Csr<T>> {
        Csr::from_triplets(self)
    }

    /// The matrix, stored by columns.
    ///
    /// # Errors
    /// As for [`to_csr`](Self::to_csr).
    pub fn to_csc(&self) -> Result<Csc<T>> {
        Csc::from_triplets(self)
    }

    /// The matrix with axis `major` first.
    fn by_lines(&self, major: usize) -> Result<Coo<T>> {
        let shape = [self.shape[major], self.shape[1 - major]];
        match self.mirrored() {
            None => Coo::from_coords(
                &shape,
                &[&self.coords[major], &self.coords[1 - major]],
                &self.values,
            ),
            Some((coords, sources)) => {
                Coo::from_coords(&shape, &coords, &map::gather(&self.values, &sources))
            }
        }
    }

    /// For a symmetric matrix, the positions in both triangles, and the triplet that each is from.
    pub(super) fn mirrored(&self) -> Option<([Vec<usize>; 2], Vec<usize>)> {
        self.triangle?;
        let off_diagonal = (0..self.len()).filter(|&i| self.coords[0][i] != self.coords[1][i]);
        let sources: Vec<usize> = (0..self.len()).chain(off_diagonal).collect();
        let axis = |axis: usize| {
            let mirror = sources[self.len()..].iter().map(|&i| self.coords[1 - axis][i]);
            self.coords[axis].iter().copied().chain(mirror).collect()
        };
        Some(([axis(0), axis(1)], sources))
    }
}

impl<T: Element, I: SparseIndex> Csr<T, I> {
    /// The sum of `triplets`.
    ///
    /// # Errors
    /// `I` cannot hold every index or count every entry, or `indptr` does not fit in memory.
    pub fn from_triplets(triplets: &Triplets<T>) -> Result<Self> {
        Self::from_coo(&triplets.by_lines(0)?)
    }
}

impl<T: Element, I: SparseIndex> Csc<T, I> {
    /// The sum of `triplets`.
    ///
    /// # Errors
    /// As for [`Csr::from_triplets`].
    pub fn from_triplets(triplets: &Triplets<T>) -> Result<Self> {
        Ok(Csr::from_coo(&triplets.by_lines(1)?)?.transpose())
    }
}
