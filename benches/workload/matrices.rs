//! The matrix rows, in tenuis and, under names such as `sprs:spmv`, in the Rust peers.

use tenuis::Result;
use tenuis::ndarray::Array2;
use tenuis::prelude::*;

use super::inputs::Inputs;
use super::outcome::{Work, work};

/// Every library gets 32-bit indices, as SciPy chooses for itself.
pub fn prepare<'a>(name: &str, inputs: &Inputs) -> Result<Work<'a>> {
    let (library, row) = name.split_once(':').unwrap_or(("tenuis", name));
    let a = Csr::<f64, u32>::from_coo(&inputs.x)?;
    let mut x = inputs.factors().remove(1);
    if row == "spmv" {
        x = x.slice(s![.., ..1]).to_owned();
    }
    Ok(match (library, row) {
        ("tenuis", "spmv" | "spmm") => work(move || a.dot(&x)),
        ("tenuis", "spgemm") => work(move || a.dot(&a)),
        ("tenuis", "csr_to_csc") => work(move || a.to_csc()),
        ("sprs", _) => with_sprs(row, a, x),
        #[cfg(feature = "faer")]
        ("faer", _) => super::faer_peer::prepare(row, a, &x),
        _ => panic!("there is no row called {name}"),
    })
}

fn with_sprs<'a>(row: &str, a: Csr<f64, u32>, x: Array2<f64>) -> Work<'a> {
    let (shape, (indptr, indices, values)) = ((a.nrows(), a.ncols()), a.into_parts());
    let a = sprs::CsMatI::new(shape, indptr, indices, values);
    match row {
        "spmv" | "spmm" => work(move || Ok(&a * &x)),
        "spgemm" => work(move || Ok(&a * &a)),
        _ => work(move || Ok(a.to_csc())),
    }
}
