"""The methods of every format that work along axes."""

from typing import Any

import numpy as np

from .. import _shapes
from .._engine import moments
from .._types import Axes
from . import ufuncs
from .base import Format, namespace


class Reductions(Format):
    def reduce(
        self, method: np.ufunc, axis: Axes = (0,), keepdims: bool = False, **kwargs: Any
    ) -> Any:
        """Reduces by a ufunc whose result does not depend on the order of the values.

        >>> sparse.asarray([[0, 1], [4, 3]]).reduce(np.bitwise_xor, axis=1).todense()
        array([1, 7])
        """
        return ufuncs.reduce(self, method, axis, keepdims, **kwargs)

    def sum(
        self, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
    ) -> Any:
        """The sums along `axis`."""
        return ufuncs.reduce(self, np.add, axis, keepdims, dtype, out)

    def prod(
        self, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
    ) -> Any:
        """The products along `axis`."""
        return ufuncs.reduce(self, np.multiply, axis, keepdims, dtype, out)

    def max(self, axis: Axes = None, keepdims: bool = False, out: Any = None) -> Any:
        """The greatest values along `axis`."""
        return ufuncs.reduce(self, np.maximum, axis, keepdims, None, out)

    def min(self, axis: Axes = None, keepdims: bool = False, out: Any = None) -> Any:
        """The least values along `axis`."""
        return ufuncs.reduce(self, np.minimum, axis, keepdims, None, out)

    amax, amin = max, min

    def any(self, axis: Axes = None, keepdims: bool = False, out: Any = None) -> Any:
        """Whether any value along `axis` is true."""
        return ufuncs.reduce(self, np.logical_or, axis, keepdims, bool, out)

    def all(self, axis: Axes = None, keepdims: bool = False, out: Any = None) -> Any:
        """Whether every value along `axis` is true."""
        return ufuncs.reduce(self, np.logical_and, axis, keepdims, bool, out)

    def mean(
        self, axis: Axes = None, keepdims: bool = False, dtype: Any = None, out: Any = None
    ) -> Any:
        """The means along `axis`."""
        result = moments.mean(
            self._entries, _shapes.axes_of(axis, len(self.shape)), keepdims, dtype
        )
        return ufuncs.store(self._like(result), out)

    def var(
        self,
        axis: Axes = None,
        dtype: Any = None,
        out: Any = None,
        ddof: float = 0,
        keepdims: bool = False,
    ) -> Any:
        """The variances along `axis`, with `ddof` taken from the divisor."""
        result = moments.var(
            self._entries, _shapes.axes_of(axis, len(self.shape)), keepdims, dtype, ddof
        )
        return ufuncs.store(self._like(result), out)

    def std(
        self,
        axis: Axes = None,
        dtype: Any = None,
        out: Any = None,
        ddof: float = 0,
        keepdims: bool = False,
    ) -> Any:
        """The square roots of `var`."""
        return ufuncs.store(np.sqrt(self.var(axis, dtype, None, ddof, keepdims)), out)

    def argmax(self, axis: int | None = None, out: Any = None, *, keepdims: bool = False) -> Any:
        """As the function `argmax`."""
        return namespace().argmax(self, axis, out, keepdims=keepdims)

    def argmin(self, axis: int | None = None, out: Any = None, *, keepdims: bool = False) -> Any:
        """As the function `argmin`."""
        return namespace().argmin(self, axis, out, keepdims=keepdims)

    def cumsum(self, axis: int | None = None, dtype: Any = None, out: Any = None) -> Any:
        """As the function `cumsum`."""
        return namespace().cumsum(self, axis, dtype, out)

    def cumprod(self, axis: int | None = None, dtype: Any = None, out: Any = None) -> Any:
        """As the function `cumprod`."""
        return namespace().cumprod(self, axis, dtype, out)

    def argsort(self, axis: int | None = -1, kind: Any = None, order: Any = None) -> Any:
        """As the function `argsort`."""
        if order is not None:
            raise TypeError("a sparse array is not sorted by fields, so argsort takes no `order`")
        return namespace().argsort(self, axis)

    def searchsorted(self, v: Any, side: str = "left", sorter: Any = None) -> Any:
        """As the function `searchsorted`."""
        return namespace().searchsorted(self, v, side, sorter)
