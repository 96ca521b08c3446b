"""Shapes and axes, as callers write them."""

import math
import reprlib
from collections.abc import Iterable, Sized
from itertools import islice
from operator import index
from typing import Any

from numpy.exceptions import AxisError

from ._types import Shape

#: The greatest length of an axis.
LONGEST = 2**63 - 1

#: The most items that are read of a shape or a list of axes, which is far more than any needs.
_MOST = 4096

#: The most arrays that a split gives. So many take gigabytes even if all are empty.
MOST_PARTS = 1 << 23

_BRIEF = reprlib.Repr()
_BRIEF.maxtuple = _BRIEF.maxlist = 16


def bounded(given: Iterable[Any], what: str = "integers", most: int = _MOST) -> tuple[Any, ...]:
    """The items of an argument that should have few, and may by mistake be vast or endless."""
    if type(given) is tuple and len(given) <= most:
        return given
    try:
        is_long = isinstance(given, Sized) and len(given) > most
    except OverflowError:
        is_long = True
    if is_long or len(items := tuple(islice(given, min(most + 1, LONGEST)))) > most:
        raise ValueError(f"expected at most {most} {what}, and {shown(given)} has more")
    return items


def shown(given: Any) -> str:
    """An argument in a message, which stays short however long the argument is."""
    return f"an array of shape {given.shape}" if getattr(given, "ndim", 0) else _BRIEF.repr(given)


def is_several(given: Any) -> bool:
    return isinstance(given, Iterable) and getattr(given, "ndim", 1) != 0


def integers(given: Any, most: int = _MOST) -> Shape:
    """One integer or several, as a tuple."""
    if type(given) is not tuple or len(given) > most:
        if not is_several(given):
            return (index(given),)
        if getattr(given, "ndim", 1) > 1:
            raise TypeError(f"expected an integer or several, not {shown(given)}")
        given = bounded(given, most=most)
    return tuple(map(index, given))


def shape_of(given: Any, most: int = _MOST) -> Shape:
    try:
        shape = integers(given, most)
    except TypeError:
        raise (TypeError if given is None else ValueError)(
            f"a shape is an integer or several, not {shown(given)}"
        ) from None
    return lengths_of(shape)


def lengths_of(lengths: Shape) -> Shape:
    if lengths and not 0 <= min(lengths) <= max(lengths) <= LONGEST:
        raise ValueError(f"shape {shown(lengths)} has a length that is negative, or 2**63 or more")
    return lengths


def part_count(count: int) -> int:
    if count > MOST_PARTS:
        raise MemoryError(f"{count} separate arrays cannot be allocated; take slices as needed")
    return count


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
        raise AxisError(f"an axis is an integer, or several, and not {shown(given)}") from None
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
