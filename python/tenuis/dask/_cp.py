"""CP of an array in blocks.

The caller's process runs the same alternating least squares as `tenuis.cp`, and asks the blocks
only for their MTTKRPs. A block stays where it is, and gets the rows of each factor that its box
spans.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._decompose import Callback, cp_settings, real, watched
from .._engine.entries import F64, Entries
from .._formats import COO
from .._functions import modes
from .._models import CPModel
from .._types import Array
from ._arrays import as_dask
from ._fills import factor_blocks, zero_filled
from ._graph import Box, DaskArray, Graph, Ref, current_client
from ._operand import Shared

#: An axis with fewer entries than this for each slice loses its empty slices within a block.
_SPARSE_AXIS = 4

#: The norms, up to this and down to its reciprocal, at which no step overflows.
_TAME = 1e90


@dataclass(frozen=True)
class _Block:
    x: COO
    #: For each axis, the slices that are kept, or `None` for all.
    rows: list[Array | None]

    def __sizeof__(self) -> int:
        return self.x.nbytes + sum(it.nbytes for it in self.rows if it is not None)


@dataclass(frozen=True)
class _Partial:
    """Some rows of a matrix of `length` rows, or with `None` all of them."""

    length: int
    rows: Array | None
    values: Array

    def __sizeof__(self) -> int:
        return self.values.nbytes

    def add_to(self, total: Array) -> None:
        total[slice(None) if self.rows is None else self.rows] += self.values


def _prepare(block: Any) -> _Block:
    x = Entries(real(zero_filled(block)), F64)
    rows: list[Array | None] = [None] * x.ndim
    if sparse := [axis for axis in range(x.ndim) if x.nnz < _SPARSE_AXIS * x.shape[axis]]:
        coords, shape = x.support.coords(), list(x.shape)
        for axis in sparse:
            kept, coords[axis] = np.unique(coords[axis], return_inverse=True)
            rows[axis], shape[axis] = kept, len(kept)
        x = Entries.from_coords(tuple(shape), list(coords), x.values, x.fill)
    return _Block(COO._of(x), rows)


def _outline(block: _Block) -> tuple[float, list[Array]]:
    """The norm of a block, and the slices on each axis that are not all zeros."""
    x, occupied = block.x._entries.pruned(), []
    for rows, coords in zip(block.rows, x.support.coords(), strict=True):
        found = np.flatnonzero(np.bincount(coords))
        occupied.append(found if rows is None else rows[found])
    largest = float(np.abs(x.values).max(initial=0))
    if not 0 < largest < math.inf:
        return largest, occupied
    return largest * float(np.linalg.norm(x.values / largest)), occupied


def _mttkrp(block: _Block, mode: int, length: int, *others: Shared) -> _Partial:
    rows = block.rows[:mode] + block.rows[mode + 1 :]
    factors = [
        it.array if own is None else it.array[own] for it, own in zip(others, rows, strict=True)
    ]
    factors.insert(mode, np.empty((block.x.shape[mode], factors[0].shape[1])))
    return _Partial(length, block.rows[mode], modes.mttkrp(block.x, factors, mode))


def _add(*parts: _Partial) -> _Partial:
    length, width = parts[0].length, parts[0].values.shape[1]
    listed = [it.rows for it in parts if it.rows is not None]
    if len(listed) < len(parts) or sum(map(len, listed)) > length:
        total = np.zeros((length, width))
        for part in parts:
            part.add_to(total)
        return _Partial(length, None, total)
    rows = np.unique(np.concatenate(listed))
    total = np.zeros((len(rows), width))
    for part, own in zip(parts, listed, strict=True):
        total[rows.searchsorted(own)] += part.values
    return _Partial(length, rows, total)


class _Products:
    """The MTTKRPs of an array whose blocks are held by the scheduler."""

    def __init__(self, x: DaskArray) -> None:
        graph, self.client = Graph(x), current_client()
        refs, frames = zip(*factor_blocks(graph, x, "cp"), strict=True)
        held = graph.persist([graph.add(_prepare, ref) for ref in refs])
        graph = Graph()
        outlines = graph.compute([graph.add(_outline, block) for block in held])
        norm = math.hypot(*(it for it, _ in outlines))
        #: A power of two by which the tensor is divided, if its squares would be out of range.
        self.scale = 1.0 if _TAME**-1 < norm < _TAME else math.ldexp(0.5, math.frexp(norm)[1])
        self.norm = norm / self.scale
        self.occupied = [np.zeros(length, np.uint8) for length in x.shape]
        self.blocks: list[tuple[Any, Box]] = []
        for block, frame, (_, slices) in zip(held, frames, outlines, strict=True):
            for flags, own, found in zip(self.occupied, frame, slices, strict=True):
                flags[own.start + found] = 1
            if len(slices[0]):
                self.blocks.append((block, frame))
        #: Each factor as it was last sent, and its parts by their rows.
        self.sent: dict[int, tuple[Array, dict[range, Any]]] = {}

    def _homes(self) -> list[str | None]:
        """A worker that holds each block. Left to itself, Dask would often move the block."""
        if self.client is None:
            return [None] * len(self.blocks)
        holders = self.client.who_has([block for block, _ in self.blocks])
        choices = [sorted(holders.get(block.key, ())) for block, _ in self.blocks]
        loads: Counter[str | None] = Counter(it[0] for it in choices if len(it) == 1)
        homes: list[str | None] = []
        for workers in choices:
            homes.append(min(workers, key=loads.__getitem__, default=None))
            loads[homes[-1]] += len(workers) > 1
        return homes

    def __call__(self, factors: list[Array], mode: int) -> Array:
        graph, others = Graph(), _shapes.others((mode,), len(factors))
        changed = [
            axis
            for axis in others
            if axis not in self.sent or not np.array_equal(self.sent[axis][0], factors[axis])
        ]
        placed = list(zip(self.blocks, self._homes(), strict=True))
        for axis in changed:
            spans = {frame[axis]: home for (_, frame), home in placed}.items()
            parts = {
                it: graph.data(Shared(factors[axis][it.start : it.stop]), home)
                for it, home in spans
            }
            self.sent[axis] = factors[axis], parts
        groups: dict[tuple[range, Any], list[Ref]] = defaultdict(list)
        for (block, frame), home in placed:
            rows, own = [self.sent[axis][1][frame[axis]] for axis in others], frame[mode]
            groups[own, home].append(graph.add(_mttkrp, block, mode, len(own), *rows, home=home))
        sums: dict[range, list[Ref]] = defaultdict(list)
        for (span, home), refs in groups.items():
            sums[span].append(graph.tree(_add, refs, home))
        # A few workers' sums come straight here, which saves a step.
        wanted = [
            (span, ref)
            for span, refs in sums.items()
            for ref in (refs if len(refs) <= 2 else [graph.tree(_add, refs)])
        ]
        fresh = [(self.sent[axis][1], span) for axis in changed for span in self.sent[axis][1]]
        held = graph.persist([ref for _, ref in wanted] + [parts[span] for parts, span in fresh])
        for (parts, span), part in zip(fresh, held[len(wanted) :], strict=True):
            parts[span] = part
        partials, total = held[: len(wanted)], np.zeros_like(factors[mode])
        partials = partials if self.client is None else self.client.gather(partials)
        for (span, _), partial in zip(wanted, partials, strict=True):
            partial.add_to(total[span.start : span.stop])
        return total if self.scale == 1 else total / self.scale


def cp(
    x: DaskArray,
    rank: int,
    *,
    iterations: int = 100,
    tolerance: float = 1e-6,
    seed: int = 0,
    restarts: int = 1,
    non_negative: bool = False,
    init: CPModel | Sequence[Any] | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
) -> CPModel:
    """The model that `tenuis.cp` gives with the same settings, to rounding.

    The blocks are computed once and held until it returns. The factors have to fit in this process.
    To resume, pass a model from `tenuis.load_model` as `init`.

    >>> import tenuis.dask as td
    >>> x = td.from_array(sparse.asarray([[[2.0, 0], [4, 0]], [[0, 0], [0, 7]]]), entries=2)
    >>> td.cp(x, rank=2, tolerance=1e-10).weights.round(2)
    array([7.  , 4.47])
    """
    x = as_dask(x)
    if x.ndim < 2:
        raise ValueError(f"a decomposition needs two or more axes, not shape {x.shape}")
    settings = cp_settings(rank, iterations, tolerance, seed, restarts, non_negative, init)
    with watched("cp", iterations, callback, progress) as report:
        products = _Products(x)
        fields = _native.cp_by(products.occupied, products.norm, products, settings, report)
    return CPModel(**fields | {"weights": fields["weights"] * products.scale})
