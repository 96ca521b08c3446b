//! Numbering the labels of an axis as they come, and putting them in order at the end.

use std::borrow::Cow;
use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::dates::{self, Cell, Part, WEEKDAYS, Written};
use super::encoding::decode;
use super::fields::comment_mark;
use super::guard::unguarded;
use super::settings::DateOrder;
use super::summary::{Doubt, Doubts};
use crate::element::math;
use crate::error::{Result, ensure};
use crate::kernel::runtime::memory;

/// The longest label that a token holds itself. Its last byte has the length.
const SHORT: usize = 15;

/// The labels of one column in some rows, each as a token of fixed size.
#[derive(Default)]
pub(super) struct Tokens {
    tokens: Vec<u128>,
    /// The longer labels, end to end. Their tokens have their lengths.
    long: Vec<u8>,
}

impl Tokens {
    #[inline]
    pub(super) fn push(&mut self, label: &[u8]) {
        let mut bytes = [0; SHORT + 1];
        if label.len() <= SHORT {
            bytes[..label.len()].copy_from_slice(label);
            bytes[SHORT] = label.len() as u8;
        } else {
            bytes[..8].copy_from_slice(&(label.len() as u64).to_le_bytes());
            self.long.extend_from_slice(label);
        }
        self.tokens.push(u128::from_le_bytes(bytes));
    }

    #[inline]
    pub(super) fn push_date(&mut self, packed: u128) {
        self.tokens.push(packed | (SHORT as u128) << (8 * SHORT));
    }
}

#[derive(Default)]
pub(super) struct Dictionary {
    short: HashMap<[u64; 2], u32, RandomState>,
    long: HashMap<Box<[u8]>, u32, RandomState>,
    /// For each number, the line on which its label first came.
    lines: Vec<usize>,
}

/// The labels in order, and the place among them of each number.
pub(super) struct Ordered {
    pub(super) labels: Vec<String>,
    pub(super) places: Vec<u32>,
    /// For each number, its first line.
    pub(super) lines: Vec<usize>,
}

impl Ordered {
    /// The first line with a label that starts as a comment does, if the other labels are numbers.
    pub(super) fn stray_comment(&self) -> Option<usize> {
        let is_marked = |label: &String| comment_mark(label.as_bytes()).is_some();
        let mut others = self.labels.iter().filter(|it| !is_marked(it)).peekable();
        if !self.labels.iter().any(is_marked)
            || others.peek().is_none()
            || !others.all(|it| number_key(it).is_some())
        {
            return None;
        }
        let number = self.places.iter().position(|&it| is_marked(&self.labels[it as usize]))?;
        Some(self.lines[number])
    }
}

impl Dictionary {
    pub(super) fn len(&self) -> usize {
        self.lines.len()
    }

    /// Appends the number of each of `tokens` to `out`.
    pub(super) fn number(
        &mut self,
        tokens: &Tokens,
        line: impl Fn(usize) -> usize,
        out: &mut Vec<u32>,
    ) -> Result<()> {
        let (Tokens { tokens, long }, most) = (tokens, self.len() + tokens.tokens.len());
        ensure!(u32::try_from(most).is_ok(), TooLarge, "an axis has over {} labels", self.len());
        memory::try_reserve(out, tokens.len(), "the rows")?;
        memory::try_reserve(&mut self.lines, tokens.len(), "the labels")?;
        let grown =
            self.short.try_reserve(tokens.len()).and(self.long.try_reserve(long.len() / SHORT));
        grown.map_err(|_| memory::too_large("the labels", 64.0 * most as f64))?;

        let mut long = &long[..];
        for (row, &token) in tokens.iter().enumerate() {
            let next = self.lines.len() as u32;
            let number = if token >> (8 * SHORT) > 0 {
                *self.short.entry([token as u64, (token >> 64) as u64]).or_insert(next)
            } else {
                let label = long.split_off(..token as usize).expect("it was pushed");
                self.long
                    .get(label)
                    .copied()
                    .unwrap_or_else(|| *self.long.entry(label.into()).or_insert(next))
            };
            if number == next {
                self.lines.push(line(row));
            }
            out.push(number);
        }
        Ok(())
    }

    /// The labels are a `part` of dates, or else text.
    pub(super) fn into_ordered(
        self,
        part: Option<Part>,
        order: Option<DateOrder>,
        doubts: &mut Doubts,
    ) -> Result<Ordered> {
        let Self { short, long, lines } = self;
        memory::ensure_room(lines.len() as f64, 128, "the labels")?;
        if let Some(part) = part {
            let mut cells: Vec<_> =
                short.into_iter().map(|(packed, number)| (number, Cell::unpack(packed))).collect();
            cells.sort_unstable_by_key(|it| it.0);
            let cells: Vec<_> =
                cells.into_iter().map(|it| it.1).zip(lines.iter().copied()).collect();
            return Ok(sorted(part.labels(&cells, order)?.into_iter(), lines));
        }

        let mut labels = vec![String::new(); lines.len()];
        let mut put = |number: u32, bytes: &[u8]| {
            let text = decode(bytes);
            if let Cow::Owned(_) = text {
                doubts.note(Doubt::Encoding, lines[number as usize]);
            }
            labels[number as usize] = unguarded(text.trim()).to_owned();
        };
        for ([low, high], number) in short {
            let bytes = (u128::from(high) << 64 | u128::from(low)).to_le_bytes();
            put(number, &bytes[..bytes[SHORT].into()]);
        }
        long.into_iter().for_each(|(bytes, number)| put(number, &bytes));

        if let Some(keys) = labels.iter().map(|it| number_key(it)).collect::<Option<Vec<_>>>() {
            return Ok(sorted(keys.into_iter().zip(labels), lines));
        }
        if let Some(keys) = labels
            .iter()
            .map(|it| WEEKDAYS.iter().position(|day| day == it))
            .collect::<Option<Vec<_>>>()
        {
            return Ok(sorted(keys.into_iter().zip(labels), lines));
        }
        if let Some(written) = as_dates(&labels, lines.iter().copied(), order) {
            let keys = dates::resolve(&written, order)?
                .into_iter()
                .zip(written.iter().map(|it| it.0.seconds));
            return Ok(sorted(keys.zip(labels), lines));
        }
        // The first bytes settle most comparisons without a look at the string.
        let start = |label: &String| {
            u64::from_be_bytes(std::array::from_fn(|i| {
                label.as_bytes().get(i).copied().unwrap_or(0)
            }))
        };
        Ok(sorted(labels.into_iter().map(|label| (start(&label), label)), lines))
    }
}

/// The distinct ones among labels, one for each number, in the order of their keys and then of their text.
fn sorted<K: Ord>(labels: impl Iterator<Item = (K, String)>, lines: Vec<usize>) -> Ordered {
    let mut numbered: Vec<_> = labels.zip(0u32..).collect();
    numbered.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let (mut labels, mut places) = (Vec::new(), vec![0; numbered.len()]);
    for ((_, label), number) in numbered {
        if labels.last() != Some(&label) {
            labels.push(label);
        }
        places[number as usize] = labels.len() as u32 - 1;
    }
    Ordered { labels, places, lines }
}

/// A key that sorts as the number does, if `label` is one. Whole ones differ to their last digit.
fn number_key(label: &str) -> Option<(u64, i64)> {
    let parse = |text: &str| fast_float2::parse::<f64, _>(text).ok().filter(|it| it.is_finite());
    let number = parse(label).or_else(|| parse(&label.replace(',', ".")))?;
    let rest = label.parse::<i128>().map_or(0, |whole| (whole - number as i128) as i64);
    Some((math::sort_key(number)[0], rest))
}

/// The labels as dates with their `lines`, unless one is no date, or all are better taken for codes
/// or version numbers, such as `2.30.11`.
fn as_dates(
    labels: &[String],
    lines: impl Iterator<Item = usize>,
    order: Option<DateOrder>,
) -> Option<Vec<(Written, usize)>> {
    let date = |(label, line): (&String, _)| Some((Written::parse(label.as_bytes())?, line));
    let written: Vec<_> = labels.iter().zip(lines).map(date).collect::<Option<_>>()?;
    let may_be_code = |label: &String| {
        let has_short_end = label.rsplit(['.', '-']).next().is_some_and(|it| it.len() <= 2);
        has_short_end
            && label.find('-') != Some(4)
            && label.bytes().all(|it| it.is_ascii_digit() || b".-".contains(&it))
    };
    let resolves = |order| dates::resolve(&written, order).is_ok();
    let are_dates = match order {
        _ if !labels.iter().all(may_be_code) => true,
        Some(_) => resolves(order),
        // `01.02.24` and `2024.2.1` are written as dates are, and `1.2.24` as versions are.
        None if labels.iter().all(|it| it.contains('.')) => {
            labels.iter().all(|it| it.len() >= 8) && resolves(None)
        }
        None => resolves(Some(DateOrder::DayFirst)) || resolves(Some(DateOrder::MonthFirst)),
    };
    are_dates.then_some(written)
}

/// Whether labels are all numbers, dates, months or days of the week.
pub(super) fn are_ordered(labels: &[String]) -> bool {
    labels.iter().all(|it| number_key(it).is_some())
        || as_dates(labels, 0.., None).is_some()
        || labels.iter().all(|it| WEEKDAYS.contains(&&**it))
}
