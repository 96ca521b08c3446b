//! Finds the main patterns in a year of flights with a non-negative CP decomposition.
//!
//! Each component is a season, a time of day, and some carriers, origins and destinations that go
//! together. `fixtures/README.md` credits the data.

use std::error::Error;
use std::fs;

use tenuis::ndarray::ArrayView1;
use tenuis::prelude::*;
use tenuis::{Cp, Tucker, load_npz};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures");

fn main() -> Result<(), Box<dyn Error>> {
    let flights: Coo<f64> = load_npz(format!("{FIXTURES}/flights.npz"))?;
    let labels: serde_json::Value =
        serde_json::from_slice(&fs::read(format!("{FIXTURES}/flights_labels.json"))?)?;

    let model = Cp::new(16).non_negative(true).max_iterations(50).decompose(&flights)?;
    println!("CP of rank 16: fit {:.4} after {} iterations", model.fit(), model.iterations());
    for (component, weight) in model.weights().iter().enumerate().take(8) {
        let leading = |axis: usize| leading(model.factors()[axis].column(component));
        println!("\ncomponent {component}, weight {weight:.1}");
        let hours: Vec<_> = leading(1).iter().map(|hour| format!("{hour}:00")).collect();
        println!("  {:8} {}", "hour", hours.join(" "));
        for (axis, name) in [(2, "carrier"), (3, "origin"), (4, "dest")] {
            let names: Vec<_> =
                leading(axis).iter().filter_map(|&i| labels[name][i].as_str()).collect();
            println!("  {name:8} {}", names.join(" "));
        }
    }

    let model = Tucker::new([8, 8, 8, 3, 8]).max_iterations(10).decompose(&flights)?;
    println!("\nTucker with a core of shape {:?}: fit {:.4}", model.core().shape(), model.fit());
    Ok(())
}

/// Up to six positions with at least a third of the largest loading, largest first.
fn leading(column: ArrayView1<'_, f64>) -> Vec<usize> {
    let mut order: Vec<usize> = (0..column.len()).collect();
    order.sort_by(|&a, &b| column[b].total_cmp(&column[a]));
    order.iter().copied().take_while(|&i| column[i] >= column[order[0]] / 3.0).take(6).collect()
}
