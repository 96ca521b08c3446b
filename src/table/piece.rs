//! Parsing some whole lines of a table.

use std::io::Read;

use csv::ByteRecord;

use super::amounts::{self, Evidence, Reading};
use super::dates::Cell;
use super::dictionary::Tokens;
use super::encoding::decode;
use super::fields::{Records, Separator, comment_mark, is_remark};
use super::heading::Heading;
use super::summary::{Doubt, Doubts};
use crate::error::{Error, error};

/// A row to put after a piece. It is read as one only if the piece does not end within quotes.
const SENTINEL: &[u8] = b"\n\0";

/// The rows of a piece. Its lines are numbered from zero.
#[derive(Default)]
pub(super) struct Piece {
    pub(super) labels: Vec<Tokens>,
    pub(super) values: Vec<f64>,
    /// For each value, 1 more than the mark whose meaning it leaves open, or 0.
    pub(super) open_marks: Vec<u32>,
    pub(super) lines: Vec<u32>,
    pub(super) line_count: usize,
    pub(super) skipped: usize,
    pub(super) evidence: Evidence,
    pub(super) doubts: Doubts,
}

pub(super) enum Failure {
    /// The row that starts on this line goes on in the next piece.
    Unfinished(usize),
    /// A line, a column and what is wrong there.
    Wrong(usize, usize, Error),
}

/// The line ends in `text`: LF, or in a file that has none, CR.
fn count_lines(text: &[u8], end: u8) -> usize {
    text.iter().filter(|&&byte| byte == end).count()
}

impl Piece {
    pub(super) fn parse(text: &[u8], heading: &Heading) -> Result<Self, Failure> {
        let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
        let mut piece = Self { line_count: count_lines(text, end), ..Self::default() };
        piece.labels.resize_with(heading.axes.len(), Tokens::default);
        let mut rest = Some((text, 0));
        while let Some((text, first)) = rest {
            rest = piece.take_rows(text, first, end, heading)?;
        }
        Ok(piece)
    }

    /// Takes the rows of `text`, whose lines are numbered from `first`. A quote in a comment draws the next
    /// lines into its row, so those are given back, with the number of their first.
    fn take_rows<'a>(
        &mut self,
        text: &'a [u8],
        first: usize,
        end: u8,
        heading: &Heading,
    ) -> Result<Option<(&'a [u8], usize)>, Failure> {
        let (mut reader, mut record) =
            (Records::new(text.chain(SENTINEL), heading.separator), ByteRecord::new());
        let (mut dates, mut counted, mut is_ragged) = (Vec::new(), (0, 0), false);
        loop {
            let before = reader.position().clone();
            reader.read(&mut record);
            // The reader stops before the blank lines and the LF that lead up to a row.
            let start = text.len().min(before.byte() as usize);
            let start = start + text[start..].iter().take_while(|it| b"\r\n".contains(it)).count();
            let line = match end {
                b'\n' => {
                    before.line() as usize - 1
                        + count_lines(&text[text.len().min(before.byte() as usize)..start], end)
                }
                _ => counted.1 + count_lines(&text[counted.0..start], end),
            };
            counted = (start, line);
            let (line, is_last) =
                (first + line, reader.position().byte() as usize >= text.len() + SENTINEL.len());
            let is_marked = comment_mark(&text[start..]).is_some();
            if is_marked {
                let has_lines = is_last || record.as_slice().contains(&end);
                if self.is_comment(
                    &text[start..],
                    Some(&record).filter(|_| !has_lines),
                    line,
                    heading,
                ) {
                    if !has_lines {
                        continue;
                    }
                    let len = text[start..].iter().position(|&it| it == end);
                    return Ok(len.map(|len| (&text[start + len + 1..], line + 1)));
                }
            }
            if is_last {
                return if record.as_slice() == b"\0" {
                    Ok(None)
                } else {
                    Err(Failure::Unfinished(line))
                };
            }
            self.take(&record, line, heading, &mut dates).map_err(|(column, error)| {
                let may_be_comment = is_marked && heading.has_comments.is_none();
                let advice = "if the line is a comment, set comments to true";
                Failure::Wrong(
                    line,
                    column,
                    if may_be_comment { error.advise(advice) } else { error },
                )
            })?;
            if record.len() < heading.width && self.lines.last() == Some(&(line as u32)) {
                let is_open = reader.position().byte() as usize > text.len();
                if is_open && !is_ragged && record.len() == heading.needed {
                    self.doubts.note(Doubt::CutOff, line);
                }
                is_ragged = true;
            }
        }
    }

    /// Whether the line that starts `text`, with a `#` or a `%`, is a comment. `record` has its fields,
    /// unless a quote leads on to other lines.
    fn is_comment(
        &mut self,
        text: &[u8],
        record: Option<&ByteRecord>,
        line: usize,
        heading: &Heading,
    ) -> bool {
        let is_remark = is_remark(text);
        let (None, Some(record)) = (heading.has_comments, record) else {
            return heading.has_comments.unwrap_or(is_remark);
        };
        let is_blank = heading.separator.is_blank();
        let is_short = record.len() < heading.needed.max(heading.width.min(2));
        let is_long = record.iter().skip(heading.names.len()).any(|it| !it.is_empty());
        if is_short || is_long || !is_remark {
            return is_short || is_long && (is_remark || is_blank);
        }
        let is_usual = heading.opening_mark == comment_mark(text).map(|it| it.0);
        let is_amount =
            |it: &[u8]| amounts::parse(it).is_some() || amounts::parse_with_unit(it).is_some();
        let is_doubtful = match heading.value.map(|it| is_amount(record[it].trim_ascii())) {
            Some(true) if !is_usual => return false,
            None if !is_usual && !is_blank && record[0].len() == 1 => return false,
            Some(has_value) => has_value && !is_blank,
            None => !is_usual,
        };
        if is_doubtful {
            self.doubts.note(Doubt::RowAsComment, line);
        }
        true
    }

    #[inline]
    fn take(
        &mut self,
        record: &ByteRecord,
        line: usize,
        heading: &Heading,
        dates: &mut Vec<u128>,
    ) -> Result<(), (usize, Error)> {
        let field = |column: usize| record[column].trim_ascii();
        let is_blank =
            |from: usize| (from..record.len()).all(|it| matches!(field(it), [] | [0x1a]));
        if record.len() != heading.width {
            if is_blank(0) {
                return Ok(());
            }
            let is_long = !is_blank(heading.names.len());
            if record.len() < heading.needed || is_long && heading.has_header {
                let column = record.len().min(heading.names.len());
                return Err((
                    column,
                    error!(Format, "the row has {} fields, not {}", record.len(), heading.width),
                ));
            }
            // Numbers hold no separator, unless that is a comma.
            let is_numbers = || record.as_slice().iter().all(|it| b"0123456789+-.eE".contains(it));
            if is_long && (heading.separator == Separator::Byte(b',') || !is_numbers()) {
                self.doubts.note(Doubt::LongRow, line);
            }
        }
        let is_missing = heading.axes.iter().any(|it| field(it.0).is_empty())
            || heading.value.is_some_and(|it| amounts::is_missing(field(it)));
        if is_missing {
            self.skipped += usize::from(!is_blank(0));
            return Ok(());
        }
        let is_name = |column: usize| field(column) == heading.names[column].as_bytes();
        if heading.has_header
            && (2..=record.len()).contains(&heading.width)
            && (0..heading.width).rev().all(is_name)
            && !field(heading.width - 1).iter().all(u8::is_ascii_digit)
        {
            return Err((0, error!(Format, "the row repeats the header")));
        }
        let wrong = |column: usize, what: &str| {
            let text: String = decode(field(column)).chars().take(60).collect();
            (column, error!(Format, "{text:?} is not {what}"))
        };

        // Several axes may be parts of one date.
        let mut last = None;
        dates.clear();
        for &(column, _) in heading.axes.iter().filter(|it| it.1.is_some()) {
            let known = dates.last().copied().filter(|_| last == Some(column));
            last = Some(column);
            match known.or_else(|| Cell::parse(field(column), heading.date_unit).map(Cell::pack)) {
                Some(date) => dates.push(date),
                None if amounts::is_missing(field(column)) || field(column) == b"NaT" => {
                    self.skipped += 1;
                    return Ok(());
                }
                None => return Err(wrong(column, "a date")),
            }
        }
        let (value, reading, unit) = match heading.value {
            Some(column) => amounts::parse(field(column))
                .map(|(value, reading)| (value, reading, None))
                .or_else(|| amounts::parse_with_unit(field(column)))
                .ok_or_else(|| wrong(column, "a finite number"))?,
            None => (1.0, Reading::Plain, None),
        };
        let mut dates = dates.iter();
        for (tokens, &(column, part)) in self.labels.iter_mut().zip(&heading.axes) {
            match part.and_then(|_| dates.next()) {
                Some(&date) => tokens.push_date(date),
                None => tokens.push(field(column)),
            }
        }
        self.evidence.note(reading, line);
        self.evidence.note_unit(value, unit, line);
        self.open_marks.push(if let Reading::Open(mark) = reading { mark as u32 + 1 } else { 0 });
        self.values.push(value);
        self.lines.push(line as u32);
        Ok(())
    }
}
