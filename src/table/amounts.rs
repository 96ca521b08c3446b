//! Values as people write them.
//!
//! Whether `1,234` has a decimal comma shows only in the other rows. So it is kept as 1234 with a note of
//! its mark, and divided later if need be.

use crate::error::{Result, error};

/// The marks, in the order of [`Reading::Open`] and of [`Evidence`].
const MARKS: [u8; 2] = [b'.', b','];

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

fn parse_marked(text: &[u8]) -> Option<(f64, Reading)> {
    // Spaces and apostrophes only ever mark thousands.
    let text: Vec<u8> = match text.iter().all(|it| it.is_ascii() && *it != b'\'') {
        true => text.into(),
        false => super::dictionary::decode(text)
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

/// For each mark, the first line that shows it to be the decimal one, and the first that leaves it open.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    shown: [Option<usize>; 2],
    open: [Option<usize>; 2],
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
    }

    /// Which mark is the decimal one, in a file with this `delimiter`.
    pub(super) fn decimal_mark(&self, is_comma: Option<bool>, delimiter: u8) -> Result<usize> {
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
            // Semicolons go with decimal commas.
            (_, _, [Some(_), None]) if delimiter != b';' => Ok(0),
            (_, _, [None, Some(_)]) if delimiter == b';' => Ok(1),
            (_, _, [_, Some(line)] | [Some(line), _]) => Err(error!(
                Format,
                "line {line}: the mark in its value may be for decimals or for thousands; set decimal_comma"
            )),
        }
    }
}
