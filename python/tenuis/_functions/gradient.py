"""Derivatives, from differences of slices."""

from typing import Any

import numpy as np

from .. import _shapes
from .._engine import joining
from .._engine.entries import F64, single
from .._formats import SparseArray, base

__all__ = ["gradient"]


def around_zero(x: Any) -> Any:
    """`x` less its fill value, if that is finite, for a result that no constant changes."""
    if x.nnz == x.size:
        return base.coo(x._entries.with_fill(single(None, x.dtype)))
    return x - x.fill_value if x.fill_value and np.isfinite(x.fill_value) else x


def _derivative(x: Any, steps: Any, axis: int, edge_order: int) -> Any:
    """The two edges and the middle, for one distance between neighbours or a vector of each."""

    def part(of: Any, start: int | None, stop: int | None) -> Any:
        return of[(*[slice(None)] * axis, slice(start, stop))]

    def slopes(first: int, count: int, at: int) -> Any:
        """The slopes of parabolas through three neighbours, at the first, second or third."""
        a = b = steps
        if np.ndim(steps):
            column = steps.reshape(-1, *[1] * (x.ndim - axis - 1))
            a, b = column[first : first + count], column[first + 1 : first + count + 1]
        if at == 1:
            weights = -b / (a * (a + b)), (b - a) / (a * b), a / (b * (a + b))
        elif at == 0:
            weights = -(2 * a + b) / (a * (a + b)), (a + b) / (a * b), -a / (b * (a + b))
        else:
            weights = b / (a * (a + b)), -(a + b) / (a * b), (2 * b + a) / (b * (a + b))
        terms = [it * part(level, first + i, first + i + count) for i, it in enumerate(weights)]
        return terms[0] + terms[1] + terms[2]

    level = around_zero(x) if edge_order == 2 or np.ndim(steps) else x
    if np.ndim(steps):
        middle = slopes(0, x.shape[axis] - 2, 1)
    else:
        middle = (part(x, 2, None) - part(x, None, -2)) / (2.0 * steps)
    if edge_order == 2:
        return slopes(0, 1, 0), middle, slopes(x.shape[axis] - 3, 1, 2)
    first, last = (steps[0], steps[-1]) if np.ndim(steps) else (steps, steps)
    return (
        (part(x, 1, 2) - part(x, 0, 1)) / first,
        middle,
        (part(x, -1, None) - part(x, -2, -1)) / last,
    )


def _steps(spacing: Any, length: int) -> Any:
    """The distances between neighbours, as one number if they are all the same."""
    if np.ndim(spacing) == 0:
        return spacing
    if np.shape(spacing) != (length,):
        raise ValueError(f"a spacing is a number or {length} coordinates, not {np.shape(spacing)}")
    places = np.asarray(spacing)
    steps = np.diff(places.astype(F64) if places.dtype.kind in "iu" else places)
    return steps[0] if (steps == steps[0]).all() else steps


def gradient(f: Any, *varargs: Any, axis: Any = None, edge_order: int = 1) -> Any:
    """The central differences along each axis, or along `axis`, as `numpy.gradient` gives them.

    A spacing is one distance for all axes, or for each axis a distance or its coordinates.

    >>> sparse.gradient(sparse.asarray([0, 0, 4, 0]), 2).todense()
    array([ 0.,  1.,  0., -2.])
    """
    spacings = [base.listed(it, "varargs") for it in varargs]
    if not isinstance(f, SparseArray):
        return np.gradient(f, *spacings, axis=axis, edge_order=edge_order)  # type: ignore[call-overload]
    axes = _shapes.axes_of(axis, f.ndim)
    if not spacings or (len(spacings) == 1 and np.ndim(spacings[0]) == 0):
        spacings = (spacings or [1.0]) * len(axes)
    if len(spacings) != len(axes):
        raise TypeError(f"there are {len(spacings)} spacings for {len(axes)} axes")
    if edge_order not in (1, 2):
        raise ValueError(f"`edge_order` is 1 or 2, not {edge_order}")
    if f.dtype.kind not in "iufc":
        raise TypeError(f"a gradient is of numbers, not of {f.dtype}")
    x, results = base.coo(f._entries.cast(F64 if f.dtype.kind in "iu" else f.dtype)), []
    for axis, spacing in zip(axes, spacings, strict=True):
        if x.shape[axis] <= edge_order:
            raise ValueError(
                f"axis {axis} of {x.shape} is too short for edges of order {edge_order}"
            )
        parts = _derivative(x, _steps(spacing, x.shape[axis]), axis, edge_order)
        held = [base.entries(it).cast(x.dtype) for it in parts]
        results.append(f._like(joining.join(held, axis, False).pruned()))
    return results[0] if len(results) == 1 else tuple(results)
