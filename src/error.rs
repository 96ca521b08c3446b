//! The crate's one error type.

use std::{fmt, io};

/// The result of a fallible tenuis call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed: a [kind](Error::kind) for programs, and a message for people that names
/// the offending values and, where there is one, the way out.
///
/// ```
/// # use tenuis::{prelude::*, ErrorKind};
/// let error = Coo::from_coords(&[2, 3], &[[1], [3]], &[1.0]).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::OutOfBounds);
/// assert_eq!(error.to_string(), "entry 0 has coordinate 3 on axis 1, whose length is 3");
/// ```
pub struct Error(Box<Inner>);

struct Inner {
    kind: ErrorKind,
    message: String,
    io: Option<io::Error>,
}

/// The categories of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An axis is out of range, repeated or missing.
    Axis,
    /// Shapes or lengths do not fit together, or a shape is beyond the stated limits.
    Shape,
    /// A coordinate lies outside its axis.
    OutOfBounds,
    /// The parts of a compressed array break one of its rules.
    Structure,
    /// The operation needs a zero fill value, or its result has no single one.
    FillValue,
    /// The subscripts of an einsum are malformed or do not suit the operands.
    Subscripts,
    /// A value or a setting is outside the range that the function takes.
    Value,
    /// The result does not fit in memory or in its index type.
    TooLarge,
    /// A file's element type does not convert to the requested one without loss.
    DType,
    /// A file is damaged, cut off or not of the expected format.
    Format,
    /// Reading or writing failed; see [`Error::io_error`].
    Io,
    /// The work was stopped from outside; see [`interruptible`](crate::interruptible).
    Interrupted,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Inner { kind, message, io: None }))
    }

    /// The category of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The underlying error, if the kind is [`ErrorKind::Io`].
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_ref()
    }

    /// Puts the place of the failure, such as a file name, before the message.
    #[cold]
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Puts the way out after the message.
    #[cold]
    pub(crate) fn advise(mut self, advice: &str) -> Self {
        self.0.message = format!("{}; {advice}", self.0.message);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.0.kind, self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(io: io::Error) -> Self {
        Self(Box::new(Inner { kind: ErrorKind::Io, message: io.to_string(), io: Some(io) }))
    }
}

/// An [`Error`] of the given kind with a formatted message.
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($message)+))
    };
}

/// Returns an [`Error`] of the given kind unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        match $condition {
            true => {}
            false => return Err($crate::error::error!($($error)+)),
        }
    };
}

pub(crate) use ensure;
pub(crate) use error;
