//! `tenuis cp`, `tenuis tucker` and `tenuis svd`.

use std::fmt::Write;
use std::path::Path;

use tenuis::ndarray::Array2;
use tenuis::table::{AxisLabels, Labellable, Labelled};
use tenuis::{CpModel, DType, Float, LoadOptions, Loadable, TuckerModel, vector_norm};

use crate::arguments::{Cp, Decomposition, Loss, Svd};
use crate::report::{Component, Report};
use crate::{Result, Tensor, labels, messages, progress};

/// The labels that are printed for each axis of a component.
const PRINTED: usize = 3;

/// Calls a function with `f32` for a tensor of that type, and with `f64` for one of another real type.
macro_rules! in_floats {
    ($x:expr, $function:ident $arguments:tt) => {
        match $x.inner().dtype() {
            DType::Float32 => $function::<f32> $arguments,
            dtype if dtype.is_complex() => Err(format!("this command does not take {dtype} values").into()),
            _ => $function::<f64> $arguments,
        }
    };
}

fn wide<T: Float>(number: T) -> f64 {
    number.to_f64().unwrap_or(f64::NAN)
}

fn column<T: Float>(factor: &Array2<T>, r: usize) -> Vec<f64> {
    factor.column(r).iter().copied().map(wide).collect()
}

/// The model to go on from, whose labels must be the tensor's.
fn earlier<M: Labellable + Loadable>(x: &Tensor, common: &Decomposition) -> Result<Option<M>> {
    let Some(path) = &common.init else { return Ok(None) };
    let (model, axes) = LoadOptions::new().load::<Labelled<M>>(path)?.into_parts();
    let differs = |(a, b): (&AxisLabels, &AxisLabels)| {
        a.labels().zip(b.labels()).is_some_and(|(a, b)| a != b)
    };
    match axes.iter().zip(x.axes()).position(differs) {
        Some(axis) => {
            Err(format!("{}: its labels on axis {axis} are not the tensor's", path.display())
                .into())
        }
        None => Ok(Some(model)),
    }
}

fn outcome(fit: f64, iterations: usize, converged: bool) -> String {
    format!(
        "fit {fit:.6} after {iterations} iterations ({})",
        if converged { "converged" } else { "not converged" }
    )
}

/// Saves a model and any report, and says so.
fn finish(model: impl Labellable, report: &Report<'_>, common: &Decomposition) -> Result<String> {
    Labelled::new(model, report.axes.into())?.save(&common.output)?;
    let mut text = format!("wrote {}\n", common.output.display());
    if let Some(path) = &common.report {
        let page = report.page();
        tenuis::save_with(path, |file| file.write_all(page.as_bytes()))?;
        writeln!(text, "wrote {}", path.display())?;
    }
    Ok(text)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

pub fn cp(x: &Tensor, arguments: &Cp) -> Result<String> {
    in_floats!(x, cp_in(x, arguments))
}

fn cp_in<T: Float>(x: &Tensor, arguments: &Cp) -> Result<String> {
    let &Cp { rank, loss, observed_only, regularization, holdout, restarts, ref common } =
        arguments;
    let (loss, kind) = match loss {
        Loss::Squared if observed_only => (tenuis::Loss::Squared, "CP completion"),
        Loss::Squared if common.non_negative => (tenuis::Loss::Squared, "Non-negative CP"),
        Loss::Squared => (tenuis::Loss::Squared, "CP"),
        Loss::Poisson => (tenuis::Loss::Poisson, "Poisson CP"),
    };
    let settings = tenuis::Cp::new(rank)
        .loss(loss)
        .observed_only(observed_only)
        .non_negative(common.non_negative);
    let settings =
        settings.max_iterations(common.iterations).tolerance(common.tolerance).seed(common.seed);
    let settings = regularization.into_iter().fold(settings, tenuis::Cp::regularization);
    let settings =
        earlier::<CpModel<f64>>(x, common)?.iter().fold(settings, tenuis::Cp::start_from);
    let settings = settings.holdout(holdout.unwrap_or(0.0)).restarts(restarts);
    let values = x.inner().astype_stored::<T>();
    let negative_zeros =
        values.values().iter().filter(|it| it.is_zero() && it.is_sign_negative()).count();
    if observed_only && negative_zeros > 0 {
        messages::say(&format!(
            "{negative_zeros} entries are -0.0, and count as observed; if they come from multiplying by a mask, add 0.0 to the array before saving it"
        ));
    }
    let model = settings.decompose_with(&values, progress::iterations("CP", common.iterations))?;

    let mut facts = vec![outcome(model.fit(), model.iterations(), model.converged())];
    facts.extend(model.log_likelihood().map(|it| format!("log-likelihood {it:.1}")));
    facts.extend(model.holdout_error().map(|it| format!("holdout RMSE {it:.6}")));
    let component = |r: usize| Component {
        weight: Some(wide(model.weights()[r])),
        columns: model.factors().iter().map(|factor| Some((column(factor, r), None))).collect(),
    };
    let report = Report {
        title: format!("{kind} of {} at rank {rank}", file_name(&common.input)),
        shape: x.inner().shape(),
        axes: x.axes(),
        components: (0..rank).map(component).collect(),
        fits: model.fits().into(),
        facts,
    };

    let mut text = report.facts.join("\n") + "\n";
    for (r, Component { weight, columns }) in report.components.iter().enumerate() {
        write!(
            text,
            "{:>3}  weight {:<10}",
            r + 1,
            crate::report::figure(weight.unwrap_or_default())
        )?;
        for (axis, (labels, (items, _))) in
            x.axes().iter().zip(columns.iter().flatten()).enumerate()
        {
            let signed = |i: usize| {
                labels::shown(&labels.label(i)) + if items[i] < 0.0 { " (-)" } else { "" }
            };
            let leading: Vec<String> =
                labels::leading(items, PRINTED).into_iter().map(signed).collect();
            write!(
                text,
                "{}{}: {}",
                if axis > 0 { " | " } else { "" },
                labels::shown(&labels.name_or_number(axis)),
                leading.join(", ")
            )?;
        }
        text.push('\n');
    }
    Ok(text + &finish(model, &report, common)?)
}

pub fn tucker(x: &Tensor, ranks: &[usize], common: &Decomposition) -> Result<String> {
    in_floats!(x, tucker_in(x, ranks, common))
}

fn tucker_in<T: Float>(x: &Tensor, ranks: &[usize], common: &Decomposition) -> Result<String> {
    let settings = tenuis::Tucker::new(ranks).non_negative(common.non_negative);
    let settings =
        settings.max_iterations(common.iterations).tolerance(common.tolerance).seed(common.seed);
    let settings =
        earlier::<TuckerModel<f64>>(x, common)?.iter().fold(settings, tenuis::Tucker::start_from);
    let model = settings.decompose_with(
        &x.inner().astype::<T>(),
        progress::iterations("Tucker", common.iterations),
    )?;

    // Each axis has components of its own, whose weights are the norms of their slices of the core.
    let mut by_axis = vec![Vec::new(); x.axes().len()];
    for (&mode, factor) in model.modes().iter().zip(model.factors()) {
        let others: Vec<usize> = (0..by_axis.len()).filter(|&it| it != mode).collect();
        let weights = tenuis::SparseArray::to_dense(&vector_norm(model.core(), others, 2.0)?)?;
        by_axis[mode] = weights
            .iter()
            .enumerate()
            .map(|(r, &weight)| (column(factor, r), Some(wide(weight))))
            .collect();
    }
    let component = |r: usize| Component {
        weight: None,
        columns: by_axis.iter().map(|it| it.get(r).cloned()).collect(),
    };
    let listed: Vec<String> = ranks.iter().map(usize::to_string).collect();
    let report = Report {
        title: format!(
            "{}Tucker of {} at ranks {}",
            if common.non_negative { "Non-negative " } else { "" },
            file_name(&common.input),
            listed.join(" × ")
        ),
        shape: x.inner().shape(),
        axes: x.axes(),
        components: (0..ranks.iter().copied().max().unwrap_or(0)).map(component).collect(),
        fits: model.fits().into(),
        facts: vec![outcome(model.fit(), model.iterations(), model.converged())],
    };
    Ok(format!("{}\n{}", report.facts[0], finish(model, &report, common)?))
}

pub fn svd(x: &Tensor, arguments: &Svd) -> Result<String> {
    in_floats!(x, svd_in(x, arguments))
}

fn svd_in<T: Float>(
    x: &Tensor,
    &Svd { rank, mode, tolerance, seed, ref output, .. }: &Svd,
) -> Result<String> {
    let settings = mode
        .into_iter()
        .fold(tenuis::Svd::new(rank).tolerance(tolerance).seed(seed), tenuis::Svd::mode);
    let model = progress::during("SVD".into(), || settings.decompose(&x.inner().astype::<T>()))?;
    let values: Vec<String> = model.s().iter().map(|&it| format!("{:.6e}", wide(it))).collect();
    let ending = if model.converged() { "converged" } else { "not converged" };
    Labelled::new(model, x.axes().into())?.save(output)?;
    Ok(format!("singular values {} ({ending})\nwrote {}\n", values.join(" "), output.display()))
}
