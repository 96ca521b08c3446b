//! Our side of `benches/compare`: `measure TENSOR SEED SCALE FOLDER`.
//!
//! It makes the tensor and then obeys lines on standard input, answering each with a line of JSON.
//! `write OPERAND` saves an operand for the peers; `time ROW` times a row and saves its result.

#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod workload;

use std::error::Error;
use std::path::Path;
use std::{env, io};

use serde_json::json;
use tenuis::ndarray::Array1;
use tenuis::prelude::*;
use workload::inputs::Inputs;
use workload::outcome::Outcome;
use workload::{rows, timing};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).filter(|it| it != "--bench").collect();
    let [tensor, seed, scale, folder] = &arguments[..] else {
        println!("run benches/compare, which drives this program");
        return Ok(());
    };
    let inputs = Inputs::new(tensor, seed.parse()?, scale.parse()?)?;
    let folder = Path::new(folder);
    for line in io::stdin().lines() {
        let answer = match line?.split_once(' ') {
            Some(("write", name)) => {
                operand(name, &inputs)?.save(&folder.join(format!("{name}.npz")))?;
                json!({})
            }
            Some(("time", row)) => {
                let result = if row.contains(':') { "peer_result.npz" } else { "result.npz" };
                let work = rows::prepare(row, &inputs, folder)?;
                let seconds = timing::time(&work, |it| it.save(&folder.join(result)))?;
                json!({"seconds": seconds, "entries": inputs.x.nnz()})
            }
            _ => return Err("expected `write OPERAND` or `time ROW`".into()),
        };
        println!("{answer}");
    }
    Ok(())
}

fn operand(name: &str, inputs: &Inputs) -> Result<Coo<f64>> {
    Ok(match name {
        "x" => inputs.x.clone(),
        "y" => inputs.y()?,
        "slab" => inputs.slab()?,
        "matrix" => inputs.matrix()?,
        "vector" => Coo::from_dense(&inputs.vector()),
        "shuffle" => Coo::from_dense(&Array1::from(inputs.shuffle()).mapv(|entry| entry as f64)),
        _ => {
            let axis: usize = name.strip_prefix("factor_").ok_or("no such operand")?.parse()?;
            Coo::from_dense(&inputs.factors()[axis])
        }
    })
}
