//! Construction, conversion and access.

use std::collections::BTreeMap;

use proptest::prelude::*;
use rand::prelude::{RngExt, SliceRandom};
use tenuis::ndarray::{ArrayD, Dimension, array, s};
use tenuis::prelude::*;

use crate::common::*;

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn every_format_stands_for_its_dense_array(shape in shapes(), fill in -1..2i64, seed: u64) {
        let case = Case::new(&shape, INTEGERS, fill, seed);
        each_format!(&case.any_format(), x => {
            prop_assert_eq!(&x.to_dense()?, &case.dense);
            assert_means(&x.to_coo(), &case.dense);
            prop_assert_eq!(x, &case.coo());
            for (index, &value) in case.dense.indexed_iter().step_by(1 + case.dense.len() / 200) {
                prop_assert_eq!(x.get(index.slice())?, value);
            }
        });
    }

    #[test]
    fn constructors_keep_explicit_entries_in_row_major_order(shape in shapes(), seed: u64) {
        let case = Case::new(&shape, INTEGERS, 0, seed);
        let gcxs = Gcxs::from_coo(&case.coo(), subset(shape.len(), seed))?;
        let changed = gcxs.change_compressed_axes(subset(shape.len(), !seed))?;
        for entries in [case.coo().iter(), gcxs.iter(), changed.iter(), narrowed(&case.wide(), &shape).iter()] {
            prop_assert!(entries.map(|(at, value)| (at.to_vec(), value)).eq(case.entries()));
        }
    }

    #[test]
    fn gcxs_is_the_csr_form_of_its_unfolding(shape in shapes(), seed: u64) {
        let case = Case::new(&shape, &[1, 2, 3], 0, seed);
        let mut axes = subset(shape.len(), seed);
        let x = Gcxs::from_coo(&case.coo(), &axes)?;
        axes.sort();
        let (mut indptr, mut indices, mut values) = (vec![0], vec![], vec![]);
        for row in matricize(&case.dense, &axes, &others(shape.len(), &axes)).outer_iter() {
            for (column, &value) in row.iter().enumerate().filter(|(_, value)| **value != 0) {
                indices.push(column);
                values.push(value);
            }
            indptr.push(values.len());
        }
        prop_assert_eq!(x.compressed_axes(), axes);
        prop_assert_eq!(x.into_parts(), (indptr, indices, values));
    }

    #[test]
    fn from_dense_takes_any_layout_and_fill(shape in shapes(), fill in prop::sample::select(SPECIAL), seed: u64) {
        let dense = Case::new(&shape, SPECIAL, fill, seed).dense.permuted_axes(permutation(shape.len(), seed));
        assert_computed(&Coo::from_dense_with_fill(&dense, fill), &dense);
        assert_same(&Gcxs::from_dense(&dense)?.to_dense()?, &dense);
    }

    #[test]
    fn repeated_coordinates_are_summed(
        shape in prop::collection::vec(prop_oneof![1..9usize, 1..1usize << 62], 0..5),
        count in prop_oneof![40 => 0..300usize, 1 => 70_000..150_000usize],
        skew in prop::sample::select(&[1.0, 8.0, 200.0]),
        seed: u64,
    ) {
        let rng = &mut rng(seed);
        let mut draw = |&length: &usize| -> Vec<usize> {
            (0..count).map(|_| ((rng.random::<f64>().powf(skew) * length as f64) as usize).min(length - 1)).collect()
        };
        let coords: Vec<_> = shape.iter().map(&mut draw).collect();
        let mut expected = BTreeMap::<Vec<usize>, i64>::new();
        for entry in 0..count {
            *expected.entry(coords.iter().map(|axis| axis[entry]).collect()).or_default() += entry as i64;
        }
        let x = Coo::from_coords(&shape, &coords, &(0..count as i64).collect::<Vec<_>>())?;
        prop_assert!(x.iter().map(|(at, value)| (at.to_vec(), value)).eq(expected));
    }

    #[test]
    fn compressed_parts_may_be_unsorted_and_repeated(
        rows in 0..6usize,
        columns in 1..9usize,
        longest in prop_oneof![20 => 0..12usize, 1 => Just(40_000)],
        seed: u64,
    ) {
        let rng = &mut rng(seed);
        let mut dense = ArrayD::zeros(vec![rows, columns]);
        let (mut indptr, mut indices, mut values) = (vec![0], vec![], vec![]);
        for row in 0..rows {
            for _ in 0..rng.random_range(0..=longest) {
                let (column, value) = (rng.random_range(0..columns), rng.random_range(-3..4i64));
                dense[[row, column]] += value;
                indices.push(column);
                values.push(value);
            }
            indptr.push(values.len());
        }
        let parts = || (indptr.clone(), indices.clone(), values.clone());
        let csr = Csr::from_parts([rows, columns], parts().0, parts().1, parts().2)?;
        let csc = Csc::from_parts([columns, rows], parts().0, parts().1, parts().2)?;
        let gcxs = Gcxs::from_parts(&[rows, columns], 0, parts().0, parts().1, parts().2)?;
        assert_means(&csr.to_coo(), &dense);
        assert_means(&gcxs.to_coo(), &dense);
        assert_means(&csc.to_coo(), &dense.reversed_axes());
    }

    #[test]
    fn dok_follows_a_dense_array_through_edits(fill in 0..2i64, seed: u64) {
        let rng = &mut rng(seed);
        let (mut dok, mut dense) = (Dok::full(&[3, 4, 2], fill)?, ArrayD::from_elem(vec![3, 4, 2], fill));
        for _ in 0..40 {
            let (at, value) = ([3, 4, 2].map(|length| rng.random_range(0..length)), rng.random_range(-1..3));
            let [i, j, k] = at;
            match rng.random_range(0..5) {
                0 => { dok.set(&at, value)?; dense[at] = value }
                1 => { dok.add_at(&at, value)?; dense[at] = dense[at].wrapping_add(value) }
                2 => {
                    prop_assert_eq!(dok.remove(&at)?, Some(dense[at]).filter(|&old| old != fill));
                    dense[at] = fill;
                }
                3 => { dok.extend([(at, 9), (at, value)])?; dense[at] = value }
                _ => {
                    let block = Case::new(&[2 - k, 4 - j], INTEGERS, fill, rng.random()).dense.reversed_axes();
                    dok.set_block(&at, &block)?;
                    dense.slice_mut(s![i, j.., k..]).assign(&block);
                }
            }
            assert_computed(&dok.to_coo(), &dense);
        }
    }
}

#[test]
fn a_repeat_at_the_seam_of_two_pieces_is_found() {
    for seam in [32_767, 32_768, 32_769] {
        let mut indices: Vec<usize> = (0..40_000).collect();
        indices[seam] -= 1;
        let x = Coo::from_coords(&[40_000], &[&indices], &[1; 40_000]).unwrap();
        let m = Csr::from_parts([1, 40_000], vec![0, 40_000], indices, vec![1; 40_000]).unwrap();
        assert_eq!((x.nnz(), x.get(&[seam - 1]).unwrap()), (39_999, 2));
        assert_eq!((m.nnz(), m.get(&[0, seam - 1]).unwrap()), (39_999, 2));
    }
}

#[test]
fn keys_that_use_all_64_bits_sort() {
    let mut rows: Vec<usize> =
        (0..100_000).map(|i| i * 42_949).chain([u32::MAX as usize]).collect();
    let sorted = rows.clone();
    rows.shuffle(&mut rng(1));
    let x = Coo::from_coords(
        &[1, 1 << 32, 1 << 32],
        &[&vec![0; rows.len()], &rows, &rows],
        &vec![1u8; rows.len()],
    )
    .unwrap();
    assert_eq!((x.coords(2).unwrap(), x.nbytes()), (sorted, 9 * rows.len()));
}

#[test]
fn equality_compares_the_arrays_meant() {
    let explicit = Coo::from_coords(&[3], &[[0, 2]], &[0.0, f64::NAN]).unwrap();
    assert_eq!(explicit, Coo::from_dense(&array![-0.0, 0.0, f64::NAN]));
    assert_eq!(explicit, Coo::from_dense_with_fill(&array![0.0, 0.0, f64::NAN], f64::NAN));
    assert_ne!(explicit, explicit.with_fill_value(1.0));
    assert_ne!(explicit, Coo::from_dense(&array![0.0, 0.0, 1.0]));
    assert_ne!(explicit, Coo::from_dense(&array![[0.0, 0.0, f64::NAN]]));
}

#[test]
fn the_shortest_axis_is_compressed_by_default() {
    let axes = |shape: &[usize]| {
        Gcxs::compress(&Coo::<f32>::new(shape).unwrap()).unwrap().compressed_axes().to_vec()
    };
    assert_eq!((axes(&[5, 2, 9, 2]), axes(&[7]), axes(&[])), (vec![1], vec![], vec![]));
}

#[test]
fn sizes_are_reported() {
    let x = Coo::from_coords(&[10, 20, 5], &[[1, 2], [3, 4], [0, 0]], &[1.0, 2.0]).unwrap();
    assert_eq!((x.ndim(), x.nnz(), x.density(), x.nbytes()), (3, 2, 0.002, 32));
    assert_eq!(Gcxs::compress(&x).unwrap().nbytes(), 8 * (6 + 2 + 2));
    assert_eq!(Coo::<f64>::new(&[4, 0]).unwrap().density(), 0.0);
}

#[test]
fn display_gives_a_summary_and_the_first_entries() {
    let x = Gcxs::from_dense(&ArrayD::from_elem(vec![5, 2], 0.5f32)).unwrap();
    let text = format!("{x:.2}");
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines[0], "Gcxs of float32, shape [5, 2], 10 entries, fill 0, compressed axes [1]");
    assert_eq!((lines[2], lines[9], lines.len()), ("  [0, 1]  0.50", "  and 2 more", 10));
}
