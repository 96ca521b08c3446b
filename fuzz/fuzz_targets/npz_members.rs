//! Any bytes as the members of a well-formed archive, so that checksums do not stop them early.
//! The input is `NAME:CONTENTS` for each member, with `|` between them.
#![no_main]

use std::io::{Cursor, Write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for member in bytes.split(|&byte| byte == b'|') {
        let Some(colon) = member.iter().position(|&byte| byte == b':') else { continue };
        let name = format!("{}.npy", String::from_utf8_lossy(&member[..colon]));
        if zip.start_file(name, zip::write::SimpleFileOptions::default()).is_ok() {
            zip.write_all(&member[colon + 1..]).unwrap();
        }
    }
    tenuis_fuzz::check::<f64>(&zip.finish().unwrap().into_inner());
});
