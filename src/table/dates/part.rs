//! The parts of a date that can be an axis.

use jiff::civil::Date;

use super::cell::{self, Cell};
use super::written::{self, WEEKDAYS, Written};
use crate::error::{Result, ensure};
use crate::table::settings::DateOrder;

/// What of a date is an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::table) enum Part {
    Year,
    Month,
    Day,
    Weekday,
    Hour,
    MonthOfYear,
    DayOfMonth,
}

impl Part {
    pub(in crate::table) const NAMES: [(&str, Self); 7] = [
        ("year", Self::Year),
        ("month", Self::Month),
        ("day", Self::Day),
        ("weekday", Self::Weekday),
        ("hour", Self::Hour),
        ("month-of-year", Self::MonthOfYear),
        ("day-of-month", Self::DayOfMonth),
    ];

    /// The label of each of a column's cells, which come with their lines, after a number that sorts as
    /// the label does.
    pub(in crate::table) fn labels(
        self,
        cells: &[(Cell, usize)],
        order: Option<DateOrder>,
    ) -> Result<Vec<(i64, String)>> {
        let written = cell::settle(cells)?;
        let label = |(date, &(written, line)): (Date, &(Written, usize))| {
            let (needed, name) = match self {
                Self::Year => (0, ""),
                Self::Month | Self::MonthOfYear => (1, "month"),
                _ => (2, "day"),
            };
            ensure!(
                !written.numbers[..needed].contains(&0),
                Format,
                "line {line}: the date has no {name}"
            );
            Ok(self.label(date, written.seconds / 3600))
        };
        written::resolve(&written, order)?.into_iter().zip(&written).map(label).collect()
    }

    /// The label of a moment, after a number that sorts as it does.
    fn label(self, date: Date, hour: u32) -> (i64, String) {
        let (year, month, day) =
            (i64::from(date.year()), i64::from(date.month()), i64::from(date.day()));
        let number = |number: i64| (number, number.to_string());
        match self {
            Self::Year => number(year),
            Self::Month => (12 * year + month, format!("{year:04}-{month:02}")),
            Self::Day => (31 * (12 * year + month) + day, date.to_string()),
            Self::Weekday => {
                let since_monday = date.weekday().to_monday_zero_offset();
                (since_monday.into(), WEEKDAYS[since_monday as usize].into())
            }
            Self::Hour => number(hour.into()),
            Self::MonthOfYear => number(month),
            Self::DayOfMonth => number(day),
        }
    }
}
