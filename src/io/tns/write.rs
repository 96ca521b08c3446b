//! Writing a `.tns` file.

use std::io::Write;

use crate::element::Element;
use crate::error::{Result, ensure};
use crate::format::Stored;
use crate::io::pieces::{self, Part};
use crate::io::text::{Note, Style, entry_lines};
use crate::kernel::Entries;

pub(in crate::io) fn save<T: Element>(
    writer: &mut dyn Write,
    x: Stored<T>,
    gzip: bool,
) -> Result<()> {
    ensure!(
        x.fill.is_nil(),
        FillValue,
        "a .tns file cannot hold the fill value {}; save as npz",
        x.fill
    );
    let Entries { keys, values } = x.into_coo().entries;
    let note = Note {
        shape: Some(keys.shape().into()),
        dtype: Some(T::DTYPE),
        entries: Some(values.len()),
    };
    let header = format!("# {note}\n");
    Ok(pieces::write_file(
        writer,
        &[Part::of(header.as_bytes()), entry_lines(&keys, &values, Style::OneField)],
        gzip,
    )?)
}
