//! Joining lists of entries along an axis, in one pass.

use std::ops::Range;

use super::entries::Entries;
use super::list::Keys;
use super::numbering::Numbering;
use crate::kernel::runtime::{copy, memory, parallel};
use crate::kernel::{BLOCK, Item};
use crate::shape::Layout;

impl<V: Item> Entries<V> {
    /// The entries of `lists` in `shape`, one list after another, each moved along `axis` by its number.
    pub(crate) fn concat_along(lists: &[(&Self, usize)], axis: usize, shape: &[usize]) -> Self {
        let layout = Layout::new(shape);
        let pieces = |list: usize| {
            parallel::ranges(0..lists[list].0.len(), parallel::PIECE).map(move |it| (list, it))
        };
        let pieces: Vec<(usize, Range<usize>)> = (0..lists.len()).flat_map(pieces).collect();
        let (len, field) = (pieces.iter().map(|(_, range)| range.len()).sum(), layout.field(axis));
        let word = |w: usize| {
            let write = |piece: usize, out: &mut [u64]| {
                let ((list, offset), range) = (lists[pieces[piece].0], &pieces[piece].1);
                let moved =
                    Numbering::word_of(&layout, w, list.len(), &|axis| Some((&list.keys, axis)));
                let shift = if w == field.word { (offset as u64) << field.shift } else { 0 };
                for (start, out) in range.clone().step_by(BLOCK).zip(out.chunks_mut(BLOCK)) {
                    moved.read(start, out);
                    out.iter_mut().for_each(|key| *key += shift);
                }
            };
            let mut word = memory::zeroed(len);
            if len > parallel::PIECE {
                parallel::for_parts(&mut word, pieces.len(), &|i| pieces[i].1.len(), &write);
            } else {
                let mut rest = &mut word[..];
                (0..pieces.len())
                    .for_each(|i| write(i, parallel::take_front(&mut rest, pieces[i].1.len())));
            }
            word
        };
        let values = match lists {
            [(only, _)] => only.values.clone(),
            _ => copy::concat(&lists.iter().map(|(list, _)| &list.values[..]).collect::<Vec<_>>())
                .into(),
        };
        Self::new(Keys::new(layout.clone(), (0..layout.words()).map(word)), values)
    }
}
