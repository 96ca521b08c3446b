//! Dates that may be bare numbers.
//!
//! A number is the digits of a date, as `20241231` is, or Unix time in one of four units. A [`Cell`] keeps
//! both readings to the hour, so that a column has few distinct cells, and [`settle`] chooses one form and
//! one unit for them all.

use std::ops::Range;

use jiff::Timestamp;
use jiff::tz::Offset;

use super::scanner::{Scanner, value};
use super::written::{USUAL_YEARS, Written};
use crate::error::{Error, Result, error};
use crate::table::settings::DateUnit;

/// The units of Unix time, and how many of each make an hour.
const UNITS: [(&str, i64); 4] = [
    ("seconds", 3600),
    ("milliseconds", 3_600_000),
    ("microseconds", 3_600_000_000),
    ("nanoseconds", 3_600_000_000_000),
];

/// The hours from 1970 back to 1800 and on to 2200. A number suggests the first unit that puts it there.
const USUAL_HOURS: [i64; 2] = [-1_490_184, 2_016_144];

/// Years, day numbers and the digits of dates all fall within a year of 1970 when taken for Unix time.
const YEAR_HOURS: i32 = 365 * 24;

/// The years of dates of 10 or 12 digits, which are also the lengths of likely Unix times.
const NEAR_YEARS: Range<u32> = 1900..2100;

/// The number that spreadsheets give to the first day of 1970.
const SPREADSHEET_1970: f64 = 25_569.0;

#[derive(Clone, Copy)]
pub(in crate::table) struct Cell {
    /// The date that its words or its digits spell.
    spelled: Option<Written>,
    /// The unit that it suggests as Unix time, and its hours since 1970 in that unit.
    unix: Option<(u8, i32)>,
    /// Whether it is a number whose meaning the column has to settle.
    is_open: bool,
    /// Whether its digits are unlikely to be anything but a date; or, if they spell none but start with a
    /// likely year, whether they are too far from a date to be a slip.
    is_clear: bool,
}

/// A number without an exponent.
struct Number<'a> {
    is_negative: bool,
    whole: &'a [u8],
    has_fraction: bool,
}

impl<'a> Number<'a> {
    fn parse(text: &'a [u8]) -> Option<Self> {
        let mut scanner = Scanner(text);
        let (is_negative, whole) = (scanner.skip(b"-"), scanner.take(u8::is_ascii_digit));
        let has_fraction =
            scanner.skip(b".") && scanner.take(u8::is_ascii_digit).iter().any(|&it| it != b'0');
        (scanner.0.is_empty() && (1..=19).contains(&whole.len())).then_some(Self {
            is_negative,
            whole,
            has_fraction,
        })
    }

    fn floor(&self) -> Option<i64> {
        let size = self.whole.iter().fold(0, |size, digit| 10 * size + u64::from(digit - b'0'));
        let size = i64::try_from(size).ok()?;
        Some(if self.is_negative { -size - i64::from(self.has_fraction) } else { size })
    }

    /// The date that the digits spell from the year down, if its year passes `is_likely`.
    fn spelled(&self, is_likely: impl Fn(u32) -> bool) -> Option<Written> {
        let len = self.whole.len();
        let is_shaped =
            matches!((len, self.has_fraction), (4 | 6 | 8 | 10 | 12 | 17, false) | (14, _));
        let year = (is_shaped && !self.is_negative)
            .then(|| value(&self.whole[..4]))
            .filter(|&it| is_likely(it))?;
        let mut parts = [0; 5];
        let ranges = [1..=12, 1..=31, 0..=23, 0..=59, 0..=60];
        for ((part, pair), range) in parts.iter_mut().zip(self.whole[4..].chunks(2)).zip(ranges) {
            *part = Some(value(pair)).filter(|it| range.contains(it))?;
        }
        Some(Written::known(year, [parts[0], parts[1]], 3600 * parts[2]))
    }

    /// The date, if the column's unit is known. `text` is the number as it was written.
    fn in_unit(&self, unit: DateUnit, text: &[u8]) -> Option<Written> {
        let unix = |unit: usize| Some(self.floor()?.div_euclid(UNITS[unit].1));
        // A fraction of a day is seldom exact, so it is rounded to the second.
        let days = |first: f64| {
            let days = fast_float2::parse::<f64, _>(text).ok()? - first;
            Some(((days * 86_400.0).round() as i64).div_euclid(3600))
        };
        after_1970(match unit {
            DateUnit::Digits => return self.spelled(|_| true),
            DateUnit::Seconds => unix(0),
            DateUnit::Milliseconds => unix(1),
            DateUnit::Microseconds => unix(2),
            DateUnit::Nanoseconds => unix(3),
            DateUnit::Days => days(0.0),
            // Spreadsheets disagree on the days before March 1900.
            DateUnit::Spreadsheet => days(SPREADSHEET_1970).filter(|_| self.floor() > Some(60)),
        }?)
    }

    fn readings(&self) -> Option<Cell> {
        let len = self.whole.len();
        let spelled = self.spelled(|year| match len {
            8 | 14 | 17 => (1000..USUAL_YEARS.end).contains(&year) || year == 9999,
            10 | 12 => NEAR_YEARS.contains(&year),
            _ => USUAL_YEARS.contains(&year),
        });
        let digits = |at: Range<usize>| value(&self.whole[at]);
        let is_clear = match (spelled, len) {
            (Some(_), 4 | 10) => false,
            // 200112 may have a year of two digits, a month and a day.
            (Some(_), 6) => !(1..=12).contains(&digits(2..4)),
            (Some(_), _) => true,
            (None, 10 | 12) => {
                NEAR_YEARS.contains(&digits(0..4)) && (digits(6..8) > 31 || digits(8..10) > 24)
            }
            (None, _) => false,
        };
        let unix = || {
            let floor = self.floor()?;
            let hours = UNITS.iter().map(|it| floor.div_euclid(it.1));
            let (unit, hours) =
                (0..).zip(hours).find(|it| (USUAL_HOURS[0]..USUAL_HOURS[1]).contains(&it.1))?;
            Some((unit, hours as i32))
        };
        let unix = if is_clear && !matches!(len, 10 | 12) { None } else { Some(unix()?) };
        Some(Cell { spelled, unix, is_open: true, is_clear })
    }
}

fn after_1970(hours: i64) -> Option<Written> {
    let moment = Offset::UTC.to_datetime(Timestamp::from_second(hours.checked_mul(3600)?).ok()?);
    Written::of_date(moment.date(), 3600 * moment.hour() as u32)
}

impl Cell {
    pub(in crate::table) fn parse(text: &[u8], unit: Option<DateUnit>) -> Option<Self> {
        let settled =
            |date| Self { spelled: Some(date), unix: None, is_open: false, is_clear: true };
        match (Number::parse(text), unit) {
            (Some(number), Some(unit)) => number.in_unit(unit, text).map(settled),
            (Some(number), None) => number.readings(),
            // NumPy writes an exponent after all the digits. A spreadsheet's 1.73567E+12 has lost some.
            (None, _) => match text {
                [.., b'e' | b'E', b'+', _, _] if text.len() >= 15 => {
                    let number = fast_float2::parse::<f64, _>(text).ok()?;
                    Self::parse(number.to_string().as_bytes(), unit)
                }
                _ => Written::parse(text).map(settled),
            },
        }
    }

    /// The cell in the low 14 bytes of a number.
    pub(in crate::table) fn pack(self) -> u128 {
        let unix = self
            .unix
            .map_or(0, |(unit, hours)| u64::from(unit + 1) << 32 | u64::from(hours as u32));
        let high = unix | u64::from(self.is_open) << 40 | u64::from(self.is_clear) << 41;
        u128::from(high) << 64 | u128::from(self.spelled.map_or(0, Written::pack))
    }

    pub(in crate::table) fn unpack([low, high]: [u64; 2]) -> Self {
        Self {
            spelled: Written::unpack(low),
            unix: ((high >> 32) as u8).checked_sub(1).map(|unit| (unit, high as i32)),
            is_open: high >> 40 & 1 == 1,
            is_clear: high >> 41 & 1 == 1,
        }
    }
}

fn unclear(error: Error) -> Error {
    error.advise("set date_unit to digits (as in 20241231), s, ms, us, ns, days or spreadsheet")
}

/// The unit of Unix time that a column's `numbers` are in, or `None` if they are the digits of dates.
fn unit_of(numbers: &[(Cell, usize)]) -> Result<Option<u8>> {
    let spelled = || numbers.iter().filter(|it| it.0.spelled.is_some());
    let Some((_, other)) = numbers.iter().find(|it| it.0.spelled.is_none()) else {
        return match numbers {
            [(_, line), ..] if !numbers.iter().any(|it| it.0.is_clear) => Err(error!(
                Format,
                "line {line}: its number may be the digits of a date, or a count of days or seconds"
            )),
            _ => Ok(None),
        };
    };
    // A few Unix times spell a date by chance.
    let far = numbers.iter().filter(|it| it.0.spelled.is_none() && it.0.is_clear);
    let is_chance = 2 * spelled().count() < numbers.len() || far.count() > 1;
    if let Some((_, line)) = spelled().find(|it| !is_chance || it.0.unix.is_none()) {
        return Err(error!(
            Format,
            "line {line} looks like the digits of a date, but the number on line {other} is no such date"
        ));
    }

    let times = || {
        numbers.iter().filter_map(|(cell, line)| cell.unix.map(|(unit, hours)| (unit, hours, line)))
    };
    let unit = times().map(|it| it.0).max().unwrap_or(0);
    let (own, coarser) =
        (|| times().filter(|it| it.0 == unit), || times().filter(|it| it.0 < unit));
    let Some((.., line)) = own().find(|it| !(1 - YEAR_HOURS..YEAR_HOURS).contains(&it.1)) else {
        return Err(error!(
            Format,
            "line {other}: its number and the others are not the digits of dates, and as Unix time would all be near the start of 1970"
        ));
    };
    // Times on both sides of 1970 have some between them that are small enough for a coarser unit.
    let is_across =
        own().any(|it| it.1 < 0) && own().any(|it| it.1 > 0) && coarser().count() < own().count();
    match coarser().find(|it| !is_across && !matches!(it, (0, -1 | 0, _))) {
        Some((coarse, _, coarse_line)) => {
            let [a, b] = [coarse, unit].map(|it| UNITS[usize::from(it)].0);
            Err(error!(
                Format,
                "line {coarse_line} looks like Unix time in {a}, but line {line} like {b}"
            ))
        }
        None => Ok(Some(unit)),
    }
}

/// The date of each of a column's cells, which come with their lines.
pub(super) fn settle(cells: &[(Cell, usize)]) -> Result<Vec<(Written, usize)>> {
    let numbers: Vec<_> = cells.iter().filter(|it| it.0.is_open).copied().collect();
    let unit = unit_of(&numbers).map_err(unclear)?;
    let date = |&(cell, line): &(Cell, usize)| {
        let date = match unit.zip(cell.unix) {
            Some((unit, (own, hours))) => {
                after_1970(i64::from(hours).div_euclid(1000i64.pow((unit - own).into())))
            }
            None => cell.spelled,
        };
        (date.expect("the column's form suits every cell"), line)
    };
    Ok(cells.iter().map(date).collect())
}
