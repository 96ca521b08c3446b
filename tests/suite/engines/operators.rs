//! Operators on references, owned values and scalars.

use tenuis::ndarray::array;
use tenuis::prelude::*;

#[test]
fn arithmetic_takes_references_values_arrays_and_scalars() {
    let (a, b) = (array![[1.0, 0.0], [-2.0, 4.0f64]], array![0.0, 8.0]);
    let (x, y) = (Coo::from_dense(&a), Coo::from_dense(&b));
    assert_eq!(&x + &y, Coo::from_dense(&(&a + &b)));
    assert_eq!(x.clone() - y.clone(), Coo::from_dense(&(&a - &b)));
    assert_eq!(&x * &b, Coo::from_dense(&(&a * &b)));
    assert_eq!(2.0 * (1.0 - &x) / 4.0, Coo::from_dense(&((1.0 - &a) / 2.0)));
    assert_eq!(-&x, Coo::from_dense(&-&a));
    assert!((&x / &y).fill_value().is_nan());
    let mut z = x.clone();
    z *= 3.0;
    z -= &x;
    assert_eq!(z, &x + &x);
}

#[test]
fn integer_operators_follow_numpy() {
    let x = Coo::from_dense(&array![7, -7, 0i64]);
    let values = |x: Coo<i64>| x.to_dense().unwrap().into_iter().collect::<Vec<_>>();
    assert_eq!(
        [values(&x / 2), values(&x % 2), values(7 / &x)],
        [[3, -4, 0], [1, 1, 0], [1, -1, 0]]
    );
    assert_eq!(
        [values(&x & 3), values(&x | 8), values(1 ^ &x), values(!&x)],
        [[3, 1, 0], [15, -7, 8], [6, -8, 1], [-8, 6, -1]]
    );
    assert_eq!([values(&x << 64), values(&x >> 1)], [[0, 0, 0], [3, -4, 0]]);
}

#[test]
fn operators_keep_the_format() {
    let x = Coo::from_dense(&array![[1.0, 0.0], [-2.0, 4.0f64]]);
    let sum: Gcxs<f64> = Gcxs::from_coo(&x, 1).unwrap() + Coo::new(&[3, 1, 1]).unwrap();
    assert_eq!((sum.shape(), sum.compressed_axes()), (&[3, 2, 2][..], &[2][..]));
    let m = Csc::<f64, u32>::from_coo(&x).unwrap();
    let doubled: Csc<f64, u32> = &m * 3.0 - &m;
    assert_eq!((doubled.indices(), doubled.values()), (&[0, 1, 1][..], &[2.0, -4.0, 8.0][..]));
    let negated: Dok<f64> = -Dok::from_coo(&x);
    assert_eq!(negated.get(&[1, 0]).unwrap(), 2.0);
}

#[test]
#[should_panic(expected = "cannot broadcast [2] with [3]")]
fn an_operator_panics_with_the_errors_message() {
    let _ = Coo::<f64>::new(&[2]).unwrap() + Coo::new(&[3]).unwrap();
}
