//! N-dimensional sparse tensors with NumPy's semantics.
//!
//! ```
//! use tenuis::ndarray::array;
//! use tenuis::{einsum, multiply, prelude::*, sum};
//!
//! // 10^18 positions, of which three are stored. There is a slice of coordinates for each axis.
//! let n = 1_000_000_000 / 2;
//! let x = Coo::from_coords(&[n, n, 4], &[[0, 7, 7], [5, 5, 9], [0, 3, 3]], &[1.0, 2.0, 3f64])?;
//!
//! let weighted = multiply(&x, &array![1.0, 1.0, 1.0, 10.0])?;
//! assert_eq!(sum(&weighted, [1, 2])?.get(&[7])?, 50.0);
//! assert_eq!(einsum("ijk,ijl->kl", &[&x, &x])?.get(&[3, 3])?, 13.0);
//! # Ok::<(), tenuis::Error>(())
//! ```
//!
//! A tensor stands for the dense array in which every position that is not stored holds its *fill
//! value*. Functions have the names of the Python array API and give what NumPy would give on that
//! array, in time and memory that follow the stored entries. They take any format, return any
//! sparse result as a [`Coo`], and report bad input as an [`Error`]. Work runs in the current rayon
//! pool, and gives the same bits on any number of threads.
//!
//! The [`manual`] starts with a [guide](manual::guide). Every item can be imported from the root,
//! as `tenuis::sum`, and is described in the module of its topic:
//!
//! | to | topic | start at |
//! |---|---|---|
//! | store | [`formats`], [`elements`] | [`SparseArray`], [`Coo`], [`Gcxs`], [`Dok`] |
//! | build | [`creation`] | [`Coo::from_coords`], [`random`](fn@random), [`eye`] |
//! | read and write files | [`files`] | [`load`], [`load_npz`], [`save`], [`LoadOptions`] |
//! | compute on each value | [`elementwise`] | [`add`], [`multiply`], [`map`], [`select`], the operators |
//! | reduce | [`reductions`] | [`sum`], [`mean`], [`max`], [`var`], [`median`], [`vector_norm`] |
//! | rearrange | [`manipulation`] | [`reshape`], [`permute_dims`], [`concat`](fn@concat) |
//! | select and search | [`indexing`], [`searching`] | [`slice`](fn@slice), [`take`], [`sort`], [`Axes`] |
//! | contract | [`products`] | [`einsum`], [`tensordot`], [`matmul`], [`mttkrp`] |
//! | work with matrices | [`matrices`] | [`unfold_csr`], [`Csr`], [`Csc`], [`Triplets`] |
//! | decompose | `decompositions`, with the feature `decompose` | `Cp`, `Tucker`, `Svd` |
//! | go from a table and back | `table`, with the feature `table` | `Table`, `Labelled` |
//!
//! # Costs
//!
//! Each function's page states its cost on a [`Coo`]. A *pass* reads each entry once, and a *merge*
//! those of two operands. A *sort* is a radix sort, worth two to six passes. A *search* takes the
//! logarithm of the entries. None of them depends on the lengths of the axes. Where a format keeps
//! its entries in another order, as a [`Csc`] does, a sparse result costs a sort as well.
//!
//! # Operators
//!
//! Operators are elementwise, as in ndarray. They take references, values and scalars, and keep
//! the format of the sparse operand on the left. On integers `/` and `%` round down, as NumPy's
//! `//` and `%` do. An operator cannot return an error, so it panics with the error's message if
//! the shapes do not broadcast or the format cannot hold the result, as a [`Csr`] cannot hold
//! `m + 1.0`. Nothing else panics on what a caller passes, except that a function which returns no
//! `Result` does so if memory runs out.
//!
//! # Features
//!
//! All are off by default.
//!
//! | feature | adds |
//! |---|---|
//! | `decompose` | CP, Tucker and singular value decompositions |
//! | `sprs`, `nalgebra`, `faer` | `TryFrom` both ways between their sparse matrices and [`Csr`] and [`Csc`] |
//! | `serde` | `Serialize` and a validating `Deserialize` for every format |
//! | `table` | the module `table`: labelled tensors from CSV files, and back |
//! | `compression` | reading files compressed with bzip2, xz or zstd |
//! | `proptest` | the module `strategies` |
//! | `cli` | the `tenuis` command |

// The supertraits that seal the public ones are private, so that no caller can reach their items.
#![allow(private_bounds)]
// This catches an item that is missing from the topics below.
#![warn(unreachable_pub)]

#[cfg(not(target_pointer_width = "64"))]
compile_error!("tenuis needs a 64-bit target: its lengths and coordinates are 64-bit `usize`s");

mod contract;
#[cfg(feature = "decompose")]
mod decompose;
mod element;
mod error;
mod format;
pub mod gf2;
mod interop;
mod io;
mod kernel;
mod matrix;
mod ops;
mod shape;
pub mod solve;
#[cfg(feature = "table")]
pub mod table;

pub use error::{Error, ErrorKind, Result};
pub use half::f16;
#[cfg(feature = "proptest")]
pub use interop::strategies;
pub use ndarray;
pub use num_complex::Complex;

/// Publishes each listed item twice: in the module of its topic, and at the root.
macro_rules! topics {
    ($(#[doc = $doc:literal] $(#[cfg($when:meta)])? $topic:ident $items:tt)+) => {$(
        #[doc = $doc]
        $(#[cfg($when)])?
        pub mod $topic {
            topics!(@export [inline] $items);
        }

        $(#[cfg($when)])?
        topics!(@export [no_inline] $items);
    )+};
    (@export [$shown:ident] { $($(#[$hidden:meta])? $($folder:ident::)+ { $($item:tt)+ };)+ }) => {$(
        $(#[$hidden])?
        #[doc($shown)]
        pub use crate::$($folder::)+{ $($item)+ };
    )+};
}

topics! {
    /// The storage formats, and the traits that they share.
    formats {
        format::{
            AnyCoo, Bsc, Bsr, Coo, Csc, CscView, Csr, CsrView, Dok, Ell, Gcxs, Iter, Operand,
            Position, SparseArray, SparseIndex,
        };
        #[doc(hidden)]
        format::{Support};
    }

    /// The types that a tensor can hold, and the bounds for generic code.
    elements {
        element::{Bitwise, DType, Element, Float, Numeric, Real};
    }

    /// Constant, diagonal and random tensors.
    creation {
        ops::creation::{diagonalize, eye, full, full_like, ones, ones_like, zeros, zeros_like};
        ops::random::{Amount, random};
    }

    /// Arithmetic, comparisons and other functions of each value, with broadcasting.
    elementwise {
        ops::elementwise::arithmetic::{
            abs, add, conj, divide, floor_divide, imag, multiply, negative, positive, pow, real,
            reciprocal, remainder, sign, square, subtract,
        };
        ops::elementwise::bits::{
            bitwise_and, bitwise_invert, bitwise_left_shift, bitwise_or, bitwise_right_shift,
            bitwise_xor,
        };
        ops::elementwise::comparison::{
            clip, clip_max, clip_min, equal, greater, greater_equal, less, less_equal, logical_and, logical_not,
            logical_or, logical_xor, maximum, minimum, not_equal,
        };
        ops::elementwise::floats::{
            ceil, copysign, floor, interp, isfinite, isinf, isnan, isneginf, isposinf, nextafter,
            round, signbit, trunc,
        };
        ops::elementwise::general::{astype, elemwise, map, select, select as r#where};
        #[doc(hidden)]
        ops::elementwise::general::{elemwise_signed};
        ops::elementwise::transcendental::{
            acos, acosh, asin, asinh, atan, atan2, atanh, cos, cosh, exp, expm1, hypot, log, log10,
            log1p, log2, logaddexp, sin, sinh, sqrt, tan, tanh,
        };
    }

    /// Sums, statistics, extremes and norms over any axes.
    reductions {
        ops::reduce::extremes::{argmax, argmin, max, min};
        ops::reduce::nan::{nanmax, nanmean, nanmin, nanprod, nanreduce, nanstd, nansum, nanvar};
        ops::reduce::norms::{MatrixNorm, matrix_norm, norm, normalize, trace, vector_norm};
        ops::reduce::quantiles::{median, nanmedian, nanquantile, quantile};
        ops::reduce::running::{
            cumulative_prod, cumulative_prod_with, cumulative_sum, cumulative_sum_with, diff,
            diff_with,
        };
        ops::reduce::statistics::{
            all, any, count_nonzero, mean, prod, prod_as, reduce, std, sum, sum_as, var,
        };
    }

    /// Reshaping, permuting, joining, repeating and shifting.
    manipulation {
        ops::manipulate::axes::{
            expand_dims, matrix_transpose, moveaxis, permute_dims, reshape, squeeze,
        };
        ops::manipulate::copies::{broadcast_arrays, broadcast_shapes, broadcast_to, repeat, tile};
        ops::manipulate::fill::{eliminate_zeros, prune};
        ops::manipulate::join::{concat, stack};
        ops::manipulate::shift::{flip, pad, roll};
        ops::manipulate::triangle::{diagonal, tril, triu};
    }

    /// Selecting by slices, lists of indices and masks, and the way to name axes.
    indexing {
        ops::index::mask::{boolean_mask};
        ops::index::slice::{AxisIter, axis_iter, slice, unstack};
        ops::index::take::{gather, take, take_along_axis};
        shape::{Axes, IndexInt};
    }

    /// Searching, sorting and distinct values.
    searching {
        ops::search::nonzero::{argwhere, nonzero};
        ops::search::sets::{Unique, isin, unique_all, unique_counts, unique_inverse, unique_values};
        ops::search::sort::{Side, SortOrder, argsort, searchsorted, sort};
    }

    /// Einstein summation, and the named products of tensors.
    products {
        contract::einsum::{
            EinsumKernel, EinsumPath, EinsumStep, Subscripts, einsum, einsum_dense, einsum_path,
        };
        contract::linalg::{dot, dot_dense, kron, matmul, matmul_dense, outer, vecdot, vecdot_dense};
        contract::modes::{khatri_rao, khatri_rao_dense, mttkrp, ttm, ttm_dense, ttv, ttv_dense};
        contract::tensordot::{AxisPairs, tensordot, tensordot_dense};
    }

    /// Unfolding a tensor, and the algebra and assembly of [`Csr`] and [`Csc`] matrices.
    matrices {
        ops::unfold::{Unfolding, fold, fold_compact, unfold_compact, unfold_csc, unfold_csr};
        matrix::{
            Assembly, Dot, MatrixOp, OwnedMatrix, SparseVector, Triangle, Triplets, VectorNorm,
        };
    }

    /// Loading and saving npz, npy, tns, Matrix Market and alist files.
    files {
        io::{FileFormat, FileInfo, LoadOptions, Loadable, SaveOptions, Symmetry, TextInfo};
        io::shorthand::{
            load, load_mtx, load_npz, load_tns, save, save_mtx, save_npz, save_tns, save_with,
        };
    }

    /// Choosing the threads, and stopping long work.
    runtime {
        kernel::runtime::interrupt::{interruptible};
        kernel::runtime::pool::{use_threads};
    }

    /// CP, Tucker and singular value decompositions.
    #[cfg(feature = "decompose")]
    decompositions {
        decompose::{Cp, CpModel, Loss, Progress, Svd, SvdModel, Tucker, TuckerModel};
    }
}

/// What the command and the Python package need beyond the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::format::{Arrangement, Untyped};
    #[cfg(feature = "decompose")]
    pub use crate::io::Model;
    pub use crate::io::{Band, Description, Piece, Tally};
    pub use crate::kernel::runtime::simd::instruction_set;
}

/// The formats and traits that nearly every program needs.
pub mod prelude {
    pub use ndarray::{NewAxis, s};

    pub use crate::{Axes, Coo, Csc, Csr, Dok, Element, Gcxs, Operand, SparseArray};
}

#[cfg(any(doc, doctest))]
pub mod manual;
