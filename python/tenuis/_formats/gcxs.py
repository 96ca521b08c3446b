"""The compressed formats.

Their entries are those of the array with its compressed axes moved to the front. Either order is
made from the other when it is first needed, and `indptr` and `indices` when they are asked for.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np

from .. import _native, _shapes
from .._engine import indexing
from .._engine.entries import AFFORDABLE, F64, Entries, single
from .._types import Array, Axes, Shape, ShapeLike
from . import base, coo
from .array import SparseArray
from .rows import Rows


def _checked_axes(given: Any, shape: Shape) -> Shape:
    if len(shape) < 2:
        if given is not None and len(_shapes.integers(given)):
            raise ValueError(f"a {len(shape)}-d array has no axes to compress")
        return ()
    if given is None:
        return (shape.index(min(shape)),)
    axes = _shapes.axes_of(given, len(shape))
    if not 0 < len(axes) < len(shape) or list(axes) != sorted(axes):
        raise ValueError(f"compressed axes are some but not all axes, in order, and not {given}")
    return axes


def _inferred_axes(shape: Shape, rows: int) -> Shape:
    """The leading axes, or else the one axis, that has this many positions."""
    leading = [tuple(range(count)) for count in range(1, len(shape))]
    for axes in leading + [(axis,) for axis in range(len(shape))]:
        if math.prod(_shapes.pick(shape, axes)) == rows:
            return axes
    raise ValueError(f"no axes of {shape} have the {rows} rows of `indptr`; give `compressed_axes`")


def _from_parts(parts: Any, shape: Shape, count: int, fill_value: Any) -> Entries:
    """Entries of `shape`, whose first `count` axes are compressed in `(data, indices, indptr)`."""
    values = np.asarray(parts[0])
    is_given = parts[2] is not None and len(parts[2])
    indices, indptr = base.indices(parts[1], parts[2] if is_given else [0, values.size])
    rows, columns = math.prod(shape[:count]), math.prod(shape[count:])
    if not (values.shape == indices.shape == (values.size,) and indptr.shape == (rows + 1,)):
        raise ValueError(f"`data` and `indices` need one length, and `indptr` {rows + 1} items")
    fill = single(fill_value, values.dtype)
    try:
        support = _native.from_compressed(shape, count, indptr, indices)
        return Entries.make(support, values, fill, prune=False)
    except (ValueError, IndexError):
        # The rows may only be unsorted, or have repeats or items to spare.
        lengths, used = np.diff(indptr), slice(indptr[0], indptr[-1])
        if (lengths < 0).any() or used.start < 0 or used.stop > len(values):
            raise ValueError("`indptr` has to rise, within the length of `data`") from None
    coords = np.repeat(np.arange(rows), lengths), indices[used]
    return coo.from_coords((rows, columns), coords, values[used], fill_value).reshaped(shape)


class GCXS(SparseArray):
    """A sparse array as a compressed matrix, whose rows are the positions on `compressed_axes`.

    `arg` is a dense, sparse or SciPy array, or `(data, indices, indptr)` with a `shape`. By default
    the shortest axis is compressed.

    >>> x = sparse.GCXS(np.array([[0, 5, 0], [6, 0, 7]]), compressed_axes=(0,))
    >>> x.data, x.indices, x.indptr
    (array([5, 6, 7]), array([1, 0, 2]), array([0, 1, 3]))
    """

    __module__ = "tenuis"
    format = "gcxs"

    _axes: Shape | None = None
    _in_order: Entries | None
    _stored: Rows | None

    def __init__(
        self,
        arg: Any,
        shape: ShapeLike | None = None,
        compressed_axes: Axes = None,
        prune: bool = False,
        fill_value: Any = None,
        idx_dtype: Any = None,
    ) -> None:
        if not hasattr(arg, "shape"):
            if shape is None:
                raise ValueError("`shape` is needed beside `data`, `indices` and `indptr`")
            shape = _shapes.shape_of(shape)
            if compressed_axes is None and len(shape) > 1:
                compressed_axes = _inferred_axes(shape, len(arg[2]) - 1)
            self._shape, self._axes = shape, _checked_axes(compressed_axes, shape)
            x = _from_parts(arg, _shapes.pick(shape, self._order), len(self._axes), fill_value)
            self._hold_rows(Rows(x.pruned() if prune else x))
        elif base.is_scipy(arg) and arg.format == "csc" and compressed_axes in (None, (1,)):
            self._shape, self._axes = arg.shape, (1,)
            x = base.from_scipy(arg.T, fill_value)
            self._hold_rows(Rows(x.pruned() if prune else x))
        else:
            if compressed_axes is None and base.is_scipy(arg) and arg.ndim == 2:
                compressed_axes = (0,)
            elif compressed_axes is None:
                compressed_axes = getattr(arg, "compressed_axes", None)
            x = coo.converted(arg, None, fill_value)
            self._axes = _checked_axes(compressed_axes, x.shape)
            self._hold(x.pruned() if prune else x)
            self._idx_dtype = getattr(arg, "_idx_dtype", None)
        if idx_dtype is not None:
            self._idx_dtype = base.checked_index_type(idx_dtype, self._largest_index)

    def _hold(self, x: Entries) -> None:
        self._in_order, self._stored = base.unshared(x), None
        self._shape, self._dtype = x.shape, x.dtype

    def _hold_rows(self, rows: Rows) -> None:
        self._in_order, self._stored, self._dtype = None, rows, rows.dtype

    def _like(self, x: Entries) -> Any:
        is_alike = len(x.shape) == len(self.shape)
        result = (type(self) if is_alike else GCXS)._of(x)
        result._idx_dtype = self._idx_dtype
        if is_alike:
            result._axes = self.compressed_axes
        return result

    @property
    def _entries(self) -> Entries:  # type: ignore[override]
        rows = self._stored
        if rows is not None and (self._in_order is None or rows.data is not None):
            in_order = rows.entries.permuted(_shapes.inverse(self._order))
            # Values that are lent may change at any time.
            self._in_order = in_order if rows.data is None else None
            return in_order
        assert self._in_order is not None
        return self._in_order

    @property
    def _rows(self) -> Rows:
        if self._stored is None:
            self._stored = Rows(self._entries.permuted(self._order))
        return self._stored

    @property
    def _either(self) -> Entries:
        """The entries in whichever order is at hand."""
        return self._entries if self._stored is None else self._stored.entries

    @property
    def _order(self) -> Shape:
        axes = self.compressed_axes
        return axes + _shapes.others(axes, len(self.shape))

    @property
    def _largest_index(self) -> int:
        shape, count = _shapes.pick(self.shape, self._order), len(self.compressed_axes)
        return max(math.prod(shape[:count]), math.prod(shape[count:]), self.nnz)

    @classmethod
    def from_numpy(  # type: ignore[override]
        cls, x: Any, compressed_axes: Axes = None, fill_value: Any = None, idx_dtype: Any = None
    ) -> Self:
        """The items of a dense array that differ from `fill_value`."""
        return cls(np.asarray(x), None, compressed_axes, False, fill_value, idx_dtype)

    @classmethod
    def from_coo(cls, x: SparseArray, compressed_axes: Axes = None, idx_dtype: Any = None) -> Self:
        """The entries of another sparse array."""
        return cls(x, compressed_axes=compressed_axes, idx_dtype=idx_dtype)

    @classmethod
    def from_scipy_sparse(cls, x: Any, /, *, fill_value: Any = None) -> Self:
        """The entries of a SciPy array or matrix, compressed as it is."""
        return cls(x, fill_value=fill_value)

    @classmethod
    def from_iter(
        cls,
        x: Any,
        shape: ShapeLike | None = None,
        compressed_axes: Axes = None,
        fill_value: Any = None,
        idx_dtype: Any = None,
    ) -> Self:
        """A dict or iterable of positions and values."""
        return cls.from_coo(
            base.coo(coo.from_iter(x, shape, fill_value)), compressed_axes, idx_dtype
        )

    @classmethod
    def from_nodes(cls, nodes: Mapping[str, Any]) -> Self:
        """The array of which these are the `get_nodes`."""
        parts, axes = (nodes["data"], nodes["indices"], nodes["indptr"]), nodes["compressed_axes"]
        fill_value = np.asarray(nodes["fill_value"])[()]
        return cls(parts, nodes["shape"], tuple(axes) or None, fill_value=fill_value)

    def get_nodes(self) -> dict[str, Any]:
        """The members of this array's npz file."""
        return {
            "format": self.format,
            "shape": self.shape,
            "data": self._rows.entries.values,
            "indices": self.indices,
            "indptr": self.indptr,
            "compressed_axes": np.array(self.compressed_axes, np.intp),
            "fill_value": self.fill_value,
        }

    @property
    def compressed_axes(self) -> Shape:
        """The axes whose positions are the rows."""
        if self._axes is None:
            self._axes = _checked_axes(None, self.shape)
        return self._axes

    @property
    def nnz(self) -> int:
        """The number of stored entries."""
        return (self._stored or self._entries).nnz

    @property
    def nbytes(self) -> int:
        """The bytes of the stored positions and values."""
        return self._either.tensor.nbytes

    @property
    def fill_value(self) -> Any:
        """The value at every position that is not stored."""
        return (self._stored or self._entries).fill[0]

    @fill_value.setter
    def fill_value(self, value: Any) -> None:
        self._hold_rows(Rows(self._rows.entries.with_fill(single(value, self.dtype))))

    @property
    def data(self) -> Array:
        """The stored values, row by row. Writing to them changes this array."""
        rows = self._rows
        if rows.data is None:
            self._in_order = rows.matrix = None
            rows.data = base.lend(rows, "entries")
        return rows.data

    @data.setter
    def data(self, values: Any) -> None:
        if values is not self._rows.data:
            values, old = np.asarray(values), self._rows.entries
            self._hold_rows(Rows(old.with_values(values, old.fill.astype(values.dtype), False)))

    def _structure(self) -> list[Array]:
        rows = self._rows
        if rows.indptr_and_indices is None:
            dtype = base.index_type(self._idx_dtype, self._largest_index)
            arrays = rows.pattern(len(self.compressed_axes))
            rows.indptr_and_indices = [
                base.read_only(it.astype(dtype, copy=False)) for it in arrays
            ]
        return rows.indptr_and_indices

    @property
    def indptr(self) -> Array:
        """Where each row starts in `data`, and where the last ends. It is read-only."""
        return self._structure()[0]

    @property
    def indices(self) -> Array:
        """The column of each entry: its flat index on the other axes. They are read-only."""
        if (rows := self._rows).indptr_and_indices is not None:
            return rows.indptr_and_indices[1]
        lengths, count = _shapes.pick(self.shape, self._order), len(self.compressed_axes)
        if math.prod(lengths[:count]) <= AFFORDABLE + rows.nnz:
            return self._structure()[1]
        # So many rows would make `indptr` cost far more than the entries.
        x = rows.entries.reshaped(_shapes.shape_of((*lengths[:count], math.prod(lengths[count:]))))
        dtype = base.index_type(self._idx_dtype, self._largest_index)
        return base.read_only(x.support.coords()[-1].astype(dtype))

    def change_compressed_axes(self, new_compressed_axes: Axes) -> GCXS:
        """This array with other axes compressed."""
        axes = _checked_axes(new_compressed_axes, self.shape)
        return self if axes == self.compressed_axes else GCXS(self, compressed_axes=axes)

    def to_scipy_sparse(self, accept_fv: Any = None) -> Any:
        """A SciPy `csr_array` or `csc_array`. The fill value is zero, or one of `accept_fv`."""
        self._check_fill(accept_fv)
        is_by_columns = self.compressed_axes == (1,)
        return base.to_scipy(
            self._either, is_by_columns, is_by_columns and self._stored is not None
        )

    def _times(self, dense: Array, transposed: bool) -> Array | None:
        """The product of a matrix of `float64` or its transpose with a dense one."""
        if self.dtype != F64 or len(self.shape) != 2 or np.result_type(dense, F64) != F64:
            return None
        rows = self._rows
        # The copy would miss what is written to `data`.
        if rows.data is not None or not rows.entries.has_zero_fill:
            return None
        if rows.matrix is None:
            if max(*self.shape, self.nnz) >= 2**32 or rows.entries.shape[0] > 8 * self.nnz:
                return None
            rows.matrix = _native.Matrix(rows.entries.tensor)
        is_by_columns = self.compressed_axes == (1,)
        return rows.matrix.dot(dense.astype(F64, copy=False), transposed != is_by_columns)

    def __getitem__(self, key: Any) -> Any:
        # A slice that fixes a compressed axis is a search in the stored order, and a pass in the
        # other.
        if self._stored is None or self.compressed_axes[:1] in ((), (0,)):
            return super().__getitem__(key)
        items = key if type(key) is tuple else (key,)
        if not all(type(it) in (int, slice) or it is ... for it in items):
            return super().__getitem__(key)
        index, order = indexing.parse(key, self.shape), self._order
        kept = tuple([axis for axis in order if type(index.picks[axis]) is range])
        index.picks = [index.picks[axis] for axis in order]
        result = indexing.select(self._stored.entries, index)
        return (
            result.item()[0]
            if index.is_scalar
            else self._like(result.permuted(_shapes.inverse(kept)))
        )

    def reshape(
        self, shape: ShapeLike, *more: Any, order: str | None = "C", compressed_axes: Axes = None
    ) -> Any:
        """The same values in row-major order, in another shape. One length may be -1."""
        result = super().reshape(shape, *more, order=order)
        return result if compressed_axes is None else result.change_compressed_axes(compressed_axes)

    def transpose(
        self, axes: Axes = None, *more: int, compressed_axes: Axes = None, copy: bool = False
    ) -> Any:
        """The array with its axes in this order. A matrix shares its `data`, without `copy`."""
        order = self._permutation((axes, *more) if more else axes)
        source = self.copy() if copy else self
        if order == (1, 0):
            opposites: dict[type, type[GCXS]] = {CSR: CSC, CSC: CSR}
            result = object.__new__(opposites.get(type(self), GCXS))
            result._shape, result._axes = self.shape[::-1], (1 - self.compressed_axes[0],)
            result._idx_dtype = self._idx_dtype
            result._hold_rows(source._rows)
        else:
            result = SparseArray.transpose(source, order)
            if result is not source:
                result._axes = None
        return result if compressed_axes is None else result.change_compressed_axes(compressed_axes)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "compressed_axes": self.compressed_axes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._axes = state["compressed_axes"]

    def __repr__(self) -> str:
        axes = f", compressed_axes={self.compressed_axes}" if type(self) is GCXS else ""
        return f"{super().__repr__()[:-1]}{axes}>"

    def _facts(self) -> dict[str, Any]:
        return {**super()._facts(), "Compressed Axes": self.compressed_axes}


class _Matrix(GCXS):
    class_compressed_axes: ClassVar[Shape]

    def __init__(
        self,
        arg: Any,
        shape: ShapeLike | None = None,
        compressed_axes: Axes = None,
        prune: bool = False,
        fill_value: Any = None,
        idx_dtype: Any = None,
    ) -> None:
        name, own = type(self).__name__, self.class_compressed_axes
        given = getattr(arg, "shape", shape)
        if given is not None and len(_shapes.integers(given)) != 2:
            raise ValueError(f"a {name} is 2-d, not {len(_shapes.integers(given))}-d")
        if compressed_axes is not None and _shapes.integers(compressed_axes) != own:
            raise ValueError(f"a {name} compresses the axes {own}, not {compressed_axes}")
        super().__init__(arg, shape, own, prune, fill_value, idx_dtype)

    @classmethod
    def _of_rows(cls, rows: Rows, shape: Shape) -> Self:
        self = object.__new__(cls)
        self._shape = shape
        self._hold_rows(rows)
        return self

    @classmethod
    def from_numpy(cls, x: Any, fill_value: Any = None, idx_dtype: Any = None) -> Self:  # type: ignore[override]
        """The items of a dense matrix that differ from `fill_value`."""
        return cls(np.asarray(x), fill_value=fill_value, idx_dtype=idx_dtype)


class CSR(_Matrix):
    """A `GCXS` matrix that compresses its rows.

    >>> sparse.CSR(np.array([[0, 5], [6, 7]])).indptr
    array([0, 1, 3])
    """

    __module__ = "tenuis"
    class_compressed_axes = _axes = (0,)


class CSC(_Matrix):
    """A `GCXS` matrix that compresses its columns.

    >>> sparse.CSC(np.array([[0, 5], [6, 7]])).data
    array([6, 5, 7])
    """

    __module__ = "tenuis"
    class_compressed_axes = _axes = (1,)
