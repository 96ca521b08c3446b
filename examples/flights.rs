//! Loads a year of flights as a 5-axis tensor, computes on it, unfolds it, and saves the result.
//!
//! The axes are day of the year, scheduled hour, carrier, origin and destination; each value is a
//! number of departures. `fixtures/README.md` credits the data.

use std::error::Error;
use std::fs;

use tenuis::prelude::*;
use tenuis::{load_npz, multiply, save_npz, sum, tensordot, tensordot_dense, unfold_csr};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures");

fn main() -> Result<(), Box<dyn Error>> {
    let flights: Coo<f64> = load_npz(format!("{FIXTURES}/flights.npz"))?;
    let labels: serde_json::Value =
        serde_json::from_slice(&fs::read(format!("{FIXTURES}/flights_labels.json"))?)?;
    let name = |axis: &str, i: usize| labels[axis][i].as_str().unwrap_or("?");
    println!("{flights}\n");

    println!("departures: {}", sum(&flights, ..)?.item()?);
    for (at, count) in &sum(&flights, [0, 1, 2, 4])? {
        println!("  from {}: {count}", name("origin", at[0]));
    }
    let by_destination = sum(&flights, 0..4)?;
    let (at, count) =
        by_destination.iter().max_by(|a, b| a.1.total_cmp(&b.1)).ok_or("no flights")?;
    println!("busiest destination: {}, {count}", name("dest", at[0]));
    println!("largest entry: {}", flights.values().iter().copied().fold(0.0, f64::max));
    println!("sum of squares: {}", tensordot(&flights, &flights, 5)?.item()?);

    // A broadcast product turns each count into a share of its origin's departures.
    let by_origin = sum(&flights, Axes::from([0, 1, 2, 4]).keepdims())?.to_dense()?;
    let shares = multiply(&flights, &by_origin.recip())?;
    println!("\nshares by origin add up to {:.3}", sum(&shares, [0, 1, 2, 4])?.to_dense()?);

    // Contracting all but the origin counts departures that match in everything else.
    let others = [0, 1, 2, 4];
    let pairs = tensordot_dense(&flights, &flights, (others, others))?;
    println!(
        "\npairs of departures in one hour, by one carrier, to one place, by their origins:\n{pairs}"
    );

    let matrix = unfold_csr(&flights, -1)?;
    println!(
        "\nunfolded by destination: {} x {}, {} entries",
        matrix.nrows(),
        matrix.ncols(),
        matrix.nnz()
    );

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("shares.npz");
    save_npz(&path, &shares)?;
    assert_eq!(load_npz::<f64>(&path)?, shares);
    println!(
        "saved the shares in {} bytes and loaded them back unchanged",
        fs::metadata(&path)?.len()
    );
    Ok(())
}
