//! CP and Tucker decompositions of sparse tensors.
//!
//! Both work in `f64` whatever the tensor's type, on its slices that have entries, and without
//! forming an unfolding or a Khatri-Rao product.

mod cp;
mod dense;
mod iteration;
mod model;
mod mttkrp;
mod problem;
mod subspace;
mod tucker;

pub use cp::Cp;
pub use iteration::Progress;
pub use model::{CpModel, TuckerModel};
pub use tucker::Tucker;
