//! Functions of whole lanes, and the caller's own functions.

use proptest::prelude::*;
use tenuis::ndarray::{ArrayD, Axis, Zip};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

fn with_an_axis() -> impl Strategy<Value = (Vec<usize>, usize)> {
    let shapes = shapes()
        .prop_filter("it needs positions", |shape| !shape.is_empty() && !shape.contains(&0));
    (shapes, 0..60usize).prop_map(|(shape, axis)| (shape.clone(), axis % shape.len()))
}

/// `dense` with each lane along `axis` rewritten by `f`.
fn rewritten(dense: &ArrayD<i64>, axis: usize, f: impl Fn(&mut Vec<i64>)) -> ArrayD<i64> {
    let mut result = dense.clone();
    for mut lane in result.lanes_mut(Axis(axis)) {
        let mut items = lane.to_vec();
        f(&mut items);
        lane.assign(&ndarray::aview1(&items));
    }
    result
}

fn running(op: fn(i64, i64) -> i64) -> impl Fn(&mut Vec<i64>) {
    move |lane| (1..lane.len()).for_each(|i| lane[i] = op(lane[i - 1], lane[i]))
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn reductions_see_every_position((shape, axis) in with_an_axis(), fill in -1..4i64, seed: u64) {
        let case = Case::new(&shape, INTEGERS, fill, seed);
        let over = |op: fn(i64, i64) -> i64| case.dense.map_axis(Axis(axis), |lane| lane.iter().copied().reduce(op).unwrap());
        let first = |best: ArrayD<i64>| {
            Zip::from(case.dense.lanes(Axis(axis))).and(&best).map_collect(|lane, best| lane.iter().position(|it| it == best).unwrap() as i64)
        };
        each_format!(&case.any_format(), x => {
            assert_computed(&reduce(x, axis, |a, b| a ^ b)?, &over(|a, b| a ^ b));
            assert_computed(&prod(x, axis)?, &over(i64::wrapping_mul));
            assert_computed(&max(x, axis)?, &over(i64::max));
            assert_computed(&argmax(x, axis)?, &first(over(i64::max)));
            assert_computed(&argmin(x, axis)?, &first(over(i64::min)));
        });
        // Stretching an axis only adds fills to it.
        let expected = over(i64::min).mapv(|least| if shape[axis] > 1 { least.min(fill) } else { least });
        assert_computed(&narrowed(&min(&case.wide(), axis)?, expected.shape()), &expected);
    }

    #[test]
    fn the_variance_is_accurate_under_a_large_mean((shape, axis) in with_an_axis(), seed: u64) {
        let case = Case::new(&shape, EXACT, 1.0, seed);
        let expected = case.dense.map_axis(Axis(axis), |lane| (&lane - lane.mean().unwrap()).pow2().mean().unwrap());
        let actual = var(&add(&case.coo(), &1e14)?, axis, 0.0)?.to_dense()?;
        prop_assert!(actual.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 1e-11 * b));
    }

    #[test]
    fn lanes_are_sorted_and_accumulated((shape, axis) in with_an_axis(), fill in -1..3i64, seed: u64) {
        let case = Case::new(&shape, INTEGERS, fill, seed);
        let x = Gcxs::from_coo(&case.coo(), subset(shape.len(), seed))?;
        let sorted = rewritten(&case.dense, axis, |lane| lane.sort());
        assert_computed(&sort(&x, axis, SortOrder::Ascending)?, &sorted);
        let order = argsort(&x, axis, SortOrder::Ascending)?;
        prop_assert_eq!(&order, &rewritten(&case.dense, axis, |lane| {
            let values = std::mem::replace(lane, (0..shape[axis] as i64).collect());
            lane.sort_by_key(|&i| values[i as usize]);
        }));
        assert_means(&take_along_axis(&x, &order, axis)?, &sorted);
        assert_computed(&cumulative_sum(&x, axis)?, &rewritten(&case.dense, axis, running(i64::wrapping_add)));
        assert_computed(&cumulative_prod(&x, axis)?, &rewritten(&case.dense, axis, running(i64::wrapping_mul)));

        let mut counts = std::collections::BTreeMap::<i64, u128>::new();
        case.dense.for_each(|&item| *counts.entry(item).or_default() += 1);
        prop_assert_eq!(unique_counts(&x)?, counts.into_iter().unzip());
    }

    #[test]
    fn the_callers_functions_mix_types(shape in shapes(), fills in (-1..2i64, prop::bool::ANY), seed: u64) {
        let (a, b) = (Case::new(&shape, INTEGERS, fills.0, seed), Case::new(&shape, &[false, true], fills.1, !seed));
        let f = |n: i64, flag: bool| if flag { n as f64 / 2.0 } else { f64::from(n < 0) };
        let expected = Zip::from(&a.dense).and(&b.dense).map_collect(|&n, &flag| f(n, flag));
        assert_computed(&elemwise(a.any_format().operand(), b.any_format().operand(), f)?, &expected);
        assert_computed(&narrowed(&elemwise(&a.wide(), &b.wide(), f)?, &shape), &expected);
        assert_computed(&map(&a.coo(), |n| n % 2 == 0), &a.dense.mapv(|n| n % 2 == 0));

        let c = Case::new(&shape, INTEGERS, 1, seed ^ 5);
        let expected = Zip::from(&b.dense).and(&a.dense).and(&c.dense).map_collect(|&flag, &a, &c| if flag { a } else { c });
        assert_computed(&narrowed(&select(&b.wide(), &a.wide(), &c.wide())?, &shape), &expected);
    }
}

#[test]
fn reductions_do_not_depend_on_the_thread_count() {
    let x = scattered(&[300, 2000, 500], 400_000, 6.0, 1).with_fill_value(1.0);
    for axes in [&[0][..], &[2], &[0, 1], &[0, 1, 2]] {
        assert_reproducible(|| {
            [var(&x, axes, 1.0), prod(&x, axes), vector_norm(&x, axes, 3.0)]
                .map(|it| bits(&it.unwrap()))
        });
    }
}
