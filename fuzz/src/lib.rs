//! What the targets check of any bytes.

use tenuis::prelude::*;
use tenuis::{FileFormat, LoadOptions, SaveOptions};

/// Loading gives an error or a sound tensor, which survives a trip through text.
pub fn check<T: Element>(bytes: &[u8]) {
    let options = LoadOptions::new().size_limit(1 << 20);
    // The length picks the settings, so that every byte is the file's.
    let options = match bytes.len() % 16 {
        0 => options.pattern(true),
        1 => options.header(true),
        2 => options.skip_columns(1),
        3 => options.shape(&[9, 9]),
        4 => options.matrix("adj"),
        _ => options,
    };
    let Ok(x) = options.read_stream::<Coo<T>>(bytes) else { return };
    assert!(x.iter().map(|(at, _)| at).is_sorted_by(|a, b| a < b));
    assert!(x.iter().all(|(at, _)| at.iter().zip(x.shape()).all(|(i, length)| i < length)));

    let mut text = Vec::new();
    if SaveOptions::new().format(FileFormat::Tns).write(&mut text, &x).is_ok() {
        assert_eq!(LoadOptions::new().read_stream::<Coo<T>>(&text[..]).unwrap(), x);
    }
}
