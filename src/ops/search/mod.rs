//! Searching, sorting and sets.

pub(crate) mod nonzero;
pub(crate) mod sets;
pub(crate) mod sort;
