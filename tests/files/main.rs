//! Reading and writing files.

#[path = "../common/mod.rs"]
mod common;

mod archives;
mod mtx;
mod mutation;
mod npy;
mod npz;
mod npz_bad;
mod saving;
mod tns;
