"""Variances of an array in blocks, whether or not Dask's own have been made sparse."""

import math
from functools import partial

import dask.array
import numpy as np
from dask.array.reductions import moment_agg, moment_chunk, moment_combine

from .. import _shapes
from .._hooks import dask_reductions
from .._types import Axes
from ._arrays import as_dask
from ._exchange import as_coo, meta_of
from ._graph import DaskArray, edges_of


def var(x: DaskArray, axis: Axes = None, *, ddof: float = 0, keepdims: bool = False) -> DaskArray:
    """The variances along `axis`, with `ddof` taken from the divisor.

    >>> import tenuis.dask as td
    >>> td.var(td.from_array(sparse.asarray([[0, 2], [0, 6]]), entries=1), 0).compute().todense()
    array([0., 4.])
    """
    x = as_dask(x)
    axes, fill = _shapes.axes_of(axis, x.ndim), np.zeros(1, np.result_type(x.dtype, 1.0)).real
    count = math.prod(edges_of(x)[it][-1] for it in axes)
    return dask_reductions.reduction(
        dask.array.reduction,
        x.map_blocks(as_coo, meta=meta_of(x.ndim, np.zeros(1, x.dtype))),
        moment_chunk,
        partial(moment_agg, ddof=min(ddof, count)),
        combine=moment_combine,
        concatenate=False,
        axis=axes,
        keepdims=keepdims,
        dtype=fill.dtype,
        name="var",
    )


def std(x: DaskArray, axis: Axes = None, *, ddof: float = 0, keepdims: bool = False) -> DaskArray:
    """The square roots of `var`.

    >>> import tenuis.dask as td
    >>> float(td.std(td.from_array(sparse.asarray([2, 6]), entries=1)).compute())
    2.0
    """
    return np.sqrt(var(x, axis, ddof=ddof, keepdims=keepdims))
