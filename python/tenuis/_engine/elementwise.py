"""Any function of each value, with broadcasting.

Rust lines the operands up on the positions where the result may differ from its fill value, and
NumPy computes on the arrays of their values. That gives every ufunc its own promotion and special
cases. The commonest arithmetic has a shortcut that stays in Rust.
"""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any, TypeGuard

import numpy as np

from .. import _native, _shapes, _threads
from .._errors import FillValueError
from .._native import Support
from .._types import Array, DType, Shape
from .entries import F32, F64, I64, Entries, carrier, in_native_order, is_equal, marked

_ARITHMETIC = (np.add, np.subtract, np.multiply, np.divide, np.maximum, np.minimum)
_COMPARISONS = (np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal)
_COMPILED: dict[np.ufunc, str] = {ufunc: ufunc.__name__ for ufunc in _ARITHMETIC + _COMPARISONS}


@functools.cache
def _loop(ufunc: np.ufunc, a: Any, b: Any) -> tuple[DType, DType] | None:
    """The types of the operands and the result, if Rust has this loop."""
    try:
        left, right, result = ufunc.resolve_dtypes((a, b, None))
    except TypeError:
        return None
    return (left, result) if left == right and left in (F64, F32, I64) else None


def _compiled(ufunc: np.ufunc, a: Any, b: Any) -> Entries | None:
    """The result of a ufunc of two operands, if the shortcut applies."""
    if type(a) is Entries and type(b) is Entries:
        loop = _loop(ufunc, a.dtype, b.dtype)
        if loop is None or not a.shape or not b.shape:
            return None
        left, right = a.cast(loop[0]).tensor, b.cast(loop[0]).tensor
        return Entries(_native.binary(_COMPILED[ufunc], left, right), loop[1])

    is_first = type(a) is Entries
    x, other = (a, b) if is_first else (b, a)
    kind: Any = type(other) if type(other) in (int, float) else getattr(other, "dtype", None)
    if kind is None or not x.shape:
        return None
    loop = _loop(ufunc, x.dtype, kind) if is_first else _loop(ufunc, kind, x.dtype)
    if loop is None or loop[0] != x.dtype:
        return None
    try:
        other = np.asarray(other, x.dtype)
        # A dense operand of the result's shape may make the result dense.
        if other.shape and _shapes.broadcast(x.shape, other.shape) == other.shape:
            return None
        if other.size > 1:
            with np.errstate(all="ignore"):
                fills = ufunc(x.fill, other) if is_first else ufunc(other, x.fill)
            if not is_equal(fills, fills.flat[:1]).all():
                return None
        operands = (x.tensor, other) if is_first else (other, x.tensor)
        return Entries(_native.binary(_COMPILED[ufunc], *operands), loop[1])
    except OverflowError:
        return None


def apply(function: Callable[..., Any], *operands: Any) -> Any:
    """`function` of `Entries`, NumPy arrays and scalars.

    The result is `Entries`, or a NumPy array if it has no fill value and the dense operands are as
    large. A function with several outputs gives a tuple.
    """
    if len(operands) == 2 and type(function) is np.ufunc and function in _COMPILED:
        result = _compiled(function, *operands)
        if result is not None:
            return result

    shapes = [getattr(x, "shape", ()) for x in operands]
    shape = _shapes.broadcast(*shapes)
    # One position is one value, whatever the fill value says.
    given = [x.item() if type(x) is Entries and x.size == 1 else x for x in operands]
    dense = [x for x in given if isinstance(x, np.ndarray) and x.size != 1]
    given = [x.reshape(1) if isinstance(x, np.ndarray) and x.size == 1 else x for x in given]
    if 0 in shape:
        given = [np.ones(1, x.dtype) if any(x is it for it in dense) else x for x in given]
        with np.errstate(all="ignore"):
            return _each(lambda fill: Entries.constant(shape, fill), _fills(function, given))

    if any(own != shape for own in shapes):
        given = _with_serving_fills(function, given, shape)
    fills = _fills(function, given)
    if dense:
        firsts = _each(lambda fill: fill.reshape(-1)[:1].copy(), fills)
        if not _all_equal(fills, firsts).all():
            if _shapes.broadcast(*(x.shape for x in dense)) != shape:
                raise FillValueError(
                    "this mixed sparse-dense operation has no single fill value, so its result "
                    "would be a dense array; call todense on the sparse operand, or make the "
                    "dense one sparse with asarray"
                )
            return function(*(x.to_dense() if type(x) is Entries else x for x in operands))
        fills = firsts

    sparse = [x for x in given if type(x) is Entries]
    if not sparse:
        return _each(lambda fill: Entries.constant(shape, fill), fills)
    if len(sparse) == 1 and not dense and sparse[0].shape == shape:
        support = sparse[0].support
        aligned = [x.values if type(x) is Entries else x for x in given]
    else:
        support = _support(function, given, shape, fills)
        aligned = [_sampled(x, support) for x in given]
    if _threads.shares(len(support)) > 1 and _is_numeric(function, aligned):
        values = _threads.spread(function, aligned, len(support), fills.dtype)
    else:
        values = function(*aligned)
    return _each(functools.partial(_assembled, support), values, fills)


def _is_numeric(function: Any, operands: Sequence[Any]) -> TypeGuard[np.ufunc]:
    """Whether it is one of NumPy's own loops on numbers, which run without the GIL."""
    is_own = type(function) is np.ufunc and getattr(np, function.__name__, None) is function
    return (
        is_own and function.nout == 1 and all(np.asarray(x).dtype.kind in "biufc" for x in operands)
    )


def _each(function: Callable[..., Any], *outputs: Any) -> Any:
    """Maps over the outputs of a function that has one or several."""
    return tuple(map(function, *outputs)) if type(outputs[0]) is tuple else function(*outputs)


def _fills(function: Callable[..., Any], operands: Sequence[Any]) -> Any:
    return _each(np.atleast_1d, function(*[x.fill if type(x) is Entries else x for x in operands]))


def _all_equal(values: Any, fills: Any) -> Array:
    equal = _each(is_equal, values, fills)
    result: Array = np.logical_and.reduce(equal) if type(equal) is tuple else equal
    return result


def _assembled(support: Support, values: Array, fill: Array) -> Entries:
    if values.shape != (len(support),):
        raise ValueError("an elementwise function has to give one result for each value")
    if values.dtype != fill.dtype:
        values, fill = (it.astype(np.result_type(values, fill)) for it in (values, fill))
    return Entries.make(support, values, fill)


def _sampled(x: Any, support: Support) -> Any:
    if type(x) is Entries:
        return x.sampled(support)
    if not isinstance(x, np.ndarray) or x.size == 1:
        return x
    x = in_native_order(x)
    kind = carrier(x.dtype)
    if kind is None:
        return x.reshape(-1)[support.sample(np.arange(x.size).reshape(x.shape))]
    return support.sample(x.view(kind)).view(x.dtype)


def _with_serving_fills(function: Callable[..., Any], given: list[Any], shape: Shape) -> list[Any]:
    """Gives an operand that stores every position a fill value under which none is repeated.

    In `x / x.sum(0)` the second operand's own fill value would make the result's NaN.
    """
    for i, x in enumerate(given):
        if type(x) is Entries and x.shape != shape and x.nnz == x.size:
            trial = [*given[:i], x.values.reshape(x.shape), *given[i + 1 :]]
            with np.errstate(all="ignore"):
                results = _fills(function, trial)
            if _all_equal(results, _each(lambda it: it.reshape(-1)[:1], results)).all():
                given[i] = x.with_fill(x.values[:1])
    return given


def _support(function: Callable[..., Any], given: list[Any], shape: Shape, fills: Any) -> Support:
    """The positions at which the result may differ from `fills`.

    Operands of the result's shape bring their own. The entries of the others are repeated only if
    they give something else than the fill value, alone or where they meet.
    """
    groups: dict[Shape, Support] = {}
    for x in given:
        if type(x) is Entries:
            own = _shapes.padded(x.shape, len(shape))
            support = x.reshaped(own).support
            groups[own] = groups[own].union(support) if own in groups else support
    result = groups.pop(shape, None)
    dense = _shapes.broadcast(*(x.shape for x in given if isinstance(x, np.ndarray)))

    for count in range(1, len(groups) + 1):
        for chosen in itertools.combinations(groups, count):
            met = functools.reduce(_meeting, (groups[own] for own in chosen))
            met = _repeated(marked(met), _shapes.broadcast(dense, *chosen))
            values = [
                x.fill
                if type(x) is Entries and _shapes.padded(x.shape, len(shape)) not in chosen
                else _sampled(x, met)
                for x in given
            ]
            with np.errstate(all="ignore"):
                differs = ~_all_equal(function(*values), fills)
            support = _repeated(marked(met, differs), shape)
            result = support if result is None else result.union(support)
    assert result is not None
    return result


def _meeting(a: Support, b: Support) -> Support:
    """The positions that both have when they are broadcast together."""
    left, right = (it.tensor(np.ones(len(it), F32), np.zeros(1, F32), False) for it in (a, b))
    return _native.support(_native.binary("multiply", left, right))


def _repeated(marks: _native.Tensor, shape: Shape) -> Support:
    return _native.support(_native.broadcast_to(marks, shape))
