//! The arguments that can be sparse, dense or scalar.

use ndarray::{ArrayBase, ArrayRef, ArrayViewD, Data, Dimension, aview0};

use super::{Coo, Csc, Csr, Dok, Gcxs, SparseIndex, Storage, Stored};
use crate::element::Element;
use crate::shape::Dims;

/// An argument of an elementwise function or a contraction: a sparse tensor in any format, an
/// ndarray array or view in any layout, or a scalar. The trait is sealed.
///
/// ```
/// # use tenuis::{prelude::*, multiply, ndarray::array};
/// let x = Coo::from_dense(&array![[1, 0], [0, 2]]);
/// assert_eq!(multiply(&x, &x)?.values(), [1, 4]);
/// assert_eq!(multiply(&x, &array![10, 100])?.values(), [10, 200]);
/// assert_eq!(multiply(&3, &x)?.values(), [3, 6]);
/// # Ok::<(), tenuis::Error>(())
/// ```
pub trait Operand<T: Element>: AsInput<T> {}

impl<T: Element, O: AsInput<T> + ?Sized> Operand<T> for O {}

/// The private half of [`Operand`].
pub trait AsInput<T> {
    fn as_input(&self) -> Input<'_, T>;
}

/// An operand with its type erased. A scalar is a dense array of rank 0.
#[derive(Clone)]
pub enum Input<'a, T> {
    Sparse(Stored<T>),
    Dense(ArrayViewD<'a, T>),
}

impl<T: Element> Input<'_, T> {
    pub(crate) fn shape(&self) -> Dims {
        match self {
            Self::Sparse(stored) => stored.shape(),
            Self::Dense(view) => view.shape().into(),
        }
    }
}

impl<T: Element> AsInput<T> for T {
    fn as_input(&self) -> Input<'_, T> {
        Input::Dense(aview0(self).into_dyn())
    }
}

impl<T: Element, D: Dimension> AsInput<T> for ArrayRef<T, D> {
    fn as_input(&self) -> Input<'_, T> {
        Input::Dense(self.view().into_dyn())
    }
}

impl<T: Element, S: Data<Elem = T>, D: Dimension> AsInput<T> for ArrayBase<S, D, T> {
    fn as_input(&self) -> Input<'_, T> {
        Input::Dense(self.view().into_dyn())
    }
}

macro_rules! sparse_operands {
    ($($format:ident $(<$index:ident>)?),+) => {$(
        impl<T: Element $(, $index: SparseIndex)?> AsInput<T> for $format<T $(, $index)?> {
            fn as_input(&self) -> Input<'_, T> {
                Input::Sparse(self.stored())
            }
        }
    )+};
}

sparse_operands!(Coo, Gcxs, Dok, Csr<I>, Csc<I>);
