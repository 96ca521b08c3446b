"""What Dask looks up by the type of a chunk."""

from types import ModuleType
from typing import Any

import numpy as np

from . import _dask_reductions as reductions
from ._formats import SparseArray
from ._functions import products, searching


def register(_: ModuleType) -> None:
    from dask.array import chunk_types, dispatch

    chunk_types.register_chunk_type(SparseArray)
    dispatch.concatenate_lookup.register(SparseArray, reductions.concatenate)
    dispatch.concatenate_lookup.register(reductions.Counts, reductions.concatenate_counts)
    dispatch.tensordot_lookup.register(SparseArray, products.tensordot)
    dispatch.take_lookup.register(SparseArray, searching.take)
    dispatch.numel_lookup.register(SparseArray, reductions.count)
    dispatch.nannumel_lookup.register(SparseArray, reductions.count_known)


def allow_peer_to_peer(shuffle: Any) -> None:
    """The peer-to-peer rechunk sizes a shard as a buffer, and has no lookup by type.

    A sparse array must not be one, or NumPy would take that for its dense items.
    """
    if (as_buffer := getattr(shuffle, "_handle_datetime", None)) is not None:
        shuffle._handle_datetime = lambda x: (
            np.empty(x.nbytes, np.uint8) if isinstance(x, SparseArray) else as_buffer(x)
        )
