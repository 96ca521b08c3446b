//! The free functions of the array API, as thin layers over a few engines.

pub(crate) mod elementwise;
pub(crate) mod manipulate;
pub(crate) mod reduce;
mod unfold;

pub use elementwise::arithmetic::*;
pub use manipulate::axes::*;
pub use reduce::statistics::*;
pub use unfold::*;
