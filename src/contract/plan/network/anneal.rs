//! Improving a tree by simulated annealing (Kalachev, Panteleev and Yung, "Multi-tensor contraction
//! for XEB verification of quantum circuits").
//!
//! A move turns `(a b) c` into `(a c) b`. It changes one intermediate and the cost of two steps.

use rand::{Rng, RngExt};

use super::tree::{Network, Tree, Vertex};
use crate::kernel::runtime::interrupt;

/// A move that multiplies the cost of its two steps by `r` is made with the chance `r^-strictness`.
/// The strictness rises between these.
const STRICTNESS: [f64; 2] = [4.0, 40.0];
/// The sweeps between looks at the whole tree.
const ROUND: usize = 8;

/// The best tree that is met on the way from `best`, until the network's effort reaches `budget`.
pub(super) fn improve(network: &Network, mut best: Tree, budget: f64, rng: &mut impl Rng) -> Tree {
    let (start, mut tree) = (network.effort.get(), best.clone());
    while network.effort.get() < budget {
        interrupt::check();
        let progress = (network.effort.get() - start) / (budget - start);
        let strictness = STRICTNESS[0] * (STRICTNESS[1] / STRICTNESS[0]).powf(progress);
        (0..ROUND).for_each(|_| sweep(network, &mut tree, strictness, rng));
        // A move also shifts the estimates of sparse entries above it, so those are made afresh.
        tree = Tree::from_factors(network, &tree.factors);
        if tree.cost < best.cost {
            best = tree.clone();
        }
    }
    best
}

/// Tries a move at each product.
fn sweep(network: &Network, tree: &mut Tree, strictness: f64, rng: &mut impl Rng) {
    let (Tree { vertices, factors, .. }, leaves) = (tree, network.leaves.len());
    let (mut lower, mut upper) = (Vertex::default(), Vertex::default());
    for top in (leaves..vertices.len()).rev() {
        let bits: u32 = rng.random();
        let side = match factors[top - leaves].map(|factor| factor >= leaves) {
            [false, false] => continue,
            [true, true] => bits as usize & 1,
            [_, second] => usize::from(second),
        };
        let (middle, c) = (factors[top - leaves][side], factors[top - leaves][1 - side]);
        let stays = (bits >> 1) as usize & 1;
        let (a, b) = (factors[middle - leaves][stays], factors[middle - leaves][1 - stays]);
        network.multiply(&vertices[a], &vertices[c], &mut lower);
        network.multiply(&lower, &vertices[b], &mut upper);
        let ratio = (lower.cost + upper.cost) / (vertices[middle].cost + vertices[top].cost);
        if ratio <= 1.0 || rng.random::<f64>() < ratio.powf(-strictness) {
            (factors[middle - leaves], factors[top - leaves]) = ([a, c], [middle, b]);
            std::mem::swap(&mut vertices[middle], &mut lower);
            std::mem::swap(&mut vertices[top], &mut upper);
        }
    }
}
