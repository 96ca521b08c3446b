//! Loads a file of `f64` into a chosen storage format, and saves that as npz:
//! `resave INPUT coo|gcxs|csr|csc|bsr OUTPUT.npz`. A `Gcxs` keeps the input's compressed axes, and a
//! `Bsr` its blocks.

use std::error::Error;

use tenuis::prelude::*;
use tenuis::{Bsr, LoadOptions, save_npz};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let options = LoadOptions::new();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [input, "coo", output] => save_npz(output, &options.load::<Coo<f64>>(input)?)?,
        [input, "gcxs", output] => save_npz(output, &options.load::<Gcxs<f64>>(input)?)?,
        [input, "csr", output] => save_npz(output, &options.load::<Csr<f64>>(input)?)?,
        [input, "csc", output] => save_npz(output, &options.load::<Csc<f64>>(input)?)?,
        [input, "bsr", output] => save_npz(output, &options.load::<Bsr<f64>>(input)?)?,
        _ => return Err("usage: resave INPUT coo|gcxs|csr|csc|bsr OUTPUT.npz".into()),
    }
    Ok(())
}
