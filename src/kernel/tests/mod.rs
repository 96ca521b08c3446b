//! Each kernel against a naive version that works on plain lists of positions.
//!
//! The lists run from empty to several pieces long, and their keys from no bits to several words.

mod combine;
mod keys;
mod product;
mod sort;

use proptest::prelude::*;
use rand::prelude::*;

use super::keys::pack;
use super::{Entries, Keys};

type Position = Vec<usize>;

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 24,
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Default::default()
    }
}

fn shapes() -> impl Strategy<Value = Vec<usize>> {
    let length = prop_oneof![Just(1), 2..9usize, 9..3000usize, 1usize << 30..1 << 62];
    prop::collection::vec(length, 1..5)
}

fn counts() -> impl Strategy<Value = usize> {
    prop_oneof![0..40usize, 40..2000usize, 66_000..90_000usize]
}

/// A source of inputs.
struct Draw(SmallRng);

impl Draw {
    fn new(seed: u64) -> Self {
        Self(SmallRng::seed_from_u64(seed))
    }

    /// Positions in any order and with repeats. On some axes they crowd towards zero.
    fn positions(&mut self, shape: &[usize], count: usize) -> Vec<Position> {
        let skews: Vec<i32> =
            shape.iter().map(|_| [1, 1, 4, 40][self.0.random_range(0..4)]).collect();
        let mut coordinate = |(&length, &skew): (&usize, &i32)| {
            ((self.0.random::<f64>().powi(skew) * length as f64) as usize).min(length - 1)
        };
        (0..count).map(|_| shape.iter().zip(&skews).map(&mut coordinate).collect()).collect()
    }

    fn canonical(&mut self, shape: &[usize], count: usize) -> Vec<Position> {
        let mut positions = self.positions(shape, count);
        positions.sort();
        positions.dedup();
        positions
    }

    fn values(&mut self, count: usize) -> Vec<i64> {
        (0..count).map(|_| self.0.random_range(-9..10)).collect()
    }

    /// Some of the axes, in any order.
    fn axes(&mut self, rank: usize) -> Vec<usize> {
        let mut axes: Vec<usize> = (0..rank).collect();
        axes.shuffle(&mut self.0);
        axes.truncate(self.0.random_range(1..=rank));
        axes
    }
}

fn keys(shape: &[usize], positions: &[Position]) -> Keys {
    let axis = |axis| positions.iter().map(|position| position[axis]).collect();
    let coords: Vec<Vec<usize>> = (0..shape.len()).map(axis).collect();
    let coords: Vec<&[usize]> = coords.iter().map(Vec::as_slice).collect();
    pack::pack(shape, &coords, positions.len()).unwrap()
}

/// Entries whose values are their places in the list.
fn numbered(shape: &[usize], positions: &[Position]) -> Entries<usize> {
    Entries::new(keys(shape, positions), (0..positions.len()).collect::<Vec<_>>())
}

fn positions(keys: &Keys) -> Vec<Position> {
    (0..keys.len()).map(|i| keys.position(i).to_vec()).collect()
}

fn pairs<V: Copy>(entries: &Entries<V>) -> Vec<(Position, V)> {
    positions(&entries.keys).into_iter().zip(entries.values.iter().copied()).collect()
}

fn pick(position: &[usize], axes: &[usize]) -> Position {
    axes.iter().map(|&axis| position[axis]).collect()
}
