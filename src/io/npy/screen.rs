//! The guards that stand between the text of a header and npyz.
//!
//! npyz parses any Python literal, recursively, and multiplies the lengths without a check. It also
//! refuses things that NumPy reads: Python 2's `1L`, and a type with no byte order or by another name.

use npyz::{Endianness, TypeStr};

use crate::shape;

const KEYS: [&str; 3] = ["descr", "fortran_order", "shape"];

/// The other names that `numpy.dtype` takes for a type. Those of C's `long` are as on Linux and macOS.
const SPELLINGS: [(&str, &str); 14] = [
    ("b1", "? bool bool_"),
    ("i1", "b int8 byte"),
    ("u1", "B uint8 ubyte"),
    ("i2", "h int16 short"),
    ("u2", "H uint16 ushort"),
    ("i4", "i int32 intc"),
    ("u4", "I uint32 uintc"),
    ("i8", "l q p n int64 int int_ intp long longlong"),
    ("u8", "L Q P N uint64 uint uintp ulong ulonglong"),
    ("f2", "e float16 half"),
    ("f4", "f float32 single"),
    ("f8", "d float64 float double"),
    ("c8", "F complex64 csingle"),
    ("c16", "D complex128 complex cdouble"),
];

pub(super) enum Screened {
    /// The header, respelled for npyz.
    Safe(String),
    /// The name of a type that npyz does not take either. Such an array's items are never read.
    UnknownType(String),
    /// Lengths whose product overflows.
    Vast(Vec<usize>),
}

/// `None` unless `text` has only what the header of a plain array can have.
pub(super) fn screen(text: &str) -> Option<Screened> {
    let (mut safe, mut lengths, mut brackets) = (String::new(), Vec::new(), 0);
    // Every second part lies between quotes.
    for (i, part) in text.trim().split(['\'', '"']).enumerate() {
        if i % 2 == 1 {
            let string = if KEYS.contains(&part) { Some(part.into()) } else { type_code(part) };
            let Some(string) = string else {
                return Some(Screened::UnknownType(bare(part).into()));
            };
            safe += &format!("'{string}'");
            continue;
        }
        if part.contains('[') && safe.ends_with("'descr'") {
            return Some(Screened::UnknownType("a record".into()));
        }
        for token in part.split_inclusive(['{', '}', '(', ')', ':', ',']) {
            let word = token.trim_end_matches(['{', '}', '(', ')', ':', ',']);
            match word.trim() {
                word @ ("" | "True" | "False") => safe += word,
                number => {
                    let length: usize = number.trim_end_matches('L').parse().ok()?;
                    safe += &length.to_string();
                    lengths.push(length);
                }
            }
            safe += &token[word.len()..];
            brackets += usize::from(token.ends_with(['{', '(']));
        }
    }
    // Even an empty array has strides.
    let fits = shape::size(&lengths.iter().map(|&length| length.max(1)).collect::<Vec<_>>());
    (brackets == 2).then_some(if fits.is_some() {
        Screened::Safe(safe)
    } else {
        Screened::Vast(lengths)
    })
}

/// A type code without its byte order.
fn bare(code: &str) -> &str {
    code.strip_prefix(['<', '>', '|', '=']).unwrap_or(code)
}

/// `code` with this machine's byte order unless it names one, if npyz knows the type.
fn type_code(code: &str) -> Option<String> {
    let order = if code.starts_with(['<', '>']) {
        code[..1].into()
    } else {
        Endianness::of_machine().to_string()
    };
    let is_it = |(_, names): &&(&str, &str)| names.split(' ').any(|name| name == bare(code));
    let code = format!("{order}{}", SPELLINGS.iter().find(is_it).map_or(bare(code), |it| it.0));
    code.parse::<TypeStr>().ok().map(|_| code)
}
