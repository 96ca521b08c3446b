//! Ordering the products of thousands of terms.
//!
//! Seeded trials of two heuristics each make a whole tree, and the best is then improved. They get a
//! budget of counted steps, so the result does not depend on the machine or its load.

mod anneal;
mod elimination;
mod greedy;
mod tree;

use elimination::Rule;
use greedy::Score;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tree::{Network, Tree};

use super::model::{Model, Node};
use super::search::MOST_TERMS;
use super::step::Step;
use crate::contract::term::Form;
use crate::shape::Dims;

/// The share of the budget that goes to trials.
const TRIALS: f64 = 0.4;

/// Steps from `nodes` to the goal, whose results are numbered from `id`. `budget` gives the effort
/// that a plan of some cost is worth.
pub(super) fn plan(
    model: &Model<'_>,
    nodes: &[Node],
    id: usize,
    budget: &dyn Fn(f64) -> f64,
) -> Vec<Step> {
    let (network, rng) = (&Network::new(model, nodes), &mut Xoshiro256PlusPlus::seed_from_u64(0));
    let mut best = greedy::order(network, Score { reward: 1.0, noise: 0.0 }, rng);
    for trial in 0.. {
        if network.effort.get() >= TRIALS * budget(best.cost) {
            break;
        }
        let tree = match trial % 6 {
            0 | 4 => elimination::order(network, Rule::Sweep, rng),
            1 => elimination::order(network, Rule::LeastFill, rng),
            3 => elimination::order(network, Rule::LeastDegree, rng),
            _ => {
                let reward = rng.random_range(-1.0..3f64).exp2();
                greedy::order(network, Score { reward, noise: rng.random::<f64>().powi(2) }, rng)
            }
        };
        if tree.cost < best.cost {
            best = tree;
        }
    }
    let (budget, best) = (budget(best.cost), Tree::from_factors(network, &best.factors));
    steps(model, nodes, id, &anneal::improve(network, best, budget, rng))
}

/// The steps of `tree`, each with its kernel.
fn steps(model: &Model<'_>, nodes: &[Node], id: usize, tree: &Tree) -> Vec<Step> {
    let mut steps = Vec::<Option<Step>>::with_capacity(tree.factors.len());
    for (i, (&factors, vertex)) in
        tree.factors.iter().zip(&tree.vertices[nodes.len()..]).enumerate()
    {
        let last = i + 1 == tree.factors.len();
        let kept: Dims = match last {
            true => model.goal.output.into(),
            false => vertex.labels.iter().map(|&(label, _)| label as usize).collect(),
        };
        let maker = |vertex: usize| steps.get(vertex.checked_sub(nodes.len())?)?.as_ref();
        let pair =
            factors.map(|vertex| maker(vertex).map_or_else(|| &nodes[vertex], |step| &step.result));
        let mut best =
            model.step(&pair, &kept, id + i, last).expect("any two terms have a product");

        // A sparse intermediate that has outgrown its inputs may be better left unmade.
        let has_grown = |step: &&Step| {
            let inputs: f64 = step.inputs.iter().map(|node| node.entries).sum();
            step.result.form == Form::Sparse
                && step.result.entries > 2.0 * inputs
                && step.inputs.len() < MOST_TERMS
        };
        for side in 0..2 {
            let Some(earlier) = maker(factors[side]).filter(has_grown) else { continue };
            let inputs: Vec<&Node> = earlier.inputs.iter().chain([pair[1 - side]]).collect();
            let joint = model.step(&inputs, &kept, id + i, last);
            if let Some(joint) = joint.filter(|joint| joint.cost < earlier.cost + best.cost) {
                best = joint;
                steps[factors[side] - nodes.len()] = None;
                break;
            }
        }
        steps.push(Some(best));
    }
    steps.into_iter().flatten().collect()
}
