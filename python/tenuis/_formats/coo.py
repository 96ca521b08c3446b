"""The coordinate format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from .. import _native, _shapes
from .._engine.entries import Entries, single
from .._types import Array, Shape, ShapeLike
from . import base
from .array import SparseArray


def from_coords(shape: Shape, coords: Any, data: Any, fill_value: Any) -> Entries:
    values = np.asarray(data)
    if values.ndim > 1:
        raise ValueError(f"`data` is a scalar or has one axis, and not shape {values.shape}")
    if isinstance(coords, tuple | list) and coords and isinstance(coords[0], np.ndarray):
        rows = [np.atleast_1d(axis) for axis in coords]
    else:
        coords = np.asarray(coords)
        if coords.size == 0 and shape:
            coords = coords.reshape(len(shape), 0)
        rows = list(np.atleast_2d(coords)) if shape or coords.size else []
    if len(rows) != len(shape) or any(axis.ndim != 1 for axis in rows):
        raise ValueError(f"the shape of `coords` needs one row for each axis of {shape}")
    if values.ndim == 0:
        values = np.full(len(rows[0]) if rows else 1, values)
    for axis in rows:
        if len(axis) != len(values):
            raise ValueError(f"the data length is {len(values)}, for {len(axis)} coordinates")
    try:
        rows = base.indices(*rows)
        return Entries.from_coords(shape, rows, values, single(fill_value, values.dtype))
    except IndexError:
        outside = [(axis < 0) | (axis >= length) for axis, length in zip(rows, shape, strict=True)]
        entry = int(np.argmax(np.any(outside, axis=0)))
        position = tuple(int(axis[entry]) for axis in rows)
        raise ValueError(f"entry {entry}, at {position}, is out of bounds for {shape}") from None


def from_iter(x: Any, shape: Any, fill_value: Any = None, dtype: Any = None) -> Entries:
    """A mapping or an iterable of positions and values, or the pair `(data, coords)`."""
    if shape is None:
        raise ValueError("`shape` is needed beside positions and values")
    shape = _shapes.shape_of(shape)
    if isinstance(x, Mapping):
        positions, data = list(x.keys()), list(x.values())
    elif isinstance(x, SparseArray | range):
        raise ValueError(f"expected positions and values, not {_shapes.shown(x)}")
    else:
        items = list(x)
        try:
            is_pair = len(items) == 2 and (len(items[0]) == 0 or np.ndim(items[0][0]) == 0)
            if is_pair:
                return from_coords(shape, items[1], np.asarray(items[0], dtype), fill_value)
            positions, data = zip(*items, strict=True) if items else ((), ())  # type: ignore[assignment]
        except TypeError:
            raise ValueError("each item has to be a position and a value") from None
    return from_coords(shape, np.array(positions).T, np.asarray(data, dtype), fill_value)


def converted(x: Any, shape: Any = None, fill_value: Any = None) -> Entries:
    """Whatever a constructor takes as its only argument."""
    if hasattr(x, "shape") and shape is not None:
        raise ValueError("`shape` cannot be given beside an array, which has one")
    if isinstance(x, SparseArray):
        held = x._entries
        return held if fill_value is None else held.with_fill(single(fill_value, x.dtype))
    if base.is_scipy(x):
        return base.from_scipy(x, fill_value)
    if isinstance(x, np.ndarray) or np.isscalar(x):
        return base.from_numpy(x, fill_value)
    if isinstance(x, Iterable):
        return from_iter(x, shape, fill_value)
    raise NotImplementedError(f"cannot make a sparse array of a {type(x).__name__}")


class COO(SparseArray):
    """A sparse array as a list of positions and values, in row-major order.

    `coords` has a row for each axis, and `data` a value for each column, or one for all. Repeated
    positions are summed. Without `data`, the first argument is a dense, sparse or SciPy array, or a
    dict or list of positions and values. `prune` drops the values that equal `fill_value`.
    `has_duplicates` and `sorted` are accepted, but the coordinates are checked all the same.

    >>> x = sparse.COO([[0, 1, 1], [2, 0, 0]], [1.0, 2.0, 3.0], shape=(2, 3))
    >>> x.todense()
    array([[0., 0., 1.],
           [5., 0., 0.]])
    >>> x.coords.tolist(), x.data.tolist()
    ([[0, 1], [2, 0]], [1.0, 5.0])
    """

    __module__ = "tenuis"
    format = "coo"

    _data: Array | None
    _coords: Array | None
    _cache: dict[Any, Any] | None = None
    #: The `coords`, `data` and fill value, while they are being assigned one after the other.
    _given: tuple[Array, Array, Array] | None = None

    def __init__(
        self,
        coords: Any,
        data: Any = None,
        shape: ShapeLike | None = None,
        has_duplicates: bool = True,
        sorted: bool = False,
        prune: bool = False,
        cache: bool = False,
        fill_value: Any = None,
        idx_dtype: Any = None,
    ) -> None:
        if data is None:
            x = converted(coords, shape, fill_value)
        elif shape is None:
            raise ValueError("`shape` is needed beside `coords` and `data`")
        else:
            x = from_coords(_shapes.shape_of(shape), coords, data, fill_value)
        if idx_dtype is not None:
            self._idx_dtype = base.checked_index_type(idx_dtype, max(x.shape, default=0))
        self._hold(x.pruned() if prune else x)
        if cache:
            self.enable_caching()

    def _hold(self, x: Entries) -> None:
        self._entries, self._shape, self._dtype = base.unshared(x), x.shape, x.dtype
        self._data = self._coords = self._given = None
        if self._cache:
            self._cache.clear()

    @cached_property
    def _entries(self) -> Entries:  # type: ignore[override]
        assert self._given is not None
        self._hold(from_coords(self.shape, *self._given[:2], self._fill[0]))
        return self._entries

    @property
    def _fill(self) -> Array:
        return self._entries.fill if self._given is None else self._given[2]

    def _assign(self, coords: Array, data: Array) -> None:
        """Keeps both as they are until the array is used, since the other may be assigned next."""
        self._given, self._dtype = (coords, data, self._fill.astype(data.dtype)), data.dtype
        vars(self).pop("_entries", None)

    def _resize(self, shape: Shape) -> None:
        if self._given is None:
            return super()._resize(shape)
        self._shape = shape
        return None

    @classmethod
    def from_numpy(cls, x: Any, fill_value: Any = None, idx_dtype: Any = None) -> Self:
        """The items of a dense array that differ from `fill_value`.

        >>> sparse.COO.from_numpy(np.array([1.0, np.nan]), fill_value=np.nan)
        <COO: shape=(2,), dtype=float64, nnz=1, fill_value=nan>
        """
        return cls(np.asarray(x), fill_value=fill_value, idx_dtype=idx_dtype)

    @classmethod
    def from_iter(cls, x: Any, shape: ShapeLike, fill_value: Any = None, dtype: Any = None) -> Self:
        """A dict or iterable of positions and values, or the pair `(data, coords)`.

        >>> sparse.COO.from_iter({(0, 1): 7}, shape=(1, 2)).todense()
        array([[0, 7]])
        """
        return cls._of(from_iter(x, shape, fill_value, dtype))

    @classmethod
    def from_nodes(cls, nodes: Mapping[str, Any]) -> Self:
        """The array of which these are the `get_nodes`."""
        fill_value = np.asarray(nodes["fill_value"])[()]
        return cls(nodes["coords"], nodes["data"], nodes["shape"], fill_value=fill_value)

    def get_nodes(self) -> dict[str, Any]:
        """The members of this array's npz file."""
        parts = {"data": self._entries.values, "coords": self.coords}
        return {"format": self.format, "shape": self.shape, **parts, "fill_value": self.fill_value}

    @property
    def nnz(self) -> int:
        """The number of stored entries."""
        return self._entries.nnz if self._given is None else self._given[0].shape[-1]

    @property
    def data(self) -> Array:
        """The stored values. Writing to them changes this array, and no other."""
        if self._given is not None:
            return self._given[1]
        if self._data is None:
            self._data = base.lend(self, "_entries")
        return self._data

    @data.setter
    def data(self, values: Any) -> None:
        if self._given is not None or np.shape(values) != (self.nnz,):
            self._assign(self.coords, np.array(values))
        elif values is not self._data:
            values = np.asarray(values)
            fill = self._entries.fill.astype(values.dtype)
            self._hold(self._entries.with_values(values, fill, prune=False))

    @property
    def coords(self) -> Array:
        """The stored positions, with a row for each axis. They are read-only.

        New `coords` and `data` may be assigned in either order. They are checked and sorted when
        the array is next used.
        """
        if self._given is not None:
            return self._given[0]
        if self._idx_dtype is None:
            return self._coordinates()
        dtype = base.index_type(self._idx_dtype, max(self.shape, default=0))
        if self._coords is None or self._coords.dtype != dtype:
            self._coords = base.read_only(self._coordinates().astype(dtype))
        return self._coords

    @coords.setter
    def coords(self, coords: Any) -> None:
        coords = base.read_only(np.array(coords))
        base.indices(coords)
        self._assign(coords, self.data)
        self._idx_dtype = coords.dtype if coords.size else None

    def _coordinates(self) -> Array:
        x = self._entries
        if self._coords is None:
            self._coords = base.read_only(x.support.coords())
        return self._coords.astype(np.intp, copy=False)

    def linear_loc(self) -> Array:
        """The index of each stored position in the flattened array."""
        return _native.words(self._entries.flat().support)[0].astype(np.intp)

    def enable_caching(self) -> None:
        """Keeps the results of `transpose`, `tocsr` and `tocsc`, for as long as they hold."""
        self._cache = {}

    def _cached(self, key: Any, make: Callable[[Entries], Any]) -> Any:
        x = self._entries
        if self._cache is None:
            return make(x)
        # Values that are lent may have been written to since.
        stamp = None if self._data is None else self._data.tobytes()
        if self._cache.get("values") != stamp:
            self._cache = {"values": stamp}
        if key not in self._cache:
            self._cache[key] = make(x)
        return self._cache[key]

    def _permuted(self, order: Shape) -> Entries:
        result: Entries = self._cached(order, lambda x: x.permuted(order))
        return result

    def to_scipy_sparse(self, /, *, accept_fv: Any = None) -> Any:
        """A `scipy.sparse.coo_array`. The fill value has to be zero, or one of `accept_fv`."""
        import scipy.sparse

        self._check_fill(accept_fv)
        coords = tuple(self._entries.support.coords())
        result = scipy.sparse.coo_array((self._entries.values.copy(), coords), shape=self.shape)
        result.has_canonical_format = True
        return result

    def _to_scipy(self, format: str) -> Any:
        self._check_fill()
        return self._cached(format, lambda x: base.to_scipy(x, format == "csc"))

    def tocsr(self) -> Any:
        """A `scipy.sparse.csr_array`."""
        return self._to_scipy("csr")

    def tocsc(self) -> Any:
        """A `scipy.sparse.csc_array`."""
        return self._to_scipy("csc")

    def __sizeof__(self) -> int:
        return self.nbytes + (0 if self._coords is None else self._coords.nbytes)
