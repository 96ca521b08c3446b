//! Subscripts as callers write them.

use std::fmt;

use crate::error::{Error, Result, error};
use crate::shape::MAX_RANK;

/// The subscripts of an [`einsum`](crate::einsum): NumPy's text, or integer labels when 52 letters
/// are too few or the expression is built by a program.
///
/// ```
/// # use tenuis::{prelude::*, einsum, Subscripts, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [2, 3]]);
/// let product = Subscripts::new().operand([0, 100]).operand([100, 1]).output([0, 1]);
/// assert_eq!(einsum(product, &[&x, &x])?, einsum("ij,jk->ik", &[&x, &x])?);
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Subscripts {
    pub(super) operands: Vec<Vec<Symbol>>,
    /// `None` for an implicit output.
    pub(super) output: Option<Vec<Symbol>>,
    /// What is wrong with the text that these came from.
    mistake: Option<String>,
}

/// The order is that of an implicit output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    Ellipsis,
    Letter(char),
    Number(usize),
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ellipsis => f.write_str("..."),
            Self::Letter(letter) => write!(f, "{letter}"),
            Self::Number(number) => write!(f, "[{number}]"),
        }
    }
}

/// One label more than any tensor has axes is enough to be refused.
fn numbered(labels: impl IntoIterator<Item = usize>) -> Vec<Symbol> {
    labels.into_iter().take(MAX_RANK + 1).map(Symbol::Number).collect()
}

impl Subscripts {
    /// Subscripts with no operands yet, and an implicit output: the labels that occur once, in
    /// ascending order.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an operand whose axes have these labels.
    #[must_use]
    pub fn operand(mut self, labels: impl IntoIterator<Item = usize>) -> Self {
        self.operands.push(numbered(labels));
        self
    }

    /// Sets the labels of the result's axes.
    #[must_use]
    pub fn output(mut self, labels: impl IntoIterator<Item = usize>) -> Self {
        self.output = Some(numbered(labels));
        self
    }

    /// The error in the text, which is reported when the subscripts are used.
    pub(super) fn check(&self) -> Result<()> {
        self.mistake.as_ref().map_or(Ok(()), |mistake| Err(error!(Subscripts, "{mistake}")))
    }

    fn parse(text: &str) -> Result<Self> {
        let characters: Vec<char> = text.chars().collect();
        let mut parsed = Self { operands: vec![Vec::new()], ..Self::default() };
        let mut at = 0;
        while let Some(&character) = characters.get(at) {
            let mistake = |cause: &str| -> Error {
                error!(Subscripts, "{character:?} at character {} of {text:?} {cause}", at + 1)
            };
            let in_output = parsed.output.is_some();
            let last = parsed.operands.len() - 1;
            let term = parsed.output.as_mut().unwrap_or(&mut parsed.operands[last]);
            match characters[at..] {
                [' ', ..] => {}
                ['a'..='z' | 'A'..='Z', ..] => term.push(Symbol::Letter(character)),
                ['.', '.', '.', ..] if term.contains(&Symbol::Ellipsis) => {
                    return Err(mistake("starts a second \"...\" in one term"));
                }
                ['.', '.', '.', ..] => {
                    term.push(Symbol::Ellipsis);
                    at += 2;
                }
                ['.', ..] => return Err(mistake("is not part of a \"...\"")),
                [',', ..] | ['-', '>', ..] if in_output => {
                    return Err(mistake("cannot follow \"->\""));
                }
                [',', ..] => parsed.operands.push(Vec::new()),
                ['-', '>', ..] => {
                    parsed.output = Some(Vec::new());
                    at += 1;
                }
                ['-' | '>', ..] => return Err(mistake("is not part of a \"->\"")),
                _ => {
                    return Err(mistake(
                        "is not a label; labels are the letters a to z and A to Z",
                    ));
                }
            }
            at += 1;
        }
        Ok(parsed)
    }
}

impl<S: AsRef<str> + ?Sized> From<&S> for Subscripts {
    fn from(text: &S) -> Self {
        Self::parse(text.as_ref())
            .unwrap_or_else(|error| Self { mistake: Some(error.to_string()), ..Self::default() })
    }
}

impl From<String> for Subscripts {
    fn from(text: String) -> Self {
        Self::from(&text)
    }
}
