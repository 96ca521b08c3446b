"""Functions of each value, other than NumPy's ufuncs, which take sparse arrays as they are."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._formats import SparseArray, base, ufuncs

__all__ = [
    "clip", "elemwise", "expm1", "floor_divide", "imag", "interp", "isclose", "isneginf",
    "isposinf", "nan_to_num", "real", "round",
]  # fmt: skip


def elemwise(func: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """Applies a function of NumPy arrays to sparse and dense operands, broadcast together.

    It is called on whole arrays of values, and on the fill values. A `dtype` converts its result.

    >>> x = sparse.asarray([0.0, 3.0])
    >>> sparse.elemwise(lambda a, b: a * a + b, x, 1).todense()
    array([ 1., 10.])
    """
    if not any(isinstance(x, SparseArray) for x in args):
        raise ValueError("None of the args is sparse: call the function itself")
    dtype = kwargs.pop("dtype", None) if not isinstance(func, np.ufunc) else None
    result = ufuncs.call(functools.partial(func, **kwargs) if kwargs else func, *args)
    return result if dtype is None or result is NotImplemented else result.astype(dtype)


def applied(function: Callable[..., Any], *arguments: Any) -> Any:
    """`function` of arguments of which none need be sparse."""
    if not any([isinstance(x, SparseArray) or base.is_scipy(x) for x in arguments]):
        return function(*arguments)
    return ufuncs.strict_call(function, *arguments)


def _floor_divide(a: Any, b: Any) -> Any:
    floored = np.floor_divide(a, b)
    if floored.dtype.kind != "f" or not (infinite := np.isinf(a) | np.isinf(b)).any():
        return floored
    with np.errstate(all="ignore"):
        return np.where(infinite, np.divide(a, b), floored)[()]


def floor_divide(x1: Any, x2: Any, /, out: Any = None) -> Any:
    """The quotients, rounded down.

    With an infinite operand it is the plain quotient, as the array API has it. There `//` and
    `numpy.floor_divide` give NumPy's NaN or -1.

    >>> sparse.floor_divide(sparse.asarray([7.0, -7.0]), 2).todense()
    array([ 3., -4.])
    """
    return ufuncs.store(applied(_floor_divide, x1, x2), out)


def _expm1(z: Any) -> Any:
    result = np.expm1(z)
    if result.dtype.kind != "c" or (finite := np.isfinite(z)).all():
        return result
    with np.errstate(all="ignore"):
        return np.where(finite, result, np.exp(z) - 1)[()]


def expm1(x: Any, /, out: Any = None) -> Any:
    """`exp(x) - 1`, accurate near zero. Unlike NumPy's, also for infinite complex numbers.

    >>> sparse.expm1(sparse.asarray([0, 1e-20])).todense()
    array([0.e+00, 1.e-20])
    """
    return ufuncs.store(applied(_expm1, x), out)


def real(x: Any, /) -> Any:
    """The real parts.

    >>> sparse.real(sparse.asarray([1 + 2j])).todense()
    array([1.])
    """
    return x.real


def imag(x: Any, /) -> Any:
    """The imaginary parts.

    >>> sparse.imag(sparse.asarray([1 + 2j])).todense()
    array([2.])
    """
    return x.imag


def round(x: Any, /, decimals: int = 0, out: Any = None) -> Any:
    """The values rounded to `decimals` places, with halves to even.

    >>> sparse.round(sparse.asarray([0.5, 1.5])).todense()
    array([0., 2.])
    """
    return x.round(decimals, out)


def clip(a: Any, /, min: Any = None, max: Any = None, out: Any = None) -> Any:
    """The values held between two bounds, either of which may be `None`.

    >>> sparse.clip(sparse.asarray([0, 5, 9]), max=6).todense()
    array([0, 5, 6])
    """
    return ufuncs.store(applied(np.clip, a, min, max), out)


def isposinf(x: Any, out: Any = None) -> Any:
    """Where the values are positive infinity.

    >>> sparse.isposinf(sparse.asarray([0, np.inf])).todense()
    array([False,  True])
    """
    return ufuncs.store(applied(np.isposinf, x), out)


def isneginf(x: Any, out: Any = None) -> Any:
    """Where the values are negative infinity.

    >>> sparse.isneginf(sparse.asarray([0, -np.inf])).todense()
    array([False,  True])
    """
    return ufuncs.store(applied(np.isneginf, x), out)


def isclose(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8, equal_nan: bool = False) -> Any:
    """Where two arrays agree, as `numpy.isclose` has it.

    >>> sparse.isclose(sparse.asarray([1e-9, 1]), 0).todense()
    array([ True, False])
    """
    return applied(functools.partial(np.isclose, equal_nan=equal_nan), a, b, rtol, atol)


def _nan_to_num(x: Any, *numbers: Any) -> Any:
    if arrays := [it for it in numbers if isinstance(it, np.ndarray)]:
        x = np.broadcast_arrays(x, *arrays)[0]
    return np.nan_to_num(x, True, *numbers)


def nan_to_num(
    x: Any, copy: bool = True, nan: float = 0.0, posinf: Any = None, neginf: Any = None
) -> Any:
    """The array with numbers in place of its NaNs and infinities.

    >>> sparse.nan_to_num(sparse.asarray([np.nan, 1])).todense()
    array([0., 1.])
    """
    result = applied(_nan_to_num, x, nan, posinf, neginf)
    return result if copy else ufuncs.store(result, x)


def interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    """Each value mapped through the broken line from the points `xp` to `fp`.

    >>> sparse.interp(sparse.asarray([0, 1]), [0, 2], [10, 20]).todense()
    array([10., 15.])
    """
    xp, fp = base.listed(xp, "xp"), base.listed(fp, "fp")
    return applied(lambda it: np.interp(it, xp, fp, left, right, period), x)
