//! Matrices that are large enough to be worked on in bands, against plain loops.

use std::collections::BTreeMap;

use tenuis::ndarray::{Array1, Array2};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

type Entries = BTreeMap<[usize; 2], f64>;

/// Small whole values of both signs, so that sums are exact and some cancel.
fn matrix(shape: [usize; 2], count: usize, skew: f64, seed: u64) -> Coo<f64> {
    let whole = |value: f64| if value == 0.0 { 0.0 } else { (value.to_bits() % 7) as f64 - 3.0 };
    map(&scattered(&shape, count, skew, seed), whole)
}

fn entries(x: &impl SparseArray<f64>) -> Entries {
    x.iter().map(|(at, value)| ([at[0], at[1]], value)).collect()
}

fn checked(m: Csr<f64, u32>) -> Entries {
    let shape = [m.nrows(), m.ncols()];
    entries(&CsrView::from_parts(shape, m.indptr(), m.indices(), m.values()).unwrap())
}

#[test]
fn operators_on_two_matrices_match_a_merge_of_maps() {
    for (shape, counts, skew) in [
        ([900, 700], [90_000, 70_000], 1.0),
        ([400_000, 50], [60_000, 300], 6.0),
        ([3, 200_000], [80_000, 80_000], 3.0),
        ([5, 5], [0, 0], 1.0),
    ] {
        let [x, y] = [0, 1].map(|i| matrix(shape, counts[i], skew, i as u64));
        let (left, right) = (entries(&x), entries(&y));
        let expected = |f: fn(f64, f64) -> f64| -> Entries {
            let at = |side: &Entries, key| side.get(key).copied().unwrap_or(0.0);
            let all = left
                .keys()
                .chain(right.keys())
                .map(|key| (*key, f(at(&left, key), at(&right, key))));
            all.filter(|&(_, value)| value != 0.0).collect()
        };
        let [a, b] = [&x, &y].map(|it| Csr::<f64, u32>::from_coo(it).unwrap());
        assert_eq!(checked(&a + &b), expected(|a, b| a + b));
        assert_eq!(checked(&b - a.view()), expected(|a, b| b - a));
        assert_eq!(checked(&a * &b), expected(|a, b| a * b));
        assert_eq!(checked(2.0 * -&a), expected(|a, _| -2.0 * a));
        assert_eq!(checked(&a + b.to_csc().unwrap()), expected(|a, b| a + b));
    }
}

#[test]
fn a_range_of_rows_is_a_matrix_like_any_other() {
    let x = matrix([900, 700], 90_000, 1.0, 1);
    let m = Csr::<f64, u32>::from_coo(&x).unwrap();
    for range in [0..900, 100..800, 899..900, 40..40] {
        let shifted = |(at, value): ([usize; 2], f64)| {
            range.contains(&at[0]).then(|| ([at[0] - range.start, at[1]], value))
        };
        let expected: Entries = entries(&x).into_iter().filter_map(shifted).collect();
        let view = m.row_range(range.clone()).unwrap();
        let copy = view.to_csr().unwrap();
        assert_eq!((entries(&view), checked(copy.clone())), (expected.clone(), expected));
        let [wide, tall] = [700, range.len()].map(|len| Array1::from_shape_fn(len, |i| i as f64));
        assert_eq!(view.dot(&wide).unwrap(), copy.dot(&wide).unwrap());
        assert_eq!(view.t().dot(&tall).unwrap(), copy.t().dot(&tall).unwrap());
        assert_eq!(view.dot(&m.t()).unwrap(), copy.dot(&m.t()).unwrap());
        assert_eq!(&copy + view, &copy * 2.0);
        assert_eq!(slice(&view, s![.., 5..9]).unwrap(), slice(&copy, s![.., 5..9]).unwrap());
        assert_eq!(view.diagonal(), copy.diagonal());
    }
    assert_eq!(
        m.row_range(5..).unwrap().row_range(..=1).unwrap().row(1).unwrap().values(),
        m.row(6).unwrap().values()
    );
    assert_fails(m.row_range(..901), ErrorKind::OutOfBounds, &["no rows 0..901", "900 rows"]);
}

#[test]
fn a_transposed_product_in_bands_matches_a_plain_loop() {
    let x = matrix([60_000, 20_000], 1_200_000, 1.5, 1);
    let m = Csr::<f64, u32>::from_coo(&x).unwrap();
    for width in [1, 5] {
        let dense = Array2::from_shape_fn((60_000, width), |(i, r)| ((i + r) % 5) as f64);
        let (mut y, mut expected) =
            (Array2::ones((20_000, width)), Array2::from_elem((20_000, width), 3.0));
        for (at, value) in &x {
            expected.row_mut(at[1]).scaled_add(2.0 * value, &dense.row(at[0]));
        }
        m.mul_add(2.0, MatrixOp::Transpose, &dense, 3.0, &mut y).unwrap();
        assert_eq!(y, expected);
    }
    let vector = Array1::from_shape_fn(60_000, |i| (i as f64).sin());
    assert_reproducible(|| m.t().dot(&vector).unwrap());
}

#[test]
fn products_match_a_plain_loop_when_one_side_is_small_or_uses_few_of_its_columns() {
    let product = |a: &Coo<f64>, b: &Coo<f64>| {
        let (mut sums, right) = (Entries::new(), entries(b));
        for (at, value) in a {
            for (to, other) in right.range([at[1], 0]..[at[1] + 1, 0]) {
                *sums.entry([at[0], to[1]]).or_default() += value * other;
            }
        }
        sums.retain(|_, sum| *sum != 0.0);
        sums
    };
    let (large, small) = (matrix([900, 900], 90_000, 1.0, 1), matrix([900, 900], 9, 1.0, 2));
    let spread = entries(&matrix([40, 300], 3000, 1.0, 3))
        .into_iter()
        .map(|([i, j], it)| ([i, j * 1_000_003], it));
    let spread = Coo::from_pairs(&[40, 400_000_000], spread).unwrap();
    for (a, b) in [(&small, &large), (&large, &small), (&matrix([90, 40], 2000, 1.0, 4), &spread)] {
        let (expected, rows) = (product(a, b), Csr::<f64, u32>::from_coo(a).unwrap());
        let right = Csr::<f64>::from_coo(b).unwrap();
        assert_eq!(entries(&matmul(a, b).unwrap()), expected);
        assert_eq!(checked(rows.dot(&right).unwrap()), expected);
        if right.ncols() == 900 {
            assert_eq!(
                entries(&rows.to_csc().unwrap().dot(&right.to_csc().unwrap()).unwrap()),
                expected
            );
        }
    }
}
