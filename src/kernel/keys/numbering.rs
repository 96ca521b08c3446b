//! A number for each entry: a weighted sum of its coordinates, computed on demand.
//!
//! With powers of two as weights it packs a word of a permuted or projected key, and with strides
//! it gives a flat index or an offset into a dense array. Consumers read it a block at a time,
//! so the numbers never leave the cache.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::kernel::combine::map;
use crate::kernel::runtime::parallel;
use crate::kernel::runtime::simd::prefetch_after;
use crate::kernel::{BLOCK, Item, Keys, Mask};
use crate::shape::{self, Layout};

/// For an axis, the keys and the axis of theirs that its coordinates come from, or `None` for zero.
pub(in crate::kernel) type AxisSource<'f, 'k> = &'f dyn Fn(usize) -> Option<(&'k Keys, usize)>;

/// One number for each entry.
#[derive(Clone)]
pub(crate) struct Numbering {
    summands: SmallVec<[Summand; 3]>,
    len: usize,
    max: u64,
}

/// `weight` times the `bits` bits of `word` from `shift` up.
#[derive(Clone)]
struct Summand {
    word: Arc<Vec<u64>>,
    shift: u32,
    bits: u32,
    /// The bits in use in `word`.
    word_bits: u32,
    weight: u64,
}

impl Summand {
    fn mask(&self) -> u64 {
        u64::MAX >> (u64::BITS - self.bits)
    }

    /// Takes in `lower` if it continues this summand in both the source and the sum.
    fn absorb(&mut self, lower: &Self) -> bool {
        let adjoins = Arc::ptr_eq(&self.word, &lower.word)
            && self.shift == lower.shift + lower.bits
            && lower.weight.checked_mul(1 << lower.bits) == Some(self.weight);
        if adjoins {
            (self.shift, self.weight) = (lower.shift, lower.weight);
            self.bits += lower.bits;
        }
        adjoins
    }
}

impl Numbering {
    /// The sum, over `parts`, of the coordinate of some keys on some axis times a weight.
    fn new<'a>(len: usize, parts: impl Iterator<Item = (&'a Keys, usize, u64)>) -> Self {
        let mut numbering = Self { summands: SmallVec::new(), len, max: 0 };
        for (keys, axis, weight) in parts {
            let field = keys.layout().field(axis);
            if field.bits == 0 || weight == 0 {
                continue;
            }
            let largest = keys.shape()[axis] as u64 - 1;
            numbering.max = numbering.max.saturating_add(largest.saturating_mul(weight));
            let summand = Summand {
                word: keys.words()[field.word].clone(),
                shift: field.shift,
                bits: field.bits,
                word_bits: keys.layout().bits_from(0, field.word),
                weight,
            };
            if !numbering.summands.last_mut().is_some_and(|last| last.absorb(&summand)) {
                numbering.summands.push(summand);
            }
        }
        numbering
    }

    /// Word `word` of keys in `layout`, whose coordinates come from where `source` says.
    pub(in crate::kernel) fn word_of<'a>(
        layout: &Layout,
        word: usize,
        len: usize,
        source: AxisSource<'_, 'a>,
    ) -> Self {
        let parts = layout.axes_in(word).filter_map(|axis| {
            source(axis).map(|(keys, from)| (keys, from, 1 << layout.field(axis).shift))
        });
        Self::new(len, parts)
    }

    /// The coordinates on `axes` packed into one word, if they fit.
    pub(crate) fn packed(keys: &Keys, axes: &[usize]) -> Option<Self> {
        let layout = Layout::new(&shape::pick(keys.shape(), axes));
        let source = |axis: usize| Some((keys, axes[axis]));
        (layout.words() == 1).then(|| Self::word_of(&layout, 0, keys.len(), &source))
    }

    /// The row-major index over `axes`, whose lengths must have a [`shape::size`].
    pub(crate) fn flat(keys: &Keys, axes: &[usize]) -> Self {
        let strides = shape::strides(&shape::pick(keys.shape(), axes));
        Self::strided(keys, axes.iter().copied().zip(strides))
    }

    /// The sum of coordinate times stride over `(axis, stride)` pairs.
    pub(crate) fn strided(keys: &Keys, strides: impl IntoIterator<Item = (usize, usize)>) -> Self {
        Self::new(keys.len(), strides.into_iter().map(|(axis, stride)| (keys, axis, stride as u64)))
    }

    /// Numbers that are already computed, all below `bound`.
    pub(crate) fn from_vec(numbers: Vec<u64>, bound: usize) -> Self {
        Self::flat(&Keys::new(Layout::new(&[bound]), [numbers]), &[0])
    }

    /// A packed numbering without the coordinates that lie wholly below `bit`.
    pub(in crate::kernel) fn packed_from(&self, bit: u32) -> Self {
        let reaches = |summand: &&Summand| summand.weight.trailing_zeros() + summand.bits > bit;
        Self { summands: self.summands.iter().filter(reaches).cloned().collect(), ..*self }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// A number that none in the numbering exceeds.
    pub(crate) fn max(&self) -> u64 {
        self.max
    }

    /// The bits that hold any number in the numbering.
    pub(crate) fn bits(&self) -> u32 {
        u64::BITS - self.max.leading_zeros()
    }

    pub(crate) fn get(&self, i: usize) -> u64 {
        self.summands.iter().map(|t| ((t.word[i] >> t.shift) & t.mask()) * t.weight).sum()
    }

    /// Writes the numbers of the entries from `start` on to `out`.
    pub(crate) fn read(&self, start: usize, out: &mut [u64]) {
        if self.summands.is_empty() {
            out.fill(0);
        }
        for (i, summand) in self.summands.iter().enumerate() {
            let (shift, mask, weight, words) =
                (summand.shift, summand.mask(), summand.weight, &summand.word[start..]);
            if i == 0 || !Arc::ptr_eq(&summand.word, &self.summands[i - 1].word) {
                prefetch_after(words, 0);
            }
            let up = weight.trailing_zeros();
            // Before AVX-512, a vector multiply of 64 bits takes several instructions.
            let shifted = move |word: u64| ((word >> shift) & mask) << up;
            let multiplied = move |word: u64| ((word >> shift) & mask) * weight;
            match (i, weight.is_power_of_two()) {
                (0, true) => map::assign(out, words, shifted),
                (0, false) => map::assign(out, words, multiplied),
                (_, true) => map::update(out, words, words, move |sum, it, _| sum + shifted(it)),
                (_, false) => {
                    map::update(out, words, words, move |sum, it, _| sum + multiplied(it))
                }
            }
        }
    }

    /// Calls `visit` with each block of the numbers in `range` and the index of its first.
    pub(crate) fn for_blocks(
        &self,
        range: std::ops::Range<usize>,
        visit: &mut dyn FnMut(usize, &[u64]),
    ) {
        let mut buffer = [0; BLOCK];
        for block in parallel::ranges(range, BLOCK) {
            let numbers = &mut buffer[..block.len()];
            self.read(block.start, numbers);
            visit(block.start, numbers);
        }
    }

    /// Marks the entries whose number passes `test`.
    pub(crate) fn mark(&self, test: impl Fn(u64) -> bool + Sync + Copy) -> Mask {
        Mask::new(self.len, &|start, flags| {
            let numbers = &mut [0; BLOCK][..flags.len()];
            self.read(start, numbers);
            map::assign(flags, numbers, test);
        })
    }

    /// Marks the entries whose numbers here and in `other` pass `test`.
    pub(crate) fn mark_pairs(
        &self,
        other: &Self,
        test: impl Fn(u64, u64) -> bool + Sync + Copy,
    ) -> Mask {
        Mask::new(self.len, &|start, flags| {
            let (mut left, mut right) = ([0; BLOCK], [0; BLOCK]);
            self.read(start, &mut left[..flags.len()]);
            other.read(start, &mut right[..flags.len()]);
            map::update(flags, &left, &right, move |_, a, b| test(a, b));
        })
    }

    pub(crate) fn to_vec(&self) -> Vec<u64> {
        parallel::build(self.len, &|start, out| self.read(start, out))
    }

    /// `convert` of each number.
    pub(crate) fn map<V: Item>(&self, convert: impl Fn(u64) -> V + Sync) -> Vec<V> {
        parallel::build(self.len, &|start, out| {
            self.for_blocks(start..start + out.len(), &mut |_, numbers| {
                out.iter_mut().zip(numbers).for_each(|(out, &number)| *out = convert(number));
            });
        })
    }

    /// Words and a mask that leaves the numbers of them, with no copy if they are a key's low bits.
    pub(in crate::kernel) fn to_masked(&self) -> (Arc<Vec<u64>>, u64) {
        match &self.summands[..] {
            [summand] if summand.weight == 1 && summand.shift == 0 => {
                (summand.word.clone(), summand.mask())
            }
            _ => (Arc::new(self.to_vec()), u64::MAX),
        }
    }

    /// All the numbers, without a copy if they are an existing word as it stands.
    pub(crate) fn into_shared(self) -> Arc<Vec<u64>> {
        match &self.summands[..] {
            [summand] if summand.weight == 1 && summand.bits == summand.word_bits => {
                summand.word.clone()
            }
            _ => Arc::new(self.to_vec()),
        }
    }
}
