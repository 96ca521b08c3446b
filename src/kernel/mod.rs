//! The few tuned loops of which every function is composed. They know nothing of the public
//! formats, and their results never depend on the number of threads.

pub(crate) mod combine;
pub(crate) mod keys;
pub(crate) mod product;
pub(crate) mod runtime;
pub(crate) mod sort;
#[cfg(test)]
mod tests;

pub(crate) use combine::mask::{Mask, Ones};
pub(crate) use combine::merge::Alignment;
pub(crate) use keys::entries::Entries;
pub(crate) use keys::list::Keys;
pub(crate) use keys::numbering::Numbering;
pub(crate) use runtime::{BLOCK, Item};
