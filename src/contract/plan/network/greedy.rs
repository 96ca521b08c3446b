//! Always multiplying the pair that shrinks the network most, from a heap of pairs that share a label.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{Rng, RngExt};

use super::tree::{Network, Tree, Vertex};
use crate::element::math;

/// A vertex is paired with this many of the latest holders of each label. Pairing it with all would
/// take a time of their square on a label that every term has.
const PARTNERS: usize = 12;

/// How a pair is scored: the entries of its product, less `reward` times those of its factors. The
/// product's are first scaled by up to `1 + noise`, at random.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub(super) reward: f64,
    pub(super) noise: f64,
}

pub(super) fn order(network: &Network, score: Score, rng: &mut impl Rng) -> Tree {
    let mut tree = Tree::new(network);
    let mut holders = vec![Vec::<usize>::new(); network.labels.len()];
    let (mut heap, mut product) = (BinaryHeap::new(), Vertex::default());
    // For each vertex, the latest one that was paired with it, or that it is in a product.
    const USED: usize = usize::MAX;
    let mut marks = Vec::new();
    loop {
        for new in marks.len()..tree.vertices.len() {
            marks.push(new);
            let vertex = &tree.vertices[new];
            for &(label, _) in &vertex.labels {
                let holders = &mut holders[label as usize];
                let latest = holders.split_off(holders.len().saturating_sub(PARTNERS));
                holders.extend(latest.into_iter().filter(|&it| marks[it] != USED));
                for &other in holders.iter().rev().take(PARTNERS) {
                    if marks[other] != USED && std::mem::replace(&mut marks[other], new) != new {
                        let factors = [&tree.vertices[other], vertex];
                        network.multiply(factors[0], factors[1], &mut product);
                        let entries = product.entries * (1.0 + score.noise * rng.random::<f64>());
                        let gain =
                            entries - score.reward * (factors[0].entries + factors[1].entries);
                        heap.push(Reverse((math::sort_key(gain)[0], [other, new])));
                        network.spend(80);
                    }
                }
                holders.push(new);
            }
        }
        let mut pairs = std::iter::from_fn(|| heap.pop()).map(|Reverse((_, pair))| pair);
        let Some(pair) = pairs.find(|pair| pair.iter().all(|&it| marks[it] != USED)) else {
            return tree.finish(network);
        };
        pair.iter().for_each(|&it| marks[it] = USED);
        tree.push(network, pair);
    }
}
