use proptest::prelude::*;
use tenuis::ErrorKind::{Shape, TooLarge};
use tenuis::ndarray::{Array1, Array2, Array3, ShapeBuilder, array};
use tenuis::prelude::*;
use tenuis::{Complex, MatrixOp};

use super::{both_ways, dense, sides};
use crate::common::*;

/// A copy of `a` in one of three layouts: row-major, column-major, or with gaps and reversed rows.
fn laid_out<T: Element>(a: &Array2<T>, layout: usize) -> Array2<T> {
    let mut copy = match layout {
        2 => Array2::default((a.nrows(), 2 * a.ncols())).slice_move(s![..;-1, ..;2]),
        _ => Array2::default(a.dim().set_f(layout == 1)),
    };
    copy.assign(a);
    copy
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn dot_matches_ndarray_and_sprs([rows, inner] in sides(), columns in 0..20usize, layout in 0..3usize, seed: u64) {
        let (a, b) = (dense([rows, inner], EXACT, seed), dense([inner, columns], EXACT, !seed));
        let (expected, vector) = (a.dot(&b), Array1::from_iter((0..inner).map(|i| (i % 5) as f64)));
        both_ways!(&a, m => {
            prop_assert_eq!(&m.dot(&laid_out(&b, layout))?, &expected);
            prop_assert_eq!(m.view().dot(&vector)?, a.dot(&vector));
            prop_assert_eq!(m.dot(&vector.to_vec())?, a.dot(&vector));
            both_ways!(&b, n => assert_computed(&m.dot(&n)?.to_coo(), &expected.clone().into_dyn()));
        });

        prop_assume!(!a.is_empty() && !b.is_empty());
        let [theirs_a, theirs_b] = [&a, &b].map(|it| sprs::CsMat::csr_from_dense(it.view(), 0.0));
        let ours = Csr::<f64>::from_dense(&a)?;
        prop_assert_eq!(ours.dot(&Csr::<f64>::from_dense(&b)?)?.to_dense()?, (&theirs_a * &theirs_b).to_dense().into_dyn());
        prop_assert_eq!(ours.dot(&b)?, &theirs_a * &b);
        prop_assert_eq!(ours.dot(&vector)?, &theirs_a * &vector);
    }

    #[test]
    fn mul_add_matches_its_formula(shape in sides(), width in 0..20usize, which in 0..3usize, layouts in [0..3usize, 0..3], beta in 0..3, seed: u64) {
        let values = [Complex::new(1.0, -2.0), Complex::new(0.5, 0.0), Complex::new(0.0, 3.0)];
        let (a, op) = (dense(shape, &values, seed), [MatrixOp::Identity, MatrixOp::Transpose, MatrixOp::ConjugateTranspose][which]);
        let applied = [a.clone(), a.t().to_owned(), a.t().mapv(|z| z.conj())][which].clone();
        let (x, old) = (dense([applied.ncols(), width], &values, !seed), dense([applied.nrows(), width], &values, seed ^ 9));
        let (alpha, beta) = (values[0], Complex::from(f64::from(beta)));
        let expected = applied.dot(&x) * alpha + &old * beta;
        let old = if beta == Complex::ZERO { old.mapv(|_| Complex::from(f64::NAN)) } else { old };
        both_ways!(&a, m => {
            let mut y = laid_out(&old, layouts[1]);
            m.mul_add(alpha, op, &laid_out(&x, layouts[0]), beta, &mut y)?;
            prop_assert_eq!(&y, &expected);
            if width > 0 {
                let mut y = old.clone();
                m.mul_add(alpha, op, &x.column(0), beta, &mut y.column_mut(0))?;
                prop_assert_eq!(y.column(0), expected.column(0));
            }
        });
    }
}

#[test]
fn products_do_not_depend_on_the_thread_count() {
    let m = Csr::<f64>::from_coo(&scattered(&[5000, 5000], 200_000, 4.0, 1)).unwrap();
    let few = Csc::<f64>::from_coo(&scattered(&[5000, 5000], 8000, 1.0, 2)).unwrap();
    let x = Array2::from_shape_fn((5000, 7), |(i, j)| ((i * 7 + j) as f64).sin());
    assert_reproducible(|| {
        let vectors = [m.dot(&x.column(0)).unwrap(), m.t().dot(&x.column(0)).unwrap()];
        (vectors, m.dot(&x).unwrap(), m.t().dot(&x).unwrap(), bits(&m.dot(&few).unwrap().to_coo()))
    });
}

#[test]
fn integers_wrap_and_an_unstored_zero_contributes_nothing() {
    both_ways!(&array![[100i8, 100]], m => assert_eq!(m.dot(&array![1, 2]).unwrap(), array![44]));
    both_ways!(&array![[2.0, 0.0], [0.0, 0.0]], m => assert_eq!(m.dot(&array![1.0, f64::NAN]).unwrap(), array![2.0, 0.0]));
}

#[test]
fn mismatched_shapes_are_refused_and_change_nothing() {
    let m = Csr::<f64>::zeros([2, 3]).unwrap();
    assert_fails(m.dot(&array![1.0, 2.0]), Shape, &["2 x 3", "2 rows"]);
    assert_fails(m.dot(&m), Shape, &["2 x 3", "2 rows"]);
    assert_fails(m.dot(&Array3::zeros((3, 1, 1))), Shape, &["[3, 1, 1]"]);
    let mut y = array![5.0, 5.0];
    assert_fails(
        m.mul_add(1.0, MatrixOp::Transpose, &array![1.0, 2.0], 0.0, &mut y),
        Shape,
        &["[3, 1]", "[2, 1]"],
    );
    assert_eq!(y, array![5.0, 5.0]);
    assert_fails(Csc::<f64>::zeros([1 << 60, 1]).unwrap().dot(&array![1.0]), TooLarge, &[]);
}

#[test]
fn narrow_floats_are_summed_at_full_precision_either_way() {
    let ones = Array2::from_elem((1, 4096), tenuis::f16::ONE);
    both_ways!(&ones, m => assert_eq!(m.dot(&ones.row(0)).unwrap()[0].to_f64(), 4096.0));
}
