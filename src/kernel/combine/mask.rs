//! A bit for each entry: the one representation behind filtering and runs.

use std::ops::Range;

use super::map;
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::runtime::{memory, parallel};
use crate::kernel::{BLOCK, Item};

/// The places of the set bits in a word, lowest first.
pub(crate) struct Ones(pub(crate) u64);

impl Iterator for Ones {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let place = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(place)
    }
}

/// A set of entries. It knows how many fall in each piece, so that whatever is computed from
/// them goes straight to its final place, in parallel.
pub(crate) struct Mask {
    bits: Vec<u64>,
    len: usize,
    counts: Vec<usize>,
}

const PIECE_WORDS: usize = PIECE / 64;

impl Mask {
    /// `mark` gets the index of a block's first entry and a cleared flag for each of its entries.
    pub(crate) fn new(len: usize, mark: &(dyn Fn(usize, &mut [bool]) + Sync)) -> Self {
        let mut bits = memory::zeroed(len.div_ceil(64));
        parallel::for_even_chunks(&mut bits, PIECE_WORDS, &|first_word, bits| {
            let blocks = parallel::ranges(first_word * 64..len, BLOCK);
            for (bits, block) in bits.chunks_mut(BLOCK / 64).zip(blocks) {
                let mut flags = [false; BLOCK];
                mark(block.start, &mut flags[..block.len()]);
                for (word, flags) in bits.iter_mut().zip(flags.as_chunks().0) {
                    *word = pack(flags);
                }
            }
        });
        let count = |bits: &[u64]| {
            vectorised(
                #[inline(always)]
                || bits.iter().map(|word| word.count_ones() as usize).sum(),
            )
        };
        Self { counts: bits.chunks(PIECE_WORDS).map(count).collect(), bits, len }
    }

    /// Marks the items that pass `test`.
    pub(crate) fn of<V: Item>(items: &[V], test: impl Fn(V) -> bool + Sync + Copy) -> Self {
        Self::new(items.len(), &|start, flags| map::assign(flags, &items[start..], test))
    }

    pub(crate) fn count(&self) -> usize {
        self.counts.iter().sum()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.count() == self.len
    }

    /// The first marked entry in word `word` of the bits or later.
    fn first_from_word(&self, word: usize) -> Option<usize> {
        let word = word + self.bits.get(word..)?.iter().position(|&bits| bits != 0)?;
        Some(word * 64 + self.bits[word].trailing_zeros() as usize)
    }

    /// The marked entries, in order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.bits
            .iter()
            .enumerate()
            .flat_map(|(word, &bits)| Ones(bits).map(move |bit| word * 64 + bit))
    }

    /// A vector with an item for each marked entry. `write` gets the first word of a piece, its
    /// bits, and its share of the items, which is never empty.
    fn collect<O: Item>(&self, write: &(dyn Fn(usize, &[u64], &mut [O]) + Sync)) -> Vec<O> {
        let mut out = memory::zeroed(self.count());
        parallel::for_parts(
            &mut out,
            self.counts.len(),
            &|piece| self.counts[piece],
            &|piece, out| {
                let bits = &self.bits[piece * PIECE_WORDS..];
                if !out.is_empty() {
                    write(piece * PIECE_WORDS, &bits[..bits.len().min(PIECE_WORDS)], out);
                }
            },
        );
        out
    }

    /// `f` of each marked index.
    pub(crate) fn map<O: Item>(&self, f: impl Fn(usize) -> O + Sync + Copy) -> Vec<O> {
        self.collect(&|first_word, bits, out| {
            vectorised(
                #[inline(always)]
                move || {
                    let mut out = out.iter_mut();
                    for (word, &bits) in (first_word..).zip(bits) {
                        for (bit, out) in Ones(bits).zip(&mut out) {
                            *out = f(word * 64 + bit);
                        }
                    }
                },
            );
        })
    }

    /// `f` of each marked item.
    pub(crate) fn select<V: Item, O: Item>(
        &self,
        items: &[V],
        f: impl Fn(V) -> O + Sync + Copy,
    ) -> Vec<O> {
        self.map(move |i| f(items[i]))
    }

    /// `f` of each run: the entries from one mark up to the next.
    pub(crate) fn map_runs<O: Item>(&self, f: impl Fn(Range<usize>) -> O + Sync + Copy) -> Vec<O> {
        self.collect(&|first_word, bits, mut out| {
            vectorised(
                #[inline(always)]
                move || {
                    for (word, &bits) in (first_word..).zip(bits) {
                        let out = parallel::take_front(&mut out, bits.count_ones() as usize);
                        let slot = |bit: usize| (bits & ((1 << bit) - 1)).count_ones() as usize;
                        // Runs of one and two have loops of their own, with no length to mispredict.
                        let singles = bits & bits >> 1;
                        let pairs = bits & !singles & bits >> 2;
                        for bit in Ones(singles) {
                            out[slot(bit)] = f(word * 64 + bit..word * 64 + bit + 1);
                        }
                        for bit in Ones(pairs) {
                            out[slot(bit)] = f(word * 64 + bit..word * 64 + bit + 2);
                        }
                        for bit in Ones(bits & !singles & !pairs) {
                            let end = match Ones(bits >> bit >> 1).next() {
                                Some(gap) => word * 64 + bit + 1 + gap,
                                None => self.first_from_word(word + 1).unwrap_or(self.len),
                            };
                            out[slot(bit)] = f(word * 64 + bit..end);
                        }
                    }
                },
            );
        })
    }

    /// The indices of the marked entries.
    pub(crate) fn indices(&self) -> Vec<usize> {
        self.map(|i| i)
    }

    /// For each entry, the number of its run. The first entry must be marked.
    pub(crate) fn run_numbers(&self) -> Vec<u64> {
        let mut numbers = memory::zeroed(self.len);
        parallel::for_chunks(&mut numbers, PIECE, &|start, numbers| {
            let mut marks = self.counts[..start / PIECE].iter().sum::<usize>() as u64;
            for (i, number) in (start..).zip(numbers) {
                marks += (self.bits[i / 64] >> (i % 64)) & 1;
                *number = marks - 1;
            }
        });
        numbers
    }
}

/// Flag `i` as bit `i`.
#[inline(always)]
pub(in crate::kernel) fn pack(flags: &[bool; 64]) -> u64 {
    // The product moves the low bit of byte `i` to bit `56 + i`, with no carries into those bits.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let bytes: &[u8] = bytemuck::cast_slice(flags);
    let eights = bytes.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight));
    eights
        .enumerate()
        .fold(0, |bits, (i, eight)| bits | (eight.wrapping_mul(GATHER) >> 56) << (8 * i))
}
