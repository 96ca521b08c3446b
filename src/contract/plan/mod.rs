//! Dividing a contraction into steps.
//!
//! 1. [`statistics`] counts how the entries of the sparse terms are spread, and the [`model`] turns
//!    the counts into the sizes of products.
//! 2. The order of the steps comes from [`search`] for a few terms, and from [`network`] for many.
//! 3. [`step`] gives each step its kernel, and [`slicing`] bounds the intermediates.
//!
//! Each pass takes an effort in proportion to the cost of the best plan so far.

mod cost;
mod model;
mod multiway;
mod network;
mod search;
mod slicing;
mod statistics;
mod step;

use cost::{COUNT, WEIGH};
pub use model::EinsumKernel;
pub(super) use model::{Goal, Model, Node, Settings};
use statistics::{Detail, Statistics};
pub(super) use step::{Method, Step};

use super::term::{Term, only};
use crate::element::Element;
use crate::kernel::Keys;

/// From this many terms on, the first plan comes from [`network`].
const MANY_TERMS: usize = 7;
/// A sparse term with fewer entries cannot hide a hub that matters.
const FEW_ENTRIES: usize = 64;
/// The shares of a plan's cost that are spent on counting, on searching, and on ordering a network.
const COUNTING: f64 = 0.05;
const SEARCHING: f64 = 0.1;
const ORDERING: f64 = 0.3;
/// The most that is spent on either of the last two.
const MOST_EFFORT: f64 = 5e8;

/// Why a plan is made.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Run,
    /// To be read, so its sizes matter even where there is no order to choose.
    Show,
}

/// The steps that take `terms`, each with its number, to `goal`. Their results are numbered from `id`.
pub(super) fn plan<T: Element>(
    terms: &[(usize, &Term<'_, T>)],
    id: usize,
    goal: Goal<'_>,
    purpose: Purpose,
) -> Vec<Step> {
    let keys = |(_, term): &(usize, &Term<'_, T>)| match term {
        Term::Sparse(term) if term.entries.len() >= FEW_ENTRIES => Some(term.entries.keys.clone()),
        _ => None,
    };
    let has_choice = terms.len() > 2 || purpose == Purpose::Show;
    let keys: Vec<_> = if has_choice { terms.iter().map(keys).collect() } else { Vec::new() };
    let nodes = terms.iter().map(|&(id, term)| Node::of(id, term)).collect();
    let mut holders = vec![0; goal.lengths.len()];
    terms
        .iter()
        .flat_map(|(_, term)| term.labels())
        .chain(goal.output)
        .for_each(|&label| holders[label] += 1);
    Planner { model: Model::new::<T>(goal), nodes, keys, holders, id }.plan()
}

/// About what it takes to plan for this many terms.
pub(super) fn least_effort(terms: usize) -> f64 {
    20.0 * WEIGH * terms as f64
}

struct Planner<'a> {
    model: Model<'a>,
    nodes: Vec<Node>,
    /// For each node, its keys if they are worth counting.
    keys: Vec<Option<Keys>>,
    /// For each label, the nodes that have it, and one more if the output does.
    holders: Vec<usize>,
    id: usize,
}

impl Planner<'_> {
    fn plan(mut self) -> Vec<Step> {
        let total = |steps: &[Step]| steps.iter().map(|step| step.cost).sum::<f64>();
        let counted = self.axes_to_count();
        self.count(&counted, Detail::Glance);
        let mut steps = self.order(0.0);
        for detail in [Detail::Sample, Detail::Exact] {
            let keys = counted.iter().filter_map(|&(node, _)| self.keys[node].as_ref());
            let is_news = keys.clone().any(|keys| keys.len() > Detail::Glance.samples(keys.len()));
            let samples: usize = keys.map(|keys| detail.samples(keys.len())).sum();
            let effort = COUNT * samples as f64 + least_effort(self.nodes.len());
            if is_news && effort < COUNTING * total(&steps) {
                self.count(&counted, detail);
                steps = self.order(0.0);
            }
        }
        if self.nodes.len() > 2 && least_effort(self.nodes.len()) < total(&steps) {
            steps = self.order(1.0);
        }
        slicing::group(&self.model, steps)
    }

    /// Each node and axis whose label another node with many entries has too.
    fn axes_to_count(&self) -> Vec<(usize, usize)> {
        let nodes = (0..self.keys.len())
            .filter(|&i| self.keys[i].is_some() && !self.model.can_be_dense(&self.nodes[i]));
        let mut axes: Vec<_> = nodes
            .flat_map(|i| (0..self.nodes[i].labels.len()).map(move |axis| (i, axis)))
            .collect();
        if !axes.is_empty() {
            let label = |&(node, axis): &(usize, usize)| self.nodes[node].labels[axis];
            let mut holders = vec![0; self.holders.len()];
            axes.iter().for_each(|axis| holders[label(axis)] += 1);
            axes.retain(|axis| holders[label(axis)] > 1);
        }
        axes
    }

    fn count(&mut self, axes: &[(usize, usize)], detail: Detail) {
        self.model.statistics = Statistics::default();
        for &(i, axis) in axes {
            let (node, keys) =
                (&mut self.nodes[i], self.keys[i].as_ref().expect("it is to be counted"));
            if node.spreads.is_empty() {
                node.spreads =
                    node.labels.iter().map(|&label| self.model.spread(node, label)).collect();
            }
            node.spreads[axis] = self.model.statistics.count(keys, axis, detail);
        }
    }

    /// The best steps that are found with this share, `care`, of the usual effort.
    fn order(&self, care: f64) -> Vec<Step> {
        let (model, mut nodes, mut steps) = (&self.model, self.nodes.clone(), Vec::new());
        // A label that only one term has is summed before anything is multiplied.
        let is_only = nodes.len() == 1;
        for node in &mut nodes {
            if node.labels.iter().any(|&label| self.holders[label] == 1) {
                let kept = only(if is_only { model.goal.output } else { &node.labels }, |&it| {
                    self.holders[it] > 1
                });
                steps.extend(model.step(&[node], &kept, self.id + steps.len(), is_only));
                *node = steps[steps.len() - 1].result.clone();
            }
        }

        let id = self.id + steps.len();
        let budget = |share: f64| move |cost: f64| (care * share * cost).min(MOST_EFFORT);
        let search = |bound| search::best(model, &nodes, id, bound, &budget(SEARCHING));
        match &nodes[..] {
            [_] => {}
            [a, b] => steps.extend(model.step(&[a, b], model.goal.output, id, true)),
            _ if nodes.len() < MANY_TERMS => {
                steps.extend(search(f64::INFINITY).expect("pairs always lead there"))
            }
            _ => {
                let in_pairs = network::plan(model, &nodes, id, &budget(ORDERING));
                let cost: f64 = in_pairs.iter().map(|step| step.cost).sum();
                let descent = WEIGH * nodes.len().pow(3) as f64;
                let pays = descent < budget(ORDERING)(cost) || model.goal.settings.forced.is_some();
                let better = (nodes.len() <= search::MOST_TERMS && pays).then(|| search(cost));
                steps.extend(better.flatten().unwrap_or(in_pairs));
            }
        }
        steps
    }
}
