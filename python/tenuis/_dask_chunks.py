"""What Dask looks up by the type of a chunk."""

import functools
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np

from . import _dask_lanes
from ._engine import joining
from ._formats import SparseArray, base
from ._functions import manipulation, products, searching

#: The positions of another fill value that a block of length one on the joined axis may store.
_MOST = 1 << 24


def concatenate(arrays: Sequence[Any], axis: int = 0) -> Any:
    """Dask mixes in dense blocks of its own, as it does in padding."""
    parts = [x if isinstance(x, SparseArray) else base.coo(base.entries(x)) for x in arrays]
    if type(axis) is int and all(x.shape[axis] == 1 for x in parts):
        held = [x._entries for x in parts]
        return base.wrapped(joining.join(held, axis % parts[0].ndim, False, _MOST), parts)
    return manipulation.concat(parts, axis)


def register(_: ModuleType) -> None:
    from dask.array import chunk_types, dispatch, reductions

    chunk_types.register_chunk_type(SparseArray)
    dispatch.concatenate_lookup.register(SparseArray, concatenate)
    dispatch.tensordot_lookup.register(SparseArray, products.tensordot)
    dispatch.take_lookup.register(SparseArray, searching.take)
    dispatch.numel_lookup.register(SparseArray, _dask_lanes.count)
    dispatch.nannumel_lookup.register(SparseArray, _dask_lanes.count_known)
    reductions.reduction = functools.partial(_dask_lanes.reduction, reductions.reduction)
    reductions.arg_reduction = functools.partial(
        _dask_lanes.arg_reduction, reductions.arg_reduction
    )


def allow_peer_to_peer(shuffle: Any) -> None:
    """The peer-to-peer rechunk sizes a shard as a buffer, and has no lookup by type.

    A sparse array must not be one, or NumPy would take that for its dense items.
    """
    if (as_buffer := getattr(shuffle, "_handle_datetime", None)) is not None:
        shuffle._handle_datetime = lambda x: (
            np.empty(x.nbytes, np.uint8) if isinstance(x, SparseArray) else as_buffer(x)
        )
