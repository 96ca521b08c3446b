//! Tensors large enough for every path of the kernels, against a sorted list of their entries.

use tenuis::ndarray::Array2;
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

/// Entries in row-major order. Shapes here have three axes, and a result with fewer has zeros.
type List = Vec<([usize; 3], f64)>;

/// Shapes whose axes take one pass of a split, several, and more than one word of key.
const SHAPES: [[usize; 3]; 3] = [[300, 2000, 500], [7, 1 << 20, 1 << 30], [1 << 30, 40, 1 << 45]];
const PERMUTATIONS: [[usize; 3]; 5] = [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// Small whole values, whose sums and products are exact in any order.
fn tensor(shape: &[usize], seed: u64) -> Coo<f64> {
    let x = scattered(shape, 90_000, 4.0, seed);
    map(&x, |value| if value == 0.0 { 0.0 } else { (value.to_bits() % 7 + 1) as f64 })
}

fn list(x: &Coo<f64>) -> List {
    let coords: Vec<_> = (0..x.ndim()).map(|axis| x.coords(axis).unwrap()).collect();
    let at = |i: usize| [0, 1, 2].map(|axis| coords.get(axis).map_or(0, |coords| coords[i]));
    (0..x.nnz()).map(|i| (at(i), x.values()[i])).collect()
}

/// `entries` at the places that `to` gives, with those at one place summed.
fn moved(entries: &List, to: impl Fn([usize; 3]) -> [usize; 3]) -> List {
    let mut all: List = entries.iter().map(|&(at, value)| (to(at), value)).collect();
    all.sort_unstable_by_key(|entry| entry.0);
    all.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|it| it.1).sum())).collect()
}

fn products(x: &List, y: &List, partner: impl Fn([usize; 3]) -> [usize; 3]) -> List {
    let find = |at| y.binary_search_by_key(&partner(at), |entry| entry.0).ok();
    x.iter().filter_map(|&(at, value)| Some((at, value * y[find(at)?].1))).collect()
}

#[track_caller]
fn assert_lists(actual: Result<Coo<f64>>, expected: &List) {
    let actual = list(&actual.unwrap());
    assert_eq!(actual.len(), expected.len());
    assert_eq!(actual.iter().zip(expected).find(|(a, b)| a != b), None);
}

#[test]
fn every_permutation_and_reduction_matches_a_plain_sort() {
    for shape in SHAPES {
        let x = tensor(&shape, 1);
        let (entries, compressed) = (list(&x), Gcxs::from_coo(&x, 1).ok());
        for axes in PERMUTATIONS {
            assert_lists(permute_dims(&x, axes), &moved(&entries, |at| axes.map(|axis| at[axis])));
        }
        for (axis, kept) in [(0, [1, 2]), (1, [0, 2]), (2, [0, 1])] {
            let expected = moved(&entries, |at| [at[kept[0]], at[kept[1]], 0]);
            assert_lists(sum(&x, axis), &expected);
            compressed.iter().for_each(|x| assert_lists(sum(x, axis), &expected));
        }
    }
}

#[test]
fn every_unfolding_matches_a_plain_sort() {
    for shape in [SHAPES[0], [50_000, 3, 1 << 20]] {
        let x = tensor(&shape, 2);
        for [row, a, b] in PERMUTATIONS {
            let m = unfold_csr(&x, Unfolding::rows(row).columns([a, b])).unwrap();
            let expected = moved(&list(&x), |at| [at[row], at[a] * shape[b] + at[b], 0]);
            let rows =
                (0..shape[row]).flat_map(|i| (m.indptr()[i]..m.indptr()[i + 1]).map(move |_| i));
            let entries = rows.zip(m.indices()).zip(m.values());
            assert!(entries.map(|((i, &j), &value)| ([i, j, 0], value)).eq(expected));
        }
    }
}

#[test]
fn reshaping_matches_long_division() {
    // The flat indices need under 50 bits, under 63, and under 128.
    for [a, b, c] in
        [[301, 2003, 507], [1_000_003, 999_983, 1_000_033], [1 << 40, 3 << 30, 7 << 30]]
    {
        let x = tensor(&[a, b, c], 3);
        let expected = moved(&list(&x), |at| {
            let [[i, j, k], [a, b, c]] = [at, [a, b, c]].map(|it| it.map(|n| n as u128));
            let flat = (i * b + j) * c + k;
            [flat / (a * b), flat / b % a, flat % b].map(|n| n as usize)
        });
        assert_lists(reshape(&x, [c, a, b]), &expected);
    }
}

#[test]
fn unions_and_intersections_match_in_any_format() {
    for shape in [[60, 70, 80], SHAPES[2]] {
        let x = tensor(&shape, 4);
        let y = add(&tensor(&shape, 5), &prune(&x, 4.0)).unwrap();
        let (xs, ys) = (list(&x), list(&y));
        let (union, both) = (moved(&[&xs[..], &ys].concat(), |at| at), products(&xs, &ys, |at| at));
        assert_lists(add(&x, &y), &union);
        assert_lists(multiply(&x, &y), &both);
        if let (Ok(g), Ok(h)) = (Gcxs::from_coo(&x, 1), Gcxs::from_coo(&y, 1)) {
            assert_lists(add(&g, &h), &union);
            assert_lists(Ok((&g * &h).to_coo()), &both);
            assert_lists(add(&g, &h.change_compressed_axes(2).unwrap()), &union);
        }
    }
}

#[test]
fn a_compressed_tensor_broadcasts_with_a_smaller_operand() {
    let x = tensor(&[60, 70, 80], 6);
    let small = slice(&tensor(&[60, 70, 80], 7), s![0, .., ..]).unwrap();
    let expected = products(&list(&x), &list(&small), |[_, j, k]| [j, k, 0]);
    for axes in [&[1][..], &[2], &[0, 2]] {
        let g = Gcxs::from_coo(&x, axes).unwrap();
        assert_lists(multiply(&g, &small), &expected);
        assert_lists(multiply(&Csc::<f64>::from_coo(&small).unwrap(), &g), &expected);
        assert_lists(multiply(&small.to_dense().unwrap(), &g), &expected);
    }
}

#[test]
fn few_or_many_tensors_join_along_a_later_axis() {
    // The entries that share the axes before the joined one come in long runs, short ones, or alone.
    for (shape, axis) in
        [([40, 50, 60], 1), ([40, 50, 60], 2), ([9, 1 << 40, 1 << 40], 1), (SHAPES[2], 2)]
    {
        let parts = [8, 9, 10, 11, 12].map(|seed| tensor(&shape, seed));
        for count in [3, 5] {
            let placed = |n: usize| {
                moved(&list(&parts[n]), |mut at| {
                    at[axis] += shape[axis] * n;
                    at
                })
            };
            let expected = moved(&(0..count).flat_map(placed).collect(), |at| at);
            assert_lists(concat(&parts[..count], axis), &expected);
        }
    }
}

#[test]
fn mttkrp_matches_a_plain_loop_at_any_rank() {
    // The factors of the first shape are small enough to share a table.
    for shape in [[20, 30, 900], SHAPES[0]] {
        let x = tensor(&shape, 9);
        let entries = list(&x);
        for (rank, mode) in [(1, 0), (3, 1), (5, 2), (10, 0), (17, 2), (17, 1)] {
            let item = |(i, r): (usize, usize)| ((3 * i + r) % 5) as f64 - 1.0;
            let factors = shape.map(|rows| Array2::from_shape_fn((rows, rank), item));
            let (mut expected, rest) = (Array2::zeros((shape[mode], rank)), others(3, &[mode]));
            for &(at, value) in &entries {
                for r in 0..rank {
                    expected[[at[mode], r]] +=
                        value * item((at[rest[0]], r)) * item((at[rest[1]], r));
                }
            }
            assert_eq!(mttkrp(&x, &factors, mode).unwrap(), expected);
            if mode == 0 {
                let sparse = einsum("ijk,jr,kr->ir", &[&x, &factors[1], &factors[2]]);
                assert_computed(&sparse.unwrap(), &expected.into_dyn());
            }
        }
    }
}

#[test]
fn factors_do_not_overflow_before_they_meet_an_entry() {
    for (value, item) in [(1e-200, 1e200), (1e200, 1e-200f64)] {
        let coords = [Vec::from_iter(0..100), vec![0; 100], vec![0; 100]];
        let x = Coo::from_coords(&[100, 2, 2], &coords, &[value; 100]).unwrap();
        let factors = [100, 2, 2].map(|rows| Array2::from_elem((rows, 1), item));
        assert_eq!(mttkrp(&x, &factors, 0).unwrap()[[0, 0]], value * item * item);
    }
}

#[test]
fn reductions_onto_many_columns_match_a_plain_loop() {
    for (columns, skew) in [(70_000, 1.0), (300_000, 3.0), (2_000_000, 1.0)] {
        let x =
            map(&scattered(&[50, columns], 200_000, skew, 1), |it| (it.to_bits() % 9) as f64 - 4.0);
        let (mut sums, mut squares, mut most) =
            (vec![0.0; columns], vec![0.0; columns], vec![f64::MIN; columns]);
        let mut counts = vec![0; columns];
        for (at, value) in &x {
            let j = at[1];
            (sums[j], squares[j], most[j]) =
                (sums[j] + value, squares[j] + value * value, value.max(most[j]));
            counts[j] += 1;
        }
        let fill = x.fill_value();
        let [sum_of, max_of, var_of] =
            [sum(&x, 0), max(&x, 0), var(&x, 0, 0.0)].map(|it| it.unwrap().to_dense().unwrap());
        for j in 0..columns {
            let rest = f64::from(50 - counts[j]);
            let (total, squares) = (sums[j] + rest * fill, squares[j] + rest * fill * fill);
            assert_eq!(
                (sum_of[j], max_of[j]),
                (total, if rest > 0.0 { most[j].max(fill) } else { most[j] })
            );
            assert!((var_of[j] - (squares / 50.0 - (total / 50.0).powi(2))).abs() < 1e-12);
        }
    }
    let x = scattered(&[50, 300_000], 200_000, 2.0, 1);
    assert_reproducible(|| bits(&var(&x, 0, 1.0).unwrap()));
}

#[test]
fn copies_of_long_and_short_runs_land_in_order() {
    let x = tensor(&[3, 300, 400], 1);
    for axis in 0..3 {
        let length = x.shape()[axis];
        let copies = |to: &dyn Fn(usize, usize) -> usize| {
            let copy = |k| {
                moved(&list(&x), |mut at| {
                    at[axis] = to(at[axis], k);
                    at
                })
            };
            moved(&(0..3).flat_map(copy).collect(), |at| at)
        };
        let repetitions = [0, 1, 2].map(|it| if it == axis { 3 } else { 1 });
        assert_lists(repeat(&x, &[3], axis), &copies(&|i, k| 3 * i + k));
        assert_lists(tile(&x, &repetitions), &copies(&|i, k| i + k * length));
    }
}
