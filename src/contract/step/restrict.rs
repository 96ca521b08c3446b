//! Cutting a large sparse term down to the part that a much smaller one can meet.

use crate::contract::term::Sparse;
use crate::element::Element;
use crate::shape::Dims;

/// A term with this many times the entries of another is cut down by it. A search costs about as
/// much as reading that many.
pub(in crate::contract) const LOPSIDED: usize = 32;

/// Drops entries that have no partner in a much smaller term. The product stays the same.
pub(super) fn restrict<T: Element>(terms: &mut [Sparse<T>]) {
    // A term that has been cut down may cut down another in turn, so the smallest goes next.
    let mut waiting: Dims = (0..terms.len()).collect();
    while let Some(place) = (0..waiting.len()).min_by_key(|&i| terms[waiting[i]].entries.len()) {
        let small = waiting.swap_remove(place);
        for &large in &waiting {
            if terms[small].entries.len() * LOPSIDED <= terms[large].entries.len() {
                terms[large] = restricted(terms[large].clone(), &terms[small]);
            }
        }
    }
}

fn restricted<T: Element>(mut large: Sparse<T>, small: &Sparse<T>) -> Sparse<T> {
    for (axis, label) in large.labels.iter().enumerate() {
        let Some(own) = small.labels.iter().position(|it| it == label) else { continue };
        let wanted = small.entries.distinct_on(own);
        if 4 * wanted.len() <= large.entries.shape()[axis]
            && wanted.len() * LOPSIDED <= large.entries.len()
        {
            large.entries = large.entries.near_coordinates(axis, &wanted);
        }
    }
    large
}
