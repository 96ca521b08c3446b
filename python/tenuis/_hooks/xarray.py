"""Keeping xarray's `reindex` and `align` sparse.

They mask the positions that are new, with a dense array unless the data is pydata/sparse's.
"""

from typing import Any

import numpy as np

from .._formats import COO
from . import xarray_indexing
from .wrapping import Hook, wrap


def _missing(indices: Any) -> Any:
    """Only the -1s of an index, in a shape that broadcasts to its own."""
    if not isinstance(indices, np.ndarray):
        return indices
    marks = -(indices == -1).astype(np.int8)
    return COO(marks if marks.any() else np.zeros((1,) * marks.ndim, np.int8))


def _mask(theirs: Any, key: Any, *_: Any, **__: Any) -> Any:
    return theirs(map(_missing, key))


HOOKS: dict[str, list[Hook]] = {
    "xarray.core.dataset": xarray_indexing.DATASET,
    "xarray.core.indexing": [wrap("_masked_result_drop_slice", _mask), *xarray_indexing.ADAPTER],
    "xarray.core.variable": xarray_indexing.VARIABLE,
}
