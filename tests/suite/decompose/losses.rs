//! Poisson CP, completion and non-negative Tucker, and going on from a saved model.

use rand::RngExt;
use tenuis::ndarray::{Array2, ArrayD, Dimension, array};
use tenuis::prelude::*;
use tenuis::{Cp, CpModel, ErrorKind, LoadOptions, Loss, Tucker, TuckerModel};

use super::{assert_never_falls, expand, factor, true_fit};
use crate::common::{assert_fails, assert_reproducible, rng, scattered};

fn from_columns(weights: &[f64], factors: &[Array2<f64>]) -> ArrayD<f64> {
    let shape: Vec<usize> = factors.iter().map(Array2::nrows).collect();
    ArrayD::from_shape_fn(shape, |at| {
        let term =
            |r: usize| factors.iter().zip(at.slice()).map(|(it, &i)| it[[i, r]]).product::<f64>();
        weights.iter().enumerate().map(|(r, weight)| weight * term(r)).sum()
    })
}

fn dense(model: &CpModel<f64>) -> ArrayD<f64> {
    from_columns(&model.weights().to_vec(), model.factors())
}

fn log_likelihood(counts: &ArrayD<f64>, means: &ArrayD<f64>) -> f64 {
    counts.iter().zip(means).map(|(&x, m)| if x > 0.0 { x * m.ln() - m } else { -m }).sum()
}

fn counts() -> (ArrayD<f64>, ArrayD<f64>) {
    let means =
        from_columns(&[30.0, 20.0, 10.0], &[12, 10, 9].map(|n| factor(n, 3, 0.2, n as u64)));
    (means.round(), means)
}

#[test]
fn poisson_cp_is_as_likely_as_the_planted_model() {
    let (counts, means) = counts();
    let model =
        Cp::new(3).loss(Loss::Poisson).restarts(3).decompose(&Coo::from_dense(&counts)).unwrap();
    let reached = log_likelihood(&counts, &dense(&model));
    assert!((model.log_likelihood().unwrap() - reached).abs() < 1e-6);
    assert!(reached >= log_likelihood(&counts, &means), "{reached}");
    assert!(model.factors().iter().flatten().all(|&it| it >= 0.0));
    assert_never_falls(model.fits());
}

#[test]
fn poisson_cp_of_rank_one_is_the_product_of_the_margins() {
    let x = Coo::from_dense(&array![[1.0, 0.0, 3.0], [0.0, 0.0, 0.0], [2.0, 0.0, 4.0]]);
    let expected = array![[1.2, 0.0, 2.8], [0.0, 0.0, 0.0], [1.8, 0.0, 4.2]];
    let model = Cp::new(1).loss(Loss::Poisson).decompose(&x).unwrap();
    assert!((dense(&model) - expected).abs().sum() < 1e-9);
}

#[test]
fn completion_recovers_what_was_not_stored() {
    for (low, seed) in [(-1.0, 0), (-1.0, 1), (0.0, 2), (0.0, 3)] {
        let rng = &mut rng(seed);
        let factors = [50, 40, 30]
            .map(|n| Array2::from_shape_simple_fn((n, 3), || rng.random_range(low..1.0)));
        let whole = from_columns(&[1.0; 3], &factors);
        let known = whole
            .indexed_iter()
            .filter(|_| rng.random_ratio(1, 6))
            .map(|(at, &it)| (at.slice().to_vec(), it));
        let x = Coo::from_pairs(whole.shape(), known).unwrap();
        let model = Cp::new(3).observed_only(true).holdout(0.1).seed(seed).decompose(&x).unwrap();
        let error = (dense(&model) - &whole).pow2().mean().unwrap().sqrt();
        assert!(true_fit(&whole, &dense(&model)) > 0.99, "seed {seed}: {error}");
        assert!((0.5..2.0).contains(&(model.holdout_error().unwrap() / error)));
    }
}

#[test]
fn a_stored_zero_is_an_observation() {
    let known = [([0, 0], 1.0), ([0, 1], 2.0), ([1, 0], 3.0), ([2, 0], 0.0f64)];
    let x = Coo::from_pairs(&[3, 2], known).unwrap();
    let model = Cp::new(1).observed_only(true).regularization(0.0).decompose(&x).unwrap();
    assert!((dense(&model) - array![[1.0, 2.0], [3.0, 6.0], [0.0, 0.0]]).abs().sum() < 0.02);

    let x = Coo::from_pairs(&[2, 2], [([0, 0], 1.0), ([0, 1], 1.0), ([1, 0], 1.0), ([1, 1], 0.0)])
        .unwrap();
    let fit = Cp::new(1).observed_only(true).regularization(0.0).decompose(&x).unwrap().fit();
    // The lesser singular value of that matrix is the golden ratio less one.
    assert!((fit - (1.0 - (1.25f64.sqrt() - 0.5) / 3f64.sqrt())).abs() < 1e-4, "{fit}");
}

#[test]
fn non_negative_tucker_recovers_planted_parts() {
    let core = ArrayD::from_shape_fn(vec![2, 3, 2], |at| ((at[0] + 2 * at[1] + at[2]) % 4) as f64);
    let whole =
        expand(&core, &[factor(12, 2, 0.2, 1), factor(11, 3, 0.2, 2), factor(10, 2, 0.2, 3)]);
    let fit_from = |seed| {
        let tucker = Tucker::new([2, 3, 2]).non_negative(true).max_iterations(300).seed(seed);
        let model = tucker.decompose(&Coo::from_dense(&whole)).unwrap();
        let fit = true_fit(&whole, &expand(&model.core().to_dense().unwrap(), model.factors()));
        assert!((model.fit() - fit).abs() < 1e-6, "{fit}");
        assert!(model.factors().iter().flatten().chain(model.core().values()).all(|&it| it >= 0.0));
        assert_never_falls(model.fits());
        fit
    };
    // A start may end in a local optimum.
    assert!((0..5).filter(|&seed| fit_from(seed) > 0.999).count() >= 4);
}

#[test]
fn restarts_keep_the_best_of_their_seeds() {
    let (x, cp) = (scattered(&[20, 20, 20], 500, 1.0, 1), Cp::new(4).max_iterations(10));
    let each = (5..9).map(|seed| cp.clone().seed(seed).decompose(&x).unwrap().fit());
    assert_eq!(
        each.fold(f64::MIN, f64::max),
        cp.clone().seed(5).restarts(4).decompose(&x).unwrap().fit()
    );
}

#[test]
fn a_saved_model_loads_and_goes_on() {
    let (folder, x) = (tempfile::tempdir().unwrap(), Coo::from_dense(&counts().0));
    let path = folder.path().join("model.npz");
    for cp in [Cp::new(2), Cp::new(2).loss(Loss::Poisson), Cp::new(2).observed_only(true)] {
        let model = cp.clone().max_iterations(4).decompose(&x).unwrap();
        model.save_npz(&path).unwrap();
        let loaded: CpModel<f64> = LoadOptions::new().load(&path).unwrap();
        assert_eq!((dense(&loaded), loaded.fits()), (dense(&model), model.fits()));
        assert!(
            cp.start_from(&loaded).max_iterations(1).decompose(&x).unwrap().fit()
                >= model.fit() - 1e-4
        );
    }
    let model = Tucker::new([2, 2]).modes([2, 0]).decompose(&x).unwrap();
    model.save_npz(&path).unwrap();
    let loaded: TuckerModel<f64> = LoadOptions::new().load(&path).unwrap();
    assert_eq!(
        (loaded.modes(), loaded.get(&[3, 4, 5]).unwrap()),
        (&[2, 0][..], model.get(&[3, 4, 5]).unwrap())
    );
}

#[test]
fn awkward_input_is_refused_or_gives_a_finite_model() {
    let x = Coo::from_dense(&array![[1.0, -2.0], [0.0, 3.0f64]]);
    assert_fails(
        Cp::new(1).loss(Loss::Poisson).decompose(&x),
        ErrorKind::Value,
        &["[0, 1]", "negative"],
    );
    assert_fails(Cp::new(1).holdout(0.1).decompose(&x), ErrorKind::Value, &["observed_only"]);
    assert_fails(
        Cp::new(1).observed_only(true).regularization(-1.0).decompose(&x),
        ErrorKind::Value,
        &["-1"],
    );
    for values in [&[][..], &[0.0], &[1e-200, 0.0], &[1e200, 3e200f64]] {
        let x =
            Coo::from_pairs(&[3, 4, 2], values.iter().enumerate().map(|(i, &it)| ([i, 2, i], it)))
                .unwrap();
        let (poisson, completion) =
            (Cp::new(5).loss(Loss::Poisson), Cp::new(5).observed_only(true));
        for cp in [
            poisson.clone().observed_only(true),
            poisson,
            completion.clone().non_negative(true),
            completion,
        ] {
            let model = cp.decompose(&x).unwrap();
            assert!(
                model.fit().is_finite() && dense(&model).iter().all(|it| it.is_finite()),
                "{cp:?} of {values:?}"
            );
        }
        assert!(
            Tucker::new([2, 2, 2]).non_negative(true).decompose(&x).unwrap().fit() > 0.0,
            "{values:?}"
        );
    }
}

#[test]
fn every_loss_has_the_same_bits_on_any_number_of_threads() {
    let x = tenuis::abs(&scattered(&[300, 200, 5], 40_000, 2.0, 1));
    for cp in [Cp::new(3).loss(Loss::Poisson), Cp::new(3).observed_only(true)] {
        assert_reproducible(|| cp.clone().max_iterations(2).decompose(&x).unwrap().into_parts());
    }
}
