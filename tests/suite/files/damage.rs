//! A file that we saved, once it is cut off or has a bit flipped, is refused or still right.

use tenuis::ErrorKind::Format;
use tenuis::ndarray::array;
use tenuis::prelude::*;
use tenuis::{AnyCoo, FileFormat, LoadOptions, SaveOptions};

use super::archives::{read, written, written_with};
use crate::common::assert_fails;

fn matrix() -> Coo<f64> {
    let pairs = (0..12).map(|i| ([i, 2 * i], 100.25 + i as f64));
    Coo::from_pairs(&[12, 34], pairs).unwrap()
}

#[test]
fn a_tns_file_cut_off_anywhere_is_refused() {
    let options = SaveOptions::new().format(FileFormat::Tns);
    for x in [
        matrix(),
        Coo::from_dense(&array![0.0, 12.5]),
        Coo::from_dense(&tenuis::ndarray::arr0(12.5)),
    ] {
        let bytes = written_with(options.clone(), &x).unwrap();
        assert_eq!(read::<f64>(&bytes).unwrap(), x);
        for len in 0..bytes.len() {
            assert!(
                read::<f64>(&bytes[..len]).is_err(),
                "{}",
                String::from_utf8_lossy(&bytes[..len])
            );
        }
        assert_fails(read::<f64>(&bytes[..bytes.len() - 2]), Format, &["cut off", "line end"]);
        assert_eq!(read::<f64>(&[&bytes[..], b"# a remark"].concat()).unwrap(), x);
    }
    assert_eq!(read::<f64>(b"# tenuis: shape=3x4\n").unwrap().shape(), [3, 4]);
    assert_eq!(read::<f64>(b"# tenuis: shape=3x4\n1 1 2.5").unwrap().values(), [2.5]);
}

#[test]
fn an_mtx_file_that_may_be_cut_within_its_last_value_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.mtx");
    let bytes = written_with(SaveOptions::new().format(FileFormat::Mtx), &matrix()).unwrap();
    for len in 0..=bytes.len() {
        std::fs::write(&path, &bytes[..len]).unwrap();
        if let Ok((_, info)) = LoadOptions::new().load_with::<Coo<f64>>(&path, |_| {}) {
            assert_eq!(info.text.unwrap().may_be_cut, len < bytes.len());
        }
    }
}

#[test]
fn a_flipped_bit_in_an_npz_file_is_a_format_error_or_harmless() {
    let x = matrix().with_fill_value(0.5);
    let gcxs = Gcxs::from_coo(&x, 1).unwrap();
    for bytes in [written(&x, false), written(&gcxs, true)] {
        for place in 0..bytes.len() {
            for bit in [place % 8, (place + 3) % 8] {
                let mut damaged = bytes.clone();
                damaged[place] ^= 1 << bit;
                match LoadOptions::new().format(FileFormat::Npz).read_stream::<AnyCoo>(&damaged[..])
                {
                    Ok(found) => assert_eq!(found, x.clone().into(), "byte {place}"),
                    Err(error) => assert_eq!(error.kind(), Format, "byte {place}: {error}"),
                }
            }
        }
    }
}
