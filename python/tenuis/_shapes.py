"""Shapes and axes, as callers write them."""

import math
from collections.abc import Iterable
from operator import index
from typing import Any

from numpy.exceptions import AxisError

from ._types import Shape

#: The greatest length of an axis.
LONGEST = 2**63 - 1


def integers(given: Any) -> Shape:
    """One integer or several, as a tuple."""
    if type(given) is not tuple:
        if not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
            return (index(given),)
        given = tuple(given)
    return tuple(map(index, given))


def shape_of(given: Any) -> Shape:
    try:
        shape = integers(given)
    except TypeError:
        raise (TypeError if given is None else ValueError)(
            f"a shape is an integer or several, not {given!r}"
        ) from None
    if shape and not 0 <= min(shape) <= max(shape) <= LONGEST:
        raise ValueError(f"shape {shape} has a length that is negative, or 2**63 or more")
    return shape


def axis_of(given: Any, ndim: int) -> int:
    axis = index(given)
    if not -ndim <= axis < ndim:
        raise AxisError(f"`axis={axis}` is out of bounds for array of dimension {ndim}.")
    return axis % ndim


def axes_of(given: Any, ndim: int) -> Shape:
    """Distinct axes in range. `None` stands for all."""
    if given is None:
        return tuple(range(ndim))
    try:
        axes = tuple([axis_of(axis, ndim) for axis in integers(given)])
    except TypeError:
        raise AxisError(f"an axis is an integer, or several, and not {given!r}") from None
    if len(axes) > 1 and len(set(axes)) < len(axes):
        raise AxisError(f"repeated axis in {given}")
    return axes


def others(axes: Shape, ndim: int) -> Shape:
    return tuple([axis for axis in range(ndim) if axis not in axes])


def pick(items: Shape, places: Iterable[int]) -> Shape:
    return tuple([items[place] for place in places])


def inverse(order: Shape) -> Shape:
    return tuple(sorted(range(len(order)), key=order.__getitem__))


def broadcast(*shapes: Shape) -> Shape:
    """As `numpy.broadcast_shapes`, with no limit on the size."""
    result: Shape = ()
    for shape in shapes:
        if not result or shape == result:
            result = shape
        elif shape:
            rank = max(len(shape), len(result))
            pairs = list(zip(padded(result, rank), padded(shape, rank), strict=True))
            if any(a != b and a != 1 and b != 1 for a, b in pairs):
                listed = " ".join(map(str, shapes))
                raise ValueError(f"operands could not be broadcast together with shapes {listed}")
            result = tuple([a if b == 1 else b for a, b in pairs])
    return result


def padded(shape: Shape, rank: int) -> Shape:
    return (1,) * (rank - len(shape)) + shape


def reshaped(old: Shape, given: Any) -> Shape:
    """The shape that a reshape asks for, with its -1 worked out."""
    shape, size = integers(given), math.prod(old)
    if -1 in shape and (rest := -math.prod(shape)) > 0 and shape.count(-1) == 1:
        shape = tuple([size // rest if length == -1 else length for length in shape])
    if math.prod(shape) != size or (shape and min(shape) < 0):
        raise ValueError(f"cannot reshape array of size {size} into shape {integers(given)}")
    return shape_of(shape)
