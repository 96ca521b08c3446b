"""`x[key] = value`, as a new tensor."""

import math
from typing import Any

import numpy as np

from .. import _shapes
from .._types import Array
from . import elementwise, indexing
from .entries import BOOL, I64, Entries, is_equal, marked
from .indexing import Index


def assigned(x: Entries, key: Any, value: Entries | Array) -> Entries:
    if type(key) is str and x.dtype.names:
        return _with_field(x, key, value)
    if type(key) is Entries and key.dtype == BOOL and key.shape == x.shape and value.size == 1:
        item = value.item() if isinstance(value, Entries) else value.reshape(1)
        result: Entries = elementwise.apply(np.where, key, item.astype(x.dtype), x)
        return result.reshaped(x.shape)

    index = indexing.parse(key, x.shape)
    new = _spread(value, index, x.fill)
    if is_equal(new.fill, x.fill)[0]:
        if not new.nnz:
            return _cleared(x, index)
        coords, values = new.support.coords(), new.values
        if index.arrays:
            counts = _is_last(index, coords)
            coords, values = coords[:, counts], values[counts]
    else:
        values = new.to_dense().reshape(-1)
        coords = np.indices(new.shape).reshape(new.ndim, len(values))
    sources = source_coords(index, coords)
    return overlaid(_cleared(x, index), Entries.from_coords(x.shape, sources, values, x.fill, None))


def _is_last(index: Index, coords: Array) -> Array:
    """Which of some positions in what `index` selects have no later one that repeats them."""
    arrays, in_block = index.arrays, tuple(coords[index.place : index.place + len(index.block)])
    # Arrays that vary along different axes, as those of `numpy.ix_` do, are never broadcast.
    is_outer = math.prod(it.size for it in arrays.values()) == math.prod(index.block)
    is_last = np.ones(coords.shape[1], BOOL)
    for axes in [(axis,) for axis in arrays] if is_outer else [tuple(arrays)]:
        own = np.broadcast_arrays(*(arrays[axis] for axis in axes))
        lengths, flags = _shapes.pick(index.picked_shape, axes), np.zeros(own[0].size, BOOL)
        flat, numbers = [it.reshape(-1) for it in own], np.arange(len(flags))
        flags[Entries.from_coords(lengths, flat, numbers, numbers[:1], None).values] = True
        is_last &= np.broadcast_to(flags.reshape(own[0].shape), index.block)[in_block]
    return is_last


def _spread(value: Entries | Array, index: Index, fill: Array) -> Entries:
    """The value, with the type of `fill` and the shape of what the index selects."""
    if isinstance(value, np.ndarray):
        value = Entries.from_dense(value.astype(fill.dtype), fill)
    shape, extra = index.shape, max(value.ndim - len(index.shape), 0)
    if any(length != 1 for length in value.shape[:extra]):
        raise ValueError(f"cannot assign a value of shape {value.shape} to shape {shape}")
    return value.cast(fill.dtype).reshaped(value.shape[extra:]).broadcast_to(shape)


def source_coords(index: Index, coords: Array) -> list[Array]:
    """The coordinates in the indexed array, of positions in what `index` selects."""
    end = index.place + len(index.block)
    in_block, rest = tuple(coords[index.place : end]), [*coords[: index.place], *coords[end:]]
    sources, axis = [], 0
    for pick in index.picks:
        if isinstance(pick, int):
            sources.append(np.full(coords.shape[1], pick, I64))
            continue
        if axis in index.arrays:
            along = np.broadcast_to(index.arrays[axis], index.block)[in_block]
        else:
            along = rest.pop(0)
        if pick is not None:
            sources.append(pick.start + (pick.step if len(pick) > 1 else 1) * along)
        axis += 1
    return sources


def _cleared(x: Entries, index: Index) -> Entries:
    boxed = x.boxed()
    hit = indexing.select(Entries(boxed.tensor, I64), index).values
    values = x.values.copy()
    values[hit - 1] = x.fill
    return x.with_values(values, x.fill)


def overlaid(under: Entries, over: Entries) -> Entries:
    """`under`, with the stored values of `over` in place of its own."""
    support = under.support.union(over.support)
    values = under.sampled(support)
    values[support.sample(marked(over.support)).view(BOOL)] = over.values
    return Entries.make(support, values, under.fill)


def _with_field(x: Entries, name: str, value: Entries | Array) -> Entries:
    def replaced(records: Array, items: Array) -> Array:
        records = np.broadcast_to(records, _shapes.broadcast(records.shape, items.shape)).copy()
        records[name] = items
        return records

    if isinstance(value, np.ndarray):
        value = Entries.from_dense(value, x.fill[name].astype(value.dtype))
    result: Entries = elementwise.apply(replaced, x, value.broadcast_to(x.shape))
    return result
