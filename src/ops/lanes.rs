//! A tensor as its lanes along some axes, for functions that care about order within a lane.

use std::ops::Range;

use crate::element::Element;
use crate::error::Result;
use crate::format::{Coo, Stored};
use crate::kernel::combine::map;
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{Entries, Keys, Mask, Numbering};
use crate::shape::{self, Dims};

/// Entries with the lane axes last, so that each lane that has entries is a run.
pub(super) struct Lanes<T> {
    pub(super) entries: Entries<T>,
    /// The first entry of each lane.
    pub(super) starts: Mask,
    /// Each entry's index within its lane.
    pub(super) indices: Numbering,
    /// The positions in a lane.
    pub(super) len: usize,
    /// The tensor's axes as `entries` has them.
    order: Dims,
    /// The number of axes that are not lane axes.
    outer: usize,
}

impl<T: Element> Lanes<T> {
    pub(super) fn new(x: &Stored<T>, axes: &[usize]) -> Result<Self> {
        let len = shape::merged_length(&shape::pick(&x.shape(), axes))?;
        let (order, outer) =
            (shape::chain(&shape::other_axes(x.ndim(), axes), axes), x.ndim() - axes.len());
        let entries = x.arrange(&order);
        let indices = Numbering::flat(&entries.keys, &(outer..order.len()).collect::<Dims>());
        Ok(Self { starts: entries.keys.run_starts(outer), entries, indices, len, order, outer })
    }

    /// The position of each lane that has entries, on the other axes.
    pub(super) fn keys(&self) -> Keys {
        self.entries.keys.filter_prefix(&self.starts, self.outer)
    }

    /// The first index that the lane with these entries does not store.
    pub(super) fn first_gap(&self, run: Range<usize>) -> usize {
        parallel::partition_point(0..run.len(), |i| self.indices.get(run.start + i) == i as u64)
    }

    /// Whatever `visit` appends for each lane's entries, in order.
    pub(super) fn flat_map<V: Send>(
        &self,
        visit: &(dyn Fn(Range<usize>, &mut Vec<V>) + Sync),
    ) -> Vec<V> {
        let starts = self.starts.indices();
        let step = (parallel::PIECE * starts.len() / self.entries.len().max(1)).max(1);
        let pieces: Vec<_> = parallel::ranges(0..starts.len(), step).collect();
        let outputs = parallel::map(pieces.len(), &|piece| {
            let mut out = Vec::new();
            for lane in pieces[piece].clone() {
                visit(
                    starts[lane]..starts.get(lane + 1).copied().unwrap_or(self.entries.len()),
                    &mut out,
                );
            }
            out
        });
        let mut all = Vec::new();
        memory::reserve(&mut all, outputs.iter().map(Vec::len).sum());
        outputs.into_iter().for_each(|mut part| all.append(&mut part));
        all
    }

    /// A tensor like the original, along one axis, from entries in lane order and their new,
    /// rising `indices` within their lanes.
    pub(super) fn rebuild<O: Element>(
        &self,
        entries: &Entries<O>,
        indices: &[usize],
        fill: O,
    ) -> Coo<O> {
        let indices = map::tabulate(indices.len(), |i| indices[i] as u64);
        Stored::new(
            entries.rekeyed(entries.keys.replace_axis(self.outer, self.len, indices)),
            fill,
            &self.order,
        )
        .into_coo()
    }
}
