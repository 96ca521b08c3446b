//! Nested loops over two strided arrays, cut into blocks that can be read with vector instructions.
//!
//! A tensor network makes arrays of twenty axes of length 2, where a loop for each axis would spend
//! all its time on bookkeeping. So the innermost loops are unrolled into one table of offsets.

use std::ops::Range;

use smallvec::SmallVec;

use crate::kernel::runtime::parallel::{self, PIECE};
use crate::kernel::{BLOCK, Item};
use crate::shape::Dims;

/// An innermost loop of this length makes a block by itself, which then needs no table.
const LONG_LOOP: usize = 64;

/// A loop, and how far a turn of it moves in each of two arrays.
#[derive(Clone, Copy)]
pub(crate) struct Loop {
    pub(crate) len: usize,
    pub(crate) strides: [usize; 2],
}

/// Loops, outermost first. None is empty, and there is at least one.
#[derive(Clone)]
pub(crate) struct Nest(SmallVec<[Loop; 6]>);

impl Nest {
    /// The fewest loops that visit the same offsets as `loops`, in the same order.
    pub(crate) fn new(loops: impl IntoIterator<Item = Loop>) -> Self {
        Self::merging(&mut loops.into_iter())
    }

    /// The loops over one array of this `shape` and these `strides`.
    pub(crate) fn over(shape: &[usize], strides: &[usize]) -> Self {
        Self::new(shape.iter().zip(strides).map(|(&len, &it)| Loop { len, strides: [it, 0] }))
    }

    fn merging(loops: &mut dyn Iterator<Item = Loop>) -> Self {
        let mut merged = SmallVec::<[Loop; 6]>::new();
        for inner in loops.filter(|it| it.len > 1) {
            match merged.last_mut() {
                Some(outer) if outer.strides == inner.strides.map(|stride| stride * inner.len) => {
                    *outer = Loop { len: outer.len * inner.len, ..inner };
                }
                _ => merged.push(inner),
            }
        }
        if merged.is_empty() {
            merged.push(Loop { len: 1, strides: [0; 2] });
        }
        Self(merged)
    }

    /// The number of turns of the whole nest.
    pub(super) fn len(&self) -> usize {
        self.0.iter().map(|it| it.len).product()
    }

    pub(super) fn innermost(&self) -> Loop {
        self.0[self.0.len() - 1]
    }

    /// The loops as the array `side` alone sees them.
    pub(super) fn of_side(&self, side: usize) -> impl Iterator<Item = Loop> {
        self.0.iter().map(move |it| Loop { len: it.len, strides: [it.strides[side], 0] })
    }

    /// The one stride that walks the array `side`, if there is one.
    pub(super) fn single_stride(&self, side: usize) -> Option<usize> {
        let own = Self::new(self.of_side(side));
        (own.0.len() == 1).then_some(own.0[0].strides[0])
    }

    /// The offsets of the given turns.
    pub(super) fn offsets(&self, turns: Range<usize>) -> Offsets<'_> {
        let (mut counters, mut next, mut rest) =
            (Dims::from_elem(0, self.0.len()), [0; 2], turns.start);
        for (counter, it) in counters.iter_mut().zip(&self.0).rev() {
            if rest == 0 {
                break;
            }
            (*counter, rest) = (rest % it.len, rest / it.len);
            next = [0, 1].map(|side| next[side] + *counter * it.strides[side]);
        }
        Offsets { loops: &self.0, counters, next, left: turns.len() }
    }
}

pub(super) struct Offsets<'a> {
    loops: &'a [Loop],
    counters: Dims,
    next: [usize; 2],
    left: usize,
}

impl Iterator for Offsets<'_> {
    type Item = [usize; 2];

    #[inline(always)]
    fn next(&mut self) -> Option<[usize; 2]> {
        self.left = self.left.checked_sub(1)?;
        let current = self.next;
        for (counter, Loop { len, strides }) in self.counters.iter_mut().zip(self.loops).rev() {
            *counter += 1;
            if *counter < *len {
                self.next = [self.next[0] + strides[0], self.next[1] + strides[1]];
                break;
            }
            *counter = 0;
            self.next =
                [self.next[0] - (len - 1) * strides[0], self.next[1] - (len - 1) * strides[1]];
        }
        Some(current)
    }
}

/// Where the items of a block lie in one array, from its first.
enum Pattern {
    Strided(usize),
    Table(Vec<usize>),
}

/// A nest, cut into blocks of at most [`BLOCK`] turns.
///
/// A block is some turns of one loop, the *cut* loop, with all the loops inside it.
pub(super) struct Blocks {
    /// A turn for each block.
    outer: Nest,
    /// The blocks in one run of the cut loop. The last of them may be short.
    per_run: usize,
    /// The turns in such a run, and in a full block.
    run_len: usize,
    full_len: usize,
    patterns: [Pattern; 2],
}

impl Blocks {
    pub(super) fn new(nest: &Nest) -> Self {
        let (mut place, mut inside) = (nest.0.len() - 1, 1);
        while place > 0
            && inside * nest.0[place].len <= BLOCK / 2
            && nest.innermost().len < LONG_LOOP
        {
            inside *= nest.0[place].len;
            place -= 1;
        }
        let cut = nest.0[place];
        let turns = (BLOCK / inside).min(cut.len);
        let per_run = cut.len.div_ceil(turns);
        let from_block_to_block = Loop { len: per_run, strides: cut.strides.map(|it| it * turns) };
        let block = Nest::new(
            [Loop { len: turns, ..cut }].into_iter().chain(nest.0[place + 1..].iter().copied()),
        );
        let pattern = |side| match block.single_stride(side) {
            Some(stride) => Pattern::Strided(stride),
            None => Pattern::Table(block.offsets(0..block.len()).map(|at| at[side]).collect()),
        };
        Self {
            outer: Nest::new(nest.0[..place].iter().copied().chain([from_block_to_block])),
            per_run,
            run_len: cut.len * inside,
            full_len: turns * inside,
            patterns: [pattern(0), pattern(1)],
        }
    }

    pub(super) fn count(&self) -> usize {
        self.outer.len()
    }

    pub(super) fn full_len(&self) -> usize {
        self.full_len
    }

    /// The turns of the nest before `block`.
    pub(super) fn start(&self, block: usize) -> usize {
        block / self.per_run * self.run_len + block % self.per_run * self.full_len
    }

    /// The first offsets and the length of each of `blocks`.
    #[inline(always)]
    pub(super) fn iter(&self, blocks: Range<usize>) -> impl Iterator<Item = ([usize; 2], usize)> {
        let mut done = blocks.start % self.per_run * self.full_len;
        self.outer.offsets(blocks).map(move |first| {
            let len = self.full_len.min(self.run_len - done);
            done = if done + len == self.run_len { 0 } else { done + len };
            (first, len)
        })
    }

    /// The block that starts `items`, a part of the array `side`. `buffer` has the block's length,
    /// and takes a copy of its items unless they lie side by side.
    #[inline(always)]
    pub(super) fn read<'a, V: Copy>(
        &self,
        side: usize,
        items: &'a [V],
        buffer: &'a mut [V],
    ) -> &'a [V] {
        match &self.patterns[side] {
            Pattern::Strided(1) => return &items[..buffer.len()],
            Pattern::Strided(0) => buffer.fill(items[0]),
            Pattern::Strided(stride) => {
                buffer.iter_mut().enumerate().for_each(|(i, out)| *out = items[i * stride]);
            }
            Pattern::Table(offsets) => {
                buffer.iter_mut().zip(offsets).for_each(|(out, &at)| *out = items[at]);
            }
        }
        buffer
    }

    /// Runs `task` on groups of `step` blocks and their part of `out`, in parallel.
    pub(super) fn for_groups<V: Send>(
        &self,
        out: &mut [V],
        step: usize,
        task: &(dyn Fn(Range<usize>, &mut [V]) + Sync),
    ) {
        let group = |i: usize| i * step..self.count().min((i + 1) * step);
        let len = |i: usize| self.start(group(i).end) - self.start(group(i).start);
        parallel::for_parts(out, self.count().div_ceil(step), &len, &|i, out| task(group(i), out));
    }
}

/// Fills `out` with the items that `nest` visits in its first array.
pub(crate) fn gather<V: Item>(items: &[V], nest: &Nest, out: &mut [V]) {
    let blocks = Blocks::new(nest);
    blocks.for_groups(out, PIECE / blocks.full_len, &|group, mut out| {
        for ([first, _], len) in blocks.iter(group) {
            let out = parallel::take_front(&mut out, len);
            match blocks.patterns[0] {
                Pattern::Strided(1) => out.copy_from_slice(&items[first..][..len]),
                _ => _ = blocks.read(0, &items[first..], out),
            }
        }
    });
}
