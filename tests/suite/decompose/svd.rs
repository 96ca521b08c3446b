//! The truncated SVD and the spectral norm.

use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;
use tenuis::{Complex, ErrorKind, MatrixNorm, Svd, matrix_norm};

use crate::common::{assert_fails, assert_reproducible, matricize, scattered};

#[test]
fn the_triplets_of_an_unfolding_match_a_dense_svd() {
    let x = scattered(&[70, 12, 9], 900, 2.0, 1);
    for (mode, others, rank) in [(0, [1, 2], 6), (1, [0, 2], 12), (2, [0, 1], 1)] {
        let a: Array2<f64> =
            matricize(&x.to_dense().unwrap(), &[mode], &others).into_dimensionality().unwrap();
        let model = Svd::new(rank).mode(mode).decompose(&x).unwrap();
        let (u, s, vt) = (model.u(), model.s(), model.vt().unwrap());
        let expected =
            faer::Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[[i, j]]).singular_values().unwrap();
        assert!(
            model.converged() && s.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-10 * s[0])
        );
        let errors = [a.dot(&vt.t()) - u * s, a.t().dot(u) - &vt.t() * s];
        assert!(errors.iter().flatten().all(|it| it.abs() < 1e-8 * s[0]));
        let errors = [u.t().dot(u), vt.dot(&vt.t())].map(|it| it - Array2::<f64>::eye(rank));
        assert!(errors.iter().flatten().all(|it| it.abs() < 1e-10));
    }
}

#[test]
fn repeated_and_zero_values_are_all_found() {
    let value = |i: usize| if i < 9 { 5.0 } else { 4.0 - i as f64 / 100.0 };
    let x = Coo::from_pairs(&[300, 1 << 50], (0..300).map(|i| ([i, i << 40], value(i)))).unwrap();
    let model = Svd::new(11).decompose(&x).unwrap();
    assert!(
        model.s().iter().enumerate().all(|(i, s)| (s - value(i)).abs() < 1e-10),
        "{}",
        model.s()
    );
    assert_fails(model.vt(), ErrorKind::TooLarge, &["compact_vt"]);

    let x = Coo::from_pairs(&[5, 4], [([3, 2], -2.0f64)]).unwrap();
    assert!((Svd::new(3).decompose(&x).unwrap().s() - array![2.0, 0.0, 0.0]).abs().sum() < 1e-12);
    assert_fails(Svd::new(5).decompose(&x), ErrorKind::Value, &["5", "4"]);
}

#[test]
fn the_spectral_norm_is_the_largest_singular_value() {
    let x = Coo::from_dense(&array![[[3, 0], [4, 5]], [[0, 0], [0, 0]], [[0, -7], [2, 0i64]]]);
    let norms = matrix_norm(&x, MatrixNorm::Spectral).unwrap().to_dense().unwrap();
    assert!((norms - array![45f64.sqrt(), 0.0, 7.0]).abs().sum() < 1e-10);
    let (one, i) = (Complex::new(1.0, 0.0), Complex::new(0.0, 1.0f64));
    let norm = matrix_norm(&Coo::from_dense(&array![[one, i], [-i, one]]), MatrixNorm::Spectral);
    assert!((norm.unwrap().item().unwrap() - 2.0).abs() < 1e-10);
}

#[test]
fn the_values_have_the_same_bits_on_any_number_of_threads() {
    let x = scattered(&[9000, 8000], 80_000, 3.0, 1);
    assert_reproducible(|| Svd::new(4).decompose(&x).unwrap().s().clone());
}
