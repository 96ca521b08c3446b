"""Sliding windows."""

from typing import Any

from .. import _shapes
from .._engine import lanes
from .._formats import base
from .._types import Axes, ShapeLike

__all__ = ["sliding_window_view"]


def sliding_window_view(
    x: Any,
    window_shape: ShapeLike,
    axis: Axes = None,
    *,
    subok: bool = False,
    writeable: bool = False,
) -> Any:
    """Every window along these axes, on new last axes. It stores each entry once for each window.

    >>> sparse.lib.stride_tricks.sliding_window_view(sparse.asarray([1, 0, 3]), 2).todense()
    array([[1, 0],
           [0, 3]])
    """
    if writeable:
        raise TypeError("the windows of a sparse array are copies, so they cannot be `writeable`")
    held, widths = base.required(x), _shapes.shape_of(window_shape)
    given = range(held.ndim) if axis is None else _shapes.integers(axis)
    axes = [_shapes.axis_of(it, held.ndim) for it in given]
    if len(axes) != len(widths):
        raise ValueError(f"there are {len(widths)} widths of windows for {len(axes)} axes")
    for it, width in zip(axes, widths, strict=True):
        held = lanes.windows(held, width, it)
    return base.like(x, held)
