//! A tensor or a model, with names for its axes and labels for their positions.

use std::path::Path;
use std::sync::Arc;

use crate::element::Element;
use crate::error::{ErrorKind, Result, ensure};
use crate::format::{AnyCoo, Coo, Csc, Csr, Gcxs, SparseArray, SparseIndex, Untyped};
use crate::io::loaded::Reading;
use crate::io::target::{FromFile, Opened};
use crate::io::{Loadable, SaveOptions, TextMember};
use crate::shape::Dims;

const NAMES: &str = "axis_names";

/// The name of an axis, and a label for each of its positions. It may lack either. A clone is cheap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AxisLabels {
    name: String,
    labels: Option<Arc<[String]>>,
}

impl AxisLabels {
    /// An axis with a name and labels. [`Default`] gives one with neither.
    pub fn new(name: impl ToString, labels: impl IntoIterator<Item: ToString>) -> Self {
        Self::sharing(name.to_string(), labels.into_iter().map(|it| it.to_string()).collect())
    }

    pub(super) fn sharing(name: String, labels: Arc<[String]>) -> Self {
        Self { name, labels: Some(labels) }
    }

    /// The name, which is empty if there is none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The labels, in the order of the positions.
    pub fn labels(&self) -> Option<&[String]> {
        self.labels.as_deref()
    }

    /// The label of a position, or else its number.
    pub fn label(&self, position: usize) -> String {
        self.labels()
            .and_then(|it| it.get(position).cloned())
            .unwrap_or_else(|| position.to_string())
    }

    /// The name, or else `axis_0` or the like for this `axis`.
    #[doc(hidden)]
    pub fn name_or_number(&self, axis: usize) -> String {
        if self.name.is_empty() { format!("axis_{axis}") } else { self.name.clone() }
    }

    /// Whether the order of the positions means something: they have no labels, or numbers, dates or days
    /// of the week.
    #[doc(hidden)]
    pub fn is_ordered(&self) -> bool {
        self.labels().is_none_or(super::dictionary::are_ordered)
    }
}

/// What can have labels: a tensor other than a `Dok` or a view, or the model of a decomposition. The trait
/// is sealed.
pub trait Labellable: Saved {}

/// The private half of [`Labellable`].
pub(crate) trait Saved {
    fn lengths(&self) -> Dims;
    fn save(&self, path: &Path, texts: &[TextMember<'_>]) -> Result<()>;
}

macro_rules! labellable {
    ($([$($generics:tt)*] $type:ty: |$x:ident, $path:ident, $texts:ident| $save:expr;)+) => {$(
        impl<$($generics)*> Labellable for $type {}

        impl<$($generics)*> Saved for $type {
            fn lengths(&self) -> Dims {
                self.shape()[..].into()
            }

            fn save(&self, $path: &Path, $texts: &[TextMember<'_>]) -> Result<()> {
                let $x = self;
                $save
            }
        }
    )+};
}

labellable! {
    [T: Element] Coo<T>: |x, path, texts| SaveOptions::new().save_untyped(path, &|| Untyped::of(x), texts);
    [T: Element] Gcxs<T>: |x, path, texts| SaveOptions::new().save_untyped(path, &|| Untyped::of(x), texts);
    [T: Element, I: SparseIndex] Csr<T, I>: |x, path, texts| SaveOptions::new().save_untyped(path, &|| Untyped::of(x), texts);
    [T: Element, I: SparseIndex] Csc<T, I>: |x, path, texts| SaveOptions::new().save_untyped(path, &|| Untyped::of(x), texts);
    [] AnyCoo: |x, path, texts| SaveOptions::new().save_untyped(path, &|| x.into(), texts);
    [] Untyped: |x, path, texts| SaveOptions::new().save_untyped(path, &|| x.clone(), texts);
}

#[cfg(feature = "decompose")]
labellable! {
    [T: crate::element::Float] crate::decompose::CpModel<T>: |x, path, texts| x.save_with_texts(path, texts);
    [T: crate::element::Float] crate::decompose::TuckerModel<T>: |x, path, texts| x.save_with_texts(path, texts);
    [T: crate::element::Float] crate::io::Model<T>: |x, path, texts| x.save_with_texts(path, texts);
    [T: crate::element::Float] crate::decompose::SvdModel<T>: |x, path, texts| x.save_with_texts(path, texts);
}

/// A tensor or a model, beside the labels of its axes.
///
/// [`LoadOptions::load`](crate::LoadOptions::load) gives one from any file. Only npz files hold labels.
///
/// ```
/// # use tenuis::{prelude::*, LoadOptions, ndarray::array, table::{AxisLabels, Labelled}};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("stock.npz");
/// let fruit = AxisLabels::new("fruit", ["fig", "pear"]);
/// Labelled::new(Coo::from_dense(&array![0.0, 7.0]), vec![fruit])?.save(&path)?;
/// let stock: Labelled = LoadOptions::new().load(&path)?;
/// assert_eq!(stock.axes()[0].label(1), "pear");
/// # Ok::<(), tenuis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Labelled<X = Coo<f64>> {
    inner: X,
    axes: Vec<AxisLabels>,
}

impl<X: Labellable> Labelled<X> {
    /// `inner` with these labels.
    ///
    /// # Errors
    /// They are not one for each position of each axis.
    pub fn new(inner: X, axes: Vec<AxisLabels>) -> Result<Self> {
        check_lengths(&inner.lengths(), &axes)?;
        Ok(Self { inner, axes })
    }

    /// The tensor or the model.
    pub fn inner(&self) -> &X {
        &self.inner
    }

    /// The labels of each axis.
    pub fn axes(&self) -> &[AxisLabels] {
        &self.axes
    }

    /// `(inner, axes)`
    pub fn into_parts(self) -> (X, Vec<AxisLabels>) {
        (self.inner, self.axes)
    }

    /// Saves it as [`save`](crate::save) or the model's `save_npz` would. An npz file gets the members
    /// `axis_names`, `labels_0`, `labels_1` and so on, for the axes that have any.
    ///
    /// # Errors
    /// As for those, or a label has over 65,535 characters.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(&self.inner, &self.axes, path.as_ref())
    }
}

fn check_lengths(shape: &[usize], axes: &[AxisLabels]) -> Result<()> {
    ensure!(
        axes.len() == shape.len(),
        Shape,
        "there are labels for {} axes, but the shape is {shape:?}",
        axes.len()
    );
    for (axis, (labels, &length)) in axes.iter().zip(shape).enumerate() {
        let count = labels.labels().map_or(length, <[_]>::len);
        ensure!(count == length, Shape, "axis {axis} has {count} labels for {length} positions");
    }
    Ok(())
}

fn save(inner: &dyn Saved, axes: &[AxisLabels], path: &Path) -> Result<()> {
    let names: Vec<String> = axes.iter().map(|axis| axis.name.clone()).collect();
    let lists = axes
        .iter()
        .enumerate()
        .filter_map(|(axis, it)| Some((format!("labels_{axis}"), it.labels()?)));
    let named = names.iter().any(|name| !name.is_empty()).then(|| (NAMES.into(), &names[..]));
    inner.save(path, &named.into_iter().chain(lists).collect::<Vec<_>>())
}

impl<X: Labellable + Loadable> Loadable for Labelled<X> {}

impl<X: Labellable + Loadable> FromFile for Labelled<X> {
    fn from_file(file: Opened<'_>) -> Result<(Self, Reading)> {
        let texts = file.texts();
        let (inner, reading) = X::from_file(file)?;
        let axes = read_axes(&inner.lengths(), &texts)?;
        Ok((Self { inner, axes }, reading))
    }
}

/// The labels of a tensor of this `shape`, from the `texts` of its file.
fn read_axes(
    shape: &[usize],
    texts: &dyn Fn(&str) -> Result<Option<Vec<String>>>,
) -> Result<Vec<AxisLabels>> {
    let names = texts(NAMES).ok().flatten();
    // Other programs may use these names for anything, and their tensors still have to open.
    let names = names
        .filter(|it| it.len() == shape.len())
        .unwrap_or_else(|| vec![String::new(); shape.len()]);
    let axis = |(axis, name): (usize, String)| {
        let labels = match texts(&format!("labels_{axis}")) {
            Err(error) if error.kind() == ErrorKind::DType => None,
            labels => labels?,
        };
        Ok(AxisLabels { name, labels: labels.filter(|it| it.len() == shape[axis]).map(Into::into) })
    };
    names.into_iter().enumerate().map(axis).collect()
}
