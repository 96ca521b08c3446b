"""The functions that make or rearrange arrays, and that only NumPy has in this form."""

import math
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _files, _shapes
from .._engine import indexing, lanes
from .._engine.entries import BOOL, I64, Entries
from .._formats import SparseArray, base, ufuncs
from .._functions import creation, manipulation, searching


def size(a: Any, axis: Any = None) -> int:
    return math.prod(_shapes.pick(a.shape, _shapes.axes_of(axis, a.ndim)))


def save(file: Any, arr: Any) -> None:
    """An npy file is dense, so only a name that ends in `.npy` counts as asking for one."""
    if hasattr(file, "write") or not os.fsdecode(file).endswith(".npy"):
        raise TypeError(
            "numpy's save would write a sparse array as a dense one; use tenuis.save_npz, or give "
            "a name that ends in .npy"
        )
    _files.save(file, arr)


def diag(v: Any, k: int = 0) -> Any:
    if v.ndim == 2:
        return manipulation.diagonal(v, k)
    if v.ndim != 1:
        raise ValueError(f"diag takes one or two axes, not shape {v.shape}")
    widths = (max(-k, 0), max(k, 0))
    return manipulation.pad(creation.diagonalize(v), [widths, widths[::-1]])


def array(object: Any, dtype: Any = None, *, ndmin: int = 0, **_: Any) -> Any:
    return _with_rank(creation.asarray(object, dtype, copy=True), ndmin)


def _with_rank(x: Any, rank: int) -> Any:
    x = x if isinstance(x, SparseArray) else np.asanyarray(x)
    return x.reshape(_shapes.padded(x.shape, rank))


def at_least(rank: int) -> Callable[..., Any]:
    def reshaped(*arys: Any) -> Any:
        results = tuple([_with_rank(x, rank) for x in arys])
        return results if len(results) > 1 else results[0]

    return reshaped


def _converted(arrays: Any, dtype: Any, casting: str) -> Any:
    """The arrays of a join, each in the type that is asked for, if the rule of casting allows."""
    if dtype is None and casting == "same_kind":
        return arrays
    held = [base.required(x, "arrays") for x in arrays]
    dtype = np.result_type(*[x.dtype for x in held]) if dtype is None else np.dtype(dtype)
    return [
        base.like(x, it.cast(dtype, casting, False)) for x, it in zip(arrays, held, strict=True)
    ]


def concatenate(
    arrays: Any, axis: Any = 0, out: Any = None, *, dtype: Any = None, casting: str = "same_kind"
) -> Any:
    return ufuncs.store(manipulation.concat(_converted(arrays, dtype, casting), axis), out, casting)


def stack(arrays: Any, axis: int = 0, *, dtype: Any = None, casting: str = "same_kind") -> Any:
    return manipulation.stack(_converted(arrays, dtype, casting), axis)


def hstack(tup: Any, *, dtype: Any = None, casting: str = "same_kind") -> Any:
    parts = [_with_rank(x, 1) if np.ndim(x) < 1 else x for x in tup]
    return concatenate(parts, min(parts[0].ndim - 1, 1), dtype=dtype, casting=casting)


def vstack(tup: Any, *, dtype: Any = None, casting: str = "same_kind") -> Any:
    parts = [_with_rank(x, 2) if np.ndim(x) < 2 else x for x in tup]
    return concatenate(parts, dtype=dtype, casting=casting)


def column_stack(tup: Any) -> Any:
    return concatenate([_with_rank(x, 2).T if np.ndim(x) < 2 else x for x in tup], 1)


def append(arr: Any, values: Any, axis: int | None = None) -> Any:
    return manipulation.concat([creation.asarray(it) for it in (arr, values)], axis)


def array_split(ary: Any, indices_or_sections: Any, axis: int = 0) -> list[Any]:
    axis, cuts = _shapes.axis_of(axis, np.ndim(ary)), indices_or_sections
    if not _shapes.is_several(cuts):
        if (count := int(cuts)) < 1:
            raise ValueError(f"cannot split an array into {count} parts")
        each, longer = divmod(np.shape(ary)[axis], _shapes.part_count(count))
        cuts = [i * each + min(i, longer) for i in range(1, count)]
    else:
        cuts = _shapes.bounded(base.listed(cuts, "indices_or_sections"), "cuts", _shapes.MOST_PARTS)
    return [ary[(*[slice(None)] * axis, it)] for it in map(slice, [0, *cuts], [*cuts, None])]


def split(ary: Any, indices_or_sections: Any, axis: int = 0) -> list[Any]:
    length, cuts = np.shape(ary)[_shapes.axis_of(axis, np.ndim(ary))], indices_or_sections
    if not _shapes.is_several(cuts) and cuts >= 1 and length % cuts:
        raise ValueError(f"cannot split a length of {length} into {cuts} even parts")
    return array_split(ary, cuts, axis)


def delete(arr: Any, obj: Any, axis: int | None = None) -> Any:
    if not isinstance(arr, SparseArray):
        return np.delete(arr, base.listed(obj, "obj"), axis)
    x, axis = arr._entries.along(axis)
    length = x.shape[axis]
    if isinstance(obj, slice):
        gone = range(*obj.indices(length))
        return arr._like(lanes.deleted(x, gone if gone.step > 0 else gone[::-1], axis))
    given = base.operand(obj)
    if given.dtype == BOOL:
        if given.shape != (length,):
            raise ValueError(f"a mask of shape {given.shape} does not suit a length of {length}")
        kept = ~base.coo(given if isinstance(given, Entries) else base.from_numpy(given))
        return arr._like(indexing.get(x, (*[slice(None)] * axis, kept._entries)))
    if given.dtype.kind not in "iu" and given.size:
        raise IndexError(f"the indices to delete are integers or booleans, not {given.dtype}")
    indices = given.listed() if isinstance(given, Entries) else given
    return arr._like(lanes.deleted(x, np.unique(indexing.wrapped(indices, axis, length)), axis))


def take(a: Any, indices: Any, axis: int | None = None, mode: str = "raise") -> Any:
    if mode not in ("raise", "wrap", "clip"):
        raise ValueError(f"the mode is 'raise', 'wrap' or 'clip', not {mode!r}")
    if mode != "raise" and (length := size(a, axis)):
        indices = creation.asarray(indices).astype(
            I64, "same_kind" if np.size(indices) else "unsafe"
        )
        indices = indices % length if mode == "wrap" else indices.clip(0, length - 1)
    return searching.take(a, indices, axis)
