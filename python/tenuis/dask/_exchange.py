"""From pieces of an array that lie anywhere, to the blocks of a grid.

The grid is split into a few regions, each piece is cut along their borders, small parts are merged,
and each region goes on alone. So even where every piece feeds every block, the tasks grow as `n log
n` in the blocks. Where pieces overlap, as partial sums do, the same merges form a tree.
"""

import itertools
import math
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import index
from typing import Any

import numpy as np

from .. import _native
from .._engine import elementwise
from .._engine.entries import Entries, is_equal
from .._errors import FormatError
from .._formats import COO, base
from .._functions import manipulation
from .._types import Array, DType, Shape
from . import _cuts
from ._fills import with_fill
from ._graph import (
    FAN,
    Box,
    DaskArray,
    Edges,
    Graph,
    Ref,
    blocks,
    boxes,
    current_client,
    overlap,
    shape_of,
    whole,
)

#: The most entries of a block, unless the caller chooses.
ENTRIES = 5_000_000

#: A way to combine repeats. It adds them as `numpy.add` does, but stores no zero that results.
PARTIAL_SUMS = "partial sums"

#: The bytes that a thread of a worker needs for each entry of a block.
_ROOM = 350

#: The runs of a piece's values whose sums show whether the piece has changed.
_RUNS = 256

#: Blocks of more entries travel in halves, so that a worker that spills has room for several in
#: transit. For smaller ones, the extra tasks would cost more.
_LARGE = 1_000_000


@dataclass(frozen=True)
class Piece:
    ref: Ref
    #: Where the piece lies in the whole array.
    frame: Box
    #: The part of that which may have entries.
    box: Box
    #: Its size, in blocks.
    weight: float = 1


def checked_entries(entries: int | None) -> int:
    """The size of a block. By default it suits the cluster's smallest worker."""
    if entries is None:
        client = current_client()
        workers = client.scheduler_info(n_workers=-1)["workers"].values() if client else ()
        rooms = [it["memory_limit"] // it["nthreads"] for it in workers if it["memory_limit"]]
        return min([ENTRIES, *(math.ceil(room / _ROOM) for room in rooms)])
    if index(entries) < 1:
        raise ValueError(f"a block holds one or more entries, not {entries}")
    return index(entries)


def empty(shape: Shape, fill: Array) -> COO:
    return COO._of(Entries.constant(shape, fill))


def meta_of(ndim: int, fill: Array) -> COO:
    return empty((0,) * ndim, fill)


def as_coo(block: Any) -> COO:
    return COO._of(base.entries(block))


def crop(x: Any, frame: Box, box: Box) -> Any:
    """The part `box` of an array that lies at `frame`."""
    if box == frame:
        return x
    pairs = zip(box, frame, strict=True)
    return x[tuple(slice(it.start - own.start, it.stop - own.start) for it, own in pairs)]


def placed(x: Entries, frame: Box, region: Box) -> Entries:
    """An array that lies at `frame`, as a part of `region`."""
    if frame == region:
        return x
    widths = [
        (it.start - to.start, to.stop - it.stop) for it, to in zip(frame, region, strict=True)
    ]
    return x.moved(_native.pad(x.tensor, widths))


def _sum(parts: Sequence[Entries], prune: bool) -> Entries:
    """The sum of arrays whose fill value is zero."""
    if len(parts) == 1:
        return parts[0]
    a, b = _sum(parts[: len(parts) // 2], prune), _sum(parts[len(parts) // 2 :], prune)
    total: Entries = elementwise.apply(np.add, a, b).with_zero_fill("a sum of blocks")
    if prune or total.nnz == a.nnz + b.nnz:
        return total
    support = a.support.union(b.support)
    return Entries.make(support, total.sampled(support), total.fill, prune=False)


def _joined(region: Box, frames: Sequence[Box], arrays: Sequence[COO]) -> Any:
    """Arrays that follow each other along some axis, or else `None`.

    Joining them takes less time and memory than sorting their coordinates.
    """
    for axis, span in enumerate(region):
        if all(a[axis].stop <= b[axis].start for a, b in itertools.pairwise(frames)):
            bounds = [span.start, *(frame[axis].start for frame in frames[1:]), span.stop]
            slabs = [
                (*region[:axis], it, *region[axis + 1 :]) for it in map(range, bounds, bounds[1:])
            ]
            parts = map(placed, (x._entries for x in arrays), frames, slabs)
            return manipulation.concat([COO._of(part) for part in parts], axis)
    return None


def _merge(region: Box, frames: Sequence[Box], combine: Any, *arrays: Any) -> Any:
    if not all(isinstance(x, COO) for x in arrays):
        total = np.zeros(shape_of(region), arrays[0].dtype)
        for array, frame in zip(arrays, frames, strict=True):
            part = crop(total, region, frame)
            part += array.todense() if isinstance(array, COO) else array
        return total
    if len(arrays) == 1:
        return COO._of(placed(arrays[0]._entries, frames[0], region))
    if (joined := _joined(region, frames, arrays)) is not None:
        return joined
    parts = [placed(x._entries, frame, region) for x, frame in zip(arrays, frames, strict=True)]
    if combine in (np.add, PARTIAL_SUMS) and parts[0].has_zero_fill:
        return COO._of(_sum(parts, prune=combine == PARTIAL_SUMS))
    values = np.concatenate([part.values for part in parts])
    coords, start = np.empty((len(region), len(values)), np.int64), 0
    for part in parts:
        coords[:, start : start + part.nnz] = part.support.coords()
        start += part.nnz
    shape, fill = shape_of(region), parts[0].fill
    return COO._of(Entries.from_coords(shape, list(coords), values, fill, combine))


@dataclass(frozen=True)
class _Router:
    graph: Graph
    edges: Edges
    combine: Any
    fan: int
    #: The most that a piece weighs between two stages.
    room: float

    def region(self, cells: Box) -> Box:
        pairs = zip(self.edges, cells, strict=True)
        return tuple(range(axis[it.start], axis[it.stop]) for axis, it in pairs)

    def cropped(self, piece: Piece, box: Box, weight: float) -> Piece:
        if box == piece.frame:
            return replace(piece, weight=weight)
        return Piece(self.graph.add(crop, piece.ref, piece.frame, box), box, box, weight)

    def merged(self, pieces: Sequence[Piece], region: Box) -> Piece:
        if len(pieces) == 1 and pieces[0].frame == region:
            return pieces[0]
        frames, refs = [it.frame for it in pieces], [it.ref for it in pieces]
        ref = self.graph.add(_merge, region, frames, self.combine, *refs)
        return Piece(ref, region, region, sum(it.weight for it in pieces))

    def gathered(self, pieces: Sequence[Piece], room: float) -> list[Piece]:
        """Merges neighbours in the list, up to a weight of `room`."""
        batches: list[list[Piece]] = [[]]
        for piece in pieces:
            weight = sum(it.weight for it in batches[-1])
            if batches[-1] and (len(batches[-1]) == FAN or weight + piece.weight > room):
                batches.append([])
            batches[-1].append(piece)
        spans = (zip(*(it.frame for it in batch), strict=True) for batch in batches)
        hulls = (
            tuple(range(min(it.start for it in axis), max(it.stop for it in axis)) for axis in span)
            for span in spans
        )
        return list(map(self.merged, batches, hulls))

    def route(self, pieces: Sequence[Piece], cells: Box) -> Iterator[tuple[Shape, Ref]]:
        """The blocks `cells`, of one or more pieces that lie within them."""
        axis = next((axis for axis, it in enumerate(cells) if len(it) > 1), None)
        if axis is None:
            while len(pieces) > FAN:
                pieces = self.gathered(pieces, math.inf)
            yield tuple(it.start for it in cells), self.merged(pieces, self.region(cells)).ref
            return
        count, own = min(self.fan, len(cells[axis])), cells[axis]
        bounds = [own.start + len(own) * i // count for i in range(count + 1)]
        groups = [(*cells[:axis], it, *cells[axis + 1 :]) for it in map(range, bounds, bounds[1:])]
        regions = [self.region(group) for group in groups]
        parts: list[list[Piece]] = [[] for _ in groups]
        for piece in pieces:
            met = {i: box for i, it in enumerate(regions) if all(box := overlap(piece.box, it))}
            for i, box in met.items():
                parts[i].append(self.cropped(piece, box, piece.weight / len(met)))
        for group, inside in zip(groups, parts, strict=True):
            if inside:
                is_last = math.prod(shape_of(group)) == 1
                yield from self.route(
                    inside if is_last else self.gathered(inside, self.room), group
                )


def exchange(
    graph: Graph, pieces: Sequence[Piece], edges: Edges, combine: Any = None, room: float = 1
) -> dict[Shape, Ref]:
    """The blocks that any piece reaches. Repeats are combined by a ufunc, or the last one counts.

    Sparse pieces have to be `COO`s of one type and fill value.
    """
    cells = tuple(range(len(axis) - 1) for axis in edges)
    count = math.prod(shape_of(cells))
    stages = max(math.ceil(math.log(count, FAN)), 1)
    router = _Router(graph, edges, combine, max(math.ceil(count ** (1 / stages)), 2), 1.01 * room)
    pieces = [piece for piece in pieces if all(piece.box)]
    if count == 1:
        pieces = [router.cropped(it, overlap(it.frame, router.region(cells)), 1) for it in pieces]
    return dict(router.route(pieces, cells)) if pieces else {}


def as_array(
    title: str,
    graph: Graph,
    parts: dict[Shape, Ref],
    edges: Edges,
    fill: Array,
    dense: bool = False,
) -> DaskArray:
    """The array of these blocks, and of `fill` wherever there is none."""
    make = np.full if dense else empty
    for at, box in boxes(edges):
        if at not in parts:
            parts[at] = graph.add(make, shape_of(box), fill.reshape(()) if dense else fill)
    meta = np.empty((0,) * len(edges), fill.dtype) if dense else meta_of(len(edges), fill)
    return graph.array(title, parts, edges, meta)


@dataclass(frozen=True)
class Survey:
    """What is learned of a piece before the grid is chosen."""

    shape: Shape
    #: The least box that holds the entries.
    box: Box
    sample: _cuts.Sample
    fill: Array
    fingerprint: tuple[int, Array]


def _fingerprint(x: Entries) -> tuple[int, Array]:
    """A checksum of the shape and the positions, and the sums of some runs of the values."""
    checksum = zlib.crc32(repr(x.shape).encode())
    for word in _native.words(x.support):
        checksum = zlib.crc32(word.data, checksum)
    if x.dtype.kind not in "biufcm" or not x.nnz:
        return checksum, np.zeros(0)
    with np.errstate(all="ignore"):
        return checksum, np.add.reduceat(x.values, range(0, x.nnz, math.ceil(x.nnz / _RUNS)))


def survey(x: Any, entries: int) -> Survey:
    held = base.entries(x)
    coords = held.support.coords()
    box = tuple(range(int(it.min()), int(it.max()) + 1) if len(it) else range(0) for it in coords)
    return Survey(held.shape, box, _cuts.sample(held, entries), held.fill, _fingerprint(held))


def changed(title: str) -> ValueError:
    """The error for a source that no longer is what the function `title` saw."""
    return (FormatError if title == "read" else ValueError)(
        f"the source of {title} has changed since the call, or is another each time that it is "
        f"computed; call {title} again, or persist the source first"
    )


def _as_surveyed(x: Any, fingerprint: tuple[int, Array], dtype: DType, title: str) -> COO:
    """The piece as `dtype`. Its survey decides where its entries go, so it has to be the same."""
    if x is None:
        raise changed(title)
    held = base.entries(x)
    (checksum, sums), (old_checksum, old) = _fingerprint(held), fingerprint
    if (checksum, sums.shape) != (old_checksum, old.shape):
        raise changed(title)
    is_same = is_equal(sums, old)
    if old.dtype.kind in "fc":
        # A source that adds in another order each time differs in its last digits.
        slack = np.finfo(old.dtype).eps ** 0.75 * abs(old[np.isfinite(old)]).max(initial=0)
        is_same |= np.isclose(sums, old, 0, slack)
    if not is_same.all():
        raise changed(title)
    if held.dtype != dtype:
        held = held.with_values(held.values.astype(dtype), held.fill.astype(dtype), prune=False)
    return COO._of(held)


def assemble(
    title: str,
    graph: Graph,
    found: Sequence[tuple[Ref, Shape, Survey]],
    shape: Shape,
    entries: int,
    combine: Any = None,
) -> DaskArray:
    """An array in even blocks, of one or more surveyed pieces and where each one's corner is."""
    dtype = np.result_type(*{it.fill.dtype for _, _, it in found})
    pieces, samples = [], []
    for ref, corner, it in found:
        frame, box = (
            tuple(range(at + own.start, at + own.stop) for at, own in zip(corner, box, strict=True))
            for box in (whole(it.shape), it.box)
        )
        ref = graph.add(_as_surveyed, ref, it.fingerprint, dtype, title)
        pieces.append(Piece(ref, frame, box, it.sample.count / entries))
        shifts = np.array(corner, np.int64)[:, None]
        samples.append(replace(it.sample, coords=it.sample.coords + shifts))
    edges, fill = _cuts.even_edges(shape, samples, entries), found[0][2].fill.astype(dtype)
    parts = exchange(graph, pieces, edges, combine, 0.5 if entries > _LARGE else 1)
    return as_array(title, graph, parts, edges, fill)


def surveyed(
    graph: Graph, x: DaskArray, entries: int, moved: Callable[[Ref, Box], Ref] | None = None
) -> list[tuple[Ref, Box, Survey]]:
    """The blocks of any Dask array, with their frames and surveys, in the commonest fill value.

    `moved` adds a task that a block goes through before its survey.
    """

    def run(given: Sequence[tuple[Ref, Box]]) -> list[tuple[Ref, Box, Survey]]:
        refs = [moved(ref, box) if moved else ref for ref, box in given]
        surveys = graph.compute([graph.add(survey, ref, entries) for ref in refs])
        return list(zip(refs, [box for _, box in given], surveys, strict=True))

    given = blocks(x)
    found, unstored = run(given), Counter[bytes]()
    for _, box, it in found:
        unstored[it.fill.tobytes()] += math.prod(shape_of(box)) - it.sample.count
    fill = max((it.fill for *_, it in found), key=lambda it: unstored[it.tobytes()])
    odd = [i for i, (*_, it) in enumerate(found) if it.fill.tobytes() != fill.tobytes()]
    refilled = run([(graph.add(with_fill, given[i][0], fill), given[i][1]) for i in odd])
    anew = dict(zip(odd, refilled, strict=True))
    return [anew.get(i, it) for i, it in enumerate(found)]
