use std::ops::ControlFlow::{Break, Continue};

use tenuis::ErrorKind::{FillValue, Shape, TooLarge, Value};
use tenuis::ndarray::{Array2, ArrayD, Dimension, array, s};
use tenuis::prelude::*;
use tenuis::{Cp, CpModel, load_npz, multiply, pad};

use super::{assert_never_falls, expand, factor, true_fit};
use crate::common::*;

fn from_components(weights: &[f64], factors: &[Array2<f64>]) -> ArrayD<f64> {
    let diagonal = |at: &[usize]| if at.iter().all(|&r| r == at[0]) { weights[at[0]] } else { 0.0 };
    expand(
        &ArrayD::from_shape_fn(vec![weights.len(); factors.len()], |at| diagonal(at.slice())),
        factors,
    )
}

fn dense_model(model: &CpModel<f64>) -> ArrayD<f64> {
    from_components(&model.weights().to_vec(), model.factors())
}

fn planted(shape: &[usize], low: f64) -> (Vec<Array2<f64>>, ArrayD<f64>) {
    let factors: Vec<_> =
        (1..).zip(shape).map(|(seed, &rows)| factor(rows, 3, low, seed)).collect();
    let dense = from_components(&[3.0, 2.0, 1.0], &factors);
    (factors, dense)
}

#[test]
fn planted_components_are_recovered() {
    for (shape, non_negative) in [
        (&[14, 12, 13][..], false),
        (&[14, 12, 13], true),
        (&[9, 8, 10, 7], false),
        (&[9, 8, 10, 7], true),
    ] {
        let (factors, dense) = planted(shape, if non_negative { 0.1 } else { -1.0 });
        let model = Cp::new(3)
            .non_negative(non_negative)
            .tolerance(1e-9)
            .max_iterations(1000)
            .decompose(&Coo::from_dense(&dense))
            .unwrap();
        assert!(
            model.converged() && true_fit(&dense, &dense_model(&model)) > 1.0 - 1e-5,
            "{shape:?}: {}",
            model.fit()
        );
        for (planted, found) in factors.iter().zip(model.factors()) {
            for column in planted.columns() {
                let cosine = column.dot(found).abs().fold(0.0, |best: f64, &it| best.max(it))
                    / column.dot(&column).sqrt();
                assert!((cosine - 1.0).abs() < 1e-6);
            }
        }
    }
}

#[test]
fn the_fit_never_falls_and_is_the_true_one() {
    let shapes: [&[usize]; 5] = [&[7], &[6, 9], &[8, 7, 6], &[2, 3, 1, 9], &[4, 3, 4, 3, 3]];
    for (seed, shape) in (0..).zip(shapes) {
        // Rank 12 is above every axis length, so the normal equations become singular.
        for (rank, non_negative) in [(1, false), (4, false), (4, true), (12, false), (12, true)] {
            let case = Case::with_density(shape, EXACT, 0.0, 0.5, seed);
            let mut fits = Vec::new();
            let settings = Cp::new(rank)
                .non_negative(non_negative)
                .seed(seed)
                .tolerance(0.0)
                .max_iterations(30);
            let model = settings.decompose_with(&case.coo(), |progress| {
                fits.push(progress.fit());
                Continue(())
            });
            let (model, context) = (model.unwrap(), format!("{shape:?} at rank {rank}"));
            assert_never_falls(&fits);
            assert_eq!((model.iterations(), model.converged()), (30, false));
            let dense = dense_model(&model);
            assert!((model.fit() - true_fit(&case.dense, &dense)).abs() < 1e-6, "{context}");
            assert!(model.weights().iter().is_sorted_by(|a, b| a >= b), "{context}");
            assert!(
                !non_negative || model.factors().iter().flatten().all(|&item| item >= 0.0),
                "{context}"
            );
            assert!(
                dense
                    .indexed_iter()
                    .all(|(at, value)| (model.get(at.slice()).unwrap() - value).abs() < 1e-9)
            );
        }
    }
}

#[test]
fn initial_factors_are_where_it_starts() {
    let (factors, dense) = planted(&[9, 8, 7], -1.0);
    let model = Cp::new(3)
        .initial_factors(&factors)
        .max_iterations(1)
        .decompose(&Coo::from_dense(&dense))
        .unwrap();
    assert!(true_fit(&dense, &dense_model(&model)) > 1.0 - 1e-10);
}

#[test]
fn a_callback_can_stop_the_run() {
    let x = Coo::from_dense(&planted(&[9, 8, 7], -1.0).1);
    let model = Cp::new(3)
        .decompose_with(&x, |it| if it.iterations() == 2 { Break(()) } else { Continue(()) })
        .unwrap();
    assert_eq!((model.iterations(), model.converged()), (2, false));
}

#[test]
fn empty_slices_get_zero_rows_and_change_nothing() {
    let x = Coo::from_dense(&planted(&[9, 8, 7], -1.0).1);
    let [plain, padded] =
        [x.clone(), pad(&x, &[(100_000, 5)]).unwrap()].map(|x| Cp::new(3).decompose(&x).unwrap());
    assert_eq!(plain.weights(), padded.weights());
    assert_eq!(plain.factors()[1], padded.factors()[1].slice(s![100_000..100_008, ..]));
    assert_eq!(padded.factors()[1].row(7).sum(), 0.0);

    let nothing = Cp::new(2).decompose(&Coo::<f64>::new(&[3, 4]).unwrap()).unwrap();
    assert_eq!(
        (nothing.weights().sum(), nothing.fit(), nothing.get(&[0, 0]).unwrap()),
        (0.0, 1.0, 0.0)
    );
}

#[test]
fn the_scale_and_precision_of_the_values_do_not_matter() {
    let x = Coo::from_dense(&planted(&[9, 8, 7], -1.0).1);
    let settings = Cp::new(2).max_iterations(10);
    let plain = settings.decompose(&x).unwrap();
    for scale in [1e200, 1e-200] {
        let model = settings.decompose(&multiply(&x, &scale).unwrap()).unwrap();
        assert!(
            (model.fit() - plain.fit()).abs() < 1e-9
                && (model.weights()[0] / scale / plain.weights()[0] - 1.0).abs() < 1e-9
        );
    }
    let single = settings.decompose(&Gcxs::compress(&x.astype::<f32>()).unwrap()).unwrap();
    assert!(
        (single.fit() - plain.fit()).abs() < 1e-5
            && (f64::from(single.weights()[0]) / plain.weights()[0] - 1.0).abs() < 1e-4
    );
}

#[test]
fn flights_reaches_the_fit_of_other_libraries_on_any_number_of_threads() {
    let x: Coo<f64> =
        load_npz(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/flights.npz")).unwrap();
    let run = |iterations| Cp::new(16).max_iterations(iterations).decompose(&x).unwrap();
    assert!(run(25).fit() >= 0.20);
    assert_reproducible(|| run(2).into_parts());
}

#[test]
fn bad_input_is_refused() {
    let x = Coo::from_dense(&array![[1.0, 0.0], [0.0, 2.0]]);
    assert_fails(
        Cp::new(1).decompose(&Coo::from_dense(&array![[1.0, f64::NAN]])),
        Value,
        &["NaN at [0, 1]"],
    );
    assert_fails(Cp::new(1).decompose(&x.with_fill_value(1.0)), FillValue, &[]);
    assert_fails(Cp::new(0).decompose(&x), Value, &["rank"]);
    assert_fails(Cp::new(usize::MAX).decompose(&x), TooLarge, &[]);
    assert_fails(Cp::new(1).max_iterations(0).decompose(&x), Value, &["iteration"]);
    assert_fails(Cp::new(1).tolerance(f64::NAN).decompose(&x), Value, &["tolerance"]);
    assert_fails(Cp::new(1).decompose(&Coo::<f64>::new(&[2, 0]).unwrap()), Shape, &["[2, 0]"]);
    assert_fails(
        Cp::new(1).decompose(&Coo::<f64>::new(&[2, 1 << 50]).unwrap()),
        TooLarge,
        &["factor"],
    );
    let start = |item: f64, rows| {
        Cp::new(1).initial_factors(&[array![[1.0], [1.0]], Array2::from_elem((rows, 1), item)])
    };
    assert_fails(start(1.0, 3).decompose(&x), Shape, &["factor 1", "[3, 1]", "[2, 1]"]);
    assert_fails(start(f64::NAN, 2).decompose(&x), Value, &["factor 1"]);
    assert_fails(start(-1.0, 2).non_negative(true).decompose(&x), Value, &["negative"]);
}

#[test]
fn short_modes_that_share_a_pass_give_the_true_fit_and_zero_rows_for_empty_slices() {
    for shape in [&[4, 5, 40, 3, 4][..], &[60, 3, 4, 5], &[6, 7, 6, 7]] {
        let (_, mut dense) = planted(shape, -1.0);
        dense.zip_mut_with(&Case::with_density(shape, &[0.1, -0.1], 0.0, 0.9, 1).dense, |a, b| {
            *a += b
        });
        dense.index_axis_mut(tenuis::ndarray::Axis(1), 2).fill(0.0);
        let x = Coo::from_dense(&dense);
        let start: Vec<_> = shape.iter().map(|&rows| factor(rows, 3, 0.1, 9) + 0.1).collect();
        for cp in [Cp::new(3), Cp::new(3).initial_factors(&start)] {
            let mut fits = Vec::new();
            let note = |progress: tenuis::Progress| {
                fits.push(progress.fit());
                Continue(())
            };
            let model = cp.tolerance(0.0).max_iterations(8).decompose_with(&x, note).unwrap();
            assert_never_falls(&fits);
            assert!((model.fit() - true_fit(&dense, &dense_model(&model))).abs() < 1e-9);
            assert_eq!(model.factors()[1].row(2).to_vec(), [0.0; 3]);
        }
    }
}
