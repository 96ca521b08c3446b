//! What the first rows of a table say of the others: their separator, their columns, and which are wanted.

use super::columns::Columns;
use super::dates::Part;
use super::fields::{Separator, comment_mark, is_remark};
use super::sample::{Row, Sample};
use super::settings::{DateUnit, Table};
use super::summary::{Doubt, Doubts};
use crate::error::{Error, Result, ensure, error};
use crate::io::text::lines::TextLines;

pub(super) struct Heading {
    pub(super) separator: Separator,
    /// A name for each column, which is its position if there is no header.
    pub(super) names: Vec<String>,
    /// The fields of a full row. The columns after them have no name.
    pub(super) width: usize,
    /// The fields that a row must have, since the last of them is used.
    pub(super) needed: usize,
    pub(super) has_header: bool,
    pub(super) axes: Vec<(usize, Option<Part>)>,
    pub(super) value: Option<usize>,
    pub(super) date_unit: Option<DateUnit>,
    pub(super) has_comments: Option<bool>,
    /// The mark of the comments that open the file.
    pub(super) opening_mark: Option<u8>,
    pub(super) doubts: Doubts,
    has_untyped_words: bool,
}

impl Heading {
    /// Reads up to the first row of data.
    pub(super) fn read(lines: &mut TextLines<'_>, table: &Table) -> Result<Self> {
        // A spreadsheet may be told the separator in the first line.
        let stated = match lines.peek(1, |_| true)?.first().map(|it| it.text.trim_ascii_start()) {
            Some([.., b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', byte]) => {
                Some(Separator::Byte(*byte))
            }
            _ => None,
        };
        stated.map(|_| lines.next()).transpose()?;
        let sample = Sample::take(lines, table.comments)?;
        let grid = stated.map_or_else(|| table.grid_of(&sample), |it| sample.cut(it));
        let first = grid.rows.first().ok_or_else(|| error!(Format, "it is empty"))?;

        let (header, is_doubtful) = table.header_of(&sample, &grid).unzip();
        let numbered =
            || (0..grid.width.max(first.fields.len())).map(|it| it.to_string()).collect();
        let mut names: Vec<String> = header.map_or_else(numbered, |it| it.fields.clone());
        // R writes no field at all above its row names.
        let data = || grid.rows.iter().filter(|row| header.is_some_and(|it| it.line < row.line));
        let has_row_name = |Row { fields, .. }: &Row| {
            fields.len() == names.len() + 1
                && !fields[names.len()].is_empty()
                && fields[0].parse::<u64>().is_ok()
        };
        let has_row_names = data().count() > 1
            && data().all(has_row_name)
            && sample.text.trim_ascii_start().starts_with(b"\"");
        if has_row_names {
            names.insert(0, String::new());
        }

        // Without a header, a remark may be a row yet, so it is judged with the other lines.
        let is_certain =
            |text: &[u8]| header.is_some() || table.header.is_none() || !is_remark(text);
        let last_comment =
            sample.comments.iter().rfind(|it| is_certain(&it.text)).map(|it| it.number);
        for _ in lines.passed()..header.map(|it| it.line).max(last_comment).unwrap_or(0) {
            lines.next()?;
        }

        let has_untyped_words = table.has_untyped_words;
        let guessed = header.filter(|_| table.encoding.is_none()).map_or(&[][..], |it| &it.guessed);
        let advised = |error: Error| match (is_doubtful, guessed) {
            (Some(true), _) => {
                error.advise("if the first row is data, set header to false and give positions")
            }
            (_, [_, ..]) => error.advise("if those names are garbled, set encoding to the file's"),
            _ => error,
        };
        let columns = Columns { names: &names, has_untyped_words };
        let axes = table
            .axes
            .iter()
            .map(|it| columns.find_axis(it))
            .collect::<Result<Vec<_>>>()
            .map_err(advised)?;
        let value = table.value.as_ref().map(|it| columns.find(it)).transpose().map_err(advised)?;

        let mut doubts = Doubts::default();
        if let Some(header) = header {
            if is_doubtful == Some(true) {
                doubts.note(Doubt::DataAsHeader, header.line);
            }
            if guessed
                .iter()
                .any(|column| axes.iter().any(|it| it.0 == column + usize::from(has_row_names)))
            {
                doubts.note(Doubt::Encoding, header.line);
            }
        }
        let needed = axes.iter().map(|it| it.0).chain(value).max().map_or(0, |it| it + 1);
        let opening =
            sample.comments.iter().find(|it| header.is_none_or(|row| row.line != it.number));
        Ok(Self {
            separator: grid.separator,
            width: names.iter().rposition(|it| !it.is_empty()).map_or(0, |it| it + 1).max(needed),
            needed,
            names,
            has_header: header.is_some(),
            axes,
            value,
            date_unit: table.date_unit,
            has_comments: table.comments,
            opening_mark: opening.and_then(|it| comment_mark(&it.text)).map(|it| it.0),
            doubts,
            has_untyped_words,
        })
    }

    pub(super) fn columns(&self) -> Columns<'_> {
        Columns { names: &self.names, has_untyped_words: self.has_untyped_words }
    }

    /// For each axis, the first of those that have the same labels.
    pub(super) fn leaders(&self, same: &[Vec<String>]) -> Result<Vec<usize>> {
        let mut leaders: Vec<usize> = (0..self.axes.len()).collect();
        for group in same {
            let leader = |name: &String| {
                let wanted = self.columns().find_axis(name)?;
                let axis = self.axes.iter().position(|&it| it == wanted);
                axis.map(|it| leaders[it]).ok_or_else(|| {
                    error!(Value, "{name:?} is not one of the axes, so it cannot share labels")
                })
            };
            let joined: Vec<usize> = group.iter().map(leader).collect::<Result<_>>()?;
            let Some(&first) = joined.iter().min() else { continue };
            ensure!(
                joined.iter().all(|&it| self.axes[it].1 == self.axes[first].1),
                Value,
                "the axes {group:?} are different parts of dates"
            );
            leaders.iter_mut().filter(|it| joined.contains(it)).for_each(|it| *it = first);
        }
        Ok(leaders)
    }
}
