//! A matrix of small dense blocks in lines, and its products with dense arrays.
//!
//! It is the core of the block formats and, with blocks of one item, of the ELL format and of the
//! matrices of the iterative solvers.

mod gather;
mod scatter;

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
}

impl<T: Element, I: Index> Tiles<T, I> {
    /// The blocks of a line of blocks.
    #[inline(always)]
    pub(crate) fn span(&self, line: usize) -> Range<usize> {
        match &self.spans {
            Spans::Pointers(pointers) => pointers[line].get()..pointers[line + 1].get(),
            Spans::Slots { width, lengths } => line * width..line * width + lengths[line].get(),
        }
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

    /// The blocks, if they are `N` x `N`.
    #[inline(always)]
    fn squares<const N: usize>(&self) -> &[[[T; N]; N]] {
        self.values.as_chunks::<N>().0.as_chunks::<N>().0
    }
}

/// Evaluates `square` with `N` as the side of the blocks, if they are squares that have unrolled loops.
macro_rules! with_side {
    ($block:expr, $N:ident => $square:expr, _ => $other:expr) => {
        with_side!(@ [1 2 3 4 5 6 8] $block, $N, $square, $other)
    };
    (@ [$($side:literal)+] $block:expr, $N:ident, $square:expr, $other:expr) => {
        match $block {
            $([$side, $side] => {
                const $N: usize = $side;
                $square
            })+
            _ => $other,
        }
    };
}
use with_side;
