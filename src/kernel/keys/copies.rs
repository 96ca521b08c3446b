//! Copying runs of entries to new places on an axis, in order, so that nothing needs sorting.

use std::ops::Range;

use super::entries::Entries;
use super::list::Keys;
use super::numbering::Numbering;
use crate::error::Result;
use crate::kernel::Item;
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::{self, PIECE};

use crate::shape::{self, Layout};

/// Some neighbouring entries, and the places on the axis at each of which they are wanted.
pub(crate) type Copies = [Range<usize>; 2];

impl<V: Item> Entries<V> {
    /// The entries that `count` lots of `copies` make, on an `axis` that now has `length`.
    pub(crate) fn copy_runs(
        &self,
        (axis, length): (usize, usize),
        count: usize,
        copies: impl Fn(usize) -> Copies + Sync,
    ) -> Result<Self> {
        let layout = Layout::new(&shape::with_length(self.shape(), axis, length));
        let size = |lot: usize| {
            let [run, places] = copies(lot);
            run.len() as u128 * places.len() as u128
        };
        let sizes = parallel::map_pieces(count, &|lots| lots.map(size).sum::<u128>());
        let total: u128 = sizes.iter().sum();
        let bytes = size_of::<u64>() * layout.words() + size_of::<V>();
        memory::ensure_room(total as f64, bytes, format_args!("a result of {total} entries"))?;

        // Where each piece of the result starts: its lot, and how far into that.
        let starts_in = |lots: Range<usize>| {
            let mut done = sizes[..lots.start / PIECE].iter().sum::<u128>() as usize;
            let (mut next, mut starts) = (done.next_multiple_of(PIECE), Vec::new());
            for lot in lots {
                let end = done + size(lot) as usize;
                while next < end {
                    starts.push((lot, next - done));
                    next += PIECE;
                }
                done = end;
            }
            starts
        };
        let starts =
            parallel::map_pieces(if total > PIECE as u128 { count } else { 0 }, &starts_in)
                .concat();
        let lots = Lots { count, copies, starts, total: total as usize };

        let field = layout.field(axis);
        let word = |w: usize| {
            let others = |it: usize| (it != axis).then_some((&self.keys, it));
            let shift = (w == field.word).then_some(field.shift);
            let key =
                |others: u64, place: usize| others | shift.map_or(0, |it| (place as u64) << it);
            let (words, mask) = Numbering::word_of(&layout, w, self.len(), &others).to_masked();
            lots.write(&words, |word, place| key(word & mask, place))
        };
        let keys = Keys::new(layout.clone(), (0..layout.words()).map(word));
        Ok(Self::new(keys, lots.write(&self.values, |value, _| value)))
    }

    /// Canonical entries with each run that agrees on the first `axes` axes copied to the `places` that
    /// its first entry names, on an `axis` that now has `length`.
    pub(crate) fn repeat_runs(
        &self,
        axes: usize,
        (axis, length): (usize, usize),
        places: impl Fn(usize) -> Range<usize> + Sync,
    ) -> Result<Self> {
        let starts = self.keys.run_starts(axes).map(|i| i);
        let end = |run: usize| starts.get(run + 1).copied().unwrap_or(self.len());
        self.copy_runs((axis, length), starts.len(), |run| {
            [starts[run]..end(run), places(starts[run])]
        })
    }
}

struct Lots<F> {
    count: usize,
    copies: F,
    starts: Vec<(usize, usize)>,
    total: usize,
}

impl<F: Fn(usize) -> Copies + Sync> Lots<F> {
    /// For each entry of the result, `make` of its item in `items` and its place.
    fn write<V: Item>(&self, items: &[V], make: impl Fn(V, usize) -> V + Sync) -> Vec<V> {
        let mut result = memory::zeroed(self.total);
        parallel::for_chunks(&mut result, PIECE, &|first, mut out| {
            let (first_lot, mut skip) = self.starts.get(first / PIECE).copied().unwrap_or_default();
            for lot in first_lot..self.count {
                let [run, mut places] = (self.copies)(lot);
                if run.is_empty() {
                    continue;
                }
                if skip > 0 {
                    (places.start, skip) = (places.start + skip / run.len(), skip % run.len());
                }
                for place in places {
                    let run = &items[run.start + std::mem::take(&mut skip)..run.end];
                    let len = run.len().min(out.len());
                    for (out, &item) in parallel::take_front(&mut out, len).iter_mut().zip(run) {
                        *out = make(item, place);
                    }
                    if out.is_empty() {
                        return;
                    }
                }
            }
        });
        result
    }
}
