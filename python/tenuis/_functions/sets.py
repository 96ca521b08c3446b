"""Distinct values. As the array API has it, no NaN equals another."""

from typing import Any, NamedTuple

import numpy as np

from .. import _native, _shapes
from .._engine.entries import F64, I64, Entries
from .._formats import SparseArray, base
from .._types import Array
from .elementwise import applied

__all__ = ["isin", "unique_all", "unique_counts", "unique_inverse", "unique_values"]


class UniqueCountsResult(NamedTuple):
    values: Array
    counts: Array


class UniqueInverseResult(NamedTuple):
    values: Array
    inverse_indices: SparseArray


class UniqueAllResult(NamedTuple):
    values: Array
    indices: Array
    inverse_indices: SparseArray
    counts: Array


def _with_nans_stored(x: Entries) -> Entries:
    """Each position of a NaN fill value is a distinct value, so the result has them all anyway."""
    return x.refilled(np.zeros(1, x.dtype)) if x.fill[0] != x.fill[0] else x


def unique_values(x: Any, /) -> Array:
    """The distinct values in order, as a NumPy array.

    >>> sparse.unique_values(sparse.asarray([3, 0, 3]))
    array([0, 3])
    """
    return _distinct(_with_nans_stored(base.required(x)))[0]


def _distinct(x: Entries) -> tuple[Array, Array]:
    """The distinct values, and where each starts among the sorted `listed` ones."""
    values = x.listed()
    values.sort()
    is_first = np.ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    return values if is_first.all() else values[is_first], is_first


def unique_counts(x: Any, /) -> UniqueCountsResult:
    """The distinct values in order, and the number of positions of each.

    >>> sparse.unique_counts(sparse.asarray([3, 0, 3])).counts
    array([1, 2])
    """
    held = _with_nans_stored(base.required(x))
    if held.dtype in (F64, I64) and held.size <= _shapes.LONGEST:
        values, counts = _native.unique(held.tensor)
        if len(values) and np.isnan(values[-1]):
            # Rust counts all NaNs as one value.
            values = np.append(values, np.full(counts[-1] - 1, np.nan))
            counts = np.append(counts[:-1], np.ones(counts[-1], counts.dtype))
        return UniqueCountsResult(values, counts)
    values, is_first = _distinct(held)
    starts = np.append(is_first, True).nonzero()[0]
    counts = starts[1:] - starts[:-1]
    if held.size > _shapes.LONGEST:
        counts = counts.astype(object)
    if held.nnz < held.size:
        counts[values.searchsorted(held.fill)] += held.size - held.nnz - 1
    return UniqueCountsResult(values, counts)


def unique_inverse(x: Any, /) -> UniqueInverseResult:
    """The distinct values in order, and a sparse array of each position's place among them.

    >>> sparse.unique_inverse(sparse.asarray([3, 0, -3])).inverse_indices.todense()
    array([2, 1, 0])
    """
    return _numbered(x, equal_nan=False)


def _numbered(x: Any, equal_nan: bool) -> UniqueInverseResult:
    held = base.required(x) if equal_nan else _with_nans_stored(base.required(x))
    values, places = np.unique(held.listed(), return_inverse=True, equal_nan=equal_nan)
    fill = places[:1] if held.nnz < held.size else np.zeros(1, np.intp)
    inverse = held.with_values(places[len(places) - held.nnz :], fill)
    return UniqueInverseResult(values, base.like(x, inverse))


def unique_all(x: Any, /) -> UniqueAllResult:
    """As `unique_inverse` and `unique_counts`, with the flat index at which each value first is.

    >>> sparse.unique_all(sparse.asarray([3, 0, 3])).indices
    array([1, 0])
    """
    values, inverse = unique_inverse(x)
    return UniqueAllResult(
        values, _firsts(inverse, len(values)), inverse, unique_counts(inverse).counts
    )


def _firsts(inverse: SparseArray, count: int) -> Array:
    """The flat index at which each number up to `count` first is."""
    places = inverse._entries.flat()
    flat = places.support.coords()[0]
    firsts = np.full(count, inverse.size)
    np.minimum.at(firsts, places.values, flat)
    if places.nnz < places.size:
        firsts[places.fill] = np.count_nonzero(flat == np.arange(len(flat)))
    return firsts


def unique(
    ar: Any,
    return_index: bool = False,
    return_inverse: bool = False,
    return_counts: bool = False,
    *,
    equal_nan: bool = True,
) -> Any:
    """As `numpy.unique`, which by default counts all NaNs as one value."""
    if not (return_index or return_inverse or (equal_nan and (ar != ar).any())):
        return tuple(unique_counts(ar)) if return_counts else unique_values(ar)
    values, inverse = _numbered(ar, equal_nan)
    results = (
        values,
        *([_firsts(inverse, len(values))] if return_index else []),
        *([inverse] if return_inverse else []),
        *([unique_counts(inverse).counts] if return_counts else []),
    )
    return results if len(results) > 1 else values


def isin(x1: Any, x2: Any, /, *, invert: bool = False) -> Any:
    """Where the values of `x1` are among those of `x2`.

    >>> sparse.isin(sparse.asarray([0, 2, 3]), [0, 3]).todense()
    array([ True, False,  True])
    """
    candidates = x2._entries.listed() if isinstance(x2, SparseArray) else x2
    return applied(lambda it: np.isin(it, candidates, invert=invert), x1)
