//! Our side of the programs in `benches/compare`: `programs FOLDER`.
//!
//! Each line of standard input names a row, its operands in the folder, and any subscripts. The
//! answer is a line of JSON, and the result goes to `result.npz`.

#[allow(dead_code, reason = "the other benchmarks use the rest")]
#[path = "workload/outcome.rs"]
mod outcome;
#[path = "workload/timing.rs"]
mod timing;

use std::collections::HashMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use outcome::{Work, work};
use tenuis::ndarray::{Array1, ArrayD, arr0};
use tenuis::prelude::*;
use tenuis::{Subscripts, einsum, einsum_dense, einsum_path};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Request {
    row: String,
    operands: Vec<String>,
    subscripts: Option<String>,
}

fn main() -> Result<()> {
    let Some(folder) = env::args().skip(1).find(|it| it != "--bench") else {
        println!("run benches/compare, which drives this program");
        return Ok(());
    };
    let folder = Path::new(&folder);
    for line in io::stdin().lines() {
        let (row, operands, subscripts) = serde_json::from_str(&line?)?;
        let (work, plan) = prepare(&Request { row, operands, subscripts }, folder)?;
        let seconds = timing::time(&work, |result| result.save(&folder.join("result.npz")))?;
        println!("{}", serde_json::json!({"seconds": seconds, "entries": 0, "plan": plan}));
    }
    Ok(())
}

/// The timed part of a row, and its plan if it is an einsum.
fn prepare(request: &Request, folder: &Path) -> Result<(Work<'static>, String)> {
    let paths: Vec<_> = request.operands.iter().map(|name| folder.join(name)).collect();
    let (subscripts, operands) = match &request.subscripts {
        Some(text) => (text.into(), operands(&paths)?),
        None if request.operands[0].ends_with(".json") => network(&paths[0])?,
        #[cfg(feature = "table")]
        None if request.row == "build_table" => {
            let table = tenuis::table::Table::new(["user", "item", "place"]).value("amount");
            return Ok((work(move || Ok(table.load(&paths[0])?.0.into_parts().0)), String::new()));
        }
        None => return Ok((calls(&request.row, &paths)?, String::new())),
    };
    fn borrowed(operands: &[Box<dyn Operand<f64>>]) -> Vec<&dyn Operand<f64>> {
        operands.iter().map(|it| &**it).collect()
    }
    let plan = einsum_path(subscripts.clone(), &borrowed(&operands))?.to_string();
    let work = match request.row.starts_with("dense") {
        true => work(move || einsum_dense(subscripts.clone(), &borrowed(&operands))),
        false => work(move || einsum(subscripts.clone(), &borrowed(&operands))),
    };
    Ok((work, plan))
}

/// An array for each npy file, and a `Coo` for each other. A file that is named twice is loaded once.
fn operands(paths: &[PathBuf]) -> Result<Vec<Box<dyn Operand<f64>>>> {
    let (mut loaded, mut operands) = (HashMap::new(), Vec::<Box<dyn Operand<f64>>>::new());
    for path in paths {
        if !loaded.contains_key(path) {
            loaded.insert(path, read(path)?);
        }
        let (x, is_dense) = (loaded[path].clone(), path.extension() == Some("npy".as_ref()));
        operands.push(if is_dense { Box::new(x.to_dense()?) } else { Box::new(x) });
    }
    Ok(operands)
}

fn read(path: &Path) -> tenuis::Result<Coo<f64>> {
    tenuis::LoadOptions::new().load(path)
}

/// The sum over all labels of the operands in a file: for each, its labels, shape and items.
fn network(path: &Path) -> Result<(Subscripts, Vec<Box<dyn Operand<f64>>>)> {
    let tables: Vec<(Vec<usize>, Vec<usize>, Vec<f64>)> = serde_json::from_slice(&fs::read(path)?)?;
    let (mut subscripts, mut operands) = (Subscripts::new().output([]), Vec::new());
    for (labels, shape, items) in tables {
        subscripts = subscripts.operand(labels);
        operands.push(Box::new(Coo::from_dense(&ArrayD::from_shape_vec(shape, items)?)) as _);
    }
    Ok((subscripts, operands))
}

/// The last result of `call` on each of `arguments`.
fn each<A: 'static, O: outcome::Outcome + 'static>(
    arguments: Vec<A>,
    call: impl Fn(&A) -> tenuis::Result<O> + 'static,
) -> Work<'static> {
    work(move || arguments[1..].iter().try_fold(call(&arguments[0])?, |_, it| call(it)))
}

/// The rows that are not an einsum. Their first operand is sparse, and any second has indices.
fn calls(row: &str, paths: &[PathBuf]) -> Result<Work<'static>> {
    use tenuis::{
        argmax, concat, gather, greater, log1p, matmul, matmul_dense, matrix_transpose, select,
        slice, take, unique_values, var,
    };
    let x = read(&paths[0])?;
    let second = paths.get(1).map(|path| read(path)?.to_dense()).transpose()?;
    let lists = || -> Vec<Vec<usize>> {
        let rows = second.iter().flat_map(|it| it.rows());
        rows.map(|row| row.iter().map(|&index| index as usize).collect()).collect()
    };
    let (height, width) = (x.shape()[0], x.shape()[1]);
    Ok(match row {
        "batches" => each(lists(), move |batch| take(&x, batch, 0)),
        "batches_csr" => {
            let x = Csr::<f64, u32>::from_coo(&x)?;
            each(lists(), move |batch| take(&x, batch, 0))
        }
        "rows" => each(lists().concat(), move |&i| slice(&x, s![i..=i, ..])),
        "columns" => each(lists().concat(), move |&j| slice(&x, s![.., j..=j])),
        "points" => {
            let coords = lists();
            work(move || gather(&x, &coords).map(Array1::from))
        }
        "small_product" => {
            let vector = |at: &Vec<usize>| {
                Coo::from_coords(&[1, height], &[&vec![0; at.len()], at], &vec![1.0; at.len()])
            };
            each(lists().iter().map(vector).collect::<tenuis::Result<_>>()?, move |v| matmul(v, &x))
        }
        "matvec" => {
            let vector = second.expect("the row has a vector");
            work(move || matmul_dense(&x, &vector))
        }
        "concat_many" => {
            let block =
                |i: usize| slice(&x, s![i * height / 1000..(i + 1) * height / 1000, ..width]);
            let blocks = (0..1000).map(block).collect::<tenuis::Result<Vec<_>>>()?;
            work(move || concat(&blocks, 0))
        }
        "add_csr" => {
            let (a, b) = (
                Csr::<f64, u32>::from_coo(&x)?,
                Csr::<f64, u32>::from_coo(&matrix_transpose(&x)?)?,
            );
            work(move || Ok(&a + &b))
        }
        "log1p" => work(move || Ok(log1p(&x))),
        "threshold" => work(move || select(&greater(&x, &1.0)?, &x, &0.0)),
        "argmax" => work(move || argmax(&x, 1)),
        "variance" => work(move || var(&x, 0, 0.0)),
        "unique" => work(move || Ok(Array1::from(unique_values(&x)))),
        "from_dense" => {
            let array = x.to_dense()?;
            work(move || Ok(Coo::from_dense(&array)))
        }
        "to_dense" => work(move || x.to_dense()),
        "blocks_csr" | "blocks_bsr" | "stencil_csr" | "stencil_ell" | "cg" | "gmres"
        | "neumann" => {
            algebra(row, Csr::from_coo(&x)?, second.ok_or("no vector")?.into_dimensionality()?)?
        }
        "gf2_rank" | "gf2_rank_large" => {
            let h = x.astype::<bool>();
            work(move || Ok(arr0(tenuis::gf2::rank(&h)? as f64)))
        }
        #[cfg(feature = "decompose")]
        "svd" | "svd_flat" => work(move || Ok(tenuis::Svd::new(16).decompose(&x)?.s().clone())),
        #[cfg(feature = "decompose")]
        "completion" => {
            let cp = tenuis::Cp::new(5).observed_only(true);
            work(move || Ok(outcome::Fit { fit: cp.decompose(&x)?.fit(), lap: None }))
        }
        #[cfg(feature = "decompose")]
        "tucker_large" => {
            let tucker = tenuis::Tucker::new([64; 3]).max_iterations(1);
            work(move || Ok(outcome::Fit { fit: tucker.decompose(&x)?.fit(), lap: None }))
        }
        _ => return Err(format!("there is no row called {row}").into()),
    })
}

/// The rows of a matrix and a vector. The solvers run a fixed number of iterations.
fn algebra(row: &str, a: Csr<f64, u32>, v: Array1<f64>) -> Result<Work<'static>> {
    use tenuis::solve::{ConjugateGradient, Gmres, Neumann};
    Ok(match row {
        "blocks_bsr" => {
            let a = tenuis::Bsr::from_csr(&a, [3, 3])?;
            work(move || a.dot(&v))
        }
        "stencil_ell" => {
            let a = tenuis::Ell::from_csr(&a)?;
            work(move || a.dot(&v))
        }
        "cg" => {
            let solver = ConjugateGradient::new().tolerance(0.0).max_iterations(100);
            work(move || Ok(solver.solve(&a, &v)?.into_solution()))
        }
        "gmres" => {
            let solver = Gmres::new().tolerance(0.0).max_iterations(60);
            work(move || Ok(solver.solve(&a, &v)?.into_solution()))
        }
        "neumann" => {
            let solver = Neumann::new().tolerance(0.0).max_iterations(100);
            work(move || Ok(solver.solve(&a, &v)?.into_solution()))
        }
        _ => work(move || a.dot(&v)),
    })
}
