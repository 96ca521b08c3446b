"""Moving entries along one axis, at a cost that does not depend on the length of that axis."""

import numpy as np

from .. import _native, _shapes
from .._types import Array, Shape
from . import indexing, joining
from .entries import I64, Entries


def _with_length(shape: Shape, axis: int, length: int) -> Shape:
    return _shapes.shape_of((*shape[:axis], length, *shape[axis + 1 :]))


def _copies(counts: Array) -> tuple[Array, Array]:
    """The entry that each copy is of, and the copy's number among those of its entry."""
    if (total := counts.sum(dtype=float)) > _shapes.LONGEST >> 4:
        raise MemoryError(f"{total:.3g} entries cannot be allocated")
    sources = np.repeat(np.arange(len(counts)), counts)
    return sources, np.arange(len(sources)) - (np.cumsum(counts) - counts)[sources]


def deleted(x: Entries, gone: range | Array, axis: int) -> Entries:
    """`x` without the slices at some indices, which are distinct and rise."""
    if x.shape[axis] <= x.nnz:
        return indexing.taken(x, np.delete(np.arange(x.shape[axis]), gone), axis)
    coords = x.support.coords()
    own = coords[axis]
    if isinstance(gone, range):
        step = gone.step if len(gone) > 1 else 1
        before, through = (
            np.clip((own - gone.start - it) // step + 1, 0, len(gone)) for it in (1, 0)
        )
    else:
        before, through = gone.searchsorted(own), gone.searchsorted(own, "right")
    own -= before
    shape, is_kept = _with_length(x.shape, axis, x.shape[axis] - len(gone)), before == through
    return Entries.from_coords(shape, list(coords[:, is_kept]), x.values[is_kept], x.fill)


def windows(x: Entries, width: int, axis: int) -> Entries:
    """Every window along an axis, on a new last axis."""
    if (count := x.shape[axis] - width + 1) < 1:
        raise ValueError(f"a window of {width} is longer than axis {axis} of shape {x.shape}")
    coords = x.support.coords()
    first = np.maximum(coords[axis] - width + 1, 0)
    sources, numbers = _copies(np.minimum(coords[axis], count - 1) - first + 1)
    coords, starts = coords[:, sources], first[sources] + numbers
    coords[axis], within = starts, coords[axis] - starts
    shape = (*_with_length(x.shape, axis, count), width)
    return Entries.from_coords(shape, [*coords, within], x.values[sources], x.fill)


def repeated(x: Entries, counts: Entries, axis: int) -> Entries:
    """Each slice along an axis, as often as a sparse vector says."""
    if counts.dtype.kind not in "biu" or counts.shape != x.shape[axis : axis + 1]:
        raise ValueError(
            f"axis {axis} of shape {x.shape} needs an integer count for each slice, not "
            f"{counts.size} counts of {counts.dtype}"
        )
    usual, *others = _shapes.lengths_of(tuple(map(int, [*counts.fill, *counts.values])))
    shape = _with_length(x.shape, axis, usual * (counts.size - counts.nnz) + sum(others))
    coords, counts = x.support.coords(), counts.cast(I64)
    extra = np.append(0, np.cumsum(counts.values - usual))
    starts = coords[axis] * usual + extra[counts.support.coords()[0].searchsorted(coords[axis])]
    sources, numbers = _copies(_native.gather(counts.tensor, [coords[axis]]))
    coords = coords[:, sources]
    coords[axis] = starts[sources] + numbers
    return Entries.from_coords(shape, list(coords), x.values[sources], x.fill)


def extended(x: Entries, widths: tuple[int, int], mode: str, axis: int) -> Entries:
    """`x`, padded along an axis as `numpy.pad` does for edge, wrap, reflect or symmetric."""
    length = x.shape[axis]
    if length == 0:
        raise ValueError(f"cannot extend the empty axis {axis} in the mode {mode!r}")

    def part(of: Entries, *bounds: int | None) -> Entries:
        result: Entries = indexing.get(of, (*[slice(None)] * axis, slice(*bounds)))
        return result

    def cycled(period: Entries, start: int, count: int) -> list[Entries]:
        """The parts of `count` slices of an endless repetition, from the index `start` on."""
        start %= period.shape[axis]
        head = part(period, start, start + count)
        times, rest = divmod(count - head.shape[axis], period.shape[axis])
        whole = _native.tile(period.tensor, _with_length((1,) * x.ndim, axis, times))
        return [head, period.moved(whole), part(period, rest)]

    if mode == "edge":
        before, after = part(x, 1), part(x, -1, None)
    elif mode == "wrap":
        before = after = x
    else:
        back = part(x, -2, 0, -1) if mode == "reflect" else part(x, None, None, -1)
        before = after = joining.join([x, back], axis, False)
    parts = [*cycled(before, -widths[0], widths[0]), x, *cycled(after, length, widths[1])]
    return joining.join(parts, axis, False)
