//! Dates as people write them.
//!
//! Whether `01/02/2024` is in January shows only in the other rows. So a [`Written`] date keeps its two
//! numbers as they come, and becomes a date when all have been seen.

use std::ops::Range;

use jiff::civil::{Date, ISOWeekDate, Weekday};

use super::scanner::{Scanner, value};
use crate::error::{Result, error};
use crate::table::settings::DateOrder;

pub(in crate::table) const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// The years that a form is taken to have if it could as well be a code or a count.
pub(super) const USUAL_YEARS: Range<u32> = 1800..2200;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// The month is known to be the first number.
    Known = 1,
    /// As `31.12.2024`, which has the day first unless the column shows otherwise.
    Dotted,
    /// As `12/31/2024`.
    Either,
}

#[derive(Clone, Copy)]
pub(in crate::table) struct Written {
    style: Style,
    year: u32,
    /// The month and the day, in the order of the style. One that the date lacks is 0.
    pub(super) numbers: [u32; 2],
    /// The seconds since midnight, as the clock showed them in whatever zone.
    pub(in crate::table) seconds: u32,
}

impl Written {
    /// A date whose month comes before its day.
    pub(super) fn known(year: u32, numbers: [u32; 2], seconds: u32) -> Self {
        Self { style: Style::Known, year, numbers, seconds }
    }

    pub(super) fn of_date(date: Date, seconds: u32) -> Option<Self> {
        Some(Self::known(
            date.year().try_into().ok()?,
            [date.month() as u32, date.day() as u32],
            seconds,
        ))
    }

    /// A date that is more than a number.
    pub(in crate::table) fn parse(text: &[u8]) -> Option<Self> {
        let mut scanner = Scanner(text);
        if text.first()?.is_ascii_alphabetic()
            && WEEKDAYS.iter().any(|it| text.starts_with(it.as_bytes()))
        {
            scanner.take(u8::is_ascii_alphabetic);
            scanner.take(|it| b"., ".contains(it));
        }
        let Some(first) = scanner.field() else { return Self::without_marks(text) };
        let mark = scanner.take(|it| b"-/. ".contains(it));
        if first.1 == 4 && scanner.skip(b"W") {
            let (week, _, day) = (scanner.number()?.0, scanner.skip(b"-"), scanner.number()?.0);
            let day = Weekday::from_monday_one_offset(day.try_into().ok()?).ok()?;
            let date = ISOWeekDate::new(first.0 as i16, week.try_into().ok()?, day).ok()?.date();
            return Self::of_date(date, scanner.time()?);
        }
        let second = scanner.field().filter(|_| !mark.is_empty())?;
        if (first.1, second.1) == (4, 3) && mark == b"-" && USUAL_YEARS.contains(&first.0) {
            let date =
                Date::new(first.0 as i16, 1, 1).ok()?.with().day_of_year(second.0 as i16).build();
            return Self::of_date(date.ok()?, scanner.time()?);
        }
        if scanner.0.is_empty() {
            let (year, month) = if first.1 == 4 { (first, second) } else { (second, first) };
            let is_month =
                USUAL_YEARS.contains(&year.0) && (1..=12).contains(&month.0) && month.1 <= 2;
            return is_month.then(|| Self::known(year.0, [month.0, 0], 0));
        }
        let next_mark = scanner.take(|it| b"-/., ".contains(it));
        let third = scanner.number()?;
        // In `Dec 31 18:00` the third number is an hour.
        if scanner.0.starts_with(b":") && third.1 != 4 && next_mark.ends_with(b" ") {
            return None;
        }
        let (style, (year, digits), numbers) = match (first.1, second.1) {
            (4, _) => (Style::Known, first, [second.0, third.0]),
            (0, _) => (Style::Known, third, [first.0, second.0]),
            (_, 0) => (Style::Known, third, [second.0, first.0]),
            _ => (
                if mark[0] == b'.' { Style::Dotted } else { Style::Either },
                third,
                [first.0, second.0],
            ),
        };
        let year = match digits {
            4 => year,
            2 => year + if year < 69 { 2000 } else { 1900 },
            _ => return None,
        };
        Self { style, year, numbers, seconds: scanner.time()? }.if_plausible()
    }

    /// As `20241231T180000Z`.
    fn without_marks(text: &[u8]) -> Option<Self> {
        let mut scanner = Scanner(text);
        let digits = Some(scanner.take(u8::is_ascii_digit)).filter(|it| it.len() == 8)?;
        let [year, month, day] = [&digits[..4], &digits[4..6], &digits[6..]].map(value);
        let has_time =
            scanner.0.starts_with(b"T") || USUAL_YEARS.contains(&year) && scanner.0.len() > 4;
        Self::known(year, [month, day], scanner.time().filter(|_| has_time && month <= 12)?)
            .if_plausible()
    }

    fn if_plausible(self) -> Option<Self> {
        let is_in_range = self.numbers.iter().all(|it| (1..=31).contains(it));
        (is_in_range && self.numbers.iter().any(|&it| it <= 12)).then_some(self)
    }

    /// The date and the hour in one number, which is not 0.
    pub(super) fn pack(self) -> u64 {
        let [first, second] = self.numbers;
        u64::from(self.year) << 32
            | u64::from(u32::from_le_bytes([
                self.style as u8,
                first as u8,
                second as u8,
                (self.seconds / 3600) as u8,
            ]))
    }

    pub(super) fn unpack(packed: u64) -> Option<Self> {
        let [style, first, second, hour] = (packed as u32).to_le_bytes().map(u32::from);
        let style = [Style::Known, Style::Dotted, Style::Either]
            .into_iter()
            .find(|&it| it as u32 == style)?;
        Some(Self {
            style,
            year: (packed >> 32) as u32,
            numbers: [first, second],
            seconds: 3600 * hour,
        })
    }
}

/// The dates of a column, each of which comes with its line. They settle the order unless it is `given`.
pub(in crate::table) fn resolve(
    written: &[(Written, usize)],
    given: Option<DateOrder>,
) -> Result<Vec<Date>> {
    let open =
        || written.iter().filter(|(it, _)| matches!(it.style, Style::Dotted | Style::Either));
    let shows_day =
        |place: usize| open().find(|(it, _)| it.numbers[place] > 12).map(|&(_, line)| line);
    let doubtful =
        open().find(|(it, _)| it.style == Style::Either && it.numbers[0] != it.numbers[1]);
    let order = match (given, shows_day(0), shows_day(1), doubtful) {
        (Some(order), ..) => order,
        (_, Some(day), Some(month), _) => {
            return Err(error!(Format, "line {day} has the day first, but line {month} the month"));
        }
        (_, None, Some(_), _) => DateOrder::MonthFirst,
        (_, None, None, Some((Written { numbers: [a, b], year, .. }, line))) => {
            return Err(error!(
                Format,
                "line {line}: in {a}/{b}/{year} and the other dates, day and month cannot be told apart; set date_order"
            ));
        }
        _ => DateOrder::DayFirst,
    };
    let date = |&(Written { style, year, numbers: [a, b], .. }, line): &(Written, usize)| {
        let is_swapped =
            matches!(style, Style::Dotted | Style::Either) && order == DateOrder::DayFirst;
        let [month, day] = if is_swapped { [b, a] } else { [a, b] };
        Date::new(year as i16, month.max(1) as i8, day.max(1) as i8).map_err(|_| {
            error!(Format, "line {line}: there is no day {day} in month {month} of {year}")
        })
    };
    written.iter().map(date).collect()
}
