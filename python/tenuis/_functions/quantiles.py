"""Medians and quantiles."""

import math
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._engine import joining
from .._engine.entries import F64, Entries
from .._engine.moments import as_constant
from .._formats import base
from .._types import Axes

__all__ = ["median", "nanmedian", "nanquantile", "quantile"]


def _quantile(x: Any, q: Any, axis: Axes, keepdims: bool, method: str, name: str) -> Any:
    if method != "linear":
        raise NotImplementedError(f"the method of a quantile is 'linear', not {method!r}")
    q = base.listed(q, "q")
    held, shares = base.entries(x), np.asarray(q, float)
    if held.dtype.kind == "f" and type(q) not in (int, float):
        held = held.cast(np.result_type(held.dtype, np.asarray(q)))
    axes = _shapes.axes_of(axis, held.ndim)
    if held.dtype.kind not in "biuf":
        raise TypeError(f"quantiles are of real numbers, not of {held.dtype}")
    if held.size and (count := math.prod(_shapes.pick(held.shape, axes))) > _shapes.LONGEST:
        raise ValueError(f"a quantile is of fewer than 2**63 values, not {count}; give an axis")
    wide, dtype = held.cast(F64).tensor, held.dtype if held.dtype.kind == "f" else F64
    parts = [
        as_constant(
            Entries(_native.statistic(name, wide, axes, bool(keepdims), it), F64).cast(dtype)
        )
        for it in shares.ravel().tolist() or [0]
    ]
    if not shares.size:
        parts = [Entries.constant(shares.shape + parts[0].shape, parts[0].fill)]
    elif shares.ndim:
        parts = [joining.join(parts, 0, True).pruned().reshaped(shares.shape + parts[0].shape)]
    return base.like(x, parts[0])


def quantile(
    x: Any, q: Any, axis: Axes = None, *, method: str = "linear", keepdims: bool = False
) -> Any:
    """The values along `axis` below which the shares `q` lie.

    >>> sparse.quantile(sparse.asarray([0, 8, 0, 4, 0]), [0.5, 0.875]).todense()
    array([0., 6.])
    """
    return _quantile(x, q, axis, keepdims, method, "quantile")


def nanquantile(
    x: Any, q: Any, axis: Axes = None, *, method: str = "linear", keepdims: bool = False
) -> Any:
    """As `quantile`, without the NaNs.

    >>> float(sparse.nanquantile(sparse.asarray([0, np.nan, 4]), 0.25))
    1.0
    """
    return _quantile(x, q, axis, keepdims, method, "nanquantile")


def median(x: Any, axis: Axes = None, *, keepdims: bool = False) -> Any:
    """The medians along `axis`.

    >>> float(sparse.median(sparse.asarray([0, 9, 0, 1])))
    0.5
    """
    return quantile(x, 0.5, axis, keepdims=keepdims)


def nanmedian(x: Any, axis: Axes = None, *, keepdims: bool = False) -> Any:
    """As `median`, without the NaNs.

    >>> float(sparse.nanmedian(sparse.asarray([0, np.nan, 4])))
    2.0
    """
    return nanquantile(x, 0.5, axis, keepdims=keepdims)
