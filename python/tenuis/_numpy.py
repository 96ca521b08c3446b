"""NumPy's own functions on sparse arrays, which reach us through `__array_function__`."""

import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _shapes
from ._formats import SparseArray
from ._functions import creation, elementwise, manipulation, products, quantiles, searching, sets
from .lib import stride_tricks


def _allclose(a: Any, b: Any, *args: Any, **kwargs: Any) -> bool:
    return bool(elementwise.isclose(a, b, *args, **kwargs).all())


def _array_equal(a: Any, b: Any, equal_nan: bool = False) -> bool:
    if np.shape(a) != np.shape(b):
        return False
    same = elementwise.applied(lambda a, b: (a == b) | (equal_nan & (a != a) & (b != b)), a, b)
    return bool(same.all())


def _unique(x: Any, return_counts: bool = False) -> Any:
    """NumPy counts all NaNs as one value."""
    is_nan = x != x
    nans = int(is_nan.sum())
    if not nans:
        return tuple(sets.unique_counts(x)) if return_counts else sets.unique_values(x)
    values, counts = sets.unique_counts(x[~is_nan])
    values = np.append(values, np.array("NaT" if x.dtype.kind in "mM" else np.nan, x.dtype))
    return (values, np.append(counts, nans)) if return_counts else values


def _at_least(rank: int) -> Callable[[Any], Any]:
    return lambda x: x.reshape((1,) * (rank - x.ndim) + x.shape)


def _join(function: Callable[..., Any]) -> Callable[..., Any]:
    def join(arrays: Any, axis: Any = 0, *, dtype: Any = None, casting: Any = None) -> Any:
        result = function(arrays, axis)
        return result if dtype is None else result.astype(dtype, casting or "same_kind", False)

    return join


def _in_percent(function: Callable[..., Any]) -> Callable[..., Any]:
    def percentile(a: Any, q: Any, *args: Any, **kwargs: Any) -> Any:
        return function(
            a, q / 100 if type(q) in (int, float) else np.divide(q, 100), *args, **kwargs
        )

    return percentile


def _isin(
    element: Any,
    test_elements: Any,
    assume_unique: Any = None,
    invert: bool = False,
    kind: Any = None,
) -> Any:
    return sets.isin(element, test_elements, invert=invert)


def _split(ary: Any, indices_or_sections: Any, axis: int = 0, even: bool = False) -> list[Any]:
    axis, cuts = _shapes.axis_of(axis, ary.ndim), indices_or_sections
    if np.ndim(cuts) == 0:
        if cuts < 1 or (even and ary.shape[axis] % cuts):
            raise ValueError(f"cannot split a length of {ary.shape[axis]} into {cuts} even parts")
        each, longer = divmod(ary.shape[axis], int(cuts))
        cuts = [i * each + min(i, longer) for i in range(1, int(cuts))]
    return [ary[(*[slice(None)] * axis, it)] for it in map(slice, [0, *cuts], [*cuts, None])]


def _append(arr: Any, values: Any, axis: int | None = None) -> Any:
    return manipulation.concat([creation.asarray(it) for it in (arr, values)], axis)


def _delete(arr: Any, obj: Any, axis: int | None = None) -> Any:
    x, axis = (arr.reshape(-1), 0) if axis is None else (arr, _shapes.axis_of(axis, arr.ndim))
    return searching.take(x, np.delete(np.arange(x.shape[axis]), obj), axis=axis)


def _diag(v: Any, k: int = 0) -> Any:
    if v.ndim == 2:
        return manipulation.diagonal(v, k)
    if v.ndim != 1:
        raise ValueError(f"diag takes one or two axes, not shape {v.shape}")
    widths = (max(-k, 0), max(k, 0))
    return manipulation.pad(creation.diagonalize(v), [widths, widths[::-1]])


def _inner(a: Any, b: Any) -> Any:
    return products.tensordot(a, b, (-1, -1)) if np.ndim(a) and np.ndim(b) else a * b


def _average(a: Any, axis: Any = None, weights: Any = None, *, keepdims: bool = False) -> Any:
    if weights is None:
        return a.mean(axis, keepdims)
    weights = weights if isinstance(weights, SparseArray) else np.asarray(weights)
    axes = _shapes.axes_of(axis, a.ndim)
    if weights.shape != a.shape:
        if weights.shape != _shapes.pick(a.shape, axes):
            raise ValueError(
                f"weights of shape {weights.shape} do not suit the axes {axes} of {a.shape}"
            )
        weights = np.expand_dims(
            weights.transpose(_shapes.inverse(axes)), _shapes.others(axes, a.ndim)
        )
    dtype = np.result_type(a.dtype, weights.dtype, *[float][: a.dtype.kind in "biu"])
    totals = weights.sum(axes, dtype=dtype, keepdims=keepdims)
    if (totals == 0).any():
        raise ZeroDivisionError("the weights sum to zero")
    return (a.astype(dtype) * weights).sum(axes, keepdims=keepdims) / totals


def _clip(a: Any, a_min: Any = None, a_max: Any = None, out: Any = None, **bounds: Any) -> Any:
    return elementwise.clip(a, bounds.get("min", a_min), bounds.get("max", a_max), out)


#: The functions that the namespace lacks, or has under another name or with other arguments.
_OTHERS: dict[Any, Callable[..., Any] | str] = {
    np.allclose: _allclose,
    np.amax: "max",
    np.amin: "min",
    np.angle: lambda z, deg=False: elementwise.applied(lambda it: np.angle(it, deg), z),
    np.append: _append,
    np.argsort: lambda a, axis=-1, kind=None, stable=None: searching.argsort(a, axis),
    np.lib.stride_tricks.sliding_window_view: stride_tricks.sliding_window_view,
    np.around: "round",
    np.array_equal: _array_equal,
    np.array_split: _split,
    np.atleast_1d: _at_least(1),
    np.atleast_2d: _at_least(2),
    np.average: _average,
    np.clip: _clip,
    np.column_stack: lambda tup: manipulation.concat(
        [x[:, None] if x.ndim == 1 else x for x in tup], 1
    ),
    np.concatenate: _join(manipulation.concat),
    np.copy: lambda a, order=None, subok=None: a.copy(),
    np.delete: _delete,
    np.diag: _diag,
    np.flatnonzero: lambda a: a.reshape(-1).nonzero()[0],
    np.hstack: lambda arrays: manipulation.concat(arrays, min(arrays[0].ndim - 1, 1)),
    np.inner: _inner,
    np.iscomplexobj: lambda x: x.dtype.kind == "c",
    np.isin: _isin,
    np.isrealobj: lambda x: x.dtype.kind != "c",
    np.linalg.diagonal: lambda x, offset=0: manipulation.diagonal(x, offset, -2, -1),
    np.linalg.trace: lambda x, offset=0: manipulation.diagonal(x, offset, -2, -1).sum(-1),
    np.nanpercentile: _in_percent(quantiles.nanquantile),
    np.ndim: lambda a: a.ndim,
    np.percentile: _in_percent(quantiles.quantile),
    np.ptp: lambda a, axis=None, keepdims=False: a.max(axis, keepdims) - a.min(axis, keepdims),
    np.ravel: lambda a, order="C": a.ravel(order),
    np.shape: lambda a: a.shape,
    np.size: lambda a, axis=None: a.size if axis is None else a.shape[axis],
    np.sort: lambda a, axis=-1, kind=None, stable=None: searching.sort(a, axis),
    np.split: functools.partial(_split, even=True),
    np.stack: _join(manipulation.stack),
    np.unique: _unique,
    np.vdot: lambda a, b: products.dot(np.conj(np.ravel(a)), np.ravel(b)),
    np.vstack: lambda arrays: manipulation.concat(map(_at_least(2), arrays)),
}

_LIKE = ("dtype", "order", "subok", "shape")

#: The names of NumPy's arguments after the first, where ours come in pydata/sparse's order.
_POSITIONS: dict[Any, tuple[str, ...]] = {
    np.diff: ("n", "axis", "prepend", "append"),
    np.ptp: ("axis", "out", "keepdims"),
    np.full_like: ("fill_value", *_LIKE),
    **dict.fromkeys((np.empty_like, np.ones_like, np.zeros_like), _LIKE),
    **dict.fromkeys((np.nanmax, np.nanmin), ("axis", "out", "keepdims")),
    **dict.fromkeys((np.nanmean, np.nanprod, np.nansum), ("axis", "dtype", "out", "keepdims")),
}


def dispatch(function: Callable[..., Any], args: Any, kwargs: dict[str, Any]) -> Any:
    ours: Any = _OTHERS.get(function, function.__name__)
    if isinstance(ours, str):
        is_known = getattr(function, "__module__", "numpy") in ("numpy", "numpy.linalg")
        ours = getattr(sys.modules["tenuis"], ours, None) if is_known else None
    if ours is None or isinstance(ours, np.ufunc):
        return NotImplemented
    if len(args) > 1 and function in _POSITIONS:
        args, kwargs = args[:1], dict(zip(_POSITIONS[function], args[1:], strict=False)) | kwargs
    if "out" in kwargs and kwargs["out"] is None:
        kwargs = {name: value for name, value in kwargs.items() if name != "out"}
    if not args and isinstance(kwargs.get("a"), SparseArray):
        args = (kwargs.pop("a"),)
    return ours(*args, **kwargs)
