//! Cutting a large sparse term down to the part that a much smaller one can meet.

use crate::contract::term::{Dense, Sparse, Term};
use crate::element::Element;
use crate::error::Result;
use crate::format::{Input, Outline, Stored};
use crate::kernel::Keys;
use crate::kernel::keys::select::SEARCH;
use crate::shape::{self, Dims, Pick};

/// Drops entries that have no partner in a much smaller term. The product stays the same.
pub(super) fn restrict<T: Element>(terms: &mut [Sparse<T>]) {
    for large in 0..terms.len() {
        let Sparse { entries, labels } = &terms[large];
        if let Some(picks) = picks(
            labels,
            entries.shape(),
            entries.len(),
            &terms.iter().map(outline).collect::<Vec<_>>(),
        ) {
            terms[large].entries = entries.select(&picks.iter().collect::<Vec<_>>());
        }
    }
}

/// The `inputs` as terms with these `labels`. Of a large sparse one, only the part that the smaller
/// ones can meet is decoded, and that part may cut down another in turn.
pub(in crate::contract) fn terms<'a, T: Element>(
    inputs: Vec<Input<'a, T>>,
    labels: &[Dims],
) -> Result<Vec<Term<'a, T>>> {
    let mut outlines = Vec::new();
    let mut terms = Vec::with_capacity(inputs.len());
    for (i, (input, labels)) in inputs.into_iter().zip(labels).enumerate() {
        terms.push(match input {
            Input::Dense(view) => {
                Some(Term::Dense(Dense { array: view.into(), labels: labels.clone() }))
            }
            Input::Sparse(x) => {
                outlines.push((i, x, x.outline()));
                None
            }
        });
    }
    // Of two inputs of one size, the earlier goes first, as the steps of a path are written.
    let mut smallest = usize::MAX;
    for place in rising(outlines.iter().map(|(.., it)| it.len).collect()) {
        let (i, x, Outline { shape, len, .. }) = &outlines[place];
        let i = *i;
        let mut done = Vec::new();
        if smallest < len / SEARCH {
            for term in &terms {
                if let Some(Term::Sparse(term)) = term {
                    done.push(outline(term));
                }
            }
        }
        let picks = picks(&labels[i], shape, *len, &done);
        let stored = picks.map_or_else(|| x.stored(), |picks| x.select(&picks));
        let Stored { entries, places, .. } = stored.with_zero_fill("a contraction")?;
        smallest = smallest.min(entries.len());
        terms[i] = Some(Term::Sparse(Sparse {
            entries,
            labels: shape::pick(&labels[i], &shape::inverse(&places)),
        }));
    }
    Ok(terms.into_iter().map(|term| term.expect("each input has been taken")).collect())
}

/// The places of `sizes` from the smallest up, and of equal ones in order.
fn rising(sizes: Dims) -> Dims {
    let mut order: Dims = (0..sizes.len()).collect();
    order.sort_by_key(|&place| sizes[place]);
    order
}

/// The keys and the labels of a term.
fn outline<T>(term: &Sparse<T>) -> (&Keys, &[usize]) {
    (&term.entries.keys, &term.labels)
}

/// What the much smaller of `others` leave of each axis of a term with `len` entries, unless it is all.
fn picks(
    labels: &[usize],
    shape: &[usize],
    len: usize,
    others: &[(&Keys, &[usize])],
) -> Option<Vec<Pick>> {
    let small = others.iter().filter(|(keys, _)| keys.len() < len / SEARCH);
    small.clone().next()?;
    let pick = |(label, &length): (&usize, &usize)| {
        // An axis that only broadcasts says nothing of the label.
        let holders = small.clone().filter_map(|(keys, labels)| {
            let axis = labels.iter().position(|it| it == label)?;
            (keys.shape()[axis] == length).then_some((keys, axis))
        });
        match holders.min_by_key(|(keys, _)| keys.len()) {
            Some((keys, axis)) => Pick::few(keys.distinct_on(axis), length),
            None => Pick::all(length),
        }
    };
    let picks: Vec<_> = labels.iter().zip(shape).map(pick).collect();
    picks.iter().zip(shape).any(|(pick, &length)| pick.count() < length).then_some(picks)
}
