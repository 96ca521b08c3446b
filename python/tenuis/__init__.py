"""N-dimensional sparse arrays with NumPy's semantics: `import tenuis as sparse`.

It runs programs that were written for pydata/sparse, and follows the array API standard.

>>> x = sparse.random((10**9, 10**9, 10**9), nnz=1000, random_state=0)
>>> (x * x).sum(axis=(0, 1)).shape
(1000000000,)
"""

# fmt: off
# ruff: noqa: I001, RUF022

# The ufuncs take sparse arrays as they are, through `__array_ufunc__`.
from numpy import (
    abs, acos, acosh, add, asin, asinh, atan, atan2, atanh, bitwise_and, bitwise_invert,
    bitwise_left_shift, bitwise_not, bitwise_or, bitwise_right_shift, bitwise_xor, bool, ceil,
    complex128, complex64, conj, copysign, cos, cosh, divide, e, equal, exp, float16, float32,
    float64, floor, greater, greater_equal, hypot, inf, int16, int32, int64, int8,
    isfinite, isinf, isnan, less, less_equal, log, log10, log1p, log2, logaddexp, logical_and,
    logical_not, logical_or, logical_xor, maximum, minimum, multiply, nan, negative, newaxis,
    nextafter, not_equal, pi, positive, pow, reciprocal, remainder, sign, signbit, sin, sinh, sqrt,
    square, subtract, tan, tanh, trunc, uint16, uint32, uint64, uint8,
)

from . import _numpy as _numpy
from . import _hooks, _threads
from . import gf2 as gf2, lib as lib, solve as solve
from ._errors import FillValueError, FormatError
from ._formats import COO, CSC, CSR, DOK, GCXS, SparseArray
from ._native import __version__ as __version__
from ._decompose import cp, svds, tucker
from ._files import load, load_labels, load_npz, save, save_npz
from ._frames import from_frame, read_csv, to_frame, to_xarray
from ._functions.creation import (
    arange, asCOO, as_coo, asarray, asnumpy, diagonalize, empty, empty_like, eye, from_dlpack, full,
    full_like, linspace, meshgrid, ones, ones_like, random, tril, triu, zeros, zeros_like,
)
from ._functions.dtypes import (
    __array_namespace_info__, astype, can_cast, finfo, iinfo, isdtype, result_type,
)
from ._functions.elementwise import (
    clip, elemwise, expm1, floor_divide, imag, interp, isclose, isneginf, isposinf, nan_to_num,
    real, round,
)
from ._functions.gradient import gradient
from ._functions.manipulation import (
    broadcast_arrays, broadcast_shapes, broadcast_to, concat, concatenate, diagonal, expand_dims,
    flip, matrix_transpose, moveaxis, pad, permute_dims, repeat, reshape, roll, squeeze, stack,
    swapaxes, tile, transpose, unstack,
)
from ._functions.modes import fold, khatri_rao, mttkrp, ttm, ttv, unfold, unfold_compact
from ._functions.norms import matrix_norm, norm, trace, vector_norm
from ._functions.products import (
    dot, einsum, einsum_path, kron, matmul, outer, tensordot, vecdot,
)
from ._functions.quantiles import median, nanmedian, nanquantile, quantile
from ._functions.running import (
    cumprod, cumsum, cumulative_prod, cumulative_sum, diff, nancumprod, nancumsum,
)
from ._functions.searching import (
    argmax, argmin, argsort, argwhere, nanargmax, nanargmin, nonzero, searchsorted, sort, take,
    take_along_axis, where,
)
from ._functions.sets import isin, unique_all, unique_counts, unique_inverse, unique_values
from ._functions.statistics import (
    all, any, count_nonzero, max, mean, min, nanmax, nanmean, nanmin, nanprod, nanreduce, nanstd,
    nansum, nanvar, prod, std, sum, var,
)
from ._models import CPModel, TuckerModel, load_model

__array_api_version__ = "2025.12"

__all__ = [
    "COO", "CPModel", "CSC", "CSR", "DOK", "FillValueError", "FormatError", "GCXS", "SparseArray",
    "TuckerModel", "__array_namespace_info__", "abs", "acos", "acosh", "add", "all", "any",
    "arange", "argmax", "argmin", "argsort", "argwhere", "asCOO", "as_coo", "asarray", "asin",
    "asinh", "asnumpy", "astype", "atan", "atan2", "atanh", "bitwise_and", "bitwise_invert",
    "bitwise_left_shift", "bitwise_not", "bitwise_or", "bitwise_right_shift", "bitwise_xor", "bool",
    "broadcast_arrays", "broadcast_shapes", "broadcast_to", "can_cast", "ceil", "clip",
    "complex128", "complex64", "concat", "concatenate", "conj", "copysign", "cos", "cosh",
    "count_nonzero", "cp", "cumprod", "cumsum", "cumulative_prod", "cumulative_sum", "diagonal",
    "diagonalize", "diff", "divide", "dot", "e", "einsum", "einsum_path", "elemwise", "empty",
    "empty_like", "equal", "exp", "expand_dims", "expm1", "eye", "finfo", "flip", "float16",
    "float32", "float64", "floor", "floor_divide", "fold", "from_dlpack", "from_frame", "full",
    "full_like", "gradient", "greater", "greater_equal", "hypot", "iinfo", "imag", "inf", "int16",
    "int32",
    "int64", "int8", "interp", "isclose", "isdtype", "isfinite", "isin", "isinf", "isnan",
    "isneginf", "isposinf", "khatri_rao", "kron", "less", "less_equal", "linspace", "load",
    "load_labels", "load_model", "load_npz", "log", "log10", "log1p", "log2", "logaddexp",
    "logical_and", "logical_not", "logical_or", "logical_xor", "matmul", "matrix_norm",
    "matrix_transpose", "max", "maximum", "mean", "median", "meshgrid", "min", "minimum",
    "moveaxis", "mttkrp", "multiply", "nan", "nan_to_num", "nanargmax", "nanargmin", "nancumprod",
    "nancumsum", "nanmax", "nanmean", "nanmedian", "nanmin", "nanprod", "nanquantile", "nanreduce",
    "nanstd", "nansum", "nanvar", "negative", "newaxis", "nextafter", "nonzero", "norm",
    "not_equal", "ones", "ones_like", "outer", "pad", "permute_dims", "pi", "positive", "pow",
    "prod", "quantile", "random", "read_csv", "real", "reciprocal", "remainder", "repeat",
    "reshape", "result_type", "roll", "round", "save", "save_npz", "searchsorted", "sign",
    "signbit", "sin", "sinh", "sort", "sqrt", "square", "squeeze", "stack", "std", "subtract",
    "sum", "svds", "swapaxes", "take", "take_along_axis", "tan", "tanh", "tensordot", "tile",
    "to_frame", "to_xarray", "trace", "transpose", "tril", "triu", "trunc", "ttm", "ttv", "tucker",
    "uint16", "uint32", "uint64", "uint8", "unfold", "unfold_compact", "unique_all",
    "unique_counts", "unique_inverse", "unique_values", "unstack", "var", "vecdot", "vector_norm",
    "where", "zeros", "zeros_like",
]

_threads.configure()
_hooks.install()
