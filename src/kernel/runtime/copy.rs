//! Copying in parallel.

use std::ops::Range;
use std::sync::Arc;

use super::simd::{AHEAD, prefetch_items};
use super::{Item, parallel};

/// A copy made in parallel.
pub(crate) fn to_vec<V: Item>(source: &[V]) -> Vec<V> {
    parallel::build(source.len(), &|start, out| out.copy_from_slice(&source[start..][..out.len()]))
}

/// The items, or a copy if they are shared.
pub(crate) fn owned<V: Item>(items: Arc<Vec<V>>) -> Vec<V> {
    Arc::try_unwrap(items).unwrap_or_else(|shared| to_vec(&shared))
}

/// The items to write to, after a copy if they are shared.
pub(crate) fn unshared<V: Item>(items: &mut Arc<Vec<V>>) -> &mut [V] {
    if Arc::get_mut(items).is_none() {
        *items = Arc::new(to_vec(items));
    }
    Arc::make_mut(items).as_mut_slice()
}

/// Overwrites `target` with `source`, in parallel.
pub(in crate::kernel) fn move_into<V: Item>(target: &mut [V], source: Vec<V>) {
    parallel::for_chunks(target, parallel::PIECE, &|start, out| {
        out.copy_from_slice(&source[start..][..out.len()]);
    });
}

/// The `parts` end to end, copied in parallel.
pub(crate) fn concat<V: Item>(parts: &[&[V]]) -> Vec<V> {
    let ends: Vec<usize> = parts
        .iter()
        .scan(0, |end, part| Some(*end + part.len()).inspect(|&new| *end = new))
        .collect();
    parallel::build(ends.last().copied().unwrap_or(0), &|start, mut out| {
        let first = ends.partition_point(|&end| end <= start);
        let mut skip = start + parts[first].len() - ends[first];
        for (i, part) in (first..).zip(&parts[first..]) {
            if let Some(later) = parts.get(i + AHEAD) {
                prefetch_items(later, 0, later.len());
            }
            let part = &part[std::mem::take(&mut skip)..];
            let count = part.len().min(out.len());
            parallel::take_front(&mut out, count).copy_from_slice(&part[..count]);
            if out.is_empty() {
                break;
            }
        }
    })
}

/// The items of `source` in `ranges`, end to end.
pub(crate) fn concat_ranges<V: Item>(source: &[V], ranges: &[Range<usize>]) -> Vec<V> {
    concat(&ranges.iter().map(|range| &source[range.clone()]).collect::<Vec<_>>())
}
