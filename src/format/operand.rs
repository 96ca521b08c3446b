//! The arguments that can be sparse, dense or scalar.

use ndarray::{ArrayBase, ArrayRef, ArrayViewD, Data, Dimension, aview0};

use super::Storage;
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
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an operand with elements of type `{T}`",
    note = "operands must have one element type: convert a tensor with `astype`, and write `2.0`, not `2`, beside floats"
)]
pub trait Operand<T: Element>: AsInput<T> {}

/// The private half of [`Operand`].
pub(crate) trait AsInput<T> {
    fn as_input(&self) -> Input<'_, T>;
}

/// An operand with its type erased. A scalar is a dense array of rank 0.
#[derive(Clone)]
pub(crate) enum Input<'a, T> {
    /// Not decoded yet, since a function may need only a part of it.
    Sparse(&'a dyn Storage<T>),
    Dense(ArrayViewD<'a, T>),
}

impl<T: Element> Input<'_, T> {
    pub(crate) fn shape(&self) -> Dims {
        match self {
            Self::Sparse(x) => x.outline().shape,
            Self::Dense(view) => view.shape().into(),
        }
    }
}

/// Makes each `[generics] type: |x| input` an operand.
macro_rules! operands {
    ($([$($generics:tt)*] $type:ty: |$x:ident| $input:expr;)+) => {$(
        impl<T: Element, $($generics)*> Operand<T> for $type {}

        impl<T: Element, $($generics)*> AsInput<T> for $type {
            fn as_input(&self) -> Input<'_, T> {
                let $x = self;
                $input
            }
        }
    )+};
}

pub(super) use operands;

// References are operands too, for the right of an operator and for lists.
operands! {
    [] T: |x| Input::Dense(aview0(x).into_dyn());
    [D: Dimension] ArrayRef<T, D>: |x| Input::Dense(x.view().into_dyn());
    [D: Dimension] &ArrayRef<T, D>: |x| Input::Dense(x.view().into_dyn());
    [S: Data<Elem = T>, D: Dimension] ArrayBase<S, D, T>: |x| Input::Dense(x.view().into_dyn());
    [S: Data<Elem = T>, D: Dimension] &ArrayBase<S, D, T>: |x| Input::Dense(x.view().into_dyn());
    [] &(dyn Operand<T> + '_): |x| (**x).as_input();
}
