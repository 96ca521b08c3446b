//! Kinds of fault that sparse libraries are prone to, and bad input.

use tenuis::ErrorKind::{Axis, OutOfBounds, Shape, TooLarge, Value};
use tenuis::ndarray::{arr0, array};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

#[test]
fn slicing_a_gcxs_of_seven_axes_loses_no_entries() {
    let x =
        random(&[12, 1147, 12, 32, 1147, 3, 3], Amount::Count(100_000), 1, |u| u + 1.0).unwrap();
    let inside =
        |(at, _): &(Position, f64)| at[0] == 4 && at[1] >= 100 && at[3] % 2 == 0 && at[6] == 2;
    let moved =
        |(at, value): (Position, f64)| (vec![at[1] - 100, at[2], at[3] / 2, at[4], at[5]], value);
    let expected: Vec<_> = x.iter().filter(inside).map(moved).collect();
    assert!(expected.len() > 1000);
    for axes in [&[0][..], &[5], &[0, 1], &[1, 4], &[0, 3, 6]] {
        let sliced =
            slice(&Gcxs::from_coo(&x, axes).unwrap(), s![4, 100.., .., ..;2, .., .., -1]).unwrap();
        assert_eq!(
            sliced.iter().map(|(at, value)| (at.to_vec(), value)).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn an_uncompressed_axis_is_indexed_rightly_beside_two_compressed_ones() {
    let case = Case::with_density(&[3, 4, 5], INTEGERS, 0, 0.5, 1);
    for (compressed, axis) in [([0, 1], 2), ([0, 2], 1), ([1, 2], 0)] {
        let mut slices = vec![(..).into(); 3];
        slices[axis] = 2.into();
        let x = Gcxs::from_coo(&case.coo(), compressed).unwrap();
        assert_means(
            &slice(&x, slices).unwrap(),
            &case.dense.index_axis(ndarray::Axis(axis), 2).to_owned(),
        );
    }
}

#[test]
fn an_axis_of_2_to_the_32_is_reduced() {
    let last = u32::MAX as usize;
    let x =
        Coo::from_coords(&[2, 1 << 32], &[[0, 1, 1], [last, 0, last]], &[5i64, -3, -4]).unwrap();
    assert_means(&max(&x, 1).unwrap(), &array![5, 0].into_dyn());
    assert_means(&argmax(&x, 1).unwrap(), &array![last as i64, 1].into_dyn());
    assert_means(&prod(&x.with_fill_value(-1), 1).unwrap(), &array![-5, 12].into_dyn());
    assert_eq!(sort(&x, 1, SortOrder::Ascending).unwrap().coords(1).unwrap(), [last, 0, 1]);
}

#[test]
fn the_fill_counts_exactly_where_a_position_has_it() {
    let x = Coo::from_dense_with_fill(&array![[1i64, 2], [3, 9], [9, 9]], 9);
    assert_means(&max(&x, 1).unwrap(), &array![2, 9, 9].into_dyn());
    assert_means(&prod(&x, 1).unwrap(), &array![2, 27, 81].into_dyn());
    assert_means(&var(&x, 1, 0.0).unwrap(), &array![0.25, 9.0, 0.0].into_dyn());
    assert_eq!(unique_values(&slice(&x, s![0, ..]).unwrap()), [1, 2]);
    // 3^(2^128) is 1 modulo 2^64, and 2^128 is even.
    let vast = full(&[1 << 32; 4], 3i64).unwrap();
    assert_eq!(
        (
            prod(&vast, ..).unwrap().item().unwrap(),
            reduce(&vast, .., |a, b| a ^ b).unwrap().item().unwrap()
        ),
        (1, 0)
    );
}

#[test]
fn scalar_operations_work_at_rank_zero() {
    for x in [Coo::from_dense(&arr0(4.0f64)), full(&[], 4.0).unwrap()] {
        let results = [
            &x + 1.0,
            2.0 * &x,
            sqrt(&x),
            pow(&x, &2.0).unwrap(),
            clip(&x, &0.0, &3.0).unwrap(),
            max(&x, ..).unwrap(),
        ];
        assert_eq!(results.map(|it| it.item().unwrap()), [5.0, 8.0, 2.0, 16.0, 3.0, 4.0]);
        assert!(greater(&x, &3.0).unwrap().item().unwrap());
        assert_eq!(
            (argmax(&x, ..).unwrap().item().unwrap(), gather(&x, &[[0; 0]; 0]).unwrap()),
            (0, vec![4.0])
        );
    }
}

#[test]
fn bad_arguments_are_refused() {
    let x = Coo::from_dense(&array![[1i64, 0, 2], [0, 0, 3]]);
    assert_fails(slice(&x, s![..]), Shape, &["for each axis, not 1", "[2, 3]"]);
    assert_fails(slice(&x, s![2, ..]), OutOfBounds, &["axis 0", "index 2"]);
    assert_fails(slice(&x, s![.., -4..]), OutOfBounds, &["axis 1", "-4"]);
    assert_fails(
        slice(&x, [(..).into(), ndarray::SliceInfoElem::Slice { start: 0, end: None, step: 0 }]),
        Value,
        &["step"],
    );
    assert_fails(take(&x, [0, -4], 1), OutOfBounds, &["-4"]);
    assert_fails(take_along_axis(&x, &array![[3]], 1), OutOfBounds, &["index 3"]);
    assert_fails(gather(&x, &[[0], [3]]), OutOfBounds, &["coordinate 3"]);
    assert_fails(boolean_mask(&x, &array![true]), Shape, &["[1]", "[2, 3]"]);
    assert_fails(pow(&x, &-1), Value, &["power -1"]);
    assert_fails(max(&zeros::<i64>(&[2, 0]).unwrap(), 1), Shape, &["axis 1", "empty"]);
    assert_fails(squeeze(&x, 0), Shape, &["axis 0"]);
    assert_fails(moveaxis(&x, [0, 1], 0), Axis, &[]);
    assert_fails(diagonal(&x, 0, 0), Axis, &["two axes"]);
    assert_fails(concat(&Vec::<Coo<i64>>::new(), 0), Shape, &["no tensors"]);
    assert_fails(concat(&[&x as &dyn Operand<i64>, &array![[1]]], 0), Shape, &["[2, 3]", "[1, 1]"]);
    assert_fails(repeat(&x, &[1, 2], 1), Shape, &["not 2", "length 3"]);
    assert_fails(interp(&x, &[1.0, 0.0], &[0.0, 1.0]), Value, &["ascending"]);
}

#[test]
fn results_that_are_dense_by_nature_are_checked_first() {
    let n = 1 << 50;
    let x = Coo::from_coords(&[2, n], &[[0], [0]], &[1i64]).unwrap();
    let ones = x.with_fill_value(1);
    assert_fails(cumulative_sum(&x, 1), TooLarge, &["1125899906842624"]);
    assert_fails(cumulative_sum(&ones, 1), TooLarge, &["fill value 1"]);
    assert_fails(argsort(&x, 1, SortOrder::Ascending), TooLarge, &[]);
    assert_fails(nonzero(&ones), TooLarge, &[]);
    assert_fails(tril(&ones, n as isize), TooLarge, &[]);
    assert_fails(concat(&[&x, &ones], 0), TooLarge, &[]);
    assert_fails(broadcast_to(&x, &[n, 2, n]), TooLarge, &[]);
    assert_fails(repeat(&x, &[n], 0), TooLarge, &[]);
    assert_fails(repeat(&x, &[usize::MAX, usize::MAX], 0), TooLarge, &[]);
    assert_fails(tile(&x, &[n]), TooLarge, &[]);
    assert_fails(pad(&x, &[(usize::MAX, 1)]), TooLarge, &[]);
    assert_fails(unstack(&x, 1), TooLarge, &["axis_iter"]);
    assert_fails(eye::<f64>(n, n, 0), TooLarge, &[]);
    assert_fails(argmax(&zeros::<i64>(&[n, n]).unwrap(), ..), TooLarge, &[]);
    assert_fails(count_nonzero(&full(&[n, n], 1i64).unwrap(), ..), TooLarge, &[]);
}

#[test]
fn a_tensor_combines_with_its_own_reductions_and_stays_sparse() {
    let n = 1 << 40;
    let x = Coo::from_coords(&[2, n], &[[0, 0, 1], [0, 9, 5]], &[1.0, 3.0, 4.0f64]).unwrap();
    let whole = divide(&x, &sum(&x, ..).unwrap()).unwrap();
    assert_eq!((whole.values(), whole.fill_value()), (&[0.125, 0.375, 0.5][..], 0.0));
    assert_eq!(
        divide(&x, &sum(&x, Axes::from(1).keepdims()).unwrap()).unwrap().values(),
        [0.25, 0.75, 1.0]
    );
    let below = subtract(&max(&x, ..).unwrap(), &x).unwrap();
    assert_eq!((below.values(), below.fill_value()), (&[3.0, 1.0, 0.0][..], 4.0));
}

#[test]
fn a_zero_factor_wins_over_an_overflow_but_not_over_an_infinity() {
    let x = Coo::from_dense(&array![[0.0, 1e200, 1e200], [0.0, 1.0, f64::INFINITY]]);
    assert_means(&prod(&x, 1).unwrap(), &array![0.0, f64::NAN].into_dyn());
}

#[test]
fn vast_arguments_that_hold_little_take_no_time() {
    let n = 1 << 30;
    let x = Coo::from_coords(&[n, n], &[[1], [2]], &[3i64]).unwrap();
    let (two, zero, half) = (arr0(2), arr0(0), array![[0], [1]]);
    assert_eq!(pow(&x, &two.broadcast((n, n)).unwrap()).unwrap().values(), [9]);
    assert_eq!(
        concat(&[&x as &dyn Operand<i64>, &zero.broadcast((n, n)).unwrap()], 0).unwrap().nnz(),
        1
    );
    assert_eq!(Coo::from_dense(&zero.broadcast((n, n)).unwrap()).nnz(), 0);
    assert!(isin(&x, &half.broadcast((n, 2, n)).unwrap()).fill_value());
    assert_fails(broadcast_to(&half.broadcast((n, 2, n)).unwrap(), &[n, 2, n]), TooLarge, &[]);
    assert_eq!(
        diff(&full(&[1 << 40], 7i64).unwrap(), 0, 1 << 39).unwrap(),
        zeros(&[1 << 39]).unwrap()
    );
    let empty = Gcxs::from_coo(&zeros::<i64>(&[1 << 40, 0, 3]).unwrap(), [0, 1]).unwrap();
    assert_eq!(slice(&empty, s![1.., .., ..]).unwrap().shape(), [(1 << 40) - 1, 0, 3]);
    assert_fails(
        einsum(Subscripts::new().operand(0..usize::MAX), &[&x]),
        ErrorKind::Subscripts,
        &[],
    );
}

#[test]
fn dividing_by_totals_stays_small_whichever_lanes_are_empty() {
    let n = 100_000;
    for filled in [1..n, 0..n - 1, 5..6] {
        let x = Coo::from_pairs(&[n, n], filled.clone().map(|i| ([i, i], 2.0))).unwrap();
        let totals = sum(&x, Axes::from(1).keepdims()).unwrap();
        for shares in
            [divide(&x, &totals).unwrap(), divide(&x, &totals.to_dense().unwrap()).unwrap()]
        {
            assert_eq!(shares.nnz(), if filled.len() == 1 { n } else { 2 * n - 1 });
            for i in [0, 5, n - 1] {
                let expected = if filled.contains(&i) { [1.0, 0.0] } else { [f64::NAN; 2] };
                assert!(
                    same(shares.get(&[i, i]).unwrap(), expected[0])
                        && same(shares.get(&[i, 7]).unwrap(), expected[1])
                );
            }
        }
        assert_eq!(normalize(&x, 1, 1.0).unwrap(), &x / 2.0);
    }
    let small = Coo::from_dense(&array![[1.0, 3.0], [0.0, 0.0f64]]);
    assert!(
        divide(&small, &sum(&small, Axes::from(1).keepdims()).unwrap())
            .unwrap()
            .fill_value()
            .is_nan()
    );
    assert_eq!(
        normalize(&Coo::from_dense(&array![[3i8, 0], [-4, 0]]), 0, 2.0).unwrap().values(),
        [0.6, -0.8]
    );
}

#[test]
fn compressing_takes_as_many_axes_as_it_must() {
    let long = 1 << 40;
    for (shape, axes) in
        [(&[2; 64][..], &[0, 1][..]), (&[1, 100, long, 1 << 20], &[0, 1]), (&[5, 3, 4], &[1])]
    {
        let x = Coo::from_pairs(shape, [(shape.iter().map(|it| it - 1).collect::<Vec<_>>(), 1.0)])
            .unwrap();
        let g = Gcxs::compress(&x).unwrap();
        assert_eq!(g, x);
        let rows = |axes: &[usize]| axes.iter().map(|&it| shape[it]).product::<usize>();
        assert_eq!(rows(g.compressed_axes()), rows(axes));
    }
}

#[test]
fn the_options_of_the_array_api_give_what_numpy_gives() {
    let x = Coo::from_dense(&array![[100i8, 0, 100], [0, 3, 0]]);
    assert_means(&sum_as::<i8, _>(&x, 1).unwrap(), &array![-56, 3].into_dyn());
    assert_means(&sum_as::<bool, _>(&x, 0).unwrap(), &array![true, true, true].into_dyn());
    assert_means(&prod_as::<f32, _>(&x, 0).unwrap(), &array![0.0, 0.0, 0.0].into_dyn());
    let sums = cumulative_sum_with::<i8, _>(&x, 1, true).unwrap();
    assert_means(&sums, &array![[0, 100, 100, -56], [0, 0, 3, 3]].into_dyn());
    let products = cumulative_prod_with::<i64, _>(&x, 0, true).unwrap();
    assert_means(&products, &array![[1, 1, 1], [100, 0, 100], [0, 0, 0]].into_dyn());
    let steps = diff_with(&x, -1, 1, Some(&1), Some(&array![[7], [8]])).unwrap();
    assert_means(&steps, &array![[99, -100, 100, -93], [-1, 3, -3, 8]].into_dyn());
}
