//! The first lines of a table, as they look with each separator.

use std::borrow::Cow;

use super::amounts;
use super::dates::Written;
use super::encoding::decode;
use super::fields::{Records, Separator, comment_mark, is_remark};
use super::guard::unguarded;
use crate::error::{Result, ensure};
use crate::io::text::lines::{Line, TextLines};

/// The lines by which a file is judged.
const SAMPLE: usize = 200;

/// The comments just above the first row that may have the names of the columns, as the first one may.
const NAMING_COMMENTS: usize = 3;

#[derive(Clone)]
pub(super) struct Row {
    pub(super) fields: Vec<String>,
    /// The number of its last line.
    pub(super) line: usize,
    /// The fields that are not in UTF-8.
    pub(super) guessed: Vec<usize>,
}

/// The rows of `text` that are not blank. Its lines end in LF, and `passed` come before them.
fn rows(text: &[u8], passed: usize, separator: Separator) -> Vec<Row> {
    let (mut records, mut record, mut rows) =
        (Records::new(text, separator), csv::ByteRecord::new(), Vec::new());
    while records.read(&mut record) {
        let clean = |it| {
            unguarded(decode(it).trim_start_matches('\u{feff}').trim().trim_matches('"')).into()
        };
        let fields: Vec<String> = record.iter().map(clean).collect();
        if fields.iter().any(|it| !it.is_empty()) {
            let guessed = (0..fields.len())
                .filter(|&it| matches!(decode(&record[it]), Cow::Owned(_)))
                .collect();
            rows.push(Row {
                fields,
                line: passed + records.position().line() as usize - 1,
                guessed,
            });
        }
    }
    rows
}

pub(super) struct Sample {
    /// The comments that open the file.
    pub(super) comments: Vec<Line>,
    /// The lines after the first `passed`, with the comments made blank.
    pub(super) text: Vec<u8>,
    passed: usize,
}

impl Sample {
    /// Looks ahead. `has_comments` is the table's setting.
    pub(super) fn take(lines: &mut TextLines<'_>, has_comments: Option<bool>) -> Result<Self> {
        let passed = lines.passed();
        let is_blank = |it: &Line| it.text.trim_ascii().is_empty();
        let is_comment = |it: &Line| match has_comments {
            Some(has_comments) => has_comments && comment_mark(&it.text).is_some(),
            None => is_remark(&it.text),
        };
        // Above a column of numbers, `#Source` is no label.
        let plain = lines.peek(20, |it| comment_mark(&it.text).is_none() && !is_blank(it))?;
        let has_digit_first =
            |text: &[u8]| text.trim_ascii_start().first().is_some_and(u8::is_ascii_digit);
        let is_numeric = !plain.is_empty() && plain.iter().all(|it| has_digit_first(&it.text));
        let has_fields =
            |text: &[u8]| text.windows(2).any(|it| b"\t,;|".contains(&it[0]) && it[1] != b' ');
        let is_words = |it: &Line| {
            comment_mark(&it.text)
                .is_some_and(|(_, rest)| !has_digit_first(rest) && !has_fields(rest))
        };
        let opens =
            |it: &Line| is_comment(it) || has_comments.is_none() && is_numeric && is_words(it);
        let top = lines.peek(plain.first().map_or(SAMPLE, |it| it.number - passed), |_| true)?;
        let comments: Vec<Line> =
            top.into_iter().filter(|it| !is_blank(it)).take_while(opens).collect();

        let (mut text, mut number) = (Vec::new(), passed + 1);
        let last_comment = comments.last().map_or(0, |it| it.number);
        for line in lines.peek(SAMPLE, |it| it.number > last_comment && !is_comment(it))? {
            text.resize(text.len() + line.number - number, b'\n');
            text.extend(line.text.into_iter().chain(*b"\n"));
            number = line.number + 1;
        }
        ensure!(!text.contains(&0), Format, "it is a binary file, not a table in text");
        ensure!(
            comments.is_empty() || !text.trim_ascii().is_empty(),
            Format,
            "it has only comments; if they are rows, set comments to false"
        );
        Ok(Self { comments, text, passed })
    }

    pub(super) fn cut(&self, separator: Separator) -> Grid {
        let rows = rows(&self.text, self.passed, separator);
        let with = |width: usize| rows.iter().filter(|it| it.fields.len() == width).count();
        let widths = || rows.iter().map(|it| it.fields.len());
        let (count, width) = widths().map(|it| (with(it), it)).max().unwrap_or_default();

        // The mark is part of the first name in `% change,year`, but not in the last line of several.
        let keeps_mark = self.comments.len() == 1 && !separator.is_blank();
        let readings = |line: &Line| {
            let bare = comment_mark(&line.text).map_or(&[][..], |it| it.1.trim_ascii_start());
            let texts = if keeps_mark { [&line.text, bare] } else { [bare, &line.text] };
            texts.map(|it| self::rows(&[it, b"\n"].concat(), line.number - 1, separator).pop())
        };
        let comments = self
            .comments
            .iter()
            .rev()
            .take(NAMING_COMMENTS)
            .chain(self.comments.first())
            .flat_map(readings)
            .flatten();
        let comments = comments
            .filter(|it| [Some(width), widths().max()].contains(&Some(it.fields.len())))
            .collect();
        Grid { separator, rows, width, count, comments }
    }
}

/// A sample in fields.
#[derive(Clone)]
pub(super) struct Grid {
    pub(super) separator: Separator,
    pub(super) rows: Vec<Row>,
    /// The commonest number of fields, and how many rows have it.
    pub(super) width: usize,
    pub(super) count: usize,
    /// The comments that have a field for each column, the lowest first.
    pub(super) comments: Vec<Row>,
}

/// Whether `field` is a number or a date.
pub(super) fn is_quantity(field: &str) -> bool {
    let field = field.as_bytes();
    amounts::parse(field).is_some()
        || amounts::parse_with_unit(field).is_some()
        || Written::parse(field).is_some()
}

/// Whether `numbers` go up by one from 0 or from a year, as the names of columns do.
pub(super) fn is_numbering<'a>(numbers: impl Iterator<Item = &'a String>) -> bool {
    let numbers: Option<Vec<u32>> = numbers.map(|it| it.parse().ok()).collect();
    numbers.is_some_and(|it| {
        matches!(it[..], [0 | 1800..2200, _, ..])
            && it.windows(2).all(|it| it[1].checked_sub(it[0]) == Some(1))
    })
}

/// `field` with each word that has a digit as one `0`, so that identifiers of one kind look alike.
fn pattern(field: &str) -> Option<Vec<&str>> {
    let words = field.split(|it: char| !it.is_alphanumeric());
    let words = words.map(|it| if it.contains(|it: char| it.is_ascii_digit()) { "0" } else { it });
    Some(words.collect::<Vec<_>>()).filter(|it| it.contains(&"0"))
}

impl Grid {
    /// Whether `row` is like the rows below it, unlike them, or shows neither.
    pub(super) fn is_data(&self, row: &Row) -> Option<bool> {
        let below = |column: usize| {
            let rows = self.rows.iter().filter(|it| it.line > row.line);
            rows.filter_map(move |it| it.fields.get(column))
                .filter(|it| !amounts::is_missing(it.as_bytes()))
        };
        let fields = row.fields.iter().zip(0..).filter(|it| !amounts::is_missing(it.0.as_bytes()));
        let (quantities, words): (Vec<_>, Vec<_>) = fields.partition(|it| is_quantity(it.0));
        let is_of_quantities =
            |column| below(column).next().is_some() && below(column).all(|it| is_quantity(it));
        if words.iter().any(|it| is_of_quantities(it.1)) {
            return Some(false);
        }
        let recurs = |&(word, column): &(&String, usize)| {
            let own = pattern(word);
            (0..row.fields.len()).flat_map(below).any(|it| it == word)
                || own.is_some() && below(column).any(|it| pattern(it) == own)
        };
        // As `id,0,1` is, or `,0,1` from pandas.
        let is_numbered = quantities.len() < row.fields.len()
            && quantities.first().is_some_and(|it| it.1 > 0)
            && is_numbering(quantities.iter().map(|it| it.0));
        (words.iter().any(recurs) || !quantities.is_empty() && !is_numbered).then_some(true)
    }
}
