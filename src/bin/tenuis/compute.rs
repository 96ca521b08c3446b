//! The commands that compute something and save it.

use std::io::{self, Write};
use std::path::Path;

use tenuis::internal::Untyped;
use tenuis::prelude::*;
use tenuis::table::{AxisLabels, Labelled};
use tenuis::{AnyCoo, Complex, DType};

use crate::arguments::Unfold;
use crate::{Result, Tensor, labels, progress};

/// Evaluates `$body` with `$T` as the one of the listed types that `$dtype` names.
macro_rules! with_dtype {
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

pub fn save<T: Element>(
    path: &Path,
    x: impl SparseArray<T>,
    axes: Vec<AxisLabels>,
) -> Result<String> {
    save_as(T::DTYPE, path, x, axes)
}

fn save_as<T: Element>(
    dtype: DType,
    path: &Path,
    x: impl SparseArray<T>,
    axes: Vec<AxisLabels>,
) -> Result<String> {
    let labelled = Labelled::new(Untyped::of(&x).cast(dtype), axes)?;
    saving(path, x.shape(), x.nnz(), || labelled.save(path))
}

/// The widest type of the family of `dtype`. Work in that type wraps and rounds to the same values.
fn widest(dtype: DType) -> DType {
    if dtype.is_integer() || dtype == DType::Bool {
        DType::Int64
    } else {
        dtype.result_type(DType::Float64)
    }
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
    let write = |file: &mut dyn Write| {
        Untyped::from(tensor).write_rows(file, x.axes()).map_err(io::Error::other)
    };
    saving(output, tensor.shape(), tensor.nnz(), || tenuis::save_with(output, write))
}

/// The operands are promoted as NumPy would.
pub fn einsum(subscripts: &str, tensors: &[Tensor], output: &Path) -> Result<String> {
    let inputs: Vec<AnyCoo> = tensors.iter().map(|it| it.inner().clone()).collect();
    let axes = labels::after_einsum(subscripts, tensors)?;
    let dtype = inputs.iter().map(AnyCoo::dtype).fold(DType::Bool, DType::result_type);
    let result: AnyCoo = with_dtype!(if dtype == DType::Bool { dtype } else { widest(dtype) }, T => {
        let operands: Vec<Coo<T>> = inputs.iter().map(AnyCoo::astype).collect();
        let operands: Vec<&dyn Operand<T>> = operands.iter().map(|operand| operand as _).collect();
        progress::during("contracting".into(), || tenuis::einsum(subscripts, &operands))?.into()
    }; bool, i64, f64, Complex<f64>);
    let axes = axes.unwrap_or_else(|| vec![AxisLabels::default(); result.shape().len()]);
    convert(
        &Labelled::new(Untyped::from(&result).cast(dtype).without_zeros().into(), axes)?,
        output,
    )
}

pub fn unfold(x: &Tensor, arguments: &Unfold) -> Result<String> {
    let rank = x.axes().len().max(1) as isize;
    let rows = x.axes().get(arguments.mode.rem_euclid(rank) as usize).cloned().unwrap_or_default();
    let axes = vec![rows, AxisLabels::default()];
    let dtype = x.inner().dtype();
    with_dtype!(widest(dtype), T => unfold_typed::<T>(&x.inner().astype_stored(), dtype, axes, arguments); i64, f64, Complex<f64>)
}

fn unfold_typed<T: Element>(
    x: &Coo<T>,
    dtype: DType,
    axes: Vec<AxisLabels>,
    &Unfold { mode, csc, compact, ref output, .. }: &Unfold,
) -> Result<String> {
    if !compact {
        return match csc {
            true => save_as(dtype, output, tenuis::unfold_csc(x, mode)?, axes),
            false => save_as(dtype, output, tenuis::unfold_csr(x, mode)?, axes),
        };
    }
    let (matrix, columns) = tenuis::unfold_compact(x, mode)?;
    let wrote = if csc {
        save_as(dtype, output, Csc::<T>::from_coo(&matrix)?, axes)?
    } else {
        save_as(dtype, output, matrix, axes)?
    };
    let mut beside = output.clone().into_os_string();
    beside.push(".columns.npy");
    tenuis::save(&beside, &Coo::from_dense(&columns.mapv(|index| index as i64)))?;
    Ok(format!("{wrote}wrote {}: the coordinates of each column\n", beside.display()))
}
