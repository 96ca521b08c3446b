//! Orders from variable elimination: sum away one label at a time, by multiplying all its holders.
//!
//! Two labels are *neighbours* if a term has both. Summing a label leaves a term with all its
//! neighbours, so they become neighbours of each other.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rand::{Rng, RngExt};

use super::tree::{Network, Tree};

/// Beyond this many neighbours, a label is not worth scoring with care, nor summing.
const CROWDED: usize = 128;

/// Which label goes next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// The one whose neighbours make the smallest term.
    LeastDegree,
    /// The one that makes the fewest new pairs of neighbours.
    LeastFill,
    /// As `LeastDegree`, but among the neighbours of those that have gone, from an end of the network.
    /// That suits lattices and bands, where the other rules start everywhere and meet in a wide front.
    Sweep,
}

pub(super) fn order(network: &Network, rule: Rule, rng: &mut impl Rng) -> Tree {
    let mut tree = Tree::new(network);
    let mut holders = vec![Vec::new(); network.labels.len()];
    for (leaf, vertex) in network.leaves.iter().enumerate() {
        vertex.labels.iter().for_each(|&(label, _)| holders[label as usize].push(leaf));
    }
    let mut is_used = vec![false; 2 * network.leaves.len()];
    for label in Graph::new(network).labels_in_order(rule, rng) {
        let mut group = std::mem::take(&mut holders[label]);
        group.retain(|&it| !is_used[it]);
        if group.len() > 1 {
            group.iter().for_each(|&it| is_used[it] = true);
            let product = tree.push_all(network, group).expect("the group has members");
            tree.vertices[product]
                .labels
                .iter()
                .for_each(|&(it, _)| holders[it as usize].push(product));
        }
    }
    tree.finish(network)
}

/// The labels that are to be summed.
struct Graph<'a> {
    network: &'a Network,
    /// Those of each label, rising.
    neighbours: Vec<Vec<u32>>,
}

impl<'a> Graph<'a> {
    fn new(network: &'a Network) -> Self {
        let mut neighbours = vec![Vec::new(); network.labels.len()];
        for leaf in &network.leaves {
            let summed = || {
                leaf.labels
                    .iter()
                    .map(|it| it.0)
                    .filter(|&it| !network.labels[it as usize].is_output)
            };
            for label in summed() {
                neighbours[label as usize].extend(summed().filter(|&other| other != label));
            }
            network.spend(20 * leaf.labels.len().pow(2));
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { network, neighbours }
    }

    fn labels_in_order(mut self, rule: Rule, rng: &mut impl Rng) -> Vec<usize> {
        let count = self.neighbours.len();
        let summed = || (0..count).filter(|&label| !self.network.labels[label].is_output);
        let (mut order, mut heap) = (Vec::new(), BinaryHeap::new());
        // Each label's latest place in the heap, which outdates any other.
        let (mut ranks, mut is_gone) = (vec![None; count], vec![false; count]);
        let mut changed: Vec<usize> =
            if rule == Rule::Sweep { Vec::new() } else { summed().collect() };
        let offset = rng.random_range(0..count.max(1));
        let mut starts = summed().filter(|&it| it >= offset).chain(summed());
        loop {
            for label in changed.drain(..) {
                let rank = (self.score(label, rule), rng.random::<u32>());
                ranks[label] = Some(rank);
                heap.push(Reverse((rank, label)));
            }
            let mut labels = std::iter::from_fn(|| heap.pop());
            let next =
                labels.find(|&Reverse((rank, label))| ranks[label] == Some(rank)).map(|it| it.0.1);
            let start = || starts.find(|&it| !is_gone[it]).map(|it| self.farthest_from(it));
            let Some(label) = next.or_else(start) else { return order };
            if self.neighbours[label].len() > CROWDED {
                order.extend(summed().filter(|&it| !is_gone[it]));
                return order;
            }
            (ranks[label], is_gone[label]) = (None, true);
            order.push(label);
            changed.extend(self.remove(label).into_iter().map(|it| it as usize));
        }
    }

    fn score(&self, label: usize, rule: Rule) -> u64 {
        let own = &self.neighbours[label];
        self.network.spend(60 + own.len().min(CROWDED));
        if own.len() > CROWDED {
            return u64::MAX;
        }
        if rule != Rule::LeastFill {
            return own
                .iter()
                .map(|&it| self.network.labels[it as usize].length)
                .product::<f64>()
                .to_bits();
        }
        self.network.spend(4 * own.len().pow(2));
        let strangers = |(i, &other): (usize, &u32)| {
            let others = &self.neighbours[other as usize];
            own[..i].iter().filter(|it| others.binary_search(it).is_err()).count() as u64
        };
        own.iter().enumerate().map(strangers).sum()
    }

    /// Sums `label`, and returns its neighbours.
    fn remove(&mut self, label: usize) -> Vec<u32> {
        let own = std::mem::take(&mut self.neighbours[label]);
        for &other in &own {
            let list = &mut self.neighbours[other as usize];
            list.remove(list.partition_point(|&it| it < label as u32));
            for &new in own.iter().filter(|&&it| it != other) {
                if let Err(place) = list.binary_search(&new) {
                    list.insert(place, new);
                }
            }
        }
        self.network.spend(8 * own.len().pow(2));
        own
    }

    /// A label that is as many neighbours away from `start` as any.
    fn farthest_from(&self, start: usize) -> usize {
        let (mut queue, mut last) = (VecDeque::from([start]), start);
        let mut seen = foldhash::HashSet::from_iter([start]);
        while let Some(label) = queue.pop_front() {
            let next = self.neighbours[label].iter().map(|&it| it as usize);
            self.network.spend(10 * next.len());
            queue.extend(next.filter(|&it| seen.insert(it)));
            last = label;
        }
        last
    }
}
