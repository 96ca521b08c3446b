"""Reducing and accumulating by a ufunc: in Rust for the common ones, and else with `reduceat`."""

import functools
import math
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._types import Array, DType, Shape
from . import elementwise, ordering
from .entries import BOOL, C128, F32, F64, I64, Entries, is_equal


def widest(dtype: DType) -> DType | None:
    """The type in which Rust adds and multiplies `dtype`, if there is one.

    Compare it with `is`, since NumPy takes `None` for equal to `float64`.
    """
    if dtype.kind in "biu":
        return I64
    if dtype.kind == "f" and dtype.itemsize <= 8:
        return F64
    return C128 if dtype.kind == "c" and dtype.itemsize <= 16 else None


@functools.cache
def _result_type(ufunc: np.ufunc, dtype: DType, wanted: DType | None) -> DType:
    kind = None if wanted is None else wanted.type
    result: Array = ufunc.reduce(np.zeros(1, dtype), dtype=kind, keepdims=True)
    return result.dtype


def compiled(name: str, x: Entries, axes: Shape, keepdims: bool, dtype: DType) -> Entries:
    return Entries(_native.reduce(name, x.tensor, axes, keepdims), dtype)


def truths(x: Entries) -> Entries:
    """`x` in a type of which Rust tells zeros from the rest."""
    return x if x.dtype == F64 else x.cast(BOOL)


def reduce(
    x: Entries,
    ufunc: np.ufunc,
    axes: Shape,
    keepdims: bool = False,
    dtype: Any = None,
    initial: Any = None,
) -> Entries:
    dtype = _result_type(ufunc, x.dtype, None if dtype is None else np.dtype(dtype))
    if initial is None:
        return _reduce(x, ufunc, axes, keepdims, dtype).scalar()
    start = np.array([initial], dtype)
    if 0 in _shapes.pick(x.shape, axes):
        return Entries.constant(reduced_shape(x.shape, axes, keepdims), start)
    result: Entries = elementwise.apply(ufunc, start[0], _reduce(x, ufunc, axes, keepdims, dtype))
    return result


def _reduce(x: Entries, ufunc: np.ufunc, axes: Shape, keepdims: bool, dtype: DType) -> Entries:
    wide = widest(dtype)
    if dtype == BOOL and ufunc in (np.logical_or, np.add, np.maximum, np.bitwise_or):
        if ufunc is not np.maximum or x.size:
            return compiled("any", truths(x), axes, keepdims, BOOL)
    elif dtype == BOOL and ufunc in (np.logical_and, np.multiply, np.minimum, np.bitwise_and):
        if ufunc is not np.minimum or x.size:
            return compiled("all", truths(x), axes, keepdims, BOOL)
    elif wide is not None and ufunc is np.add:
        if x.dtype == BOOL and wide is I64:
            return compiled("count_nonzero", x, axes, keepdims, I64).cast(dtype)
        wide = F32 if dtype == F32 else wide
        return compiled("sum", x.cast(dtype).cast(wide), axes, keepdims, wide).cast(dtype)
    elif wide is not None and ufunc is np.multiply:
        return compiled("prod", x.cast(dtype).cast(wide), axes, keepdims, wide).cast(dtype)
    elif wide is not C128 and ufunc in (np.maximum, np.minimum, np.fmax, np.fmin):
        name = "max" if ufunc in (np.maximum, np.fmax) else "min"
        name = "nan" + name if wide is F64 and ufunc in (np.fmax, np.fmin) else name
        if x.dtype == dtype == F32 and len(name) == 3:
            return compiled(name, x, axes, keepdims, F32)
        y, back = ordering.ordered(x.cast(dtype), nan_first=ufunc in (np.minimum, np.fmax))
        return back(compiled(name, y, axes, keepdims, y.dtype))
    return _by_runs(x.cast(dtype), ufunc, axes).reshaped(reduced_shape(x.shape, axes, keepdims))


def reduced_shape(shape: Shape, axes: Shape, keepdims: bool) -> Shape:
    if keepdims:
        return tuple([1 if axis in axes else length for axis, length in enumerate(shape)])
    return _shapes.pick(shape, _shapes.others(axes, len(shape)))


def _by_runs(x: Entries, ufunc: np.ufunc, axes: Shape) -> Entries:
    kept = _shapes.others(axes, x.ndim)
    shape, count = _shapes.pick(x.shape, kept), math.prod(_shapes.pick(x.shape, axes))
    if count == 0:
        return Entries.constant(shape, ufunc.reduce(x.fill[:0], keepdims=True, dtype=x.dtype.type))
    try:
        ufunc.reduce(x.fill.reshape(1, 1), axis=None)
    except ValueError:
        raise ValueError(
            f"cannot reduce a sparse array by {ufunc.__name__}, whose result depends on the order "
            "of the values; call todense"
        ) from None

    x = x.permuted(kept + axes)
    coords = x.support.coords()[: len(kept)]
    is_start = np.ones(x.nnz, BOOL)
    is_start[1:] = (coords[:, 1:] != coords[:, :-1]).any(axis=0)
    starts = np.flatnonzero(is_start)
    values = ufunc.reduceat(x.values, starts, dtype=x.dtype.type)
    # The last item stands for a run with no entries, which starts from one fill value.
    stored = np.append(np.diff(starts, append=x.nnz), 1)
    values = np.concatenate([values, x.fill])
    missing = count - (stored if count <= _shapes.LONGEST else stored.astype(object))
    _fold_in(ufunc, values, x.fill, missing)
    return Entries.from_coords(shape, list(coords[:, starts]), values[:-1], values[-1:]).pruned()


def _fold_in(ufunc: np.ufunc, values: Array, fill: Array, counts: Array) -> None:
    """Combines each value with its count of copies of `fill`, by repeated doubling."""
    with np.errstate(over="ignore"):
        while counts.any():
            doubled = ufunc(fill, fill, dtype=fill.dtype.type)
            if is_equal(doubled, fill)[0]:
                counts = np.minimum(counts, 1)
            odd = (counts & 1).astype(BOOL)
            values[odd] = ufunc(values[odd], fill)
            fill, counts = doubled, counts >> 1


def accumulate(x: Entries, ufunc: np.ufunc, axis: int, dtype: Any, initial: bool) -> Entries:
    """Running sums or products."""
    dtype = _result_type(ufunc, x.dtype, None if dtype is None else np.dtype(dtype))
    wide = widest(dtype)
    if wide is None or ufunc not in (np.add, np.multiply):
        raise TypeError(f"cannot accumulate a sparse array of {dtype} by {ufunc.__name__}")
    tensor = _native.accumulate(
        x.cast(dtype).cast(wide).tensor, axis, ufunc is np.multiply, initial
    )
    return Entries(tensor, wide).cast(dtype)
