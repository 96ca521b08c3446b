//! Parsing some whole lines of data.
//!
//! A line of plain digits and one plain value takes a fast path. Anything else is split into
//! [`Fields`] and read with every allowance.

use num_complex::Complex;

use crate::element::{Class, DType, Number, Scalar};
use crate::error::{Error, Result, ensure, error};
use crate::io::TextInfo;
use crate::io::text::lines::{first_line, line_end};
use crate::io::text::{Fields, numbers};
use crate::kernel::keys::pack;
use crate::kernel::{Keys, Numbering};
use crate::shape::{Dims, Layout};

/// What each data line holds.
#[derive(Clone, Copy)]
pub(in crate::io) struct Columns {
    /// Those before the indices, which may hold anything.
    pub(in crate::io) skipped: usize,
    pub(in crate::io) indices: usize,
    /// None for a pattern, and two for the parts of a complex number.
    pub(in crate::io) values: usize,
    /// The type that the file states, which the one asked for must be able to hold.
    pub(in crate::io) stated: Option<DType>,
}

impl Columns {
    pub(in crate::io) fn count(self) -> usize {
        self.skipped + self.indices + self.values
    }

    pub(in crate::io) fn info(self) -> TextInfo {
        TextInfo {
            skipped_columns: self.skipped,
            index_columns: self.indices,
            value_columns: self.values,
            ..TextInfo::default()
        }
    }
}

/// The entries of some lines. Line numbers count from zero within the piece until
/// [`count_lines_from`](Self::count_lines_from) is called.
pub(super) struct ParsedLines {
    /// The indices less the least on each axis, packed as tightly as that allows.
    keys: Keys,
    pub(super) extents: Vec<Extent>,
    /// The bits of each value as `u64` or `f64`, or of its two parts.
    values: Vec<u64>,
    pub(super) lines: usize,
    pub(super) marks: Marks,
}

/// The least and the greatest index on an axis, each with its line.
pub(super) struct Extent {
    pub(super) least: (usize, usize),
    pub(super) most: (usize, usize),
}

/// The first lines with each way of writing a fraction.
#[derive(Default)]
pub(super) struct Marks {
    point: Option<usize>,
    /// A comma that can only be a decimal one.
    comma: Option<usize>,
    /// A comma that might also mark thousands, as in `1,234`.
    doubtful: Option<usize>,
}

impl Marks {
    pub(super) fn absorb(&mut self, later: &Self) {
        self.point = self.point.or(later.point);
        self.comma = self.comma.or(later.comma);
        self.doubtful = self.doubtful.or(later.doubtful);
    }

    /// Refuses a file in which a point or a comma could mean either thing.
    pub(super) fn check(&self) -> Result<()> {
        match (self.point, self.comma, self.doubtful) {
            (Some(point), Some(comma), _) | (Some(point), None, Some(comma)) => Err(error!(
                Format,
                "line {comma}: its value has a comma, but line {point} has a point; remove any marks of thousands"
            )),
            (None, None, Some(line)) => Err(error!(
                Format,
                "line {line}: the comma in its value may mark decimals or thousands; use a point, or remove it"
            )),
            _ => Ok(()),
        }
    }
}

/// A piece in the making.
struct Parser {
    columns: Columns,
    dtype: DType,
    separator: u8,
    /// The indices of the line in hand.
    position: Dims,
    coords: Vec<Vec<usize>>,
    values: Vec<u64>,
    /// The line of each entry.
    lines: Vec<u32>,
    marks: Marks,
}

impl ParsedLines {
    /// An error comes with its line.
    pub(super) fn parse(
        mut text: &[u8],
        columns: Columns,
        dtype: DType,
        separator: u8,
    ) -> Result<Self, (usize, Error)> {
        let expected = text.len() / (4 * columns.indices + 8);
        let mut parser = Parser {
            columns,
            dtype,
            separator,
            position: Dims::from_elem(0, columns.indices),
            coords: (0..columns.indices).map(|_| Vec::with_capacity(expected)).collect(),
            values: Vec::with_capacity(expected),
            lines: Vec::with_capacity(expected),
            marks: Marks::default(),
        };
        let mut line = 0;
        while !text.is_empty() {
            text = match parser.plain_line(text, line) {
                Some(rest) => rest,
                None => {
                    let (len, with_end) = first_line(text);
                    parser.any_line(&text[..len], line).map_err(|error| (line, error))?;
                    &text[with_end..]
                }
            };
            line += 1;
        }
        parser.finish(line).map_err(|error| (0, error))
    }

    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    /// The number of indices that are zero.
    pub(super) fn zeros(&self) -> usize {
        let axes = (0..self.extents.len()).filter(|&axis| self.extents[axis].least.0 == 0);
        axes.map(|axis| Numbering::flat(&self.keys, &[axis]).mark(|index| index == 0).count()).sum()
    }

    pub(super) fn count_lines_from(&mut self, first: usize) {
        let Marks { point, comma, doubtful } = &mut self.marks;
        let ends =
            self.extents.iter_mut().flat_map(|extent| [&mut extent.least.1, &mut extent.most.1]);
        [point, comma, doubtful].into_iter().flatten().chain(ends).for_each(|line| *line += first);
    }

    /// Writes one word of each entry's key in `layout`, which holds every index less `base`.
    pub(super) fn write_word(&self, layout: &Layout, word: usize, base: usize, out: &mut [u64]) {
        let weights =
            || layout.axes_in(word).map(|axis| (axis, 1usize << layout.field(axis).shift));
        let offset: usize =
            weights().map(|(axis, weight)| (self.extents[axis].least.0 - base) * weight).sum();
        Numbering::strided(&self.keys, weights()).read(0, out);
        out.iter_mut().for_each(|key| *key += offset as u64);
    }

    #[inline]
    pub(super) fn value(&self, i: usize, dtype: DType) -> Number {
        match dtype.class() {
            Class::Bool | Class::Unsigned => Number::Unsigned(self.values[i]),
            Class::Signed => Number::Signed(self.values[i] as i64),
            Class::Real => Number::Real(f64::from_bits(self.values[i])),
            Class::Complex => Number::Complex(Complex::new(
                f64::from_bits(self.values[2 * i]),
                f64::from_bits(self.values[2 * i + 1]),
            )),
        }
    }
}

impl Parser {
    /// Takes a line in the commonest form and returns the text after it, or leaves it alone.
    #[inline(always)]
    fn plain_line<'t>(&mut self, text: &'t [u8], line: usize) -> Option<&'t [u8]> {
        let mut rest = skip_blanks(text);
        for _ in 0..self.columns.skipped {
            rest = self.skip_separator(digits(rest)?.1)?;
        }
        for axis in 0..self.columns.indices {
            if axis > 0 {
                rest = self.skip_separator(rest)?;
            }
            (self.position[axis], rest) = digits(rest)?;
        }
        let mut bits = [0; 2];
        for (part, bits) in bits[..self.columns.values].iter_mut().enumerate() {
            if part + self.columns.indices > 0 {
                rest = self.skip_separator(rest)?;
            }
            (*bits, rest) = self.plain_value(rest, line)?;
        }
        let rest = skip_blanks(rest);
        let end = line_end(rest)?;
        match (self.columns.values, self.dtype.is_complex()) {
            (0, _) => self.push_number(Number::Unsigned(1)),
            (_, true) => self.values.extend(bits),
            (_, false) => self.values.push(bits[0]),
        }
        self.push_position(line);
        Some(&rest[end..])
    }

    #[inline(always)]
    fn skip_separator<'t>(&self, text: &'t [u8]) -> Option<&'t [u8]> {
        let (&first, rest) = text.split_first()?;
        (first == self.separator || (first == b'\t' && self.separator == b' '))
            .then(|| skip_blanks(rest))
    }

    #[inline(always)]
    fn plain_value<'t>(&mut self, text: &'t [u8], line: usize) -> Option<(u64, &'t [u8])> {
        let (value, len) = match self.dtype {
            DType::Float64 | DType::Complex128 => {
                fast_float2::parse_partial::<f64, _>(text).ok()?
            }
            DType::Float32 | DType::Complex64 => {
                fast_float2::parse_partial::<f32, _>(text).ok().map(|(x, len)| (x.into(), len))?
            }
            DType::Float16 => return None,
            integer => {
                let negative = text.first() == Some(&b'-') && integer.class() == Class::Signed;
                let (size, rest) = digits(&text[usize::from(negative)..])?;
                let bits = if integer == DType::Bool { 1 } else { 8 * integer.size() - 1 };
                let value = if negative { (size as u64).wrapping_neg() } else { size as u64 };
                return ((size as u64) >> bits == 0).then_some((value, rest));
            }
        };
        if self.marks.point.is_none() && text[..len].contains(&b'.') {
            self.marks.point = Some(line);
        }
        value.is_finite().then(|| (value.to_bits(), &text[len..]))
    }

    #[cold]
    fn any_line(&mut self, text: &[u8], line: usize) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let Fields { mut items, mut separator, .. } = Fields::of(text);
        let expected = self.columns.count();
        if items.is_empty() {
            return Ok(());
        }
        if (expected, items.len(), separator) == (1, 2, b',') {
            // With one field to a line, a comma separates nothing.
            (items, separator) = (vec![items.join(",")], b' ');
        }
        ensure!(
            items.len() == expected,
            Format,
            "it has {} fields, not {expected} as the header or the first entry implies: {:?}",
            items.len(),
            excerpt(&items)
        );
        let (indices, value) = items[self.columns.skipped..].split_at(self.columns.indices);
        for (slot, index) in self.position.iter_mut().zip(indices) {
            let grouped = numbers::may_group_thousands(index, ',')
                || (separator == b';' && numbers::may_group_thousands(index, '.'));
            ensure!(
                !grouped,
                Format,
                "the index {index} may have a mark of decimals or of thousands; remove it"
            );
            if numbers::may_group_thousands(index, '.') {
                self.marks.point.get_or_insert(line);
            }
            *slot = numbers::index(index)?;
        }
        for part in value {
            let mark = match part.contains(',') {
                true if separator != b';' && numbers::may_group_thousands(part, ',') => {
                    &mut self.marks.doubtful
                }
                true => &mut self.marks.comma,
                false if part.contains('.') => &mut self.marks.point,
                false => continue,
            };
            mark.get_or_insert(line);
        }
        self.push_number(numbers::value(value, self.dtype)?);
        self.push_position(line);
        Ok(())
    }

    #[inline]
    fn push_number(&mut self, number: Number) {
        match self.dtype.class() {
            Class::Real => self.values.push(f64::from_number(number).to_bits()),
            Class::Complex => {
                self.values.extend([f64::from_number(number), number.imaginary()].map(f64::to_bits))
            }
            _ => self.values.push(u64::from_number(number)),
        }
    }

    #[inline(always)]
    fn push_position(&mut self, line: usize) {
        self.coords.iter_mut().zip(&self.position).for_each(|(coords, &index)| coords.push(index));
        self.lines.push(line as u32);
    }

    fn finish(mut self, lines: usize) -> Result<ParsedLines> {
        let extent = |coords: &mut Vec<usize>| {
            let (least, most) = (coords.iter().copied().min()?, coords.iter().copied().max()?);
            let with_line = |index| {
                Some((index, self.lines[coords.iter().position(|&it| it == index)?] as usize))
            };
            let extent = Extent { least: with_line(least)?, most: with_line(most)? };
            coords.iter_mut().for_each(|index| *index -= least);
            Some(extent)
        };
        let extents: Vec<Extent> = self.coords.iter_mut().filter_map(extent).collect();
        let shape: Dims = extents.iter().map(|extent| extent.most.0 - extent.least.0 + 1).collect();
        let coords: Vec<&[usize]> = self.coords[..shape.len()].iter().map(Vec::as_slice).collect();
        self.values.shrink_to_fit();
        Ok(ParsedLines {
            keys: pack::pack(&shape, &coords, self.lines.len())?,
            extents,
            values: self.values,
            lines,
            marks: self.marks,
        })
    }
}

#[inline(always)]
fn skip_blanks(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = text {
        text = rest;
    }
    text
}

/// The number that the leading digits spell, if there are 1 to 18 of them, and the text after.
#[inline(always)]
fn digits(text: &[u8]) -> Option<(usize, &[u8])> {
    // Up to seven digits are converted at once, with no branch on how many there are.
    if let Some(&eight) = text.first_chunk::<8>() {
        const ONES: u64 = u64::MAX / 255;
        let values = u64::from_le_bytes(eight) ^ (0x30 * ONES);
        let not_digits = (values.wrapping_add(0x76 * ONES) | values) & (0x80 * ONES);
        let count = not_digits.trailing_zeros() / 8;
        if (1..8).contains(&count) {
            let ones = values << (64 - 8 * count);
            let hundreds = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
            let myriads = (hundreds.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
            return Some((
                (myriads.wrapping_mul(10_000 << 32 | 1) >> 32) as usize,
                &text[count as usize..],
            ));
        }
    }
    let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let value =
        |digits: &[u8]| digits.iter().fold(0, |value, &digit| value * 10 + u64::from(digit - b'0'));
    (1..=18)
        .contains(&count)
        .then(|| Some((value(&text[..count]).try_into().ok()?, &text[count..])))?
}

fn excerpt(items: &[String]) -> String {
    items.join(" ").chars().take(60).collect()
}
