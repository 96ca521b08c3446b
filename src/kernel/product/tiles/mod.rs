//! A matrix of small dense blocks in lines, and its products with dense arrays.
//!
//! It is the core of the block formats and, with blocks of one item, of the ELL format and of the
//! matrices of the iterative solvers.

mod gather;
mod scatter;
mod stencil;

use std::ops::Range;

use super::compressed::Index;
use crate::element::Element;

/// Which blocks each line of blocks has.
#[derive(Clone)]
pub(crate) enum Spans<I> {
    /// Where each line starts, and where the last one ends.
    Pointers(Vec<I>),
    /// Each line has `width` slots, and uses the first of them.
    Slots { width: usize, lengths: Vec<I> },
}

#[derive(Clone)]
pub(crate) struct Tiles<T, I> {
    /// The number of lines of items, and their length.
    pub(crate) shape: [usize; 2],
    /// The same of a block, whose items lie line by line.
    pub(crate) block: [usize; 2],
    pub(crate) spans: Spans<I>,
    /// The place of each block in its line of blocks, rising.
    pub(crate) indices: Vec<I>,
    pub(crate) values: Vec<T>,
    /// Where each stretch of a [`stencil`] starts, and where the last ends. Other matrices have none.
    pub(crate) stretches: Vec<usize>,
}

impl<T: Element, I: Index> Tiles<T, I> {
    pub(crate) fn new(
        [shape, block]: [[usize; 2]; 2],
        spans: Spans<I>,
        indices: Vec<I>,
        values: Vec<T>,
    ) -> Self {
        let tiles = Self { shape, block, spans, indices, values, stretches: Vec::new() };
        if block == [1, 1] { tiles.with_stretches() } else { tiles }
    }

    /// The blocks of a line of blocks.
    #[inline(always)]
    pub(crate) fn span(&self, line: usize) -> Range<usize> {
        match &self.spans {
            Spans::Pointers(pointers) => pointers[line].get()..pointers[line + 1].get(),
            Spans::Slots { width, lengths } => line * width..line * width + lengths[line].get(),
        }
    }

    /// The blocks of a line of blocks: each one's number, where it starts in the line, and its items.
    #[inline(always)]
    fn blocks(&self, line: usize) -> impl Iterator<Item = (usize, usize, &[T])> {
        let (span, width, size) = (self.span(line), self.block[1], self.block[0] * self.block[1]);
        span.clone().zip(&self.indices[span]).map(move |(block, index)| {
            (block, index.get() * width, &self.values[block * size..][..size])
        })
    }

    /// The parts of a line of items: each one's block, where it starts in the line, and its items.
    #[inline(always)]
    fn parts(&self, line: usize) -> impl Iterator<Item = (usize, usize, &[T])> {
        let [height, width] = self.block;
        let (span, row) = (self.span(line / height), line % height);
        span.clone().zip(&self.indices[span]).map(move |(block, index)| {
            (block, index.get() * width, &self.values[(block * height + row) * width..][..width])
        })
    }

    /// The blocks, if they are `H` x `W`.
    #[inline(always)]
    fn arrays<const H: usize, const W: usize>(&self) -> &[[[T; W]; H]] {
        self.values.as_chunks::<W>().0.as_chunks::<H>().0
    }
}

/// Evaluates `unrolled` with `H` x `W` as the shape of the blocks, if it is one that has loops of its own.
macro_rules! with_block {
    ($block:expr, [$H:ident, $W:ident] => $unrolled:expr, _ => $other:expr) => {
        with_block!(@ [1: 1 2 3 4; 2: 1 2 3 4; 3: 1 2 3 4; 4: 1 2 3 4; 5: 5; 6: 6; 7: 7; 8: 8]
            $block, $H, $W, $unrolled, $other)
    };
    (@ [$($height:literal: $($width:literal)+);+] $block:expr, $H:ident, $W:ident, $unrolled:expr, $other:expr) => {
        match $block {
            $($([$height, $width] => {
                const $H: usize = $height;
                const $W: usize = $width;
                $unrolled
            })+)+
            _ => $other,
        }
    };
}
use with_block;
