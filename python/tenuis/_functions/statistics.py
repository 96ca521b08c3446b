"""Reductions. Their results are sparse, even those with no axes, whose value is `x.item()`."""

import warnings
from typing import Any

import numpy as np

from .. import _shapes
from .._engine import moments, reduction
from .._engine.entries import F64, I64
from .._formats import base, ufuncs
from .._types import Axes

__all__ = [
    "all", "any", "count_nonzero", "max", "mean", "min", "nanmax", "nanmean", "nanmin",
    "nanprod", "nanreduce", "nanstd", "nansum", "nanvar", "prod", "std", "sum", "var",
]  # fmt: skip


def sum(
    x: Any,
    /,
    axis: Axes = None,
    dtype: Any = None,
    out: Any = None,
    keepdims: bool = False,
    *,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """The sums along `axis`. NumPy's `initial` and `where` work too.

    >>> sparse.sum(sparse.asarray([[1, 0], [2, 4]]), axis=1).todense()
    array([1, 6])
    """
    return ufuncs.reduce(x, np.add, axis, keepdims, dtype, out, initial, where)


def prod(
    x: Any,
    /,
    axis: Axes = None,
    dtype: Any = None,
    out: Any = None,
    keepdims: bool = False,
    *,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """The products along `axis`.

    >>> sparse.prod(sparse.asarray([[1, 0], [2, 4]]), axis=1).todense()
    array([0, 8])
    """
    return ufuncs.reduce(x, np.multiply, axis, keepdims, dtype, out, initial, where)


def max(
    x: Any,
    /,
    axis: Axes = None,
    out: Any = None,
    keepdims: bool = False,
    *,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """The greatest values along `axis`.

    >>> int(sparse.max(sparse.asarray([-1, 0, -3])))
    0
    """
    return ufuncs.reduce(x, np.maximum, axis, keepdims, None, out, initial, where)


def min(
    x: Any,
    /,
    axis: Axes = None,
    out: Any = None,
    keepdims: bool = False,
    *,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """The least values along `axis`.

    >>> int(sparse.min(sparse.asarray([-1, 0, -3])))
    -3
    """
    return ufuncs.reduce(x, np.minimum, axis, keepdims, None, out, initial, where)


def any(
    x: Any,
    /,
    axis: Axes = None,
    out: Any = None,
    keepdims: bool = False,
    *,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """Whether any value along `axis` is true.

    >>> bool(sparse.any(sparse.eye(2)))
    True
    """
    return ufuncs.reduce(x, np.logical_or, axis, keepdims, bool, out, initial, where)


def all(
    x: Any,
    /,
    axis: Axes = None,
    out: Any = None,
    keepdims: bool = False,
    *,
    initial: Any = None,
    where: Any = True,
) -> Any:
    """Whether every value along `axis` is true.

    >>> bool(sparse.all(sparse.eye(2)))
    False
    """
    return ufuncs.reduce(x, np.logical_and, axis, keepdims, bool, out, initial, where)


def count_nonzero(x: Any, /, axis: Axes = None, *, keepdims: bool = False) -> Any:
    """The number of values along `axis` that are not zero.

    >>> int(sparse.count_nonzero(sparse.eye(3)))
    3
    """
    held = reduction.truths(base.entries(x))
    axes = _shapes.axes_of(axis, held.ndim)
    return base.like(x, reduction.compiled("count_nonzero", held, axes, keepdims, I64).scalar())


def _moment(function: Any, x: Any, axis: Axes, out: Any, keepdims: bool, *rest: Any) -> Any:
    held = base.entries(x)
    result = function(held, _shapes.axes_of(axis, held.ndim), bool(keepdims), *rest)
    return ufuncs.store(base.like(x, result), out)


def mean(
    x: Any, /, axis: Axes = None, dtype: Any = None, out: Any = None, keepdims: bool = False
) -> Any:
    """The means along `axis`, over stored and unstored positions alike.

    >>> float(sparse.mean(sparse.eye(4)))
    0.25
    """
    return _moment(moments.mean, x, axis, out, keepdims, dtype)


def _lost(ddof: float, correction: float) -> float:
    if ddof and correction and ddof != correction:
        raise ValueError(
            f"`ddof` and `correction` are one argument, so not {ddof} and {correction}"
        )
    return correction or ddof


def var(
    x: Any,
    /,
    axis: Axes = None,
    dtype: Any = None,
    out: Any = None,
    ddof: float = 0,
    keepdims: bool = False,
    *,
    correction: float = 0,
) -> Any:
    """The variances along `axis`, with `correction` or `ddof` taken from the divisor.

    >>> float(sparse.var(sparse.asarray([0, 2]), correction=1))
    2.0
    """
    return _moment(moments.var, x, axis, out, keepdims, dtype, _lost(ddof, correction))


def std(
    x: Any,
    /,
    axis: Axes = None,
    dtype: Any = None,
    out: Any = None,
    ddof: float = 0,
    keepdims: bool = False,
    *,
    correction: float = 0,
) -> Any:
    """The square roots of `var`.

    >>> float(sparse.std(sparse.asarray([0, 2])))
    1.0
    """
    return ufuncs.store(np.sqrt(var(x, axis, dtype, None, _lost(ddof, correction), keepdims)), out)


def nanreduce(
    x: Any,
    method: np.ufunc,
    identity: Any = None,
    axis: Axes = None,
    keepdims: bool = False,
    **kwargs: Any,
) -> Any:
    """Reduces by a ufunc, with NaN counted as `identity`, which by default is the ufunc's.

    >>> float(sparse.nanreduce(sparse.asarray([np.nan, 3]), np.add))
    3.0
    """
    identity = method.identity if identity is None else identity
    if identity is None:
        raise ValueError(f"{method.__name__} has no identity, so `identity` has to be given")
    known = base.like(x, moments.replace_nan(base.entries(x), identity))
    return ufuncs.reduce(known, method, axis, keepdims, **kwargs)


def nansum(
    x: Any, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
) -> Any:
    """As `sum`, without the NaNs.

    >>> float(sparse.nansum(sparse.asarray([np.nan, 3])))
    3.0
    """
    held = base.entries(x)
    if held.dtype != F64 or dtype is not None:
        return nanreduce(x, np.add, None, axis, keepdims, dtype=dtype, out=out)
    result = reduction.compiled("nansum", held, _shapes.axes_of(axis, held.ndim), keepdims, F64)
    return ufuncs.store(base.like(x, result.scalar()), out)


def nanprod(
    x: Any, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
) -> Any:
    """As `prod`, without the NaNs.

    >>> float(sparse.nanprod(sparse.asarray([np.nan, 3])))
    3.0
    """
    return nanreduce(x, np.multiply, None, axis, keepdims, dtype=dtype, out=out)


def _nan_extreme(result: Any) -> Any:
    if moments.holds_nan(base.entries(result)):
        warnings.warn("All-NaN slice encountered", RuntimeWarning, stacklevel=3)
    return result


def nanmax(
    x: Any, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
) -> Any:
    """As `max`, without the NaNs.

    >>> float(sparse.nanmax(sparse.asarray([np.nan, 3])))
    3.0
    """
    return _nan_extreme(ufuncs.reduce(x, np.fmax, axis, keepdims, dtype, out))


def nanmin(
    x: Any, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
) -> Any:
    """As `min`, without the NaNs.

    >>> float(sparse.nanmin(sparse.asarray([np.nan, 3])))
    3.0
    """
    return _nan_extreme(ufuncs.reduce(x, np.fmin, axis, keepdims, dtype, out))


def nanmean(
    x: Any, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
) -> Any:
    """As `mean`, without the NaNs.

    >>> float(sparse.nanmean(sparse.asarray([np.nan, 3, 0])))
    1.5
    """
    return _moment(moments.nanmean, x, axis, out, keepdims, dtype)


def nanvar(
    x: Any,
    axis: Axes = None,
    dtype: Any = None,
    out: Any = None,
    ddof: float = 0,
    keepdims: bool = False,
) -> Any:
    """As `var`, without the NaNs.

    >>> float(sparse.nanvar(sparse.asarray([np.nan, 4, 0])))
    4.0
    """
    return _moment(moments.var, x, axis, out, keepdims, dtype, ddof, True)


def nanstd(
    x: Any,
    axis: Axes = None,
    dtype: Any = None,
    out: Any = None,
    ddof: float = 0,
    keepdims: bool = False,
) -> Any:
    """As `std`, without the NaNs.

    >>> float(sparse.nanstd(sparse.asarray([np.nan, 4, 0])))
    2.0
    """
    return ufuncs.store(np.sqrt(nanvar(x, axis, dtype, None, ddof, keepdims)), out)
