//! The words of a date: numbers, months, and the time of day with its zone.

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

/// What may follow a time, besides the abbreviations that end in T.
const ZONES: [&str; 12] =
    ["", "Z", "UTC", "GMT", "MSK", "MSD", "MEZ", "MESZ", "WIB", "WITA", "Uhr", "h"];

/// The number that up to nine digits spell.
pub(super) fn value(digits: &[u8]) -> u32 {
    digits.iter().fold(0, |value, digit| 10 * value + u32::from(digit - b'0'))
}

/// The text that is still to be read.
pub(super) struct Scanner<'a>(pub(super) &'a [u8]);

impl<'a> Scanner<'a> {
    pub(super) fn take(&mut self, test: impl Fn(&u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.0) =
            self.0.split_at(self.0.iter().position(|it| !test(it)).unwrap_or(self.0.len()));
        taken
    }

    /// A number and how many digits it has.
    pub(super) fn number(&mut self) -> Option<(u32, usize)> {
        let digits = self.take(u8::is_ascii_digit);
        (1..=4).contains(&digits.len()).then(|| (value(digits), digits.len()))
    }

    /// A number, or the name of a month as its number with no digits.
    pub(super) fn field(&mut self) -> Option<(u32, usize)> {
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

    /// Takes the first byte if it is one of these.
    pub(super) fn skip(&mut self, any_of: &[u8]) -> bool {
        let is_there = self.0.first().is_some_and(|it| any_of.contains(it));
        self.0 = &self.0[is_there.into()..];
        is_there
    }

    /// Takes spaces, and those that do not break, in UTF-8 or in Windows-1252.
    fn skip_spaces(&mut self) {
        while let [b' ' | 0xa0, rest @ ..]
        | [0xc2, 0xa0, rest @ ..]
        | [0xe2, 0x80, 0x89 | 0xaf, rest @ ..] = self.0
        {
            self.0 = rest;
        }
    }

    /// The hours that `PM`, `a.m.` or the like adds, if that comes next.
    fn half_of_day(&mut self) -> Option<u32> {
        let mut ahead = Scanner(self.0);
        let hours = if ahead.skip(b"pP") { 12 } else { ahead.skip(b"aA").then_some(0)? };
        ahead.skip(b".");
        ahead.skip_spaces();
        (ahead.skip(b"mM") && ahead.take(u8::is_ascii_alphabetic).is_empty()).then(|| {
            ahead.skip(b".");
            self.0 = ahead.0;
            hours
        })
    }

    /// The seconds of any time of day, which has to be all that is left.
    pub(super) fn time(&mut self) -> Option<u32> {
        self.take(|it| b" Tt,:_".contains(it));
        if self.0.is_empty() {
            return Some(0);
        }
        let (digits, mut parts) = (self.take(u8::is_ascii_digit), [0; 3]);
        match digits.len() {
            1 | 2 => {
                parts[0] = value(digits);
                // Where a point or an `h` stands for the colon, two digits follow.
                let mark = match self.0 {
                    [mark @ (b'.' | b'h'), b'0'..=b'5', b'0'..=b'9', rest @ ..]
                        if !rest.first().is_some_and(u8::is_ascii_digit) =>
                    {
                        *mark
                    }
                    _ => b':',
                };
                for part in &mut parts[1..] {
                    if self.skip(&[mark]) {
                        *part = self.number()?.0;
                    }
                }
            }
            4 | 6 => {
                parts.iter_mut().zip(digits.chunks(2)).for_each(|(part, pair)| *part = value(pair))
            }
            _ => return None,
        }
        if self.skip(b".,") {
            self.take(u8::is_ascii_digit);
        }
        if !matches!(self.0, [] | [b'Z']) {
            self.skip_spaces();
            if let Some(hours) = self.half_of_day() {
                parts[0] = Some(parts[0]).filter(|&hour| hour <= 12)? % 12 + hours;
                self.skip_spaces();
            }
            is_zone(self.0).then_some(())?;
        }
        (parts[0] < 24 && parts[1] < 60 && parts[2] <= 60)
            .then(|| 3600 * parts[0] + 60 * parts[1] + parts[2].min(59))
    }
}

/// Whether `text` only names a zone. Any other word might change the hour, as `PM` does.
fn is_zone(text: &[u8]) -> bool {
    let is_offset = |text: &[u8]| matches!(text, [b'+' | b'-', b'0'..=b'9', rest @ ..] if rest.iter().all(|it| matches!(it, b'0'..=b':')));
    if is_offset(text) {
        return true;
    }
    let words = || text.split(|it| b" ()[]".contains(it)).filter(|it| !it.is_empty());
    let is_spelled_out = words().next_back().is_some_and(|it| it == b"Time");
    words().all(|word| {
        let mut rest = Scanner(word);
        let name = rest.take(u8::is_ascii_alphabetic);
        let is_abbreviation = name.iter().all(u8::is_ascii_uppercase)
            && matches!(
                name,
                [_, b'T'] | [_, _, b'T'] | [_, _, _, b'T'] | [_, _, _, b'S' | b'D', b'T']
            );
        match rest.0 {
            // As in Europe/Oslo.
            [b'/', b'A'..=b'Z', ..] => name.len() > 2 || name == b"US",
            [] if is_spelled_out && name.len() > 2 => true,
            rest => {
                (rest.is_empty() || is_offset(rest))
                    && (is_abbreviation
                        || ZONES.iter().any(|it| name.eq_ignore_ascii_case(it.as_bytes())))
            }
        }
    })
}
