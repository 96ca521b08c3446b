//! Reading and writing files.

mod archives;
mod damage;
mod kin;
mod mtx;
mod mutation;
mod npy;
mod npz;
mod npz_bad;
mod saving;
mod tns;
