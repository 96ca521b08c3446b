//! The lines above the data.

use super::fields::{Fields, is_placeholder, plain_text};
use super::lines::{Line, TextLines};
use super::note::Note;
use super::numbers::{self, FOR_LABELS};
use crate::error::{Error, Result, error};

/// More lines of words than this are not a heading.
const MOST: usize = 1000;

pub(in crate::io) fn has_fields(line: &Line) -> bool {
    !Fields::of(&line.text).items.is_empty()
}

/// Takes the next line that has fields, which must be `count` lengths or counts.
pub(in crate::io) fn counts(
    lines: &mut TextLines<'_>,
    count: usize,
    what: &str,
) -> Result<Vec<usize>> {
    while let Some(line) = lines.next()? {
        if has_fields(&line) {
            let counts = Fields::of(&line.text).counts().filter(|counts| counts.len() == count);
            return counts.ok_or_else(|| {
                line.blame(error!(Format, "expected {what}, as {count} whole numbers"))
            });
        }
    }
    Err(error!(Format, "the file ends before {what}"))
}

/// Moves past comments, titles and column names to the first line of numbers, and returns the
/// titles and names.
pub(in crate::io) fn skip_titles(lines: &mut TextLines<'_>, note: &mut Note) -> Result<Titles> {
    let mut titles = Titles::default();
    titles.take_while(lines, note, Fields::is_prose)?;
    Ok(titles)
}

/// The lines of words above the data.
#[derive(Default)]
pub(in crate::io) struct Titles(pub(in crate::io) Vec<(Line, Fields)>);

impl Titles {
    /// Moves past comments, and takes in the lines that `is_title` says are titles.
    pub(in crate::io) fn take_while(
        &mut self,
        lines: &mut TextLines<'_>,
        note: &mut Note,
        mut is_title: impl FnMut(&Fields) -> bool,
    ) -> Result<()> {
        while let [line, after @ ..] = &lines.peek(2, |_| true)?[..] {
            // Tabs before the next line too are only an indent.
            let is_indent = after.first().is_none_or(|it| it.text.starts_with(b"\t"));
            let fields =
                if is_indent { Fields::of(&line.text) } else { Fields::of_names(&line.text) };
            if fields.items.is_empty() {
                note.absorb(line)?;
            } else if line.text.iter().any(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)) {
                return Err(line.blame(error!(
                    Format,
                    "it has control characters, so this is a binary file and not text"
                )));
            } else if !is_title(&fields) {
                break;
            } else if self.len() == MOST {
                return Err(self.as_labels(0));
            } else {
                self.0.push((line.clone(), fields));
            }
            lines.next()?;
        }
        Ok(())
    }

    pub(in crate::io) fn len(&self) -> usize {
        self.0.len()
    }

    /// The last title in lower case, if it is one word.
    pub(in crate::io) fn last_word(&self) -> Option<String> {
        self.0
            .last()
            .filter(|(_, fields)| fields.items.len() == 1)
            .map(|(_, it)| it.items[0].to_lowercase())
    }

    /// The error for titles that are data, from title `first` on.
    pub(in crate::io) fn as_labels(&self, first: usize) -> Error {
        let (line, fields) = &self.0[first];
        let text: String = fields.items.join(" ").chars().take(60).collect();
        line.blame(error!(
            Format,
            "{text:?} has words where indices belong; {FOR_LABELS}, and put # before a title"
        ))
    }

    /// Refuses a line that could as well be broken data, which has `count` fields.
    pub(in crate::io) fn check(&self, count: usize) -> Result<()> {
        for (line, fields) in &self.0 {
            let like_data = |item: &String| numbers::real(item).is_some() || is_placeholder(item);
            let ends = [&fields.items[0], &fields.items[fields.items.len() - 1]];
            let suspect = ends.into_iter().any(|item| !item.is_empty() && like_data(item))
                || 2 * fields.numeric() >= count;
            if fields.items.len() == count && suspect {
                let text = fields.items.join(" ");
                return Err(line.blame(error!(
                    Format,
                    "{text:?} may be a title or broken data; mend it, or put # before it; {FOR_LABELS}"
                )));
            }
        }
        Ok(())
    }
}

/// Whether the next lines each have a target and then pairs such as `7:0.5`, as libsvm's do.
pub(in crate::io) fn is_libsvm(lines: &mut TextLines<'_>) -> Result<bool> {
    let is_pair = |word: &str| {
        word.split_once(':').is_some_and(|(index, value)| {
            (index == "qid" || index.parse::<u64>().is_ok()) && numbers::real(value).is_some()
        })
    };
    // A row may have several targets or none, and no pairs if it is all zeros.
    let is_target = |word: &str| word.split(',').all(|it| numbers::real(it).is_some());
    let mut has_pairs = false;
    for line in lines.peek(10, has_fields)? {
        let text = plain_text(&line.text);
        for (place, word) in
            text.split_whitespace().take_while(|it| !it.starts_with('#')).enumerate()
        {
            match is_pair(word) {
                true => has_pairs = true,
                false if place == 0 && is_target(word) => {}
                false => return Ok(false),
            }
        }
    }
    Ok(has_pairs)
}
