//! Files.

mod atomic;
mod npy;
mod npz;

pub use npz::{Loadable, Npz, load_npz, save_npz};
