//! The vectorised logarithms, exponentials and sines, against the standard library's.

use rand::prelude::RngExt;
use tenuis::ndarray::Array1;
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

type Function = fn(&Coo<f64>) -> Coo<f64>;

fn apply(function: Function, arguments: &[f64]) -> Vec<f64> {
    // A fill value that no argument has keeps the sign of each zero.
    let x = Coo::from_dense_with_fill(&Array1::from(arguments.to_vec()), 0.123);
    function(&x).to_dense().unwrap().into_iter().collect()
}

fn arguments() -> Vec<f64> {
    let rng = &mut rng(1);
    let mut all = vec![0.0, 1.0, 5e-324, 1e-310, 709.7, 710.4, 745.1, f64::MAX, f64::INFINITY];
    all.extend((1..400).map(|n| f64::from(n * n) * std::f64::consts::FRAC_PI_2));
    for _ in 0..10_000 {
        let unit: f64 = rng.random();
        all.extend([
            4.0 * unit,
            800.0 * unit,
            1.0 + (unit - 0.5) * 2f64.powi(-rng.random_range(0..50)),
        ]);
        all.extend(
            [-60..20, -1070..1023].map(|range| (1.0 + unit) * 2f64.powi(rng.random_range(range))),
        );
    }
    all.iter().flat_map(|&x| [x, -x]).chain([f64::NAN]).collect()
}

#[test]
fn results_are_within_a_few_units_of_the_last_place() {
    let functions: [(&str, Function, fn(f64) -> f64, u64); 11] = [
        ("log", |x| log(x), f64::ln, 1),
        ("log1p", |x| log1p(x), f64::ln_1p, 1),
        ("log2", |x| log2(x), f64::log2, 1),
        ("log10", |x| log10(x), f64::log10, 2),
        ("exp", |x| exp(x), f64::exp, 1),
        ("expm1", |x| expm1(x), f64::exp_m1, 1),
        ("sin", |x| sin(x), f64::sin, 1),
        ("cos", |x| cos(x), f64::cos, 1),
        ("sinh", |x| sinh(x), f64::sinh, 3),
        ("cosh", |x| cosh(x), f64::cosh, 3),
        ("tanh", |x| tanh(x), f64::tanh, 3),
    ];
    let arguments = arguments();
    for (name, function, oracle, units) in functions {
        let results = apply(function, &arguments);
        for (&x, &result) in arguments.iter().zip(&results) {
            let expected = oracle(x);
            let is_close = result.to_bits().abs_diff(expected.to_bits()) <= units;
            assert!(
                is_close || result.is_nan() && expected.is_nan(),
                "{name}({x:e}) = {result:e}, not {expected:e}"
            );
        }
        record(|| {
            results.iter().filter(|it| !it.is_nan()).map(|it| it.to_bits()).collect::<Vec<_>>()
        });
    }
}

#[test]
fn logarithms_of_powers_of_the_base_are_whole() {
    let tens: Vec<f64> = (-300..=300).map(|n| format!("1e{n}").parse().unwrap()).collect();
    assert!(apply(log10, &tens).into_iter().eq((-300..=300).map(f64::from)));
    let twos: Vec<f64> = (-1000..=1000).map(|n| 2f64.powi(n)).collect();
    assert!(apply(log2, &twos).into_iter().eq((-1000..=1000).map(f64::from)));
}

#[test]
fn inverse_hyperbolic_functions_match_values_computed_to_fifty_digits() {
    let cases: [(Function, &[[f64; 2]]); 3] = [
        (
            |x| asinh(x),
            &[
                [1e-200, 1e-200],
                [-3e-09, -3e-09],
                [0.4, 0.3900353197707153],
                [-7.5, -2.712465305184344],
                [1e100, 230.95165647996453],
                [1e200, 461.2101657793691],
            ],
        ),
        (
            |x| acosh(x),
            &[
                [1.0000000001, 1.4142136208675862e-05],
                [1.3, 0.7564329108569596],
                [25.0, 3.9116227652145885],
                [1e100, 230.95165647996453],
                [1e200, 461.2101657793691],
            ],
        ),
        (
            |x| atanh(x),
            &[
                [1e-200, 1e-200],
                [-3e-09, -3e-09],
                [0.3, 0.3095196042031117],
                [-0.75, -0.9729550745276566],
                [0.9999999999, 11.859499013855018],
            ],
        ),
    ];
    for (function, pairs) in cases {
        for &[x, expected] in pairs {
            let result = apply(function, &[x])[0];
            assert!(result.to_bits().abs_diff(expected.to_bits()) <= 2, "{x:e} gave {result:e}");
        }
    }
}
