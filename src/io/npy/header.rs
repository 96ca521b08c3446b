//! The header of an npy file: a Python dictionary with the array's type, order and shape.

use std::io::{self, Read};

use npyz::{Endianness, NpyHeader, Order, TypeChar, TypeStr, WriteOptions, WriterBuilder};

use super::screen::{Screened, screen};
use crate::element::{Class, DType};
use crate::error::{Error, Result, ensure, error};

const MAGIC: &[u8; 6] = b"\x93NUMPY";

/// Far more than the header of any plain array needs. NumPy's own limit is 10,000 bytes.
const LONGEST: usize = 1 << 16;

/// The type of an array's items.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::io) enum Descr {
    Number(DType),
    /// Strings of `chars` characters, of one byte (`S`) or four (`U`) each.
    Text {
        unit: usize,
        chars: usize,
    },
    /// Pickled objects, records, dates and so on, which are never read.
    Other(String),
}

#[derive(Clone, Debug)]
pub(in crate::io) struct Header {
    pub(in crate::io) descr: Descr,
    /// Whether the byte order is not this machine's.
    pub(in crate::io) swapped: bool,
    pub(in crate::io) fortran_order: bool,
    /// Its lengths multiply to at most `isize::MAX`.
    pub(in crate::io) shape: Vec<usize>,
}

/// A failure to read: the file's fault where a decoder found it, and else the system's.
pub(in crate::io) fn read_failure(error: io::Error) -> Error {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof, Unsupported};
    match error.kind() {
        UnexpectedEof => error!(Format, "the data is cut off"),
        InvalidData | InvalidInput => error!(Format, "the data is damaged ({error})"),
        Unsupported if error.raw_os_error().is_none() => {
            error!(Format, "the data is damaged, or packed in an unknown way ({error})")
        }
        _ => error.downcast().unwrap_or_else(Error::from),
    }
}

fn type_char(dtype: DType) -> TypeChar {
    match dtype.class() {
        Class::Bool => TypeChar::Bool,
        Class::Signed => TypeChar::Int,
        Class::Unsigned => TypeChar::Uint,
        Class::Real => TypeChar::Float,
        Class::Complex => TypeChar::Complex,
    }
}

impl Descr {
    fn of(code: &TypeStr) -> Self {
        let (kind, size) = (code.type_char(), code.size_field());
        let is_it = |&dtype: &DType| type_char(dtype) == kind && dtype.size() as u64 == size;
        match (DType::ALL.into_iter().find(is_it), kind, u16::try_from(size)) {
            (Some(dtype), ..) => Self::Number(dtype),
            (_, TypeChar::ByteStr, Ok(chars)) => Self::Text { unit: 1, chars: chars.into() },
            (_, TypeChar::UnicodeStr, Ok(chars)) => Self::Text { unit: 4, chars: chars.into() },
            _ => Self::Other(code.to_string().split_off(1)),
        }
    }

    /// The type code in this machine's byte order.
    fn code(&self) -> TypeStr {
        let (kind, size, unit) = match *self {
            Self::Number(dtype) => (type_char(dtype), dtype.size(), dtype.size()),
            Self::Text { unit: 1, chars } => (TypeChar::ByteStr, chars, 1),
            Self::Text { unit, chars } => (TypeChar::UnicodeStr, chars, unit),
            Self::Other(_) => unreachable!("only numbers and text are saved"),
        };
        let order = if unit == 1 { Endianness::Irrelevant } else { Endianness::of_machine() };
        format!("{order}{kind}{size}").parse().expect("NumPy has every element type")
    }
}

impl Header {
    /// The header of a row-major array in this machine's byte order.
    pub(in crate::io) fn encode(descr: &Descr, shape: &[usize]) -> Vec<u8> {
        let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
        let options = WriteOptions::new_header_only().dtype(npyz::DType::Plain(descr.code()));
        options.shape(&shape).writer(Vec::new()).write_header_only().expect("a `Vec` takes it")
    }

    pub(in crate::io) fn read(source: &mut dyn Read) -> Result<Self> {
        let text = read_text(source)?;
        let unreadable = || {
            let shown: String = text.trim().chars().take(100).collect();
            error!(Format, "cannot read the npy header {shown:?}")
        };
        let text = match screen(&text).ok_or_else(unreadable)? {
            Screened::Safe(text) => text,
            Screened::UnknownType(name) => {
                let descr = Descr::Other(name);
                return Ok(Self { descr, swapped: false, fortran_order: false, shape: Vec::new() });
            }
            Screened::Vast(lengths) => {
                return Err(error!(Format, "its shape {lengths:?} is impossibly large"));
            }
        };
        let framed = [MAGIC, &[2, 0][..], &(text.len() as u32).to_le_bytes(), text.as_bytes()];
        let header = NpyHeader::from_reader(&framed.concat()[..]).map_err(|_| unreadable())?;
        let npyz::DType::Plain(code) = header.dtype() else { return Err(unreadable()) };
        Ok(Self {
            descr: Descr::of(&code),
            swapped: ![Endianness::Irrelevant, Endianness::of_machine()]
                .contains(&code.endianness()),
            fortran_order: header.order() == Order::Fortran,
            shape: header.shape().iter().map(|&length| length as usize).collect(),
        })
    }
}

/// The dictionary as text. npyz would set aside as many bytes for it as the file claims.
fn read_text(source: &mut dyn Read) -> Result<String> {
    let mut start = [0; 8];
    source.read_exact(&mut start).map_err(read_failure)?;
    ensure!(start.starts_with(MAGIC), Format, "it is not an npy array");
    let version = start[6];
    ensure!((1..=3).contains(&version), Format, "npy version {version} is not known");
    let mut len = [0; 4];
    source.read_exact(&mut len[..if version == 1 { 2 } else { 4 }]).map_err(read_failure)?;
    let len = u32::from_le_bytes(len) as usize;
    ensure!(len <= LONGEST, Format, "its npy header claims to be {len} bytes long");
    let mut text = vec![0; len];
    source.read_exact(&mut text).map_err(read_failure)?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}
