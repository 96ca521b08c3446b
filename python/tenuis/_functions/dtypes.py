"""Element types, and what the namespace says of itself."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._formats import SparseArray
from .._types import DType
from .creation import check_device

__all__ = [
    "__array_namespace_info__",
    "astype",
    "can_cast",
    "finfo",
    "iinfo",
    "isdtype",
    "result_type",
]


_ARRAYS = (SparseArray, np.ndarray)

# Array API code asks these questions on nearly every call.
_can_cast = functools.lru_cache(typed=True)(np.can_cast)
_is_of_kind = functools.lru_cache(typed=True)(np.isdtype)


def astype(
    x: Any, dtype: Any, /, *, copy: bool = True, device: str | None = None, prune: bool = True
) -> Any:
    """The array with its values converted. `prune=False` keeps those that equal the fill value.

    >>> sparse.astype(sparse.eye(2), sparse.int8).dtype
    dtype('int8')
    """
    check_device(device)
    if isinstance(x, SparseArray):
        return x.astype(dtype, copy=copy, prune=prune)
    return x.astype(dtype, copy=copy)


def can_cast(from_: Any, to: Any, /, casting: Any = "safe") -> bool:
    """Whether a type, or that of an array, converts to another by NumPy's rule `casting`.

    >>> sparse.can_cast(sparse.eye(2), sparse.float32)
    False
    """
    try:
        return _can_cast(from_, to, casting)
    except TypeError:
        # An array has no hash.
        return np.can_cast(from_.dtype if isinstance(from_, _ARRAYS) else from_, to, casting)


def isdtype(dtype: Any, kind: Any) -> bool:
    """Whether a type is of a kind, or of any in a tuple, as `numpy.isdtype` has it.

    >>> sparse.isdtype(sparse.int8, "integral")
    True
    """
    return _is_of_kind(dtype, kind)


def result_type(*arrays_and_dtypes: Any) -> DType:
    """The type that NumPy promotes these to.

    >>> sparse.result_type(sparse.eye(2, dtype="int8"), 1.5)
    dtype('float64')
    """
    if len(arrays_and_dtypes) == 2:
        a, b = arrays_and_dtypes
        if isinstance(a, SparseArray) and isinstance(b, SparseArray):
            return np.promote_types(a.dtype, b.dtype)
    return np.result_type(*[x.dtype if isinstance(x, _ARRAYS) else x for x in arrays_and_dtypes])


class FloatInfo:
    """As `numpy.finfo`, with Python's floats for the limits that the array API names."""

    def __init__(self, dtype: Any) -> None:
        self._info = info = np.finfo(dtype)
        self.eps, self.max, self.min = float(info.eps), float(info.max), float(info.min)
        self.smallest_normal = float(info.smallest_normal)
        self.bits, self.dtype = info.bits, info.dtype

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__dict__.get("_info"), name)

    def __repr__(self) -> str:
        return repr(self._info)


class _Infos(dict[Any, Any]):
    """The limits of each type that has been asked for."""

    def __init__(self, make: Callable[[Any], Any]) -> None:
        self._make = make

    def __missing__(self, type: Any) -> Any:
        return self.setdefault(type, self._make(type))


_float_info, _integer_info = _Infos(FloatInfo), _Infos(np.iinfo)


def finfo(type: Any, /) -> Any:
    """The limits of a floating-point type, or of that of an array.

    >>> sparse.finfo(sparse.float32).bits
    32
    """
    try:
        return _float_info[type]
    except TypeError:
        return _float_info[type.dtype if isinstance(type, _ARRAYS) else type]


def iinfo(type: Any, /) -> Any:
    """The limits of an integer type, or of that of an array.

    >>> sparse.iinfo(sparse.int8).max
    127
    """
    try:
        return _integer_info[type]
    except TypeError:
        return _integer_info[type.dtype if isinstance(type, _ARRAYS) else type]


class NamespaceInfo:
    """The types and devices are NumPy's."""

    def capabilities(self) -> dict[str, Any]:
        return {"boolean indexing": True, "data-dependent shapes": True, "max dimensions": 64}

    def default_device(self) -> str:
        return "cpu"

    def devices(self) -> tuple[str, ...]:
        return ("cpu",)

    def default_dtypes(self, *, device: Any = None) -> Any:
        return np.__array_namespace_info__().default_dtypes(device=device)

    def dtypes(self, *, device: Any = None, kind: Any = None) -> Any:
        return np.__array_namespace_info__().dtypes(device=device, kind=kind)


def __array_namespace_info__() -> NamespaceInfo:
    """What this namespace can do.

    >>> sparse.__array_namespace_info__().default_device()
    'cpu'
    """
    return NamespaceInfo()
