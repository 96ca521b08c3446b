//! Values as people write them.
//!
//! Whether `1,234` has a decimal comma shows only in the other rows. So it is kept as 1234 with a note of
//! its mark, and divided later if need be.

use super::encoding::decode;
use crate::error::{Result, ensure, error};

/// The marks, in the order of [`Reading::Open`] and of [`Evidence`].
const MARKS: [u8; 2] = [b'.', b','];

/// What may stand before or after a number. One that ends another comes later.
const UNITS: [&str; 31] = [
    "%", "US$", "CA$", "AU$", "NZ$", "HK$", "A$", "C$", "R$", "$", "€", "£", "¥", "￥", "₹", "₩",
    "₽", "₺", "₪", "USD", "EUR", "GBP", "JPY", "CNY", "INR", "CHF", "CAD", "AUD", "kr", "zł", "Kč",
];

/// The units whose amounts have commas between their thousands by custom.
const WITH_POINT: [&str; 12] =
    ["$", "US$", "USD", "£", "GBP", "¥", "￥", "JPY", "CNY", "₹", "INR", "₩"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    /// It has no mark.
    Plain,
    /// It makes sense only if this is the decimal mark.
    Shows(usize),
    /// It has this mark once, with three digits after it.
    Open(usize),
}

pub(super) fn is_missing(text: &[u8]) -> bool {
    text.len() <= 4
        && ["", "n/a", "#n/a", "na", "nan", "null"]
            .iter()
            .any(|it| text.eq_ignore_ascii_case(it.as_bytes()))
}

/// A finite number, and how it was written.
#[inline]
pub(super) fn parse(text: &[u8]) -> Option<(f64, Reading)> {
    let has_three_decimals = text.len() > 4 && text[text.len() - 4] == b'.';
    match fast_float2::parse::<f64, _>(text) {
        Ok(value) if !has_three_decimals => value.is_finite().then(|| {
            (value, if text.contains(&b'.') { Reading::Shows(0) } else { Reading::Plain })
        }),
        _ => parse_marked(text),
    }
}

/// As [`parse`], of a number with a currency or a percent sign, or that is negative as accounts
/// write it: `(4)` or `4-`. The unit comes last, and does not scale the number.
pub(super) fn parse_with_unit(text: &[u8]) -> Option<(f64, Reading, Option<&'static str>)> {
    let text = decode(text);
    let (mut rest, mut unit, mut sign) = (text.trim(), None, None);
    loop {
        let without =
            |unit: &'static str| Some((unit, rest.strip_prefix(unit).or(rest.strip_suffix(unit))?));
        let in_accounts =
            rest.strip_prefix('(').and_then(|it| it.strip_suffix(')')).or(rest.strip_suffix('-'));
        let negative = in_accounts.or(rest.strip_prefix(['-', '\u{2212}'])).map(|it| (-1.0, it));
        if unit.is_none()
            && let Some((found, inner)) = UNITS.into_iter().find_map(without)
        {
            (unit, rest) = (Some(found), inner.trim());
        } else if sign.is_none()
            && let Some((found, inner)) = negative.or(rest.strip_prefix('+').map(|it| (1.0, it)))
        {
            (sign, rest) = (Some(found), inner.trim());
        } else {
            let is_unsigned = rest.starts_with(|it: char| it.is_ascii_digit() || ".,".contains(it));
            let (value, reading) = parse(rest.as_bytes()).filter(|_| is_unsigned)?;
            return Some((sign.unwrap_or(1.0) * value, reading, unit));
        }
    }
}

fn parse_marked(text: &[u8]) -> Option<(f64, Reading)> {
    // Spaces and apostrophes only ever mark thousands.
    let text: Vec<u8> = match text.iter().all(|it| it.is_ascii() && *it != b'\'') {
        true => text.into(),
        false => decode(text)
            .replace('\u{2212}', "-")
            .replace(['\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'], " ")
            .into(),
    };
    let with_decimal = |mark: usize| {
        let unsigned = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(&text);
        let end = unsigned
            .iter()
            .position(|&it| it == MARKS[mark] || it.eq_ignore_ascii_case(&b'e'))
            .unwrap_or(unsigned.len());
        let is_gap = |it: &u8| *it == b' ' || *it == MARKS[1 - mark];
        let groups: Vec<&[u8]> = unsigned[..end].split(is_gap).collect();
        // India has groups of two before the last.
        let is_grouped = match &groups[..] {
            [_] => true,
            [first, middle @ .., last] => {
                matches!(first, [b'1'..=b'9'] | [b'1'..=b'9', _] | [b'1'..=b'9', _, _])
                    && last.len() == 3
                    && middle.iter().all(|it| matches!(it.len(), 2 | 3))
            }
            [] => false,
        };
        let plain: Vec<u8> = text
            .iter()
            .filter(|it| !is_gap(it))
            .map(|&it| if it == MARKS[mark] { b'.' } else { it })
            .collect();
        fast_float2::parse::<f64, _>(plain)
            .ok()
            .filter(|it| is_grouped && it.is_finite() && !unsigned[end..].iter().any(is_gap))
    };
    let mark = MARKS.iter().position(|mark| text.contains(mark));
    match ([0, 1].map(with_decimal), mark) {
        ([Some(value), Some(_)], None) => Some((value, Reading::Plain)),
        ([Some(a), Some(b)], Some(0)) if text.contains(&b' ') => {
            Some((a, Reading::Shows(0))).filter(|_| a != b)
        }
        ([Some(_), Some(b)], Some(_)) if text.contains(&b' ') => Some((b, Reading::Shows(1))),
        (both @ [Some(_), Some(_)], Some(mark)) => Some((both[1 - mark]?, Reading::Open(mark))),
        ([Some(value), None], _) => Some((value, Reading::Shows(0))),
        ([None, Some(value)], _) => Some((value, Reading::Shows(1))),
        _ => None,
    }
}

/// What the values of a column show about each other.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// For each mark, the first line that shows it to be the decimal one, and the first that leaves it open.
    shown: [Option<usize>; 2],
    open: [Option<usize>; 2],
    /// The first two units, each with its first line.
    units: [Option<(&'static str, usize)>; 2],
    /// The first line whose value has no unit and is not zero.
    bare: Option<usize>,
}

impl Evidence {
    #[inline]
    pub(super) fn note(&mut self, reading: Reading, line: usize) {
        match reading {
            Reading::Plain => {}
            Reading::Shows(mark) => _ = self.shown[mark].get_or_insert(line),
            Reading::Open(mark) => _ = self.open[mark].get_or_insert(line),
        }
    }

    #[inline]
    pub(super) fn note_unit(&mut self, value: f64, unit: Option<&'static str>, line: usize) {
        match unit {
            Some(unit) => {
                let place = usize::from(self.units[0].is_some_and(|it| it.0 != unit));
                self.units[place].get_or_insert((unit, line));
            }
            None if self.bare.is_none() && value != 0.0 => self.bare = Some(line),
            None => {}
        }
    }

    /// Checks that the values can be added to each other.
    pub(super) fn ensure_one_unit(&self) -> Result<()> {
        if let [Some((a, first)), Some((b, second))] = self.units {
            return Err(error!(
                Format,
                "line {first} has a value in {a}, but line {second} one in {b}"
            ));
        }
        if let (Some((unit, line)), Some(bare)) = (self.units[0], self.bare) {
            ensure!(
                unit != "%",
                Format,
                "line {line} has a percentage, but line {bare} a number that may be a fraction; give all or none a %"
            );
        }
        Ok(())
    }

    /// Takes in that of later lines, which are numbered from `first`.
    pub(super) fn absorb(&mut self, later: Self, first: usize) {
        for (own, later) in self
            .shown
            .iter_mut()
            .chain(&mut self.open)
            .zip(later.shown.into_iter().chain(later.open))
        {
            *own = own.or(later.map(|line| first + line));
        }
        self.bare = self.bare.or(later.bare.map(|line| first + line));
        for (unit, line) in later.units.into_iter().flatten() {
            self.note_unit(1.0, Some(unit), first + line);
        }
    }

    /// Which mark is the decimal one, in a file that `has_semicolons` between its fields or not.
    pub(super) fn decimal_mark(
        &self,
        is_comma: Option<bool>,
        has_semicolons: bool,
    ) -> Result<usize> {
        let currency = self.units[0].map(|it| it.0).filter(|&it| it != "%");
        let has_point = currency.map(|it| WITH_POINT.contains(&it));
        let names = ["point", "comma"];
        match (is_comma.map(usize::from), self.shown, self.open) {
            (Some(mark), shown, _) => match shown[1 - mark] {
                Some(line) => Err(error!(
                    Format,
                    "line {line}: its value does not suit a decimal {}", names[mark]
                )),
                None => Ok(mark),
            },
            (_, [Some(point), Some(comma)], _) => Err(error!(
                Format,
                "line {point} has a decimal point, but line {comma} a decimal comma"
            )),
            (_, [None, Some(_)], _) => Ok(1),
            (_, [Some(_), None], _) | (_, _, [None, None]) => Ok(0),
            (_, _, [_, Some(_)]) if has_point == Some(true) => Ok(0),
            // Semicolons go with decimal commas.
            (_, _, [Some(_), None]) if has_point == Some(false) && has_semicolons => Ok(1),
            (_, _, [Some(_), None]) if has_point != Some(false) && !has_semicolons => Ok(0),
            (_, _, [None, Some(_)]) if has_semicolons => Ok(1),
            (_, _, [_, Some(line)] | [Some(line), _]) => Err(error!(
                Format,
                "line {line}: the mark in its value may be for decimals or for thousands; set decimal_comma"
            )),
        }
    }
}
