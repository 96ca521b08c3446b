"""What Dask looks up by the type of a block, and the functions that have no such lookup."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._engine import joining
from .._formats import SparseArray, base
from .._functions import manipulation, products, searching
from . import dask_reductions as reductions
from .wrapping import Hook, wrap

#: The positions of another fill value that a block of length one on the joined axis may store.
_MOST = 1 << 24

#: Counts of up to this many positions are dense, as Dask expects them to be.
_FEW = 1 << 16


def concatenate(arrays: Sequence[Any], axis: int = 0) -> Any:
    """Dask mixes in dense blocks of its own, as it does in padding."""
    parts = [x if isinstance(x, SparseArray) else base.coo(base.entries(x)) for x in arrays]
    if type(axis) is int and all(x.shape[axis] == 1 for x in parts):
        held = [x._entries for x in parts]
        return base.wrapped(joining.join(held, axis % parts[0].ndim, False, _MOST), parts)
    return manipulation.concat(parts, axis)


def _counted(count: Callable[..., Any], x: SparseArray, **options: Any) -> Any:
    found = count(x, **options)
    return found.todense()[()] if found.size <= _FEW else found


def _lookup(name: str, ours: Callable[..., Any]) -> Hook:
    return lambda array: getattr(array.dispatch, f"{name}_lookup").register(SparseArray, ours)


HOOKS: dict[str, list[Hook]] = {
    "dask.array": [
        lambda array: array.register_chunk_type(SparseArray),
        _lookup("concatenate", concatenate),
        _lookup("tensordot", products.tensordot),
        _lookup("take", searching.take),
        _lookup("numel", partial(_counted, reductions.count)),
        _lookup("nannumel", partial(_counted, reductions.count_known)),
        lambda array: wrap("reduction", reductions.reduction)(array.reductions),
        lambda array: wrap("arg_reduction", reductions.arg_reduction)(array.reductions),
    ],
    # The peer-to-peer rechunk sizes a shard as a buffer, and has no lookup by type. A sparse array
    # must not be a buffer, or NumPy would take that for its dense items.
    "distributed.shuffle._core": [
        wrap("_handle_datetime", lambda _, shard: np.empty(shard.nbytes, np.uint8))
    ],
}
