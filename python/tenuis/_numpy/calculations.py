"""The functions that compute on values, and that only NumPy has in this form."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _shapes
from .._formats import SparseArray, base, ufuncs
from .._functions import elementwise, products


def allclose(
    a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8, equal_nan: bool = False
) -> bool:
    return bool(elementwise.isclose(a, b, rtol, atol, equal_nan).all())


def array_equal(a1: Any, a2: Any, equal_nan: bool = False) -> bool:
    if np.shape(a1) != np.shape(a2):
        return False
    same = elementwise.applied(lambda a, b: (a == b) | (equal_nan & (a != a) & (b != b)), a1, a2)
    return bool(same.all())


def clip(
    a: Any,
    a_min: Any = None,
    a_max: Any = None,
    out: Any = None,
    *,
    min: Any = None,
    max: Any = None,
    dtype: Any = None,
    casting: Any = "same_kind",
    where: Any = True,
) -> Any:
    if where is not True:
        raise TypeError("numpy's clip takes no `where` with a sparse array; use numpy.where")
    if min is None and max is None:
        min, max = a_min, a_max
    elif a_min is not None or a_max is not None:
        raise ValueError("give `a_min` and `a_max`, or `min` and `max`, but not some of each")
    function = functools.partial(np.clip, dtype=dtype, casting=casting)
    return ufuncs.store(elementwise.applied(function, a, min, max), out, casting)


def in_percent(function: Callable[..., Any]) -> Callable[..., Any]:
    def percentile(
        a: Any, q: Any, axis: Any = None, method: str = "linear", keepdims: bool = False
    ) -> Any:
        shares = q / 100 if type(q) in (int, float) else np.divide(q, 100)
        return function(a, shares, axis, method=method, keepdims=keepdims)

    return percentile


def unravel_index(indices: Any, shape: Any, order: Any = "C") -> Any:
    lengths = _shapes.shape_of(shape)
    return elementwise.applied(lambda it: np.unravel_index(it, lengths, order), indices)


def inner(a: Any, b: Any) -> Any:
    return products.tensordot(a, b, (-1, -1)) if np.ndim(a) and np.ndim(b) else a * b


def einsum_path(*operands: Any) -> tuple[list[Any], str]:
    """NumPy numbers the terms afresh after each step, with the newest last."""
    steps, table = products.einsum_path(*operands)
    count = len(products.parsed(operands)[1])
    terms, path = list(range(count)), []
    for result, step in enumerate(steps or [tuple(terms)], count):
        path.append(tuple(sorted(map(terms.index, step))))
        terms = [*(it for it in terms if it not in step), result]
    return ["einsum_path", *path], table


def average(
    a: Any, axis: Any = None, weights: Any = None, returned: bool = False, *, keepdims: bool = False
) -> Any:
    a = a if isinstance(a, SparseArray) else np.asarray(a)
    axes = _shapes.axes_of(axis, a.ndim)
    if weights is None:
        result = a.mean(axes, keepdims=keepdims)
        totals = np.asarray(np.prod(_shapes.pick(a.shape, axes), dtype=float), result.dtype)
    else:
        weights = weights if isinstance(weights, SparseArray) else np.asarray(weights)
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
        result = (a.astype(dtype) * weights).sum(axes, keepdims=keepdims) / totals
    if not returned:
        return result
    return result, base.like(result, base.entries(totals).broadcast_to(result.shape))
