//! What the readers of every format have in common.

use crate::element::{DType, Element};
use crate::error::{Result, ensure};
use crate::format::{Coo, Gcxs, Storage};

/// A tensor in the format nearest to its file's.
pub(super) enum Loaded<T> {
    /// With the axes to compress, if the file names any.
    Coordinates(Coo<T>, Option<Vec<usize>>),
    Compressed(Gcxs<T>),
}

impl<T: Element> Loaded<T> {
    pub(super) fn into_coo(self) -> Coo<T> {
        match self {
            Self::Coordinates(x, _) => x,
            Self::Compressed(x) => {
                let stored = x.stored();
                drop(x);
                stored.into_coo()
            }
        }
    }
}

/// Checks that a file's stated element type may be loaded as `wanted`.
pub(super) fn check_conversion(stated: DType, wanted: DType) -> Result<()> {
    ensure!(
        stated.can_cast(wanted),
        DType,
        "it holds {stated}, which does not convert to {wanted} without loss; load it as {stated}"
    );
    Ok(())
}
