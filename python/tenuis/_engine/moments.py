"""Means and variances."""

import math
import warnings
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._types import DType, Shape
from .elementwise import apply
from .entries import F64, I64, Entries
from .reduction import compiled, reduce, reduced_shape, widest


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


def var(x: Entries, axes: Shape, keepdims: bool, dtype: Any, correction: float) -> Entries:
    if _count(x, axes) <= correction:
        _warn("Degrees of freedom <= 0 for slice")
    parts = [apply(np.real, x), apply(np.imag, x)] if x.dtype.kind == "c" else [x]
    first, *second = (
        Entries(_native.variance(it.cast(F64).tensor, axes, keepdims, correction), F64)
        for it in parts
    )
    result: Entries = apply(np.add, first, *second) if second else first
    return result.cast(_float_type(parts[0], dtype)).scalar()


def nanvar(x: Entries, axes: Shape, keepdims: bool, dtype: Any, correction: float) -> Entries:
    if not holds_nan(x):
        return var(x, axes, keepdims, dtype, correction)

    def squares(values: Any, centres: Any) -> Any:
        return np.where(np.isnan(values), 0, np.abs(values - centres).astype(F64) ** 2)

    def variance(stored_squares: Any, stored: Any, centres: Any, known: Any) -> Any:
        unstored = float(_count(x, axes)) - stored
        total = stored_squares + np.where(unstored > 0, unstored * squares(x.fill, centres), 0)
        return np.where(known > correction, total / (known - correction), np.nan)

    # The unstored positions of a slice are all equally far from its mean.
    centres, zero = nanmean(x, axes, True, widest(x.dtype)), np.zeros(1)
    stored = x.with_values(squares(x.values, centres.sampled(x.support)), zero)
    ones = x.with_values(np.ones(x.nnz, I64), zero.astype(I64))
    sums = (reduce(it, np.add, axes, True) for it in (stored, ones))
    with np.errstate(invalid="ignore", divide="ignore"):
        result: Entries = apply(variance, *sums, centres, _known(x, axes, True))
    dtype = x.fill.real.dtype if dtype is None else np.dtype(dtype)
    return result.reshaped(reduced_shape(x.shape, axes, keepdims)).cast(dtype).scalar()
