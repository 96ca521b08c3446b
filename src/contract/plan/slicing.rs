//! Finding the intermediates that are too large to make whole.
//!
//! Some patterns, such as the cycles of four in a graph, are cheapest in pairs although the products
//! on the way are far larger than the terms and the result. Those steps are grouped, and the group is
//! run on one range of a label at a time.

use super::model::{Model, Node};
use super::step::{Method, Step};
use crate::contract::term::Form;

/// `steps`, with each group that is better taken in slices as one step.
pub(super) fn group(model: &Model<'_>, steps: Vec<Step>) -> Vec<Step> {
    let is_large = |node: &Node| node.entries > model.goal.settings.most_entries;
    let mut intermediates = steps.iter().rev().skip(1).map(|step| &step.result);
    if !intermediates.any(|node| node.form == Form::Sparse && is_large(node)) {
        return steps;
    }
    // Each open group ends in a large intermediate that no step has taken yet.
    let (mut done, mut open, count) = (Vec::new(), Vec::<Vec<Step>>::new(), steps.len());
    for (taken, step) in (1..).zip(steps) {
        let feeds = |group: &mut Vec<Step>| {
            step.inputs.iter().any(|it| it.id == group[group.len() - 1].result.id)
        };
        let mut group: Vec<Step> = open.extract_if(.., feeds).flatten().collect();
        let is_open = taken < count && is_large(&step.result);
        group.push(step);
        match (is_open, sliced(model, &group)) {
            (true, _) => open.push(group),
            (_, Some(step)) => done.push(step),
            (_, None) => done.extend(group),
        }
    }
    done
}

/// The steps of `group` as one, if slices would save much memory.
fn sliced(model: &Model<'_>, group: &[Step]) -> Option<Step> {
    let (last, earlier) = group.split_last()?;
    let intermediates = || earlier.iter().map(|step| &step.result);
    // Slices of dense intermediates alone would trade a GEMM for a sparse product.
    let largest = intermediates()
        .filter(|node| node.form == Form::Sparse)
        .max_by(|a, b| a.entries.total_cmp(&b.entries))?;
    let inputs = group.iter().flat_map(|step| &step.inputs);
    let inputs: Vec<Node> =
        inputs.filter(|it| intermediates().all(|made| made.id != it.id)).cloned().collect();
    let given: f64 = inputs.iter().map(|node| node.entries).sum();
    // Each slice may sort a term again, so its intermediates should not be smaller than the terms.
    let room = model.goal.settings.most_entries.max(given);
    if largest.entries <= 2.0 * (room + last.result.entries) {
        return None;
    }

    let can_cut = |label: &&usize| {
        inputs.iter().any(|it| {
            it.form == Form::Sparse && it.has(label) && model.spread(it, **label).support > 1.0
        })
    };
    let merit = |label: &usize| {
        let shrunk: f64 =
            intermediates().filter(|node| node.has(label)).map(|node| node.entries).sum();
        (shrunk.to_bits(), last.result.has(label))
    };
    let label = *largest.labels.iter().rev().filter(can_cut).max_by_key(|label| merit(label))?;
    let count = (largest.entries / room).ceil().min(model.length(label)) as usize;
    Some(Step {
        inputs,
        method: Method::Sliced { label, count, steps: group.to_vec() },
        result: Node { form: Form::Sparse, ..last.result.clone() },
        multiplications: group.iter().map(|step| step.multiplications).sum(),
        cost: group.iter().map(|step| step.cost).sum(),
    })
}
