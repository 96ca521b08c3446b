use std::ops::ControlFlow::Continue;

use tenuis::ErrorKind::{Axis, Shape, Value};
use tenuis::ndarray::{Array2, ArrayD, Dimension, array};
use tenuis::prelude::*;
use tenuis::{Tucker, TuckerModel, load_npz};

use super::{assert_never_falls, expand, factor, true_fit};
use crate::common::*;

/// Checks what holds of every model, and returns its dense array.
#[track_caller]
fn checked(model: &TuckerModel<f64>, x: &ArrayD<f64>) -> ArrayD<f64> {
    let mut factors: Vec<Array2<f64>> =
        x.shape().iter().map(|&length| Array2::eye(length)).collect();
    for (&mode, factor) in model.modes().iter().zip(model.factors()) {
        let error = factor.t().dot(factor) - Array2::<f64>::eye(factor.ncols());
        assert!(error.iter().all(|item| item.abs() < 1e-12), "the columns are not orthonormal");
        factors[mode] = factor.clone();
    }
    let dense = expand(&model.core().to_dense().unwrap(), &factors);
    assert!((model.fit() - true_fit(x, &dense)).abs() < 1e-6);
    assert!(
        dense
            .indexed_iter()
            .step_by(7)
            .all(|(at, value)| (model.get(at.slice()).unwrap() - value).abs() < 1e-10)
    );
    dense
}

fn planted(shape: &[usize], ranks: &[usize]) -> ArrayD<f64> {
    let factors: Vec<_> =
        (0..shape.len()).map(|m| factor(shape[m], ranks[m], -1.0, m as u64)).collect();
    expand(&Case::with_density(ranks, &[-1.3, 0.4, 1.0, 2.1], 0.0, 1.0, 5).dense, &factors)
}

#[test]
fn a_planted_tensor_is_recovered_by_both_methods() {
    for (shape, ranks) in [
        (&[30, 25, 20][..], &[3, 4, 2][..]),
        (&[15, 6, 14, 5], &[2, 2, 3, 2]),
        (&[40, 30], &[3, 3]),
        (&[9], &[1]),
    ] {
        let dense = planted(shape, ranks);
        let (x, settings) = (Coo::from_dense(&dense), Tucker::new(ranks));
        for model in [settings.hosvd(&x).unwrap(), settings.decompose(&x).unwrap()] {
            assert_eq!(model.core().shape(), ranks);
            assert!(true_fit(&dense, &checked(&model, &dense)) > 1.0 - 1e-9);
        }
    }
}

#[test]
fn some_modes_can_be_left_whole() {
    let dense = planted(&[20, 6, 18], &[2, 6, 3]);
    for (modes, ranks, core) in [(&[2, 0][..], &[3, 2][..], [2, 6, 3]), (&[0], &[2], [2, 6, 18])] {
        let model = Tucker::new(ranks).modes(modes).decompose(&Coo::from_dense(&dense)).unwrap();
        assert_eq!(model.core().shape(), core);
        assert!(true_fit(&dense, &checked(&model, &dense)) > 1.0 - 1e-9);
    }
    let vast = Coo::from_coords(&[3, 1 << 50, 1 << 50], &[[0, 2], [5, 5], [9, 9]], &[3.0, 4.0f64])
        .unwrap();
    let model = Tucker::new([1]).modes(0).decompose(&vast).unwrap();
    assert!((model.core().get(&[0, 5, 9]).unwrap() - 5.0).abs() < 1e-12 && model.core().nnz() == 1);
}

#[test]
fn a_matrix_gets_its_truncated_svd() {
    // A permuted diagonal matrix has its entries as its singular values.
    let values: Vec<f64> = (0..60).map(|i| 0.8f64.powi(i)).collect();
    let x =
        Coo::from_coords(&[60, 60], &[permutation(60, 1), permutation(60, 2)], &values).unwrap();
    let energy = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    let best = 1.0 - (energy(&values[5..]) / energy(&values)).sqrt();
    assert!((Tucker::new([5, 5]).hosvd(&x).unwrap().fit() - best).abs() < 1e-7);
}

#[test]
fn the_fit_never_falls_from_that_of_the_hosvd() {
    let case = Case::with_density(&[25, 22, 18], EXACT, 0.0, 0.1, 3);
    let settings = Tucker::new([4, 3, 5]).tolerance(0.0).max_iterations(12);
    let mut fits = vec![settings.hosvd(&case.coo()).unwrap().fit()];
    let model = settings.decompose_with(&case.coo(), |progress| {
        fits.push(progress.fit());
        Continue(())
    });
    let model = model.unwrap();
    checked(&model, &case.dense);
    assert_never_falls(&fits);
    assert!(fits[12] > fits[0] + 1e-3 && (fits[12] - model.fit()).abs() < 1e-10);

    let resumed =
        settings.initial_factors(model.factors()).max_iterations(0).decompose(&case.coo()).unwrap();
    assert!((resumed.fit() - model.fit()).abs() < 1e-10);
}

#[test]
fn ranks_above_what_the_entries_support_still_give_orthonormal_factors() {
    let x = Coo::from_coords(&[30, 20, 5], &[[3, 17], [4, 4], [0, 2]], &[1.0, -2.0]).unwrap();
    let model = Tucker::new([6, 2, 5]).decompose(&x).unwrap();
    assert!(
        true_fit(&x.to_dense().unwrap(), &checked(&model, &x.to_dense().unwrap())) > 1.0 - 1e-12
    );
    let nothing = Tucker::new([2, 2]).decompose(&Coo::<f32>::new(&[3, 4]).unwrap()).unwrap();
    assert_eq!((nothing.core().nnz(), nothing.fit()), (0, 1.0));
}

#[test]
fn flights_reaches_the_fit_of_other_libraries_on_any_number_of_threads() {
    let x: Coo<f64> =
        load_npz(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/flights.npz")).unwrap();
    let run =
        |iterations| Tucker::new([8, 8, 8, 3, 8]).max_iterations(iterations).decompose(&x).unwrap();
    assert!(run(10).fit() >= 0.219);
    assert_reproducible(|| {
        let (core, factors) = run(1).into_parts();
        (bits(&core), factors)
    });
}

#[test]
fn bad_input_is_refused() {
    let x = Coo::from_dense(&array![[1.0, 0.0, 3.0], [0.0, 2.0, 0.0]]);
    assert_fails(Tucker::new([3, 1]).decompose(&x), Shape, &["rank 3", "length 2 of mode 0"]);
    assert_fails(Tucker::new([1]).decompose(&x), Shape, &["a rank each, not 1"]);
    assert_fails(Tucker::new([1, 0]).decompose(&x), Value, &["at least 1"]);
    assert_fails(Tucker::new([1, 1]).modes([1, 1]).decompose(&x), Axis, &["repeated"]);
    assert_fails(
        Tucker::new([1]).hosvd(&Coo::from_dense(&array![f64::INFINITY])),
        Value,
        &["inf at [0]"],
    );
}
