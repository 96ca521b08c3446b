use proptest::prelude::*;
use tenuis::ErrorKind::{OutOfBounds, Shape, Structure, TooLarge};
use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;
use tenuis::{CscView, CsrView};

use super::{both_ways, dense, sides};
use crate::common::*;

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn conversions_views_and_edits_match_ndarray(shape in sides(), seed: u64) {
        let a = dense(shape, EXACT, seed);
        let (plain, transposed) = (a.clone().into_dyn(), a.t().into_owned().into_dyn());
        both_ways!(&a, mut m => {
            assert_means(&m.to_csr()?.to_coo(), &plain);
            assert_means(&m.view().to_csc()?.to_coo(), &plain);
            assert_means(&m.t().to_coo(), &transposed);
            assert_means(&m.clone().transpose().to_coo(), &transposed);
            assert_means(&(&m * &m - &m).to_coo(), &(&plain * &plain - &plain));
            prop_assert_eq!(m.diagonal(), a.diag());
            prop_assert_eq!(m.has_full_diagonal(), a.diag().iter().all(|&item| item != 0.0));

            let shared = m.to_coo();
            m.values_mut().iter_mut().for_each(|value| *value += 0.5);
            assert_means(&shared, &plain);
            m.prune(1.0);
            assert_computed(&m.to_coo(), &plain.mapv(|item| if item == 0.0 || (item + 0.5).abs() <= 1.0 { 0.0 } else { item + 0.5 }));
        });

        let (csr, csc) = (Csr::<f64>::from_dense(&a)?, Csc::<f64>::from_dense(&a)?);
        prop_assert_eq!((csr.rows().len(), csc.columns().len()), a.dim());
        for (line, expected) in csr.rows().zip(a.rows()).take(9).chain(csc.columns().zip(a.columns()).take(9)) {
            prop_assert_eq!(line.to_dense()?, expected);
            prop_assert_eq!(line.dot(&expected)?, expected.dot(&expected));
            prop_assert!(expected.indexed_iter().take(9).all(|(i, &item)| line.get(i).unwrap() == item));
        }
    }
}

#[test]
fn the_plain_matrices_are_what_they_say() {
    assert_means(&Csc::<i64>::eye(3).unwrap().to_coo(), &Array2::eye(3).into_dyn());
    assert_means(&Csr::<i64>::zeros([2, 3]).unwrap().to_coo(), &Array2::zeros((2, 3)).into_dyn());
    let diagonal = Csr::<i64>::from_diagonal(&[4, 0]).unwrap();
    assert!(diagonal.has_full_diagonal() && diagonal == Coo::from_dense(&array![[4, 0], [0, 0]]));
    assert_eq!(diagonal.with_values(vec![0.5, 2.0]).unwrap().diagonal(), array![0.5, 2.0]);
}

#[test]
fn transposing_and_viewing_copy_nothing() {
    let (indptr, indices, values) = (vec![0u32, 1, 3], vec![2, 0, 1], vec![1.0, 2.0, 3.0]);
    let addresses = (indices.as_ptr(), values.as_ptr());
    let view = CscView::from_parts([3, 2], &indptr, &indices, &values).unwrap();
    assert_eq!((view.t().row(0).unwrap().indices().as_ptr(), view.values().as_ptr()), addresses);
    let (_, indices, values) =
        Csr::from_parts([2, 3], indptr, indices, values).unwrap().transpose().into_parts();
    assert_eq!((indices.as_ptr(), values.as_ptr()), addresses);
}

#[test]
fn each_broken_rule_is_named() {
    let view = |indices| CsrView::<f64, u32>::from_parts([2, 3], &[0, 1, 3], indices, &[1.0; 3]);
    assert_fails(view(&[2, 1, 1]), Structure, &["row 1", "do not rise"]);
    assert_fails(view(&[2, 0, 3]), OutOfBounds, &["indices[2] is 3"]);
    let m = Csr::<f64>::eye(2).unwrap();
    assert_fails(m.row(2), OutOfBounds, &["no row 2"]);
    assert_fails(m.with_values(vec![1.0]), Shape, &["1 values for 2 entries"]);
    assert_fails(
        Csr::<f64, u32>::from_coo(&Csr::<f64>::zeros([1, 1 << 33]).unwrap()),
        TooLarge,
        &["8589934591", "u32"],
    );
}
