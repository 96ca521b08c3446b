//! Sorted keys as a tree with a layer for each axis.

use std::ops::Range;

use super::bitmap::{self, Word};
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::{prefetch, prefetch_items};
use crate::kernel::{Keys, Numbering};

/// A list shorter than this is marked afresh sooner than a bitmap of its own is fetched.
const SHORTEST_HUB: usize = 64;

/// The distinct prefixes of one length, as *nodes*. Those that extend one node of the layer above
/// are its *list*. The first layer has a single list.
pub(super) struct Layer {
    /// The last coordinate of each node.
    pub(super) coords: Vec<u32>,
    /// Where each list starts, and where the last one ends.
    starts: Vec<usize>,
    pub(super) domain: usize,
    /// The lists of at least this length are *hubs*, which have a bitmap each.
    hub_len: usize,
    /// For each list that is a hub, its place among the hubs.
    hub_places: Vec<u32>,
    bitmaps: Vec<Word>,
}

/// The layers of canonical `keys`. The nodes of the last are the keys themselves.
pub(super) fn layers(keys: &Keys) -> Vec<Layer> {
    let rank = keys.shape().len();
    let (mut layers, mut nodes) = (Vec::with_capacity(rank), keys.clone());
    for axis in (0..rank).rev() {
        let coords = Numbering::flat(&nodes, &[axis]).map(|coordinate| coordinate as u32);
        let firsts = nodes.run_starts(axis);
        let mut starts = firsts.map(|node| node);
        starts.push(coords.len());
        layers.push(Layer::new(coords, starts, keys.shape()[axis]));
        nodes = nodes.filter_prefix(&firsts, axis);
    }
    layers.reverse();
    layers
}

impl Layer {
    fn new(coords: Vec<u32>, starts: Vec<usize>, domain: usize) -> Self {
        // The longest lists get bitmaps, which together take no more than a word for each node.
        let (words, lengths) =
            (bitmap::words_for(domain), || starts.windows(2).map(|it| it[1] - it[0]));
        let mut long: Vec<usize> = lengths().filter(|&len| len >= SHORTEST_HUB).collect();
        long.sort_unstable_by(|a, b| b.cmp(a));
        let hub_len = long.get(coords.len() / words).map_or(SHORTEST_HUB, |len| len + 1);

        let (mut hubs, mut hub_places) = (Vec::new(), Vec::new());
        for (list, _) in lengths().enumerate().filter(|&(_, len)| len >= hub_len) {
            hub_places.resize(list + 1, hubs.len() as u32);
            hubs.push(&coords[starts[list]..starts[list + 1]]);
        }
        let mut bitmaps = vec![Word::default(); hubs.len() * words];
        let group = (parallel::PIECE / words).max(1);
        parallel::for_chunks(&mut bitmaps, group * words, &|first, bitmaps| {
            for (bitmap, list) in bitmaps.chunks_mut(words).zip(&hubs[first / words..]) {
                bitmap::mark(bitmap, list);
            }
        });
        Self { coords, starts, domain, hub_len, hub_places, bitmaps }
    }

    /// The nodes that extend `parent`.
    #[inline(always)]
    pub(super) fn list(&self, parent: usize) -> Range<usize> {
        self.starts[parent]..self.starts[parent + 1]
    }

    /// Asks for the list of `parent`, and for where that of `later` starts.
    #[inline(always)]
    pub(super) fn prefetch(&self, parent: usize, later: usize) {
        prefetch(self.starts.as_ptr().wrapping_add(later), 0);
        let list = self.list(parent);
        prefetch_items(&self.coords, list.start, list.len());
    }

    /// The nodes that extend any of `parents`.
    pub(super) fn lists(&self, parents: Range<usize>) -> Range<usize> {
        self.starts[parents.start]..self.starts[parents.end]
    }

    #[inline(always)]
    pub(super) fn is_hub(&self, len: usize) -> bool {
        len >= self.hub_len
    }

    /// The bitmap of the list of `parent`, which is a hub.
    #[inline(always)]
    pub(super) fn bitmap(&self, parent: usize) -> &[Word] {
        let words = bitmap::words_for(self.domain);
        &self.bitmaps[self.hub_places[parent] as usize * words..][..words]
    }
}
