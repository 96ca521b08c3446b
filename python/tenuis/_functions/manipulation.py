"""Rearranging, joining and repeating."""

import math
from collections.abc import Iterable, Iterator
from operator import index
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._engine import joining, lanes
from .._engine.entries import AFFORDABLE, Entries, is_equal
from .._errors import FillValueError
from .._formats import COO, GCXS, SparseArray, base
from .._types import Axes, Shape, ShapeLike

__all__ = [
    "broadcast_arrays", "broadcast_shapes", "broadcast_to", "concat", "concatenate", "diagonal",
    "expand_dims", "flip", "matrix_transpose", "moveaxis", "pad", "permute_dims", "repeat",
    "reshape", "roll", "squeeze", "stack", "swapaxes", "tile", "transpose", "unstack",
]  # fmt: skip


def _like(x: Any, result: Entries) -> SparseArray:
    return x._like(result) if isinstance(x, SparseArray) else COO._of(result)


def reshape(x: Any, /, shape: ShapeLike, order: Any = "C", *, copy: bool | None = None) -> Any:
    """The same values in row-major order, in another shape. One length may be -1.

    >>> sparse.reshape(sparse.eye(4), (2, -1)).shape
    (2, 8)
    """
    result = x.reshape(shape, order=order)
    return result.copy() if copy else result


def permute_dims(x: Any, /, axes: Axes = None) -> Any:
    """The array with its axes in this order, which by default is reversed.

    >>> sparse.permute_dims(sparse.zeros((2, 3, 4)), (2, 0, 1)).shape
    (4, 2, 3)
    """
    return x.transpose(axes)


transpose = permute_dims


def matrix_transpose(x: Any, /) -> Any:
    """The array with its last two axes swapped.

    >>> sparse.matrix_transpose(sparse.zeros((2, 3, 4))).shape
    (2, 4, 3)
    """
    return (COO(x) if base.is_scipy(x) else x).swapaxes(-2, -1)


def swapaxes(a: Any, axis1: int, axis2: int) -> Any:
    """The array with two axes swapped.

    >>> sparse.swapaxes(sparse.zeros((2, 3, 4)), 0, 2).shape
    (4, 3, 2)
    """
    return a.swapaxes(axis1, axis2)


def moveaxis(a: Any, /, source: Axes, destination: Axes) -> Any:
    """The array with some axes in new places, and the others in their order.

    >>> sparse.moveaxis(sparse.zeros((2, 3, 4)), 0, -1).shape
    (3, 4, 2)
    """
    moved, places = _shapes.axes_of(source, a.ndim), _shapes.axes_of(destination, a.ndim)
    if len(moved) != len(places):
        raise ValueError(f"cannot move the axes {source} to the places {destination}")
    at, rest = dict(zip(places, moved, strict=True)), iter(_shapes.others(moved, a.ndim))
    return a.transpose([at[place] if place in at else next(rest) for place in range(a.ndim)])


def squeeze(x: Any, /, axis: Axes = None) -> Any:
    """The array without these axes of length one, or without all such.

    >>> sparse.squeeze(sparse.zeros((1, 3, 1))).shape
    (3,)
    """
    return x.squeeze(axis)


def expand_dims(x: Any, /, axis: int | Shape = 0) -> SparseArray:
    """The array with new axes of length one, at these places in the result.

    >>> sparse.expand_dims(sparse.zeros(3), (0, 2)).shape
    (1, 3, 1)
    """
    held, given = base.entries(x), _shapes.integers(axis)
    rank, lengths = held.ndim + len(given), iter(held.shape)
    new = _shapes.axes_of(given, rank)
    return _like(x, held.reshaped(tuple([1 if it in new else next(lengths) for it in range(rank)])))


def broadcast_shapes(*shapes: ShapeLike) -> Shape:
    """The shape that these broadcast to, however large it is.

    >>> sparse.broadcast_shapes((5, 1), (3,))
    (5, 3)
    """
    for it in shapes:
        # Rust would make room for whatever length an object claims.
        if type(it) is not tuple or len(it) > 64:
            break
    else:
        try:
            if shape := _native.broadcast_shapes(shapes):
                return shape
        except (TypeError, OverflowError):
            pass
    return _shapes.broadcast(*map(_shapes.shape_of, shapes))


def broadcast_to(x: Any, /, shape: ShapeLike, subok: bool = False) -> Any:
    """The array repeated along its axes of length one, and along new leading axes.

    A dense array stays dense.

    >>> sparse.broadcast_to(sparse.asarray([0, 1]), (3, 2)).nnz
    3
    """
    if isinstance(x, SparseArray):
        return x.broadcast_to(shape)
    return COO(x).broadcast_to(shape) if base.is_scipy(x) else np.broadcast_to(x, shape)


def broadcast_arrays(*arrays: Any) -> tuple[SparseArray, ...]:
    """The arrays, each broadcast to their common shape.

    >>> [x.shape for x in sparse.broadcast_arrays(sparse.zeros((2, 1)), sparse.zeros(3))]
    [(2, 3), (2, 3)]
    """
    held = [base.entries(x) for x in arrays]
    shape = _shapes.broadcast(*[x.shape for x in held])
    return tuple([_like(x, it.broadcast_to(shape)) for x, it in zip(arrays, held, strict=True)])


def _slices_joined(x: Entries, axis: int | None, is_new: bool) -> tuple[Entries, int]:
    """The slices along the first axis, joined without being taken apart, and the joined axis."""
    if axis is None:
        x, axis = x.reshaped(_shapes.shape_of((x.shape[0], math.prod(x.shape[1:])))), 0
    axis = _shapes.axis_of(axis, x.ndim - 1 + is_new)
    x = x.permuted((*range(1, axis + 1), 0, *range(axis + 1, x.ndim)))
    merged = (*x.shape[:axis], math.prod(x.shape[axis : axis + 2]), *x.shape[axis + 2 :])
    return x if is_new else x.reshaped(_shapes.shape_of(merged)), axis


def _joined(arrays: Iterable[Any], axis: int | None, is_new: bool, compressed_axes: Axes) -> Any:
    if isinstance(arrays, SparseArray) and len(arrays):
        given, (joined, axis) = [arrays], _slices_joined(arrays._entries, axis, is_new)
    else:
        # Each item is checked as it comes, since a wrong argument may be endless.
        pairs = [(x, base.required(x, "arrays")) for x in arrays]
        if not pairs:
            raise ValueError("there are no arrays to join")
        given, parts = map(list, zip(*pairs, strict=True))
        if axis is None:
            parts, axis = [x.flat() for x in parts], 0
        axis = _shapes.axis_of(axis, parts[0].ndim + is_new)
        joined = joining.join(parts, axis, is_new)
    result = COO._of(joined)
    result._idx_dtype = getattr(given[0], "_idx_dtype", None)
    if not all([isinstance(x, GCXS) for x in given]):
        return result
    is_default = compressed_axes is None and result.ndim > 1
    return GCXS(result, compressed_axes=(axis,) if is_default else compressed_axes)


def concat(arrays: Iterable[Any], /, axis: int | None = 0, compressed_axes: Axes = None) -> Any:
    """Sparse arrays end to end along an axis. `None` flattens them first.

    Their fill values have to agree, except in arrays that are small, constant or mostly stored.

    >>> sparse.concat([sparse.eye(2), sparse.eye(2)], axis=1).shape
    (2, 4)
    """
    return _joined(arrays, axis, False, compressed_axes)


concatenate = concat


def stack(arrays: Iterable[Any], /, axis: int = 0, compressed_axes: Axes = None) -> Any:
    """Sparse arrays of one shape, along a new axis.

    >>> sparse.stack([sparse.eye(2)] * 3, axis=-1).shape
    (2, 2, 3)
    """
    return _joined(arrays, axis, True, compressed_axes)


def unstack(x: Any, /, axis: int = 0) -> tuple[SparseArray, ...]:
    """The slices along an axis.

    >>> [row.nnz for row in sparse.unstack(sparse.eye(2, 3), axis=1)]
    [1, 1, 0]
    """
    held = base.required(x)
    axis = _shapes.axis_of(axis, held.ndim)
    _shapes.part_count(held.shape[axis])
    slices = _native.unstack(held.tensor, axis)
    return tuple([_like(x, held.moved(it)) for it in slices])


def flip(x: Any, /, axis: Axes = None) -> SparseArray:
    """The array reversed along these axes, or along all.

    >>> sparse.flip(sparse.asarray([1, 0, 0])).todense()
    array([0, 0, 1])
    """
    held = base.required(x)
    return _like(x, held.moved(_native.flip(held.tensor, _shapes.axes_of(axis, held.ndim))))


def roll(a: Any, /, shift: ShapeLike, axis: Axes = None) -> SparseArray:
    """The array shifted round along these axes, or along its flattened form.

    >>> sparse.roll(sparse.asarray([1, 2, 0]), 2).todense()
    array([2, 0, 1])
    """
    given = base.entries(a)
    x, axis = (given.flat(), 0) if axis is None else (given, axis)
    try:
        shifts, axes = _shapes.integers(shift), _shapes.integers(axis)
    except TypeError:
        raise ValueError("`shift` and `axis` are integers, or lists of them") from None
    shifts = shifts * len(axes) if len(shifts) == 1 else shifts
    if len(shifts) != len(axes):
        raise ValueError(f"there are {len(shifts)} shifts for {len(axes)} axes")
    totals = dict.fromkeys([_shapes.axis_of(it, x.ndim) for it in axes], 0)
    for it, amount in zip(axes, shifts, strict=True):
        totals[it % x.ndim] = (totals[it % x.ndim] + amount) % max(x.shape[it], 1)
    rolled = x.moved(_native.roll(x.tensor, list(totals.values()), list(totals)))
    return _like(a, rolled.reshaped(given.shape))


def repeat(a: Any, /, repeats: Any, axis: int | None = None) -> SparseArray:
    """Each slice along an axis, a number of times that may differ from slice to slice.

    >>> sparse.repeat(sparse.asarray([1, 0]), [2, 3]).todense()
    array([1, 1, 0, 0, 0])
    """
    x, axis = base.required(a, "a").along(axis)
    if isinstance(repeats, SparseArray) and repeats.ndim == 1 and repeats._entries.is_vast:
        return _like(a, lanes.repeated(x, repeats._entries, axis))
    given = base.listed(repeats, "repeats")
    if isinstance(given, Iterator):
        given = _shapes.bounded(given, "counts", min(x.shape[axis] + 1, AFFORDABLE))
    counts = _shapes.shape_of(given, max(x.shape[axis], 1))
    return _like(a, x.moved(_native.repeat(x.tensor, counts, axis)))


def tile(a: Any, /, reps: ShapeLike) -> SparseArray:
    """The whole array, a number of times along each axis.

    >>> sparse.tile(sparse.asarray([1, 0]), 2).todense()
    array([1, 0, 1, 0])
    """
    x = base.entries(a)
    return _like(a, x.moved(_native.tile(x.tensor, _shapes.shape_of(reps))))


def diagonal(a: Any, offset: int = 0, axis1: int = 0, axis2: int = 1) -> SparseArray:
    """The diagonal of two axes, as a new last axis.

    >>> sparse.diagonal(sparse.asarray([[1, 2], [3, 4]])).todense()
    array([1, 4])
    """
    x = base.required(a, "a")
    axes = _shapes.axes_of((axis1, axis2), x.ndim)
    return _like(a, x.moved(_native.diagonal(x.tensor, index(offset), axes)))


def _widths(given: Any, rank: int) -> list[tuple[int, int]]:
    """The widths before and after on each axis, from any of the forms that `numpy.pad` takes."""
    if isinstance(given, dict):
        named = {_shapes.axis_of(axis, rank): _widths(it, 1)[0] for axis, it in given.items()}
        return [named.get(axis, (0, 0)) for axis in range(rank)]
    if _shapes.is_several(given):
        rows = _shapes.bounded(given, "widths")
        given = [_shapes.shape_of(it) if _shapes.is_several(it) else it for it in rows]
    pairs = np.broadcast_to(given, (rank, 2)).tolist()
    return [(before, after) for before, after in map(_shapes.shape_of, pairs)]


def pad(array: Any, pad_width: Any, mode: str = "constant", **kwargs: Any) -> SparseArray:
    """The array with positions added before and after, as `numpy.pad` adds them.

    The modes are `constant`, `edge`, `wrap`, `reflect` and `symmetric`. `constant_values` has to be
    the fill value, or NaN or a boolean, which is stored.

    >>> sparse.pad(sparse.asarray([1, 2]), (1, 2)).todense()
    array([0, 1, 2, 0, 0])
    """
    x = base.required(array, "array")
    widths = _widths(pad_width, x.ndim)
    if mode in ("edge", "wrap", "reflect", "symmetric") and kwargs in (
        {},
        {"reflect_type": "even"},
    ):
        for axis, width in enumerate(widths):
            if any(width):
                x = lanes.extended(x, width, mode, axis)
        return _like(array, x)
    given = base.listed(kwargs.pop("constant_values", np.zeros((), x.dtype)), "constant_values")
    constants = np.asarray(given).astype(x.dtype)
    if mode != "constant" or kwargs:
        raise NotImplementedError(f"pad has no mode {mode!r} with the options {list(kwargs)}")
    value = constants.ravel()
    if x.nnz == x.size:
        x = x.with_fill(value[:1])
    is_fill = is_equal(value, x.fill)
    if is_fill.all():
        return _like(array, x.moved(_native.pad(x.tensor, widths)))
    if x.dtype.kind != "b" and not (is_fill | (value != value)).all():
        raise FillValueError(
            f"constant_values has to be the fill value, {x.fill[0]}; to store another, concat "
            "with full"
        )
    # xarray marks with NaN or False what shifting and rolling windows leave unknown.
    for axis, values in enumerate(np.broadcast_to(constants, (x.ndim, 2))[..., None]):
        shapes = ((*x.shape[:axis], it, *x.shape[axis + 1 :]) for it in widths[axis])
        before, after = (it.refilled(x.fill) for it in map(Entries.constant, shapes, values))
        x = joining.join([before, x, after], axis, False)
    return _like(array, x)
