"""`x[key] = value`, as a new tensor."""

import functools
import math
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._native import Support
from .._types import Array, Shape
from . import elementwise, indexing
from .entries import BOOL, I64, Entries, is_equal, marked
from .indexing import Index


def assigned(x: Entries, key: Any, value: Entries | Array) -> Entries:
    if type(key) is str and x.dtype.names:
        return _with_field(x, key, value)
    if value.size == 1:
        item = (value.item() if isinstance(value, Entries) else value.reshape(1)).astype(x.dtype)
        if type(key) is Entries and key.dtype == BOOL and key.shape == x.shape:
            return _where(key, item, x)
    index = indexing.parse(key, x.shape)
    if index.sparse is not None and index.sparse.dtype != BOOL:
        _list_integers(index, value.size == 1)
    if value.size == 1 and isinstance(value, np.ndarray) and is_equal(item, x.fill)[0]:
        return _cleared(x, index)

    new = _spread(value, index, x.fill)
    if new.is_vast and not is_equal(new.fill, x.fill)[0]:
        # If the index leaves fewer positions than it covers, those are the ones to store.
        left = _left(index, x.shape)
        x = x if left is None else Entries.make(left, x.sampled(left), new.fill, prune=False)
    if not is_equal(new.fill, x.fill)[0]:
        new = new.refilled(x.fill).pruned()
    if not new.nnz:
        return _cleared(x, index)
    coords, values = new.support.coords(), new.values
    if index.arrays:
        counts = _is_last(index, coords)
        coords, values = coords[:, counts], values[counts]
    sources = source_coords(index, coords)
    return overlaid(_cleared(x, index), Entries.from_coords(x.shape, sources, values, x.fill, None))


def _where(mask: Entries, item: Array, x: Entries) -> Entries:
    """`x` with one value wherever a mask of its shape holds, which may change the fill value."""
    result: Entries = elementwise.apply(np.where, mask, item, x).reshaped(x.shape)
    return overlaid(result, x.filtered(~mask.sampled(x.support))) if x.holds_fill else result


def _list_integers(index: Index, is_one_value: bool) -> None:
    """Makes a sparse array of integers dense. Beside one value, each index is needed only once."""
    assert index.sparse is not None
    given, (axis,) = index.sparse, index.axes
    listed = given.listed() if is_one_value else given.to_dense()
    index.arrays[axis] = indexing.wrapped(listed, axis, index.picked_shape[axis])
    index.sparse, index.block = None, listed.shape


def _groups(index: Index) -> list[tuple[Shape, Shape, Entries]]:
    """The arrays of an index, in groups that vary together.

    Each group has its axes, the shape that its arrays broadcast to, and for each position that they
    name, the flat place in that shape which names it last. Arrays that vary along different axes,
    as those of `numpy.ix_` do, are never broadcast.
    """
    arrays, groups = index.arrays, []
    is_outer = math.prod(it.size for it in arrays.values()) == math.prod(index.block)
    for axes in [(axis,) for axis in arrays] if is_outer else [tuple(arrays)]:
        own = np.broadcast_arrays(*(arrays[axis] for axis in axes))
        flat, places = [it.reshape(-1) for it in own], np.arange(own[0].size)
        lengths = _shapes.pick(index.picked_shape, axes)
        groups.append(
            (axes, own[0].shape, Entries.from_coords(lengths, flat, places, places[:1], None))
        )
    return groups


def _is_last(index: Index, coords: Array) -> Array:
    """Which of some positions in what `index` selects have no later one that repeats them."""
    in_block = tuple(coords[index.place : index.place + len(index.block)])
    is_last = np.ones(coords.shape[1], BOOL)
    for _, shape, last in _groups(index):
        flags = np.zeros(shape, BOOL)
        flags.reshape(-1)[last.values] = True
        is_last &= np.broadcast_to(flags, index.block)[in_block]
    return is_last


def _aligned(part: Entries, axes: Shape, rank: int) -> Entries:
    """An array on some axes, with axes of length one for the others."""
    lengths = dict(zip(axes, part.shape, strict=True))
    return part.reshaped(tuple([lengths.get(axis, 1) for axis in range(rank)]))


def _left(index: Index, shape: Shape) -> Support | None:
    """The positions that an index does not select, if they are fewer than those that it does."""
    picked = index.picked_shape
    groups = [(axes, last) for axes, _, last in _groups(index)] if index.arrays else []
    distinct = math.prod([last.nnz for _, last in groups] or index.block)
    others = _shapes.pick(picked, _shapes.others(index.axes, len(picked)))
    if 2 * distinct * math.prod(others) <= math.prod(shape):
        return None

    # An integer then picks from an axis of length one, and a slice has a step of one or two.
    lengths = iter(shape)
    sized = [(it, 1 if it is None else next(lengths)) for it in index.picks]
    picks, whole = zip(*[it for it in sized if not isinstance(it[0], int)], strict=True)
    gaps: list[tuple[Shape, Any]] = []
    for axis, pick in enumerate(picks):
        if pick is not None:
            low, high = sorted((pick[0], pick[-1]))
            skipped = np.arange(low + 1, high if abs(pick.step) > 1 else low, 2)
            gaps.append(((axis,), [np.r_[:low, skipped, high + 1 : whole[axis]]]))
    gaps += [
        (axes, (last.with_fill(np.full(1, -1)).to_dense() < 0).nonzero()) for axes, last in groups
    ]
    if index.sparse is not None:
        gaps.append((index.axes, index.sparse.pruned().support.coords()))

    supports = [Entries.constant(whole, np.zeros(1, BOOL)).support]
    for axes, coords in gaps:
        flags = np.ones(len(coords[0]), BOOL)
        gap = Entries.from_coords(_shapes.pick(whole, axes), list(coords), flags, np.zeros(1, BOOL))
        supports.append(_aligned(gap, axes, len(whole)).broadcast_to(whole).support)
    left = functools.reduce(Support.union, supports)
    return _native.support(_native.reshape(marked(left), shape))


def _spread(value: Entries | Array, index: Index, fill: Array) -> Entries:
    """The value, with the type of `fill` and the shape of what the index selects."""
    if isinstance(value, np.ndarray):
        value = Entries.from_dense(value.astype(fill.dtype), fill)
    shape, extra = _shapes.lengths_of(index.shape), max(value.ndim - len(index.shape), 0)
    if any(length != 1 for length in value.shape[:extra]):
        raise ValueError(f"cannot assign a value of shape {value.shape} to shape {shape}")
    return value.cast(fill.dtype, prune=False).reshaped(value.shape[extra:]).broadcast_to(shape)


def _true_coords(mask: Entries, numbers: Array) -> tuple[Array, ...]:
    """The coordinates of some true positions of a mask with a true fill value, by their numbers."""
    false = mask.flat().pruned().support.coords()[0]
    passed = (false - np.arange(len(false))).searchsorted(numbers, "right")
    return np.unravel_index(numbers + passed, mask.shape)


def source_coords(index: Index, coords: Array) -> list[Array]:
    """The coordinates in the indexed array, of positions in what `index` selects."""
    end = index.place + len(index.block)
    in_block, rest = tuple(coords[index.place : end]), [*coords[: index.place], *coords[end:]]
    if index.sparse is None:
        advanced = [np.broadcast_to(it, index.block)[in_block] for it in index.arrays.values()]
    else:
        advanced = list(_true_coords(index.sparse, in_block[0]))
    sources, axis = [], 0
    for pick in index.picks:
        if isinstance(pick, int):
            sources.append(np.full(coords.shape[1], pick, I64))
            continue
        along = (advanced if axis in index.axes else rest).pop(0)
        if pick is not None:
            sources.append(pick.start + (pick.step if len(pick) > 1 else 1) * along)
        axis += 1
    return sources


def _cleared(x: Entries, index: Index) -> Entries:
    numbers = Entries(x.boxed().tensor, I64)
    if index.sparse is None:
        hit = indexing.select(numbers, index).values
    else:
        numbers = indexing.sliced(numbers, index)
        hit = numbers.values[
            _aligned(index.sparse, index.axes, numbers.ndim).sampled(numbers.support)
        ]
    is_kept = np.ones(x.nnz, BOOL)
    is_kept[hit - 1] = False
    return x.filtered(is_kept)


def overlaid(under: Entries, over: Entries) -> Entries:
    """`under`, with the stored values of `over` in place of its own."""
    support = under.support.union(over.support)
    values = under.sampled(support)
    values[support.sample(marked(over.support)).view(BOOL)] = over.values
    return Entries.make(support, values, under.fill, prune=False)


def _with_field(x: Entries, name: str, value: Entries | Array) -> Entries:
    def replaced(records: Array, items: Array) -> Array:
        records = np.broadcast_to(records, _shapes.broadcast(records.shape, items.shape)).copy()
        records[name] = items
        return records

    if isinstance(value, np.ndarray):
        value = Entries.from_dense(value, x.fill[name].astype(value.dtype))
    result: Entries = elementwise.apply(replaced, x, value.broadcast_to(x.shape))
    return result
