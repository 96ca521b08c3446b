"""Letting xarray index our arrays pointwise, and index by them.

xarray gives an array that has a namespace only the indexing of the array API, and hands the
indexers themselves to NumPy and pandas.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from .._formats import SparseArray
from .wrapping import Hook, wrap


def _adapts_ours(adapter: Any, *_: Any, **__: Any) -> bool:
    return isinstance(getattr(adapter, "array", None), SparseArray)


def _as_numpy_would(method: str) -> Hook:
    """Sends a method to the adapter that xarray has for arrays with all of NumPy's indexing."""

    def ours(_: Any, adapter: Any, *args: Any) -> Any:
        other = import_module("xarray.core.indexing").NdArrayLikeIndexingAdapter(adapter.array)
        return getattr(other, method)(*args)

    return wrap(f"ArrayApiIndexingAdapter.{method}", ours, _adapts_ours)


def _assign_to_block(_: Any, adapter: Any, indexer: Any, value: Any) -> None:
    """xarray would pass on several lists as they are, which would then name points."""
    key = list(indexer.tuple)
    value = value[(*[slice(None) if isinstance(it, slice) or np.ndim(it) else None for it in key],)]
    axes = [axis for axis, it in enumerate(key) if not isinstance(it, slice)]
    for place, axis in enumerate(axes):
        key[axis] = np.reshape(key[axis], (-1,) + (1,) * (len(axes) - 1 - place))
    # NumPy puts the axes of lists first, unless the lists stand side by side.
    is_apart = axes and axes[-1] - axes[0] >= len(axes)
    adapter.array[tuple(key)] = np.moveaxis(value, axes, range(len(axes))) if is_apart else value


def _is_sparse(indexer: Any) -> bool:
    """Whether an indexer is a `DataArray` or a `Variable` over one of our arrays."""
    return isinstance(getattr(getattr(indexer, "variable", indexer), "_data", None), SparseArray)


def _dense(indexer: Any) -> Any:
    """An indexer that coordinates can take too. Those would be as large as it is when dense."""
    if not _is_sparse(indexer):
        return indexer
    if not indexer.data._entries.is_vast:
        return indexer.copy(deep=False, data=indexer.data.todense())
    return indexer.data.nonzero()[0] if indexer.dtype == bool and indexer.ndim == 1 else indexer


def _select(theirs: Any, dataset: Any, indexers: Any, **options: Any) -> Any:
    return theirs(dataset, {dim: _dense(it) for dim, it in indexers.items()}, **options)


def _is_scalar(item: Any) -> bool:
    return isinstance(item, SparseArray) and not item.ndim


def _with_integers(_: Any, variable: Any, key: Any) -> Any:
    """xarray would take an index of no axes, such as the `argmax` of a vector, for a list."""
    return variable._broadcast_indexes(tuple([it.item() if _is_scalar(it) else it for it in key]))


def _has_sparse_indexer(*args: Any, **_: Any) -> bool:
    return any(any(map(_is_sparse, it.values())) for it in args[1:] if isinstance(it, Mapping))


def _has_scalar(*args: Any, **_: Any) -> bool:
    return any(any(map(_is_scalar, it)) for it in args[1:] if isinstance(it, tuple))


ADAPTER = [
    *map(_as_numpy_would, ("_vindex_get", "_vindex_set")),
    wrap("ArrayApiIndexingAdapter._oindex_set", _assign_to_block, _adapts_ours),
]
DATASET = [wrap("Dataset._isel_fancy", _select, _has_sparse_indexer)]
VARIABLE = [wrap("Variable._broadcast_indexes_outer", _with_integers, _has_scalar)]
