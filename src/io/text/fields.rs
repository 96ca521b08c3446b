//! Splitting one line into fields, whatever separates them.

use super::numbers;

/// The fields of a line, without comments, quotes, padding or empty fields at the end.
#[derive(Clone)]
pub(in crate::io) struct Fields {
    pub(in crate::io) items: Vec<String>,
    /// The empty fields at the end.
    pub(in crate::io) dropped: usize,
    /// `b';'`, `b','`, or `b' '` for any white space.
    pub(in crate::io) separator: u8,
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

/// `text` up to any `#` that starts a comment. One inside a number, as in `1.#INF`, or in a
/// spreadsheet's error does not.
fn without_comment(text: &str) -> &str {
    const ERRORS: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!"];
    let starts_one = |&(at, _): &(usize, &str)| {
        !text[..at].ends_with('.') && !ERRORS.iter().any(|error| text[at..].starts_with(error))
    };
    text.match_indices('#').find(starts_one).map_or(text, |(at, _)| &text[..at])
}

/// Whether a field stands where a number is missing.
pub(in crate::io) fn is_placeholder(item: &str) -> bool {
    item.starts_with('#')
        || item.bytes().all(|byte| byte == b'*')
        || ["na", "n/a", "null", "none"].contains(&&*item.to_lowercase())
}

impl Fields {
    pub(in crate::io) fn of(line: &[u8]) -> Self {
        let text = plain_text(line);
        let text = without_comment(&text).trim();
        let text = if text.trim_start_matches('"').starts_with(['%', '!']) || text.starts_with("//")
        {
            ""
        } else {
            text
        };
        // Commas between digits, in a line of several words, are decimal commas.
        let decimal = |(at, _): (usize, &str)| {
            text[..at].ends_with(|c: char| c.is_ascii_digit())
                && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
        };
        let spaced = text.contains(' ') && text.match_indices(',').all(decimal);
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

    /// The fields of a line of names, in which each tab at the start stands for a column with none.
    pub(in crate::io) fn of_names(line: &[u8]) -> Self {
        let mut fields = Self::of(line);
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        if fields.separator == b' ' && !fields.items.is_empty() {
            fields
                .items
                .splice(0..0, text.iter().take_while(|&&it| it == b'\t').map(|_| String::new()));
        }
        fields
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
        let is_number = |item: &String| numbers::real(item).is_some();
        let numbers = self.items.iter().filter(|item| is_number(item)).count();
        let words =
            self.items.iter().skip_while(|item| self.separator == b' ' && item.is_empty()).count();
        let mostly_text =
            2 * numbers + usize::from(self.items.first().is_some_and(is_number)) <= words;
        let is_word = |item: &String| {
            !is_placeholder(item)
                && !is_number(item)
                && item.split(|c: char| !c.is_alphabetic()).any(|run| run.chars().count() > 2)
        };
        mostly_text && (self.numeric() == 0 || self.items.iter().any(is_word))
    }

    /// Every field as a length or count, if each is one.
    pub(in crate::io) fn counts(&self) -> Option<Vec<usize>> {
        self.items.iter().map(|item| numbers::index(item).ok()).collect()
    }
}
