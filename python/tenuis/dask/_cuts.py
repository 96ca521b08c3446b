"""Where to cut a tensor, so that its blocks have about as many entries each.

The cuts come from a sample of the positions. One axis serves if none of its slices is too heavy.
Otherwise each further axis is swept in turn, and cut wherever a block would overflow (Nicol,
*Rectilinear partitioning of irregular data parallel computations*, 1994). Where hubs on several
axes would make that grid too large, every axis is cut at its quantiles instead.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from .. import _native
from .._engine.entries import Entries
from .._types import Array, Shape

#: The positions that are sampled for each block.
_SAMPLES = 2048

#: How far above its share a block may be, rather than cut another axis.
_SLACK = 1.25

#: The most blocks in a grid for each one that the entries would fill, and beside those.
_MOST_EACH, _FEW = 16, 256


@dataclass(frozen=True)
class Sample:
    #: The number of entries that it stands for.
    count: int
    #: The coordinates of evenly spaced entries.
    coords: Array


def _spaced(count: int, wanted: int) -> Array:
    return ((np.arange(wanted) + 0.5) * (count / max(wanted, 1))).astype(np.intp)


def sample(x: Entries, entries: int) -> Sample:
    picks = _spaced(x.nnz, min(x.nnz, _SAMPLES * math.ceil(x.nnz / entries)))
    words = [word[picks] for word in _native.words(x.support)]
    return Sample(x.nnz, _native.from_words(x.shape, words).coords())


def _heaviest(groups: Array, coords: Array) -> int:
    """The most samples that share a group and a coordinate."""
    ranks = np.unique(coords, return_inverse=True)[1]
    return int(np.unique(groups * len(coords) + ranks, return_counts=True)[1].max())


def _sweep(groups: Array, coords: Array, limit: int) -> list[int]:
    """The fewest cuts that leave no group more than `limit` samples between two of them.

    A slice with more than that stands alone.
    """
    order = np.argsort(coords, kind="stable")
    groups, coords, count = groups[order], coords[order], len(order)
    by_group = np.argsort(groups, kind="stable")
    # The first sample that overflows a block which starts at each.
    overflow = np.full(count, count)
    first, last = by_group[:-limit], by_group[limit:]
    overflow[first] = np.where(groups[first] == groups[last], last, count)
    overflow = np.minimum.accumulate(overflow[::-1])[::-1]
    cuts, start = [], 0
    while overflow[start] < count:
        at = max(overflow[start], coords.searchsorted(coords[start], "right"))
        if at == count:
            break
        cuts.append(int(coords[at]))
        start = int(coords.searchsorted(coords[at]))
    return cuts


def _grid(shape: Shape, coords: Array, limit: int, is_fine: bool) -> tuple[list[list[int]], int]:
    """A grid, and the samples in its heaviest block.

    Unless it `is_fine`, an axis with a heavy slice is cut only into stripes as heavy as that one.
    """
    edges, axes = [[0, length] for length in shape], list(range(len(shape)))
    groups = np.zeros(coords.shape[1], np.intp)
    while True:
        weights = {axis: _heaviest(groups, coords[axis]) for axis in axes}
        # Earlier axes slice faster, so they win unless they would leave the blocks uneven.
        axis = min(axes, key=lambda axis: max(weights[axis], limit // 2))
        cuts = _sweep(groups, coords[axis], limit if is_fine else max(limit, weights[axis]))
        edges[axis] = [0, *cuts, shape[axis]]
        cells = groups * (len(cuts) + 1) + np.searchsorted(cuts, coords[axis], "right")
        _, groups, counts = np.unique(cells, return_inverse=True, return_counts=True)
        axes.remove(axis)
        if not axes or counts.max() <= _SLACK * limit:
            return edges, int(counts.max())


def _quantile_grids(shape: Shape, coords: Array) -> Iterator[tuple[list[list[int]], int]]:
    """As `_grid`, with ever more stripes of even weight on each axis."""
    in_order, count, stripes = np.sort(coords, axis=1), coords.shape[1], 1
    while stripes < count:
        stripes = math.ceil(1.15 * stripes)
        edges, groups = [], np.zeros(count, np.intp)
        for length, own, marks in zip(shape, coords, in_order, strict=True):
            cuts, repeats = np.unique(
                marks[np.arange(stripes) * count // stripes], return_counts=True
            )
            # A slice that outweighs a stripe stands alone.
            cuts = np.union1d(cuts[1:], cuts[(repeats > 1) & (cuts < marks[-1])] + 1)
            edges.append([0, *cuts.tolist(), length])
            groups = groups * (len(cuts) + 1) + cuts.searchsorted(own, "right")
        yield edges, int(np.unique(groups, return_counts=True)[1].max())


def _cells(edges: Sequence[Sequence[int]]) -> int:
    return math.prod(len(axis) - 1 for axis in edges)


def even_edges(shape: Shape, samples: Sequence[Sample], entries: int) -> list[list[int]]:
    """A grid whose blocks have up to about `entries` entries."""
    total, stride = sum(it.count for it in samples), max(entries / _SAMPLES, 1)
    if total <= entries or not shape:
        return [[0, length] for length in shape]
    # Rounding the running total lets many small parts count for what they hold together.
    shares = np.diff(np.round(np.cumsum([0, *(it.count for it in samples)]) / stride)).astype(int)
    pairs = zip(samples, shares, strict=True)
    coords = np.hstack([it.coords[:, _spaced(it.coords.shape[1], share)] for it, share in pairs])
    # A little room keeps a last block of a few entries from being left over.
    limit = math.ceil(coords.shape[1] / math.ceil(total / entries)) * 103 // 100
    wanted, allowed = math.ceil(total / entries), _SLACK * limit
    most, grids = _MOST_EACH * wanted + _FEW, [_grid(shape, coords, limit, False)]
    if grids[0][1] > allowed:
        grids.append(_grid(shape, coords, limit, True))
    if _cells(grids[-1][0]) > 2 * wanted:
        for grid in takewhile(lambda it: _cells(it[0]) <= most, _quantile_grids(shape, coords)):
            grids.append(grid)
            if grid[1] <= allowed:
                break
    # Of the grids that are not too large, the smallest that is even, or else the most even.
    edges, heaviest = min(
        grids, key=lambda it: (_cells(it[0]) > most, max(it[1], allowed), _cells(it[0]))
    )
    if heaviest > 2 * limit and len(shape) > 1:
        warnings.warn(
            f"no grid of up to {most} blocks cuts this array evenly, so the largest has about "
            f"{heaviest * total // coords.shape[1]} entries",
            RuntimeWarning,
            stacklevel=3,
        )
    return edges
