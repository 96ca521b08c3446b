"""Running sums and products, and differences."""

from operator import index
from typing import Any

import numpy as np

from .. import _shapes
from .._engine import joining, moments, reduction
from .._formats import base, ufuncs

__all__ = [
    "cumprod", "cumsum", "cumulative_prod", "cumulative_sum", "diff", "nancumprod", "nancumsum",
]  # fmt: skip


def _running(ufunc: np.ufunc, x: Any, axis: int | None, dtype: Any, out: Any, initial: bool) -> Any:
    held, axis = base.entries(x).along(axis)
    result = reduction.accumulate(held, ufunc, axis, dtype, initial)
    return ufuncs.store(base.like(x, result), out)


def _needed(x: Any, axis: int | None) -> int | None:
    if axis is None and x.ndim > 1:
        raise ValueError(f"an array of shape {x.shape} needs an `axis`")
    return axis


def cumulative_sum(
    x: Any,
    /,
    *,
    axis: int | None = None,
    dtype: Any = None,
    out: Any = None,
    include_initial: bool = False,
) -> Any:
    """The running sums along an axis. Every position after an entry is stored.

    >>> sparse.cumulative_sum(sparse.asarray([0, 2, 0]), include_initial=True).todense()
    array([0, 0, 2, 2])
    """
    return _running(np.add, x, _needed(x, axis), dtype, out, include_initial)


def cumulative_prod(
    x: Any,
    /,
    *,
    axis: int | None = None,
    dtype: Any = None,
    out: Any = None,
    include_initial: bool = False,
) -> Any:
    """The running products along an axis.

    >>> sparse.cumulative_prod(sparse.asarray([2, 3, 0, 4])).todense()
    array([2, 6, 0, 0])
    """
    return _running(np.multiply, x, _needed(x, axis), dtype, out, include_initial)


def cumsum(a: Any, axis: int | None = None, dtype: Any = None, out: Any = None) -> Any:
    """As `cumulative_sum`, but with no axis the array is flattened.

    >>> sparse.cumsum(sparse.eye(2)).todense()
    array([1., 1., 1., 2.])
    """
    return _running(np.add, a, axis, dtype, out, False)


def cumprod(a: Any, axis: int | None = None, dtype: Any = None, out: Any = None) -> Any:
    """As `cumulative_prod`, but with no axis the array is flattened.

    >>> sparse.cumprod(sparse.eye(2)).todense()
    array([1., 0., 0., 0.])
    """
    return _running(np.multiply, a, axis, dtype, out, False)


def nancumsum(a: Any, axis: int | None = None, dtype: Any = None, out: Any = None) -> Any:
    """As `cumsum`, with NaN counted as zero.

    >>> sparse.nancumsum(sparse.asarray([1, np.nan, 2])).todense()
    array([1., 1., 3.])
    """
    return cumsum(base.like(a, moments.replace_nan(base.entries(a), 0)), axis, dtype, out)


def nancumprod(a: Any, axis: int | None = None, dtype: Any = None, out: Any = None) -> Any:
    """As `cumprod`, with NaN counted as one.

    >>> sparse.nancumprod(sparse.asarray([3, np.nan, 2])).todense()
    array([3., 3., 6.])
    """
    return cumprod(base.like(a, moments.replace_nan(base.entries(a), 1)), axis, dtype, out)


def diff(x: Any, /, axis: int = -1, n: int = 1, prepend: Any = None, append: Any = None) -> Any:
    """The differences of neighbours along an axis, taken `n` times.

    >>> sparse.diff(sparse.asarray([0, 3, 0])).todense()
    array([ 3, -3])
    """
    held = base.required(x)
    axis = _shapes.axis_of(axis, held.ndim)
    if n < 0:
        raise ValueError(f"the order of a difference is zero or more, not {n}")
    if n and (prepend is not None or append is not None):
        edge = (*held.shape[:axis], 1, *held.shape[axis + 1 :])
        parts = [base.entries(it) for it in (prepend, x, append) if it is not None]
        parts = [it if it.shape else it.broadcast_to(edge) for it in parts]
        held = joining.join(parts, axis, False)
    result, before = base.coo(held), (slice(None),) * axis
    subtract = np.not_equal if held.dtype.kind == "b" else np.subtract
    for _ in range(min(index(n), held.shape[axis] + 1)):
        result = subtract(result[*before, 1:], result[*before, :-1])
    return base.like(x, result._entries)
