//! Re-keying for a reshape: coordinates to a flat index, and that to new coordinates.
//!
//! Only a group of axes with 2^63 positions or more needs long arithmetic.

use std::ops::Range;

use crate::kernel::combine::map;
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::runtime::{BlockWriter, memory, parallel};
use crate::kernel::{BLOCK, Keys, Numbering};
use crate::shape::{self, Count, Dims, Divisor, FloatDivisor, Layout};

/// Adds coordinates to a block of each word of some keys, given the index of its first key.
type Writer<'a> = Box<dyn Fn(usize, &mut [&mut [u64]]) + Sync + 'a>;

impl Keys {
    /// The keys with the same row-major indices in `shape`, which has as many positions.
    pub(crate) fn reshape(&self, shape: &[usize]) -> Self {
        if self.len() == 0 {
            return Self::empty(shape);
        }
        let long = |&&length: &&usize| length != 1;
        if self.shape().iter().filter(long).eq(shape.iter().filter(long)) {
            return self.relabel(shape);
        }
        let layout = Layout::new(shape);
        let writer = |(old, new): (Range<usize>, Range<usize>)| {
            if shape::size(&shape[new.clone()]).is_none() {
                return long_division(self, old, &layout, new);
            }
            let flat = Numbering::flat(self, &old.collect::<Dims>());
            division(move |start, out| flat.read(start, out), &layout, new)
        };
        let groups = shape::matching_groups(self.shape(), shape);
        written(&layout, self.len(), &groups.into_iter().map(writer).collect::<Vec<_>>())
    }

    /// `len` keys of `shape`, from their row-major indices over the axes before `split` and over
    /// the others. Both groups must have a [`shape::size`].
    pub(crate) fn unflatten(
        shape: &[usize],
        split: usize,
        len: usize,
        [major, minor]: [BlockWriter<'_, u64>; 2],
    ) -> Self {
        if len == 0 {
            return Self::empty(shape);
        }
        let layout = Layout::new(shape);
        let writers =
            [division(major, &layout, 0..split), division(minor, &layout, split..shape.len())];
        written(&layout, len, &writers)
    }
}

fn written(layout: &Layout, len: usize, writers: &[Writer<'_>]) -> Keys {
    let mut words: Vec<_> = (0..layout.words()).map(|_| memory::zeroed(len)).collect();
    let mut cursors: Vec<_> = words.iter_mut().map(|word| word.chunks_mut(PIECE)).collect();
    let next_piece = |_| cursors.iter_mut().flat_map(Iterator::next).collect();
    let mut pieces: Vec<Vec<_>> = parallel::ranges(0..len, PIECE).map(next_piece).collect();
    parallel::for_each(&mut pieces, &|piece, rest| {
        let mut out = Vec::new();
        for block in parallel::ranges(parallel::piece(piece, len), BLOCK) {
            out.clear();
            out.extend(rest.iter_mut().map(|word| parallel::take_front(word, block.len())));
            // A fresh page that is read before it is written faults twice.
            out.iter_mut().for_each(|word| word.fill(0));
            writers.iter().for_each(|write| write(block.start, &mut out));
        }
    });
    Keys::new(layout.clone(), words)
}

/// Writes the coordinates on `axes` that have the row-major indices from `source`.
fn division<'a>(
    source: impl Fn(usize, &mut [u64]) + Sync + 'a,
    layout: &'a Layout,
    axes: Range<usize>,
) -> Writer<'a> {
    let lengths = &layout.shape()[axes.clone()];
    let small = shape::size(lengths).is_some_and(|size| size <= FloatDivisor::LIMIT);
    Box::new(move |start, out| {
        let flat = &mut [0; BLOCK][..out[0].len()];
        source(start, flat);
        for (axis, &length) in axes.clone().zip(lengths).rev() {
            let field = layout.field(axis);
            let out = &mut *out[field.word];
            if axis == axes.start {
                map::update(out, flat, flat, move |word, rest, _| word | rest << field.shift);
            } else if small {
                let divisor = FloatDivisor::new(length);
                peel(flat, out, field.shift, move |rest| divisor.divide(rest));
            } else {
                let divisor = Divisor::new(length);
                peel(flat, out, field.shift, move |rest| divisor.divide(rest));
            }
        }
    })
}

/// Replaces each of `flat` by its quotient, and adds the remainder to `out` at bit `shift`.
fn peel(flat: &mut [u64], out: &mut [u64], shift: u32, divide: impl Fn(u64) -> (u64, u64)) {
    vectorised(
        #[inline(always)]
        move || {
            for (word, rest) in out.iter_mut().zip(flat) {
                let (quotient, remainder) = divide(*rest);
                (*word, *rest) = (*word | remainder << shift, quotient);
            }
        },
    );
}

/// Writes the coordinates on `new` that have the same row-major index as those of `keys` on `old`.
fn long_division<'a>(
    keys: &'a Keys,
    old: Range<usize>,
    layout: &'a Layout,
    new: Range<usize>,
) -> Writer<'a> {
    let (from, to) = (keys.shape(), layout.shape());
    let two_words = Count::of(&from[old.clone()]).to_u128().is_some();
    Box::new(move |start, out| {
        for i in 0..out[0].len() {
            let digits = old
                .clone()
                .map(|axis| (from[axis] as u64, keys.coordinate(start + i, axis) as u64));
            let mut write = |take: &mut dyn FnMut(u64) -> u64| {
                for axis in new.clone().rev() {
                    let field = layout.field(axis);
                    out[field.word][i] |= take(to[axis] as u64) << field.shift;
                }
            };
            if two_words {
                let mut flat = digits
                    .fold(0, |flat, (base, digit)| flat * u128::from(base) + u128::from(digit));
                write(&mut |base| {
                    let quotient = flat / u128::from(base);
                    let remainder = flat - quotient * u128::from(base);
                    flat = quotient;
                    remainder as u64
                });
            } else {
                let mut flat = Count::default();
                digits.for_each(|(base, digit)| flat.mul_add(base, digit));
                write(&mut |base| flat.divide(base));
            }
        }
    })
}
