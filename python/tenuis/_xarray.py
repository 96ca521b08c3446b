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
    if (theirs := getattr(indexing, "_masked_result_drop_slice", None)) is not None:
        indexing._masked_result_drop_slice = lambda key, data=None: (
            theirs(map(_missing, key)) if isinstance(data, SparseArray) else theirs(key, data)
        )
