//! `permute_dims`, `reshape`, unfolding and folding.

use proptest::prelude::*;
use rand::prelude::RngExt;
use tenuis::ndarray::{ArrayD, Axis};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

/// A random shape with as many positions as `shape`, and no axis longer than 2^62.
fn refactor(shape: &[usize], seed: u64) -> Vec<usize> {
    let rng = &mut rng(seed);
    let mut factors = Vec::new();
    for &length in shape {
        let divisor = (2..12)
            .rev()
            .find(|divisor| length > 0 && length % divisor == 0 && rng.random())
            .unwrap_or(1);
        factors.extend([divisor, length / divisor]);
    }
    let mut new: Vec<usize> = Vec::new();
    for factor in pick(&factors, &permutation(factors.len(), seed)) {
        match new.last_mut() {
            Some(last) if last.saturating_mul(factor) < 1 << 62 && rng.random() => *last *= factor,
            _ => new.push(factor),
        }
    }
    new
}

/// The row-major index of `position`, modulo a large prime.
fn flat_index(position: &[usize], shape: &[usize]) -> u128 {
    position
        .iter()
        .zip(shape)
        .fold(0, |flat, (&i, &length)| (flat * length as u128 + i as u128) % ((1 << 61) - 1))
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn permute_dims_matches_ndarray(shape in shapes(), fill in -1..2i64, seed: u64) {
        let (case, axes) = (Case::new(&shape, INTEGERS, fill, seed), permutation(shape.len(), !seed));
        let expected = case.dense.clone().permuted_axes(axes.clone());
        each_format!(&case.any_format(), x => {
            let y = permute_dims(x, &axes)?;
            assert_means(&y, &expected);
            prop_assert_eq!(y.nnz(), x.nnz());
        });
        assert_means(&narrowed(&permute_dims(&case.wide(), &axes)?, expected.shape()), &expected);
    }

    #[test]
    fn reshape_matches_ndarray(shape in shapes(), fill in -1..2i64, seed: u64) {
        let (case, new) = (Case::new(&shape, INTEGERS, fill, seed), refactor(&shape, seed));
        let expected = case.dense.to_shape(new.clone()).unwrap().into_owned();
        let mut request: Vec<isize> = new.iter().map(|&length| length as isize).collect();
        if !new.is_empty() && !new.contains(&0) {
            request[seed as usize % new.len()] = -1;
        }
        each_format!(&case.any_format(), x => assert_means(&reshape(x, &request)?, &expected));
    }

    #[test]
    fn a_wide_reshape_keeps_each_flat_index(shape in shapes(), seed: u64) {
        let x = Case::new(&shape, INTEGERS, 0, seed).wide();
        let y = reshape(&x, refactor(x.shape(), seed))?;
        let flat = |x: &Coo<i64>| x.iter().map(|(at, value)| (flat_index(&at, x.shape()), value)).collect::<Vec<_>>();
        prop_assert_eq!(flat(&x), flat(&y));
        prop_assert!(y.iter().all(|(at, _)| at.iter().zip(y.shape()).all(|(i, length)| i < length)));
        prop_assert_eq!(reshape(&y, x.shape())?, x);
    }

    #[test]
    fn unfoldings_match_ndarray_and_fold_inverts_them(shape in shapes(), order in 0..3, seed: u64) {
        let (case, rows) = (Case::new(&shape, INTEGERS, 0, seed), subset(shape.len(), !seed));
        let mut columns = others(shape.len(), &rows);
        let how = match order {
            0 => Unfolding::rows(&rows),
            1 => { columns.reverse(); Unfolding::rows(&rows).reverse_columns() }
            _ => {
                columns = pick(&columns, &permutation(columns.len(), seed));
                Unfolding::rows(&rows).columns(&columns)
            }
        };
        let expected = matricize(&case.dense, &rows, &columns);
        let (csr, csc) = each_format!(&case.any_format(), x => (unfold_csr(x, how.clone())?, unfold_csc(x, how.clone())?));
        assert_means(&csr.to_coo(), &expected);
        assert_means(&csc.to_coo(), &expected);
        assert_means(&fold(&csr, &shape, how.clone())?, &case.dense);
        assert_means(&fold(&csc, &shape, how.clone())?, &case.dense);

        let stored = matricize(&case.stored, &rows, &columns);
        let kept: Vec<usize> = (0..stored.shape()[1]).filter(|&c| stored.index_axis(Axis(1), c).iter().any(|&it| it)).collect();
        let (compact, coords) = unfold_compact(&case.coo(), how.clone())?;
        assert_means(&compact.to_coo(), &expected.select(Axis(1), &kept));
        let flat = coords.outer_iter().map(|at| flat_index(&at.to_vec(), &pick(&shape, &columns)) as usize);
        prop_assert!(flat.eq(kept));
        assert_means(&fold_compact(&compact, &coords, &shape, how)?, &case.dense);
    }

    #[test]
    fn a_compact_unfolding_has_no_limit_on_its_columns(shape in small_shapes(), seed: u64) {
        // Three short rows beside the stretched axes.
        let case = Case::new(&shape, &[1, 2, 3], 0, seed);
        let rows: ArrayD<i64> = ArrayD::from_shape_vec([vec![3], vec![1; shape.len()]].concat(), vec![1, 0, 2]).unwrap();
        let x = multiply(&case.wide(), &rows)?;
        let (matrix, coords) = unfold_compact(&x, 0)?;
        let values: Vec<i64> = case.entries().iter().map(|&(_, value)| value).collect();
        let expected = ArrayD::from_shape_fn(vec![3, values.len()], |at| [1, 0, 2][at[0]] * values[at[1]]);
        prop_assert_eq!(matrix.to_dense()?, expected);
        prop_assert!(coords.outer_iter().map(|at| at.to_vec()).eq(case.wide().iter().map(|(at, _)| at.to_vec())));
        prop_assert_eq!(fold_compact(&matrix, &coords, x.shape(), 0)?, x);
    }
}

#[test]
fn every_permutation_of_a_skewed_tensor_is_sorted() {
    let x = scattered(&[3000, 40, 70_000], 200_000, 9.0, 1);
    for axes in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let mut expected: Vec<_> = x.iter().map(|(at, value)| (pick(&at, &axes), value)).collect();
        expected.sort_by(|a, b| a.0.cmp(&b.0));
        assert!(
            permute_dims(&x, axes)
                .unwrap()
                .iter()
                .map(|(at, value)| (at.to_vec(), value))
                .eq(expected)
        );
    }
}
