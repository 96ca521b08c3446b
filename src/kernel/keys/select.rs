//! Picking out the entries that have certain coordinates.

use std::ops::Range;

use super::entries::Entries;
use super::list::Keys;
use super::numbering::Numbering;
use super::search;
use crate::kernel::combine::map;
use crate::kernel::runtime::BlockWriter;
use crate::kernel::{BLOCK, Item, Mask};
use crate::shape::{self, Dims, Pick, Test};

/// A search costs about as much as a pass over this many entries.
pub(crate) const SEARCH: usize = 32;

impl Keys {
    /// The distinct coordinates of canonical keys on `axis`, rising.
    pub(crate) fn distinct_on(&self, axis: usize) -> Vec<u64> {
        let keys = Entries::new(self.clone(), vec![(); self.len()]).arrange(&[axis]).keys;
        keys.run_starts(1).select(&keys.words()[0], |coordinate| coordinate)
    }

    /// For each of `coords`, the run of canonical keys that have it on axis 0.
    pub(crate) fn runs_of(&self, coords: &[u64]) -> Vec<Range<usize>> {
        match self.layout().field(0) {
            field if field.bits == 0 => vec![0..self.len(); coords.len()],
            field => search::runs(&self.words()[0], field.shift, coords),
        }
    }

    /// Ranges of canonical keys that hold all which `picks` select, and how many leading axes they
    /// settle. Axes are searched for as long as that beats a pass over what is left.
    fn search(&self, picks: &[&Pick]) -> (Vec<Range<usize>>, usize) {
        let mut ranges = Vec::from_iter(std::iter::once(0..self.len()));
        for (axis, &pick) in picks.iter().enumerate() {
            let most_searches = 1 + ranges.iter().map(Range::len).sum::<usize>() / SEARCH;
            let is_range = pick.span().len() == pick.count();
            // The next axis is in order only within each position of this one.
            if ranges.len().saturating_mul(pick.count()) > most_searches
                || (is_range && axis + 1 == picks.len())
            {
                if ranges.len() > most_searches {
                    return (ranges, axis);
                }
                ranges
                    .iter_mut()
                    .for_each(|range| *range = self.between(range.clone(), axis, pick.span()));
                return (ranges, axis + usize::from(is_range));
            }
            let positions = || (0..pick.count()).map(|i| pick.get(i));
            ranges = match axis {
                0 => self.runs_of(&positions().map(|it| it as u64).collect::<Vec<_>>()),
                _ => {
                    let runs = |range: Range<usize>| {
                        positions().map(move |it| self.between(range.clone(), axis, it..it + 1))
                    };
                    ranges.into_iter().flat_map(runs).collect()
                }
            };
            ranges.retain(|range| !range.is_empty());
        }
        (ranges, picks.len())
    }
}

/// Marks those of `len` coordinates, on an axis of `length`, that `pick` selects.
pub(crate) fn mark(pick: &Pick, length: usize, len: usize, coords: BlockWriter<'_, u64>) -> Mask {
    let test = Test::new(pick, length);
    Mask::new(len, &|start, flags| {
        let block = &mut [0; BLOCK][..flags.len()];
        coords(start, block);
        match test {
            Test::Range { first, count } => {
                map::assign(flags, block, move |it| it.wrapping_sub(first) < count);
            }
            Test::Steps(slice) => map::assign(flags, block, move |it| slice.contains(it as usize)),
            Test::Sieve(ref sieve) => map::assign(flags, block, |it| sieve.passes(it)),
        }
    })
}

impl Keys {
    /// How to select `picks`: any ranges of the keys to copy first, and then the axes to filter by.
    fn plan_selection(&self, picks: &[&Pick]) -> (Option<Vec<Range<usize>>>, Dims) {
        let is_partial = |&axis: &usize| picks[axis].count() < self.shape()[axis];
        let end = (0..picks.len()).rfind(is_partial).map_or(0, |last| last + 1);
        let (ranges, settled) = self.search(&picks[..end]);
        // The most selective axis goes first, and leaves the others less to look at.
        let mut rest: Dims = (settled..end).filter(is_partial).collect();
        shape::sort_few(&mut rest, |&axis| picks[axis].count() as f64 / self.shape()[axis] as f64);
        // Copying most of the entries only to filter them would double the work.
        let is_most = !rest.is_empty()
            && settled == 0
            && ranges.iter().map(Range::len).sum::<usize>() > self.len() / 2;
        ((!is_most).then_some(ranges), rest)
    }

    /// Marks the keys whose coordinate on `axis` is one that `pick` selects.
    fn mark(&self, axis: usize, pick: &Pick) -> Mask {
        let coords = Numbering::flat(self, &[axis]);
        mark(pick, self.shape()[axis], self.len(), &|start, out| coords.read(start, out))
    }
}

impl<V: Item> Entries<V> {
    /// The canonical entries that `picks`, one for each axis, select.
    pub(crate) fn select(&self, picks: &[&Pick]) -> Self {
        let (ranges, axes) = self.keys.plan_selection(picks);
        let mut found = ranges.map_or_else(|| self.clone(), |ranges| self.take_ranges(&ranges));
        for &axis in &axes {
            let kept = found.keys.mark(axis, picks[axis]);
            found = found.filter(&kept);
        }
        found
    }
}
