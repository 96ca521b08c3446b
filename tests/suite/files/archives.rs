//! Building and taking apart npz archives without the code under test.

use std::io::{Cursor, Read, Write};

use tenuis::prelude::*;
use tenuis::{LoadOptions, Result, SaveOptions};
use zip::write::SimpleFileOptions;

pub fn fixture(name: &str) -> String {
    format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

pub fn npy_with_header(version: u8, header: &str, data: &[u8]) -> Vec<u8> {
    let len = (header.len() as u32).to_le_bytes();
    [
        b"\x93NUMPY",
        &[version, 0][..],
        &len[..if version == 1 { 2 } else { 4 }],
        header.as_bytes(),
        data,
    ]
    .concat()
}

pub fn npy(descr: &str, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let lengths: String = shape.iter().map(|length| format!("{length}, ")).collect();
    npy_with_header(
        1,
        &format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({lengths}), }}\n"),
        data,
    )
}

pub fn integers(shape: &[usize], items: &[i64]) -> Vec<u8> {
    npy("<i8", shape, &items.iter().flat_map(|item| item.to_le_bytes()).collect::<Vec<_>>())
}

pub fn list(items: &[i64]) -> Vec<u8> {
    integers(&[items.len()], items)
}

/// An archive of `members`; a later one replaces an earlier one of the same name.
pub fn archive(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members.iter().cloned().collect::<std::collections::BTreeMap<_, _>>() {
        zip.start_file(format!("{name}.npy"), SimpleFileOptions::default()).unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The names of an archive's members in order, and the text of each one's header.
pub fn headers(bytes: &[u8]) -> Vec<(String, String)> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut headers = Vec::new();
    for i in 0..zip.len() {
        let (mut member, mut bytes) = (zip.by_index(i).unwrap(), Vec::new());
        member.read_to_end(&mut bytes).unwrap();
        let text = &bytes[10..][..usize::from(u16::from_le_bytes([bytes[8], bytes[9]]))];
        let name = String::from_utf8_lossy(member.name_raw()).replace(".npy", "");
        headers.push((name, String::from_utf8_lossy(text).into_owned()));
    }
    headers.sort();
    headers
}

pub fn read<T: Element>(bytes: &[u8]) -> Result<Coo<T>> {
    LoadOptions::new().read(Cursor::new(bytes))
}

pub fn written<T: Element>(x: &impl SparseArray<T>, compressed: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    SaveOptions::new().compressed(compressed).write(&mut bytes, x).unwrap();
    bytes
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn written_with<T: Element>(options: SaveOptions, x: &impl SparseArray<T>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    options.write(&mut bytes, x).map(|()| bytes)
}
