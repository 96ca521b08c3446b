"""Everything that compares values: extremes, sorting and searching.

Rust orders `int64` and `float64`. Any other type is mapped to one of them, in the same order.
"""

from collections.abc import Callable

import numpy as np

from .. import _native
from .._types import Shape
from .entries import F64, I64, Entries


def ordered(x: Entries, nan_first: bool = False) -> tuple[Entries, Callable[[Entries], Entries]]:
    """`x` as `int64` or `float64`, and the way back."""
    dtype = x.dtype
    if dtype.kind == "f" and dtype.itemsize <= 8:
        return x.cast(F64), lambda y: y.cast(dtype)
    if dtype.kind in "biu" and np.can_cast(dtype, I64):
        return x.cast(I64), lambda y: y.cast(dtype)
    values = np.concatenate([x.fill, x.values])
    distinct, ranks = np.unique(values, return_inverse=True)
    if nan_first:
        ranks[values != values] = -1
    return (
        x.with_values(ranks[1:], ranks[:1]),
        lambda y: y.with_values(distinct[y.values], distinct[y.fill]),
    )


def arg_extreme(x: Entries, name: str, axes: Shape, keepdims: bool) -> Entries:
    y, _ = ordered(x, nan_first=name == "argmin")
    return Entries(_native.reduce(name, y.tensor, axes, keepdims), I64).scalar()


def _sortable(x: Entries, descending: bool) -> tuple[Entries, Callable[[Entries], Entries], bool]:
    """As `ordered`, and the direction to sort in. NaN comes last in both."""
    y, back = ordered(x)
    if not (descending and y.dtype == F64 and (y.has_nan or np.isnan(y.fill[0]))):
        return y, back, descending

    def negated(it: Entries) -> Entries:
        return it.with_values(-it.values, -it.fill)

    return negated(y), lambda it: back(negated(it)), False


def sort(x: Entries, axis: int, descending: bool) -> Entries:
    y, back, descending = _sortable(x, descending)
    return back(y.moved(_native.sort(y.tensor, axis, descending)))


def argsort(x: Entries, axis: int, descending: bool) -> Entries:
    y, _, descending = _sortable(x, descending)
    return Entries.from_dense(_native.argsort(y.tensor, axis, descending), np.zeros(1, I64))


def searchsorted(known: Entries, values: Entries, right: bool) -> Entries:
    dtype = np.result_type(known.dtype, values.dtype)
    known, values = known.cast(dtype), values.cast(dtype)
    if dtype.kind in "biuf" and dtype != np.uint64 and dtype.itemsize <= 8:
        known, values = ordered(known)[0], ordered(values)[0]
    else:
        distinct = np.unique(np.concatenate([known.fill, known.values, values.fill, values.values]))
        known, values = (
            it.with_values(distinct.searchsorted(it.values), distinct.searchsorted(it.fill))
            for it in (known, values)
        )
    return Entries(_native.searchsorted(known.tensor, values.tensor, right), I64)
