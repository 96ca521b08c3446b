"""What keeps Dask's own reductions sparse.

Dask reduces each block, joins the partial results along the reduced axes, and reduces again. Those
results often differ in their fill values: a sum's or a count's grows with the block, and that of an
`argmax` is where the block starts. Joining them would store every position, so it is put off.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _shapes
from ._engine import indexing, joining, moments
from ._engine.entries import Entries
from ._engine.reduction import reduced_shape
from ._formats import COO, SparseArray, base
from ._formats.array import index_of
from ._functions import manipulation
from ._types import Array, Axes, Shape

#: A partial result of up to this many positions is simply joined.
_FEW = 1 << 16

#: The positions of a partial result that may be stored where Dask does need the join, as in `var`.
_MOST = 1 << 24


class Counts(np.ndarray[Any, Any]):
    """Counts that are the same along the axes that are kept, and so have length one on them."""

    __array_priority__ = 1


class Partials(COO):
    """Arrays of length one on an axis, which are joined along it only if that is needed."""

    def __init__(self, parts: Sequence[Any], axis: int) -> None:
        self._parts, self._axis, self._dtype = parts, axis, np.result_type(*parts)
        self._shape = (*parts[0].shape[:axis], len(parts), *parts[0].shape[axis + 1 :])
        self._data = self._coords = None

    @functools.cached_property
    def _entries(self) -> Entries:  # type: ignore[override]
        x = joining.join([it._entries for it in self._parts], self._axis, False, _MOST)
        # Dask assembles its results in the same way, and users expect those to be ordinary.
        self._hold(x)
        self.__class__ = COO  # type: ignore[assignment]
        return x

    def __reduce__(self) -> tuple[Any, ...]:
        return Partials, (self._parts, self._axis)

    def _like(self, x: Entries) -> Any:
        return base.coo(x)

    def _reduced(self, ufunc: np.ufunc, axis: Axes, keepdims: bool, dtype: Any, out: Any) -> Any:
        if out is not None or self._axis not in _shapes.axes_of(axis, self.ndim):
            return self.reduce(ufunc, axis, keepdims, dtype=dtype, out=out)
        name = "sum" if ufunc is np.add else "prod"
        return functools.reduce(
            ufunc, (getattr(it, name)(axis, keepdims, dtype) for it in self._parts)
        )

    def sum(
        self, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
    ) -> Any:
        return self._reduced(np.add, axis, keepdims, dtype, out)

    def prod(
        self, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
    ) -> Any:
        return self._reduced(np.multiply, axis, keepdims, dtype, out)

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        is_plain = len(args) == 1 and kwargs.keys() <= {"axis", "dtype", "keepdims"}
        if is_plain and func in (np.sum, np.prod):
            return getattr(self, func.__name__)(**kwargs)
        return super().__array_function__(func, types, args, kwargs)

    def __getitem__(self, key: Any) -> Any:
        if type(key) is str:
            return concatenate([it[key] for it in self._parts], self._axis)
        if indexing.chosen_axis(index_of(key), self.shape) != self._axis:
            return super().__getitem__(key)
        chosen, (result, *others) = key[self._axis], (it.squeeze(self._axis) for it in self._parts)
        for place, part in enumerate(others, 1):
            result = np.where(chosen % len(self._parts) == place, part, result)
        return result


def _side_by_side(arrays: Sequence[Any], axis: int) -> list[Shape]:
    """The shapes in which arrays join, if some are `Counts`."""
    shape = _shapes.broadcast(*((*x.shape[:axis], 1, *x.shape[axis + 1 :]) for x in arrays))
    return [(*shape[:axis], x.shape[axis], *shape[axis + 1 :]) for x in arrays]


def concatenate_counts(arrays: Sequence[Array], axis: int = 0) -> Counts:
    parts = map(np.broadcast_to, arrays, _side_by_side(arrays, axis))
    return np.concatenate(list(parts), axis).view(Counts)


def _sparse(x: Any, shape: Shape) -> Any:
    """`x` as a sparse array of this shape, which for `Counts` stores nothing."""
    if isinstance(x, SparseArray):
        return x
    if not isinstance(x, Counts) or x.size == 1:
        return base.coo(base.from_numpy(x).broadcast_to(shape))
    axis = int(np.argmax(x.shape))
    own = (*shape[:axis], 1, *shape[axis + 1 :])
    return concatenate([_sparse(it, own) for it in np.split(x, shape[axis], axis)], axis)


def concatenate(arrays: Sequence[Any], axis: int = 0) -> Any:
    """Dask mixes in dense blocks of its own, as it does in padding."""
    has_counts = any(isinstance(x, Counts) for x in arrays)
    shapes = _side_by_side(arrays, axis) if has_counts else map(np.shape, arrays)
    parts = list(map(_sparse, arrays, shapes))
    shape = parts[0].shape
    is_partial = math.prod(shape) > _FEW and type(axis) is int and shape[axis] == 1
    if is_partial and all(x.shape == shape for x in parts):
        is_nested = any(isinstance(x, Partials) for x in parts)
        if is_nested or len({x._entries.fill.tobytes() for x in parts}) > 1:
            return Partials(parts, axis % len(shape))
    return manipulation.concat(parts, axis)


def count(x: SparseArray, axis: Axes = None, keepdims: bool = False, dtype: Any = float) -> Any:
    """The number of values that each position of a reduction's result stands for."""
    axes = _shapes.axes_of(axis, x.ndim)
    shape = reduced_shape(x.shape, axes, keepdims)
    size = math.prod(_shapes.pick(x.shape, axes))
    number = np.array(size, (dtype or float) if size <= _shapes.LONGEST else float)
    if math.prod(shape) <= _FEW:
        return np.full(shape, number)[()]
    # Dask divides the totals by their counts, which leaves one fill value only if that is zero.
    if not (number and x._entries.has_zero_fill):
        return base.coo(Entries.constant(shape, number.reshape(1)))
    return number.reshape((1,) * len(shape)).view(Counts)


def count_known(x: SparseArray, dtype: Any = None, **options: Any) -> Any:
    """As `count`, without the NaNs."""
    if not moments.holds_nan(x._entries):
        return count(x, dtype=dtype or np.intp, **options)
    known = np.sum(~np.isnan(x), dtype=dtype, **options)
    return known.todense() if known.size <= _FEW else known
