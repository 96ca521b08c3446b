//! What the block and ELL formats share: handing their entries to functions.

use super::SparseIndex;
use crate::element::Element;
use crate::kernel::keys::offsets;
use crate::kernel::product::tiles::{Spans, Tiles};
use crate::kernel::runtime::parallel;
use crate::kernel::{Entries, Keys};
use crate::shape::Pick;

impl<T: Element, I: SparseIndex> Tiles<T, I> {
    /// The block at a place among the blocks.
    pub(super) fn find(&self, line: usize, index: usize) -> Option<usize> {
        let span = self.span(line);
        let found = self.indices[span.clone()].binary_search_by_key(&index, |it| it.as_usize());
        found.ok().map(|i| span.start + i)
    }

    pub(super) fn get(&self, line: usize, index: usize) -> Option<T> {
        let [height, width] = self.block;
        let block = self.find(line / height, index / width)?;
        Some(self.values[(block * height + line % height) * width + index % width])
    }

    /// Every item of the blocks in these lines.
    pub(super) fn entries(&self, lines: &Pick) -> Entries<T> {
        let ([height, width], count) = (self.block, lines.count());
        let mut starts = vec![0; count + 1];
        for i in 0..count {
            starts[i + 1] = starts[i] + self.span(lines.get(i) / height).len() * width;
        }
        // Gives each of `len` entries from `start` on its place among them, its block and its item.
        let walk = |start: usize, len: usize, visit: &mut dyn FnMut(usize, usize, usize)| {
            offsets::for_rows(
                |i| starts[i],
                count,
                start..start + len,
                |i, entries| {
                    let (line, skipped) = (lines.get(i), entries.start - starts[i]);
                    let mut block = self.span(line / height).start + skipped / width;
                    let (row, mut column) = (line % height, skipped % width);
                    for entry in entries {
                        let index = self.indices[block].as_usize() * width + column;
                        visit(entry - start, index, (block * height + row) * width + column);
                        (block, column) =
                            if column + 1 < width { (block, column + 1) } else { (block + 1, 0) };
                    }
                },
            );
        };
        let numbers = |start, out: &mut [u64]| {
            offsets::read_rows(|i| starts[i], count, start, out, |i| lines.get(i));
        };
        let indices = |start, out: &mut [u64]| {
            walk(start, out.len(), &mut |i, index, _| out[i] = index as u64);
        };
        let values = parallel::build(starts[count], &|start, out: &mut [T]| {
            walk(start, out.len(), &mut |i, _, item| out[i] = self.values[item]);
        });
        Entries::new(Keys::unflatten(&self.shape, 1, values.len(), [&numbers, &indices]), values)
    }

    pub(super) fn nbytes(&self) -> usize {
        let (Spans::Pointers(spans) | Spans::Slots { lengths: spans, .. }) = &self.spans;
        (spans.len() + self.indices.len()) * size_of::<I>()
            + size_of_val(&self.values[..])
            + size_of_val(&self.stretches[..])
    }

    /// Replaces each stored value by `f` of it, its line and its place in the line.
    pub(crate) fn update(&mut self, f: impl Fn(T, usize, usize) -> T) {
        let [height, width] = self.block;
        for line in 0..self.shape[0] {
            for block in self.span(line / height) {
                let items = &mut self.values[(block * height + line % height) * width..][..width];
                for (index, item) in (self.indices[block].as_usize() * width..).zip(items) {
                    *item = f(*item, line, index);
                }
            }
        }
    }
}

/// Makes a tensor of a type that has a `shape` and `tiles`, whose lines are numbered by axis `$major`.
macro_rules! tiled_as_array {
    ($name:ident, $major:literal, |$x:ident| nnz: $nnz:expr, values: $values:expr, $arrangement:expr) => {
        impl<T: Element, I: SparseIndex> SparseArray<T> for $name<T, I> {
            fn shape(&self) -> &[usize] {
                &self.shape
            }

            fn nnz(&self) -> usize {
                let $x = self;
                $nnz
            }

            fn fill_value(&self) -> T {
                T::default()
            }

            fn nbytes(&self) -> usize {
                self.tiles.nbytes()
            }
        }

        impl<T: Element, I: SparseIndex> super::Storage<T> for $name<T, I> {
            fn outline(&self) -> super::storage::Outline<T> {
                let (shape, len) = (self.shape[..].into(), self.nnz());
                super::storage::Outline { shape, len, fill: T::default() }
            }

            fn arrangement(&self) -> Arrangement {
                $arrangement(self)
            }

            fn stored(&self) -> Stored<T> {
                self.select(&$crate::shape::Pick::whole(&self.shape))
            }

            fn select(&self, picks: &[$crate::shape::Pick]) -> Stored<T> {
                let every_line = $crate::shape::Pick::all(self.shape[$major]);
                let entries = self.tiles.entries(&picks[$major]);
                let entries = entries.select(&[&every_line, &picks[1 - $major]]);
                Stored::new(entries, T::default(), &[$major, 1 - $major])
            }

            fn bare_values(&self) -> std::borrow::Cow<'_, [T]> {
                let $x = self;
                $values
            }

            fn stored_at(&self, index: &[usize]) -> Option<T> {
                self.tiles.get(index[$major], index[1 - $major])
            }

            fn look_up(&self, positions: &$crate::kernel::Keys) -> Vec<T> {
                super::storage::look_up_singly(self, positions)
            }
        }
    };
}
pub(super) use tiled_as_array;
