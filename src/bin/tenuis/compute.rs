//! The commands that compute something and save it.

use std::io::{self, Write};
use std::path::Path;

use tenuis::prelude::*;
use tenuis::table::{self, AxisLabels, Labellable, Labelled};
use tenuis::{AnyCoo, Complex, DType, f16};

use crate::arguments::Unfold;
use crate::{Result, Tensor, labels, progress};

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

pub fn save<T: Element, X: SparseArray<T> + Labellable>(
    path: &Path,
    x: X,
    axes: Vec<AxisLabels>,
) -> Result<String> {
    let x = Labelled::new(x, axes)?;
    saving(path, x.inner().shape(), x.inner().nnz(), || x.save(path))
}

pub fn convert_unpadded(x: &Tensor, output: &Path) -> Result<String> {
    let (x, options) = (x.inner(), tenuis::SaveOptions::new().padded(false));
    saving(output, x.shape(), x.nnz(), || options.save_any(output, x))
}

pub fn convert(x: &Tensor, output: &Path) -> Result<String> {
    let (tensor, is_table) =
        (x.inner(), output.extension().is_some_and(|it| it.eq_ignore_ascii_case("csv")));
    if !is_table {
        return saving(output, tensor.shape(), tensor.nnz(), || x.save(output));
    }
    let write = |file: &mut dyn Write| -> Result<()> {
        with_dtype!(tensor.dtype(), T => Ok(table::write_rows(file, tensor.as_coo::<T>().ok_or("the tensor changed its type")?, x.axes())?))
    };
    let failure = |error: Box<dyn std::error::Error>| io::Error::other(error.to_string());
    saving(output, tensor.shape(), tensor.nnz(), || {
        tenuis::save_with(output, |file| write(file).map_err(failure))
    })
}

/// The operands are promoted as NumPy would. The work is done in the widest type of the result's
/// family, which wraps and rounds to the same values.
pub fn einsum(subscripts: &str, tensors: &[Tensor], output: &Path) -> Result<String> {
    let inputs: Vec<AnyCoo> = tensors.iter().map(|it| it.inner().clone()).collect();
    let axes = labels::after_einsum(subscripts, tensors)?;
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
    let axes = axes.unwrap_or_else(|| vec![AxisLabels::default(); result.shape().len()]);
    convert(&Labelled::new(with_dtype!(dtype, T => result.astype::<T>().into()), axes)?, output)
}

pub fn unfold(x: &Tensor, arguments: &Unfold) -> Result<String> {
    let rank = x.axes().len().max(1) as isize;
    let rows = x.axes().get(arguments.mode.rem_euclid(rank) as usize).cloned().unwrap_or_default();
    let axes = vec![rows, AxisLabels::default()];
    with_dtype!(x.inner().dtype(), T => unfold_typed::<T>(x.inner().as_coo().ok_or("the tensor changed its type")?, axes, arguments))
}

fn unfold_typed<T: Element>(
    x: &Coo<T>,
    axes: Vec<AxisLabels>,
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
            true => save(output, tenuis::unfold_csc(x, mode).map_err(advise)?, axes),
            false => save(output, tenuis::unfold_csr(x, mode).map_err(advise)?, axes),
        };
    }
    let (matrix, columns) = tenuis::unfold_compact(x, mode).map_err(advise)?;
    let wrote = if csc {
        save(output, Csc::<T>::from_coo(&matrix)?, axes)?
    } else {
        save(output, matrix, axes)?
    };
    let mut beside = output.clone().into_os_string();
    beside.push(".columns.npy");
    tenuis::save(&beside, &Coo::from_dense(&columns.mapv(|index| index as i64)))?;
    Ok(format!("{wrote}wrote {}: the coordinates of each column\n", beside.display()))
}
