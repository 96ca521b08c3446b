//! Degree counts: how a sparse term's entries are spread over the values of a label.
//!
//! Two terms that share one label multiply each entry of the one with every entry of the other that
//! has the same value there. So their multiplications are the dot product of their degree counts,
//! which sees a hub where an even spread does not (Deeds et al., "Galley").

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::kernel::combine::map;
use crate::kernel::runtime::parallel;
use crate::kernel::{Entries, Keys, Numbering};
use crate::shape::{self, Dims};

/// How many of a term's entries are counted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    /// Enough to see a hub that has a good part of all the entries.
    Glance,
    /// Enough to see any hub whose pairs outnumber the entries.
    Sample,
    Exact,
}

impl Detail {
    pub(super) fn samples(self, entries: usize) -> usize {
        entries.min(match self {
            Self::Glance => 128,
            Self::Sample => 128 + 4 * entries.isqrt(),
            Self::Exact => entries,
        })
    }
}

/// What is known of one label of a term.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    /// About how many of the label's values have entries.
    pub(super) support: f64,
    /// The largest `h` such that `h` values have `h` entries each, or infinity if that is not known.
    pub(super) h_index: f64,
    /// The number of a [`Profile`], if the entries were counted.
    profile: Option<usize>,
}

impl Spread {
    pub(super) fn even(support: f64) -> Self {
        Self { support, h_index: f64::INFINITY, profile: None }
    }

    pub(super) fn is_counted(self) -> bool {
        self.profile.is_some()
    }
}

/// The share of the entries that each value of a label has, or a product of such shares.
struct Profile {
    /// The counted profiles of which this is the product, in order.
    factors: Dims,
    /// Values, rising, and their weights.
    weights: Vec<(u64, f64)>,
    total: f64,
}

/// The profiles of one expression.
#[derive(Default)]
pub(super) struct Statistics {
    profiles: RefCell<Vec<Profile>>,
    products: RefCell<HashMap<Dims, usize, foldhash::fast::FixedState>>,
    /// What was counted exactly, which serves again if a tensor is given twice.
    exact: Vec<(Keys, usize, Spread)>,
    /// The values that products of profiles have visited.
    pub(super) effort: Cell<f64>,
}

impl Statistics {
    /// Counts canonical `keys`, at least one, on `axis`.
    pub(super) fn count(&mut self, keys: &Keys, axis: usize, detail: Detail) -> Spread {
        let is_same = |(other, on, _): &&(Keys, usize, Spread)| {
            *on == axis && other.shape() == keys.shape() && other.is_shared_with(keys)
        };
        if let Some((.., spread)) = self.exact.iter().rev().take(64).find(is_same) {
            return *spread;
        }
        let (len, samples, number) =
            (keys.len(), detail.samples(keys.len()), self.profiles.get_mut().len());
        let counts = if samples == len {
            degrees(keys, axis)
        } else {
            sampled_degrees(keys, axis, samples, number)
        };
        // Each value that was drawn once stands for others that were not drawn.
        let once = counts.iter().filter(|&&(_, count)| count == 1).count() as f64;
        let support = counts.len() as f64 + once * (len as f64 / samples as f64 - 1.0);
        let spread = Spread {
            support: support.min(keys.shape()[axis] as f64),
            h_index: h_index(counts.iter().map(|&(_, count)| count * len / samples), len.isqrt())
                as f64,
            profile: Some(number),
        };

        let weights = counts
            .into_iter()
            .map(|(value, count)| (value, count as f64 / samples as f64))
            .collect();
        self.profiles.get_mut().push(Profile { factors: [number][..].into(), weights, total: 1.0 });
        if samples == len {
            self.exact.push((keys.clone(), axis, spread));
        }
        spread
    }

    /// The chance that an entry from each of two terms agree on a label of `length`, and how the pairs
    /// that do are spread.
    pub(super) fn meet(&self, a: Spread, b: Spread, length: f64) -> (f64, Spread) {
        let support = a.support.min(b.support);
        let (Some(p), Some(q)) = (a.profile, b.profile) else {
            // The values of the one are taken to be among those of the other.
            let chance = a.support.max(b.support).max(1.0).recip();
            return (chance, Spread { profile: a.profile.or(b.profile), ..Spread::even(support) });
        };
        let (product, profiles) = (self.product(p, q, length), self.profiles.borrow());
        let chance = profiles[product].total / profiles[p].total / profiles[q].total;
        (
            if chance.is_finite() { chance } else { length.recip() },
            Spread { profile: Some(product), ..Spread::even(support) },
        )
    }

    fn product(&self, p: usize, q: usize, length: f64) -> usize {
        let profiles = &mut *self.profiles.borrow_mut();
        let mut factors = shape::chain(&profiles[p].factors, &profiles[q].factors);
        factors.sort_unstable();
        *self.products.borrow_mut().entry(factors.clone()).or_insert_with(|| {
            let (mut short, mut long) = (&profiles[p], &profiles[q]);
            if short.weights.len() > long.weights.len() {
                (short, long) = (long, short);
            }
            self.effort.set(self.effort.get() + long.weights.len() as f64);
            let mut weights = common_weights(&short.weights, &long.weights);
            if weights.is_empty() {
                // Samples may miss each other by chance, so this is small but not nothing.
                let chance = length
                    .max(2.0 * short.weights.len() as f64 * long.weights.len() as f64)
                    .recip();
                weights.extend(
                    short.weights.iter().map(|&(value, it)| (value, it * long.total * chance)),
                );
            }
            let total = weights.iter().map(|(_, weight)| weight).sum();
            profiles.push(Profile { factors, weights, total });
            profiles.len() - 1
        })
    }
}

/// The largest `h`, up to `most`, such that `h` of `degrees` are at least `h`.
fn h_index(degrees: impl Iterator<Item = usize>, most: usize) -> usize {
    let mut tally = vec![0; most + 1];
    degrees.for_each(|degree| tally[degree.min(most)] += 1);
    let mut at_least = 0;
    let is_reached = |&h: &usize| {
        at_least += tally[h];
        at_least >= h
    };
    (0..=most).rev().find(is_reached).unwrap_or(0)
}

/// The values that both lists have, with the products of their weights.
fn common_weights(a: &[(u64, f64)], mut b: &[(u64, f64)]) -> Vec<(u64, f64)> {
    let common = a.iter().filter_map(|&(value, weight)| {
        b = &b[b.iter().take_while(|other| other.0 < value).count()..];
        b.first().filter(|other| other.0 == value).map(|other| (value, weight * other.1))
    });
    common.collect()
}

/// Each coordinate that canonical `keys` have on `axis`, and how many have it.
fn degrees(keys: &Keys, axis: usize) -> Vec<(u64, usize)> {
    let (coords, length) = (Numbering::flat(keys, &[axis]), keys.shape()[axis]);
    if length <= keys.len() && !keys.is_ordered_by(&[axis]) {
        let count = |share| {
            let mut counts = vec![0; length];
            coords.for_blocks(share, &mut |_, block| {
                block.iter().for_each(|&it| counts[it as usize] += 1)
            });
            counts
        };
        let add = |counts: &mut Vec<usize>, other: Vec<usize>| {
            map::update(counts, &other, &other, |a, b, _| a + b)
        };
        let shares = keys.len().div_ceil(parallel::PIECE.max(4 * length)).min(8);
        let counts = parallel::fold_shares(0..keys.len(), shares, &count, &add);
        return (0..).zip(counts).filter(|&(_, count)| count > 0).collect();
    }
    let sorted = Entries::new(keys.clone(), vec![(); keys.len()]).arrange(&[axis]).keys;
    let coords = &sorted.words()[0][..];
    sorted.run_starts(1).map_runs(|run| (coords[run.start], run.len()))
}

/// As [`degrees`], for one key from each of `samples` equal stretches.
fn sampled_degrees(keys: &Keys, axis: usize, samples: usize, seed: usize) -> Vec<(u64, usize)> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed as u64);
    let stretch = keys.len() as f64 / samples as f64;
    let draw =
        |i: usize| (((i as f64 + rng.random::<f64>()) * stretch) as usize).min(keys.len() - 1);
    let mut coords: Vec<u64> =
        (0..samples).map(draw).map(|i| keys.coordinate(i, axis) as u64).collect();
    coords.sort_unstable();
    coords.chunk_by(u64::eq).map(|run| (run[0], run.len())).collect()
}
