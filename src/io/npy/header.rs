//! The header of an npy file: a Python dictionary with the array's type, order and shape.

use std::io::Read;

use super::read_failure;
use crate::element::{Class, DType};
use crate::error::{Result, ensure, error};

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
    pub(in crate::io) shape: Vec<usize>,
}

const NATIVE: char = if cfg!(target_endian = "little") { '<' } else { '>' };

fn type_code(dtype: DType) -> String {
    let letter = match dtype.class() {
        Class::Bool => 'b',
        Class::Signed => 'i',
        Class::Unsigned => 'u',
        Class::Real => 'f',
        Class::Complex => 'c',
    };
    format!("{letter}{}", dtype.size())
}

impl Descr {
    fn parse(code: &str) -> Self {
        let text = |letter, unit| {
            Some(Self::Text { unit, chars: code.strip_prefix(letter)?.parse::<u16>().ok()?.into() })
        };
        let number = DType::ALL.into_iter().find(|&dtype| type_code(dtype) == code);
        (number.map(Self::Number).or_else(|| text('S', 1)).or_else(|| text('U', 4)))
            .unwrap_or_else(|| Self::Other(code.to_owned()))
    }
}

impl Header {
    /// The header of a row-major array in this machine's byte order.
    pub(in crate::io) fn encode(descr: &Descr, shape: &[usize]) -> Vec<u8> {
        let code = match descr {
            Descr::Number(dtype) if dtype.size() == 1 => format!("|{}", type_code(*dtype)),
            Descr::Number(dtype) => format!("{NATIVE}{}", type_code(*dtype)),
            Descr::Text { unit: 1, chars } => format!("|S{chars}"),
            Descr::Text { chars, .. } => format!("{NATIVE}U{chars}"),
            Descr::Other(code) => code.clone(),
        };
        let lengths: String = shape.iter().map(|length| format!("{length},")).collect();
        let text = format!("{{'descr': '{code}', 'fortran_order': False, 'shape': ({lengths}), }}");
        // Spaces and a newline bring the data to a multiple of 64 bytes.
        let preamble = MAGIC.len() + 4;
        let len = (preamble + text.len() + 1).next_multiple_of(64) - preamble;
        let text = format!("{text:<0$}\n", len - 1);
        [MAGIC, &[1, 0][..], &(len as u16).to_le_bytes(), text.as_bytes()].concat()
    }

    pub(in crate::io) fn read(source: &mut dyn Read) -> Result<Self> {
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
        let text = String::from_utf8_lossy(&text);
        Self::parse(&text).ok_or_else(|| {
            let shown: String = text.trim().chars().take(100).collect();
            error!(Format, "cannot read the npy header {shown:?}")
        })
    }

    fn parse(text: &str) -> Option<Self> {
        let (mut descr, mut fortran_order, mut shape) = (None, None, None);
        let mut rest = text.trim().strip_prefix('{')?.strip_suffix('}')?;
        while !rest.trim().is_empty() {
            let (key, value);
            (key, rest) = split_at_top_level(rest, ':');
            (value, rest) = split_at_top_level(rest, ',');
            match unquote(key)? {
                "descr" => descr = Some(unquote(value).unwrap_or("a record")),
                "fortran_order" => {
                    fortran_order = ["False", "True"].iter().position(|&it| it == value)
                }
                "shape" => shape = Some(parse_tuple(value)?),
                _ => return None,
            }
        }
        let descr = descr?;
        let swapped = descr.starts_with(['<', '>']) && !descr.starts_with(NATIVE);
        let descr = Descr::parse(descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr));
        Some(Self { descr, swapped, fortran_order: fortran_order? == 1, shape: shape? })
    }
}

/// What comes before and after the first `separator` outside all brackets.
fn split_at_top_level(text: &str, separator: char) -> (&str, &str) {
    let mut depth = 0;
    let parts = text.split_once(|c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        c == separator && depth == 0
    });
    let (before, after) = parts.unwrap_or((text, ""));
    (before.trim(), after)
}

fn unquote(text: &str) -> Option<&str> {
    ['\'', '"'].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote))
}

fn parse_tuple(text: &str) -> Option<Vec<usize>> {
    let items = text.strip_prefix('(')?.strip_suffix(')')?.trim().split_terminator(',');
    // Python 2 wrote long integers with an `L`.
    items.map(|item| item.trim().trim_end_matches('L').parse().ok()).collect()
}
