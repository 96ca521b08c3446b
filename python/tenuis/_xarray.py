"""Keeping xarray's `reindex` and `align` sparse.

They mask the positions that are new, with a dense array unless the data is pydata/sparse's.
"""

from typing import Any

import numpy as np

from ._formats import COO, SparseArray


def _missing(indices: Any) -> Any:
    """Only the -1s of an index, in a shape that broadcasts to its own."""
    if not isinstance(indices, np.ndarray):
        return indices
    marks = -(indices == -1).astype(np.int8)
    return COO(marks if marks.any() else np.zeros((1,) * marks.ndim, np.int8))


def register(indexing: Any) -> None:
    if (theirs := getattr(indexing, "_masked_result_drop_slice", None)) is None:
        return

    def mask(key: Any, data: Any = None) -> Any:
        # A Dask array has a sample of its blocks in `_meta`.
        is_ours = isinstance(getattr(data, "_meta", data), SparseArray)
        return theirs(map(_missing, key)) if is_ours else theirs(key, data)

    indexing._masked_result_drop_slice = mask
