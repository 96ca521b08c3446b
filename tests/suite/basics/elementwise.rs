//! `add` and `multiply`, with broadcasting.

use proptest::prelude::*;
use rand::prelude::RngExt;
use tenuis::ndarray::{Array1, ArrayD, Zip, array};
use tenuis::prelude::*;
use tenuis::{ErrorKind, add, multiply};

use crate::common::*;

/// A shape that broadcasts to `shape`. One time in three it is `shape` itself.
fn shrunk(shape: &[usize], seed: u64) -> Vec<usize> {
    let rng = &mut rng(seed);
    let share = [0.0, 0.3, 0.6][rng.random_range(0..3)];
    let ones: Vec<usize> =
        shape.iter().map(|&length| if rng.random_bool(share) { 1 } else { length }).collect();
    ones.into_iter().skip_while(|&length| length == 1 && share > 0.0 && rng.random()).collect()
}

fn zip<T: Copy>(a: &ArrayD<T>, b: &ArrayD<T>, f: fn(T, T) -> T) -> ArrayD<T> {
    // ndarray works out the broadcast shape.
    let shape = (&a.mapv(|_| 0u8) + &b.mapv(|_| 0u8)).raw_dim();
    Zip::from(a.broadcast(shape.clone()).unwrap())
        .and(b.broadcast(shape).unwrap())
        .map_collect(|&a, &b| f(a, b))
}

fn float_case(shape: &[usize], seed: u64) -> Case<f64> {
    let rng = &mut rng(seed ^ 9);
    let fill = if rng.random() { 0.0 } else { SPECIAL[rng.random_range(0..SPECIAL.len())] };
    Case::new(&shrunk(shape, seed), if rng.random() { EXACT } else { SPECIAL }, fill, seed)
}

proptest! {
    #![proptest_config(config(800))]

    #[test]
    fn sparse_operands_broadcast_and_follow_ieee(shape in shapes(), seeds: [u64; 2]) {
        let [a, b] = seeds.map(|seed| float_case(&shape, seed));
        let (x, y) = (a.any_format(), b.any_format());
        assert_computed(&add(x.operand(), y.operand())?, &zip(&a.dense, &b.dense, |a, b| a + b));
        assert_computed(&multiply(x.operand(), y.operand())?, &zip(&a.dense, &b.dense, |a, b| a * b));
    }

    #[test]
    fn wide_operands_of_one_shape_merge(shape in shapes(), fills in [-1..2i64, -1..2i64], seeds: [u64; 2]) {
        let [a, b] = [0, 1].map(|i| Case::new(&shape, INTEGERS, fills[i], seeds[i]));
        let (x, y) = (a.wide(), b.wide());
        assert_computed(&narrowed(&add(&x, &y)?, &shape), &zip(&a.dense, &b.dense, i64::wrapping_add));
        assert_computed(&narrowed(&multiply(&x, &y)?, &shape), &zip(&a.dense, &b.dense, i64::wrapping_mul));
    }

    #[test]
    fn wide_products_join_without_expanding(shape in shapes(), seeds: [u64; 2]) {
        let [a, b] = seeds.map(|seed| Case::new(&shrunk(&shape, seed), INTEGERS, 0, seed));
        let expected = zip(&a.dense, &b.dense, i64::wrapping_mul);
        assert_computed(&narrowed(&multiply(&a.wide(), &b.wide())?, expected.shape()), &expected);
    }

    #[test]
    fn a_dense_operand_works_unless_it_leaves_several_fill_values(shape in shapes(), seeds: [u64; 2]) {
        let [a, b] = seeds.map(|seed| float_case(&shape, seed));
        let mut dense = b.dense.t().as_standard_layout().into_owned().reversed_axes();
        if seeds[0] % 2 == 0 {
            dense = b.dense.clone();
        }
        let x = a.any_format();
        let checks: [(_, fn(f64, f64) -> f64); 3] = [
            (multiply(x.operand(), &dense), |a, b| a * b),
            (multiply(&dense, x.operand()), |a, b| a * b),
            (add(&dense.view(), x.operand()), |a, b| a + b),
        ];
        for (result, f) in checks {
            let expected = zip(&a.dense, &b.dense, f);
            let fills: Vec<f64> = dense.iter().filter(|item| item.is_finite()).map(|&item| f(a.fill, item)).collect();
            if expected.is_empty() || fills.iter().all(|&fill| same(fill, fills[0])) {
                assert_computed(&result?, &expected);
            } else {
                assert_fails(result, ErrorKind::FillValue, &["to_dense"]);
            }
        }
    }

    #[test]
    fn scalars_and_pairs_of_dense_arrays_are_operands(shape in shapes(), scalar in prop::sample::select(SPECIAL), seeds: [u64; 2]) {
        let [a, b] = seeds.map(|seed| float_case(&shape, seed));
        assert_computed(&add(a.any_format().operand(), &scalar)?, &(&a.dense + scalar));
        assert_computed(&multiply(&scalar, a.any_format().operand())?, &(&a.dense * scalar));
        assert_computed(&narrowed(&add(&a.wide(), &scalar)?, a.dense.shape()), &(&a.dense + scalar));
        assert_computed(&add(&a.dense, &scalar)?, &(&a.dense + scalar));
        assert_computed(&multiply(&a.dense, &b.dense)?, &(&a.dense * &b.dense));
    }
}

#[test]
fn a_tensor_combines_with_its_own_multiple() {
    let x = Coo::from_dense(&array![[1, 0], [0, 2]]);
    assert_computed(&add(&x, &multiply(&x, &-1).unwrap()).unwrap(), &ArrayD::zeros(vec![2, 2]));
    assert_computed(
        &multiply(&x, &add(&x, &1).unwrap()).unwrap(),
        &array![[2, 0], [0, 6]].into_dyn(),
    );
}

#[test]
fn one_late_infinity_turns_an_intersection_into_a_union() {
    let mut a = Array1::from_elem(1000, 1.0);
    a[999] = f64::INFINITY;
    let product =
        multiply(&Coo::from_dense(&a), &Coo::from_coords(&[1000], &[[3]], &[2.0]).unwrap())
            .unwrap();
    assert_eq!(product.coords(0).unwrap(), [3, 999]);
    assert!(product.values()[1].is_nan());
}

#[test]
fn a_broadcast_view_is_not_read_once_for_each_repeat() {
    let n = 1 << 28;
    let x = Coo::from_coords(&[n, n, 2], &[[7], [8], [1]], &[3]).unwrap();
    let weights = array![10, 100];
    assert_eq!(multiply(&x, &weights.broadcast((n, n, 2)).unwrap()).unwrap().values(), [300]);
}
