//! The models of decompositions, as npz files of dense arrays that NumPy opens too.

use std::path::Path;

use ndarray::{Array, Array1, Array2, ArrayD, ArrayViewD, Dimension};

use super::loaded::Reading;
use super::npz::{Archive, Members};
use super::target::{Contents, FromFile, Opened};
use super::{Loadable, TextMember, atomic};
use crate::decompose::{CpModel, Scores, SvdModel, TuckerModel};
use crate::element::{DType, Element, Float};
use crate::error::{Result, ensure, error};
use crate::format::values::Values;
use crate::format::{Coo, SparseArray, dense};
use crate::kernel::runtime::memory;
use crate::shape::{self, Axes, Dims};

impl<T: Float> CpModel<T> {
    /// Saves the dense arrays `weights`, `factor_0`, `factor_1` and so on, and `fits`, for `numpy.load`.
    /// [`LoadOptions::load`](crate::LoadOptions::load) gives the model back.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn save_npz(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_texts(path.as_ref(), &[])
    }

    pub(crate) fn save_with_texts(&self, path: &Path, texts: &[TextMember<'_>]) -> Result<()> {
        save(path, texts, &|members| {
            add(members, "weights", self.weights().view().into_dyn())?;
            add_factors(members, self.factors(), self.fits())
        })
    }
}

impl<T: Float> TuckerModel<T> {
    /// Saves the dense arrays `core`, `factor_0`, `factor_1` and so on, `fits` and `modes`, for `numpy.load`.
    /// [`LoadOptions::load`](crate::LoadOptions::load) gives the model back.
    ///
    /// # Errors
    /// The dense core does not fit in memory, or the file cannot be written.
    pub fn save_npz(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_texts(path.as_ref(), &[])
    }

    pub(crate) fn save_with_texts(&self, path: &Path, texts: &[TextMember<'_>]) -> Result<()> {
        let core = self.core().to_dense()?;
        save(path, texts, &|members| {
            add(members, "core", core.view())?;
            add_factors(members, self.factors(), self.fits())?;
            members.numbers("modes", self.modes())
        })
    }
}

/// The most items of `vt` that are saved for each one that may differ from zero, unless they are few anyway.
const MOST_PADDING: f64 = 16.0;
const FEW_ITEMS: f64 = 1e8;

impl<T: Float> SvdModel<T> {
    /// Saves the dense arrays `u`, `s` and `vt`, for `numpy.load`. If `vt` would have over 10⁸ items and be
    /// nearly all zeros, it saves those of [`compact_vt`](Self::compact_vt) as `compact_vt` and `columns`.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn save_npz(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_texts(path.as_ref(), &[])
    }

    pub(crate) fn save_with_texts(&self, path: &Path, texts: &[TextMember<'_>]) -> Result<()> {
        let items = shape::Count::of(self.shape()).approximate() / self.u().nrows() as f64
            * self.s().len() as f64;
        let (compact, columns) = self.compact_vt();
        save(path, texts, &|members| {
            add(members, "u", self.u().view().into_dyn())?;
            add(members, "s", self.s().view().into_dyn())?;
            if items <= FEW_ITEMS.max(MOST_PADDING * compact.len() as f64) {
                return add(members, "vt", self.vt()?.view().into_dyn());
            }
            add(members, "compact_vt", compact.view().into_dyn())?;
            add(members, "columns", columns.mapv(|it| it as i64).view().into_dyn())
        })
    }
}

fn save(
    path: &Path,
    texts: &[TextMember<'_>],
    arrays: &dyn Fn(&mut Members<'_>) -> Result<()>,
) -> Result<()> {
    memory::checked(|| {
        atomic::replace(path, &mut |writer| {
            let mut members = Members::new(writer, true);
            arrays(&mut members)?;
            members.finish(texts)
        })
    })
}

fn add<T: Element>(members: &mut Members<'_>, name: &str, array: ArrayViewD<'_, T>) -> Result<()> {
    members.array(
        name,
        array.shape(),
        T::DTYPE,
        bytemuck::cast_slice(&dense::row_major(array.view())?),
    )
}

fn add_factors<T: Element>(
    members: &mut Members<'_>,
    factors: &[Array2<T>],
    fits: &[f64],
) -> Result<()> {
    for (i, factor) in factors.iter().enumerate() {
        add(members, &format!("factor_{i}"), factor.view().into_dyn())?;
    }
    members.array("fits", &[fits.len()], DType::Float64, bytemuck::cast_slice(fits))
}

fn array<T: Element, D: Dimension>(archive: &Archive<'_>, name: &str) -> Result<Array<T, D>> {
    archive.read(name, |array| {
        let shape = array.header.shape.clone();
        shape::check_shape(&shape)?;
        let items = array.row_major_values(T::DTYPE)?.into_vec();
        Array::from_shape_vec(&shape[..], items)
            .and_then(Array::into_dimensionality)
            .map_err(|_| error!(Format, "its shape {shape:?} does not suit a model"))
    })
}

/// The archive of a model of this `kind`, which has the member `first`, with its factors and its fits.
fn open<'a, T: Float>(
    file: Opened<'a>,
    kind: &str,
    first: &str,
) -> Result<(&'a Archive<'a>, Vec<Array2<T>>, Vec<f64>)> {
    let archive = match file.0 {
        Contents::Npz(archive) if archive.has(first) && archive.has("factor_0") => archive,
        _ => {
            return Err(error!(
                Format,
                "it is not a {kind} model, which is an npz file with `{first}` and `factor_0`"
            ));
        }
    };
    let mut factors = Vec::new();
    for name in (0..).map(|i| format!("factor_{i}")) {
        if !archive.finds(&name)? {
            break;
        }
        factors.push(array(archive, &name)?);
    }
    let fits = archive.read_optional("fits", |it| it.values(DType::Float64))?;
    Ok((archive, factors, fits.map_or(Vec::new(), Values::into_vec)))
}

impl<T: Float> Loadable for CpModel<T> {}

impl<T: Float> FromFile for CpModel<T> {
    fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
        let (archive, factors, fits) = open::<T>(file, "CP", "weights")?;
        Ok((Self::from_parts(array(archive, "weights")?, factors, fits)?, Reading::default()))
    }
}

impl<T: Float> CpModel<T> {
    /// The model that has these arrays, and these fits after each iteration.
    #[doc(hidden)]
    pub fn from_parts(weights: Array1<T>, factors: Vec<Array2<T>>, fits: Vec<f64>) -> Result<Self> {
        ensure!(
            factors.iter().all(|it| it.ncols() == weights.len()),
            Shape,
            "the factors do not have a column for each of {} weights",
            weights.len()
        );
        let shape: Dims = factors.iter().map(Array2::nrows).collect();
        shape::check_shape(&shape)?;
        Ok(Self { shape, weights, factors, scores: Scores::of(fits) })
    }
}

impl<T: Float> Loadable for TuckerModel<T> {}

impl<T: Float> FromFile for TuckerModel<T> {
    fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
        let (archive, factors, fits) = open::<T>(file, "Tucker", "core")?;
        let core: ArrayD<T> = array(archive, "core")?;
        let modes = match archive.read_optional("modes", |it| it.indices())? {
            Some(modes) => modes.into(),
            None => {
                implied_modes(core.shape(), &factors.iter().map(Array2::ncols).collect::<Dims>())?
            }
        };
        Ok((Self::from_parts(Coo::from_dense(&core), &modes, factors, fits)?, Reading::default()))
    }
}

impl<T: Float> TuckerModel<T> {
    /// The model that has this core, a factor on each of `modes`, and these fits after each iteration.
    #[doc(hidden)]
    pub fn from_parts(
        core: Coo<T>,
        modes: &[usize],
        factors: Vec<Array2<T>>,
        fits: Vec<f64>,
    ) -> Result<Self> {
        let modes = Axes::from(modes).resolve(core.ndim())?;
        let ranks = factors.iter().map(Array2::ncols);
        ensure!(
            ranks.eq(shape::pick(core.shape(), &modes)),
            Shape,
            "the factors do not suit the modes {modes:?} of a core of shape {:?}",
            core.shape()
        );
        let mut shape = Dims::from(core.shape());
        modes.iter().zip(&factors).for_each(|(&mode, factor)| shape[mode] = factor.nrows());
        Ok(Self { shape, core, modes, factors, scores: Scores::of(fits) })
    }
}

/// The model in a file that may hold either kind.
#[derive(Clone, Debug)]
pub enum Model<T: Float> {
    /// A CP model.
    Cp(CpModel<T>),
    /// A Tucker model.
    Tucker(TuckerModel<T>),
}

impl<T: Float> Model<T> {
    /// The shape of the tensor that is modelled.
    pub fn shape(&self) -> &[usize] {
        match self {
            Self::Cp(model) => model.shape(),
            Self::Tucker(model) => model.shape(),
        }
    }

    #[cfg(feature = "table")]
    pub(crate) fn save_with_texts(&self, path: &Path, texts: &[TextMember<'_>]) -> Result<()> {
        match self {
            Self::Cp(model) => model.save_with_texts(path, texts),
            Self::Tucker(model) => model.save_with_texts(path, texts),
        }
    }
}

impl<T: Float> Loadable for Model<T> {}

impl<T: Float> FromFile for Model<T> {
    fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
        let has = |name| matches!(file.0, Contents::Npz(archive) if archive.has(name));
        ensure!(
            has("factor_0") && (has("weights") || has("core")),
            Format,
            "it is not a model that cp or tucker saved"
        );
        match has("weights") {
            true => CpModel::from_file(file).map(|(model, reading)| (Self::Cp(model), reading)),
            false => {
                TuckerModel::from_file(file).map(|(model, reading)| (Self::Tucker(model), reading))
            }
        }
    }
}

/// The modes of a file of format version 1, which does not name them.
fn implied_modes(core: &[usize], ranks: &[usize]) -> Result<Dims> {
    if core == ranks {
        return Ok((0..core.len()).collect());
    }
    let mode = |&rank: &usize| {
        let axes: Dims = (0..core.len()).filter(|&axis| core[axis] == rank).collect();
        ensure!(
            axes.len() == 1,
            Format,
            "it does not say which modes have a factor; add the member `modes` with numpy.savez"
        );
        Ok(axes[0])
    };
    Axes::from(&ranks.iter().map(mode).collect::<Result<Dims>>()?[..]).resolve(core.len())
}
