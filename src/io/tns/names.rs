//! What column names say about the entries below them.

use crate::error::{Error, Result, error};
use crate::io::text::{Fields, Line, Titles, is_placeholder, numbers};

const SKIP: &str = "save without them, or set skip_columns to 1, or to 0 if it is an axis";

/// With more entries than this, a pattern in them is no accident.
const MANY: usize = 8;

/// What people call a column of values.
const VALUES: [&str; 14] = [
    "value", "values", "val", "vals", "v", "x", "n", "data", "count", "weight", "w", "size",
    "rating", "score",
];

/// The first few entries, by which the names are judged.
pub(super) struct Sample(pub(super) Vec<(Line, Fields)>);

fn is_value(name: &str) -> bool {
    VALUES[..3].contains(&&*name.to_lowercase())
}

fn may_be_value(name: &str) -> bool {
    VALUES.contains(&&*name.to_lowercase())
}

/// Whether the items are `0, 1, 2` and so on, as pandas names columns by default.
pub(super) fn count_up(items: &[String]) -> bool {
    items.iter().enumerate().all(|(i, item)| *item == i.to_string())
}

/// What separates the fields of a line, with tabs told from spaces.
fn separator((line, fields): &(Line, Fields)) -> u8 {
    if fields.separator == b' ' && line.text.trim_ascii_end().contains(&b'\t') {
        b'\t'
    } else {
        fields.separator
    }
}

fn is_indented(line: &Line) -> bool {
    let text = line.text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line.text);
    matches!(text.first(), Some(b' ' | b'\t'))
}

/// Whether a line with numbers in it can only be names that pandas has filled in: `,0,1,2`, `,,0`,
/// `row,column,0` or `0,1,value`.
pub(super) fn are_filled_in(fields: &Fields) -> bool {
    let unnamed = fields.items.iter().take_while(|item| item.is_empty()).count();
    let Some((last, others)) = fields.items[unnamed..].split_last() else { return false };
    let is_name = |item: &String| {
        item.starts_with(char::is_alphabetic)
            && numbers::real(item).is_none()
            && !is_placeholder(item)
    };
    unnamed > 0 && count_up(&fields.items[unnamed..])
        || fields.items[0] == "index" && count_up(&fields.items[1..]) && !others.is_empty()
        || !others.is_empty()
            && (last == "0" && others.iter().all(is_name) || count_up(others) && may_be_value(last))
}

impl Sample {
    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.0.iter().map(move |(_, fields)| fields.items.get(column).map_or("", String::as_str))
    }

    /// The number from which the first column counts the lines, if it does.
    fn counts_from(&self) -> Option<usize> {
        (0..2).find(|&first| {
            self.0.len() > 1 && self.column(0).zip(first..).all(|(it, i)| it == i.to_string())
        })
    }

    /// Whether the first column could name the lines, as row numbers do after filtering or sorting.
    fn has_distinct_labels(&self) -> bool {
        let labels: std::collections::BTreeSet<&str> = self.column(0).collect();
        labels.len() == self.0.len() && labels.len() > 1
    }

    /// Whether the first column looks like row numbers even where no name says so.
    fn looks_numbered(&self) -> bool {
        self.0.len() > 2 && self.counts_from().is_some()
            || self.0.len() > MANY && self.has_distinct_labels()
    }

    /// Whether the first line is `0, 1, 2` and so on, which may be names or an entry.
    pub(super) fn starts_by_counting(&self) -> bool {
        self.0.len() > 1 && self.0[0].1.items.len() > 1 && count_up(&self.0[0].1.items)
    }

    /// Whether such a first line is unlike the lines after it, in its value or by being out of order.
    pub(super) fn first_is_unlike_the_rest(&self) -> bool {
        let last = self.0[0].1.items.len() - 1;
        let values: Vec<&str> = self.column(last).skip(1).collect();
        let is_from_a_table = separator(&self.0[0]) != b' ';
        let are_floats = values.iter().all(|it| it.contains(['.', ',', 'e', 'E']))
            && (values.iter().any(|it| it.ends_with(".0")) || is_from_a_table && values.len() > 1);
        let position = |(_, fields): &(Line, Fields)| -> Vec<usize> {
            fields.items.iter().take(last).filter_map(|it| it.parse().ok()).collect()
        };
        let positions: Vec<_> = self.0.iter().map(position).collect();
        let breaks_order =
            positions[0] >= positions[1] && positions[1..].is_sorted_by(|a, b| a < b);
        // Among entries in no order, this one would hardly come first by chance.
        let is_unlikely = positions.len() > MANY && !positions.is_sorted();
        are_floats || is_unlikely || breaks_order && is_from_a_table && positions.len() > 2
    }

    pub(super) fn doubt_about_first(&self) -> Error {
        self.0[0].0.blame(error!(
            Format,
            "{:?} looks like the column names that pandas writes by default, and not like the entries \
             after it; set header to true to skip it, or to false if it is an entry",
            self.0[0].1.items.join(" ")
        ))
    }

    /// Refuses titles that are entries with labels: several lines in the very form of the entries, or
    /// lines with no entries after them, unless they name columns.
    pub(super) fn check_titles(&self, titles: &Titles) -> Result<()> {
        let Some(last) = titles.0.last() else { return Ok(()) };
        let form = |line: &(Line, Fields)| (line.1.items.len(), separator(line));
        let expected = form(self.0.first().unwrap_or(last));
        let alike =
            titles.0.iter().rev().take_while(|it| {
                form(it) == expected && it.1.items.iter().all(|it| !it.is_empty())
            });
        let first = titles.len() - alike.count();
        let names_columns =
            |(_, fields): &(Line, Fields)| fields.items.last().is_some_and(|it| may_be_value(it));
        let is_heading = match (&titles.0[first..], self.0.is_empty()) {
            ([] | [_], false) => true,
            ([a, b], false) => {
                names_columns(a)
                    || names_columns(b)
                    || expected.1 == b' ' && a.0.number + 1 < b.0.number
            }
            ([only], true) => names_columns(only) || are_filled_in(&only.1),
            ([], true) => are_filled_in(&last.1) || names_columns(last),
            _ => false,
        };
        if is_heading { Ok(()) } else { Err(titles.as_labels(first.min(titles.len() - 1))) }
    }

    /// How many of the first columns hold row numbers, as `names` shows.
    pub(super) fn row_numbers(&self, heading: &(Line, Fields)) -> Result<usize> {
        let (Some(first), (line, Fields { items: names, dropped, .. })) = (self.0.first(), heading)
        else {
            return Ok(0);
        };
        let (count, is_alike) = (first.1.items.len(), separator(heading) == separator(first));
        let refuse = |cause: &str| Err(line.blame(error!(Format, "{cause}; {SKIP}")));
        if names.len() == count {
            let is_unnamed = |name: &&String| name.is_empty() || name.starts_with("Unnamed: ");
            return match names.iter().take_while(is_unnamed).count() {
                0 if count > 3
                    && self.looks_numbered()
                    && ["index", "id"].contains(&&*names[0].to_lowercase()) =>
                {
                    refuse("the first column differs on each line, so it may be row numbers")
                }
                // The index of a series is its position.
                unnamed if unnamed == 0 || unnamed + 1 >= count => Ok(0),
                unnamed if self.has_distinct_labels() && (unnamed == 1 || !names[1].is_empty()) => {
                    Ok(unnamed)
                }
                _ => refuse("the first column has no name, so it may be row numbers"),
            };
        }
        if names.len() + 1 != count || names.len() < 2 || *dropped > 0 {
            return Ok(0);
        }
        // There is no name for the first column, or this is a title with that many words.
        let last = &names[names.len() - 1];
        let has_gap = is_indented(line) && !is_indented(&first.0);
        let surely_names = line.text.starts_with(b"\"") || is_value(last) || count_up(names);
        let is_table = is_alike && separator(first) != b' ';
        let like_names = has_gap || names.iter().all(|name| name.len() <= 3) || may_be_value(last);
        match self.counts_from() {
            Some(_) if surely_names || is_table => Ok(1),
            Some(0) if like_names => Ok(1),
            _ if surely_names || (is_table || like_names) && self.looks_numbered() => {
                refuse("there is one column more than there are names, which may be row numbers")
            }
            _ => Ok(0),
        }
    }

    /// Refuses column names which show that the last field of an entry is not its value.
    pub(super) fn check_values_are_last(&self, (line, names): &(Line, Fields)) -> Result<()> {
        let (Some((_, first)), names) = (self.0.first(), &names.items) else { return Ok(()) };
        let count = first.items.len();
        if (count + 1..=count + first.dropped).contains(&names.len()) {
            return Err(line.blame(error!(
                Format,
                "the column {:?} is empty in the first entry", names[count]
            )));
        }
        let cause = match names.iter().position(|name| is_value(name)) {
            Some(place) if names.len() == count && place + 1 < count => {
                "the column of values must be the last, after the indices"
            }
            Some(place) if place + 1 == names.len() && names.len() > count => {
                "there are more column names than the first entry has fields"
            }
            _ => return Ok(()),
        };
        Err(line.blame(error!(Format, "{cause}")))
    }
}
