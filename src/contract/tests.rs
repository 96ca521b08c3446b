//! Random expressions against a sum over every value of every label, with each kernel forced in turn.

use std::collections::{BTreeMap, HashSet};

use ndarray::{Array2, ArrayD, Dimension};
use rand::prelude::*;

use super::einsum::{Subscripts, goal, prepare};
use super::plan::{self, EinsumKernel, Method, Purpose, Settings};
use super::run;
use super::term::{Contracted, Form};
use crate::element::{Element, Scalar};
use crate::format::{Coo, Input, SparseArray};

const KERNELS: [EinsumKernel; 4] =
    [EinsumKernel::Sparse, EinsumKernel::Fused, EinsumKernel::Dense, EinsumKernel::Multiway];

struct Table {
    labels: Vec<usize>,
    items: ArrayD<f64>,
    is_dense: bool,
}

struct Case {
    lengths: Vec<usize>,
    tables: Vec<Table>,
    output: Vec<usize>,
}

impl Case {
    /// Up to `most` operands on labels that have about `positions` together. Values are small whole
    /// numbers, so every order of summing gives the same result.
    fn new(seed: u64, most: usize, positions: f64) -> Self {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let count = rng.random_range(2..8);
        let typical = positions.powf(1.0 / count as f64);
        let lengths: Vec<usize> =
            (0..count).map(|_| (typical * rng.random_range(0.3..1.7)).ceil() as usize).collect();
        let mut table = || {
            let mut labels: Vec<usize> =
                (0..rng.random_range(1..4)).map(|_| rng.random_range(0..count)).collect();
            while labels.iter().map(|&it| lengths[it]).product::<usize>() > 50_000
                || rng.random_bool(0.02)
            {
                labels.pop();
            }
            let shape: Vec<usize> = labels.iter().map(|&label| lengths[label]).collect();
            let density = [0.03, 0.1, 0.4, 1.0][rng.random_range(0..4)];
            // The first position of each axis is a hub.
            let items = ArrayD::from_shape_fn(shape, |at| {
                let is_stored =
                    rng.random_bool(if at.slice().contains(&0) { 0.9 } else { density });
                if is_stored { [-1.0, 1.0, 1.0, 2.0][rng.random_range(0..4)] } else { 0.0 }
            });
            Table { labels, items, is_dense: rng.random_bool(0.2) }
        };
        let tables: Vec<Table> = (0..2 + seed as usize % (most - 1)).map(|_| table()).collect();
        let mut output: Vec<usize> =
            (0..count).filter(|it| tables.iter().any(|table| table.labels.contains(it))).collect();
        output.shuffle(rng);
        output.truncate(rng.random_range(0..4));
        Self { lengths, tables, output }
    }

    /// The results that are not zero. A sparse table's zeros contribute nothing.
    fn naive(&self) -> BTreeMap<Vec<usize>, f64> {
        let is_used = |label: usize| self.tables.iter().any(|table| table.labels.contains(&label));
        let shape: Vec<usize> = (0..self.lengths.len())
            .map(|it| if is_used(it) { self.lengths[it] } else { 1 })
            .collect();
        let mut sums = BTreeMap::new();
        for at in ndarray::indices(shape) {
            let factor = |table: &Table| {
                let offset =
                    table.labels.iter().fold(0, |offset, &it| offset * self.lengths[it] + at[it]);
                Some(table.items.as_slice().unwrap()[offset])
                    .filter(|&item| table.is_dense || item != 0.0)
            };
            if let Some(term) = self.tables.iter().map(factor).product::<Option<f64>>() {
                *sums.entry(self.output.iter().map(|&it| at[it]).collect()).or_insert(0.0) += term;
            }
        }
        sums.retain(|_, sum| *sum != 0.0);
        sums
    }

    /// The result, and the kernels of the first plan. `None` among them is a group in slices.
    fn run<T: Element>(
        &self,
        settings: Settings,
    ) -> (BTreeMap<Vec<usize>, f64>, Vec<Option<EinsumKernel>>) {
        // Dense operands are column-major, to be unlike the intermediates.
        let arrays: Vec<_> = self
            .tables
            .iter()
            .map(|it| it.items.t().as_standard_layout().mapv(f64::cast_to::<T>))
            .collect();
        let tensors: Vec<_> = arrays.iter().map(|array| Coo::from_dense(&array.t())).collect();
        let input = |i: usize| match self.tables[i].is_dense {
            true => Input::Dense(arrays[i].t()),
            false => Input::Sparse(&tensors[i]),
        };
        let subscripts =
            self.tables.iter().fold(Subscripts::new(), |all, it| all.operand(it.labels.clone()));
        let (expression, terms) = prepare(
            &subscripts.output(self.output.clone()),
            (0..arrays.len()).map(input).collect(),
        )
        .unwrap();
        let goal = goal(&expression, Form::Sparse, settings);
        let steps = plan::plan(
            &terms.iter().enumerate().collect::<Vec<_>>(),
            terms.len(),
            goal,
            Purpose::Run,
        );
        let term = run::contract(terms, goal, None).unwrap();
        let result = Contracted { term, labels: expression.output.clone() }.into_coo().unwrap();
        let entries = result.iter().map(|(at, value)| (at.to_vec(), value.cast_to()));
        (entries.collect(), steps.iter().map(|step| Method::kernel(&step.method)).collect())
    }
}

/// The planner's own choice, and each kernel.
fn all_settings() -> impl Iterator<Item = Settings> {
    let forced = |kernel| Settings { forced: Some(kernel), ..Settings::default() };
    KERNELS.map(forced).into_iter().chain([Settings::default()])
}

fn check<T: Element>(cases: u64, most: usize, positions: f64) -> HashSet<Option<EinsumKernel>> {
    let mut used = HashSet::new();
    for seed in 0..cases {
        let case = Case::new(seed, most, positions);
        let expected = case.naive();
        for settings in all_settings() {
            let (actual, kernels) = case.run::<T>(settings);
            assert!(
                actual == expected,
                "seed {seed}, forcing {:?}, with {kernels:?}",
                settings.forced
            );
            used.extend(kernels);
        }
    }
    used
}

#[test]
fn up_to_a_dozen_operands_give_the_naive_sum_with_every_kernel() {
    let used = check::<f64>(330, 12, 3e3);
    assert!(KERNELS.iter().all(|&kernel| used.contains(&Some(kernel))), "{used:?}");
}

#[test]
fn longer_labels_do_too() {
    check::<f64>(60, 7, 1e5);
}

#[test]
fn cycles_in_slices_give_what_dense_products_give() {
    let rng = &mut SmallRng::seed_from_u64(1);
    let [a, b, c, d] = [(); 4].map(|()| {
        Array2::from_shape_fn((400, 400), |(i, j)| {
            f64::from(rng.random_bool(if i * j == 0 { 0.9 } else { 0.003 }))
        })
    });
    // For each pair of ends, the weight of the ways round.
    let closed = a.dot(&b).dot(&c) * &d;
    for output in [&[][..], &[0], &[3], &[3, 0]] {
        let table = |(items, labels): (&Array2<f64>, [usize; 2])| Table {
            labels: labels.into(),
            items: items.clone().into_dyn(),
            is_dense: false,
        };
        let tables = [(&a, [0, 1]), (&b, [1, 2]), (&c, [2, 3]), (&d, [0, 3])].map(table).into();
        let mut expected = BTreeMap::new();
        for ((i, l), weight) in closed.indexed_iter().filter(|&(_, &weight)| weight != 0.0) {
            *expected
                .entry(output.iter().map(|&it| if it == 0 { i } else { l }).collect())
                .or_insert(0.0) += weight;
        }
        let settings = Settings {
            most_entries: 1.0,
            forced: Some(EinsumKernel::Sparse),
            ..Settings::default()
        };
        let (actual, kernels) =
            Case { lengths: vec![400; 4], tables, output: output.into() }.run::<f64>(settings);
        assert!(kernels.contains(&None), "the plan for {output:?} has no slices");
        assert!(actual == expected, "for {output:?}");
    }
}

#[test]
fn so_do_integers_and_networks_too_large_to_search() {
    check::<i64>(80, 36, 2e3);
}

#[test]
fn an_unstored_zero_contributes_nothing_with_any_kernel() {
    let mut infinite = 0;
    for seed in 0..200 {
        let mut case = Case::new(seed, 6, 1e3);
        // With no signs and no stored zeros, no order of summing makes a NaN of its own.
        for table in &mut case.tables {
            table.items.mapv_inplace(|item| item.abs() + f64::from(table.is_dense));
        }
        *case.tables[0].items.iter_mut().last().unwrap() = f64::INFINITY;
        let expected = case.naive();
        infinite += usize::from(expected.values().any(|sum| sum.is_infinite()));
        for settings in all_settings() {
            assert!(
                case.run::<f64>(settings).0 == expected,
                "seed {seed}, forcing {:?}",
                settings.forced
            );
        }
    }
    assert!((20..180).contains(&infinite), "{infinite} results were infinite");
}
