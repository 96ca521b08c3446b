//! The storage formats: their invariants, and conversions among them and with ndarray.

mod any;
mod array;
mod compressed;
mod convert;
mod coo;
pub(crate) mod dense;
mod dok;
mod gcxs;
mod index;
mod iter;
mod lines;
mod matrix;
mod matrix_view;
mod operand;
mod storage;
mod stored;
pub(crate) mod support;
mod uniform;

pub use any::AnyCoo;
pub(crate) use any::with_any;
pub use array::SparseArray;
pub(crate) use compressed::Compressed;
pub use coo::Coo;
pub use dok::Dok;
pub use gcxs::Gcxs;
pub use index::SparseIndex;
pub(crate) use iter::indexed_iterator;
pub use iter::{Iter, Position};
pub(crate) use lines::{Lines, check_index_type, check_indptr};
#[cfg(any(feature = "nalgebra", feature = "serde"))]
pub(crate) use matrix::check_matrix;
pub use matrix::{Csc, Csr};
pub use matrix_view::{CscView, CsrView};
pub use operand::Operand;
pub(crate) use operand::{AsInput, Input};
pub(crate) use storage::{Arrangement, Storage};
pub(crate) use stored::Stored;
pub use support::Support;
