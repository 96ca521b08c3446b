//! Joining lists of entries along an axis, in one pass.

use std::ops::Range;

use super::entries::Entries;
use super::list::Keys;
use super::numbering::Numbering;
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::runtime::{copy, memory, parallel};
use crate::kernel::{BLOCK, Item};
use crate::shape::{Dims, Layout};

/// From this mean length up, finding and ordering whole runs beats merging or sorting their entries.
const LONG_RUN: usize = 48;

/// Some neighbouring entries of the list of this number.
type Part = (usize, Range<usize>);

/// Some keys, and how far each is to move along an axis.
type Placed<'a> = (&'a Keys, usize);

impl<V: Item> Entries<V> {
    /// The entries of `lists` in `shape`, one list after another, each moved along `axis` by its number.
    pub(crate) fn concat_along(lists: &[(&Self, usize)], axis: usize, shape: &[usize]) -> Self {
        Self::of_parts(lists, Keys::concat_along(&Self::placed(lists), axis, shape))
    }

    /// As [`concat_along`](Self::concat_along) but in order, if the runs on the axes before `axis` are long.
    pub(crate) fn interleaved(
        lists: &[(&Self, usize)],
        axis: usize,
        shape: &[usize],
    ) -> Option<Self> {
        Some(Self::of_parts(lists, Keys::interleaved(&Self::placed(lists), axis, shape)?))
    }

    fn placed<'a>(lists: &[(&'a Self, usize)]) -> Vec<Placed<'a>> {
        lists.iter().map(|(list, offset)| (&list.keys, *offset)).collect()
    }

    fn of_parts(lists: &[(&Self, usize)], (keys, parts): (Keys, Vec<Part>)) -> Self {
        let values = |(list, range): &Part| &lists[*list].0.values[range.clone()];
        match lists {
            [(only, _)] => only.rekeyed(keys),
            _ => Self::new(keys, copy::concat(&parts.iter().map(values).collect::<Vec<_>>())),
        }
    }
}

/// Each of these gives the joined keys, and the parts that they are made of.
impl Keys {
    fn concat_along(lists: &[Placed<'_>], axis: usize, shape: &[usize]) -> (Self, Vec<Part>) {
        let whole = lists.iter().map(|(list, _)| 0..list.len());
        Self::of_parts(lists, &mut whole.enumerate(), axis, shape)
    }

    fn interleaved(
        lists: &[Placed<'_>],
        axis: usize,
        shape: &[usize],
    ) -> Option<(Self, Vec<Part>)> {
        if lists.iter().map(|(list, _)| list.len()).sum::<usize>() < PIECE {
            return None;
        }
        let leading: Dims = (0..axis).collect();
        let runs = parallel::map(lists.len(), &|i| {
            let numbers = Numbering::packed(lists[i].0, &leading)?;
            let (mut runs, mut start) = (Vec::new(), 0);
            while start < numbers.len() {
                if runs.len() > (start + numbers.len() / 16) / LONG_RUN + 16 {
                    return None;
                }
                let number = numbers.get(start);
                let end = parallel::gallop(start..numbers.len(), |at| numbers.get(at) == number);
                runs.push((number, (i, start..end)));
                start = end;
            }
            Some(runs)
        });
        let mut runs = runs.into_iter().collect::<Option<Vec<_>>>()?.concat();
        runs.sort_by_key(|(number, _)| *number);
        Some(Self::of_parts(lists, &mut runs.into_iter().map(|(_, part)| part), axis, shape))
    }

    fn of_parts(
        lists: &[Placed<'_>],
        parts: &mut dyn Iterator<Item = Part>,
        axis: usize,
        shape: &[usize],
    ) -> (Self, Vec<Part>) {
        let cut = |(list, range): Part| parallel::ranges(range, PIECE).map(move |it| (list, it));
        let parts: Vec<Part> = parts.flat_map(cut).collect();
        // The parts of each task, and their entries.
        let mut tasks: Vec<(Range<usize>, usize)> = Vec::new();
        for (i, (_, range)) in parts.iter().enumerate() {
            match tasks.last_mut().filter(|(_, len)| *len < PIECE) {
                Some((own, len)) => (own.end, *len) = (i + 1, *len + range.len()),
                None => tasks.push((i..i + 1, range.len())),
            }
        }
        let layout = Layout::new(shape);
        let (len, field) = (tasks.iter().map(|(_, len)| len).sum(), layout.field(axis));
        let word = |w: usize| {
            let moved = |&(list, offset): &Placed<'_>| {
                let shift = if w == field.word { (offset as u64) << field.shift } else { 0 };
                (Numbering::word_of(&layout, w, list.len(), &|axis| Some((list, axis))), shift)
            };
            let (moved, mut word): (Vec<_>, _) =
                (lists.iter().map(moved).collect(), memory::zeroed(len));
            parallel::for_parts(&mut word, tasks.len(), &|i| tasks[i].1, &|i, mut out| {
                for (list, range) in &parts[tasks[i].0.clone()] {
                    let (keys, shift) = &moved[*list];
                    for block in parallel::ranges(range.clone(), BLOCK) {
                        let out = parallel::take_front(&mut out, block.len());
                        keys.read(block.start, out);
                        out.iter_mut().for_each(|key| *key += shift);
                    }
                }
            });
            word
        };
        (Self::new(layout.clone(), (0..layout.words()).map(word)), parts)
    }
}
