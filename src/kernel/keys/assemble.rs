//! Keys whose coordinates come from other keys.

use std::sync::Arc;

use super::list::Keys;
use super::numbering::{AxisSource, Numbering};
use crate::kernel::combine::map;
use crate::kernel::runtime::{BLOCK, parallel};
use crate::shape::{self, Layout};

impl Keys {
    /// `len` keys of `shape` whose coordinate on each axis is copied from the keys and axis that
    /// `source` names, or is zero.
    pub(crate) fn assemble<'a>(shape: &[usize], len: usize, source: AxisSource<'_, 'a>) -> Self {
        let layout = Layout::new(shape);
        let words = (0..layout.words())
            .map(|word| Numbering::word_of(&layout, word, len, source).into_shared())
            .collect();
        Self::from_shared(layout, words)
    }

    /// The coordinates on `axes` alone, in that order. Keys keep their places in the list.
    pub(crate) fn project(&self, axes: &[usize]) -> Self {
        Self::assemble(&shape::pick(self.shape(), axes), self.len(), &|axis| {
            Some((self, axes[axis]))
        })
    }

    /// The keys with `axis` replaced by one of `length`, on which they have `coords`.
    pub(crate) fn replace_axis(&self, axis: usize, length: usize, coords: Vec<u64>) -> Self {
        let new = Self::new(Layout::new(&[length]), [coords]);
        let shape = shape::with_length(self.shape(), axis, length);
        Self::assemble(&shape, self.len(), &|it| {
            Some(if it == axis { (&new, 0) } else { (self, it) })
        })
    }

    /// The keys with each coordinate on `axis` moved by `f` onto an axis of `length`.
    pub(crate) fn map_axis(
        &self,
        axis: usize,
        length: usize,
        f: impl Fn(usize) -> usize + Sync,
    ) -> Self {
        self.rewrite_axis(axis, length, &|keys, coords, shift| {
            map::update(keys, coords, coords, |key, i, _| key | (f(i as usize) as u64) << shift);
        })
    }

    /// `insert` gets a block of words without the axis, the old coordinates, and where the new ones belong.
    fn rewrite_axis(
        &self,
        axis: usize,
        length: usize,
        insert: &(dyn Fn(&mut [u64], &[u64], u32) + Sync),
    ) -> Self {
        let layout = Layout::new(&shape::with_length(self.shape(), axis, length));
        let (field, old) = (layout.field(axis), Numbering::flat(self, &[axis]));
        let words = (0..layout.words()).map(|word| {
            let others = Numbering::word_of(&layout, word, self.len(), &|it| {
                (it != axis).then_some((self, it))
            });
            if word != field.word {
                return others.into_shared();
            }
            Arc::new(parallel::build(self.len(), &|start, out| {
                let coords = &mut [0; BLOCK][..out.len()];
                old.read(start, coords);
                others.read(start, out);
                insert(out, coords, field.shift);
            }))
        });
        let words = words.collect();
        Self::from_shared(layout, words)
    }
}
