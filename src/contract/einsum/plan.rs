//! Choosing the order of contractions.
//!
//! Sizes are estimated as a database estimates a join: the entries of the larger operand are taken
//! to cover the shared positions evenly, and those of the smaller to fall among them. Up to
//! [`EXHAUSTIVE`] operands every order is tried; with more, the best-looking step is taken first.

use crate::contract::term::{Form, only};
use crate::shape::{self, Dims};

/// The most operands for which every order is tried: 2,700 orders of pairs.
const EXHAUSTIVE: usize = 6;
/// Writing or sorting an entry takes about as long as this many multiplications.
const ENTRY_COST: f64 = 8.0;
/// A multiplication of two sparse entries is not vectorised, and has to find its place.
const SPARSE_COST: f64 = 8.0;
/// A fused step allocates nothing, so it is preferred until it is this many times more work.
const FUSION_BIAS: f64 = 4.0;

/// What the planner knows of an operand or an intermediate result.
#[derive(Clone)]
pub(super) struct Node {
    /// Operands are numbered from zero, and each step's result takes the next number.
    pub(super) id: usize,
    pub(super) labels: Dims,
    pub(super) form: Form,
    pub(super) entries: f64,
}

#[derive(Clone)]
pub(super) struct Step {
    /// One node to sum, two to contract, or a sparse one and several dense ones to fuse.
    pub(super) inputs: Vec<Node>,
    pub(super) result: Node,
    pub(super) multiplications: f64,
    cost: f64,
}

pub(super) struct Planner<'a> {
    pub(super) lengths: &'a [usize],
    pub(super) output: &'a [usize],
    /// Whether an intermediate may store zeros. It may not if one could meet an infinity or NaN.
    pub(super) may_densify: bool,
}

/// A complete order, and its cost.
type Plan = (f64, Vec<Step>);

impl Planner<'_> {
    pub(super) fn plan(&self, mut nodes: Vec<Node>) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut next_id = nodes.len();
        // A label that only one operand has is summed before anything is multiplied.
        for i in 0..nodes.len() {
            let step = self.step(&nodes, &[i], next_id);
            if step.result.labels.len() < nodes[i].labels.len() {
                nodes[i] = step.result.clone();
                steps.push(step);
                next_id += 1;
            }
        }
        let mut best = None;
        self.search(&nodes, next_id, nodes.len() <= EXHAUSTIVE, &mut (0.0, steps), &mut best);
        best.map_or_else(Vec::new, |(_, steps)| steps)
    }

    /// Extends the steps `so_far`, which have left `nodes`, and keeps the cheapest plan in `best`.
    fn search(
        &self,
        nodes: &[Node],
        id: usize,
        exhaustive: bool,
        so_far: &mut Plan,
        best: &mut Option<Plan>,
    ) {
        if best.as_ref().is_some_and(|(cost, _)| *cost <= so_far.0) {
            return;
        }
        if nodes.len() == 1 {
            *best = Some(so_far.clone());
            return;
        }
        let choices = self.choices(nodes, exhaustive);
        let mut steps: Vec<Step> =
            choices.iter().map(|chosen| self.step(nodes, chosen, id)).collect();
        let gain = |step: &Step| {
            step.cost - ENTRY_COST * step.inputs.iter().map(|node| node.entries).sum::<f64>()
        };
        steps.sort_by(|a, b| gain(a).total_cmp(&gain(b)));
        if !exhaustive {
            let mut first = true;
            steps.retain(|step| std::mem::take(&mut first) || step.inputs.len() == nodes.len());
        }
        for step in steps {
            let unused = |node: &&Node| step.inputs.iter().all(|input| input.id != node.id);
            let rest: Vec<Node> =
                nodes.iter().filter(unused).chain([&step.result]).cloned().collect();
            let before = so_far.0;
            so_far.0 += step.cost;
            so_far.1.push(step);
            self.search(&rest, id + 1, exhaustive, so_far, best);
            so_far.1.pop();
            so_far.0 = before;
        }
    }

    /// The sets of nodes that one step could combine.
    fn choices(&self, nodes: &[Node], exhaustive: bool) -> Vec<Dims> {
        let linked =
            |i: usize, j: usize| nodes[i].labels.iter().any(|it| nodes[j].labels.contains(it));
        let pairs = (0..nodes.len()).flat_map(|j| (0..j).map(move |i| Dims::from_slice(&[i, j])));
        let (mut choices, outer): (Vec<_>, Vec<_>) =
            pairs.partition(|pair| exhaustive || linked(pair[0], pair[1]));
        if choices.is_empty() {
            choices = outer;
        }
        let dense: Dims = (0..nodes.len()).filter(|&i| nodes[i].form == Form::Dense).collect();
        for sparse in (0..nodes.len()).filter(|i| !dense.contains(i)) {
            let neighbours = only(&dense, |&i| linked(sparse, i));
            let sets = if neighbours == dense {
                vec![neighbours]
            } else {
                vec![neighbours, dense.clone()]
            };
            let sets = sets
                .into_iter()
                .filter(|set| set.len() > 1)
                .map(|set| shape::chain(&[sparse], &set));
            choices.extend(sets.filter(|set| self.can_fuse(nodes, set)));
        }
        choices
    }

    /// Whether the dense nodes in `chosen` suit the kernel, given the sparse one that is first.
    fn can_fuse(&self, nodes: &[Node], chosen: &[usize]) -> bool {
        let (kept, families) = (self.kept(nodes, chosen), families(nodes, chosen));
        let apart = |(i, family): (usize, &Dims)| {
            families[..i].iter().flatten().all(|it| !family.contains(it))
        };
        let uniform =
            |family: &Dims| family.iter().all(|it| kept.contains(it) == kept.contains(&family[0]));
        families.iter().enumerate().all(apart) && families.iter().all(uniform)
    }

    /// The labels of the `chosen` nodes that are needed afterwards.
    fn kept(&self, nodes: &[Node], chosen: &[usize]) -> Dims {
        if chosen.len() == nodes.len() {
            return self.output.into();
        }
        let elsewhere = |label| {
            (0..nodes.len()).any(|i| !chosen.contains(&i) && nodes[i].labels.contains(label))
        };
        let mut kept = Dims::new();
        for label in chosen.iter().flat_map(|&i| &nodes[i].labels) {
            if !kept.contains(label) && (self.output.contains(label) || elsewhere(label)) {
                kept.push(*label);
            }
        }
        kept
    }

    /// Capped, so that sums and products of sizes stay finite.
    fn size(&self, labels: &[usize]) -> f64 {
        labels.iter().fold(1.0, |size, &label| (size * self.lengths[label] as f64).min(1e100))
    }

    fn step(&self, nodes: &[Node], chosen: &[usize], id: usize) -> Step {
        let mut chosen = Dims::from(chosen);
        chosen.sort_by_key(|&i| nodes[i].form == Form::Dense);
        let inputs: Vec<Node> = chosen.iter().map(|&i| nodes[i].clone()).collect();
        let labels = self.kept(nodes, &chosen);
        let size = self.size(&labels);
        let first = &inputs[0];
        let (multiplications, entries, weight) = match &inputs[1..] {
            [] => (0.0, first.entries, 1.0),
            [other] if other.form == Form::Sparse => {
                let shared = self.size(&only(&first.labels, |it| other.labels.contains(it)));
                let distinct = shared.min(first.entries.max(other.entries)).max(1.0);
                let multiplications = (first.entries * other.entries / distinct).min(1e100);
                (multiplications, multiplications, SPARSE_COST)
            }
            factors => {
                let (kept, summed): (Vec<_>, Vec<_>) = families(nodes, &chosen)
                    .into_iter()
                    .partition(|it| it.iter().any(|it| labels.contains(it)));
                let width = self.size(&kept.concat());
                let each = width + summed.iter().map(|family| self.size(family)).sum::<f64>();
                let weight = if factors.len() > 1 { 1.0 / FUSION_BIAS } else { 1.0 };
                (first.entries * each, first.entries * width, weight)
            }
        };
        let entries = entries.min(size);
        let with_dense = inputs.iter().any(|node| node.form == Form::Dense);
        let dense =
            first.form == Form::Dense || (with_dense && self.may_densify && size <= 2.0 * entries);
        let (form, entries) = if dense { (Form::Dense, size) } else { (Form::Sparse, entries) };
        let read: f64 = inputs.iter().map(|node| node.entries).sum();
        let cost = weight * multiplications + read + ENTRY_COST * entries;
        Step { inputs, result: Node { id, labels, form, entries }, multiplications, cost }
    }
}

/// The distinct sets of labels that the other `chosen` nodes have beyond those of the first.
fn families(nodes: &[Node], chosen: &[usize]) -> Vec<Dims> {
    let own = |&i: &usize| {
        let mut labels = only(&nodes[i].labels, |label| !nodes[chosen[0]].labels.contains(label));
        labels.sort_unstable();
        labels
    };
    let mut families: Vec<Dims> = chosen[1..].iter().map(own).collect();
    families.sort();
    families.dedup();
    families
}
