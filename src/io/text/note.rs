//! The comment in which a text file keeps what its format has no place for.

use std::fmt;

use super::Line;
use super::fields::plain_text;
use crate::element::DType;
use crate::error::{Error, Result, error};

const MARK: &str = "tenuis:";

/// `tenuis: shape=2x3x4 dtype=float64 entries=5`, with any of the three left out.
#[derive(Clone, Default)]
pub(in crate::io) struct Note {
    pub(in crate::io) shape: Option<Vec<usize>>,
    pub(in crate::io) dtype: Option<DType>,
    pub(in crate::io) entries: Option<usize>,
}

/// The words of a note, in lower case, if `line` is one.
fn words(line: &[u8]) -> Option<Vec<String>> {
    let text = plain_text(line).to_lowercase();
    let mut words = text.split([' ', ',', ';', '"', '#', '%']).filter(|word| !word.is_empty());
    (words.next()? == MARK).then(|| words.map(str::to_owned).collect())
}

/// The error for a file that tenuis saved and that ends within a line, as tenuis never leaves one.
pub(in crate::io) fn cut_off() -> Error {
    error!(
        Format,
        "its last line has no line end, so the file may be cut off; if it is whole, add a line end"
    )
}

impl Note {
    /// Whether `line` is a note that stops before the number of entries, which tenuis writes last.
    pub(in crate::io) fn is_unfinished(line: &[u8]) -> bool {
        words(line).is_some_and(|words| !words.iter().any(|word| word.starts_with("entries=")))
    }

    /// Takes in what `line` says, if it is such a comment.
    pub(in crate::io) fn absorb(&mut self, line: &Line) -> Result<()> {
        for (key, value) in
            words(&line.text).iter().flatten().filter_map(|word| word.split_once('='))
        {
            let bad = || line.blame(error!(Format, "cannot read {key}={value}"));
            match key {
                "shape" => {
                    let lengths =
                        value.split_terminator('x').map(|length| length.parse().map_err(|_| bad()));
                    self.shape = Some(lengths.collect::<Result<_>>()?);
                }
                "dtype" => self.dtype = Some(DType::from_name(value).ok_or_else(bad)?),
                "entries" => self.entries = Some(value.parse().map_err(|_| bad())?),
                _ => {}
            }
        }
        Ok(())
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(MARK)?;
        if let Some(shape) = &self.shape {
            write!(
                f,
                " shape={}",
                shape.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
            )?;
        }
        self.dtype.iter().try_for_each(|dtype| write!(f, " dtype={dtype}"))?;
        self.entries.iter().try_for_each(|entries| write!(f, " entries={entries}"))
    }
}
