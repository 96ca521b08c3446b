//! The commands that compute something and save it.

use std::path::Path;

use tenuis::prelude::*;
use tenuis::{AnyCoo, Complex, Cp, DType, SaveOptions, Tucker, f16};

use crate::arguments::{Decomposition, Unfold};
use crate::{Result, progress};

/// Evaluates `$body` with `$T` as the element type that `$dtype` names.
macro_rules! with_dtype {
    ($dtype:expr, $T:ident => $body:expr) => {
        with_dtype!($dtype, $T => $body; bool, i8, i16, i32, i64, u8, u16, u32, u64, f16, f32, f64, Complex<f32>, Complex<f64>)
    };
    ($dtype:expr, $T:ident => $body:expr; $($type:ty),+) => {
        match $dtype {
            $(<$type>::DTYPE => {
                type $T = $type;
                $body
            })+
            other => return Err(format!("this command does not take {other} values").into()),
        }
    };
}

fn saving(
    path: &Path,
    shape: &[usize],
    entries: usize,
    save: impl FnOnce() -> tenuis::Result<()>,
) -> Result<String> {
    progress::during(format!("writing {}", path.display()), save)?;
    Ok(format!("wrote {}: shape {shape:?}, {entries} entries\n", path.display()))
}

fn save<T: Element>(path: &Path, x: &impl SparseArray<T>) -> Result<String> {
    saving(path, x.shape(), x.nnz(), || tenuis::save(path, x))
}

pub fn convert(x: &AnyCoo, output: &Path) -> Result<String> {
    saving(output, x.shape(), x.nnz(), || SaveOptions::new().save_any(output, x))
}

/// The operands are promoted as NumPy would. The work is done in the widest type of the result's
/// family, which wraps and rounds to the same values.
pub fn einsum(subscripts: &str, inputs: &[AnyCoo], output: &Path) -> Result<String> {
    let dtype = inputs.iter().map(AnyCoo::dtype).fold(DType::Bool, DType::result_type);
    let widest = match dtype {
        _ if dtype.is_integer() => DType::Int64,
        DType::Bool => dtype,
        _ => dtype.result_type(DType::Float64),
    };
    let result: AnyCoo = with_dtype!(widest, T => {
        let operands: Vec<Coo<T>> = inputs.iter().map(AnyCoo::astype).collect();
        let operands: Vec<&dyn Operand<T>> = operands.iter().map(|operand| operand as _).collect();
        progress::during("contracting".into(), || tenuis::einsum(subscripts, &operands))?.into()
    }; bool, i64, f64, Complex<f64>);
    convert(&with_dtype!(dtype, T => result.astype::<T>().into()), output)
}

pub fn unfold(x: &AnyCoo, arguments: &Unfold) -> Result<String> {
    with_dtype!(x.dtype(), T => unfold_typed::<T>(x.as_coo().ok_or("the tensor changed its type")?, arguments))
}

fn unfold_typed<T: Element>(
    x: &Coo<T>,
    &Unfold { mode, csc, compact, ref output, .. }: &Unfold,
) -> Result<String> {
    let advise = |error: tenuis::Error| {
        error
            .to_string()
            .replace("unfold_compact", "--compact")
            .replace("unfold_csr", "no --csc")
            .replace("unfold_csc", "--csc")
            .replace("fewer row axes", "another --mode")
    };
    if !compact {
        return match csc {
            true => save(output, &tenuis::unfold_csc(x, mode).map_err(advise)?),
            false => save(output, &tenuis::unfold_csr(x, mode).map_err(advise)?),
        };
    }
    let (matrix, columns) = tenuis::unfold_compact(x, mode).map_err(advise)?;
    let wrote =
        if csc { save(output, &Csc::<T>::from_coo(&matrix)?)? } else { save(output, &matrix)? };
    let mut beside = output.clone().into_os_string();
    beside.push(".columns.npy");
    tenuis::save(&beside, &Coo::from_dense(&columns.mapv(|index| index as i64)))?;
    Ok(format!("{wrote}wrote {}: the coordinates of each column\n", beside.display()))
}

/// Decomposes `$x` with `$settings`, keeping `f32` as it is and taking other real types as `f64`.
macro_rules! decompose {
    ($name:literal, $settings:expr, $x:expr, $common:expr) => {{
        let Decomposition { iterations, tolerance, seed, ref output, .. } = *$common;
        let settings = $settings.max_iterations(iterations).tolerance(tolerance).seed(seed);
        let dtype = if $x.dtype() == DType::Float32 { DType::Float32 } else { $x.dtype().result_type(DType::Float64) };
        with_dtype!(dtype, T => {
            let model = settings.decompose_with(&$x.astype::<T>(), progress::iterations($name, iterations))?;
            model.save_npz(output)?;
            let ending = if model.converged() { "converged" } else { "not converged" };
            Ok(format!("fit {:.6} after {} iterations ({ending})\nwrote {}\n", model.fit(), model.iterations(), output.display()))
        }; f32, f64)
    }};
}

pub fn cp(x: &AnyCoo, rank: usize, non_negative: bool, common: &Decomposition) -> Result<String> {
    decompose!("CP", Cp::new(rank).non_negative(non_negative), x, common)
}

pub fn tucker(x: &AnyCoo, ranks: &[usize], common: &Decomposition) -> Result<String> {
    decompose!("Tucker", Tucker::new(ranks), x, common)
}
