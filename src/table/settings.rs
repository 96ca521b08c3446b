//! What to make of a table.

use std::any::type_name;
use std::str::FromStr;

use crate::error::{Error, Result, error};

/// What goes before a word to say that it is the position of a column.
pub(super) const POSITION: &str = "position=";

/// How the values of rows with the same labels become one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// Their sum.
    #[default]
    Sum,
    /// Their mean.
    Mean,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// That of the last row.
    Last,
}

/// What `01/02/2024` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// The first of February.
    DayFirst,
    /// The second of January.
    MonthFirst,
}

/// What a date that is a bare number means.
///
/// Each unit also parses from a word: `digits`, `s`, `ms`, `us`, `ns`, `days` or `spreadsheet`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateUnit {
    /// The digits of the date from its year down, as in `2024`, `202412` or `20241231180000`.
    Digits,
    /// Seconds since 1970.
    Seconds,
    /// Milliseconds since 1970.
    Milliseconds,
    /// Microseconds since 1970.
    Microseconds,
    /// Nanoseconds since 1970.
    Nanoseconds,
    /// Days since 1970.
    Days,
    /// A spreadsheet's day numbers, in which 45657.75 is 18:00 on the last day of 2024.
    Spreadsheet,
}

impl FromStr for DateUnit {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        Ok(match word {
            "digits" => Self::Digits,
            "s" => Self::Seconds,
            "ms" => Self::Milliseconds,
            "us" => Self::Microseconds,
            "ns" => Self::Nanoseconds,
            "days" => Self::Days,
            "spreadsheet" => Self::Spreadsheet,
            _ => {
                return Err(error!(
                    Value,
                    "the unit of dates is digits, s, ms, us, ns, days or spreadsheet, not {word:?}"
                ));
            }
        })
    }
}

/// The settings of building a tensor from the rows of a CSV file; see the [module](super).
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub(super) axes: Vec<String>,
    pub(super) value: Option<String>,
    pub(super) same: Vec<Vec<String>>,
    pub(super) combine: Combine,
    pub(super) header: Option<bool>,
    pub(super) comments: Option<bool>,
    pub(super) encoding: Option<String>,
    pub(super) has_untyped_words: bool,
    pub(super) date_unit: Option<DateUnit>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal_comma: Option<bool>,
}

/// The word for a column, which says so if the column was given as an integer.
fn word<T: ToString>(column: T) -> String {
    // The bound is all that callers are held to, so only the type's name tells an integer from a string.
    macro_rules! names {
        ($($type:ty),+) => { [$(type_name::<$type>(), type_name::<&$type>()),+] };
    }
    let is_integer =
        names!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize).contains(&type_name::<T>());
    format!("{}{}", if is_integer { POSITION } else { "" }, column.to_string().trim())
}

fn strings(columns: impl IntoIterator<Item: ToString>) -> Vec<String> {
    columns.into_iter().map(word).collect()
}

impl Table {
    /// A tensor with these axes, which counts the rows. Each is a column, or a part of a column of dates,
    /// such as `when:hour`.
    ///
    /// An integer is a position from 0, and a string is a name in any letter case. A string can give a
    /// position too, as `position=2` and `position=2:hour` do.
    pub fn new(axes: impl IntoIterator<Item: ToString>) -> Self {
        Self { axes: strings(axes), ..Self::default() }
    }

    /// Takes the values from this column, instead of counting rows.
    #[must_use]
    pub fn value(mut self, column: impl ToString) -> Self {
        self.value = Some(word(column));
        self
    }

    /// Gives some of the axes, named as in [`new`](Self::new), one list of labels. It may be called again
    /// for others.
    #[must_use]
    pub fn same(mut self, axes: impl IntoIterator<Item: ToString>) -> Self {
        self.same.push(strings(axes));
        self
    }

    /// What to do with rows that have the same labels. By default they are summed.
    #[must_use]
    pub fn combine(mut self, combine: Combine) -> Self {
        self.combine = combine;
        self
    }

    /// Whether there is a row of column names. By default there is, with a
    /// [warning](super::Summary::warnings) if that row looks like data; but numbers that follow opening
    /// comments are data.
    #[must_use]
    pub fn header(mut self, header: bool) -> Self {
        self.header = Some(header);
        self
    }

    /// Whether every line that starts with `#` or `%` is a comment, or none is. By default such a line is a
    /// comment unless it reads as a row, as `#rust,5` does.
    #[must_use]
    pub fn comments(mut self, comments: bool) -> Self {
        self.comments = Some(comments);
        self
    }

    /// The encoding of the file, by a name such as `windows-1251`, `latin2` or `shift_jis`. By default it
    /// is UTF-8, UTF-16 or UTF-32, or else Windows-1252 with a [warning](super::Summary::warnings).
    #[must_use]
    pub fn encoding(mut self, name: impl ToString) -> Self {
        self.encoding = Some(name.to_string());
        self
    }

    /// Says that the columns are words from a command line, which has no integers. A word that is the name
    /// of one column and the position of another is then an error.
    #[doc(hidden)]
    #[must_use]
    pub fn untyped_words(mut self) -> Self {
        self.has_untyped_words = true;
        self
    }

    /// What a date that is a bare number means. By default the whole column has to show it.
    #[must_use]
    pub fn date_unit(mut self, unit: DateUnit) -> Self {
        self.date_unit = Some(unit);
        self
    }

    /// The order of day and month. By default the dates have to show it.
    #[must_use]
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// Whether a comma, and not a point, marks the decimals of a value. By default the values have to
    /// show it.
    #[must_use]
    pub fn decimal_comma(mut self, is_comma: bool) -> Self {
        self.decimal_comma = Some(is_comma);
        self
    }
}
