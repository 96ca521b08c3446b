"""The operators of every format, and its methods that are functions of each value."""

from typing import Any

import numpy as np

from .._engine.entries import Entries, single
from . import ufuncs
from .base import Format, namespace


class Operators(Format):
    __add__, __radd__, __iadd__ = ufuncs.operators(np.add)
    __sub__, __rsub__, __isub__ = ufuncs.operators(np.subtract)
    __mul__, __rmul__, __imul__ = ufuncs.operators(np.multiply)
    __truediv__, __rtruediv__, __itruediv__ = ufuncs.operators(np.divide)
    __floordiv__, __rfloordiv__, __ifloordiv__ = ufuncs.operators(np.floor_divide)
    __mod__, __rmod__, __imod__ = ufuncs.operators(np.remainder)
    __divmod__, __rdivmod__ = ufuncs.operators(np.divmod)[:2]
    __pow__, __rpow__, __ipow__ = ufuncs.operators(np.power)
    __and__, __rand__, __iand__ = ufuncs.operators(np.bitwise_and)
    __or__, __ror__, __ior__ = ufuncs.operators(np.bitwise_or)
    __xor__, __rxor__, __ixor__ = ufuncs.operators(np.bitwise_xor)
    __lshift__, __rlshift__, __ilshift__ = ufuncs.operators(np.left_shift)
    __rshift__, __rrshift__, __irshift__ = ufuncs.operators(np.right_shift)
    __eq__ = ufuncs.operator(np.equal)
    __ne__ = ufuncs.operator(np.not_equal)
    __lt__ = ufuncs.operator(np.less)
    __le__ = ufuncs.operator(np.less_equal)
    __gt__ = ufuncs.operator(np.greater)
    __ge__ = ufuncs.operator(np.greater_equal)

    def __neg__(self) -> Any:
        return ufuncs.call(np.negative, self)

    def __pos__(self) -> Any:
        return ufuncs.call(np.positive, self)

    def __abs__(self) -> Any:
        return ufuncs.call(np.absolute, self)

    def __invert__(self) -> Any:
        return ufuncs.call(np.invert, self)

    def __matmul__(self, other: Any) -> Any:
        return namespace().matmul(self, other) if ufuncs.is_operand(other) else NotImplemented

    def __rmatmul__(self, other: Any) -> Any:
        return namespace().matmul(other, self) if ufuncs.is_operand(other) else NotImplemented

    def dot(self, other: Any) -> Any:
        """As the function `dot`."""
        return namespace().dot(self, other)

    # Functions of each value.

    @property
    def real(self) -> Any:
        """The real parts."""
        return ufuncs.call(np.real, self) if self.dtype.kind == "c" else self._like(self._entries)

    @property
    def imag(self) -> Any:
        """The imaginary parts."""
        if self.dtype.kind == "c":
            return ufuncs.call(np.imag, self)
        return self._like(Entries.constant(self.shape, single(None, self.dtype)))

    def conj(self) -> Any:
        """The complex conjugates."""
        return (
            self._like(self._entries)
            if self.dtype.kind in "biuf"
            else ufuncs.call(np.conjugate, self)
        )

    conjugate = conj

    def isinf(self) -> Any:
        """Where the values are infinite."""
        return ufuncs.call(np.isinf, self)

    def isnan(self) -> Any:
        """Where the values are NaN."""
        return ufuncs.call(np.isnan, self)

    def round(self, decimals: int = 0, out: Any = None) -> Any:
        """The values rounded to `decimals` places, with halves to even."""
        return ufuncs.store(ufuncs.call(lambda it: it.round(decimals), self), out)

    round_ = round

    def clip(self, min: Any = None, max: Any = None, out: Any = None) -> Any:
        """The values held between two bounds, either of which may be `None`."""
        return ufuncs.store(ufuncs.strict_call(np.clip, self, min, max), out)
