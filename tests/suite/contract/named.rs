//! The products of tensor decompositions, against their definitions by unfoldings.

use proptest::prelude::*;
use tenuis::ndarray::{Array2, ArrayD, Axis, Ix2, array};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

fn matrix(shape: [usize; 2], seed: u64) -> Array2<f64> {
    Case::with_density(&shape, EXACT, 0.0, 0.8, seed).dense.into_dimensionality().unwrap()
}

fn unfolded(dense: &ArrayD<f64>, mode: usize) -> Array2<f64> {
    matricize(dense, &[mode], &others(dense.ndim(), &[mode])).into_dimensionality::<Ix2>().unwrap()
}

fn plain_khatri_rao(matrices: &[&Array2<f64>], columns: usize) -> Array2<f64> {
    matrices.iter().fold(Array2::ones((1, columns)), |a, b| {
        Array2::from_shape_fn((a.nrows() * b.nrows(), columns), |(i, r)| {
            a[[i / b.nrows(), r]] * b[[i % b.nrows(), r]]
        })
    })
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn mode_products_match_products_of_the_unfolding(shape in small_shapes(), rank in 0..6usize, seed: u64) {
        prop_assume!(!shape.is_empty());
        let (case, mode) = (Case::new(&shape, EXACT, 0.0, seed), seed as usize % shape.len());
        let (x, unfolding) = (case.coo(), unfolded(&case.dense, mode));
        let factors: Vec<_> = (0..shape.len()).map(|axis| matrix([shape[axis], rank], seed ^ axis as u64)).collect();
        let rest: Vec<_> = others(shape.len(), &[mode]).iter().map(|&axis| &factors[axis]).collect();

        let product = plain_khatri_rao(&rest, rank);
        prop_assert_eq!(mttkrp(&x, &factors, mode)?, unfolding.dot(&product));
        if let Some((first, rest)) = rest.split_first() {
            let first = Coo::from_dense(first);
            let operands: Vec<&dyn Operand<f64>> = [&first as _].into_iter().chain(rest.iter().map(|&it| it as _)).collect();
            assert_computed(&khatri_rao(&operands)?, &product.clone().into_dyn());
            prop_assert_eq!(khatri_rao_dense(&operands)?, product);
        }

        let u = factors[mode].t();
        prop_assert_eq!(unfolded(&ttm_dense(&x, &u, mode)?, mode), u.dot(&unfolding));
        prop_assert_eq!(unfolded(&ttm(&x, &Coo::from_dense(&u), mode)?.to_dense()?, mode), u.dot(&unfolding));
        if let Some(v) = u.axis_iter(Axis(0)).next() {
            let expected = v.dot(&unfolding).into_shape_with_order(pick(&shape, &others(shape.len(), &[mode]))).unwrap();
            assert_computed(&ttv(&x, &v, mode)?, &expected);
            prop_assert_eq!(ttv_dense(&x, &v, mode)?, expected);
        }
    }
}

#[test]
fn norms_neither_overflow_nor_vanish() {
    for scale in [1e300, 1e-300, 1.0] {
        let x = Coo::from_dense(&array![[3.0 * scale, 0.0], [-4.0 * scale, 0.0f64]]);
        assert!((norm(&x) / scale - 5.0).abs() < 1e-14);
        let cubic = vector_norm(&x, 0, 3.0).unwrap();
        assert!((cubic.values()[0] / scale - 91f64.cbrt()).abs() < 1e-13 && cubic.nnz() == 1);
    }
    assert_eq!(norm(&full(&[1 << 40, 1 << 40], 0.5f32).unwrap()), 2f32.powi(39));
}
