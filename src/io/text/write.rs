//! Writing lines of indices and values, in the fewest digits that read back to the same bits.

use crate::element::{DType, Element, Number};
use crate::io::pieces::Part;
use crate::kernel::Keys;

/// The lines in one piece of work.
const LINES: usize = 1 << 15;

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

/// A line for each entry, with indices that count from 1.
pub(in crate::io) fn entry_lines<'a, T: Element>(
    keys: &'a Keys,
    values: &'a [T],
    style: Style,
) -> Part<'a> {
    lines(Some(keys), values.len(), Box::new(|i| values[i].to_number()), T::DTYPE, style)
}

/// A line for each value.
pub(in crate::io) fn value_lines<T: Element>(values: &[T]) -> Part<'_> {
    lines(None, values.len(), Box::new(|i| values[i].to_number()), T::DTYPE, Style::Parts)
}

fn lines<'a>(
    keys: Option<&'a Keys>,
    len: usize,
    value: Box<dyn Fn(usize) -> Number + Sync + 'a>,
    dtype: DType,
    style: Style,
) -> Part<'a> {
    let single = dtype.component_size() < 8;
    Part::new(len, LINES, move |entries, out| {
        let mut integer = itoa::Buffer::new();
        for i in entries {
            for (keys, axis) in keys
                .into_iter()
                .flat_map(|keys| (0..keys.shape().len()).map(move |axis| (keys, axis)))
            {
                out.extend_from_slice(integer.format(keys.coordinate(i, axis) + 1).as_bytes());
                out.push(b' ');
            }
            match value(i) {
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
