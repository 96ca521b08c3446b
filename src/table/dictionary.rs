//! Numbering the labels of an axis as they come, and putting them in order at the end.

use std::borrow::Cow;
use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::dates::{self, Part, WEEKDAYS, Written};
use super::guard::unguarded;
use super::settings::DateOrder;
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
    pub(super) fn push_date(&mut self, date: Written) {
        self.push(&date.pack().to_le_bytes());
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
    ) -> Result<Ordered> {
        let Self { short, long, lines } = self;
        memory::ensure_room(lines.len() as f64, 128, "the labels")?;
        if let Some(part) = part {
            let mut written: Vec<_> = short
                .into_iter()
                .map(|([packed, _], number)| (number, Written::unpack(packed)))
                .collect();
            written.sort_unstable_by_key(|it| it.0);
            let written: Vec<_> =
                written.into_iter().map(|it| it.1).zip(lines.iter().copied()).collect();
            let label =
                |(date, (written, _)): (_, &(Written, _))| part.label(date, written.seconds / 3600);
            return Ok(sorted(
                dates::resolve(&written, order)?.into_iter().zip(&written).map(label),
                lines,
            ));
        }

        let mut labels = vec![String::new(); lines.len()];
        let text = |bytes: &[u8]| unguarded(decode(bytes).trim()).to_owned();
        for ([low, high], number) in short {
            let bytes = (u128::from(high) << 64 | u128::from(low)).to_le_bytes();
            labels[number as usize] = text(&bytes[..bytes[SHORT].into()]);
        }
        long.into_iter().for_each(|(bytes, number)| labels[number as usize] = text(&bytes));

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
        let date = |(label, &line): (&String, _)| Some((spelled_date(label)?, line));
        if let Some(written) = labels.iter().zip(&lines).map(date).collect::<Option<Vec<_>>>() {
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

fn spelled_date(label: &str) -> Option<Written> {
    Written::parse(label.as_bytes()).filter(|it| it.is_spelled_out())
}

/// Whether labels are all numbers, dates, months or days of the week.
pub(super) fn are_ordered(labels: &[String]) -> bool {
    let is_date = |label: &String| {
        spelled_date(label).or_else(|| spelled_date(&format!("{label}-01"))).is_some()
    };
    labels.iter().all(|it| number_key(it).is_some())
        || labels.iter().all(is_date)
        || labels.iter().all(|it| WEEKDAYS.contains(&&**it))
}

/// Text in UTF-8, or failing that in Windows-1252.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    const FROM_128: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let character = |&byte: &u8| {
        usize::from(byte)
            .checked_sub(128)
            .and_then(|i| FROM_128.chars().nth(i))
            .unwrap_or(byte.into())
    };
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(character).collect(), Cow::Borrowed)
}
