//! Lists of packed positions.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::kernel::Mask;
use crate::kernel::combine::map;
use crate::kernel::runtime::{copy, parallel};
use crate::shape::{self, Dims, Layout};

/// Word `w` of every key, for each `w`.
type Words = SmallVec<[Arc<Vec<u64>>; 2]>;

/// Positions in a shape, each packed into a key as its [`Layout`] says.
///
/// Each word of the keys has an array of its own. A kernel written for one word then serves keys
/// of any width by running once for each, and unchanged words are shared instead of copied.
#[derive(Clone, Debug)]
pub(crate) struct Keys {
    layout: Layout,
    words: Words,
}

impl Keys {
    pub(crate) fn new(layout: Layout, words: impl IntoIterator<Item = Vec<u64>>) -> Self {
        let mut shared = Words::new();
        for word in words {
            shared.push(Arc::new(word));
        }
        Self::from_shared(layout, shared)
    }

    pub(super) fn from_shared(layout: Layout, words: Words) -> Self {
        debug_assert_eq!(words.len(), layout.words());
        Self { layout, words }
    }

    pub(crate) fn empty(shape: &[usize]) -> Self {
        let layout = Layout::new(shape);
        let words = vec![Vec::new(); layout.words()];
        Self::new(layout, words)
    }

    /// The positions of `shape` with the given row-major indices.
    pub(crate) fn from_flat(shape: &[usize], indices: Vec<u64>) -> Self {
        match shape::size(shape) {
            Some(size) => Self::new(Layout::new(&[size]), [indices]).reshape(shape),
            None => unreachable!("flat indices exist only where the size is a valid length"),
        }
    }

    /// Every one of the `size` positions of `shape`, in order.
    pub(crate) fn every(shape: &[usize], size: usize) -> Self {
        Self::from_flat(shape, map::tabulate(size, |i| i as u64))
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(crate) fn shape(&self) -> &[usize] {
        self.layout.shape()
    }

    pub(crate) fn len(&self) -> usize {
        self.words[0].len()
    }

    pub(crate) fn words(&self) -> &[Arc<Vec<u64>>] {
        &self.words
    }

    pub(crate) fn into_words(self) -> Vec<Vec<u64>> {
        self.words.into_iter().map(copy::owned).collect()
    }

    /// Whether the two lists are the same buffers, as a tensor's and its multiple's are.
    pub(crate) fn is_shared_with(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).all(|(a, b)| Arc::ptr_eq(a, b))
    }

    /// The position of key `i`.
    #[inline]
    pub(crate) fn position(&self, i: usize) -> Dims {
        self.layout.unpack(|word| self.words[word][i])
    }

    /// Compares key `i` with key `j` of another list in the same shape.
    #[inline]
    pub(crate) fn compare(&self, i: usize, other: &Self, j: usize) -> Ordering {
        self.words.iter().map(|word| word[i]).cmp(other.words.iter().map(|word| word[j]))
    }

    /// Where `position` is among sorted keys.
    pub(crate) fn find(&self, position: &[usize]) -> Option<usize> {
        let key = self.layout.pack(position);
        let order = |i: usize| self.words.iter().map(|word| word[i]).cmp(key.iter().copied());
        let i = parallel::partition_point(0..self.len(), |i| order(i).is_lt());
        (i < self.len() && order(i).is_eq()).then_some(i)
    }

    /// The sorted keys whose first coordinates are `prefix`.
    pub(crate) fn with_prefix(&self, prefix: &[usize]) -> Range<usize> {
        let mut range = 0..self.len();
        for (axis, &wanted) in prefix.iter().enumerate() {
            range = self.between(range, axis, wanted..wanted + 1);
        }
        range
    }

    /// The keys in `range`, which is sorted on `axis`, whose coordinate on it is in `wanted`.
    pub(crate) fn between(
        &self,
        range: Range<usize>,
        axis: usize,
        wanted: Range<usize>,
    ) -> Range<usize> {
        let start =
            parallel::partition_point(range.clone(), |i| self.coordinate(i, axis) < wanted.start);
        start..parallel::gallop(start..range.end, |i| self.coordinate(i, axis) < wanted.end)
    }

    #[inline]
    pub(crate) fn coordinate(&self, i: usize, axis: usize) -> usize {
        let field = self.layout.field(axis);
        field.extract(self.words[field.word][i]) as usize
    }

    /// The same keys in a shape that differs only by axes of length 1.
    pub(crate) fn relabel(&self, shape: &[usize]) -> Self {
        Self::from_shared(Layout::new(shape), self.words.clone())
    }

    /// The keys at `indices`.
    pub(crate) fn take(&self, indices: &[usize]) -> Self {
        self.map_words(&|_, word| map::gather(word, indices))
    }

    /// The keys in `ranges`, one range after another.
    pub(super) fn take_ranges(&self, ranges: &[Range<usize>]) -> Self {
        self.map_words(&|_, word| copy::concat_ranges(word, ranges))
    }

    /// The keys of `lists`, which have one shape, one list after another.
    pub(crate) fn concat(lists: &[&Self]) -> Self {
        lists[0].map_words(&|w, _| {
            copy::concat(&lists.iter().map(|it| &it.words[w][..]).collect::<Vec<_>>())
        })
    }

    /// The positions of `shape` that `mask` marks, in row-major order.
    pub(crate) fn marked(shape: &[usize], mask: &Mask) -> Self {
        Self::from_flat(shape, mask.map(|i| i as u64))
    }

    /// The keys that `mask` selects.
    pub(crate) fn filter(&self, mask: &Mask) -> Self {
        self.map_words(&|_, word| mask.select(word, |key| key))
    }

    /// Keys in the same shape, each array made from the word's number and its old array.
    pub(crate) fn map_words(&self, new: &dyn Fn(usize, &[u64]) -> Vec<u64>) -> Self {
        Self::new(self.layout.clone(), self.words.iter().enumerate().map(|(w, word)| new(w, word)))
    }

    /// Marks the keys that differ on the first `axes` axes from the key before.
    pub(crate) fn run_starts(&self, axes: usize) -> Mask {
        Mask::new(self.len(), &|start, starts| {
            // The first key has no key before it.
            let skip = usize::from(start == 0);
            starts[0] = start == 0;
            for (w, word) in self.words.iter().enumerate() {
                let significant = u64::MAX.unbounded_shl(self.layout.bits_from(axes, w));
                let (previous, current) = (&word[start + skip - 1..], &word[start + skip..]);
                map::update(&mut starts[skip..], previous, current, move |differs, a, b| {
                    differs | ((a ^ b) & significant != 0)
                });
            }
        })
    }

    /// The first `axes` coordinates of the keys that `mask` selects.
    pub(crate) fn filter_prefix(&self, mask: &Mask, axes: usize) -> Self {
        let layout = Layout::new(&self.shape()[..axes]);
        let words = self.words[..layout.words()].iter().enumerate().map(|(w, word)| {
            let dropped = self.layout.bits_from(axes, w);
            mask.select(word, move |key| key.unbounded_shr(dropped))
        });
        Self::new(layout, words)
    }
}
