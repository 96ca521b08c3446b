//! Writing a `.tns` file.

use std::io::Write;

use crate::error::{Result, ensure};
use crate::format::Untyped;
use crate::io::pieces::{self, Part};
use crate::io::text::{Note, Style, entry_lines};

pub(in crate::io) fn save(writer: &mut dyn Write, x: Untyped, gzip: bool) -> Result<()> {
    ensure!(
        x.has_zero_fill(),
        FillValue,
        "a .tns file cannot hold the fill value {}; save as npz",
        x.fill.item(0)
    );
    let Untyped { keys, values, .. } = x.in_order();
    let note = Note {
        shape: Some(keys.shape().into()),
        dtype: Some(values.dtype()),
        entries: Some(keys.len()),
    };
    let (header, lines) =
        (format!("# {note}\n"), entry_lines(Some(&keys), &values, Style::OneField));
    Ok(pieces::write_file(writer, &[Part::of(header.as_bytes()), lines], gzip)?)
}
