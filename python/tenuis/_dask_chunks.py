"""What Dask looks up by the type of a chunk."""

from types import ModuleType
from typing import Any

import numpy as np

from ._formats import COO, SparseArray, base
from ._functions import manipulation, products, searching


def _concatenate(arrays: Any, axis: int = 0) -> Any:
    """Dask mixes in dense blocks of its own, as it does in padding."""
    return manipulation.concat(
        [x if isinstance(x, SparseArray) else _sparse(x) for x in arrays], axis
    )


def _sparse(x: Any) -> COO:
    return COO._of(base.from_numpy(x))


def _known_count(x: SparseArray, **kwargs: Any) -> Any:
    """The values that are not NaN. Their counts have no common fill value, so they are dense."""
    return np.sum(~np.isnan(x), **kwargs).todense()


def register(_: ModuleType) -> None:
    from dask.array import backends, chunk_types, dispatch

    chunk_types.register_chunk_type(SparseArray)
    dispatch.concatenate_lookup.register(SparseArray, _concatenate)
    dispatch.tensordot_lookup.register(SparseArray, products.tensordot)
    dispatch.take_lookup.register(SparseArray, searching.take)
    dispatch.numel_lookup.register(SparseArray, backends._numel_ndarray)
    dispatch.nannumel_lookup.register(SparseArray, _known_count)


def allow_peer_to_peer(shuffle: Any) -> None:
    """The peer-to-peer rechunk sizes a shard as a buffer, and has no lookup by type.

    A sparse array must not be one, or NumPy would take that for its dense items.
    """
    if (as_buffer := getattr(shuffle, "_handle_datetime", None)) is not None:
        shuffle._handle_datetime = lambda x: (
            np.empty(x.nbytes, np.uint8) if isinstance(x, SparseArray) else as_buffer(x)
        )
