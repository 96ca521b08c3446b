//! Searching, sorting and sets.

pub(super) mod nonzero;
pub(super) mod sets;
pub(super) mod sort;
