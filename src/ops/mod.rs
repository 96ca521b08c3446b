//! The free functions of the array API, as thin layers over a few engines.

pub(crate) mod creation;
pub(crate) mod elementwise;
pub(crate) mod index;
mod lanes;
pub(crate) mod manipulate;
pub(crate) mod random;
pub(crate) mod reduce;
pub(crate) mod search;
pub(crate) mod spectral;
pub(crate) mod unfold;
