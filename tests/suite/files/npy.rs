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

fn load_with_header(header: &str) -> tenuis::Result<Coo<f64>> {
    let items = [0.0, 2.5f64].map(f64::to_ne_bytes);
    let length = (header.len() as u16).to_le_bytes();
    let file =
        [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), items.as_flattened()].concat();
    tenuis::LoadOptions::new().read_stream(&file[..])
}

#[test]
fn headers_in_other_spellings_are_read() {
    for header in [
        "{'descr': '=f8', 'fortran_order': False, 'shape': (1L, 2L), }\n",
        "{\"shape\":(1,2),\"descr\":\"f8\",\"fortran_order\":True}",
        " { 'descr' : '|f8' ,\n 'fortran_order' : False , 'shape' : ( 1 , 2 , ) }  ",
    ] {
        assert_eq!(load_with_header(header).unwrap().get(&[0, 1]).unwrap(), 2.5, "{header}");
    }
}

#[test]
fn headers_that_would_overwhelm_a_parser_are_refused() {
    let nested = format!("{}2,{}", "(".repeat(20_000), ")".repeat(20_000));
    let vast = "4611686018427387904";
    let shapes = [
        &nested,
        &format!("({vast}, 8)"),
        &format!("(0, {vast}, {vast})"),
        "(1+1,)",
        "(0x2,)",
        "(-2,)",
    ];
    for shape in shapes {
        let header = format!("{{'descr': '=f8', 'fortran_order': False, 'shape': {shape}}}");
        assert_eq!(load_with_header(&header).unwrap_err().kind(), tenuis::ErrorKind::Format);
    }
    for descr in ["'é'", "'<f3'", "'<M8[ns]'", "[('a', '<f8')]", &"[".repeat(20_000)] {
        let header = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': (2,)}}");
        assert_eq!(load_with_header(&header).unwrap_err().kind(), tenuis::ErrorKind::DType);
    }
}
