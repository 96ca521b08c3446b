"""The class that every format is: its attributes, conversions, protocols and shapes."""

from __future__ import annotations

import math
import operator
import os
import sys
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, Self

import numpy as np

from .. import _native, _shapes
from .._engine import assignment, indexing
from .._engine.entries import Entries, is_equal, single
from .._errors import FillValueError
from .._types import Array, Axes, ShapeLike
from . import display, ufuncs
from .base import Format, format_class, from_numpy, from_scipy, namespace, operand
from .operators import Operators
from .reductions import Reductions

_API_VERSIONS = ("2021.12", "2022.12", "2023.12", "2024.12", "2025.12")


def index_of(key: Any) -> Any:
    """An index, with its sparse arrays as `Entries`."""
    if type(key) is tuple:
        key = tuple([it._entries if isinstance(it, Format) else it for it in key])
        return key[0] if len(key) == 1 and type(key[0]) is Entries else key
    return key._entries if isinstance(key, Format) else key


def _check_order(order: str | None) -> None:
    if order not in ("C", None):
        raise NotImplementedError(f"the order of a sparse array is 'C', not {order!r}")


class SparseArray(Operators, Reductions):
    """An array that stores only the positions that differ from its `fill_value`.

    This is the base of `COO`, `GCXS` and `DOK`. Operators, indexing and NumPy's functions give what
    they would on the dense array, without making it.

    >>> x = sparse.asarray([[0, 2], [3, 0]])
    >>> np.sum(x * x + 1, axis=0).todense()
    array([11,  6])
    """

    __module__ = "tenuis"
    __array_priority__ = 12
    __hash__ = None  # type: ignore[assignment]

    #: No array is a view of another.
    base = None
    device = "cpu"
    format: str

    @classmethod
    def from_numpy(cls, x: Any, fill_value: Any = None) -> Self:
        """The items of a dense array that differ from `fill_value`."""
        return cls._of(from_numpy(x, fill_value))

    @classmethod
    def from_scipy_sparse(cls, x: Any, /, *, fill_value: Any = None) -> Self:
        """The entries of a SciPy array or matrix, with repeats summed."""
        return cls._of(from_scipy(x, fill_value))

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """The number of positions, which has no limit."""
        return math.prod(self.shape)

    @property
    def nnz(self) -> int:
        """The number of stored entries."""
        return self._entries.nnz

    @property
    def density(self) -> float:
        """The share of the positions that are stored."""
        return self.nnz / self.size if self.size else math.nan

    @property
    def itemsize(self) -> int:
        """The bytes of a value."""
        return self.dtype.itemsize

    @property
    def nbytes(self) -> int:
        """The bytes of the stored positions and values."""
        x = self._entries
        return x.tensor.nbytes + (0 if x.table is None else x.table.nbytes)

    @property
    def _fill(self) -> Array:
        return self._entries.fill

    @property
    def fill_value(self) -> Any:
        """The value at every position that is not stored."""
        return self._fill[0]

    @fill_value.setter
    def fill_value(self, value: Any) -> None:
        self._hold(self._entries.with_fill(single(value, self.dtype)))

    # Conversions.

    def todense(self) -> Array:
        """The NumPy array that this stands for.

        >>> sparse.eye(2).todense()
        array([[1., 0.],
               [0., 1.]])
        """
        return self._entries.to_dense()

    def to_numpy(self) -> Array:
        """As `todense`, under the name that xarray looks for."""
        return self.todense()

    def maybe_densify(self, max_size: int = 1000, min_density: float = 0.25) -> Array:
        """As `todense`, but a `ValueError` for an array that is both large and sparse."""
        if self.size > max_size and self.density < min_density:
            raise ValueError(f"{self!r} is too large and too sparse to densify")
        return self.todense()

    def asformat(self, format: str | type[SparseArray], **kwargs: Any) -> Any:
        """This array as `coo`, `gcxs`, `csr`, `csc` or `dok`.

        >>> sparse.eye(3).asformat("gcxs", compressed_axes=(1,)).indptr
        array([0, 1, 2, 3])
        """
        cls = format_class(format)
        if issubclass(cls, Format._classes["gcxs"]):
            return self if isinstance(self, cls) and not kwargs else cls(self, **kwargs)
        if kwargs:
            raise TypeError(f"{cls.__name__} takes no {' or '.join(kwargs)}")
        if isinstance(self, cls):
            return self
        result = cls._of(self._entries)
        result._idx_dtype = self._idx_dtype
        return result

    def tocoo(self) -> Any:
        """This array as a `COO`."""
        return self.asformat("coo")

    def todok(self) -> Any:
        """This array as a `DOK`."""
        return self.asformat("dok")

    def _check_fill(self, accepted: Any = None) -> None:
        if accepted is None and self.fill_value == 0:
            return
        accepted = np.atleast_1d(0 if accepted is None else accepted)
        if not is_equal(self._entries.fill, accepted).any():
            raise FillValueError(
                f"SciPy takes the fill value for zero: fill_value={self.fill_value} but should be "
                f"in {accepted.tolist()}."
            )

    def to_device(self, device: str, /, *, stream: None = None) -> Self:
        """This array, since the only device is `cpu`."""
        if device != "cpu":
            raise ValueError(f"Only the device 'cpu' is supported. It was {device!r}")
        return self

    def copy(self, deep: bool = True, order: str | None = None) -> Self:
        """An independent array. It shares its memory until either one's `data` is asked for."""
        result: Self = self._like(self._entries)
        return result

    def astype(
        self,
        dtype: Any,
        casting: str = "unsafe",
        copy: bool = True,
        *,
        prune: bool = True,
        **layout: Any,
    ) -> Self:
        """This array with its values converted.

        Values that then equal the fill value are dropped. `prune=False` keeps every stored
        position, as completion needs for the zeros that were observed.

        >>> x = sparse.asarray([0.5, 2.5])
        >>> x.astype(int).nnz, x.astype(int, prune=False).nnz
        (1, 2)
        """
        if unknown := layout.keys() - {"order", "subok"}:
            raise TypeError(f"astype takes no {' or '.join(unknown)}")
        if not copy and dtype == self.dtype:
            return self
        x = self._entries
        y = x.cast(np.dtype(dtype), casting, prune)
        # Stored fill values are dropped even where no value has to be converted.
        result: Self = self._like(y.pruned() if prune and y.tensor is x.tensor else y)
        return result

    def item(self, *index: Any) -> Any:
        """A Python scalar: the only value, or the one at a flat index or at a position."""
        if index:
            position = _shapes.integers(index[0] if len(index) == 1 else index)
            return np.asarray((self.reshape(-1) if len(position) == 1 else self)[position]).item()
        if self.size != 1:
            raise ValueError(f"an array of shape {self.shape} is not one value")
        return self._entries.item().item()

    # Python's protocols.

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("an array of no axes has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __contains__(self, value: Any) -> bool:
        return bool(np.any(self == value))

    def __bool__(self) -> bool:
        return bool(self.item())

    def __int__(self) -> int:
        return int(self.item())

    def __float__(self) -> float:
        return float(self.item())

    def __complex__(self) -> complex:
        return complex(self.item())

    def __round__(self, digits: int | None = None) -> Any:
        return round(self.item()) if digits is None else self.round(digits)

    def __index__(self) -> int:
        if self.shape or self.dtype.kind not in "iu":
            raise TypeError("only an array of integers with no axes is an index")
        return operator.index(self.item())

    def __format__(self, spec: str) -> str:
        return format(self.item(), spec) if spec and not self.shape else super().__format__(spec)

    def __getitem__(self, key: Any) -> Any:
        result = indexing.get(self._entries, index_of(key))
        return self._like(result) if type(result) is Entries else result

    def __setitem__(self, key: Any, value: Any) -> None:
        if isinstance(value, int | float | complex | list | tuple) and type(key) is not str:
            value = np.asarray(value, self.dtype)
        self._hold(assignment.assigned(self._entries, index_of(key), operand(value)))

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self.copy()

    def __getstate__(self) -> dict[str, Any]:
        return {"entries": self._entries, "idx_dtype": self._idx_dtype}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._idx_dtype = state["idx_dtype"]
        self._hold(state["entries"])

    def __sizeof__(self) -> int:
        return self.nbytes

    def __repr__(self) -> str:
        facts = f"dtype={self.dtype}, nnz={self.nnz}, fill_value={self.fill_value}"
        return f"<{type(self).__name__}: shape={self.shape}, {facts}>"

    def _repr_inline_(self, max_width: int) -> str:
        return f"<{type(self).__name__}: nnz={self.nnz}, fill_value={self.fill_value}>"

    def _facts(self) -> dict[str, Any]:
        return {
            "Format": type(self).__name__.lower(),
            "Data Type": self.dtype,
            "Shape": self.shape,
            "nnz": self.nnz,
            "Density": f"{self.density:.3g}",
            "Fill Value": self.fill_value,
            "Size": display.size_text(self.nbytes),
        }

    def _repr_html_(self) -> str:
        return display.table(self, self._facts())

    # Other libraries' protocols.

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if self.shape and os.environ.get("SPARSE_AUTO_DENSIFY", "0") == "0":
            raise RuntimeError("a sparse array is never densified unasked; call its todense method")
        return np.asarray(self.todense(), dtype)

    def __array_namespace__(self, /, *, api_version: str | None = None) -> ModuleType:
        if api_version is not None and api_version not in _API_VERSIONS:
            raise ValueError(f"the array API's versions are {_API_VERSIONS}, not {api_version!r}")
        return sys.modules["tenuis"]

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **kwargs: Any) -> Any:
        return ufuncs.dispatch(ufunc, method, inputs, kwargs)

    def __array_function__(
        self, func: Callable[..., Any], types: Any, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> Any:
        plain = np.ndarray.__array_function__
        if not all(issubclass(it, Format) or it.__array_function__ is plain for it in types):
            return NotImplemented
        return namespace()._numpy.dispatch(func, args, kwargs)

    def __dlpack__(
        self,
        /,
        *,
        stream: None = None,
        max_version: Any = None,
        dl_device: Any = None,
        copy: Any = None,
    ) -> Any:
        if copy is False or not (copy or self.size - self.nnz <= 1):
            raise BufferError("DLPack is dense, so a sparse array is exported only with copy=True")
        return self.todense().__dlpack__(
            stream=stream, max_version=max_version, dl_device=dl_device
        )

    def __dlpack_device__(self, /) -> tuple[int, int]:
        return np.empty(0).__dlpack_device__()

    def __dask_tokenize__(self) -> Any:
        from dask.base import normalize_token

        layout = getattr(self, "compressed_axes", None)
        return normalize_token((type(self).__name__, layout, self._entries.__reduce_ex__(4)[1]))

    # Positions.

    def nonzero(self) -> tuple[Array, ...]:
        """The coordinates of the values that are not zero, an array for each axis."""
        if not self.shape:
            raise ValueError("nonzero needs an array with at least one axis")
        x = self._entries
        return tuple(x.nonzero() if x.has_zero or not x.has_zero_fill else self._coordinates())

    def _coordinates(self) -> Array:
        return self._entries.support.coords()

    # Shapes.

    def reshape(self, shape: ShapeLike, *more: Any, order: str | None = "C") -> Any:
        """The same values in row-major order, in another shape. One length may be -1.

        >>> sparse.eye(2).reshape(-1).todense()
        array([1., 0., 0., 1.])
        """
        if more and isinstance(more[-1], str | None):
            more, order = more[:-1], more[-1]
        _check_order(order)
        shape = _shapes.reshaped(self.shape, (shape, *more) if more else shape)
        return self if shape == self.shape else self._like(self._entries.reshaped(shape))

    def flatten(self, order: str | None = "C") -> Any:
        """The values along one axis, in row-major order, or with `F` in column-major order."""
        flat = self.T.reshape(-1) if order == "F" else self.reshape(-1, order=order)
        return self.copy() if flat is self else flat

    ravel = flatten

    def transpose(self, axes: Axes = None, *more: int) -> Any:
        """The array with its axes in this order, which by default is reversed.

        >>> sparse.zeros((2, 3, 4)).transpose((1, 2, 0)).shape
        (3, 4, 2)
        """
        order = self._permutation((axes, *more) if more else axes)
        return self if list(order) == sorted(order) else self._like(self._permuted(order))

    def _permuted(self, order: tuple[int, ...]) -> Entries:
        return self._entries.permuted(order)

    def _permutation(self, axes: Any) -> tuple[int, ...]:
        order = _shapes.axes_of(axes, len(self.shape))
        if len(order) != len(self.shape):
            raise ValueError(f"Invalid transpose axes: {axes}, for an array of {self.ndim} axes")
        return order[::-1] if axes is None else order

    @property
    def T(self) -> Any:
        """The array with its axes reversed."""
        return self.transpose()

    @property
    def mT(self) -> Any:
        """The array with its last two axes swapped."""
        return self.swapaxes(-2, -1)

    def swapaxes(self, axis1: int, axis2: int) -> Any:
        """The array with two axes swapped."""
        order = list(range(self.ndim))
        a, b = _shapes.axis_of(axis1, self.ndim), _shapes.axis_of(axis2, self.ndim)
        order[a], order[b] = b, a
        return self.transpose(order)

    def squeeze(self, axis: Axes = None) -> Any:
        """The array without these axes of length one, or without all such."""
        shape = self.shape
        if axis is None:
            kept = [length for length in shape if length != 1]
        else:
            axes = _shapes.axes_of(axis, len(shape))
            for it in axes:
                if shape[it] != 1:
                    raise ValueError(f"cannot squeeze axis {it}, whose length is {shape[it]}")
            kept = [length for it, length in enumerate(shape) if it not in axes]
        return self._like(self._entries.moved(_native.reshape(self._entries.tensor, kept)))

    def broadcast_to(self, shape: ShapeLike) -> Any:
        """The array repeated along its axes of length one, and along new leading axes."""
        return self._like(self._entries.broadcast_to(_shapes.shape_of(shape)))
