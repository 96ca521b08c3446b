//! Contracting any number of sparse terms at once.

use std::sync::Arc;

use super::restrict::restrict;
use crate::contract::term::{Sparse, axes_of, only};
use crate::element::Element;
use crate::error::Result;
use crate::kernel::keys::rank;
use crate::kernel::product::multiway::{self, MOST_COORDINATES, Relation};
use crate::kernel::{Entries, Keys, Numbering};
use crate::shape;

/// A label with this many positions for each entry is renumbered, so that its bitmaps stay small.
const THIN: usize = 8;

/// The product of `terms`, none of them a scalar, summed over the labels that are not `kept`.
/// `order` has all their labels, and starts with a kept one if there is any.
pub(in crate::contract) fn contract<T: Element>(
    mut terms: Vec<Sparse<T>>,
    order: &[usize],
    kept: &[usize],
    lengths: &[usize],
) -> Result<Sparse<T>> {
    let labels = only(order, |label| kept.contains(label));
    restrict(&mut terms);
    if terms.iter().any(|term| term.entries.len() == 0) {
        return Ok(Sparse { entries: Entries::empty(&shape::pick(lengths, &labels)), labels });
    }

    let mut relations = relations(&terms, order);
    drop(terms);
    let mut domains = shape::pick(lengths, order);
    let originals: Vec<_> =
        (0..order.len()).map(|it| renumber(&mut relations, it, &mut domains[it])).collect();
    let kept = axes_of(order, &labels);
    let mut entries = multiway::multiply(&relations, &domains, &kept)?;
    for (axis, &label) in kept.iter().enumerate() {
        if let Some(original) = &originals[label] {
            entries.keys =
                entries.keys.map_axis(axis, original.shape()[0], |i| original.coordinate(i, 0));
        }
    }
    Ok(Sparse { entries, labels }.rounded())
}

/// The terms with their axes in `order`, and labelled by their places in it. A tensor that is given
/// several times is sorted only once for each order of its axes.
fn relations<T: Element>(terms: &[Sparse<T>], order: &[usize]) -> Vec<Relation<T>> {
    let axes: Vec<_> = terms.iter().map(|term| term.axes_of(order)).collect();
    let mut relations = Vec::<Relation<T>>::new();
    for (i, Sparse { entries, labels }) in terms.iter().enumerate() {
        let is_same = |&j: &usize| {
            let other = &terms[j].entries;
            axes[j] == axes[i]
                && other.shape() == entries.shape()
                && other.keys.is_shared_with(&entries.keys)
                && Arc::ptr_eq(&other.values, &entries.values)
        };
        relations.push(Relation {
            entries: (0..i)
                .find(is_same)
                .map_or_else(|| entries.arrange(&axes[i]), |j| relations[j].entries.clone()),
            labels: axes_of(order, &shape::pick(labels, &axes[i])),
        });
    }
    relations
}

/// Replaces the coordinates of `label` by their ranks if its `length` is out of proportion, and then
/// returns the coordinate of each rank.
fn renumber<T: Element>(
    relations: &mut [Relation<T>],
    label: usize,
    length: &mut usize,
) -> Option<Keys> {
    let holders = relations.iter_mut().filter_map(|Relation { entries, labels }| {
        Some((&mut entries.keys, labels.iter().position(|&it| it == label)?))
    });
    let holders: Vec<_> = holders.collect();
    let entries: usize = holders.iter().map(|(keys, _)| keys.len()).sum();
    if *length <= (THIN * entries).min(MOST_COORDINATES) {
        return None;
    }
    let coords = holders.iter().flat_map(|(keys, axis)| Numbering::flat(keys, &[*axis]).to_vec());
    let (mut ranks, distinct) = rank::rank(&Keys::from_flat(&[*length], coords.collect()));
    *length = distinct.len();
    for (keys, axis) in holders.into_iter().rev() {
        *keys = keys.replace_axis(axis, distinct.len(), ranks.split_off(ranks.len() - keys.len()));
    }
    Some(distinct)
}
