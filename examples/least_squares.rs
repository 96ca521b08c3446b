//! Unfolds the flights tensor into a matrix, and solves a least-squares problem on it with faer.
//!
//! How many of an hour's departures are United's, given how many go to each destination? The
//! coefficients estimate United's share of each route. `fixtures/README.md` credits the data.

use std::error::Error;
use std::fs;

use faer::linalg::solvers::SolveLstsq;
use faer::sparse::SparseColMat;
use tenuis::ndarray::Array1;
use tenuis::prelude::*;
use tenuis::{MatrixOp, load_npz, reshape, slice, sum, unfold_csc};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures");

fn main() -> Result<(), Box<dyn Error>> {
    let flights: Coo<f64> = load_npz(format!("{FIXTURES}/flights.npz"))?;
    let labels: serde_json::Value =
        serde_json::from_slice(&fs::read(format!("{FIXTURES}/flights_labels.json"))?)?;
    let united = (0..flights.shape()[2]).find(|&i| labels["carrier"][i] == "UA").ok_or("no UA")?;

    // A row for each hour of the year, and a column for each destination.
    let a = unfold_csc(&sum(&flights, [2, 3])?, [0, 1])?;
    let by_hour = sum(&slice(&flights, s![.., .., united, .., ..])?, [2, 3])?;
    let b: Array1<f64> = reshape(&by_hour, [-1])?.to_dense()?.into_dimensionality()?;
    println!("{} equations, {} unknowns, {} entries", a.nrows(), a.ncols(), a.nnz());

    let qr = SparseColMat::try_from(a.clone())?.sp_qr()?;
    let solution = qr.solve_lstsq(faer::Col::from_iter(b.iter().copied()));
    let x: Array1<f64> = solution.iter().copied().collect();

    // At the solution, the residual is orthogonal to every column.
    let mut residual = b.clone();
    a.mul_add(-1.0, MatrixOp::Identity, &x, 1.0, &mut residual)?;
    let gradient = a.t().dot(&residual)?.abs().fold(0.0, |largest: f64, &item| largest.max(item));
    println!("relative residual {:.3}", (residual.dot(&residual) / b.dot(&b)).sqrt());
    assert!(gradient < 1e-6, "the normal equations are off by {gradient}");

    let (totals, theirs) =
        (a.column_sums()?, sum(&slice(&flights, s![.., .., united, .., ..])?, 0..3)?);
    let mut busiest: Vec<usize> = (0..a.ncols()).collect();
    busiest.sort_by(|&i, &j| totals[j].total_cmp(&totals[i]));
    println!("\nroute  estimate  true share");
    for &route in &busiest[..8] {
        let name = labels["dest"][route].as_str().unwrap_or("?");
        println!("{name:5} {:9.2} {:11.2}", x[route], theirs.get(&[route])? / totals[route]);
    }
    Ok(())
}
