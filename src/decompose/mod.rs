//! CP, Tucker and singular value decompositions of sparse tensors.
//!
//! They work in `f64` whatever the tensor's type, on its slices that have entries, and without
//! forming an unfolding or a Khatri-Rao product.

mod cp;
mod dense;
mod iteration;
mod least_squares;
mod model;
mod mttkrp;
mod non_negative;
mod observed;
mod poisson;
mod problem;
mod projection;
mod slices;
mod subspace;
mod svd;
mod tucker;

pub use cp::{Cp, Loss};
pub use iteration::Progress;
pub(crate) use iteration::Scores;
pub use model::{CpModel, TuckerModel};
pub use svd::{Svd, SvdModel};
pub use tucker::Tucker;
