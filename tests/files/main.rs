//! Reading and writing files.

#[path = "../common/mod.rs"]
mod common;

mod archives;
mod npz;
mod npz_bad;
mod saving;
