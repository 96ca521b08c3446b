//! Slices, index lists and masks.

use proptest::prelude::*;
use rand::prelude::RngExt;
use tenuis::ndarray::{Array1, Axis, Dimension, SliceInfoElem};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

fn random_slices(shape: &[usize], seed: u64) -> Vec<SliceInfoElem> {
    let rng = &mut rng(seed);
    let mut slices = Vec::new();
    for &length in shape {
        let bound = |rng: &mut rand::rngs::SmallRng| {
            rng.random_range(-(length as i64)..=length as i64) as isize
        };
        let step = [1, 1, 1, -1, 2, -2, 3, 50][rng.random_range(0..8)];
        slices.extend(rng.random_ratio(1, 8).then_some(SliceInfoElem::NewAxis));
        slices.push(match rng.random_range(0..6) {
            0 if length > 0 => SliceInfoElem::Index(bound(rng).min(length as isize - 1)),
            1 => SliceInfoElem::Slice { start: bound(rng), end: Some(bound(rng)), step },
            2 => SliceInfoElem::Slice { start: bound(rng), end: None, step },
            _ => SliceInfoElem::Slice { start: 0, end: None, step },
        });
    }
    slices
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn slice_has_ndarrays_meaning(shape in shapes(), fill in 0..2i64, seed: u64) {
        let (case, slices) = (Case::new(&shape, INTEGERS, fill, seed), random_slices(&shape, !seed));
        let expected = case.dense.slice(&slices[..]).into_owned();
        each_format!(&case.any_format(), x => assert_means(&slice(x, &slices)?, &expected));

        // Stepping over the stretched positions gives the narrow tensor back.
        let wide = case.wide();
        let step = |(&long, &short): (&usize, &usize)| SliceInfoElem::Slice { start: 0, end: None, step: (long / short.max(1)).max(1) as isize };
        assert_means(&slice(&wide, wide.shape().iter().zip(&shape).map(step).collect::<Vec<_>>())?, &case.dense);
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn take_gather_and_axis_iter_match_ndarray(shape in shapes(), fill in 0..2i64, seed: u64) {
        prop_assume!(!shape.is_empty() && !shape.contains(&0));
        let (case, axis, rng) = (Case::new(&shape, INTEGERS, fill, seed), seed as usize % shape.len(), &mut rng(seed));
        let indices: Vec<usize> = (0..rng.random_range(0..7)).map(|_| rng.random_range(0..shape[axis])).collect();
        let coords: Vec<Vec<usize>> = shape.iter().map(|&length| (0..9).map(|_| rng.random_range(0..length)).collect()).collect();
        let gathered = (0..9).map(|i| case.dense[&coords.iter().map(|axis| axis[i]).collect::<Vec<_>>()[..]]);
        each_format!(&case.any_format(), x => {
            assert_means(&take(x, &indices, axis)?, &case.dense.select(Axis(axis), &indices));
            prop_assert_eq!(gather(x, &coords)?, gathered.collect::<Vec<_>>());
            for (slice, expected) in axis_iter(x, axis)?.zip(case.dense.axis_iter(Axis(axis))).rev().take(5) {
                assert_means(&slice, &expected.into_owned());
            }
        });
    }

    #[test]
    fn a_mask_selects_in_row_major_order(shape in shapes(), holds_elsewhere: bool, seed: u64) {
        let (case, mask) = (Case::new(&shape, INTEGERS, 1, seed), Case::new(&shape, &[false, true], holds_elsewhere, !seed));
        let expected: Array1<i64> = case.dense.iter().zip(&mask.dense).filter(|(_, holds)| **holds).map(|(&item, _)| item).collect();
        assert_means(&boolean_mask(&case.coo(), mask.any_format().operand())?, &expected.clone().into_dyn());
        if !holds_elsewhere {
            assert_means(&boolean_mask(&case.wide(), &mask.wide())?, &expected.into_dyn());
        }
        let positions = mask.dense.indexed_iter().filter(|(_, holds)| **holds).flat_map(|(at, _)| at.slice().to_vec());
        prop_assert!(argwhere(&mask.coo())?.into_iter().eq(positions));
    }
}
