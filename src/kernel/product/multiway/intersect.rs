//! Finding the coordinates that several lists have in common.
//!
//! The cheapest list is walked, and each of its coordinates is looked up in the others. How that is
//! done never changes what is found, nor its order.

use std::ops::Range;

use super::bitmap::{self, Word};
use super::trie::Layer;
use crate::kernel::combine::mask::Ones;

// The cost of looking up one coordinate, in units of a lookup in a bitmap that is in the cache.
const COLD_BITMAP_COST: usize = 2;
const SEARCH_COST: usize = 8;

/// One operand's part in binding a label, as one thread sees it.
pub(super) struct Cursor<'a> {
    pub(super) operand: usize,
    layer: &'a Layer,
    /// Whether the list stays the same while the label before this one runs through its values.
    steady: bool,
    pub(super) parent: usize,
    list: Range<usize>,
    /// This thread's own bitmap, and the list that it holds.
    words: Vec<Word>,
    marked: Range<usize>,
    /// What searching this list has cost so far. It is marked once that would have been cheaper.
    spent: usize,
    /// The node of each common coordinate.
    pub(super) nodes: Vec<usize>,
}

/// A way to look up coordinates in a list.
enum Lookup<'a> {
    /// The list has every coordinate.
    Full,
    Bitmap(&'a [Word]),
    Search(&'a [u32]),
}

impl<'a> Cursor<'a> {
    pub(super) fn new(operand: usize, layer: &'a Layer, steady: bool) -> Self {
        let (words, nodes) = (Vec::new(), Vec::new());
        Self {
            operand,
            layer,
            steady,
            parent: 0,
            list: layer.list(0),
            words,
            marked: 0..0,
            spent: 0,
            nodes,
        }
    }

    /// Moves to the list of `parent`.
    #[inline(always)]
    pub(super) fn open(&mut self, parent: usize) {
        if parent != self.parent {
            (self.parent, self.list, self.spent) = (parent, self.layer.list(parent), 0);
        }
    }

    /// The common coordinate `i`, once its nodes are known.
    #[inline(always)]
    pub(super) fn coordinate(&self, i: usize) -> usize {
        self.layer.coords[self.nodes[i]] as usize
    }

    #[inline(always)]
    fn coords(&self) -> &'a [u32] {
        &self.layer.coords[self.list.clone()]
    }

    #[inline(always)]
    fn lookup_cost(&self) -> usize {
        match self.list.len() {
            len if self.steady || len == self.layer.domain => 1,
            len if self.layer.is_hub(len) => COLD_BITMAP_COST,
            _ => SEARCH_COST,
        }
    }

    /// Gets ready for `count` lookups.
    #[inline(always)]
    fn expect(&mut self, count: usize) {
        self.spent += SEARCH_COST * count;
        let len = self.list.len();
        if self.marked != self.list
            && self.spent >= len
            && !self.layer.is_hub(len)
            && len < self.layer.domain
        {
            self.words.resize(bitmap::words_for(self.layer.domain), Word::default());
            bitmap::clear(&mut self.words, &self.layer.coords[self.marked.clone()]);
            bitmap::mark(&mut self.words, &self.layer.coords[self.list.clone()]);
            self.marked = self.list.clone();
        }
    }

    #[inline(always)]
    fn lookup(&self) -> Lookup<'_> {
        match self.list.len() {
            len if len == self.layer.domain => Lookup::Full,
            len if self.layer.is_hub(len) => Lookup::Bitmap(self.layer.bitmap(self.parent)),
            _ if self.marked == self.list => Lookup::Bitmap(&self.words),
            _ => Lookup::Search(self.coords()),
        }
    }
}

/// The coordinates that the lists of some cursors have in common.
#[derive(Default)]
pub(super) struct Common<'a> {
    /// The cursor whose list was walked, the part of that list, and its first node.
    walked: usize,
    list: &'a [u32],
    first: usize,
    /// A bit for each coordinate of `list`, set if it is common.
    bits: Vec<u64>,
}

impl<'a> Common<'a> {
    /// Finds the common coordinates, within `bounds` if there are any, and returns their number.
    #[inline(always)]
    pub(super) fn find(
        &mut self,
        cursors: &mut [Cursor<'a>],
        bounds: Option<&Range<u32>>,
    ) -> usize {
        let all: usize = cursors.iter().map(Cursor::lookup_cost).sum();
        let mut least = usize::MAX;
        for (i, cursor) in cursors.iter().enumerate() {
            let cost = cursor.list.len() * (all - cursor.lookup_cost());
            (self.walked, least) = if cost < least { (i, cost) } else { (self.walked, least) };
        }
        (self.list, self.first) = (cursors[self.walked].coords(), cursors[self.walked].list.start);
        if let Some(bounds) = bounds {
            let [from, to] =
                [bounds.start, bounds.end].map(|end| self.list.partition_point(|&it| it < end));
            (self.list, self.first) = (&self.list[from..to], self.first + from);
        }

        let (list, mut count) = (self.list, self.list.len());
        self.bits.clear();
        self.bits.extend(list.chunks(64).map(|chunk| u64::MAX >> (64 - chunk.len())));
        for (i, cursor) in cursors.iter_mut().enumerate() {
            if i != self.walked && count > 0 {
                cursor.expect(count);
                count = keep_matches(&mut self.bits, list, &cursor.lookup()).unwrap_or(count);
            }
        }
        count
    }

    /// Calls `visit` with the place in the walked list of each common coordinate, in order.
    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (word, &bits) in self.bits.iter().enumerate() {
            for bit in Ones(bits) {
                visit(word * 64 + bit);
            }
        }
    }

    /// Calls `visit` with each common coordinate's node in the walked list and in that of `cursor`.
    #[inline(always)]
    fn for_nodes(&self, cursor: &Cursor<'_>, mut visit: impl FnMut(usize, usize)) {
        let (list, first, start) = (self.list, self.first, cursor.list.start);
        match cursor.lookup() {
            Lookup::Full => self.for_each(|i| visit(first + i, start + list[i] as usize)),
            Lookup::Bitmap(words) => {
                self.for_each(|i| visit(first + i, start + bitmap::place(words, list[i])))
            }
            Lookup::Search(own) => {
                let mut place = 0;
                self.for_each(|i| {
                    place = gallop(own, place, list[i]);
                    visit(first + i, start + place);
                });
            }
        }
    }

    /// Gives each cursor its nodes.
    #[inline(always)]
    pub(super) fn locate(&self, cursors: &mut [Cursor<'_>]) {
        for (i, cursor) in cursors.iter_mut().enumerate() {
            let mut nodes = std::mem::take(&mut cursor.nodes);
            nodes.clear();
            match i == self.walked {
                true => self.for_each(|place| nodes.push(self.first + place)),
                false => self.for_nodes(cursor, |_, node| nodes.push(node)),
            }
            cursor.nodes = nodes;
        }
    }

    /// Calls `visit` with the two items of each common coordinate, in either order, given an item for
    /// each node of the two cursors' layers.
    #[inline(always)]
    pub(super) fn for_pairs<V: Copy>(
        &self,
        cursors: &[Cursor<'_>; 2],
        items: [&[V]; 2],
        mut visit: impl FnMut(V, V),
    ) {
        let (walked, other) = (items[self.walked], items[1 - self.walked]);
        self.for_nodes(&cursors[1 - self.walked], |i, j| visit(walked[i], other[j]));
    }
}

/// Clears the `bits` of the rising `coords` that `lookup` does not find, and counts those that are
/// left, unless it has every coordinate.
///
/// Bits beat a list of the matches, where the place of each write would wait for the lookups before it.
#[inline(always)]
fn keep_matches(bits: &mut [u64], coords: &[u32], lookup: &Lookup<'_>) -> Option<usize> {
    let (mut count, mut place) = (0, 0);
    for (bits, coords) in bits.iter_mut().zip(coords.chunks(64)) {
        match *lookup {
            Lookup::Full => return None,
            Lookup::Bitmap(_) if *bits == 0 => {}
            Lookup::Bitmap(words) => *bits &= bitmap::matches(words, coords),
            Lookup::Search(list) => {
                for bit in Ones(*bits) {
                    place = gallop(list, place, coords[bit]);
                    *bits ^= u64::from(list.get(place) != Some(&coords[bit])) << bit;
                }
            }
        }
        count += bits.count_ones() as usize;
    }
    Some(count)
}

/// The first place in `list`, from `start` on, that does not hold less than `wanted`.
#[inline(always)]
fn gallop(list: &[u32], mut start: usize, wanted: u32) -> usize {
    let mut step = 16;
    while list.get(start + step).is_some_and(|&it| it < wanted) {
        (start, step) = (start + step, 2 * step);
    }
    start + list[start..list.len().min(start + step)].partition_point(|&it| it < wanted)
}
