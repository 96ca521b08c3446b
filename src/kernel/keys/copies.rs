//! Copying runs of entries to new places on an axis, in order, so that nothing needs sorting.

use std::ops::Range;

use super::entries::Entries;
use super::list::Keys;
use super::numbering::Numbering;
use crate::error::Result;
use crate::kernel::Item;
use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::runtime::{BlockWriter, memory};

use crate::shape::{self, Layout};

/// The lots that are read at once.
const LOTS: usize = 64;

/// Some neighbouring entries, and the places on the axis at each of which they are wanted.
pub(crate) type Copies = [Range<usize>; 2];

impl<V: Item> Entries<V> {
    /// The entries that these `lots` make, on an `axis` that now has `length`.
    pub(crate) fn copy_runs(&self, (axis, length): (usize, usize), lots: Lots<'_>) -> Result<Self> {
        let (keys, plan) = self.keys.copy_runs(axis, length, lots, size_of::<V>())?;
        Ok(Self::new(keys, plan.write(&self.values, |value, _| value)))
    }

    /// Canonical entries with each run that agrees on the first `axes` axes copied to the `places` that
    /// its first entry names, on an `axis` that now has `length`.
    pub(crate) fn repeat_runs(
        &self,
        axes: usize,
        (axis, length): (usize, usize),
        places: impl Fn(usize) -> Range<usize> + Sync,
    ) -> Result<Self> {
        let starts = self.keys.run_starts(axes).indices();
        let end = |run: usize| starts.get(run + 1).copied().unwrap_or(self.len());
        let copies = in_blocks(|run| [starts[run]..end(run), places(starts[run])]);
        self.copy_runs((axis, length), Lots { count: starts.len(), read: &copies })
    }
}

/// A list of [`Copies`], which is read a block at a time.
#[derive(Clone, Copy)]
pub(crate) struct Lots<'a> {
    pub(crate) count: usize,
    pub(crate) read: BlockWriter<'a, Copies>,
}

/// Reads the lots that `copies` gives one at a time.
pub(crate) fn in_blocks(
    copies: impl Fn(usize) -> Copies + Sync,
) -> impl Fn(usize, &mut [Copies]) + Sync {
    move |first, out| (first..).zip(out).for_each(|(lot, out)| *out = copies(lot))
}

impl Lots<'_> {
    /// Calls `visit` with each of `lots` and its number, for as long as that returns true.
    #[inline]
    fn visit(self, lots: Range<usize>, mut visit: impl FnMut(usize, Copies) -> bool) {
        let mut buffer = [const { [0..0, 0..0] }; LOTS];
        for block in parallel::ranges(lots, LOTS) {
            (self.read)(block.start, &mut buffer[..block.len()]);
            if !block.zip(&buffer).all(|(lot, copies)| visit(lot, copies.clone())) {
                return;
            }
        }
    }
}

impl Keys {
    /// The keys of [`Entries::copy_runs`], and the plan by which values of `value_bytes` follow them.
    fn copy_runs<'a>(
        &self,
        axis: usize,
        length: usize,
        lots: Lots<'a>,
        value_bytes: usize,
    ) -> Result<(Self, Plan<'a>)> {
        let layout = Layout::new(&shape::with_length(self.shape(), axis, length));
        let size = |[run, places]: Copies| run.len() as u128 * places.len() as u128;
        let sizes = parallel::map_pieces(lots.count, &|piece| {
            let mut total = 0;
            lots.visit(piece, |_, copies| {
                total += size(copies);
                true
            });
            total
        });
        let total: u128 = sizes.iter().sum();
        let bytes = size_of::<u64>() * layout.words() + value_bytes;
        memory::ensure_room(total as f64, bytes, format_args!("a result of {total} entries"))?;

        let starts_in = |piece: Range<usize>| {
            let mut done = sizes[..piece.start / PIECE].iter().sum::<u128>() as usize;
            let (mut next, mut starts) = (done.next_multiple_of(PIECE), Vec::new());
            lots.visit(piece, |lot, copies| {
                let end = done + size(copies) as usize;
                while next < end {
                    starts.push((lot, next - done));
                    next += PIECE;
                }
                done = end;
                true
            });
            starts
        };
        let count = if total > PIECE as u128 { lots.count } else { 0 };
        let plan = Plan {
            lots,
            starts: parallel::map_pieces(count, &starts_in).concat(),
            total: total as usize,
        };

        let field = layout.field(axis);
        let word = |w: usize| {
            let others = |it: usize| (it != axis).then_some((self, it));
            let shift = (w == field.word).then_some(field.shift);
            let key =
                |others: u64, place: usize| others | shift.map_or(0, |it| (place as u64) << it);
            let (words, mask) = Numbering::word_of(&layout, w, self.len(), &others).to_masked();
            plan.write(&words, |word, place| key(word & mask, place))
        };
        Ok((Self::new(layout.clone(), (0..layout.words()).map(word)), plan))
    }
}

struct Plan<'a> {
    lots: Lots<'a>,
    /// Where each piece of the result starts: its lot, and how far into that.
    starts: Vec<(usize, usize)>,
    total: usize,
}

impl Plan<'_> {
    /// For each entry of the result, `make` of its item in `items` and its place.
    fn write<V: Item>(&self, items: &[V], make: impl Fn(V, usize) -> V + Sync) -> Vec<V> {
        let mut result = memory::zeroed(self.total);
        parallel::for_chunks(&mut result, PIECE, &|first, mut out| {
            let (first_lot, mut skip) = self.starts.get(first / PIECE).copied().unwrap_or_default();
            self.lots.visit(first_lot..self.lots.count, |_, [run, mut places]| {
                if run.is_empty() {
                    return true;
                }
                if skip > 0 {
                    (places.start, skip) = (places.start + skip / run.len(), skip % run.len());
                }
                places.all(|place| {
                    let run = &items[run.start + std::mem::take(&mut skip)..run.end];
                    let len = run.len().min(out.len());
                    for (out, &item) in parallel::take_front(&mut out, len).iter_mut().zip(run) {
                        *out = make(item, place);
                    }
                    !out.is_empty()
                })
            });
        });
        result
    }
}
