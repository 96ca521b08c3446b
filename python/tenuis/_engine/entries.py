"""A compiled tensor together with the NumPy type that it carries.

Rust has tensors of seven *carrier* types. A type that is not one of them travels as the bits of an
integer of its width. Any other, such as a string or an object, is *boxed*: its values stay in a
NumPy table, and the tensor holds their places in it.
"""

from __future__ import annotations

import math
import pickle
import sys
from collections.abc import Sequence
from typing import Any, SupportsIndex

import numpy as np

from .. import _native, _shapes
from .._errors import FillValueError
from .._native import Support, Tensor
from .._types import Array, DType, Shape

BOOL, U8, I64, F32, F64, C128 = map(np.dtype, ("?", "u1", "i8", "f4", "f8", "c16"))

_BITS = {size: np.dtype(code) for size, code in {1: "u1", 2: "u2", 4: "i4", 8: "i8"}.items()}
_CARRIERS = {np.dtype(code): _BITS[np.dtype(code).itemsize] for code in "?bBhHiIlLqQeF"}
_CARRIERS |= {dtype: dtype for dtype in (F32, F64, C128)}

#: The unstored positions that are worth storing to keep a fill value, or a simpler way of working.
AFFORDABLE = 1 << 22

_UNMARKED = np.zeros(1, U8)
_FIRST_PLACE = np.zeros(1, I64)


def carrier(dtype: DType) -> DType | None:
    found = _CARRIERS.get(dtype)
    return I64 if found is None and dtype.kind in "mM" else found


def in_native_order(array: Array) -> Array:
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def single(value: Any, dtype: DType) -> Array:
    """An array of one item. `None` stands for zero."""
    item = np.zeros(1, dtype)
    if value is not None:
        item[0] = value[()] if isinstance(value, np.ndarray) else value
    return item


def is_equal(a: Array, b: Array) -> Array:
    """Where two arrays are equal, with NaN equal to NaN."""
    equal: Array = a == b
    if a.dtype.kind in "fcmMO" and not equal.all():
        equal |= (a != a) & (b != b)
    return equal


def is_same(values: Array, fill: Array) -> Array:
    """As `is_equal`, with -0.0 and 0.0 told apart."""
    same = is_equal(values, fill)
    if values.dtype.kind in "fc":
        signs = np.signbit(values.real) == np.signbit(fill.real)
        same &= (signs & (np.signbit(values.imag) == np.signbit(fill.imag))) | (values != values)
    return same


def marked(support: Support, mask: Array | None = None) -> Tensor:
    """A tensor of bytes that stores the positions where `mask` holds, or all."""
    flags = np.ones(len(support), U8) if mask is None else mask.view(U8)
    return support.tensor(flags, _UNMARKED, True)


def everywhere(shape: Shape) -> Support:
    """Every position of a shape."""
    one = _native.from_dense(np.ones((1,) * len(shape), U8), _UNMARKED)
    return _native.support(_native.broadcast_to(one, shape))


class Entries:
    """Values at positions in row-major order, and a fill value. It is never changed."""

    __slots__ = (
        "_fill",
        "_has_nan",
        "_has_zero",
        "_holds_fill",
        "dtype",
        "shape",
        "table",
        "tensor",
    )

    def __init__(self, tensor: Tensor, dtype: DType, table: Array | None = None) -> None:
        self.tensor = tensor
        self.dtype = dtype
        #: The values of a boxed type. The first is the fill value.
        self.table = table
        self.shape = tensor.shape
        self._fill: Array | None = None
        self._has_nan: bool | None = None
        self._has_zero: bool | None = None
        self._holds_fill: bool | None = None

    @staticmethod
    def make(support: Support, values: Array, fill: Array, prune: bool = True) -> Entries:
        """`values` at the positions of `support`. Pruning drops those that are the `fill`."""
        dtype = values.dtype
        kind = carrier(dtype)
        if kind is not None and dtype.isnative:
            if kind is not dtype:
                values, fill = values.view(kind), fill.view(kind)
            return Entries(support.tensor(values, fill, prune), dtype)
        if not dtype.isnative:
            return Entries.make(support, in_native_order(values), in_native_order(fill), prune)
        table, places = np.concatenate([fill, values]), np.arange(1, len(values) + 1)
        if prune:
            places[is_same(values, fill)] = 0
        return Entries(support.tensor(places, _FIRST_PLACE, prune), table.dtype, table)

    @staticmethod
    def constant(shape: Shape, fill: Array) -> Entries:
        fill = in_native_order(fill)
        kind = carrier(fill.dtype)
        if kind is None:
            return Entries(_native.full(shape, _FIRST_PLACE), fill.dtype, fill)
        return Entries(_native.full(shape, fill.view(kind)), fill.dtype)

    @staticmethod
    def from_dense(array: Array, fill: Array) -> Entries:
        array, fill = in_native_order(array), in_native_order(fill)
        dtype = array.dtype
        kind = carrier(dtype)
        if kind is None or kind is C128:
            mask = (~is_same(array.reshape(-1), fill)).reshape(array.shape)
            support = _native.support(_native.from_dense(mask.view(U8), _UNMARKED))
            return Entries.make(support, array[mask], fill, prune=False)
        # Comparing bits keeps the sign of a zero.
        bits = _BITS[dtype.itemsize]
        found = _native.from_dense(array.view(bits), fill.view(bits))
        if kind == bits:
            return Entries(found, dtype)
        return Entries.make(_native.support(found), _native.values(found).view(dtype), fill)

    @staticmethod
    def from_coords(
        shape: Shape, coords: Sequence[Array], values: Array, fill: Array, combine: Any = np.add
    ) -> Entries:
        """Repeated positions are combined by a ufunc, or with `None` the last one counts."""
        values, fill = in_native_order(values), in_native_order(fill)
        coords = [np.asarray(axis, I64) for axis in coords]
        dtype = values.dtype
        kind = carrier(dtype)
        if kind is not None:
            tensor = _native.from_coords(shape, coords, values.view(kind))
            adds_alike = combine is np.add and (kind == dtype or dtype.kind in "iu")
            if adds_alike or tensor.nnz == len(values):
                return Entries(tensor.with_fill(fill.view(kind)), dtype)
        else:
            tensor = _native.from_coords(shape, coords, np.zeros(len(values), U8))
        support = _native.support(tensor)
        numbers = support.tensor(np.arange(len(support)), _FIRST_PLACE, False)
        places = _native.gather(numbers, coords) if shape else np.zeros(len(values), I64)
        last = np.empty(len(support), I64)
        last[places] = np.arange(len(values))
        combined = values[last]
        if combine is not None:
            earlier = np.ones(len(values), BOOL)
            earlier[last] = False
            combine.at(combined, places[earlier], values[earlier])
        return Entries.make(support, combined, fill, prune=False)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def nnz(self) -> int:
        return self.tensor.nnz

    @property
    def support(self) -> Support:
        return _native.support(self.tensor)

    @property
    def values(self) -> Array:
        return self.decoded(_native.values(self.tensor))

    @property
    def fill(self) -> Array:
        """The fill value, in an array of one item."""
        if self._fill is None:
            self._fill = self.decoded(self.tensor.fill())
        return self._fill

    @property
    def has_zero_fill(self) -> bool:
        return not self.fill[0]

    @property
    def has_nan(self) -> bool:
        """Whether a stored value is NaN."""
        if self._has_nan is None or self.tensor.is_lent:
            if self.dtype in (F32, F64, C128):
                self._has_nan = _native.has_nan(self.tensor)
            else:
                self._has_nan = self.dtype.kind in "fc" and bool(np.isnan(self.values).any())
        return self._has_nan

    @property
    def has_zero(self) -> bool:
        """Whether a stored value is zero."""
        if self._has_zero is None or self.tensor.is_lent:
            self._has_zero = not self.values.astype(BOOL).all()
        return self._has_zero

    @property
    def holds_fill(self) -> bool:
        """Whether a stored value is the fill value."""
        if self._holds_fill is None or self.tensor.is_lent:
            self._holds_fill = bool(is_equal(self.values, self.fill).any())
        return self._holds_fill

    @property
    def is_vast(self) -> bool:
        """Whether the dense array is large, and far larger than the entries."""
        return self.size - self.nnz > max(AFFORDABLE, self.nnz)

    def decoded(self, carried: Array) -> Array:
        """The values that an array of the carrier stands for."""
        if self.table is not None:
            values: Array = self.table[carried.reshape(-1)].reshape(carried.shape)
            return values
        return carried if carried.dtype is self.dtype else carried.view(self.dtype)

    def item(self) -> Array:
        """The value at the first position, in an array of one item."""
        return self.decoded(self.tensor.get((0,) * len(self.shape)))

    def listed(self) -> Array:
        """A new array of the stored values, after the fill value if any position has it."""
        return np.concatenate([self.fill[: int(self.nnz < self.size)], self.values])

    def to_dense(self) -> Array:
        return self.decoded(_native.to_dense(self.tensor))

    def sampled(self, support: Support) -> Array:
        """The value at each position of `support`, to whose shape this broadcasts."""
        return self.decoded(support.sample(self.tensor))

    def moved(self, tensor: Tensor) -> Entries:
        """The result of a function that only moves the entries of this tensor."""
        return Entries(tensor, self.dtype, self.table)

    def reshaped(self, shape: Shape) -> Entries:
        return self if shape == self.shape else self.moved(_native.reshape(self.tensor, shape))

    def flat(self) -> Entries:
        return self.reshaped(_shapes.shape_of(self.size))

    def along(self, axis: int | None) -> tuple[Entries, int]:
        """The array and axis that NumPy works along: without an axis, that of the flat array."""
        x = self if axis is not None and self.shape else self.flat()
        return x, _shapes.axis_of(axis or 0, len(x.shape))

    def permuted(self, axes: Shape) -> Entries:
        if axes == tuple(range(len(axes))):
            return self
        return self.moved(_native.permute(self.tensor, axes))

    def broadcast_to(self, shape: Shape) -> Entries:
        if shape == self.shape:
            return self
        if _shapes.broadcast(self.shape, shape) != shape:
            raise ValueError(f"cannot broadcast shape {self.shape} to {shape}")
        if self.size == math.prod(shape):
            return self.reshaped(shape)
        if self.size == 1:
            return Entries.constant(shape, self.item())
        return self.moved(_native.broadcast_to(self.tensor, shape))

    def with_values(self, values: Array, fill: Array, prune: bool = True) -> Entries:
        return Entries.make(self.support, values, fill, prune)

    def with_fill(self, fill: Array) -> Entries:
        """The same entries, with another value at every other position."""
        if self.table is not None:
            return self.with_values(self.values, fill, prune=False)
        return self.moved(self.tensor.with_fill(fill.view(self.tensor.fill().dtype)))

    def refilled(self, fill: Array) -> Entries:
        """The same array with another fill value, and every position stored if the two differ."""
        if self.nnz == self.size or is_equal(self.fill, fill)[0]:
            return self.with_fill(fill)
        values = self.to_dense().reshape(-1)
        return Entries.make(everywhere(self.shape), values, fill, prune=False)

    def with_zero_fill(self, what: str) -> Entries:
        """The same array with a fill value of zero, if that stores no more than one new entry."""
        if self.has_zero_fill:
            return self
        if self.size - self.nnz > 0 and self.size > 1:
            raise FillValueError(
                f"{what} requires zero fill values, not {self.fill[0]}; subtract the fill value "
                "first, or call todense"
            )
        return self.refilled(single(None, self.dtype))

    def first(self, count: int) -> Entries:
        """Only the first `count` entries."""
        words = [word[:count] for word in _native.words(self.support)]
        values = self.decoded(_native.values(self.tensor)[:count])
        return Entries.make(_native.from_words(self.shape, words), values, self.fill, prune=False)

    def filtered(self, is_kept: Array) -> Entries:
        """Only the entries whose flags are set."""
        if is_kept.all():
            return self
        support = _native.support(marked(self.support, is_kept))
        return Entries.make(support, self.values[is_kept], self.fill, prune=False)

    def nonzero(self) -> Array:
        """The coordinates of the values that are not zero, with a row for each axis."""
        x = self.cast(BOOL, prune=False)
        if x.has_zero_fill or x.nnz == x.size:
            return x.filtered(x.values).support.coords()
        return _native.support(_native.from_dense(x.to_dense().view(U8), _UNMARKED)).coords()

    def pruned(self) -> Entries:
        return self.with_values(self.values, self.fill)

    def cast(self, dtype: DType, casting: Any = "unsafe", prune: bool = True) -> Entries:
        """The values converted. Without `prune`, every stored position is sure to stay."""
        if dtype == self.dtype:
            return self
        fill = self.fill.astype(dtype, casting=casting)
        if (
            dtype.kind in "iu"
            and self.dtype.kind in "biu"
            and carrier(dtype) == carrier(self.dtype)
        ):
            return Entries(self.tensor, dtype)
        values = self.values.astype(dtype)
        if values.dtype != fill.dtype:
            values, fill = (it.astype(np.result_type(values, fill)) for it in (values, fill))
        return self.with_values(values, fill, prune)

    def boxed(self) -> Entries:
        """The same array as places in a table, for functions that are compiled only for those."""
        places = self.support.tensor(np.arange(1, self.nnz + 1), _FIRST_PLACE, False)
        return Entries(places, self.dtype, np.concatenate([self.fill, self.values]))

    def unboxed(self) -> Entries:
        return self.with_values(self.values, self.fill, prune=False)

    def scalar(self) -> Entries:
        """This, with the value of an array of no axes as its fill value, so that it broadcasts."""
        return self if self.shape or not self.nnz else Entries.constant((), self.item())

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        values = _native.values(self.tensor) if self.table is None else self.values
        words = _native.words(self.support)
        if self.table is not None or protocol.__index__() < 5 or sys.byteorder != "little":
            return restore, (self.shape, words, values, self.fill)
        arrays: list[Any] = [values, *words]
        buffers = map(pickle.PickleBuffer, arrays)
        return restore_buffers, (self.shape, self.dtype.str, self.fill.tobytes(), *buffers)


def restore(shape: Shape, words: list[Array], values: Array, fill: Array) -> Entries:
    """Saved pickles name this function and the next, so they have to stay."""
    support = _native.from_words(shape, [in_native_order(word) for word in words])
    return Entries.make(support, values.view(fill.dtype), fill, prune=False)


def restore_buffers(shape: Shape, dtype: str, fill: bytes, values: Any, *words: Any) -> Entries:
    arrays = np.frombuffer(values, dtype), np.frombuffer(fill, dtype)
    return restore(shape, [np.frombuffer(word, "<u8") for word in words], *arrays)
