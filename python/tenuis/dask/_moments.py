"""Variances of an array in blocks.

Dask's own subtracts the means from every position, which stores each mean all along its lane. Here
each block gives its count, means and sums of squares, and those are merged (Chan, Golub and
LeVeque, 1979).
"""

import math
from collections import defaultdict
from typing import Any, TypeAlias

import numpy as np

from .. import _shapes
from .._engine.entries import F64
from .._engine.reduction import reduced_shape
from .._formats import base
from .._types import Axes, DType, Shape
from ._arrays import as_dask
from ._exchange import meta_of
from ._graph import DaskArray, Graph, Ref, blocks, boxes, edges_of

Moments: TypeAlias = tuple[float, Any, Any]


def _moments(block: Any, axes: Shape) -> Moments:
    x = base.coo(base.entries(block))
    x = x.astype(np.result_type(x.dtype, F64), copy=False)
    count = float(math.prod(_shapes.pick(x.shape, axes)))
    if not count:
        return count, 0, x.real.sum(axes, keepdims=True)
    return count, x.mean(axes, keepdims=True), x.var(axes, keepdims=True) * count


def _merge(*parts: Moments) -> Moments:
    count, means, squares = parts[0]
    for more, own_means, own_squares in parts[1:]:
        if more:
            gaps, share = own_means - means, more / (count + more)
            squares = squares + own_squares + abs(gaps) ** 2 * (count * share)
            count, means = count + more, means + gaps * share
    return count, means, squares


def _variance(moments: Moments, axes: Shape, keepdims: bool, ddof: float, dtype: DType) -> Any:
    count, _, squares = moments
    result = (squares / np.float64(max(count - ddof, 0))).astype(dtype)
    return result.reshape(reduced_shape(result.shape, axes, keepdims))


def var(x: DaskArray, axis: Axes = None, *, ddof: float = 0, keepdims: bool = False) -> DaskArray:
    """The variances along `axis`, with `ddof` taken from the divisor.

    >>> import tenuis.dask as td
    >>> td.var(td.from_array(sparse.asarray([[0, 2], [0, 6]]), entries=1), 0).compute().todense()
    array([0., 4.])
    """
    x = as_dask(x)
    graph, edges, axes = Graph(x), edges_of(x), _shapes.axes_of(axis, x.ndim)
    kept = range(x.ndim) if keepdims else _shapes.others(axes, x.ndim)
    fill = np.zeros(1, np.result_type(x.dtype, 1.0)).real
    lanes: dict[Shape, list[Ref]] = defaultdict(list)
    for (ref, _), (at, _) in zip(blocks(x), boxes(edges), strict=True):
        lanes[tuple(0 if it in axes else at[it] for it in kept)].append(
            graph.add(_moments, ref, axes)
        )
    parts = {
        at: graph.add(_variance, graph.tree(_merge, refs), axes, keepdims, ddof, fill.dtype)
        for at, refs in lanes.items()
    }
    edges = [[0, 1] if it in axes else edges[it] for it in kept]
    return graph.array("var", parts, edges, meta_of(len(edges), fill))


def std(x: DaskArray, axis: Axes = None, *, ddof: float = 0, keepdims: bool = False) -> DaskArray:
    """The square roots of `var`.

    >>> import tenuis.dask as td
    >>> float(td.std(td.from_array(sparse.asarray([2, 6]), entries=1)).compute())
    2.0
    """
    return np.sqrt(var(x, axis, ddof=ddof, keepdims=keepdims))
