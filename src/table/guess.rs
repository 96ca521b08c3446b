//! Choosing a table's separator and its header from a sample.

use super::columns::{self, Columns};
use super::fields::Separator;
use super::sample::{Grid, Row, Sample, is_numbering, is_quantity};
use super::settings::Table;

/// Of the separators that suit a file equally, the first is taken.
const SEPARATORS: [Separator; 6] = {
    use Separator::{Byte, Spaces};
    [Byte(b'\t'), Byte(b';'), Byte(b','), Byte(b'|'), Byte(b' '), Spaces]
};

impl Table {
    fn wanted(&self) -> impl Iterator<Item = &String> {
        self.axes.iter().chain(&self.value)
    }

    /// Whether some column is asked for by name, and `row` has every one.
    fn is_named_by(&self, row: &Row) -> bool {
        let columns = Columns { names: &row.fields, has_untyped_words: false };
        let has = |it: &String| {
            columns::position(it).is_some_and(|it| it < row.fields.len())
                || columns.find_axis(it).is_ok()
        };
        self.header != Some(false)
            && self.wanted().any(|it| columns::is_name(it))
            && self.wanted().all(has)
    }

    /// Whether every column is asked for by a position that a row of this `width` has.
    fn is_within(&self, width: usize) -> bool {
        self.wanted().all(|it| columns::position(it).is_some_and(|it| it < width))
    }

    /// The sample, cut at the separator that suits it best.
    pub(super) fn grid_of(&self, sample: &Sample) -> Grid {
        let grids = SEPARATORS.map(|it| sample.cut(it));
        let is_even = |grid: &Grid| grid.width > 1 && grid.count == grid.rows.len();
        let is_plausible = |grid: &Grid| grid.width > 1 && !grid.separator.is_blank();
        // Cut at the wrong separator, `user id,item` has the name `user` too, but not the rows' width.
        let is_miscut = |grid: &Grid, row: &Row| {
            let has_it = |other: &Grid| {
                other.rows.iter().any(|it| (it.line, it.fields.len()) == (row.line, other.width))
            };
            row.fields.len() != grid.width
                && grids
                    .iter()
                    .any(|it| is_plausible(it) && (grid.separator.is_blank() || has_it(it)))
        };
        let is_named = |grid: &Grid| {
            grid.rows
                .iter()
                .chain(&grid.comments)
                .any(|it| self.is_named_by(it) && !is_miscut(grid, it))
        };
        // A list of edges may have both spaces and tabs between its numbers.
        let is_mixed = !sample.comments.is_empty()
            && b" \t".iter().all(|it| sample.text.contains(it))
            && sample.text.iter().all(|it| b"0123456789.- \t\n".contains(it));
        let merit = |grid: &Grid| {
            let is_edges = is_mixed && grid.separator == Separator::Spaces && is_even(grid);
            let has_gap = |row: &Row| row.fields.iter().rev().skip(1).any(String::is_empty);
            let is_lined_up =
                grid.separator == Separator::Byte(b' ') && grid.rows.iter().all(has_gap);
            let has_columns = is_plausible(grid) || self.is_within(grid.width);
            let cuts = (is_plausible(grid), has_columns, is_even(grid), grid.count, !is_lined_up);
            (is_named(grid), is_edges, cuts)
        };
        let usual = grids.iter().rev().max_by_key(|it| merit(it)).expect("there is a separator");
        if is_named(usual) {
            return usual.clone();
        }
        // Labels such as `std::vec` and `fe80::1` have two colons too.
        let colons = sample.cut(Separator::Colons);
        let is_numbered =
            colons.width > 2 && colons.rows.last().is_some_and(|it| is_quantity(&it.fields[0]));
        let is_better =
            !self.is_within(usual.width) || usual.width > 1 && !is_even(usual) && is_even(&colons);
        let is_suited =
            is_named(&colons) || is_numbered || self.is_within(colons.width) && is_better;
        if is_suited { colons } else { usual.clone() }
    }

    /// The row that has the names of the columns, and whether it looks like data instead.
    pub(super) fn header_of<'a>(&self, sample: &Sample, grid: &'a Grid) -> Option<(&'a Row, bool)> {
        let Grid { rows, width, separator, .. } = grid;
        if self.header == Some(false) {
            return None;
        }
        let is_wide = |row: &&Row| row.fields.len() + 1 >= *width;
        let named = || rows.iter().filter(|it| self.is_named_by(it));
        let in_comment = || grid.comments.iter().find(|it| self.is_named_by(it));
        if let Some(row) = named().find(is_wide).or_else(in_comment).or_else(|| named().next()) {
            return Some((row, false));
        }

        // A title has fewer fields than the rows, or empty ones to make up the number.
        let filled = |row: &Row| row.fields.iter().filter(|it| !it.is_empty()).count();
        let most = rows.iter().take(20).map(filled).max().unwrap_or(0).min(*width);
        let is_full =
            |row: &&Row| is_wide(row) && filled(row) + 1 >= most && filled(row) >= most.min(2);
        let is_numbers = |row: &Row| {
            filled(row) > 1 && row.fields.iter().all(|it| it.is_empty() || is_quantity(it))
        };
        let first = rows
            .iter()
            .find(|it| is_full(it) || is_numbers(it) && self.is_within(it.fields.len()))
            .unwrap_or(&rows[0]);
        let is_data = grid.is_data(first);

        // A comment that is prose may have as many words or clauses as there are columns.
        let has_clauses = |text: &[u8]| text.windows(2).any(|it| matches!(it, [b',' | b';', b' ']));
        let is_prose = |row: &Row| {
            let mut own = sample.comments.iter().filter(|it| it.number == row.line);
            separator.is_blank()
                || *width == 1
                || own.any(|it| has_clauses(&it.text)) && !has_clauses(&sample.text)
        };
        let is_names = |row: &&Row| !is_prose(row) && !row.fields.iter().all(|it| is_quantity(it));
        if is_data.unwrap_or(self.comments.is_none())
            && let Some(row) = grid.comments.iter().find(is_names)
        {
            return Some((row, false));
        }
        // A list of edges has comments in place of a header.
        let may_be_edges = !sample.comments.is_empty();
        let is_doubtful =
            self.header.is_none() && is_data.unwrap_or(may_be_edges && separator.is_blank());
        let is_from_pandas =
            *separator == Separator::Byte(b',') && is_numbering(first.fields.iter());
        let is_edges = is_doubtful && may_be_edges && is_numbers(&rows[0]) && !is_from_pandas;
        (!is_edges).then_some((first, is_doubtful))
    }
}
