//! The product of any number of sparse operands, with no intermediate: a worst-case optimal join
//! (Ngo, Ré and Rudra, "Skew strikes back") that sums as it goes.
//!
//! The labels are bound one at a time. Each operand that has the next label offers a sorted list of
//! values for it, and the label takes those that all the lists have. The memory is that of the
//! operands and the result.

mod bitmap;
mod intersect;
mod output;
mod trie;
mod walk;

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use output::{Tally, Target};
use walk::{Frame, Trie, Walk};

use crate::element::Element;
use crate::error::Result;
use crate::kernel::runtime::parallel::{self, Pool};
use crate::kernel::{BLOCK, Entries};
use crate::shape::{self, Dims, Layout};

/// The longest axis that a join takes.
pub(crate) const MOST_COORDINATES: usize = u32::MAX as usize;

/// An entry can lead to any amount of work, so tasks have far fewer of them than a piece.
const SMALLEST_TASK: usize = 256;
const MOST_TASKS: usize = 4096;

/// Canonical entries, at least one, whose axes have rising labels.
pub(crate) struct Relation<T> {
    pub(crate) entries: Entries<T>,
    pub(crate) labels: Dims,
}

/// Some values of the first label, as places among all that it takes, and bounds on the second.
struct Task {
    firsts: Range<usize>,
    bounds: Option<Range<u32>>,
}

/// The product of `relations`, summed over all but the rising labels `kept`. Label `l` has the length
/// `lengths[l]`, and is bound before label `l + 1`. If any label is kept, the first must be.
pub(crate) fn multiply<T: Element>(
    relations: &[Relation<T>],
    lengths: &[usize],
    kept: &[usize],
) -> Result<Entries<T::Wide>> {
    let same_keys = |a: &Relation<T>, b: &Relation<T>| {
        a.entries.shape() == b.entries.shape() && a.entries.keys.is_shared_with(&b.entries.keys)
    };
    let original =
        |it: &Relation<T>| relations.iter().take_while(|other| !same_keys(it, other)).count();
    let layers: Vec<_> = (relations.iter().enumerate())
        .map(|(i, it)| if original(it) == i { trie::layers(&it.entries.keys) } else { Vec::new() })
        .collect();
    let trees: Vec<_> = (relations.iter())
        .map(|it| Trie {
            layers: &layers[original(it)],
            labels: &it.labels,
            values: &it.entries.values,
            uniform: uniform(&it.entries.values),
        })
        .collect();

    let mut first = Frame::new(&trees, 0);
    let count = first.open(&vec![0; trees.len()], None);
    let tasks = tasks(&trees, &first, count);
    let target = Target { kept, layout: Layout::new(&shape::pick(lengths, kept)), held: 0.into() };
    let (frames, failed) = (Pool::<Vec<Frame<'_, T>>>::default(), AtomicBool::new(false));
    let parts = parallel::map(tasks.len(), &|i| {
        let mut walk = Walk {
            nodes: Dims::from_elem(0, trees.len()),
            coords: Dims::from_elem(0, lengths.len()),
            first_inner: kept.last().map_or(0, |label| label + 1),
            bounds: tasks[i].bounds.clone(),
            tally: Tally::new(&target),
        };
        let firsts = if failed.load(Relaxed) { 0..0 } else { tasks[i].firsts.clone() };
        let walked = frames.with(|later| {
            later.extend((later.len() + 1..lengths.len()).map(|label| Frame::new(&trees, label)));
            walk.visit((&first, firsts), later, None)
        });
        walked.and_then(|()| walk.tally.settle()).inspect_err(|_| failed.store(true, Relaxed))
    });
    Ok(Entries::concat(&parts.into_iter().collect::<Result<Vec<_>>>()?).canonical())
}

/// The one value that all of `values` have, if there is one.
fn uniform<T: Element>(values: &[T]) -> Option<T> {
    let is_same =
        |block: &[T]| block.iter().fold(true, |all, value| all & value.is_identical(values[0]));
    values.chunks(BLOCK).all(is_same).then_some(values[0])
}

/// At least one task for the `count` values of the first label, each with about as many entries below
/// it. A value of the first label that has
/// too many is shared among several tasks, by the second label.
fn tasks<T: Element>(trees: &[Trie<'_, T>], first: &Frame<'_, T>, count: usize) -> Vec<Task> {
    let entries_below = |i: usize| {
        let below = first.cursors.iter().map(|cursor| {
            let node = cursor.nodes[i]..cursor.nodes[i] + 1;
            trees[cursor.operand].layers[1..]
                .iter()
                .fold(node, |nodes, layer| layer.lists(nodes))
                .len()
        });
        below.sum::<usize>()
    };
    let total: usize = first.cursors.iter().map(|it| trees[it.operand].values.len()).sum();
    // With few values for the first label, each may stand for much work in the other operands.
    let all: usize = trees.iter().map(|tree| tree.values.len()).sum();
    let size = (total / (all / SMALLEST_TASK).clamp(1, MOST_TASKS)).max(1);

    let (mut tasks, mut start, mut load) = (Vec::new(), 0, 0);
    for i in 0..count {
        let entries = entries_below(i);
        if load > 0 && load + entries > size {
            tasks.push(Task { firsts: start..i, bounds: None });
            (start, load) = (i, 0);
        }
        load += entries;
        if entries > 2 * size {
            let mut nodes = vec![0; trees.len()];
            first.descend(i, &mut nodes);
            let ends = cuts(trees, &nodes, entries / size);
            tasks.extend(
                ends.windows(2).map(|it| Task { firsts: i..i + 1, bounds: Some(it[0]..it[1]) }),
            );
            (start, load) = (i + 1, 0);
        }
    }
    tasks.push(Task { firsts: start..count, bounds: None });
    tasks
}

/// The ends of up to `parts` ranges that cover the second label, given the nodes of the first.
fn cuts<T>(trees: &[Trie<'_, T>], nodes: &[usize], parts: usize) -> Vec<u32> {
    let lists = trees.iter().zip(nodes).filter_map(|(tree, &node)| {
        let layer = &tree.layers[tree.labels.iter().position(|&label| label == 1)?];
        Some(&layer.coords[layer.list(node)])
    });
    let shortest = lists.min_by_key(|list| list.len()).unwrap_or_default();
    let inner = shortest.iter().step_by(shortest.len().div_ceil(parts).max(1)).skip(1);
    [0].into_iter().chain(inner.copied()).chain([u32::MAX]).collect()
}
