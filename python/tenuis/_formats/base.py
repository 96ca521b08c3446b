"""What the formats have in common, and the way from any argument to `Entries` and back."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any, ClassVar, Self

import numpy as np

from .. import _native, _shapes
from .._engine.entries import Entries, single
from .._errors import NotSparseError
from .._types import Array, DType, Shape, ShapeLike


class Format:
    """An array that holds `Entries`."""

    #: The classes by their names in lower case.
    _classes: ClassVar[dict[str, Any]] = {}

    _shape: Shape
    _dtype: DType
    _entries: Entries
    #: The type of the coordinates that are shown, if the user chose one.
    _idx_dtype: DType | None = None

    def __init_subclass__(cls) -> None:
        Format._classes.setdefault(cls.__name__.lower(), cls)

    @property
    def shape(self) -> Shape:
        """The length of each axis. Assigning other lengths keeps each entry at its position."""
        return self._shape

    @shape.setter
    def shape(self, shape: ShapeLike) -> None:
        if (shape := _shapes.shape_of(shape)) != self._shape:
            self._resize(shape)

    @property
    def dtype(self) -> DType:
        """The type of the values."""
        return self._dtype

    def _resize(self, shape: Shape) -> None:
        x = self._entries
        coords = x.support.coords()
        if len(shape) != x.ndim or (x.nnz and (coords.max(axis=1) >= shape).any()):
            raise ValueError(f"the entries do not fit in shape {shape}; use reshape, or a slice")
        self._hold(Entries.from_coords(shape, list(coords), x.values, x.fill))

    def _hold(self, x: Entries) -> None:
        """Makes this array `x`, and forgets whatever came from its old entries."""
        raise NotImplementedError

    @classmethod
    def _of(cls, x: Entries) -> Self:
        self = object.__new__(cls)
        self._hold(x)
        return self

    def _like(self, x: Entries) -> Any:
        """`x` in this array's format, as far as that suits its shape."""
        result = self._of(x)
        if self._idx_dtype is not None:
            result._idx_dtype = self._idx_dtype
        return result


def namespace() -> Any:
    """The package, whose functions import the classes."""
    return sys.modules["tenuis"]


def unshared(x: Entries) -> Entries:
    """`x`, or a copy if another array has lent its values for writing."""
    return x.moved(x.tensor.copy()) if x.tensor.is_lent else x


def lend(holder: Any, name: str) -> Array:
    """The values of the `Entries` in an attribute, as an array that may be written to."""
    if getattr(holder, name).table is not None:
        values: Array = getattr(holder, name).values
        values.flags.writeable = False
        return values
    # The old tensor has to be gone first, or the values would count as shared, and be copied.
    setattr(holder, name, getattr(holder, name).moved(getattr(holder, name).tensor.copy()))
    own: Entries = getattr(holder, name)
    return own.decoded(_native.lend(own.tensor))


def format_class(format: Any) -> Any:
    if isinstance(format, type) and issubclass(format, Format):
        return format
    if not isinstance(format, str) or format not in ("coo", "gcxs", "csr", "csc", "dok"):
        raise ValueError(f"the format is coo, gcxs, csr, csc or dok, not {format!r}")
    return Format._classes[format]


def coo(x: Entries) -> Any:
    return Format._classes["coo"]._of(x)


def wrapped(result: Any, operands: Iterable[Any]) -> Any:
    """A result in the format that its sparse operands share, or else as a `COO`."""
    if type(result) is tuple:
        return tuple([wrapped(it, operands) for it in result])
    if type(result) is not Entries:
        return result
    sparse = [x for x in operands if isinstance(x, Format)]
    if sparse and all([type(x) is type(sparse[0]) for x in sparse[1:]]):
        return sparse[0]._like(result)
    gcxs = Format._classes["gcxs"]
    return gcxs._of(result) if sparse and all(isinstance(x, gcxs) for x in sparse) else coo(result)


def is_scipy(x: Any) -> bool:
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(x))


def from_scipy(x: Any, fill_value: Any = None) -> Entries:
    fill = single(fill_value, x.dtype)
    if x.format == "csr" and x.ndim == 2 and x.has_canonical_format:
        parts = [x.indptr, x.indices[: x.nnz]]
        is_narrow = x.indptr.dtype == x.indices.dtype == np.int32 and x.shape[1] < 2**31
        support = _native.from_compressed(x.shape, 1, *(parts if is_narrow else indices(*parts)))
        return Entries.make(support, x.data[: x.nnz], fill, prune=False)
    x = x.tocoo()
    return Entries.from_coords(x.shape, x.coords, x.data, fill)


def to_scipy(x: Entries, by_columns: bool, is_transposed: bool = False) -> Any:
    """A matrix, which `x` is or is the transpose of, as a `csc_array` or a `csr_array`."""
    import scipy.sparse

    if len(x.shape) != 2:
        raise ValueError(f"a compressed SciPy array has two axes, not {x.ndim}")
    shape, axis = x.shape[::-1] if is_transposed else x.shape, int(by_columns != is_transposed)
    if max(*shape, x.nnz) < 2**31:
        values, indices, indptr = _native.narrow_parts(x.tensor, axis)
        values = x.decoded(values)
    else:
        x = x.permuted((axis, 1 - axis))
        values, (indptr, indices) = x.values.copy(), x.support.compressed(1)
    cls = scipy.sparse.csc_array if by_columns else scipy.sparse.csr_array
    result = cls((values, indices, indptr), shape=shape)
    result.has_canonical_format = True
    return result


def indices(*arrays: Any) -> list[Array]:
    """Arrays of integers, as `int64`."""
    given = [np.asarray(array) for array in arrays]
    for array in given:
        if array.dtype.kind not in "iu" and array.size:
            raise ValueError(f"coordinates are integers, not {array.dtype}")
    return [array.astype(np.int64, copy=False) for array in given]


def _refuse_dask(x: Any) -> None:
    if isinstance(getattr(x, "_meta", None), Format):
        raise NotSparseError(
            "this takes an array in memory; for a Dask array use tenuis.dask or dask.array, or "
            "call its compute method"
        )


def dense(x: Any) -> Array:
    _refuse_dask(x)
    return np.asarray(x)


def listed(x: Any, name: str) -> Any:
    """An argument that is a list of values by nature, which is made dense if it is sparse."""
    if not isinstance(x, Format):
        return x
    if x._entries.is_vast:
        raise ValueError(
            f"`{name}` is needed as a dense array, and has shape {x.shape}; if that is meant, call "
            "its todense method"
        )
    return x._entries.to_dense()


def from_numpy(x: Any, fill_value: Any = None) -> Entries:
    array = dense(x)
    if fill_value is None and array.ndim == 0:
        return Entries.constant((), array.reshape(1).copy())
    return Entries.from_dense(array, single(fill_value, array.dtype))


def operand(x: Any) -> Entries | Array:
    """`x` as `Entries` if it is sparse, and else as a NumPy array."""
    if isinstance(x, Format):
        return x._entries
    if type(x) is np.ndarray:
        return x
    if isinstance(x, np.ndarray) and np.ma.is_masked(x):
        raise TypeError("a masked array would lose its mask; call its filled method first")
    return from_scipy(x) if is_scipy(x) else dense(x)


def entries(x: Any) -> Entries:
    """`x` as `Entries`, whatever it is."""
    if isinstance(x, Format):
        return x._entries
    return from_scipy(x) if is_scipy(x) else from_numpy(x)


def required(x: Any, name: str = "x") -> Entries:
    """`x` as `Entries`, for a function that has no use on a dense array."""
    if not (isinstance(x, Format | np.generic) or is_scipy(x)):
        _refuse_dask(x)
        raise NotSparseError(
            f"`{name}` must be a SparseArray, not {type(x).__name__}; convert it with asarray"
        )
    return entries(x)


def like(x: Any, result: Entries) -> Any:
    """A result in the format of the argument that it came from."""
    return x._like(result) if isinstance(x, Format) else coo(result)


def index_type(asked: DType | None, largest: int) -> DType:
    """The type for indices up to `largest`: the one asked for, unless it is too narrow."""
    if asked is None:
        return np.dtype(np.intp)
    return asked if largest <= np.iinfo(asked).max else np.min_scalar_type(largest)


def checked_index_type(asked: Any, largest: int) -> DType | None:
    if asked is not None and largest > np.iinfo(asked).max:
        raise ValueError(f"the idx_dtype {np.dtype(asked)} cannot hold indices up to {largest}")
    return None if asked is None else np.dtype(asked)


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
