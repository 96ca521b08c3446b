//! Splitting one line into fields, whatever separates them.

use super::numbers;

/// The fields of a line, without comments, quotes, padding or empty fields at the end.
pub(in crate::io) struct Fields {
    pub(in crate::io) items: Vec<String>,
    /// The empty fields at the end.
    pub(super) dropped: usize,
    /// `b';'`, `b','`, or `b' '` for any white space.
    pub(super) separator: u8,
}

/// The text of a line, with the characters that only look like ASCII replaced.
pub(in crate::io) fn plain_text(line: &[u8]) -> String {
    // What is not UTF-8 is in a legacy encoding, and Latin-1 stands in for all of those.
    let text = str::from_utf8(line)
        .map_or_else(|_| line.iter().copied().map(char::from).collect(), str::to_owned);
    let plain = |character: char| match character {
        '\u{feff}' | '\u{200b}' | '\u{1a}' => ' ',
        '\u{2212}' => '-',
        _ if character.is_whitespace() => ' ',
        _ => character,
    };
    text.strip_prefix("\u{ef}\u{bb}\u{bf}").unwrap_or(&text).chars().map(plain).collect()
}

impl Fields {
    pub(in crate::io) fn of(line: &[u8]) -> Self {
        let text = plain_text(line);
        let text = text.split('#').next().unwrap_or("").trim();
        let text = if text.trim_start_matches('"').starts_with(['%', '!']) || text.starts_with("//")
        {
            ""
        } else {
            text
        };
        // A comma inside a word, in a line that has several, is a decimal comma.
        let words = text.split_whitespace();
        let spaced = words.clone().count() > 1
            && !words.clone().any(|word| word.starts_with(',') || word.ends_with(','));
        let separator = match () {
            () if text.contains(';') => b';',
            () if text.contains(',') && !spaced => b',',
            () => b' ',
        };
        let mut quoted = false;
        let splits = |character: char| {
            quoted ^= character == '"';
            character == char::from(separator) && !quoted
        };
        let items = text.split(splits).filter(|item| separator != b' ' || !item.is_empty());
        let mut items: Vec<String> =
            items.map(|item| item.trim_matches([' ', '"', '\'']).to_owned()).collect();
        let all = items.len();
        while items.last().is_some_and(String::is_empty) {
            items.pop();
        }
        Self { dropped: all - items.len(), items, separator }
    }

    /// The number of fields that start as a number does.
    pub(super) fn numeric(&self) -> usize {
        let numeric = |item: &&String| {
            item.trim_start_matches(['+', '-', '.', ',', '('])
                .starts_with(|c: char| c.is_ascii_digit())
        };
        self.items.iter().filter(numeric).count()
    }

    /// Whether the line reads as words rather than as data.
    pub(in crate::io) fn is_prose(&self) -> bool {
        let starts_with_a_digit =
            self.items.first().is_some_and(|item| item.starts_with(|c: char| c.is_ascii_digit()));
        let lone_value = self.items.len() == 1 && numbers::real(&self.items[0]).is_some();
        2 * self.numeric() + usize::from(starts_with_a_digit) <= self.items.len() && !lone_value
    }

    /// Every field as a length or count, if each is one.
    pub(in crate::io) fn counts(&self) -> Option<Vec<usize>> {
        self.items.iter().map(|item| numbers::index(item).ok()).collect()
    }
}
