//! Finding the column that a setting asks for.

use super::dates::Part;
use super::settings::POSITION;
use crate::error::{Result, ensure, error};

/// What goes before a word to say that it is the name of a column.
const NAME: &str = "name=";

/// Whether `wanted` can only be found in a header.
pub(super) fn is_name(wanted: &str) -> bool {
    !wanted.starts_with(POSITION) && !wanted.starts_with(|first: char| first.is_ascii_digit())
}

/// The position that `wanted` could be.
pub(super) fn position(wanted: &str) -> Option<usize> {
    wanted.strip_prefix(POSITION).unwrap_or(wanted).split(':').next()?.parse().ok()
}

/// The names of a table's columns.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    pub(super) names: &'a [String],
    /// Whether a bare number is as likely to be meant for a position as for a name.
    pub(super) has_untyped_words: bool,
}

impl Columns<'_> {
    fn named(self, wanted: &str) -> Result<Option<usize>> {
        let having = |is_it: &dyn Fn(&String) -> bool| -> Vec<usize> {
            (0..self.names.len()).filter(|&i| is_it(&self.names[i])).collect()
        };
        let (lower, words) = (wanted.to_lowercase(), |name: &str| {
            name.trim_start_matches('#').to_lowercase().replace('_', " ")
        });
        let exact = having(&|it| it == wanted);
        let mut loose = having(&|it| it.to_lowercase() == lower);
        if loose.is_empty() {
            loose = having(&|it| words(it) == words(wanted));
        }
        match (&exact[..], &loose[..]) {
            ([only], _) | (_, [only]) => Ok(Some(*only)),
            (_, []) => Ok(None),
            (_, [first, ..]) => Err(error!(
                Value,
                "the columns {loose:?} are all called {wanted:?}; give a position, such as \"{POSITION}{first}\""
            )),
        }
    }

    fn at(self, position: &str) -> Option<usize> {
        position.parse().ok().filter(|&it| it < self.names.len())
    }

    /// The column that has this name, or this position.
    pub(super) fn find(self, wanted: &str) -> Result<usize> {
        let (names, name, position) =
            (self.names, wanted.strip_prefix(NAME), wanted.strip_prefix(POSITION));
        let stated = name.map(|it| self.named(it)).transpose()?.flatten();
        if let Some(column) = stated.or_else(|| self.at(position?)) {
            return Ok(column);
        }
        match (self.named(wanted)?, self.at(wanted), position) {
            (Some(column), Some(other), _) if self.has_untyped_words && column != other => {
                Err(error!(
                    Value,
                    "{wanted} is both the name of column {column} and the position of the column {:?}; write {NAME}{wanted} or {POSITION}{wanted}",
                    names[other]
                ))
            }
            (Some(column), ..) => Ok(column),
            (_, Some(column), _) => {
                ensure!(
                    self.has_untyped_words || names.iter().all(|it| self.at(it).is_none()),
                    Value,
                    "there is no column {wanted:?} among {names:?}; for the one at that position, write \"{POSITION}{wanted}\""
                );
                Ok(column)
            }
            (.., Some(position)) => {
                let error = error!(
                    Value,
                    "there is no column at position {position}; the columns, from 0, are {names:?}"
                );
                Err(match names.iter().any(|it| it == position) {
                    true => error.advise(&format!("for the one of that name, write {position:?}")),
                    false => error,
                })
            }
            _ => Err(error!(
                Value,
                "there is no column {:?}; the columns are {names:?}",
                name.unwrap_or(wanted)
            )),
        }
    }

    /// As [`find`](Self::find), with any part of a date after a colon.
    pub(super) fn find_axis(self, wanted: &str) -> Result<(usize, Option<Part>)> {
        self.find(wanted).map(|column| (column, None)).or_else(|error| {
            let Some((name, part)) = wanted.rsplit_once(':') else { return Err(error) };
            let (column, known) = (self.find(name)?, Part::NAMES.map(|it| it.0));
            let found = Part::NAMES.into_iter().find(|it| it.0.eq_ignore_ascii_case(part));
            let (_, part) = found
                .ok_or_else(|| error!(Value, "a date has no part {part:?}, only {known:?}"))?;
            Ok((column, Some(part)))
        })
    }

    /// The name of an axis, in a form that finds it again.
    pub(super) fn axis_name(self, (column, part): (usize, Option<Part>)) -> String {
        let by_name = Self { has_untyped_words: false, ..self };
        let finds_it =
            |it: &String| !it.is_empty() && by_name.find(it).is_ok_and(|it| it == column);
        let name = [self.names[column].clone(), column.to_string()].into_iter().find(finds_it);
        let name = name.unwrap_or_else(|| format!("{POSITION}{column}"));
        Part::NAMES
            .iter()
            .find(|it| Some(it.1) == part)
            .map_or(name.clone(), |it| format!("{name}:{}", it.0))
    }
}
