//! Collecting the terms of a join by their output position.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::element::{Element, Total};
use crate::error::Result;
use crate::kernel::runtime::memory;
use crate::kernel::runtime::parallel::PIECE;
use crate::kernel::{Entries, Keys};
use crate::shape::Layout;

/// What the tasks of a join share about its result.
pub(super) struct Target<'a> {
    /// The label of each axis.
    pub(super) kept: &'a [usize],
    pub(super) layout: Layout,
    /// The entries that all tasks hold so far.
    pub(super) held: AtomicUsize,
}

/// One task's terms. Those at one position are summed whenever the list has doubled, so it stays in
/// proportion to the result however many terms there are.
pub(super) struct Tally<'a, W> {
    target: &'a Target<'a>,
    words: Vec<Vec<u64>>,
    values: Vec<W>,
    /// The sum at the latest position, which has its key in `words` and not yet a value.
    latest: Option<Total<W>>,
    /// The length after the last summing.
    settled: usize,
}

impl<'a, W: Element> Tally<'a, W> {
    pub(super) fn new(target: &'a Target<'a>) -> Self {
        let words = vec![Vec::new(); target.layout.words()];
        Self { target, words, values: Vec::new(), latest: None, settled: 0 }
    }

    /// Adds a term, given the value of every label.
    #[inline]
    pub(super) fn add(&mut self, coords: &[usize], term: W) -> Result<()> {
        let Target { kept, layout, .. } = self.target;
        let key = layout.pack_each(kept.iter().map(|&label| coords[label]));
        if let Some(total) = &mut self.latest {
            if self.words.iter().zip(&key).all(|(word, new)| word.last() == Some(new)) {
                *total = total.add(term);
                return Ok(());
            }
            self.values.extend(self.latest.take().map(Total::value));
            if self.values.len() >= PIECE.max(2 * self.settled) {
                let Entries { keys, values } = self.settle()?;
                (self.words, self.values) =
                    (keys.into_words(), std::sync::Arc::unwrap_or_clone(values));
            }
        }
        self.words.iter_mut().zip(key).for_each(|(word, new)| word.push(new));
        self.latest = Some(Total::of(term));
        Ok(())
    }

    /// Takes the terms out, as canonical entries, if all that the tasks hold still fits in memory.
    pub(super) fn settle(&mut self) -> Result<Entries<W>> {
        self.values.extend(self.latest.take().map(Total::value));
        let keys = Keys::new(self.target.layout.clone(), std::mem::take(&mut self.words));
        let entries = Entries::new(keys, std::mem::take(&mut self.values)).canonical();
        let more = entries.len() - std::mem::replace(&mut self.settled, entries.len());
        let before = self.target.held.fetch_add(more, Relaxed);
        // The lists may double before the next check, and are copied once at the end.
        if (before + more).leading_zeros() < before.leading_zeros() {
            let bytes = 8 * self.target.layout.words() + size_of::<W>();
            memory::ensure_room(4.0 * (before + more) as f64, bytes, "the result so far")?;
        }
        Ok(entries)
    }
}
