//! Code that is generic over the element type.

use std::ops::{Add, Mul};

use tenuis::ndarray::{Array2, array};
use tenuis::prelude::*;
use tenuis::{Complex, Float, Numeric, f16, norm, sum};

#[test]
fn the_bounds_bring_the_arithmetic_of_ndarray() {
    fn with_floats<T: Float>(x: &Coo<T>) -> [T; 3] {
        [x.to_dense().unwrap().sum(), norm(x).sqrt(), Array2::<T>::ones((2, 3)).sum()]
    }
    fn with_numbers<T: Numeric>(mut v: T) -> T {
        v *= v + v;
        v - T::one()
    }
    fn with_any<T: Element>(x: &Coo<T>) -> T::Sum {
        let total = sum(x, ..).unwrap().item().unwrap();
        total + total
    }
    let x = Coo::from_dense(&array![0.0, -16.0f32]);
    assert_eq!(with_floats(&x), [-16.0, 4.0, 6.0]);
    assert_eq!(with_floats(&x.astype::<f16>()), [-16.0, 4.0, 6.0].map(f16::from_f32));
    assert_eq!(
        (with_numbers(3u8), with_numbers(Complex::new(0.0, 1.0))),
        (17, Complex::new(-3.0, 0.0))
    );
    assert_eq!(with_any(&Coo::from_dense(&array![true, true])), 4);
    assert_eq!(Array2::<f16>::zeros((1, 1))[[0, 0]], f16::ZERO);
}

#[test]
fn code_that_names_those_bounds_itself_compiles() {
    fn both<T: Float + num_traits::Float + num_traits::FromPrimitive>(x: &Coo<T>) -> T::Real {
        norm(x).sqrt().max(T::zero()) + T::from(1).unwrap() * T::from_f64(0.5).unwrap()
    }
    fn operators<T: Numeric + Add<Output = T> + Mul<Output = T> + From<u8>>(v: T) -> T {
        v * v + T::from(1)
    }
    fn identities<T: Element + num_traits::Zero + num_traits::One>() -> [T; 2] {
        [T::zero(), T::one()]
    }
    assert_eq!(both(&Coo::from_dense(&array![0.0, 9.0])), 3.5);
    assert_eq!((operators(3), identities()), (10, [0, 1]));
}
