//! The forms in which callers may write arguments.

use tenuis::ErrorKind::{Axis, Value};
use tenuis::ndarray::{self, array};
use tenuis::prelude::*;
use tenuis::*;

use crate::common::*;

#[test]
#[allow(clippy::reversed_empty_ranges, reason = "a negative end counts from the last axis")]
fn ranges_of_axes_count_from_the_end() {
    let x = zeros::<f64>(&[2, 3, 4, 5]).unwrap();
    let left = |axes: Axes| sum(&x, axes).unwrap().shape().to_vec();
    assert_eq!(left((1..-1).into()), [2, 5]);
    assert_eq!(left((-3..2).into()), [2, 4, 5]);
    assert_eq!(left((-2..0).into()), [2, 3]);
    assert_eq!(left((1..).into()), [2]);
    assert_eq!(left((..-1).into()), [5]);
    assert_eq!(left((0..=1).into()), [4, 5]);
    assert_eq!(left((2..=-1).into()), [2, 3]);
    assert_eq!(left((2..2).into()), [2, 3, 4, 5]);
    assert_eq!(left(ndarray::Axis(1).into()), [2, 4, 5]);
    assert_fails(sum(&x, 3..1), Axis, &["from 3 up to 1", "rank 4"]);
    assert_fails(sum(&x, 5..), Axis, &["from 5 up to the end", "rank 4"]);
    assert_fails(sum(&x, -5..), Axis, &["from -5", "rank 4"]);
    assert_fails(sum(&x, 9..9), Axis, &["from 9", "rank 4"]);
    assert_fails(squeeze(&x, 0..), ErrorKind::Shape, &["axis 0"]);
    assert_eq!(expand_dims(&x, -2..=-1).unwrap().shape(), [2, 3, 4, 5, 1, 1]);
    assert_fails(expand_dims(&x, 1..), Axis, &["open range"]);
}

#[test]
fn a_setting_that_would_do_nothing_is_refused() {
    let x = Coo::from_dense(&array![[1.0, 0.0], [0.0, 2.0]]);
    assert_fails(flip(&x, Axes::from(0).keepdims()), Axis, &["keepdims"]);
    let mut npz = Vec::new();
    assert_fails(SaveOptions::new().pattern(true).write(&mut npz, &x), Value, &["mtx", "npz"]);
    SaveOptions::new().write(&mut npz, &x).unwrap();
    let read = |options: LoadOptions| options.read_stream::<Coo<f64>>(&npz[..]);
    assert_fails(read(LoadOptions::new().shape(&[9, 9])), Value, &["tns", "npz"]);
    assert_fails(read(LoadOptions::new().index_base(1)), Value, &["tns", "npz"]);
    assert_fails(
        read(LoadOptions::new().format(FileFormat::Tns)),
        ErrorKind::Format,
        &["an npz file"],
    );
}

#[test]
fn references_lists_and_trait_objects_are_tensors_too() {
    let x = Coo::from_dense(&array![[3.0, 0.0], [0.0, 0.0], [0.0, 4.0]]);
    let rows = unstack(&x, 0).unwrap();
    assert_eq!(stack(&rows, 0).unwrap(), x);
    let occupied: Vec<_> = rows.iter().filter(|row| norm(row) > 0.0).collect();
    assert_eq!(
        concat(&occupied, 0).unwrap().to_dense().unwrap(),
        array![3., 0., 0., 4.].into_dyn()
    );
    let erased: &dyn SparseArray<f64> = &Gcxs::compress(&x).unwrap();
    assert_eq!(norm(&erased), 5.0);
}
