//! The MTTKRPs of a sweep over the modes, with the work that neighbours have in common done once.
//!
//! Neighbouring modes whose positions are few beside the entries form a *team*. The team acts as one
//! mode, whose factor is the Khatri-Rao product of its members'. One pass over the entries gives its
//! MTTKRP, and those of the members are small dense sums of that. This is a dimension tree of depth two
//! (Kaya and Uçar, "Parallel CANDECOMP/PARAFAC decomposition of sparse tensors using dimension trees").

use std::ops::Range;

use ndarray::ArrayViewD;

use super::dense::{self, Matrix};
use super::problem::Problem;
use crate::contract::step::fused;
use crate::contract::term::{Contracted, Dense, Form, Sparse};
use crate::error::Result;
use crate::kernel::runtime::simd::vectorised;
use crate::shape::{self, Dims};

/// The most items in the factor of a team of several modes, so that it stays near the cache.
const TEAM_ITEMS: usize = 1 << 18;

struct Team {
    modes: Range<usize>,
    /// The tensor. Unless it is sorted by these modes, each thread has a copy of their result.
    x: Sparse<f64>,
    /// The product of the members' factors, if there are several and it is up to date.
    product: Option<Matrix>,
}

pub(super) struct Mttkrp {
    teams: Vec<Team>,
    /// That of the team whose members are being asked for.
    joint: Matrix,
}

impl Mttkrp {
    pub(super) fn new(problem: &Problem, rank: usize) -> Self {
        let (shape, len) = (problem.x.entries.shape(), problem.x.entries.len());
        let items =
            |modes: Range<usize>| shape[modes].iter().fold(rank, |all, &it| all.saturating_mul(it));
        let (mut teams, mut start) = (Vec::new(), 0);
        while start < shape.len() {
            let fits = |&end: &usize| {
                items(start..end) <= TEAM_ITEMS.min(len / 2) && end - start < shape.len()
            };
            let modes =
                start..(start + 2..=shape.len()).take_while(fits).last().unwrap_or(start + 1);

            start = modes.end;
            teams.push(Team { modes, x: problem.x.clone(), product: None });
        }
        // Sorting saves a third of a team's time. One copy is made for that, where it saves the most.
        let largest = (1..teams.len()).max_by_key(|&i| items(teams[i].modes.clone()));
        for (i, team) in teams.iter_mut().enumerate() {
            if Some(i) == largest || items(team.modes.clone()) > len {
                team.x = problem.x.clone().sorted_by(&team.modes.clone().collect::<Dims>());
            }
        }
        Self { teams, joint: Matrix::zeros((0, 0)) }
    }

    /// The MTTKRP of `mode`. The modes must come in turn, and between two calls only the factor of the
    /// earlier one's mode may change.
    pub(super) fn of(&mut self, factors: &[Matrix], mode: usize) -> Result<Matrix> {
        let own = self.teams.partition_point(|team| team.modes.end <= mode);
        let modes = self.teams[own].modes.clone();
        if mode == modes.start {
            self.teams[own].product = None;
            self.joint = self.of_team(factors, own)?;
        }
        if modes.len() == 1 {
            return Ok(std::mem::take(&mut self.joint));
        }
        let rank = factors[mode].ncols();
        let [before, after] =
            [modes.start..mode, mode + 1..modes.end].map(|it| khatri_rao(&factors[it], rank));
        let mut out = Matrix::zeros(factors[mode].dim());
        sum_others(
            dense::items(&self.joint),
            [&before, &after].map(dense::items),
            rank,
            dense::items_mut(&mut out),
        );
        Ok(out)
    }

    /// Starts afresh, after any of the factors have changed.
    pub(super) fn forget(&mut self) {
        self.teams.iter_mut().for_each(|team| team.product = None);
    }

    fn of_team(&mut self, factors: &[Matrix], own: usize) -> Result<Matrix> {
        let (count, rank) = (factors.len(), factors[0].ncols());
        for (i, team) in self.teams.iter_mut().enumerate() {
            if i != own && team.modes.len() > 1 && team.product.is_none() {
                team.product = Some(khatri_rao(&factors[team.modes.clone()], rank));
            }
        }
        let labels = |team: &Team| -> Dims { team.modes.clone().chain([count]).collect() };
        let others = self.teams.iter().enumerate().filter(|&(i, _)| i != own).map(|(_, team)| {
            let rows: Dims = factors[team.modes.clone()].iter().map(Matrix::nrows).collect();
            let items = dense::items(team.product.as_ref().unwrap_or(&factors[team.modes.start]));
            let array = ArrayViewD::from_shape(&shape::chain(&rows, &[rank])[..], items);
            Dense {
                array: array.expect("it has a row for each position").into(),
                labels: labels(team),
            }
        });
        let (team, others) = (&self.teams[own], others.collect::<Vec<_>>());
        let mut labels = labels(team);
        // A vector has no other factor to give the product its columns.
        labels.truncate(labels.len() - usize::from(count == 1));
        let term = fused::contract(team.x.clone(), &others, &labels, Form::Dense)?;
        let product = Contracted { term, labels }.into_array()?;
        Ok(match count {
            1 => Matrix::from_shape_fn((product.len(), rank), |(row, _)| product[row]),
            _ => dense::from_items(product.len() / rank, rank, product.into_raw_vec_and_offset().0),
        })
    }
}

/// The product of one row of each of `factors`, for every choice of rows.
fn khatri_rao(factors: &[Matrix], rank: usize) -> Matrix {
    factors.iter().fold(Matrix::ones((1, rank)), |product, factor| {
        let mut items = Vec::with_capacity(product.nrows() * factor.len());
        vectorised(
            #[inline(always)]
            || {
                for outer in dense::items(&product).chunks_exact(rank) {
                    for inner in dense::items(factor).chunks_exact(rank) {
                        items.extend(outer.iter().zip(inner).map(|(a, b)| a * b));
                    }
                }
            },
        );
        dense::from_items(items.len() / rank, rank, items)
    })
}

/// Adds `joint[b, i, a, r] * before[b, r] * after[a, r]` to `out[i, r]`.
fn sum_others(joint: &[f64], [before, after]: [&[f64]; 2], rank: usize, out: &mut [f64]) {
    vectorised(
        #[inline(always)]
        move || {
            let mut rows = joint.chunks_exact(rank);
            for before in before.chunks_exact(rank) {
                for out in out.chunks_exact_mut(rank) {
                    for (after, row) in after.chunks_exact(rank).zip(&mut rows) {
                        for (out, ((x, b), a)) in
                            out.iter_mut().zip(row.iter().zip(before).zip(after))
                        {
                            *out += x * b * a;
                        }
                    }
                }
            }
        },
    );
}
