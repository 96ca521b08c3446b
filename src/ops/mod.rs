//! The free functions of the array API, as thin layers over a few engines.

mod creation;
pub(crate) mod elementwise;
mod index;
mod lanes;
mod manipulate;
mod random;
pub(crate) mod reduce;
mod search;
mod unfold;

pub use creation::*;
pub use elementwise::{
    arithmetic::*, bits::*, comparison::*, floats::*, general::*, transcendental::*,
};
pub use index::{mask::*, slice::*, take::*};
pub use manipulate::{axes::*, copies::*, fill::*, join::*, shift::*, triangle::*};
pub use random::*;
pub use reduce::{extremes::*, nan::*, norms::*, running::*, statistics::*};
pub use search::{nonzero::*, sets::*, sort::*};
pub use unfold::*;
