//! From bytes in any of the usual encodings to lines.

use std::char::REPLACEMENT_CHARACTER;
use std::io::{self, Cursor, Read};
use std::ops::Range;

use crate::error::{Error, Result, ensure};
use crate::io::npy::read_failure;

/// No line of a tensor comes near this length; a binary file may have no line ends at all.
const LONGEST_LINE: usize = 1 << 20;
/// The bytes read at once while looking at the first lines.
const FIRST_READ: usize = 1 << 16;

/// The text that one task parses.
const PIECE_BYTES: usize = 1 << 18;

/// A line without its end, and its number from 1.
#[derive(Clone)]
pub(crate) struct Line {
    pub(crate) number: usize,
    pub(crate) text: Vec<u8>,
}

/// `error` with the place in the file before it.
pub(super) fn at_line(error: Error, number: usize) -> Error {
    error.within(format_args!("line {number}"))
}

impl Line {
    pub(crate) fn blame(&self, error: Error) -> Error {
        at_line(error, self.number)
    }
}

/// The length of the first line of `text`, and that with its end: LF, CRLF or CR.
#[inline]
pub(super) fn first_line(text: &[u8]) -> (usize, usize) {
    let len = text.iter().position(|&byte| byte == b'\n' || byte == b'\r').unwrap_or(text.len());
    (len, len + line_end(&text[len..]).unwrap_or(0))
}

/// The length of the line end at the start of `text`, if a line ends there.
#[inline(always)]
pub(super) fn line_end(text: &[u8]) -> Option<usize> {
    match text {
        [b'\r', b'\n', ..] => Some(2),
        [b'\n' | b'\r', ..] => Some(1),
        [] => Some(0),
        _ => None,
    }
}

/// A place in a text file, which can look ahead. The text is ASCII-compatible.
pub(crate) struct TextLines<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// Where the next line starts in `buffer`, and how many come before it.
    start: usize,
    passed: usize,
    /// The bytes before `buffer`.
    dropped: usize,
    ended: bool,
    /// What follows the last line end, once the end of the file has been reached.
    unended: Vec<u8>,
}

impl<'a> TextLines<'a> {
    pub(crate) fn new(source: &'a mut dyn Read) -> Result<Self> {
        let mut head = Vec::new();
        source.take(4).read_to_end(&mut head).map_err(read_failure)?;
        // Without a byte-order mark, the zero bytes of the first character tell the encoding.
        let (width, big_endian) = match head[..] {
            [0xff, 0xfe, 0, 0] | [1..=255, 0, 0, 0] => (4, false),
            [0, 0, 0xfe, 0xff] | [0, 0, 0, 1..=255] => (4, true),
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => (2, true),
            _ => (1, false),
        };
        let source = Cursor::new(head).chain(source);
        let source: Box<dyn Read> = match width {
            1 => Box::new(source),
            _ => Box::new(Narrowed { source, width, big_endian, text: Cursor::default() }),
        };
        Ok(Self {
            source,
            buffer: Vec::new(),
            start: 0,
            passed: 0,
            dropped: 0,
            ended: false,
            unended: Vec::new(),
        })
    }

    /// Reads up to `count` more bytes.
    fn fill(&mut self, count: usize) -> Result<()> {
        self.dropped += self.buffer.drain(..std::mem::take(&mut self.start)).len();
        self.buffer.reserve(count.min(self.buffer.len() + FIRST_READ));
        let read = self
            .source
            .by_ref()
            .take(count as u64)
            .read_to_end(&mut self.buffer)
            .map_err(read_failure)?;
        self.ended = read < count;
        if self.ended {
            self.unended =
                self.buffer.rsplit(|it| b"\r\n".contains(it)).next().unwrap_or_default().into();
        }
        Ok(())
    }

    /// The line that starts `offset` bytes ahead, and the offset of the one after.
    fn line_at(&mut self, offset: usize, number: usize) -> Result<Option<(Line, usize)>> {
        loop {
            let rest = &self.buffer[self.start + offset..];
            let (len, with_end) = first_line(rest);
            check_length(len, number)?;
            // A CR at the very end may be half of a CRLF.
            if self.ended || with_end < rest.len() {
                return Ok((with_end > 0)
                    .then(|| (Line { number, text: rest[..len].into() }, offset + with_end)));
            }
            self.fill(FIRST_READ)?;
        }
    }

    /// Up to `count` of the coming lines that pass `test`, from at most the next megabyte.
    pub(crate) fn peek(&mut self, count: usize, test: impl Fn(&Line) -> bool) -> Result<Vec<Line>> {
        let (mut found, mut offset, mut number) = (Vec::new(), 0, self.passed);
        while found.len() < count && offset < LONGEST_LINE {
            number += 1;
            let Some((line, next)) = self.line_at(offset, number)? else { break };
            found.extend(Some(line).filter(&test));
            offset = next;
        }
        Ok(found)
    }

    pub(crate) fn next(&mut self) -> Result<Option<Line>> {
        let Some((line, next)) = self.line_at(0, self.passed + 1)? else { return Ok(None) };
        (self.start, self.passed) = (self.start + next, self.passed + 1);
        Ok(Some(line))
    }

    /// Visits each of the remaining lines, however long it is.
    pub(crate) fn for_rest(&mut self, visit: &mut dyn FnMut(Line) -> Result<()>) -> Result<()> {
        self.fill(usize::MAX)?;
        while let rest @ [_, ..] = &self.buffer[self.start..] {
            let (len, with_end) = first_line(rest);
            (self.start, self.passed) = (self.start + with_end, self.passed + 1);
            visit(Line { number: self.passed, text: rest[..len].into() })?;
        }
        Ok(())
    }

    /// The last line, if the file has been read to its end and that line has no line end.
    pub(in crate::io) fn into_unended(self) -> Vec<u8> {
        self.unended
    }

    /// The offset of the next line in the text, and the bytes from there on that have been read.
    pub(in crate::io) fn ahead(&self) -> (usize, &[u8]) {
        (self.dropped + self.start, &self.buffer[self.start..])
    }

    /// The number of lines that [`next`](Self::next) has taken.
    pub(crate) fn passed(&self) -> usize {
        self.passed
    }

    /// Takes about `count` bytes of whole lines, or none at the end. `number` is that of the first.
    pub(crate) fn next_block(&mut self, count: usize, number: usize) -> Result<&[u8]> {
        if !self.ended {
            self.fill(count)?;
        }
        let rest = &self.buffer[self.start..];
        let len = if self.ended { rest.len() } else { whole_lines(rest) };
        check_length(if len == 0 { rest.len() } else { 0 }, number)?;
        self.start += len;
        Ok(&rest[..len])
    }
}

/// The length of the lines of `text` that are sure to be complete.
pub(super) fn whole_lines(text: &[u8]) -> usize {
    let text = text.strip_suffix(b"\r").unwrap_or(text);
    text.iter().rposition(|&byte| byte == b'\n' || byte == b'\r').map_or(0, |end| end + 1)
}

fn check_length(len: usize, number: usize) -> Result<()> {
    ensure!(
        len <= LONGEST_LINE,
        Format,
        "line {number}: it is over a megabyte long, so this is not a tensor in text"
    );
    Ok(())
}

/// UTF-16 or UTF-32 as UTF-8.
struct Narrowed<R> {
    source: R,
    width: usize,
    big_endian: bool,
    text: Cursor<Vec<u8>>,
}

impl<R: Read> Read for Narrowed<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            let mut wide = Vec::new();
            self.source.by_ref().take(FIRST_READ as u64).read_to_end(&mut wide)?;
            // The two halves of a character stay together.
            let high = wide.len().wrapping_sub(1 + usize::from(self.big_endian));
            if self.width == 2 && matches!(wide.get(high), Some(0xd8..=0xdb)) {
                self.source.by_ref().take(2).read_to_end(&mut wide)?;
            }
            if wide.len() % self.width != 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            let units = wide.chunks_mut(self.width).map(|unit| {
                if !self.big_endian {
                    unit.reverse();
                }
                unit.iter().fold(0, |code, &byte| code << 8 | u32::from(byte))
            });
            let text: String = match self.width {
                2 => char::decode_utf16(units.map(|it| it as u16))
                    .map(|it| it.unwrap_or(REPLACEMENT_CHARACTER))
                    .collect(),
                _ => units.map(|it| char::from_u32(it).unwrap_or(REPLACEMENT_CHARACTER)).collect(),
            };
            self.text = Cursor::new(text.into_bytes());
        }
        self.text.read(out)
    }
}

/// Cuts whole lines into pieces of whole lines.
pub(crate) fn cut_lines(block: &[u8]) -> Vec<Range<usize>> {
    let (mut cuts, mut start) = (Vec::new(), 0);
    while start < block.len() {
        let inside = (start + PIECE_BYTES).min(block.len());
        let end = inside + first_line(&block[inside..]).1;
        cuts.push(std::mem::replace(&mut start, end)..end);
    }
    cuts
}
