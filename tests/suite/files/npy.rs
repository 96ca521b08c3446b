//! Dense npy files.

use tenuis::ErrorKind::{DType, Format};
use tenuis::ndarray::array;
use tenuis::prelude::*;

use super::archives::*;
use crate::common::*;

#[test]
fn either_order_and_byte_order_loads() {
    let items: Vec<u8> = [1i64, 0, 3, 4, 0, 6].iter().flat_map(|item| item.to_be_bytes()).collect();
    let fortran =
        npy_with_header(2, "{'descr': '>i8', 'fortran_order': True, 'shape': (2, 3), }", &items);
    assert_computed(&read(&fortran).unwrap(), &array![[1i64, 3, 0], [0, 4, 6]].into_dyn());
    assert_computed(
        &read(&gzipped(&npy(">i8", &[2, 3], &items))).unwrap(),
        &array![[1.0, 0.0, 3.0], [4.0, 0.0, 6.0]].into_dyn(),
    );
}

#[test]
fn the_dense_twin_of_a_fixture_loads_to_the_same_tensor() {
    let load = |extension: &str| {
        tenuis::load(fixture(&format!("npz/sparse-0.19.3_coo_int16.{extension}"))).unwrap()
    };
    assert!(
        load("npy")
            .as_coo::<i16>()
            .is_some_and(|x| x.nnz() > 0 && Some(x) == load("npz").as_coo::<i16>())
    );
}

#[test]
fn pickles_and_short_files_are_refused() {
    assert_fails(read::<f64>(&npy("|O", &[1], b"\x80\x04N.")), DType, &["pickled"]);
    assert_fails(read::<f64>(&npy("<f8", &[2], &[0; 15])), Format, &["cut off"]);
}
