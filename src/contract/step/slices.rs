//! Contracting terms a range of one label at a time, so that their intermediates stay small.

use std::ops::Range;

use crate::contract::term::{Sparse, Term};
use crate::element::Element;
use crate::error::Result;
use crate::kernel::Entries;
use crate::kernel::runtime::memory;

/// Terms of which the sparse ones that have a label are sorted by it, and ranges of that label.
pub(in crate::contract) struct Slices<'a, T> {
    terms: Vec<Term<'a, T>>,
    label: usize,
    ranges: Vec<Range<usize>>,
}

impl<'a, T: Element> Slices<'a, T> {
    /// Up to `count` slices, with about equal shares of the largest sparse term that has `label`.
    pub(in crate::contract) fn new(terms: Vec<Term<'a, T>>, label: usize, count: usize) -> Self {
        let sorted = |term| match term {
            Term::Sparse(term) => Term::Sparse(Sparse::sorted_by(term, &[label])),
            dense => dense,
        };
        let terms: Vec<_> = terms.into_iter().map(sorted).collect();
        let mut ends = vec![0];
        let holders = terms.iter().filter_map(|term| holder(term, label));
        if let Some((entries, axis)) = holders.max_by_key(|(entries, _)| entries.len()) {
            let (len, coordinate) = (entries.len(), |i| entries.keys.coordinate(i, axis));
            let inner = (0..len).step_by(len.div_ceil(count).max(1)).map(coordinate);
            ends.extend(inner.filter(|&end| end > coordinate(0)));
            ends.dedup();
        }
        ends.push(usize::MAX);
        Self { terms, label, ranges: ends.windows(2).map(|it| it[0]..it[1]).collect() }
    }

    pub(in crate::contract) fn count(&self) -> usize {
        self.ranges.len()
    }

    /// The sum of what `contract` makes of each slice, which has the labels `kept`.
    pub(in crate::contract) fn sum(
        &self,
        kept: &[usize],
        mut contract: impl FnMut(&[Term<'_, T>]) -> Result<Sparse<T>>,
    ) -> Result<Sparse<T>> {
        let (mut parts, mut held) = (Vec::<Entries<T::Wide>>::new(), 0);
        for range in &self.ranges {
            let part = contract(
                &self.terms.iter().map(|term| self.slice(term, range)).collect::<Vec<_>>(),
            )?;
            held += part.entries.len();
            parts.push(part.entries.arrange(&part.axes_of(kept)).cast());
            // Summing whenever the parts have doubled keeps them in proportion to the result.
            if held > 2 * parts[0].len() {
                memory::ensure_room(
                    3.0 * held as f64,
                    8 + size_of::<T::Wide>(),
                    "the result so far",
                )?;
                parts = vec![Entries::concat(&parts).canonical()];
                held = parts[0].len();
            }
        }
        Ok(Sparse { entries: Entries::concat(&parts).canonical(), labels: kept.into() }.rounded())
    }

    fn slice<'t>(&self, term: &'t Term<'_, T>, range: &Range<usize>) -> Term<'t, T> {
        let Some((entries, axis)) = holder(term, self.label) else { return term.borrowed() };
        let entries =
            entries.take_ranges(&[entries.keys.between(0..entries.len(), axis, range.clone())]);
        Term::Sparse(Sparse { entries, labels: term.labels().clone() })
    }
}

/// The entries of `term` and the axis of `label`, if it is sparse and has that label.
fn holder<'t, T: Element>(term: &'t Term<'_, T>, label: usize) -> Option<(&'t Entries<T>, usize)> {
    let Term::Sparse(Sparse { entries, labels }) = term else { return None };
    Some((entries, labels.iter().position(|&it| it == label)?))
}
