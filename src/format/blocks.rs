//! The two block formats.

use ndarray::{Array3, ArrayRef2, ArrayView2, ArrayView3};

use super::matrix::check_matrix;
use super::tiled::tiled_as_array;
use super::{
    Arrangement, Compressed, Coo, Csc, Csr, Lines, SparseArray, SparseIndex, Storage, Stored,
};
use crate::element::Element;
use crate::error::{Result, ensure};
use crate::kernel::product::tiles::{Spans, Tiles};
use crate::kernel::runtime::{memory, parallel};
use crate::shape;

/// The lines of blocks in one task.
const LINES: usize = 256;

/// A pair for rows and columns as one for lines and places in them, or the other way round.
fn oriented<V>([rows, columns]: [V; 2], major: usize) -> [V; 2] {
    if major == 0 { [rows, columns] } else { [columns, rows] }
}

fn check_block(shape: [usize; 2], block: [usize; 2]) -> Result<()> {
    shape::check_shape(&shape)?;
    ensure!(
        !block.contains(&0) && shape::size(&block).is_some(),
        Shape,
        "a block has at least one item and not over isize::MAX, so not shape {block:?}"
    );
    let gcd = |mut a: usize, mut b: usize| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    ensure!(
        shape[0].is_multiple_of(block[0]) && shape[1].is_multiple_of(block[1]),
        Shape,
        "blocks of {block:?} do not tile shape {shape:?}; pad the matrix to {:?}, or use blocks of {:?}",
        [0, 1].map(|axis| shape[axis].next_multiple_of(block[axis])),
        [0, 1].map(|axis| gcd(shape[axis], block[axis]))
    );
    Ok(())
}

impl<T: Element, I: SparseIndex> Tiles<T, I> {
    /// The blocks in which `lines` have an entry.
    fn of_blocks<J: SparseIndex>(lines: Lines<'_, T, J>, block: [usize; 2]) -> Result<Self> {
        let ([height, width], count) = (block, lines.lines() / block[0]);
        let bands: Vec<_> = parallel::ranges(0..count, LINES).collect();
        let found = parallel::map(bands.len(), &|band| {
            let (mut lengths, mut indices, mut own) = (Vec::new(), Vec::new(), Vec::new());
            for line in bands[band].clone() {
                let items = lines.band(line * height..(line + 1) * height).indices;
                own.clear();
                own.extend(items.iter().map(|index| index.as_usize() / width));
                own.sort();
                own.dedup();
                lengths.push(own.len());
                indices.extend(own.iter().map(|&index| I::from_position(index)));
            }
            (lengths, indices)
        });
        let indices: Vec<I> = found.iter().flat_map(|it| &it.1).copied().collect();
        super::check_index_type::<I>(lines.line_len / width, indices.len())?;
        let mut pointers = vec![I::default()];
        pointers.extend(found.iter().flat_map(|it| &it.0).scan(0, |end, length| {
            *end += length;
            Some(I::from_position(*end))
        }));
        let mut values =
            memory::try_zeroed(indices.len().saturating_mul(height * width), "the blocks")
                .map_err(|error| error.advise("use smaller blocks, or a Csr"))?;
        let length = |band: usize| found[band].1.len() * height * width;
        parallel::for_parts(&mut values, bands.len(), &length, &|band, values| {
            let first = pointers[bands[band].start].as_usize();
            for line in bands[band].start * height..bands[band].end * height {
                let mut block = pointers[line / height].as_usize();
                for entry in lines.line(line) {
                    let index = lines.indices[entry].as_usize();
                    while (indices[block].as_usize() + 1) * width <= index {
                        block += 1;
                    }
                    let row = (block - first) * height + line % height;
                    values[row * width + index - indices[block].as_usize() * width] =
                        lines.values[entry];
                }
            }
        });
        let shape = [lines.lines(), lines.line_len];
        Ok(Self::new([shape, block], Spans::Pointers(pointers), indices, values))
    }

    fn of_stored(x: &Stored<T>, block: [usize; 2], major: usize) -> Result<Self> {
        let names = oriented(["rows", "columns"], major);
        let lines = Compressed::<T, usize>::from_axes(x, &[major], &[1 - major], names)?;
        Self::of_blocks(lines.view(), block)
    }

    /// `blocks` has an item for each of `indices`, each line by line.
    fn of_parts(
        shape: [usize; 2],
        indptr: Vec<I>,
        indices: Vec<I>,
        blocks: Array3<T>,
    ) -> Result<Self> {
        let (count, height, width) = blocks.dim();
        ensure!(
            indices.len() == count,
            Structure,
            "there are {} indices for {count} blocks",
            indices.len()
        );
        let (line_len, values) = (shape[1] / width, &vec![false; count]);
        let unsorted = Lines { line_len, indptr: &indptr, indices: &indices, values }
            .check(shape[0] / height)?;
        let values = match blocks.is_standard_layout() {
            true => {
                let (mut items, offset) = blocks.into_raw_vec_and_offset();
                items.drain(..offset.unwrap_or(0));
                items.truncate(count * height * width);
                items
            }
            false => blocks.iter().copied().collect(),
        };
        let (block, spans) = ([height, width], Spans::Pointers(indptr));
        let tiles = Self::new([shape, block], spans, indices, values);
        if unsorted.is_none() {
            return Ok(tiles);
        }
        let entries = tiles.entries(&shape::Pick::all(shape[0])).canonical();
        Self::of_stored(&Stored::new(entries, T::default(), &[0, 1]), block, 0)
    }

    fn pointers(&self) -> &[I] {
        let (Spans::Pointers(pointers) | Spans::Slots { lengths: pointers, .. }) = &self.spans;
        pointers
    }
}

macro_rules! block_format {
    ($(#[$doc:meta])* $name:ident, $transposed:ident, major: $major:literal, line: $line:literal, place: $place:literal) => {
        $(#[$doc])*
        ///
        /// Every item of a stored block is an entry, zeros too. As a tensor it is repacked for each
        /// function of the whole, so compute on a [`Coo`], and keep this for products.
        #[derive(Clone)]
        pub struct $name<T, I = usize> {
            shape: [usize; 2],
            pub(crate) tiles: Tiles<T, I>,
        }

        impl<T: Element, I: SparseIndex> $name<T, I> {
            fn of(tiles: Tiles<T, I>) -> Self {
                Self { shape: oriented(tiles.shape, $major), tiles }
            }

            /// A matrix from SciPy's three arrays. `blocks` has the shape `[count, height, width]`.
            ///
            #[doc = concat!("The blocks of a ", $line, " may come in any order, and repeats are summed.")]
            ///
            /// # Errors
            /// The blocks do not tile the shape, `indptr` does not rise from zero to their number in one
            #[doc = concat!("step for each ", $line, " of blocks, or an index is out of range.")]
            pub fn from_parts(shape: [usize; 2], indptr: Vec<I>, indices: Vec<I>, blocks: Array3<T>) -> Result<Self> {
                check_block(shape, [blocks.dim().1, blocks.dim().2])?;
                let blocks = blocks.permuted_axes([0, 1 + $major, 2 - $major]);
                memory::checked(|| Tiles::of_parts(oriented(shape, $major), indptr, indices, blocks).map(Self::of))
            }

            /// The blocks in which a matrix of any format has an entry.
            ///
            /// # Errors
            /// It is not a matrix with a fill value of zero, the blocks do not tile its shape, or they do
            /// not fit in memory or in `I`.
            pub fn from_coo(x: &impl SparseArray<T>, block_shape: [usize; 2]) -> Result<Self> {
                check_matrix(x)?;
                memory::checked(|| Self::from_stored(&x.stored(), block_shape))
            }

            pub(crate) fn from_stored(x: &Stored<T>, block: [usize; 2]) -> Result<Self> {
                check_block([x.shape()[0], x.shape()[1]], block)?;
                Tiles::of_stored(x, oriented(block, $major), $major).map(Self::of)
            }

            fn from_lines(x: &impl SparseArray<T>, lines: Lines<'_, T, I>, major: usize, block: [usize; 2]) -> Result<Self> {
                if major != $major {
                    return Self::from_coo(x, block);
                }
                check_block([x.shape()[0], x.shape()[1]], block)?;
                memory::checked(|| Tiles::of_blocks(lines, oriented(block, $major)).map(Self::of))
            }

            /// The blocks in which a `Csr` has an entry.
            ///
            /// # Errors
            /// As for [`from_coo`](Self::from_coo).
            pub fn from_csr(x: &Csr<T, I>, block_shape: [usize; 2]) -> Result<Self> {
                Self::from_lines(x, x.lines(), 0, block_shape)
            }

            /// The blocks in which a `Csc` has an entry.
            ///
            /// # Errors
            /// As for [`from_coo`](Self::from_coo).
            pub fn from_csc(x: &Csc<T, I>, block_shape: [usize; 2]) -> Result<Self> {
                Self::from_lines(x, x.lines(), 1, block_shape)
            }

            /// The blocks of a dense matrix that are not all zeros.
            ///
            /// # Errors
            /// As for [`from_coo`](Self::from_coo).
            pub fn from_dense(array: &ArrayRef2<T>, block_shape: [usize; 2]) -> Result<Self> {
                Self::from_coo(&Coo::from_dense(array), block_shape)
            }

            /// The same matrix by rows, without the zeros within the blocks.
            ///
            /// # Errors
            /// It does not fit in memory or in `I`.
            pub fn to_csr(&self) -> Result<Csr<T, I>> {
                memory::checked(|| Csr::from_axes(&self.nonzero(), &[0], &[1]))
            }

            /// The same matrix by columns, without the zeros within the blocks.
            ///
            /// # Errors
            /// It does not fit in memory or in `I`.
            pub fn to_csc(&self) -> Result<Csc<T, I>> {
                memory::checked(|| Csc::from_axes(&self.nonzero(), &[0], &[1]))
            }

            fn nonzero(&self) -> Stored<T> {
                let Stored { entries, fill, places } = self.stored();
                Stored { entries: entries.without(fill), fill, places }
            }

            /// The transpose, in constant time.
            pub fn transpose(self) -> $transposed<T, I> {
                $transposed::of(self.tiles)
            }

            /// The height and the width of a block.
            pub fn block_shape(&self) -> [usize; 2] {
                oriented(self.tiles.block, $major)
            }

            /// The number of stored blocks.
            pub fn block_count(&self) -> usize {
                self.tiles.indices.len()
            }

            /// The share of the stored items that are not zero. It is one if there are none.
            pub fn efficiency(&self) -> f64 {
                let zeros = self.tiles.values.iter().filter(|value| value.is_nil()).count();
                1.0 - zeros as f64 / self.nnz().max(1) as f64
            }

            #[doc = concat!("Where each ", $line, " of blocks starts in [`indices`](Self::indices), and where the last one ends.")]
            pub fn indptr(&self) -> &[I] {
                self.tiles.pointers()
            }

            #[doc = concat!("Each block's ", $place, " among the blocks, rising within each ", $line, ".")]
            pub fn indices(&self) -> &[I] {
                &self.tiles.indices
            }

            /// The stored blocks, in the shape `[count, height, width]`.
            pub fn values(&self) -> ArrayView3<'_, T> {
                let shape = [self.block_count(), self.tiles.block[0], self.tiles.block[1]];
                let blocks = ArrayView3::from_shape(shape, &self.tiles.values).expect("that is their shape");
                blocks.permuted_axes([0, 1 + $major, 2 - $major])
            }

            /// The block in row `i` and column `j` of the blocks, if it is stored.
            ///
            /// # Errors
            /// The matrix has no such place.
            pub fn block(&self, i: usize, j: usize) -> Result<Option<ArrayView2<'_, T>>> {
                shape::check_index(&[i, j], &[0, 1].map(|axis| self.shape[axis] / self.block_shape()[axis]))?;
                let [line, index] = oriented([i, j], $major);
                Ok(self.tiles.find(line, index).map(|block| self.block_at(block)))
            }

            #[doc = concat!("Each stored block with its row and column among the blocks, ", $line, " by ", $line, ".")]
            pub fn blocks(&self) -> impl Iterator<Item = ([usize; 2], ArrayView2<'_, T>)> {
                (0..self.indptr().len() - 1).flat_map(move |line| {
                    let place = move |block: usize| oriented([line, self.indices()[block].as_usize()], $major);
                    self.tiles.span(line).map(move |block| (place(block), self.block_at(block)))
                })
            }

            fn block_at(&self, block: usize) -> ArrayView2<'_, T> {
                self.values().index_axis_move(ndarray::Axis(0), block)
            }
        }

        tiled_as_array!(
            $name, $major,
            |x| nnz: x.tiles.values.len(), values: x.tiles.values[..].into(),
            |x: &Self| Arrangement::Blocks(x.block_shape())
        );
    };
}

block_format! {
    /// A matrix of small dense blocks, compressed by rows of blocks: SciPy's BSR.
    ///
    /// ```
    /// # use tenuis::{prelude::*, Bsr, ndarray::array};
    /// let m = Csr::<i32>::from_dense(&array![[1, 2, 0, 0], [0, 3, 0, 0], [0, 0, 0, 0], [0, 0, 0, 4]])?;
    /// let b = Bsr::from_csr(&m, [2, 2])?;
    /// assert_eq!(b.block(0, 0)?, Some(array![[1, 2], [0, 3]].view()));
    /// assert_eq!((b.block_count(), b.efficiency()), (2, 0.5));
    /// assert_eq!(b.dot(&array![1, 10, 100, 1000])?, array![21, 30, 0, 4000]);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    Bsr, Bsc, major: 0, line: "row", place: "column"
}

block_format! {
    /// A matrix of small dense blocks, compressed by columns of blocks.
    ///
    /// ```
    /// # use tenuis::{prelude::*, Bsc, ndarray::array};
    /// let b: Bsc<i32> = Bsc::from_dense(&array![[0, 0, 1, 2], [3, 4, 0, 0]], [1, 2])?;
    /// assert_eq!(b.blocks().map(|(place, _)| place).collect::<Vec<_>>(), [[1, 0], [0, 1]]);
    /// # Ok::<(), tenuis::Error>(())
    /// ```
    Bsc, Bsr, major: 1, line: "column", place: "row"
}
