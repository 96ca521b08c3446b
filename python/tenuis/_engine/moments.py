"""Means and variances."""

import math
import warnings
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._types import DType, Shape
from .elementwise import apply
from .entries import F64, Entries
from .reduction import compiled, reduce, widest


def _float_type(x: Entries, dtype: Any) -> DType:
    return np.dtype(dtype) if dtype is not None else F64 if x.dtype.kind in "biu" else x.dtype


def _count(x: Entries, axes: Shape) -> int:
    return math.prod(_shapes.pick(x.shape, axes))


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=4)


def replace_nan(x: Entries, value: Any) -> Entries:
    if x.dtype.kind not in "fc" or not (x.has_nan or np.isnan(x.fill[0])):
        return x
    result: Entries = apply(lambda it: np.where(np.isnan(it), x.dtype.type(value), it), x)
    return result


def holds_nan(x: Entries) -> bool:
    return x.has_nan or bool(x.nnz < x.size and x.fill[0] != x.fill[0])


def mean(x: Entries, axes: Shape, keepdims: bool, dtype: Any) -> Entries:
    dtype, count = _float_type(x, dtype), _count(x, axes)
    if count == 0:
        _warn("Mean of empty slice")
    if widest(dtype) is F64 and x.dtype.kind != "c":
        return compiled("mean", x.cast(F64), axes, keepdims, F64).cast(dtype).scalar()
    divisor = count if count <= _shapes.LONGEST else float(count)
    with np.errstate(invalid="ignore"):
        result: Entries = apply(np.divide, reduce(x, np.add, axes, keepdims, dtype), divisor)
    return result.cast(dtype)


def nanmean(x: Entries, axes: Shape, keepdims: bool, dtype: Any) -> Entries:
    if x.dtype.kind not in "fc":
        return mean(x, axes, keepdims, dtype)
    if widest(x.dtype) is F64:
        result = compiled("nanmean", x.cast(F64), axes, keepdims, F64)
    else:
        total = reduce(replace_nan(x, 0), np.add, axes, keepdims)
        with np.errstate(invalid="ignore"):
            result = apply(np.divide, total, _known(x, axes, keepdims))
    if holds_nan(result):
        _warn("Mean of empty slice")
    return result.cast(_float_type(x, dtype)).scalar()


def _known(x: Entries, axes: Shape, keepdims: bool) -> Entries:
    """The number of values that are not NaN, as floats."""
    return reduce(apply(np.equal, x, x), np.add, axes, keepdims, F64)


def var(
    x: Entries, axes: Shape, keepdims: bool, dtype: Any, correction: float, skips_nan: bool = False
) -> Entries:
    name = "nanvar" if skips_nan and holds_nan(x) else "var"
    if name == "var" and _count(x, axes) <= correction:
        _warn("Degrees of freedom <= 0 for slice")
    parts = [x]
    if x.dtype.kind == "c":
        whole = x if name == "var" else replace_nan(x, complex(np.nan, np.nan))
        parts = [apply(np.real, whole), apply(np.imag, whole)]
    first, *second = (
        Entries(_native.statistic(name, it.cast(F64).tensor, axes, keepdims, correction), F64)
        for it in parts
    )
    result: Entries = apply(np.add, first, *second) if second else first
    if name == "nanvar":
        if correction < 0 or holds_nan(result):
            # NumPy's way warns of a lane that has no mean, and of one whose mean is infinite.
            means = nanmean(x, axes, True, None).listed()
            np.subtract(means, means)
        result = as_constant(result)
    return result.cast(_float_type(parts[0], dtype)).scalar()


def as_constant(x: Entries) -> Entries:
    """`x`, with the value of an array of one position as its fill value."""
    return Entries.constant(x.shape, x.item()) if x.size == 1 else x
