//! Cutting lines into fields, and telling the lines that may be comments.

use std::io::Read;

use csv::ByteRecord;

/// What stands between two fields.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Byte(u8),
    /// `::`, as in MovieLens.
    Colons,
    /// Any number of spaces and tabs, as between columns that are lined up.
    Spaces,
}

impl Separator {
    pub(super) fn is_blank(self) -> bool {
        matches!(self, Self::Byte(b' ') | Self::Spaces)
    }
}

/// The rows of a text. For a longer separator, the fields between single bytes are put together again.
pub(super) struct Records<R> {
    reader: csv::Reader<R>,
    separator: Separator,
    parts: ByteRecord,
    field: Vec<u8>,
}

impl<R: Read> Records<R> {
    pub(super) fn new(text: R, separator: Separator) -> Self {
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(match separator {
                Separator::Byte(byte) => byte,
                Separator::Colons => b':',
                Separator::Spaces => b' ',
            })
            .buffer_capacity(1 << 16)
            .from_reader(text);
        Self { reader, separator, parts: ByteRecord::new(), field: Vec::new() }
    }

    pub(super) fn position(&self) -> &csv::Position {
        self.reader.position()
    }

    /// Reads the next row into `record`, and says whether there was one.
    #[inline]
    pub(super) fn read(&mut self, record: &mut ByteRecord) -> bool {
        let is_plain = matches!(self.separator, Separator::Byte(_));
        let target = if is_plain { &mut *record } else { &mut self.parts };
        let is_there = self.reader.read_byte_record(target).expect("any bytes make records");
        if !is_plain {
            self.regroup(record);
        }
        is_there
    }

    fn regroup(&mut self, record: &mut ByteRecord) {
        record.clear();
        if self.separator == Separator::Spaces {
            let words = self.parts.iter().flat_map(|it| it.split(|&it| it == b'\t'));
            return record.extend(words.filter(|it| !it.is_empty()));
        }
        let (mut parts, field) = (self.parts.iter(), &mut self.field);
        field.clear();
        field.extend(parts.next().unwrap_or_default());
        while let Some(part) = parts.next() {
            if part.is_empty()
                && let Some(next) = parts.next()
            {
                record.push_field(field);
                field.clear();
                field.extend(next);
            } else {
                field.push(b':');
                field.extend(part);
            }
        }
        record.push_field(field);
    }
}

/// The `#` or `%` that `text` starts with, and what follows any more of them.
#[inline]
pub(super) fn comment_mark(text: &[u8]) -> Option<(u8, &[u8])> {
    match text {
        [mark @ (b'#' | b'%'), rest @ ..] | [0xef, 0xbb, 0xbf, mark @ (b'#' | b'%'), rest @ ..] => {
            Some((*mark, &rest[rest.iter().take_while(|it| *it == mark).count()..]))
        }
        _ => None,
    }
}

/// Whether `text` starts as `# a note` does, and not as the label `#rust`.
pub(super) fn is_remark(text: &[u8]) -> bool {
    comment_mark(text).is_some_and(|(_, rest)| rest.first().is_none_or(u8::is_ascii_whitespace))
}
