//! Random tensors, pruning, and tensors of a run-time type.

use tenuis::ErrorKind::{TooLarge, Value};
use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

#[test]
fn random_has_exactly_the_entries_asked_for() {
    for (shape, count) in [
        (&[][..], 1),
        (&[0, 3], 0),
        (&[7, 9], 63),
        (&[7, 9], 15),
        (&[7, 9], 14),
        (&[400, 1000], 90_000),
        (&[1 << 62; 3], 500),
    ] {
        let x = random(shape, Amount::Count(count), 1, |u| u).unwrap();
        assert_canonical(&x);
        assert!(x.nnz() == count && x.values().iter().all(|u| (0.0..1.0).contains(u)));
    }
    let with_seed = |seed| random(&[50, 50], Amount::Density(0.1), seed, |u| u).unwrap();
    assert!(
        with_seed(1) == with_seed(1) && with_seed(1) != with_seed(2) && with_seed(1).nnz() == 250
    );
}

#[test]
fn random_positions_are_equally_likely() {
    for count in [2, 9] {
        let draws = (0..2000).map(|seed| {
            random(&[3, 4], Amount::Count(count), seed, |_| 1.0).unwrap().to_dense().unwrap()
        });
        let (hits, share) = (draws.reduce(|a, b| a + b).unwrap(), count as f64 / 12.0);
        let deviation = (2000.0 * share * (1.0 - share)).sqrt();
        assert!(hits.iter().all(|hits| (hits - 2000.0 * share).abs() < 4.5 * deviation), "{hits}");
    }
}

#[test]
fn random_refuses_what_cannot_be() {
    assert_fails(random(&[2, 3], Amount::Count(7), 1, |u| u), Value, &["7 entries in 6"]);
    assert_fails(random(&[2, 3], Amount::Density(f64::NAN), 1, |u| u), Value, &["NaN"]);
    assert_fails(random(&[1 << 40; 2], Amount::Density(0.5), 1, |u| u), TooLarge, &[]);
}

#[test]
fn prune_measures_from_the_fill_and_keeps_nan() {
    let x = Coo::from_dense(&array![1.05, 0.5, f64::NAN, 1.0]).with_fill_value(1.0);
    assert_eq!(prune(&x, 0.1).coords(0).unwrap(), [1, 2]);
    assert_eq!(eliminate_zeros(&x).coords(0).unwrap(), [0, 1, 2]);
    assert_eq!(prune(&Coo::from_dense(&array![i8::MIN, -1, 2]), 1.0).values(), [i8::MIN, 2]);
}

#[test]
fn floats_outside_an_integer_type_saturate() {
    let any = AnyCoo::from(Coo::from_dense(&array![1e9, -1e9, f64::NAN, -1.9]));
    assert_means(&any.astype::<i8>(), &array![127, -128, 0, -1].into_dyn());
    assert!(matches!(any, AnyCoo::Float64(_)) && any.to_string().starts_with("Coo of float64"));
}
