//! `sum` and `mean`.

use proptest::prelude::*;
use tenuis::ndarray::{ArrayD, Axis, array};
use tenuis::prelude::*;
use tenuis::{f16, mean, sum};

use crate::common::*;

/// `f` of each lane of `dense` over `axes`.
fn over<T: Clone, O>(
    dense: &ArrayD<T>,
    axes: &[usize],
    keepdims: bool,
    f: impl Fn(Vec<T>) -> O,
) -> ArrayD<O> {
    let kept = others(dense.ndim(), axes);
    let results = matricize(dense, &kept, axes)
        .outer_iter()
        .map(|lane| f(lane.iter().cloned().collect()))
        .collect();
    let mut result = ArrayD::from_shape_vec(pick(dense.shape(), &kept), results).unwrap();
    for axis in (0..dense.ndim()).filter(|axis| keepdims && axes.contains(axis)) {
        result.insert_axis_inplace(Axis(axis));
    }
    result
}

/// The axes as a caller might write them, some counted from the end.
fn written(axes: &[usize], rank: usize, keepdims: bool) -> Axes {
    let signed: Vec<isize> =
        axes.iter().map(|&axis| axis as isize - (axis % 2 * rank) as isize).collect();
    if keepdims { Axes::from(signed).keepdims() } else { signed.into() }
}

fn wrapping_sum(lane: Vec<i64>) -> i64 {
    lane.into_iter().fold(0, i64::wrapping_add)
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn integer_sums_count_the_fill_and_wrap(shape in shapes(), fill in -1..3i64, keepdims: bool, seed: u64) {
        let (case, axes) = (Case::new(&shape, INTEGERS, fill, seed), subset(shape.len(), !seed));
        let actual = each_format!(&case.any_format(), x => sum(x, written(&axes, shape.len(), keepdims))?);
        assert_computed(&actual, &over(&case.dense, &axes, keepdims, wrapping_sum));
    }

    #[test]
    fn wide_sums_count_every_stretched_position(shape in shapes(), fill in -1..3i64, seed: u64) {
        let (case, axes) = (Case::new(&shape, INTEGERS, fill, seed), subset(shape.len(), !seed));
        let positions = |shape: &[usize]| pick(shape, &axes).iter().fold(1i64, |n, &length| n.wrapping_mul(length as i64));
        let added = positions(&stretched(&shape)).wrapping_sub(positions(&shape)).wrapping_mul(fill);
        let expected = over(&case.dense, &axes, false, |lane| wrapping_sum(lane).wrapping_add(added));
        assert_computed(&narrowed(&sum(&case.wide(), &axes)?, expected.shape()), &expected);
    }

    #[test]
    fn float_sums_and_means_follow_ieee(
        shape in shapes(),
        values in prop::sample::select(&[EXACT, SPECIAL]),
        fill in prop::sample::select(SPECIAL),
        keepdims: bool,
        seed: u64,
    ) {
        let (case, axes) = (Case::new(&shape, values, fill, seed), subset(shape.len(), !seed));
        let written = written(&axes, shape.len(), keepdims);
        let (sums, means) = each_format!(&case.any_format(), x => (sum(x, written.clone())?, mean(x, written)?));
        assert_computed(&sums, &over(&case.dense, &axes, keepdims, |lane| lane.iter().sum()));
        assert_computed(&means, &over(&case.dense, &axes, keepdims, |lane| lane.iter().sum::<f64>() / lane.len() as f64));
    }

    #[test]
    fn wide_means_divide_by_every_stretched_position(shape in small_shapes(), seed: u64) {
        prop_assume!(!shape.contains(&0));
        let (case, axes) = (Case::new(&shape, EXACT, 0.0, seed), subset(shape.len(), !seed));
        let positions: f64 = pick(&stretched(&shape), &axes).iter().map(|&length| length as f64).product();
        let sums = over(&case.dense, &axes, false, |lane| lane.iter().sum::<f64>());
        let means = narrowed(&mean(&case.wide(), &axes)?, sums.shape()).to_dense()?;
        prop_assert!(means.iter().zip(&sums).all(|(mean, sum)| (mean * positions - sum).abs() <= 1e-14 * sum.abs()));
    }
}

#[test]
fn float_sums_do_not_lose_small_terms() {
    // Each column is 1e16, then 100,000 ones, then -1e16. A plain sum gives 0.
    let n = 100_002;
    let dense = ArrayD::from_shape_fn(vec![n, 2], |at| {
        if at[0] == 0 {
            1e16
        } else if at[0] == n - 1 {
            -1e16
        } else {
            1.0
        }
    });
    let x = Coo::from_dense(&dense);
    assert_eq!(sum(&x, 0).unwrap().values(), [1e5, 1e5]);
    assert_eq!(sum(&Coo::from_dense(&dense.t()), 1).unwrap().values(), [1e5, 1e5]);
    assert_eq!(sum(&x, ..).unwrap().item().unwrap(), 2e5);
}

#[test]
fn narrow_float_means_stay_right_past_2_to_the_24_entries() {
    let shape = vec![(1 << 23) + (1 << 20), 2];
    let x = Coo::from_dense(&ArrayD::from_elem(shape.clone(), 0.1f32));
    assert_eq!(mean(&x, ..).unwrap().item().unwrap(), 0.1);
    assert_eq!(mean(&x, 0).unwrap().values(), [0.1, 0.1]);
    let three = f16::from_f32(3.0);
    assert_eq!(
        mean(&Coo::from_dense(&ArrayD::from_elem(shape, three)), ..).unwrap().item().unwrap(),
        three
    );
}

#[test]
fn a_full_lane_does_not_count_the_fill() {
    let x = Coo::from_dense_with_fill(&array![[1.0, 2.0], [3.0, f64::NAN]], f64::NAN);
    assert_means(&sum(&x, 1).unwrap(), &array![3.0, f64::NAN].into_dyn());
    assert_means(&mean(&x, 0).unwrap(), &array![2.0, f64::NAN].into_dyn());
}

#[test]
fn lanes_too_long_for_a_float_to_count_are_still_right() {
    let x = Coo::from_coords(&[1 << 62; 20], &[[0]; 20], &[5.0]).unwrap();
    assert_eq!(sum(&x, ..).unwrap().item().unwrap(), 5.0);
    assert_eq!(mean(&x, ..).unwrap().item().unwrap(), 0.0);
    assert_eq!(mean(&x.with_fill_value(2.0), ..).unwrap().item().unwrap(), 2.0);
    assert_eq!(sum(&x.with_fill_value(2.0), ..).unwrap().item().unwrap(), f64::INFINITY);
}

#[test]
fn a_mean_does_not_overflow_on_the_way() {
    let x = Coo::from_coords(&[1 << 40], &[[0]], &[0f64]).unwrap().with_fill_value(1e300);
    let expected = 1e300 * (1.0 - 0.5f64.powi(40));
    assert!((mean(&x, ..).unwrap().item().unwrap() / expected - 1.0).abs() < 1e-15);
}
