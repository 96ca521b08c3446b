//! Writing lines of indices and values, in the fewest digits that read back to the same bits.

use crate::element::Number;
use crate::format::values::Values;
use crate::io::pieces::Part;
use crate::kernel::{BLOCK, Keys};

/// The lines in one piece of work.
const LINES: usize = 1 << 15;

/// More than the longest text of a value.
const VALUE_BYTES: usize = 56;

/// How a value is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::io) enum Style {
    /// Not at all.
    Pattern,
    /// As one field; a complex number as Python's `1.0+2.0j`.
    OneField,
    /// A complex number as two fields.
    Parts,
}

/// A line for each of `values`, after the indices of its key, if there are `keys`. Indices count from 1.
pub(in crate::io) fn entry_lines<'a>(
    keys: Option<&'a Keys>,
    values: &'a Values,
    style: Style,
) -> Part<'a> {
    let (len, single) = (values.len(), values.dtype().component_size() < 8);
    let line_bytes = 20 * keys.map_or(0, |keys| keys.shape().len()) + VALUE_BYTES;
    Part::new(len, LINES, line_bytes, move |entries, out| {
        let mut integer = itoa::Buffer::new();
        let mut numbers = [Number::Unsigned(0); BLOCK];
        for (place, i) in entries.clone().enumerate() {
            if place % BLOCK == 0 {
                values.read(i, &mut numbers[..BLOCK.min(entries.end - i)]);
            }
            for (keys, axis) in keys
                .into_iter()
                .flat_map(|keys| (0..keys.shape().len()).map(move |axis| (keys, axis)))
            {
                out.extend_from_slice(integer.format(keys.coordinate(i, axis) + 1).as_bytes());
                out.push(b' ');
            }
            match numbers[place % BLOCK] {
                _ if style == Style::Pattern => _ = out.pop(),
                Number::Signed(n) => out.extend_from_slice(integer.format(n).as_bytes()),
                Number::Unsigned(n) => out.extend_from_slice(integer.format(n).as_bytes()),
                Number::Real(x) => write_real(x, single, out),
                Number::Complex(z) => {
                    write_real(z.re, single, out);
                    out.extend(if style == Style::Parts {
                        Some(b' ')
                    } else {
                        z.im.is_sign_positive().then_some(b'+')
                    });
                    write_real(z.im, single, out);
                    out.extend((style == Style::OneField).then_some(b'j'));
                }
            }
            out.push(b'\n');
        }
    })
}

fn write_real(x: f64, single: bool, out: &mut Vec<u8>) {
    let mut buffer = ryu::Buffer::new();
    out.extend_from_slice(match x {
        _ if x.is_nan() => &b"-nan"[usize::from(x.is_sign_positive())..],
        _ if single => buffer.format(x as f32).as_bytes(),
        _ => buffer.format(x).as_bytes(),
    });
}
