"""Cutting an array into blocks, and rearranging it."""

import math
from collections.abc import Sequence
from typing import Any

import dask.array

from .. import _shapes
from .._formats import COO, base
from .._functions.modes import arrangement
from .._types import Axes, Shape, ShapeLike
from . import _cuts, _exchange
from ._exchange import ENTRIES, Piece, checked_entries, meta_of
from ._graph import Box, DaskArray, Graph, blocks, boxes, edges_of, shape_of, whole


def from_array(x: Any, entries: int | None = None) -> DaskArray:
    """An array in memory, in blocks of up to about `entries` stored entries.

    >>> import tenuis.dask as td
    >>> td.from_array(sparse.asarray([1, 2, 3, 0, 0, 0, 0, 4, 5, 6]), entries=2).chunks
    ((2, 6, 2),)
    """
    if isinstance(x, dask.array.Array):
        return rebalance(x, entries)
    held, entries = base.entries(x), checked_entries(entries)
    edges = _cuts.even_edges(held.shape, [_cuts.sample(held, entries)], entries)
    cutting, graph, box = Graph(), Graph(), whole(held.shape)
    piece = Piece(cutting.data(COO._of(held)), box, box, held.nnz / entries)
    refs = _exchange.exchange(cutting, [piece], edges)
    parts = zip(refs, cutting.compute(list(refs.values()), "sync"), strict=True)
    found = {at: graph.data(part) for at, part in parts}
    return _exchange.as_array("from_array", graph, found, edges, held.fill)


def rebalance(x: DaskArray, entries: int | None = None) -> DaskArray:
    """The same array in blocks of up to about `entries` stored entries.

    It computes `x` now to choose the cuts, and again with the result, unless `x` is persisted.

    >>> import dask.array, tenuis.dask as td
    >>> td.rebalance(dask.array.from_array(sparse.eye(8), chunks=2), entries=4).chunks
    ((4, 4), (8,))
    """
    if not isinstance(x, dask.array.Array):
        return from_array(x, entries)
    graph, entries = Graph(x), checked_entries(entries)
    found = [
        (ref, tuple(axis.start for axis in frame), it)
        for ref, frame, it in _exchange.surveyed(graph, x, entries)
    ]
    return _exchange.assemble("rebalance", graph, found, _shapes.shape_of(x.shape), entries)


def as_dask(x: Any) -> DaskArray:
    return x if isinstance(x, dask.array.Array) else from_array(x)


def permute_dims(x: DaskArray, axes: Axes = None) -> DaskArray:
    """The array with its axes in this order, by default reversed. No entry changes its block.

    >>> import tenuis.dask as td
    >>> td.permute_dims(td.from_array(sparse.zeros((2, 3, 4))), (2, 0, 1)).shape
    (4, 2, 3)
    """
    x = as_dask(x)
    return x.T if axes is None else x.transpose(_shapes.axes_of(axes, x.ndim))


def _matching_edges(old: Sequence[Sequence[int]], shape: Shape) -> list[list[int]] | None:
    """The grid of `shape` whose blocks are those of `old`, reshaped, if there is one."""
    lengths, new = [axis[-1] for axis in old], [[0, length] for length in shape]
    for axis, edges in enumerate(old):
        if len(edges) > 2:
            # The cut axis has to start where an axis of the new shape does.
            outer, inner = math.prod(lengths[:axis]), math.prod(lengths[axis + 1 :])
            starts = [it for it in range(len(shape)) if math.prod(shape[:it]) == outer]
            step = math.prod(shape[starts[-1] + 1 :]) if starts else 0
            if not step or any(edge * inner % step for edge in edges):
                return None
            new[starts[-1]] = [edge * inner // step for edge in edges]
    return new


def _reshaped(x: Any, shape: Shape) -> COO:
    return COO._of(base.entries(x).reshaped(shape))


def _reshaped_part(x: Any, frame: Box, old: Shape, new: Shape) -> COO:
    return COO._of(_exchange.placed(base.entries(x), frame, whole(old)).reshaped(new))


def reshape(x: DaskArray, shape: ShapeLike) -> DaskArray:
    """The same values in row-major order, in another shape. One length may be -1.

    Where each block is a box of the new shape, it stays. Otherwise the entries are dealt into about
    as many new blocks, for which `x` is computed as `rebalance` computes it.

    >>> import tenuis.dask as td
    >>> td.reshape(td.from_array(sparse.eye(4), entries=2), (4, 2, 2)).chunks
    ((2, 2), (2,), (2,))
    """
    x = as_dask(x)
    graph, edges, old = Graph(x), edges_of(x), _shapes.shape_of(x.shape)
    new = _shapes.reshaped(old, shape)
    fill = base.entries(x._meta).fill
    if 0 in new:
        return _exchange.as_array("reshape", graph, {}, [[0, length] for length in new], fill)
    if (matching := _matching_edges([sorted(set(it)) for it in edges], new)) is not None:
        pairs = zip((it for it in blocks(x) if all(it[1])), boxes(matching), strict=True)
        parts = {at: graph.add(_reshaped, ref, shape_of(box)) for (ref, _), (at, box) in pairs}
        return graph.array("reshape", parts, matching, meta_of(len(new), fill))
    moved = _exchange.surveyed(
        graph, x, ENTRIES, lambda ref, frame: graph.add(_reshaped_part, ref, frame, old, new)
    )
    counts = [it.sample.count for *_, it in moved if it.sample.count] or [1]
    found = [(ref, (0,) * len(new), it) for ref, _, it in moved]
    return _exchange.assemble("reshape", graph, found, new, math.ceil(sum(counts) / len(counts)))


def unfold(x: DaskArray, mode: ShapeLike) -> DaskArray:
    """The matrix whose rows are the positions on `mode`, one axis or several, as `tenuis.unfold`.

    >>> import tenuis.dask as td
    >>> td.unfold(td.from_array(sparse.zeros((2, 3, 4))), 1).shape
    (3, 8)
    """
    x = as_dask(x)
    order, shape = arrangement(tuple(axis[-1] for axis in edges_of(x)), mode)
    return reshape(permute_dims(x, order), shape)
