//! Dates as people write them.
//!
//! Whether `01/02/2024` is in January shows only in the other rows. So a [`Written`] date keeps its two
//! numbers as they come, and becomes a date when all have been seen.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

use super::settings::DateOrder;
use crate::error::{Result, ensure, error};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
pub(super) const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// What of a date is an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Year,
    Month,
    Day,
    Weekday,
    Hour,
    MonthOfYear,
    DayOfMonth,
}

impl Part {
    pub(super) const NAMES: [(&str, Self); 7] = [
        ("year", Self::Year),
        ("month", Self::Month),
        ("day", Self::Day),
        ("weekday", Self::Weekday),
        ("hour", Self::Hour),
        ("month-of-year", Self::MonthOfYear),
        ("day-of-month", Self::DayOfMonth),
    ];

    /// The label of a moment, after a number that sorts as it does.
    pub(super) fn label(self, date: Date, hour: u32) -> (i64, String) {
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

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// The month is known to be the first number.
    Known,
    /// As `31.12.2024`, which has the day first unless the column shows otherwise.
    Dotted,
    /// As `12/31/2024`.
    Either,
    Unix,
}

#[derive(Clone, Copy)]
pub(super) struct Written {
    style: Style,
    year: u32,
    numbers: [u32; 2],
    /// The seconds since midnight, as the clock showed them in whatever zone.
    pub(super) seconds: u32,
}

/// The text that is still to be read.
struct Scanner<'a>(&'a [u8]);

impl<'a> Scanner<'a> {
    fn take(&mut self, test: impl Fn(&u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.0) =
            self.0.split_at(self.0.iter().position(|it| !test(it)).unwrap_or(self.0.len()));
        taken
    }

    /// A number and how many digits it has.
    fn number(&mut self) -> Option<(u32, usize)> {
        let digits = self.take(u8::is_ascii_digit);
        let value = || digits.iter().fold(0, |value, digit| 10 * value + u32::from(digit - b'0'));
        (1..=4).contains(&digits.len()).then(|| (value(), digits.len()))
    }

    /// A number, or the name of a month as its number with no digits.
    fn field(&mut self) -> Option<(u32, usize)> {
        match self.take(u8::is_ascii_alphabetic) {
            [] => self.number(),
            name => {
                let is_it = |month: &&str| {
                    month
                        .as_bytes()
                        .get(..name.len().max(3))
                        .is_some_and(|it| it.eq_ignore_ascii_case(name))
                };
                MONTHS.iter().position(is_it).map(|month| (month as u32 + 1, 0))
            }
        }
    }

    /// The seconds of any time of day, which has to be all that is left.
    fn time(&mut self) -> Option<u32> {
        self.take(|it| b" T,:".contains(it));
        if self.0.is_empty() {
            return Some(0);
        }
        let mut parts = [self.number()?.0, 0, 0];
        for part in &mut parts[1..] {
            if let [b':', rest @ ..] = self.0 {
                self.0 = rest;
                *part = self.number()?.0;
            }
        }
        if let [b'.' | b',', rest @ ..] = self.0 {
            self.0 = rest;
            self.take(u8::is_ascii_digit);
        }
        self.take(|&it| it == b' ' || !it.is_ascii());
        if let [half @ (b'a' | b'A' | b'p' | b'P'), b'm' | b'M', rest @ ..] = self.0 {
            parts[0] = Some(parts[0]).filter(|&hour| hour <= 12)? % 12
                + if half.eq_ignore_ascii_case(&b'p') { 12 } else { 0 };
            self.0 = rest;
        }
        // What is left may name a zone.
        let is_zone =
            matches!(self.0.trim_ascii(), [] | [b'+' | b'-' | b'[' | b'A'..=b'Z' | b'z', ..]);
        (is_zone && parts[0] < 24 && parts[1] < 60 && parts[2] <= 60)
            .then(|| 3600 * parts[0] + 60 * parts[1] + parts[2].min(59))
    }
}

impl Written {
    pub(super) fn parse(text: &[u8]) -> Option<Self> {
        let is_number = text
            .strip_prefix(b"-")
            .unwrap_or(text)
            .iter()
            .all(|it| it.is_ascii_digit() || *it == b'.');
        if is_number && let Ok(number) = fast_float2::parse(text) {
            return Self::of_number(number, text.len());
        }
        let mut scanner = Scanner(text);
        let first = scanner.field()?;
        let mark = scanner.take(|it| b"-/. ".contains(it));
        let second = scanner.field().filter(|_| !mark.is_empty())?;
        scanner.take(|it| b"-/., ".contains(it));
        let third = scanner.number()?;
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
        let is_plausible =
            numbers.iter().all(|it| (1..=31).contains(it)) && numbers.iter().any(|&it| it <= 12);
        Some(Self { style, year, numbers, seconds: scanner.time()? }).filter(|_| is_plausible)
    }

    /// `20241231`, or Unix time in seconds or in thousandths, millionths or billionths of them.
    fn of_number(number: f64, len: usize) -> Option<Self> {
        let [year, month, day] =
            [number as u32 / 10_000, number as u32 / 100 % 100, number as u32 % 100];
        if len == 8
            && (1800..2200).contains(&year)
            && Date::new(year as i16, month as i8, day as i8).is_ok()
        {
            return Some(Self { style: Style::Known, year, numbers: [month, day], seconds: 0 });
        }
        let seconds = [1.0, 1e3, 1e6, 1e9]
            .map(|unit| number / unit)
            .into_iter()
            .find(|it| it.abs() < 1e11)?;
        let moment = Offset::UTC.to_datetime(Timestamp::from_second(seconds.floor() as i64).ok()?);
        let numbers = [moment.month() as u32, moment.day() as u32];
        Some(Self {
            style: Style::Unix,
            year: moment.year().try_into().ok()?,
            numbers,
            seconds: seconds.rem_euclid(86_400.0) as u32,
        })
    }

    /// Whether it is a date and not just a number.
    pub(super) fn is_spelled_out(self) -> bool {
        self.style != Style::Unix
    }

    /// The date and the hour in one number.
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

    pub(super) fn unpack(packed: u64) -> Self {
        let [style, first, second, hour] = (packed as u32).to_le_bytes().map(u32::from);
        let style = [Style::Known, Style::Dotted, Style::Either, Style::Unix][style as usize];
        Self { style, year: (packed >> 32) as u32, numbers: [first, second], seconds: 3600 * hour }
    }
}

/// The dates of a column, each of which comes with its line. They settle the order unless it is `given`.
pub(super) fn resolve(written: &[(Written, usize)], given: Option<DateOrder>) -> Result<Vec<Date>> {
    let is_first_day =
        |(it, _): &(Written, _)| it.style == Style::Unix && (it.year, it.numbers) == (1970, [1, 1]);
    ensure!(
        written.is_empty() || !written.iter().all(is_first_day),
        Format,
        "it has small numbers, which may be years or a spreadsheet's day numbers, and not dates or Unix time"
    );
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
        Date::new(year as i16, month as i8, day as i8).map_err(|_| {
            error!(Format, "line {line}: there is no day {day} in month {month} of {year}")
        })
    };
    written.iter().map(date).collect()
}
