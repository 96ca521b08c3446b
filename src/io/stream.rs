//! What a stream of bytes holds, as its first ones tell.

use std::io::{Cursor, Read};

use super::FileFormat;
use super::compression::Compression;
use super::npy::read_failure;
use crate::error::{Result, error};

/// Enough for the mark of a tar archive.
const HEAD: u64 = 264;

/// A file that was compressed twice, as downloads sometimes are, still opens.
const MOST_LAYERS: usize = 2;

/// Files that people take for tensors or tables: where their mark is, the mark, and what to say.
const FOREIGN: [(usize, &[u8], &str); 13] = [
    (257, b"ustar\0", TAR),
    (257, b"ustar  ", TAR),
    (0, b"7z\xbc\xaf", "a 7z archive; unpack it first"),
    (0, b"Rar!\x1a", "a rar archive; unpack it first"),
    (0, b"\x04\x22\x4d\x18", "compressed with lz4; decompress it first"),
    (0, b"\x1f\x9d", "compressed with `compress`; uncompress it first"),
    (0, b"\x89HDF", "an HDF5 file; save the tensor as npz"),
    (0, b"MATLAB 5.0 MAT", MATLAB),
    (0, b"MATLAB 7.3 MAT", MATLAB),
    (0, b"PAR1\x15", "a Parquet table; save it as CSV"),
    (0, b"ARROW1\0", "an Arrow table; save it as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "an Office document; save it as CSV"),
    (0, b"SQLite format 3\0", "an SQLite database; export the table as CSV"),
];
const TAR: &str = "a tar archive; unpack it, and open one of the files in it";
const MATLAB: &str = "a MATLAB file; save the tensor with export_data or mmwrite";

/// Takes the first bytes, or as many as there are.
pub(super) fn head<R: Read + ?Sized>(source: &mut R) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(HEAD).read_to_end(&mut head).map_err(read_failure)?;
    Ok(head)
}

/// The first bytes of `source` once it is decompressed, and all of them.
pub(crate) fn decompressed<'a>(source: &'a mut dyn Read) -> Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut source: Box<dyn Read> = Box::new(source);
    for _ in 0..=MOST_LAYERS {
        let head = head(&mut source)?;
        source = Box::new(Cursor::new(head.clone()).chain(source));
        let is_it = |(at, mark, _): &&(usize, &[u8], _)| {
            head.get(*at..).is_some_and(|it| it.starts_with(mark))
        };
        match (
            Compression::of(&head),
            FOREIGN.iter().find(is_it).filter(|_| binary_format(&head).is_none()),
        ) {
            (Some(compression), _) => source = compression.undo(source)?,
            (_, Some((.., what))) => return Err(error!(Format, "it is {what}")),
            _ => return Ok((head, source)),
        }
    }
    Err(error!(Format, "it is compressed more than twice"))
}

/// The binary format that starts with `head`.
pub(crate) fn binary_format(head: &[u8]) -> Option<FileFormat> {
    match head.first_chunk()? {
        b"PK\x03\x04" | b"PK\x05\x06" => Some(FileFormat::Npz),
        b"\x93NUM" => Some(FileFormat::Npy),
        _ => None,
    }
}
