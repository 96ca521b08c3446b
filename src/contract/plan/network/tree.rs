//! Orders of pairwise products as binary trees, with an estimate that is cheap enough to make
//! millions of times.

use std::cell::Cell;
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use crate::contract::plan::cost::{ITEM, SPARSE_PRODUCT, WRITE};
use crate::contract::plan::model::{Model, Node, VAST};
use crate::contract::plan::statistics::Spread;

/// A dense multiplication, between that of a GEMM and that of plain loops.
const DENSE_PRODUCT: f64 = 0.15;

/// What is known of a label in the whole network.
#[derive(Clone, Copy, Default)]
pub(super) struct Label {
    pub(super) length: f64,
    /// One over the chance that two entries agree on it. That is its length unless it has hubs.
    breadth: f64,
    /// The terms that have it, and one more if the output does.
    holders: u32,
    pub(super) is_output: bool,
}

/// A term or a product of terms.
#[derive(Clone, Default)]
pub(super) struct Vertex {
    /// Its labels, rising, each with the number of its holders that are within this product. So a
    /// product knows by itself which labels it can sum.
    pub(super) labels: Vec<(u32, u32)>,
    pub(super) entries: f64,
    /// The cost of writing it, or of reading it.
    traffic: f64,
    /// The cost of the step that makes it.
    pub(super) cost: f64,
}

pub(super) struct Network {
    pub(super) labels: Vec<Label>,
    pub(super) leaves: Vec<Vertex>,
    /// The nanoseconds that planning has taken, by a count of its steps.
    pub(super) effort: Cell<f64>,
}

impl Network {
    pub(super) fn new(model: &Model<'_>, nodes: &[Node]) -> Self {
        let label = |&length: &usize| Label { length: length as f64, ..Label::default() };
        let mut labels: Vec<Label> = model.goal.lengths.iter().map(label).collect();
        let mut latest = vec![None::<Spread>; labels.len()];
        labels.iter_mut().for_each(|label| label.breadth = label.length);
        for node in nodes {
            for &number in &node.labels {
                let (label, spread) = (&mut labels[number], model.spread(node, number));
                label.holders += 1;
                if spread.is_counted()
                    && let Some(other) = latest[number].replace(spread)
                {
                    let (chance, _) = model.statistics.meet(spread, other, label.length);
                    label.breadth = label.breadth.min(chance.recip());
                }
            }
        }
        for &number in model.goal.output {
            (labels[number].holders, labels[number].is_output) = (labels[number].holders + 1, true);
        }
        let leaf = |node: &Node| {
            let mut labels: Vec<_> = node.labels.iter().map(|&label| (label as u32, 1)).collect();
            labels.sort_unstable();
            let traffic = traffic(model.size(&node.labels), node.entries);
            Vertex { labels, entries: node.entries, traffic, cost: 0.0 }
        };
        Self { labels, leaves: nodes.iter().map(leaf).collect(), effort: Cell::new(0.0) }
    }

    pub(super) fn spend(&self, nanoseconds: usize) {
        self.effort.set(self.effort.get() + nanoseconds as f64);
    }

    /// Makes `out` the product of `a` and `b`.
    pub(super) fn multiply(&self, a: &Vertex, b: &Vertex, out: &mut Vertex) {
        self.spend(30 + 4 * (a.labels.len() + b.labels.len()));
        let (mut x, mut y) = (&a.labels[..], &b.labels[..]);
        let (mut size, mut summed, mut breadth) = (1.0, 1.0, 1.0);
        out.labels.clear();
        loop {
            let order = match (x.first(), y.first()) {
                (Some(p), Some(q)) => p.0.cmp(&q.0),
                (None, None) => break,
                (_, q) => {
                    if q.is_none() {
                        Ordering::Less
                    } else {
                        Ordering::Greater
                    }
                }
            };
            let (number, within) = match order {
                Ordering::Less => x[0],
                Ordering::Greater => y[0],
                Ordering::Equal => (x[0].0, x[0].1 + y[0].1),
            };
            (x, y) = (&x[usize::from(order.is_le())..], &y[usize::from(order.is_ge())..]);
            let label = &self.labels[number as usize];
            breadth *= if order.is_eq() { label.breadth } else { 1.0 };
            if within == label.holders {
                summed *= label.length;
            } else {
                size *= label.length;
                out.labels.push((number, within));
            }
        }
        let pairs =
            (a.entries * b.entries / breadth.min(a.entries.max(b.entries)).max(1.0)).min(VAST);
        out.entries = pairs.min(size);
        out.traffic = traffic(size, out.entries);
        let products = (DENSE_PRODUCT * size * summed).min(SPARSE_PRODUCT * pairs);
        out.cost = products + out.traffic + 0.5 * (a.traffic + b.traffic);
    }
}

fn traffic(size: f64, entries: f64) -> f64 {
    (ITEM * size).min(WRITE * entries)
}

/// The leaves of a network, and then products of earlier vertices. The last is the root.
#[derive(Clone)]
pub(super) struct Tree {
    pub(super) vertices: Vec<Vertex>,
    /// The two factors of each product.
    pub(super) factors: Vec<[usize; 2]>,
    pub(super) cost: f64,
}

impl Tree {
    /// The leaves alone.
    pub(super) fn new(network: &Network) -> Self {
        network.spend(40 * network.leaves.len());
        Self { vertices: network.leaves.clone(), factors: Vec::new(), cost: 0.0 }
    }

    /// Adds the product of two vertices, and returns its number.
    pub(super) fn push(&mut self, network: &Network, [a, b]: [usize; 2]) -> usize {
        let (x, y) = (&self.vertices[a], &self.vertices[b]);
        let mut product =
            Vertex { labels: Vec::with_capacity(x.labels.len() + y.labels.len()), ..*x };
        network.multiply(x, y, &mut product);
        self.cost += product.cost;
        self.vertices.push(product);
        self.factors.push([a, b]);
        self.vertices.len() - 1
    }

    /// Multiplies `group`, the two smallest first, and returns the number of the whole product.
    pub(super) fn push_all(
        &mut self,
        network: &Network,
        group: impl IntoIterator<Item = usize>,
    ) -> Option<usize> {
        let ranked = |tree: &Self, i: usize| Reverse((tree.vertices[i].entries.to_bits(), i));
        let mut heap: BinaryHeap<_> = group.into_iter().map(|i| ranked(self, i)).collect();
        loop {
            let smallest = heap.pop()?.0.1;
            let Some(next) = heap.pop() else { return Some(smallest) };
            let product = self.push(network, [smallest, next.0.1]);
            heap.push(ranked(self, product));
        }
    }

    /// Completes the tree by multiplying the vertices that are in no product yet.
    pub(super) fn finish(mut self, network: &Network) -> Self {
        let mut is_used = vec![false; self.vertices.len()];
        self.factors.iter().flatten().for_each(|&i| is_used[i] = true);
        self.push_all(network, (0..is_used.len()).filter(|&i| !is_used[i]));
        self
    }

    /// The tree in which product `i` has `factors[i]`, in any order but with the root last. It is
    /// renumbered depth first, which keeps few intermediates alive at once.
    pub(super) fn from_factors(network: &Network, factors: &[[usize; 2]]) -> Self {
        let (mut tree, leaves) = (Self::new(network), network.leaves.len());
        let mut numbers: Vec<usize> = (0..leaves + factors.len()).collect();
        let mut stack = vec![(numbers.len() - 1, false)];
        while let Some((vertex, is_ready)) = stack.pop() {
            let Some(&[a, b]) = vertex.checked_sub(leaves).map(|i| &factors[i]) else { continue };
            if is_ready {
                numbers[vertex] = tree.push(network, [numbers[a], numbers[b]]);
            } else {
                stack.extend([(vertex, true), (b, false), (a, false)]);
            }
        }
        tree
    }
}
