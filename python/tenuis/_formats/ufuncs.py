"""NumPy's ufunc protocol, and Python's operators."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _shapes
from .._engine import elementwise, reduction
from .._engine.entries import Entries
from .base import Format, entries, from_scipy, is_scipy, like, wrapped

_SCALARS = (int, float, complex, str, bytes, np.generic)


def _operand(x: Any) -> Any:
    """What the engine takes, or `NotImplemented` for a type that should get its own turn."""
    if isinstance(x, Format):
        return x._entries
    if isinstance(x, _SCALARS) or x is None:
        return x
    if isinstance(x, np.ndarray | list | tuple):
        return np.asarray(x)
    return from_scipy(x) if is_scipy(x) else NotImplemented


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    """An elementwise function of any operands, in their format."""
    operands = [_operand(x) for x in arguments]
    for x in operands:
        if x is NotImplemented:
            return NotImplemented
    return wrapped(elementwise.apply(function, *operands), arguments)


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
        x = call(np.where, where, x, np.array(neutral).astype(x.dtype))
    held = entries(x)
    # NumPy lets an array of no axes be reduced along axis 0 or -1.
    axes = _shapes.axes_of(axis, held.ndim) if held.shape or axis not in (0, -1, (0,)) else ()
    result = like(x, reduction.reduce(held, ufunc, axes, bool(keepdims), dtype, initial))
    return result if out is None else store(result, out, "unsafe")


def dispatch(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    if method == "__call__" and not options:
        return call(ufunc, *inputs)
    out = options.pop("out", None)
    if out is not None and not all(isinstance(it, Format | np.ndarray | None) for it in out):
        return NotImplemented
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
    if out is not None and all(isinstance(it, np.ndarray) for it in out):
        # The output is as large as any operand would be when dense.
        given = [_operand(x) for x in (*inputs, where)]
        *dense, where = (x.to_dense() if type(x) is Entries else x for x in given)
        return ufunc(*dense, out=out, where=where, **options)
    options = {name: value for name, value in options.items() if value is not None}
    result = call(functools.partial(ufunc, **options) if options else ufunc, *inputs)
    if where is not True:
        if out is None or len(out) > 1:
            raise TypeError("`where` needs one `out`, for the positions that it leaves")
        result = call(np.where, where, result, out[0])
    return store(result, out, options.get("casting", "same_kind"))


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


def is_operand(x: Any) -> bool:
    return isinstance(x, (Format, np.ndarray, list, tuple, *_SCALARS)) or is_scipy(x)
