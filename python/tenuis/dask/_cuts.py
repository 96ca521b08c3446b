"""Where to cut a tensor, so that its blocks have about as many entries each.

The cuts come from a sample of the positions. One axis serves if none of its slices is too heavy.
Otherwise each further axis is swept in turn, and cut wherever a block would overflow (Nicol,
*Rectilinear partitioning of irregular data parallel computations*, 1994).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import _native
from .._engine.entries import Entries
from .._types import Array, Shape

#: The positions that are sampled for each block.
_SAMPLES = 2048

#: How far above its share a block may be, rather than cut another axis.
_SLACK = 1.25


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
    edges, heaviest = _grid(shape, coords, limit, False)
    return edges if heaviest <= _SLACK * limit else _grid(shape, coords, limit, True)[0]
