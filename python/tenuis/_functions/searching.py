"""Searching, selecting and sorting."""

from importlib import import_module
from typing import Any

import numpy as np

from .. import _shapes
from .._engine import indexing, moments, ordering
from .._engine.entries import I64, Entries
from .._formats import SparseArray, base, ufuncs
from .._types import Array
from .creation import asCOO
from .elementwise import applied

__all__ = [
    "argmax", "argmin", "argsort", "argwhere", "nanargmax", "nanargmin", "nonzero", "searchsorted",
    "sort", "take", "take_along_axis", "where",
]  # fmt: skip


def _arg_extreme(name: str, x: Any, axis: int | None, out: Any, keepdims: bool) -> Any:
    held = base.required(x)
    if axis is not None and not hasattr(axis, "__index__"):
        raise ValueError(f"`axis` must be an integer or None, not {axis!r}")
    axes = _shapes.axes_of(axis, held.ndim) if held.shape or axis not in (0, -1) else ()
    result = ordering.arg_extreme(held, name, axes, bool(keepdims))
    return ufuncs.store(base.like(x, result), out)


def argmax(x: Any, /, axis: int | None = None, out: Any = None, *, keepdims: bool = False) -> Any:
    """The index of the first greatest value along an axis, or in the flattened array.

    >>> int(sparse.argmax(sparse.asarray([-1, 0, 0])))
    1
    """
    return _arg_extreme("argmax", x, axis, out, keepdims)


def argmin(x: Any, /, axis: int | None = None, out: Any = None, *, keepdims: bool = False) -> Any:
    """The index of the first least value along an axis, or in the flattened array.

    >>> int(sparse.argmin(sparse.asarray([5, 0, 0])))
    1
    """
    return _arg_extreme("argmin", x, axis, out, keepdims)


def _without_nan(x: Any, axis: int | None, stand_in: float) -> Any:
    if x.dtype.kind in "fc" and np.isnan(x).all(axis).any():
        raise ValueError("All-NaN slice encountered")
    return base.like(x, moments.replace_nan(base.entries(x), stand_in))


def nanargmax(x: Any, axis: int | None = None, out: Any = None, *, keepdims: bool = False) -> Any:
    """As `argmax`, without the NaNs.

    >>> int(sparse.nanargmax(sparse.asarray([np.nan, 0, 2])))
    2
    """
    return argmax(_without_nan(x, axis, -np.inf), axis, out, keepdims=keepdims)


def nanargmin(x: Any, axis: int | None = None, out: Any = None, *, keepdims: bool = False) -> Any:
    """As `argmin`, without the NaNs.

    >>> int(sparse.nanargmin(sparse.asarray([np.nan, 0, 2])))
    1
    """
    return argmin(_without_nan(x, axis, np.inf), axis, out, keepdims=keepdims)


def nonzero(x: Any, /) -> tuple[Array, ...]:
    """The coordinates of the values that are not zero, as a NumPy array for each axis.

    >>> sparse.nonzero(sparse.eye(2, k=1))
    (array([0]), array([1]))
    """
    return x.nonzero()  # type: ignore[no-any-return]


def argwhere(a: Any) -> Array:
    """The coordinates of the values that are not zero, as a NumPy array with a row for each.

    >>> sparse.argwhere(sparse.eye(2, k=1))
    array([[0, 1]])
    """
    return np.array(a.nonzero()).T if a.ndim else np.zeros((int(bool(a)), 0), np.intp)


def where(condition: Any, x: Any = None, y: Any = None) -> Any:
    """`x` where the condition holds and `y` elsewhere. Without them, it is `nonzero`.

    >>> x = sparse.asarray([0, 5, -2])
    >>> sparse.where(x > 0, x, -1).todense()
    array([-1,  5, -1])
    """
    if x is None and y is None:
        return asCOO(condition, "where").nonzero()
    if x is None or y is None:
        raise ValueError("give both `x` and `y`, or neither")
    if any(hasattr(it, "__dask_graph__") for it in (condition, x, y)):
        # xarray takes the namespace of any operand that has one, which a Dask array does not.
        return import_module("dask.array").where(condition, x, y)
    return applied(np.where, condition, x, y)


def take(x: Any, indices: Any, /, axis: int | None = None) -> Any:
    """The slices at these indices along an axis, or the values in the flattened array.

    >>> sparse.take(sparse.asarray([0, 5, 6]), [2, 0, 2]).todense()
    array([6, 0, 6])
    """
    held, axis = base.required(x).along(axis)
    indices = base.operand(indices)
    if indices.dtype.kind == "b" or indices.size == 0:
        indices = indices.cast(I64) if isinstance(indices, Entries) else indices.astype(I64)
    key = (*[slice(None)] * axis, indices, ...)
    return base.like(x, indexing.get(held, key))


def take_along_axis(x: Any, indices: Any, /, axis: int | None = -1) -> Any:
    """For each position of `indices`, the value of `x` at that index along an axis.

    >>> x = sparse.asarray([[0, 5], [7, 0]])
    >>> sparse.take_along_axis(x, x.argmax(1, keepdims=True), 1).todense()
    array([[5],
           [7]])
    """
    held, wanted = base.entries(x), base.entries(indices)
    held, axis = held.along(axis)
    if wanted.dtype.kind not in "iu":
        raise IndexError(f"indices are integers, not {wanted.dtype}")
    return base.like(x, indexing.along_axis(held, wanted, axis))


def sort(x: Any, /, axis: int | None = -1, *, descending: bool = False, stable: Any = True) -> Any:
    """The values in order along an axis, with NaN last. The sort is always stable.

    >>> sparse.sort(sparse.asarray([3, 0, -1])).todense()
    array([-1,  0,  3])
    """
    held, axis = base.required(x).along(axis)
    return base.like(x, ordering.sort(held, axis, descending))


def argsort(
    x: Any, /, axis: int | None = -1, *, descending: bool = False, stable: Any = True
) -> Any:
    """The indices that `sort` the array. Nearly all of them are stored.

    >>> sparse.argsort(sparse.asarray([3, 0, -1])).todense()
    array([2, 1, 0])
    """
    held, axis = base.required(x).along(axis)
    return base.like(x, ordering.argsort(held, axis, descending))


def searchsorted(x1: Any, x2: Any, /, side: str = "left", sorter: Any = None) -> SparseArray:
    """Where each value of `x2` would go in the sorted vector `x1`.

    >>> sparse.searchsorted(sparse.asarray([0, 0, 4]), sparse.asarray([0, 1])).todense()
    array([0, 2])
    """
    if side not in ("left", "right"):
        raise ValueError(f"the side is 'left' or 'right', not {side!r}")
    known = base.entries(x1 if sorter is None else take(base.coo(base.entries(x1)), sorter))
    return base.like(x2, ordering.searchsorted(known, base.entries(x2), side == "right"))  # type: ignore[no-any-return]
