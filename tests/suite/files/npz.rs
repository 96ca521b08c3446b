//! Sparse npz files: other programs', and round trips of ours.

use std::fs;
use std::io::Cursor;

use proptest::prelude::*;
use tenuis::ndarray::{ArrayD, ShapeBuilder, array};
use tenuis::prelude::*;
use tenuis::*;

use super::archives::*;
use crate::common::*;

/// The dense array beside a fixture, read by as little code as will do.
fn expected<T: Element>(bytes: &[u8], item: fn(&[u8]) -> T) -> ArrayD<T> {
    let (header, data) =
        bytes[10..].split_at(usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    let header = str::from_utf8(header).unwrap();
    let lengths = header.split(['(', ')']).nth(1).unwrap().split(',');
    let shape: Vec<usize> = lengths.filter_map(|length| length.trim().parse().ok()).collect();
    ArrayD::from_shape_vec(
        shape.set_f(header.contains("True")),
        data.chunks(size_of::<T>()).map(item).collect(),
    )
    .unwrap()
}

#[test]
fn every_file_of_pydata_sparse_scipy_and_savez_loads_to_its_dense_array() {
    let paths = fs::read_dir(fixture("npz")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for path in paths.filter(|path| path.extension().unwrap() == "npz") {
        println!("{}", path.display());
        let dense = fs::read(path.with_extension("npy")).unwrap();
        let descr = String::from_utf8_lossy(&dense).split('\'').nth(3).unwrap().to_owned();
        macro_rules! check {
            ($($code:literal => $type:ty),+) => {
                match &descr[..] {
                    "|b1" => assert_means(&load_npz(&path).unwrap(), &expected(&dense, |item| item[0] != 0)),
                    $($code => assert_means(&load_npz(&path).unwrap(), &expected::<$type>(&dense, bytemuck::pod_read_unaligned)),)+
                    other => panic!("{other}"),
                }
            };
        }
        check!("|i1" => i8, "<i2" => i16, "<i4" => i32, "<i8" => i64, "|u1" => u8, "<u2" => u16, "<u4" => u32, "<u8" => u64,
            "<f2" => f16, "<f4" => f32, "<f8" => f64, "<c8" => Complex<f32>, "<c16" => Complex<f64>);
        count += 1;
    }
    assert_eq!(count, 62);
}

#[test]
fn the_flights_tensor_has_its_known_values() {
    let x: Coo<f64> = load_npz(fixture("flights.npz")).unwrap();
    assert_eq!((x.nnz(), sum(&x, ..).unwrap().item().unwrap()), (330_813, 336_776.0));
    assert_eq!(sum(&x, [0, 1, 2, 4]).unwrap().values(), [120_835.0, 111_279.0, 104_662.0]);
    assert_eq!(tensordot(&x, &x, 5).unwrap().item().unwrap(), 348_730.0);
}

#[test]
fn loading_as_gcxs_keeps_the_stored_axes() {
    let files: [(&str, &[usize]); 5] = [
        ("sparse-0.17.0_gcxs_13", &[1, 3]),
        ("sparse-0.19.3_gcxs_012", &[0, 1, 2]),
        ("sparse-0.17.0_gcxs_1d", &[]),
        ("scipy-1.17.1_csr", &[0]),
        ("scipy-1.13.1_csc", &[1]),
    ];
    for (name, axes) in files {
        let x: Gcxs<f64> = LoadOptions::new().load(fixture(&format!("npz/{name}.npz"))).unwrap();
        assert_eq!(x.compressed_axes(), axes);
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn every_format_round_trips(shape in shapes(), fill in prop::sample::select(SPECIAL), compressed: bool, seed: u64) {
        let case = Case::new(&shape, SPECIAL, fill, seed);
        let x = case.any_format();
        let (bytes, original) = each_format!(&x, x => (written(x, compressed), x.to_coo()));
        prop_assert_eq!(bits(&read(&bytes)?).0, bits(&original).0);
        assert_means(&read(&bytes)?, &case.dense);
        if let Format::Gcxs(x) = x {
            let back: Gcxs<f64> = LoadOptions::new().read(Cursor::new(&bytes))?;
            prop_assert_eq!(back.compressed_axes(), x.compressed_axes());
        }
        prop_assert_eq!(bits(&read(&written(&case.wide(), compressed))?), bits(&case.wide()));
    }
}

#[test]
fn saved_members_are_those_that_python_expects() {
    let names = |bytes: Vec<u8>| {
        headers(&bytes).into_iter().map(|(name, _)| name).collect::<Vec<_>>().join(" ")
    };
    let x = Coo::from_dense(&array![[0.0, 1.0], [2.0, 0.0]]);
    assert_eq!(names(written(&x, true)), "_is_array col coords data fill_value format row shape");
    assert_eq!(
        names(written(&x.with_fill_value(1.0), true)),
        "coords data fill_value format shape"
    );
    let gcxs = "compressed_axes data fill_value format indices indptr shape";
    assert_eq!(names(written(&Gcxs::compress(&x).unwrap(), true)), gcxs);
    assert_eq!(
        names(written(&Csc::<f64, u32>::from_coo(&x).unwrap(), true)),
        format!("_is_array {gcxs}")
    );
    assert!(
        headers(&written(&x, true))
            .iter()
            .any(|(name, text)| name == "format" && text.contains("<U3"))
    );
}

#[test]
fn a_file_may_have_more_entries_than_its_index_type_counts() {
    let coords: Vec<u8> = (0..600).map(|i| if i < 300 { i / 20 } else { i % 20 } as u8).collect();
    let members = [
        ("shape", list(&[15, 20])),
        ("coords", npy("|u1", &[2, 300], &coords)),
        ("data", list(&[1; 300])),
    ];
    assert_means(&read(&archive(&members)).unwrap(), &ArrayD::from_elem(vec![15, 20], 1i64));
}

#[test]
fn headers_of_every_version_and_spelling_are_read() {
    let headers = [
        (1, "{'descr': '>i2', 'fortran_order': False, 'shape': (2L,), }"),
        (2, "{\"shape\":(2,),\"fortran_order\":True,\"descr\":\">i2\"}"),
        (3, "{ 'descr' : '>i2' , 'fortran_order' : False , 'shape' : ( 2 , ) }   \n"),
    ];
    for (version, header) in headers {
        let data = npy_with_header(version, header, &[1, 0, 0xff, 0xfe]);
        let members =
            [("shape", list(&[3])), ("coords", integers(&[1, 2], &[0, 2])), ("data", data)];
        assert_means(&read(&archive(&members)).unwrap(), &array![256i64, 0, -2].into_dyn());
    }
}

#[test]
fn compressed_axes_in_the_order_of_a_python_set_are_read() {
    // Rows run over axis 8 and then axis 1, so row 1 is 0 on axis 8 and 1 on axis 1.
    let members = [
        ("shape", list(&[1, 2, 1, 1, 1, 1, 1, 1, 3])),
        ("compressed_axes", list(&[8, 1])),
        ("indptr", list(&[0, 0, 1, 1, 1, 1, 1])),
        ("indices", list(&[0])),
        ("data", list(&[7])),
    ];
    assert_eq!(
        read::<i64>(&archive(&members)).unwrap().get(&[0, 1, 0, 0, 0, 0, 0, 0, 0]).unwrap(),
        7
    );
}

#[test]
fn element_types_convert_only_without_loss() {
    let file = |value: i64| written(&Coo::from_dense(&array![0, value]), false);
    assert_eq!(read::<f64>(&file(1 << 53)).unwrap().values(), [2f64.powi(53)]);
    assert_fails(
        read::<f64>(&file((1 << 53) + 1)),
        ErrorKind::DType,
        &["int64 9007199254740993", "float64"],
    );
    assert_fails(read::<f64>(&file(i64::MAX)), ErrorKind::DType, &["int64", "float64"]);
    assert_fails(read::<i32>(&file(1)), ErrorKind::DType, &["int64", "int32"]);
    assert_fails(
        load_npz::<f32>(fixture("flights.npz")),
        ErrorKind::DType,
        &["flights.npz", "float64", "float32"],
    );
    let single = written(&Coo::from_dense(&array![0.1f32]).with_fill_value(f32::NAN), false);
    assert_eq!(read::<Complex<f64>>(&single).unwrap().values(), [Complex::from(f64::from(0.1f32))]);
}
