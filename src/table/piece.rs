//! Parsing some whole lines of a table.

use std::io::Read;

use csv::ByteRecord;

use super::amounts::{self, Evidence, Reading};
use super::dates::Written;
use super::dictionary::{Tokens, decode};
use super::heading::{self, Heading};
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
        let (mut reader, mut record) =
            (heading::reader(text.chain(SENTINEL), heading.delimiter), ByteRecord::new());
        let (mut dates, mut counted) = (Vec::new(), (0, 0));
        loop {
            let before = reader.position().clone();
            reader.read_byte_record(&mut record).expect("any bytes make records");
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
            if reader.position().byte() as usize >= text.len() + SENTINEL.len() {
                return if record.as_slice() == b"\0" {
                    Ok(piece)
                } else {
                    Err(Failure::Unfinished(line))
                };
            }
            piece
                .take(&record, line, heading, &mut dates)
                .map_err(|(column, error)| Failure::Wrong(line, column, error))?;
        }
    }

    #[inline]
    fn take(
        &mut self,
        record: &ByteRecord,
        line: usize,
        heading: &Heading,
        dates: &mut Vec<Written>,
    ) -> Result<(), (usize, Error)> {
        let field = |column: usize| record[column].trim_ascii();
        let is_blank =
            |from: usize| (from..record.len()).all(|it| matches!(field(it), [] | [0x1a]));
        if record.len() != heading.width {
            if is_blank(0) {
                return Ok(());
            }
            if record.len() < heading.width || !is_blank(heading.names.len()) {
                let column = record.len().min(heading.names.len());
                return Err((
                    column,
                    error!(Format, "the row has {} fields, not {}", record.len(), heading.width),
                ));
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
            && heading.width > 1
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
        let mut parsed = None;
        dates.clear();
        for &(column, _) in heading.axes.iter().filter(|it| it.1.is_some()) {
            let date = parsed
                .filter(|&(from, _)| from == column)
                .map(|it: (usize, Written)| it.1)
                .or_else(|| Written::parse(field(column)));
            dates.push(parsed.insert((column, date.ok_or_else(|| wrong(column, "a date"))?)).1);
        }
        let (value, reading) = match heading.value {
            Some(column) => {
                amounts::parse(field(column)).ok_or_else(|| wrong(column, "a finite number"))?
            }
            None => (1.0, Reading::Plain),
        };
        let mut dates = dates.iter();
        for (tokens, &(column, part)) in self.labels.iter_mut().zip(&heading.axes) {
            match part.and_then(|_| dates.next()) {
                Some(&date) => tokens.push_date(date),
                None => tokens.push(field(column)),
            }
        }
        self.evidence.note(reading, line);
        self.open_marks.push(if let Reading::Open(mark) = reading { mark as u32 + 1 } else { 0 });
        self.values.push(value);
        self.lines.push(line as u32);
        Ok(())
    }
}
