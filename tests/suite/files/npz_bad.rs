//! Damaged and malformed npz files get a typed error.

use tenuis::ErrorKind::*;
use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::{Result, load_npz};

use super::archives::*;
use crate::common::{assert_fails, rng};

/// A valid COO file of shape 2 x 3 with some members replaced.
fn coo_with(changes: &[(&str, Vec<u8>)]) -> Result<Coo<i64>> {
    let members = [
        ("shape", list(&[2, 3])),
        ("coords", integers(&[2, 2], &[0, 1, 2, 0])),
        ("data", list(&[5, 6])),
    ];
    read(&archive(&[&members, changes].concat()))
}

fn format(name: &str) -> (&'static str, Vec<u8>) {
    ("format", npy("|S3", &[], name.as_bytes()))
}

#[test]
fn malformed_members_are_named() {
    assert_eq!(coo_with(&[]).unwrap().values(), [5, 6]);
    assert_fails(
        coo_with(&[("coords", integers(&[2, 2], &[0, 1, 3, 0]))]),
        OutOfBounds,
        &["`coords`", "coordinate 3"],
    );
    assert_fails(coo_with(&[("coords", integers(&[2, 2], &[0, -1, 2, 0]))]), OutOfBounds, &["-1"]);
    assert_fails(
        coo_with(&[("coords", npy("<f4", &[2, 1], &[0, 0, 0, 0x3f].repeat(2)))]),
        OutOfBounds,
        &["0.5"],
    );
    assert_fails(
        coo_with(&[("coords", integers(&[1, 2], &[0, 1]))]),
        Format,
        &["[1, 2]", "2 axes"],
    );
    assert_fails(coo_with(&[("data", list(&[5]))]), Format, &["2 positions for 1 values"]);
    assert_fails(coo_with(&[("data", integers(&[3], &[5]))]), Format, &["`data`", "cut off"]);
    assert_fails(coo_with(&[("data", npy("|O", &[2], b"\x80\x04."))]), DType, &["pickled"]);
    assert_fails(coo_with(&[("data", npy("<f16", &[2], &[0; 32]))]), DType, &["f16"]);
    assert_fails(coo_with(&[("data", b"5 6 7 8 9".to_vec())]), Format, &["not an npy array"]);
    assert_fails(
        coo_with(&[("data", npy_with_header(1, "{'descr': '<i8'}", &[]))]),
        Format,
        &["header"],
    );
    assert_fails(coo_with(&[("shape", list(&[2, -3]))]), OutOfBounds, &["`shape`", "-3"]);
    assert_fails(coo_with(&[("fill_value", list(&[0, 0]))]), Format, &["`fill_value`"]);
    assert_fails(
        coo_with(&[("fill_value", npy("<f4", &[], &[0, 0, 0, 0x3f]))]),
        DType,
        &["0.5", "int64"],
    );
    assert_fails(coo_with(&[format("lil")]), Format, &["lil"]);
    assert_fails(
        read::<f64>(&archive(&[("arr_0", list(&[1]))])),
        Format,
        &["not a sparse tensor", "`shape`"],
    );
}

#[test]
fn a_broken_indptr_is_refused() {
    let csr = |indptr| coo_with(&[format("csr"), ("indices", list(&[2, 0])), ("indptr", indptr)]);
    assert_eq!(csr(list(&[0, 1, 2])).unwrap(), Coo::from_dense(&array![[0, 0, 5], [6, 0, 0]]));
    assert_fails(csr(list(&[0, 3, 2])), Structure, &["falls from 3 to 2"]);

    // 300 entries, counted by a byte that wrapped round.
    let indices: Vec<i64> = (0..300).collect();
    let members = [
        format("csr"),
        ("shape", list(&[1, 300])),
        ("indptr", npy("|u1", &[2], &[0, 44])),
        ("indices", list(&indices)),
        ("data", list(&indices)),
    ];
    assert_fails(read::<i64>(&archive(&members)), Structure, &["ends at 44", "300 entries"]);
}

#[test]
fn a_header_that_claims_vast_data_is_only_cut_off() {
    assert_fails(coo_with(&[("data", integers(&[1 << 60], &[5, 6]))]), Format, &["cut off"]);
    assert_fails(coo_with(&[("coords", integers(&[2, 1 << 60], &[0; 4]))]), Format, &["cut off"]);
    assert_fails(
        coo_with(&[("coords", integers(&[1 << 60, 1 << 60], &[0; 4]))]),
        Format,
        &["impossibly large"],
    );
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    for compressed in [false, true] {
        let bytes = written(&Coo::from_dense(&array![[0.0, 1.0], [2.0, 0.0]]), compressed);
        for len in 0..bytes.len() {
            assert_fails(read::<f64>(&bytes[..len]), Format, &[]);
        }
    }
}

#[test]
fn a_changed_byte_never_gives_another_tensor() {
    use rand::RngExt;
    let x = Coo::from_dense(&array![[[0.0, 1.0], [2.0, 0.0]], [[3.0, 0.0], [0.0, 0.0]]])
        .with_fill_value(7.0);
    let rng = &mut rng(1);
    for original in
        [written(&x, false), written(&x, true), written(&Gcxs::from_coo(&x, 1).unwrap(), true)]
    {
        let mut refused = 0;
        for place in (0..original.len()).flat_map(|place| [place; 4]) {
            let mut bytes = original.clone();
            bytes[place] ^= rng.random_range(1..=255);
            match read::<f64>(&bytes) {
                Ok(loaded) => assert_eq!(loaded, x, "at byte {place}"),
                Err(_) => refused += 1,
            }
        }
        assert!(refused > original.len());
    }
}

#[test]
fn a_missing_file_is_an_io_error_that_names_it() {
    let error = load_npz::<f64>("no/such/file.npz").unwrap_err();
    assert_eq!(error.io_error().map(std::io::Error::kind), Some(std::io::ErrorKind::NotFound));
    assert!(error.to_string().starts_with("no/such/file.npz: "));
}

#[test]
fn the_size_limit_refuses_before_anything_is_inflated() {
    let bytes = written(&Coo::from_dense(&tenuis::ndarray::Array1::<f64>::ones(100_000)), true);
    let read = |limit| {
        tenuis::LoadOptions::new().size_limit(limit).read::<Coo<f64>>(std::io::Cursor::new(&bytes))
    };
    assert!(bytes.len() < 1_000_000 && read(2_000_000).is_ok());
    assert_fails(read(1_000_000), TooLarge, &["1.6 MB", "limit of 1.0 MB"]);
}
