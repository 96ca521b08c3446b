"""The format for building an array a value at a time."""

from __future__ import annotations

import math
from collections.abc import ItemsView, Iterator, Mapping, MutableMapping, ValuesView
from typing import Any, NoReturn, Self

import numpy as np

from .. import _shapes
from .._engine import assignment, indexing
from .._engine.entries import BOOL, Entries, is_same, marked, single
from .._native import Tensor
from .._types import Array, Shape
from . import base, coo
from .array import SparseArray

#: An assignment to more positions than this is merged in at once, and not kept in the dict.
_FEW = 1 << 12


class DOK(SparseArray):
    """A sparse array to which assigning a few values takes a constant time.

    Assignments gather in a dict, and are merged with the other entries when those are next needed.
    `shape` may also be an array to convert, and `data` is a dict of positions and values. Those
    keep a value that equals the fill value, while assigning such a value removes the entry.

    >>> x = sparse.DOK((2, 3), dtype=int)
    >>> x[0, 1] = 4
    >>> x[1, 1:] = [5, 6]
    >>> x.to_coo().todense()
    array([[0, 4, 0],
           [0, 5, 6]])
    """

    __module__ = "tenuis"
    format = "dok"

    _merged: Entries
    _pending: dict[Shape, Any]
    #: The number of entries, which is kept up once it has been asked for.
    _count: int | None
    #: The positions of the merged entries, once a stored fill value has been looked for.
    _marks: Tensor | None

    def __init__(
        self,
        shape: Any,
        data: Mapping[Any, Any] | None = None,
        dtype: Any = None,
        fill_value: Any = None,
    ) -> None:
        if isinstance(shape, SparseArray | np.ndarray) or base.is_scipy(shape):
            if isinstance(shape, np.ndarray) and fill_value is None:
                fill_value = np.zeros((), shape.dtype)
            x = coo.converted(shape, None, fill_value)
            self._hold(x if dtype is None else x.cast(np.dtype(dtype), prune=False))
            return
        if not isinstance(data, Mapping | None):
            raise ValueError(f"`data` is a dict of positions and values, not {type(data).__name__}")
        shape, data = _shapes.shape_of(shape), data or {}
        try:
            values = np.array(list(data.values()), dtype)
            coords = np.array(list(data)).reshape(len(data), len(shape)).T
            assignments = (
                [(tuple(coords), _stored(values.reshape(len(data)), fill_value))]
                if data and shape
                else data.items()
            )
        except ValueError:
            # Some keys select more than a position.
            values, assignments = np.hstack([np.ravel(it) for it in data.values()]), data.items()
        self._hold(Entries.constant(shape, single(fill_value, np.dtype(dtype or values.dtype))))
        for key, value in assignments:
            self[key] = value

    def _hold(self, x: Entries) -> None:
        self._merged, self._pending = base.unshared(x), {}
        self._count = self._marks = None
        self._shape, self._dtype = x.shape, x.dtype

    @property
    def _entries(self) -> Entries:  # type: ignore[override]
        if self._pending:
            coords = np.array(list(self._pending), np.int64).reshape(len(self._pending), -1).T
            values = np.array(list(self._pending.values()), self.dtype)
            new = Entries.from_coords(self.shape, list(coords), values, self._merged.fill)
            merged = assignment.overlaid(self._merged, new)
            if new.holds_fill:
                erased = marked(new.support, is_same(new.values, new.fill))
                merged = merged.filtered(~merged.support.sample(erased).view(BOOL))
            self._hold(merged)
        return self._merged

    @property
    def nnz(self) -> int:
        """The number of stored entries."""
        if self._count is None:
            self._count = self._entries.nnz
        return self._count

    def _is_fill(self, value: Any) -> bool:
        return bool(is_same(single(value, self.dtype), self._merged.fill)[0])

    def _is_stored(self, position: Shape) -> bool:
        if not self._is_fill(self[position]):
            return True
        if position in self._pending or not self._merged.holds_fill:
            return False
        if self._marks is None:
            self._marks = marked(self._merged.support)
        return bool(self._marks.get(position)[0])

    @classmethod
    def from_numpy(cls, x: Any, fill_value: Any = None) -> Self:
        """The items of a dense array that differ from `fill_value`."""
        return cls(np.asarray(x), fill_value=fill_value)

    @classmethod
    def from_coo(cls, x: SparseArray) -> Self:
        """The entries of another sparse array."""
        return cls(x)

    @classmethod
    def from_nodes(cls, nodes: Mapping[str, Any]) -> NoReturn:
        """A `DOK` has no file format of its own."""
        raise TypeError("an npz file holds a COO or a GCXS, not a DOK")

    def get_nodes(self) -> NoReturn:
        """A `DOK` has no file format of its own."""
        self.from_nodes({})

    def to_coo(self) -> Any:
        """This array as a `COO`."""
        return self.asformat("coo")

    @property
    def data(self) -> MutableMapping[Shape, Any]:
        """The stored values by their positions, as a view that acts as a dict."""
        return _Items(self)

    @data.setter
    def data(self, items: Mapping[Shape, Any]) -> None:
        self._hold(DOK(self.shape, dict(items.items()), self.dtype, self.fill_value)._entries)

    def _position(self, key: Any) -> Shape | None:
        """The position that a key names, if it is a plain one."""
        key = key if type(key) is tuple else (key,)
        if len(key) != len(self._shape):
            return None
        position: Shape = key
        for index, length in zip(key, self._shape, strict=True):
            if not (type(index) is int or isinstance(index, np.integer)) or index >= length:
                return None
            if index < 0:
                position = ()
        if position or not key:
            return position
        # Some indices count from the end.
        position = tuple(int(i) + n * int(i < 0) for i, n in zip(key, self._shape, strict=True))
        return position if min(position) >= 0 else None

    def __getitem__(self, key: Any) -> Any:
        position = self._position(key)
        if position is None:
            return super().__getitem__(key)
        if position in self._pending:
            return self._pending[position]
        return self._merged.decoded(self._merged.tensor.get(position))[0]

    def __setitem__(self, key: Any, value: Any) -> None:
        items = key if type(key) is tuple else (key,)
        if isinstance(value, SparseArray) or type(key) is str:
            return super().__setitem__(key, value)
        position, value = self._position(key), np.array(value, self.dtype)
        if position is not None and value.ndim == 0:
            if self._count is not None:
                self._count += (not self._is_fill(value)) - self._is_stored(position)
            self._pending[position] = value[()]
            return None
        if any(isinstance(it, SparseArray) for it in items):
            return super().__setitem__(key, value)
        index = indexing.parse(key, self.shape)
        shape = index.shape
        if math.prod(shape) > _FEW or value.ndim > len(shape) or not self.shape:
            return super().__setitem__(key, value)
        values: Array = np.broadcast_to(value, shape).reshape(-1)
        coords = assignment.source_coords(index, np.indices(shape).reshape(len(shape), len(values)))
        positions = zip(*(axis.tolist() for axis in coords), strict=True)
        self._pending.update(zip(positions, values, strict=True))
        self._count = None
        return None


class _Items(MutableMapping[Shape, Any]):
    def __init__(self, x: DOK) -> None:
        self._x = x

    def __getitem__(self, key: Shape) -> Any:
        position: Any = key if type(key) is tuple else (key,)
        if self._x._position(key) == position and self._x._is_stored(position):
            return self._x[key]
        raise KeyError(key)

    def __setitem__(self, key: Shape, value: Any) -> None:
        self._x[key] = value

    def __delitem__(self, key: Shape) -> None:
        if key not in self:
            raise KeyError(key)
        self._x[key] = self._x._merged.fill[0]

    def __iter__(self) -> Iterator[Shape]:
        return _positions(self._x._entries)

    def __len__(self) -> int:
        return self._x.nnz

    def copy(self) -> dict[Shape, Any]:
        x = self._x._entries
        return dict(zip(_positions(x), x.values, strict=True))

    def items(self) -> ItemsView[Shape, Any]:
        return _Pairs(self)

    def values(self) -> ValuesView[Any]:
        return _Values(self)

    def __or__(self, other: Mapping[Shape, Any]) -> dict[Shape, Any]:
        return self.copy() | dict(other.items())

    def __ror__(self, other: Mapping[Shape, Any]) -> dict[Shape, Any]:
        return dict(other.items()) | self.copy()

    def __repr__(self) -> str:
        return repr(self.copy())


class _Pairs(ItemsView[Shape, Any]):
    """As `_Values`, it reads all the entries at once rather than look up each."""

    _mapping: _Items

    def __iter__(self) -> Iterator[tuple[Shape, Any]]:
        return iter(self._mapping.copy().items())


class _Values(ValuesView[Any]):
    _mapping: _Items

    def __iter__(self) -> Iterator[Any]:
        return iter(self._mapping._x._entries.values)


def _stored(values: Array, fill_value: Any) -> Any:
    """A vector that stores each of the values, even those that equal the fill value."""
    return base.coo(coo.from_coords(values.shape, [np.arange(len(values))], values, fill_value))


def _positions(x: Entries) -> Iterator[Shape]:
    return zip(*x.support.coords().tolist(), strict=True) if x.shape else iter([()] * x.nnz)
