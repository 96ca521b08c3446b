"""NumPy's indexing: slices first, and then the arrays of an advanced index."""

import math
from dataclasses import dataclass, field
from operator import index as to_int
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._types import Array, Shape
from .entries import AFFORDABLE, BOOL, I64, Entries, is_equal, marked


@dataclass(slots=True)
class Index:
    """An index, checked against a shape."""

    #: An item for each axis of the array, and `None` for each new one.
    picks: list[int | range | None] = field(default_factory=list)
    #: The advanced indices, by the axis that they apply to once the picks have been taken.
    arrays: dict[int, Array] = field(default_factory=dict)
    #: In place of those, a lone advanced index that is best left sparse: a mask whose fill value
    #: is true, or a vast array of integers.
    sparse: Entries | None = None
    #: The axes that the advanced indices apply to.
    axes: Shape = ()
    #: The shape that they broadcast to.
    block: Shape = ()
    #: Where that goes among the other axes of the result.
    place: int = 0
    has_ellipsis: bool = False

    @property
    def is_scalar(self) -> bool:
        return not self.has_ellipsis and all(type(pick) is int for pick in self.picks)

    @property
    def picked_shape(self) -> Shape:
        return tuple([1 if it is None else len(it) for it in self.picks if not isinstance(it, int)])

    @property
    def shape(self) -> Shape:
        rest = [length for axis, length in enumerate(self.picked_shape) if axis not in self.axes]
        return (*rest[: self.place], *self.block, *rest[self.place :])


def _item(given: Any) -> Any:
    """An int, a slice, `None`, an ellipsis, an array of integers, or a mask."""
    if type(given) in (int, slice) or given is None or given is Ellipsis:
        return given
    if type(given) is Entries:
        if given.shape and (given.dtype == BOOL or (given.dtype.kind in "iu" and given.is_vast)):
            return given
        if given.dtype.kind not in "biu":
            raise IndexError(
                f"an array that is an index has integers or booleans, not {given.dtype}"
            )
        given = given.to_dense()
    elif not isinstance(given, bool | np.ndarray) and hasattr(given, "__index__"):
        return to_int(given)
    array = np.asarray(given)
    if array.size == 0 and not isinstance(given, np.ndarray):
        array = array.astype(I64)
    if array.dtype.kind not in "biu":
        raise IndexError(
            "an index is made of integers, slices, an ellipsis, None and arrays of integers or "
            f"booleans, not of {_shapes.shown(given)}"
        )
    if array.dtype == BOOL and array.size > max(AFFORDABLE, 8 * _count_false(array)):
        return Entries.from_dense(array, np.ones(1, BOOL))
    return int(array) if array.ndim == 0 and array.dtype != BOOL else array


def _count_false(mask: Array | Entries) -> int:
    flags = mask.values if isinstance(mask, Entries) else mask
    return int(flags.size - np.count_nonzero(flags))


def _width(item: Any) -> int:
    """The number of axes that an item applies to."""
    if type(item) in (int, slice):
        return 1
    if item is None or item is Ellipsis:
        return 0
    return int(item.ndim) if item.dtype == BOOL else 1


def _outside(index: int, axis: int, length: int) -> IndexError:
    return IndexError(f"index {index} is out of bounds for axis {axis} with size {length}")


def wrapped(indices: Array, axis: int, length: int) -> Array:
    """Indices from zero up, of those that may count from the end."""
    if indices.size == 0:
        return indices.astype(I64)
    least, most = int(indices.min()), int(indices.max())
    if least < -length or most >= length:
        raise _outside(most if most >= length else least, axis, length)
    indices = indices.astype(I64, copy=False)
    return np.where(indices < 0, indices + length, indices) if least < 0 else indices


def parse(key: Any, shape: Shape) -> Index:
    items = [_item(it) for it in key] if isinstance(key, tuple) else [_item(key)]
    spare = len(shape) - sum(map(_width, items))
    if spare < 0:
        raise IndexError(
            f"too many indices: the array has {len(shape)} axes, and {len(shape) - spare} are given"
        )
    index = Index()
    picks, arrays = index.picks, index.arrays
    axis = kept = 0
    # Where the integers and arrays stand in the key, and the axes that are kept before the first.
    advanced: list[int] = []
    for at, item in enumerate(items):
        if type(item) is slice:
            picks.append(range(*item.indices(shape[axis])))
            axis, kept = axis + 1, kept + 1
        elif item is None:
            picks.append(None)
            kept += 1
        elif item is Ellipsis:
            if index.has_ellipsis:
                raise IndexError("an index can have only one ellipsis")
            index.has_ellipsis = True
            picks.extend(map(range, shape[axis : axis + spare]))
            axis, kept = axis + spare, kept + spare
        else:
            index.place = index.place if advanced else kept
            advanced.append(at)
            if type(item) is int:
                if not -shape[axis] <= item < shape[axis]:
                    raise _outside(item, axis, shape[axis])
                picks.append(item % shape[axis])
                axis += 1
            elif item.ndim == 0:
                picks.append(None)
                arrays[kept] = np.zeros(int(item), I64)
                kept += 1
            elif _stays_sparse(item, items):
                width, is_mask = _width(item), item.dtype == BOOL
                _check_mask(item, shape[axis : axis + width])
                picks.extend(map(range, shape[axis : axis + width]))
                index.sparse, index.axes = item, tuple(range(kept, kept + width))
                index.block = (item.size - _count_false(item),) if is_mask else item.shape
                axis, kept = axis + width, kept + width
            else:
                for indices in _coordinates(item, axis, shape):
                    picks.append(range(shape[axis]))
                    arrays[kept] = indices
                    axis, kept = axis + 1, kept + 1
    picks.extend(map(range, shape[axis:]))

    if arrays:
        index.axes = tuple(arrays)
        try:
            index.block = _shapes.broadcast(*(it.shape for it in arrays.values()))
        except ValueError as error:
            raise IndexError(f"the arrays of the index do not fit together: {error}") from None
    if not index.axes or advanced[-1] - advanced[0] >= len(advanced):
        index.place = 0
    return index


def _stays_sparse(item: Array | Entries, items: list[Any]) -> bool:
    if (
        not isinstance(item, Entries)
        or not item.size
        or (item.dtype == BOOL and item.has_zero_fill)
    ):
        return False
    return sum(isinstance(it, np.ndarray | Entries) for it in items) == 1


def _check_mask(item: Array | Entries, lengths: Shape) -> None:
    if item.dtype == BOOL and item.shape != lengths and item.size:
        raise IndexError(f"a boolean index of shape {item.shape} does not match axes of {lengths}")


def _coordinates(item: Array | Entries, axis: int, shape: Shape) -> list[Array]:
    if item.dtype != BOOL:
        return [wrapped(item.to_dense() if isinstance(item, Entries) else item, axis, shape[axis])]
    _check_mask(item, shape[axis : axis + item.ndim])
    return list(item.nonzero())


def _bounds(pick: int | range | None) -> int | tuple[int, int, int] | None:
    if not isinstance(pick, range):
        return pick
    if len(pick) <= 1:
        return (pick.start, pick.start + 1, 1) if pick else (0, 0, 1)
    first, last = pick.start, pick[-1]
    return (first, last + 1, pick.step) if pick.step > 0 else (last, first + 1, pick.step)


def taken(x: Entries, indices: Array, axis: int) -> Entries:
    return x.moved(_native.take(x.tensor, indices.reshape(-1), axis))


def sliced(x: Entries, index: Index) -> Entries:
    """What the picks of an index leave, before its advanced indices."""
    if index.picks == list(map(range, x.shape)):
        return x
    return x.moved(_native.slice(x.tensor, [_bounds(pick) for pick in index.picks]))


def select(x: Entries, index: Index) -> Entries:
    x = sliced(x, index)
    if not index.axes:
        return x
    axes, arrays, block = index.axes, list(index.arrays.values()), index.block
    rest = _shapes.others(axes, x.ndim)
    if 0 in block:
        return Entries.constant(index.shape, x.fill)
    if index.sparse is not None:
        return _placed(_by_sparse(x.permuted(axes + rest), index.sparse), index)

    # Arrays that each run along their own axis of the block, as those of `numpy.ix_` do.
    shapes = [_shapes.padded(it.shape, len(block)) for it in arrays]
    if len(axes) == 1 or (
        len(axes) == len(block) and all(own[i] == math.prod(own) for i, own in enumerate(shapes))
    ):
        for axis, indices in zip(axes, arrays, strict=True):
            x = taken(x, indices, axis)
        return x.permuted(rest[: index.place] + axes + rest[index.place :]).reshaped(index.shape)

    arrays = [np.broadcast_to(it, block).reshape(-1) for it in arrays]
    if not rest:
        return _gathered(x, arrays).reshaped(block)
    x = _points(x, axes, arrays)
    return _placed(x.reshaped(block + x.shape[1:]), index)


def _placed(x: Entries, index: Index) -> Entries:
    """`x`, with its leading axes moved to where the block of `index` belongs."""
    block, rest = range(len(index.block)), range(len(index.block), x.ndim)
    return x.permuted((*rest[: index.place], *block, *rest[index.place :]))


def _gathered(x: Entries, coords: list[Array]) -> Entries:
    values = x.decoded(_native.gather(x.tensor, coords))
    if not x.holds_fill:
        return Entries.from_dense(values, x.fill)
    is_stored = _native.gather(marked(x.support), coords).view(BOOL)
    return Entries.from_coords(values.shape, is_stored.nonzero(), values[is_stored], x.fill)


def _by_sparse(x: Entries, item: Entries) -> Entries:
    """`x[item]`, for a sparse mask or a sparse array of integers."""
    if item.dtype == BOOL:
        _shapes.lengths_of((item.size - _count_false(item),))
        boxed = x.boxed()
        return boxed.moved(_native.boolean_mask(boxed.tensor, item.tensor)).unboxed()
    rank = x.ndim + item.ndim - 1
    wanted = item.reshaped(item.shape + (1,) * (x.ndim - 1))
    return along_axis(x.reshaped(_shapes.padded(x.shape, rank)), wanted, item.ndim - 1)


def _points(x: Entries, axes: Shape, arrays: list[Array]) -> Entries:
    """The slices at a list of positions on `axes`, along a new first axis."""
    ranks = []
    for axis, indices in zip(axes, arrays, strict=True):
        distinct, rank = np.unique(indices, return_inverse=True)
        x = taken(x, distinct, axis)
        ranks.append(rank)
    x, flat = x.permuted(axes + _shapes.others(axes, x.ndim)), ranks[0]
    for rank in ranks[1:]:
        distinct, flat = np.unique(flat * x.shape[1] + rank, return_inverse=True)
        x = taken(x.reshaped((x.shape[0] * x.shape[1], *x.shape[2:])), distinct, 0)
    return taken(x, flat, 0)


def along_axis(x: Entries, indices: Entries, axis: int) -> Entries:
    """As `numpy.take_along_axis`."""
    boxed = x.boxed()
    return boxed.moved(
        _native.take_along_axis(boxed.tensor, indices.cast(I64).tensor, axis)
    ).unboxed()


def chosen_axis(key: Any, shape: Shape) -> int | None:
    """The axis that a sparse array of integers indexes, if `numpy.ogrid` spans all the others."""
    if type(key) is not tuple or len(key) != len(shape) or Entries not in map(type, key):
        return None
    axis = list(map(type, key)).index(Entries)
    rest, grid = shape[:axis] + shape[axis + 1 :], key[:axis] + key[axis + 1 :]
    if not rest or 0 in shape or key[axis].shape != rest or key[axis].dtype.kind not in "iu":
        return None
    for at, (length, it) in enumerate(zip(rest, grid, strict=True)):
        own = tuple(length if other == at else 1 for other in range(len(rest)))
        is_alike = type(it) is np.ndarray and it.shape == own and it.dtype.kind in "iu"
        if not is_alike or (it.reshape(-1) != np.arange(length)).any():
            return None
    return axis


def get(x: Entries, key: Any) -> Any:
    """`x[key]`, as `Entries` or a scalar."""
    if type(key) is str and x.dtype.names:
        return _field(x, key)
    if (axis := chosen_axis(key, x.shape)) is not None:
        indices = key[axis].reshaped((*x.shape[:axis], 1, *x.shape[axis + 1 :]))
        return along_axis(x, indices, axis).reshaped(key[axis].shape)
    index = parse(key, x.shape)
    if index.is_scalar:
        return x.decoded(x.tensor.get(index.picks))[0]  # type: ignore[arg-type]
    return select(x, index)


def _field(x: Entries, name: str) -> Entries:
    values, fills = x.values[name], x.fill[name].reshape(-1)
    if not is_equal(fills, fills[:1]).all():
        raise ValueError(f"the fill value has several different items in the field {name!r}")
    inner = values.shape[1:]
    marks = _native.reshape(marked(x.support), x.shape + (1,) * len(inner))
    support = _native.support(_native.broadcast_to(marks, x.shape + inner))
    return Entries.make(support, values.reshape(-1), fills[:1])
