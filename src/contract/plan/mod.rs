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

use std::borrow::Cow;

use cost::{COUNT, WEIGH};
pub use model::EinsumKernel;
pub(super) use model::{Goal, Model, Node, Settings};
use statistics::{Detail, Statistics};
pub(super) use step::{Method, Step, move_to_front};

use super::term::{Term, only};
use crate::element::Element;
use crate::kernel::Keys;
use crate::shape::Dims;

/// From this many terms on, the first plan comes from [`network`].
const MANY_TERMS: usize = 7;
/// Two terms with fewer pairs of entries cannot hide a hub that matters.
const FEW_PAIRS: f64 = 2e5;
/// Several steps must look this many times cheaper than one fused pass. That pass makes no
/// intermediate, and shares work between neighbouring entries in ways that the estimates do not see.
const ONE_PASS: f64 = 4.0;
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
    let nodes = terms.iter().map(|&(id, term)| Node::of(id, term)).collect();
    let mut holders = Dims::from_elem(0, goal.lengths.len());
    terms
        .iter()
        .flat_map(|(_, term)| term.labels())
        .chain(goal.output)
        .for_each(|&label| holders[label] += 1);
    let mut planner = Planner { model: Model::new::<T>(goal), nodes, holders, id };
    let counted = if terms.len() > 2 || purpose == Purpose::Show {
        planner.axes_to_count(terms)
    } else {
        Vec::new()
    };
    planner.plan(&counted)
}

/// About what it takes to plan for this many terms.
pub(super) fn least_effort(terms: usize) -> f64 {
    5.0 * WEIGH * terms as f64
}

/// An axis of a node, and the keys of that node.
struct Counted<'a> {
    node: usize,
    axis: usize,
    keys: &'a Keys,
}

struct Planner<'a> {
    model: Model<'a>,
    nodes: Vec<Node>,
    /// For each label, the nodes that have it, and one more if the output does.
    holders: Dims,
    id: usize,
}

impl Planner<'_> {
    fn plan(&mut self, counted: &[Counted<'_>]) -> Vec<Step> {
        let total = |steps: &[Step]| steps.iter().map(|step| step.cost).sum::<f64>();
        let samples =
            |detail: Detail| counted.iter().map(|it| detail.samples(it.keys.len())).sum::<usize>();
        let (mut detail, least) = (Detail::Glance, least_effort(self.nodes.len()));
        self.count(counted, detail);
        let mut steps = self.order(None);
        let is_worth_care = self.nodes.len() > 2
            && (least < SEARCHING * total(&steps) || self.model.goal.settings.forced.is_some());
        if is_worth_care && self.nodes.len() < MANY_TERMS {
            steps = self.order(Some(0.0));
        }
        for finer in [Detail::Sample, Detail::Exact] {
            if samples(finer) > samples(detail)
                && COUNT * samples(finer) as f64 + least < COUNTING * total(&steps)
            {
                detail = finer;
                self.count(counted, detail);
                steps = self.order(is_worth_care.then_some(0.0));
            }
        }
        if is_worth_care || (self.nodes.len() >= MANY_TERMS && least < total(&steps)) {
            steps = self.order(Some(1.0));
        }
        slicing::group(&self.model, steps)
    }

    /// The axes on which a hub could matter: those that two sparse terms with enough entries share.
    fn axes_to_count<'t, T: Element>(
        &self,
        terms: &[(usize, &'t Term<'_, T>)],
    ) -> Vec<Counted<'t>> {
        let thin = terms.iter().zip(&self.nodes).enumerate().filter_map(
            |(i, ((_, term), node))| match term {
                Term::Sparse(term) if node.entries > 0.0 && !self.model.can_be_dense(node) => {
                    Some((i, &term.entries.keys))
                }
                _ => None,
            },
        );
        let largest = thin.clone().map(|(_, keys)| keys.len()).max().unwrap_or(0);
        let large = thin.filter(|(_, keys)| keys.len() as f64 * largest as f64 >= FEW_PAIRS);
        let axes = large.flat_map(|(node, keys)| {
            (0..keys.shape().len()).map(move |axis| Counted { node, axis, keys })
        });
        let (mut axes, mut holders) =
            (axes.collect::<Vec<_>>(), Dims::from_elem(0, self.holders.len()));
        let label = |it: &Counted<'_>| self.nodes[it.node].labels[it.axis];
        axes.iter().for_each(|it| holders[label(it)] += 1);
        axes.retain(|it| holders[label(it)] > 1);
        axes
    }

    fn count(&mut self, counted: &[Counted<'_>], detail: Detail) {
        self.model.statistics = Statistics::default();
        for &Counted { node, axis, keys } in counted {
            let node = &mut self.nodes[node];
            if node.spreads.is_empty() {
                node.spreads =
                    node.labels.iter().map(|&label| self.model.spread(node, label)).collect();
            }
            node.spreads[axis] = self.model.statistics.count(keys, axis, detail);
        }
    }

    /// The best steps that are found with a share, `care`, of the usual effort, or a first guess.
    fn order(&self, care: Option<f64>) -> Vec<Step> {
        let (model, mut nodes, mut steps) = (&self.model, Cow::from(&self.nodes), Vec::new());
        // A label that only one term has is summed before anything is multiplied.
        let is_only = nodes.len() == 1;
        for (i, node) in self.nodes.iter().enumerate() {
            if node.labels.iter().any(|&label| self.holders[label] == 1) {
                let kept = only(if is_only { model.goal.output } else { &node.labels }, |&it| {
                    self.holders[it] > 1
                });
                steps.extend(model.step(&[node], &kept, self.id + steps.len(), is_only));
                nodes.to_mut()[i] = steps[steps.len() - 1].result.clone();
            }
        }

        let id = self.id + steps.len();
        let budget =
            |share: f64| move |cost: f64| (care.unwrap_or(0.0) * share * cost).min(MOST_EFFORT);
        let guess = match &nodes[..] {
            [_] => return steps,
            [a, b] => {
                steps.extend(model.step(&[a, b], model.goal.output, id, true));
                return steps;
            }
            _ if nodes.len() < MANY_TERMS => search::first_guess(model, &nodes, id),
            _ => network::plan(model, &nodes, id, &budget(ORDERING)),
        };
        let cost: f64 = guess.iter().map(|step| step.cost).sum();
        let descent = WEIGH * nodes.len().pow(3) as f64;
        let is_affordable = descent < ORDERING * cost
            || nodes.len() < MANY_TERMS
            || model.goal.settings.forced.is_some();
        let searches = care.is_some() && is_affordable && nodes.len() <= search::MOST_TERMS;
        let is_one_pass = guess.len() == 1 && model.goal.settings.forced.is_none();
        let bound = if is_one_pass { cost / ONE_PASS } else { cost };
        let better = searches.then(|| search::best(model, &nodes, id, bound, &budget(SEARCHING)));
        let rest = better.flatten().unwrap_or(guess);
        if steps.is_empty() {
            return rest;
        }
        steps.extend(rest);
        steps
    }
}
