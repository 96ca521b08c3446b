//! Reading the Rutherford-Boeing format (Duff, Grimes and Lewis, RAL-TR-97-031), and the
//! Harwell-Boeing format that it extends: a matrix by columns, in Fortran's fields of fixed width.

use super::counted::SizeLimit;
use super::loaded::{Reading, check_conversion, check_exact};
use super::text::{Line, TextLines, numbers, plain_text};
use super::{Symmetry, mtx};
use crate::element::{DType, Number};
use crate::error::{Result, ensure, error};
use crate::format::Untyped;
use crate::format::gcxs::Parts;
use crate::format::values::Values;
use crate::kernel::runtime::memory;

/// A file that has been read up to its pointers.
pub(super) struct Reader<'a> {
    lines: TextLines<'a>,
    /// The type of the values, unless it is a pattern.
    stated: Option<DType>,
    symmetry: Symmetry,
    shape: [usize; 2],
    len: usize,
    /// Those of the pointers, the indices and any values.
    layouts: Vec<FieldLayout>,
}

/// What a Fortran format such as `(1P,4E20.12)` says of a line.
#[derive(Clone, Copy)]
struct FieldLayout {
    count: usize,
    width: usize,
    /// The digits that follow the point of a real number in which none is written.
    decimals: i32,
    /// The power of ten that was multiplied into a real number that has no exponent.
    scale: i32,
}

impl FieldLayout {
    fn parse(format: &str) -> Option<Self> {
        let mut format = format.replace(' ', "");
        let mut scale = 0;
        if let Some((before, after)) = format.split_once('p') {
            let (before, factor) = before.split_at(before.rfind(['(', ','])? + 1);
            (scale, format) = (factor.parse().ok()?, format!("{before}{after}"));
        }
        let (counts, rest) = format.split_once(['i', 'e', 'd', 'f', 'g'])?;
        let mut counts = counts.split(['(', ',']).filter(|it| !it.is_empty());
        let count = counts.try_fold(1usize, |all, it| all.checked_mul(it.parse().ok()?))?;
        let mut sizes = rest.trim_start_matches(['s', 'n']).split(['.', 'e', ',']);
        let width = sizes.next()?.parse().ok()?;
        let decimals = sizes.next().and_then(|it| it.parse().ok()).unwrap_or(0);
        let (decimals, scale) = if format.contains('i') { (0, 0) } else { (decimals, scale) };
        (count > 0 && width > 0).then_some(Self { count, width, decimals, scale })
    }

    /// The number that Fortran reads in `field`, in the usual spelling.
    fn spelled(self, field: &str) -> String {
        let unsigned = field.trim_start_matches(['+', '-']);
        let rest = unsigned.trim_start_matches(|it: char| it.is_ascii_digit() || it == '.');
        let digits = &field[..field.len() - rest.len()];
        let exponent = match rest {
            "" => Ok(-i64::from(self.scale)),
            _ => rest
                .trim_start_matches(['e', 'E', 'd', 'D', 'q', 'Q'])
                .parse::<i32>()
                .map(i64::from),
        };
        let implied = if digits.contains('.') { 0 } else { i64::from(self.decimals) };
        match exponent {
            Ok(exponent) if exponent != implied => format!("{digits}e{}", exponent - implied),
            Ok(_) => digits.into(),
            Err(_) => field.into(),
        }
    }
}

/// The three letters of the type and the numbers after them, if this is the third line of a header.
fn type_and_sizes(line: &Line) -> Option<([u8; 3], Vec<usize>)> {
    let text = plain_text(&line.text).to_lowercase();
    let mut words = text.split_whitespace();
    let code: [u8; 3] = words.next()?.as_bytes().try_into().ok()?;
    let is_code = matches!(
        code,
        [b'r' | b'c' | b'i' | b'p' | b'q', b's' | b'u' | b'h' | b'z' | b'r', b'a' | b'e']
    );
    let sizes: Vec<usize> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    (is_code && sizes.len() >= 3).then_some((code, sizes))
}

pub(super) fn has_header(lines: &mut TextLines<'_>) -> Result<bool> {
    let first = lines.peek(4, |_| true)?;
    Ok(
        matches!(&first[..], [_, _, third, fourth] if type_and_sizes(third).is_some() && fourth.text.contains(&b'(')),
    )
}

impl<'a> Reader<'a> {
    pub(super) fn new(mut lines: TextLines<'a>, limit: SizeLimit) -> Result<Self> {
        ensure!(has_header(&mut lines)?, Format, "it has no Rutherford-Boeing header");
        let mut next = || lines.next().map(|line| line.expect("the header is ahead"));
        let (_title, cards, third, formats) = (next()?, next()?, next()?, next()?);
        let ([values, symmetry, storage], sizes) = type_and_sizes(&third).expect("it is a header");
        ensure!(
            storage == b'a',
            Format,
            "it holds finite elements, which are not read; assemble them first"
        );
        let (shape, len) = ([sizes[0], sizes[1]], sizes[2]);
        limit.check(shape[1] as f64 + len as f64)?;
        let symmetry = match symmetry {
            b's' => Symmetry::Symmetric,
            b'h' => Symmetry::Hermitian,
            b'z' => Symmetry::SkewSymmetric,
            _ => Symmetry::General,
        };
        ensure!(
            symmetry == Symmetry::General || shape[0] == shape[1],
            Format,
            "a {symmetry} matrix must be square, not of shape {shape:?}"
        );
        let stated = match values {
            b'r' => Some(DType::Float64),
            b'c' => Some(DType::Complex128),
            b'i' => Some(DType::Int64),
            _ => None,
        };

        let text = plain_text(&formats.text).to_lowercase();
        let needed = 2 + usize::from(stated.is_some());
        let layouts =
            text.split(')').filter(|it| it.contains('(')).take(needed).map(FieldLayout::parse);
        let layouts = layouts.collect::<Option<Vec<_>>>().filter(|it| it.len() == needed);
        let layouts = layouts.ok_or_else(|| {
            formats.blame(error!(Format, "cannot read the formats {:?}", text.trim()))
        })?;
        // Harwell-Boeing has a fifth line if there are right-hand sides, which follow the matrix.
        if plain_text(&cards.text).split_whitespace().nth(4).is_some_and(|count| count != "0") {
            lines.next()?;
        }
        Ok(Self { lines, stated, symmetry, shape, len, layouts })
    }

    pub(super) fn dtype(&self) -> DType {
        self.stated.unwrap_or(DType::Float64)
    }

    pub(super) fn read(mut self, wanted: DType) -> Result<(Untyped, Reading)> {
        // Like Matrix Market's `real`, a real file leaves the precision open.
        let (stated, is_float) = (self.stated, wanted.is_float() || wanted.is_complex());
        let dtype = match stated {
            Some(DType::Int64) => DType::Int64,
            Some(stated) if !is_float || stated.is_complex() && !wanted.is_complex() => stated,
            _ => wanted,
        };
        check_conversion(dtype, wanted)?;
        let has_sign = self.symmetry != Symmetry::SkewSymmetric || DType::Int8.can_cast(dtype);
        ensure!(has_sign, DType, "a skew-symmetric matrix needs a type with a sign");

        let from_one = |field: &[String]| {
            numbers::index(&field[0])?
                .checked_sub(1)
                .ok_or_else(|| error!(OutOfBounds, "indices count from 1, not 0"))
        };
        let indptr = self.section(0, self.shape[1].saturating_add(1), 1, &from_one)?;
        let indices = self.section(1, self.len, 1, &from_one)?;
        let value = |fields: &[String]| {
            let number = numbers::value(fields, dtype)?;
            if dtype == wanted {
                Ok(number)
            } else {
                check_exact(number, dtype, wanted).map(|()| number)
            }
        };
        let values = match stated {
            Some(stated) => {
                let numbers =
                    self.section(2, self.len, 1 + usize::from(stated.is_complex()), &value)?;
                Values::from_numbers(wanted, self.len, &|start, out| {
                    out.copy_from_slice(&numbers[start..][..out.len()])
                })
            }
            None => Values::repeated(wanted, self.len, Number::Unsigned(1)),
        };
        // Any checksum is at the end.
        while self.lines.next()?.is_some() {}
        let Parts { keys, order, .. } = Parts::new(&self.shape, &[1], &indptr, &indices, self.len)?;
        let x = Untyped { places: order, ..Untyped::new(keys, values) }.canonical();
        Ok((mtx::unfold(x, self.symmetry)?, Reading::from_base(1)))
    }

    /// The next `count` items, each of which `parse` makes of as many fields as it has `parts`.
    fn section<V>(
        &mut self,
        section: usize,
        count: usize,
        parts: usize,
        parse: &dyn Fn(&[String]) -> Result<V>,
    ) -> Result<Vec<V>> {
        let (layout, name) = (self.layouts[section], ["pointers", "indices", "values"][section]);
        let (mut items, mut pending) = (Vec::new(), Vec::<String>::new());
        while items.len() < count {
            let cut_off = || {
                error!(
                    Format,
                    "the file ends after {} of {count} {name}; it may be cut off",
                    items.len()
                )
            };
            let line = self.lines.next()?.ok_or_else(cut_off)?;
            let left = (count - items.len()).saturating_mul(parts) - pending.len();
            pending.extend(fields(&line, layout, left));
            memory::try_reserve(&mut items, pending.len(), "the matrix")?;
            for item in pending.chunks_exact(parts) {
                items.push(parse(item).map_err(|error| line.blame(error))?);
            }
            pending.drain(..pending.len() / parts * parts);
        }
        Ok(items)
    }
}

/// The fields of a line, of which there are `left` at most.
fn fields(line: &Line, layout: FieldLayout, left: usize) -> Vec<String> {
    let text = plain_text(&line.text);
    let fixed = text.trim_end().as_bytes().chunks(layout.width).take(layout.count.min(left));
    let fixed: Vec<String> =
        fixed.map(|field| String::from_utf8_lossy(field).replace(' ', "")).collect();
    // Not every program keeps to the widths that it states, but those put spaces between the fields, and
    // imply no point.
    let words: Vec<&str> = text.split_whitespace().collect();
    let is_number = |word: &&str| {
        word.len() <= layout.width.max(if word.contains('.') { 32 } else { 0 })
            && numbers::real(word).is_some()
    };
    let keeps_widths = words == fixed && text.trim_end().len().is_multiple_of(layout.width);
    if !keeps_widths && words.len() <= left && words.iter().all(is_number) {
        return words
            .iter()
            .map(|word| FieldLayout { decimals: 0, ..layout }.spelled(word))
            .collect();
    }
    fixed.iter().map(|field| layout.spelled(field)).collect()
}
