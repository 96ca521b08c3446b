"""What Dask looks up by the type of a chunk."""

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


def register() -> None:
    from dask.array import backends, chunk_types, dispatch

    chunk_types.register_chunk_type(SparseArray)
    dispatch.concatenate_lookup.register(SparseArray, _concatenate)
    dispatch.tensordot_lookup.register(SparseArray, products.tensordot)
    dispatch.take_lookup.register(SparseArray, searching.take)
    dispatch.numel_lookup.register(SparseArray, backends._numel_ndarray)
    dispatch.nannumel_lookup.register(SparseArray, _known_count)
