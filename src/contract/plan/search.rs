//! Searching the orders of steps among a few terms, with every kernel in play.
//!
//! It is a branch and bound that tries the most promising step first, so it has a plan after one
//! descent. It goes on for as long as the best plan's cost pays for it.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::cost::{COUNT, WEIGH, WRITE};
use super::model::{Model, Node};
use super::step::Step;
use crate::contract::term::Form;
use crate::shape::Dims;

/// The most terms that are searched.
pub(super) const MOST_TERMS: usize = 24;

/// Nodes, as a bit for the place of each in a list.
type Set = u32;

fn members(set: Set) -> impl Iterator<Item = usize> + Clone {
    (0..Set::BITS - set.leading_zeros()).filter(move |i| set >> i & 1 == 1).map(|i| i as usize)
}

/// The cheapest steps from `nodes` to the goal that cost less than `bound`, if any are found. Their
/// results are numbered from `id`. `budget` gives the effort that a plan of some cost is worth.
pub(super) fn best(
    model: &Model<'_>,
    nodes: &[Node],
    id: usize,
    bound: f64,
    budget: &dyn Fn(f64) -> f64,
) -> Option<Vec<Step>> {
    let effort = -COUNT * model.statistics.effort.get();
    let mut search = Search {
        model,
        budget,
        effort,
        steps: Vec::new(),
        best: None,
        bound,
        seen: HashMap::default(),
    };
    let origins: Vec<Set> = (0..nodes.len()).map(|i| 1 << i).collect();
    search.extend(&nodes.iter().collect::<Vec<_>>(), &origins, id, 0.0);
    search.best
}

/// Steps from `nodes` to the goal, found with hardly any effort. That is all that a tiny expression
/// can afford, and for any other it is the cost to beat.
pub(super) fn first_guess(model: &Model<'_>, nodes: &[Node], id: usize) -> Vec<Step> {
    // A sparse node with dense ones nearly always is best as one pass.
    if nodes.iter().filter(|node| node.form == Form::Sparse).count() == 1
        && let Some(step) = model.fused_step(nodes, id)
    {
        return vec![step];
    }
    let mut steps = Vec::<Step>::with_capacity(nodes.len() - 1);
    // Nodes, and then the results of steps, by their places in the two lists.
    let mut open: Dims = (0..nodes.len()).collect();
    while open.len() > 1 {
        let node = |&i: &usize| nodes.get(i).unwrap_or_else(|| &steps[i - nodes.len()].result);
        let live: SmallVec<[_; 6]> = open.iter().map(node).collect();
        let pairs = (0..live.len()).flat_map(|j| (0..j).map(move |i| [i, j]));
        let work = |&[i, j]: &[usize; 2]| model.even_products(live[i], live[j]).to_bits();
        let [i, j] = pairs.min_by_key(work).expect("there are two nodes");
        let kept = kept(model, &live, 1 << i | 1 << j);
        let step = model.step(&[live[i], live[j]], &kept, id + steps.len(), live.len() == 2);
        drop(live);
        open.remove(j);
        open.remove(i);
        open.push(nodes.len() + steps.len());
        steps.extend(step);
    }
    steps
}

struct Search<'a> {
    model: &'a Model<'a>,
    budget: &'a dyn Fn(f64) -> f64,
    effort: f64,
    /// The steps that lead to the nodes at hand.
    steps: Vec<Step>,
    best: Option<Vec<Step>>,
    /// The cost to beat.
    bound: f64,
    /// The least cost at which each grouping of the first nodes has been reached.
    seen: HashMap<Vec<Set>, f64, foldhash::fast::FixedState>,
}

impl Search<'_> {
    /// Goes on from `nodes`, which were made of the first nodes `origins` at `cost`.
    fn extend(&mut self, nodes: &[&Node], origins: &[Set], id: usize, cost: f64) {
        let everything = Set::MAX >> (Set::BITS as usize - nodes.len());
        let mut options = Vec::new();
        for set in self.candidates(nodes, everything) {
            let inputs: SmallVec<[_; 4]> = members(set).map(|i| nodes[i]).collect();
            self.effort += WEIGH * inputs.len().pow(if inputs.len() > 2 { 2 } else { 1 }) as f64;
            let Some(step) =
                self.model.step(&inputs, &kept(self.model, nodes, set), id, set == everything)
            else {
                continue;
            };
            if set != everything {
                // A step is promising if it costs little beside the entries that it does away with.
                let met = inputs.iter().map(|node| node.entries.min(step.multiplications));
                let removed = met.sum::<f64>() - step.result.entries;
                options.push((step.cost - WRITE * removed, set, step));
            } else if cost + step.cost < self.bound {
                self.bound = cost + step.cost;
                self.best = Some(self.steps.iter().cloned().chain([step]).collect());
            }
        }
        options.sort_by(|a, b| a.0.total_cmp(&b.0));

        for (tried, (_, set, step)) in options.into_iter().enumerate() {
            let effort = self.effort + COUNT * self.model.statistics.effort.get();
            if tried > 0 && effort > (self.budget)(self.bound) {
                return;
            }
            let cost = cost + step.cost;
            if cost >= self.bound {
                continue;
            }
            let merged = members(set).fold(0, |merged, i| merged | origins[i]);
            let origins: Vec<Set> =
                members(everything & !set).map(|i| origins[i]).chain([merged]).collect();
            if nodes.len() > 3 && !self.is_cheapest_way_to(&origins, cost) {
                continue;
            }
            let result = step.result.clone();
            let rest: Vec<&Node> =
                members(everything & !set).map(|i| nodes[i]).chain([&result]).collect();
            self.steps.push(step);
            self.extend(&rest, &origins, id + 1, cost);
            self.steps.pop();
        }
    }

    fn is_cheapest_way_to(&mut self, origins: &[Set], cost: f64) -> bool {
        let mut grouping = origins.to_vec();
        grouping.sort_unstable();
        let least = self.seen.entry(grouping).or_insert(f64::INFINITY);
        // The same steps in another order may differ by a rounding.
        let is_cheaper = cost < 0.999 * *least;
        *least = least.min(cost);
        is_cheaper
    }

    /// The sets of nodes that are worth a step.
    fn candidates(&self, nodes: &[&Node], everything: Set) -> Vec<Set> {
        let those = |test: &dyn Fn(&Node) -> bool| {
            members(everything).filter(|&i| test(nodes[i])).fold(0, |set: Set, i| set | 1 << i)
        };
        let linked_to = |i: usize| those(&|other| other.labels.iter().any(|it| nodes[i].has(it)));
        // The nodes that have no labels beyond those of `set` act as masks on its product.
        let with_masks = |set: Set| {
            those(&|other| other.labels.iter().all(|it| members(set).any(|i| nodes[i].has(it))))
        };
        let dense = those(&|node| self.model.can_be_dense(node));
        let largest = nodes.iter().map(|node| node.entries).fold(0.0, f64::max);

        let (mut sets, mut outer) = (Vec::new(), Vec::new());
        for j in 0..nodes.len() {
            let linked = linked_to(j);
            for i in 0..j {
                let pair = 1 << i | 1 << j;
                let is_small = nodes[i].entries * nodes[j].entries <= largest;
                if linked >> i & 1 == 1 || is_small { sets.push(pair) } else { outer.push(pair) }
            }
        }
        if sets.is_empty() {
            sets = outer;
        }
        if self.model.goal.settings.forced.is_some() || dense != everything {
            let around = |label: &usize| with_masks(those(&|node| node.has(label)));
            let mut larger: Vec<Set> = sets.iter().map(|&pair| with_masks(pair)).collect();
            larger.extend(
                nodes
                    .iter()
                    .flat_map(|node| &node.labels)
                    .map(around)
                    .filter(|set| set & !dense != 0),
            );
            sets.extend(larger);
            sets.push(everything);
        }
        let sparse = those(&|node| node.form == Form::Sparse);
        sets.extend(members(sparse).flat_map(|i| [dense & linked_to(i) | 1 << i, dense | 1 << i]));
        sets.retain(|set| set.count_ones() > 1);
        sets.sort_unstable();
        sets.dedup();
        sets
    }
}

/// The labels of `set` that are needed afterwards.
fn kept(model: &Model<'_>, nodes: &[&Node], set: Set) -> Dims {
    let output = model.goal.output;
    if set.count_ones() as usize == nodes.len() {
        return output.into();
    }
    let is_needed = |label: &usize| {
        output.contains(label) || (0..nodes.len()).any(|i| set >> i & 1 == 0 && nodes[i].has(label))
    };
    let mut kept = Dims::new();
    for label in members(set).flat_map(|i| &nodes[i].labels) {
        if !kept.contains(label) && is_needed(label) {
            kept.push(*label);
        }
    }
    kept
}
