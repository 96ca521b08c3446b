"""NumPy's ufunc protocol, and Python's operators."""

import functools
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from numbers import Number
from typing import Any

import numpy as np

from .. import _shapes
from .._engine import elementwise, reduction
from .._engine.entries import Entries
from .base import Format, coo, entries, from_numpy, is_scipy, like, namespace, operand, wrapped

_SCALARS = (int, float, complex, str, bytes, np.generic, Number, date, timedelta)
_PLAIN = np.ndarray.__array_ufunc__


def _overrides(x: Any) -> bool:
    """Whether `x` is of a foreign type that answers ufuncs itself, or refuses them all."""
    return getattr(type(x), "__array_ufunc__", _PLAIN) is not _PLAIN and not isinstance(x, Format)


def is_operand(x: Any) -> bool:
    """Whether `x` is of a known type. Any other should get its own turn at an operation."""
    if isinstance(x, Format) or type(x) is np.ndarray or x is None:
        return True
    is_known = isinstance(x, (np.ndarray, list, tuple, range, *_SCALARS)) or is_scipy(x)
    return is_known and not _overrides(x)


def _operand(x: Any) -> Any:
    """What the engine takes, or `NotImplemented` for a type that should get its own turn."""
    if isinstance(x, Format):
        return x._entries
    if type(x) in (float, int, np.ndarray):
        return x
    if not is_operand(x):
        return NotImplemented
    return x if isinstance(x, _SCALARS) or x is None else operand(x)


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    """An elementwise function of any operands, in their format."""
    operands = [_operand(x) for x in arguments]
    for x in operands:
        if x is NotImplemented:
            return NotImplemented
    if Entries not in map(type, operands):
        return function(*operands)
    return wrapped(elementwise.apply(function, *operands), arguments)


def strict_call(function: Callable[..., Any], *arguments: Any) -> Any:
    """As `call`, where no other type gets a turn."""
    result = call(function, *arguments)
    if result is NotImplemented:
        raise TypeError(f"cannot combine {' and '.join(type(x).__name__ for x in arguments)}")
    return result


def store(result: Any, out: Any, casting: Any = "same_kind") -> Any:
    """Puts a result in `out`, if there is one, and returns that."""
    if isinstance(out, tuple):
        if len(out) > 1:
            return tuple(store(*pair, casting) for pair in zip(result, out, strict=True))
        (out,) = out
    if out is None or result is NotImplemented:
        return result
    if not np.can_cast(result.dtype, out.dtype, casting):
        raise TypeError(f"cannot cast the result from {result.dtype} to {out.dtype} as {casting!r}")
    if _shapes.broadcast(result.shape, out.shape) != out.shape:
        raise ValueError(f"an output of shape {out.shape} cannot take a result of {result.shape}")
    if isinstance(out, Format):
        out._hold(entries(result).cast(out.dtype).broadcast_to(out.shape))
    else:
        out[...] = result._entries.to_dense() if isinstance(result, Format) else result
    return out


def reduce(
    x: Any,
    ufunc: np.ufunc,
    axis: Any,
    keepdims: bool = False,
    dtype: Any = None,
    out: Any = None,
    initial: Any = None,
    where: Any = True,
) -> Any:
    if where is not True:
        neutral = ufunc.identity if ufunc.identity is not None else initial
        if neutral is None:
            raise ValueError(f"{ufunc.__name__} has no identity, so `where` needs `initial`")
        if isinstance(where, np.ndarray | list) and not entries(x).is_vast:
            # A dense mask would leave no single fill value.
            where = coo(from_numpy(where, True))
        x = strict_call(np.where, where, x, np.array(neutral).astype(x.dtype))
    held = entries(x)
    # NumPy lets an array of no axes be reduced along axis 0 or -1.
    axes = _shapes.axes_of(axis, held.ndim) if held.shape or axis not in (0, -1, (0,)) else ()
    result = like(x, reduction.reduce(held, ufunc, axes, bool(keepdims), dtype, initial))
    return result if out is None else store(result, out, "unsafe")


def _is_convertible(x: Any) -> bool:
    """Whether `x` is an operand, or an array that leaves ufuncs to NumPy."""
    is_array = hasattr(x, "__array__") or isinstance(x, Sequence)
    return is_operand(x) or (is_array and not _overrides(x))


def dispatch(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    if method == "__call__" and not options and ufunc.signature is None:
        return call(ufunc, *inputs)
    out = options.pop("out", None)
    if ufunc.signature is not None or method == "outer":
        # The labelled arrays of pandas and xarray answer ufuncs, but none of these for us.
        inputs = [np.asarray(x) if _overrides(x) and hasattr(x, "to_numpy") else x for x in inputs]
    if not all(map(_is_convertible, (*inputs, options.get("where")))):
        return NotImplemented
    if not all(isinstance(it, Format | np.ndarray | None) and is_operand(it) for it in out or ()):
        return NotImplemented
    inputs = [x if is_operand(x) else np.asarray(x) for x in inputs]
    if ufunc.signature is not None:
        if method != "__call__" or ufunc not in (np.matmul, np.vecdot):
            return NotImplemented
        product = namespace().matmul if ufunc is np.matmul else namespace().vecdot
        given = [np.asarray(x) if isinstance(x, Sequence) else x for x in inputs]
        return store(product(*given, **options), out)
    if method == "reduce":
        return reduce(inputs[0], ufunc, options.pop("axis", 0), out=out, **options)
    if method == "accumulate" and ufunc in (np.add, np.multiply):
        x = entries(inputs[0])
        axis, dtype = _shapes.axis_of(options.get("axis", 0), x.ndim), options.get("dtype")
        return store(like(inputs[0], reduction.accumulate(x, ufunc, axis, dtype, False)), out)
    if method == "outer":
        a, b = (x if isinstance(x, Format) else np.asarray(x) for x in inputs)
        inputs = (a[(..., *[None] * len(b.shape))], b)  # type: ignore[index]
    elif method != "__call__":
        return NotImplemented

    where = options.pop("where", True)
    where = where if is_operand(where) else np.asarray(where)
    if out is not None and all(isinstance(it, np.ndarray) for it in out):
        # The output is as large as any operand would be when dense.
        given = [_operand(x) for x in (*inputs, where)]
        *dense, where = (x.to_dense() if type(x) is Entries else x for x in given)
        return ufunc(*dense, out=out, where=where, **options)
    options = {name: value for name, value in options.items() if value is not None}
    function = functools.partial(ufunc, **options) if options else ufunc
    if where is True:
        return store(call(function, *inputs), out, options.get("casting", "same_kind"))
    if out is None or any(it is None for it in out):
        raise TypeError("`where` needs `out`, for the positions that it leaves")

    def masked(mask: Any, *operands: Any) -> Any:
        shape = np.broadcast_shapes(*map(np.shape, (mask, *operands)))
        results = tuple([np.broadcast_to(it, shape).copy() for it in operands[ufunc.nin :]])
        return function(*operands[: ufunc.nin], out=results, where=mask)

    return store(call(masked, where, *inputs, *out), out)


Operator = Callable[[Any, Any], Any]


def operator(ufunc: np.ufunc) -> Operator:
    def forward(self: Any, other: Any) -> Any:
        if type(other) is type(self):
            result = elementwise.apply(ufunc, self._entries, other._entries)
            if type(result) is Entries:
                return self._like(result)
            return wrapped(result, (self,))
        return call(ufunc, self, other)

    return forward


def operators(ufunc: np.ufunc) -> tuple[Operator, Operator, Operator]:
    """An operator, its reflection, and its form that works in place."""
    return (
        operator(ufunc),
        lambda self, other: call(ufunc, other, self),
        lambda self, other: store(call(ufunc, self, other), self),
    )
