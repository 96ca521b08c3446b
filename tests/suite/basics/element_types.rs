//! Each element type goes through every kernel with NumPy's arithmetic.

use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

fn check<T: Element>(
    of: impl Fn(u8) -> T,
    sum_of: impl Fn(u8) -> T::Sum,
    mean_of: impl Fn(u8) -> T::Mean,
) {
    let dense = |array: Array2<u8>| array.mapv(&of).into_dyn();
    let x =
        Coo::from_coords(&[2, 3], &[[1, 0, 0, 1], [2, 2, 0, 2]], &[3, 2, 4, 1].map(&of)).unwrap();
    assert_means(&x, &dense(array![[4, 0, 2], [0, 0, 4]]));
    assert_means(&add(&x, &x).unwrap(), &dense(array![[8, 0, 4], [0, 0, 8]]));
    assert_means(&multiply(&x, &of(3)).unwrap(), &dense(array![[12, 0, 6], [0, 0, 12]]));
    assert_means(&tensordot(&x, &x, (1, 1)).unwrap(), &dense(array![[20, 8], [8, 16]]));
    assert_eq!(
        tensordot_dense(&x, &x.to_dense().unwrap(), (1, 1)).unwrap(),
        dense(array![[20, 8], [8, 16]])
    );
    assert_eq!(sum(&x, 0).unwrap().values(), [4, 6].map(sum_of));
    assert_eq!(mean(&x, 0).unwrap().values(), [2, 3].map(mean_of));
}

#[test]
fn integers_and_floats_compute() {
    macro_rules! check_all {
        ($($type:ty),+) => {$( check::<$type>(|n| n as $type, |n| n.into(), |n| n.into()); )+};
    }
    check_all!(i8, u16, u64, f32);
    check::<f16>(f16::from, f16::from, f16::from);
    let real = |n| Complex::from(f32::from(n));
    check::<Complex<f32>>(real, real, real);
}

#[test]
fn narrow_integers_wrap_but_their_sums_widen() {
    let x = Coo::from_dense(&array![100i8, 100, -128]);
    assert_eq!(add(&x, &x).unwrap().values(), [-56, -56]);
    assert_eq!(sum(&x.with_fill_value(1), ..).unwrap().item().unwrap(), 72i64);
    // 100^2 + 100^2 + 128^2 is 36,384, which is 32 modulo 256.
    assert_eq!(tensordot(&x, &x, 1).unwrap().item().unwrap(), 32);
    let big = Coo::from_dense(&array![u64::MAX, u64::MAX]);
    assert_eq!(mean(&big, ..).unwrap().item().unwrap(), u64::MAX as f64);
}

#[test]
fn bool_adds_by_or_and_sums_by_counting() {
    let x = Coo::from_coords(&[4], &[[0, 0, 2]], &[true, true, true]).unwrap();
    assert_eq!(add(&x, &x).unwrap().values(), [true, true]);
    assert_eq!(sum(&x, ..).unwrap().item().unwrap(), 2i64);
    assert_eq!(sum(&x.with_fill_value(true), ..).unwrap().item().unwrap(), 4);
    assert_eq!(mean(&x, ..).unwrap().item().unwrap(), 0.5);
    assert!(tensordot(&x, &x, 1).unwrap().item().unwrap());
    assert!(!tensordot(&x, &array![false, true, false, true], 1).unwrap().item().unwrap());
}

#[test]
fn complex_products_do_not_conjugate() {
    let z = Complex::new;
    let x = Coo::from_dense(&array![z(1.0, 2.0), z(0.0, 0.0), z(0.0, 1.0)]);
    assert_eq!(tensordot(&x, &x, 1).unwrap().item().unwrap(), z(-4.0, 4.0));
    assert_eq!(mean(&x.with_fill_value(z(2.0, 3.0)), ..).unwrap().item().unwrap(), z(1.0, 2.0));
}
