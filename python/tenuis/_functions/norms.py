"""Norms and traces."""

from typing import Any

import numpy as np

from .. import _native, _shapes
from .._engine.elementwise import apply
from .._engine.entries import C128, F64, Entries
from .._engine.reduction import reduced_shape
from .._formats import base
from .._types import Axes, Shape
from .manipulation import diagonal

__all__ = ["matrix_norm", "norm", "trace", "vector_norm"]


def _wide(x: Any) -> Entries:
    held = base.entries(x)
    return held.cast(C128 if held.dtype.kind == "c" else F64)


def _lanes(x: Entries, axes: Shape, ord: float) -> Entries:
    """The vector norms of a `_wide` array, with `axes` kept."""
    sizes = apply(np.abs, x) if x.dtype.kind == "c" else x
    return Entries(_native.statistic("vector_norm", sizes.tensor, axes, True, ord), F64)


def _result(x: Any, norms: Entries, axes: Shape, keepdims: bool) -> Any:
    dtype = np.finfo(x.dtype).dtype if x.dtype.kind in "fc" else F64
    result = norms.reshaped(reduced_shape(x.shape, axes, keepdims)).cast(dtype).scalar()
    return result.to_dense()[()] if isinstance(x, np.ndarray) else base.like(x, result)


def vector_norm(x: Any, /, *, axis: Axes = None, keepdims: bool = False, ord: float = 2) -> Any:
    """The norms of order `ord` of the values along `axis`.

    >>> float(sparse.vector_norm(sparse.asarray([3, 0, 4])))
    5.0
    """
    axes = _shapes.axes_of(axis, x.ndim)
    return _result(x, _lanes(_wide(x), axes, ord), axes, keepdims)


def norm(x: Any, ord: Any = None, axis: Axes = None, keepdims: bool = False) -> Any:
    """A vector norm along one axis, or a matrix norm along two, as `numpy.linalg.norm`.

    A matrix has the orders `"fro"`, 1, -1, 2 and the infinities. Order 2, the largest singular
    value, needs a fill value of zero.

    >>> float(sparse.norm(sparse.eye(4)))
    2.0
    """
    axes = _shapes.axes_of(axis, x.ndim)
    if ord is None or len(axes) == 1 or (ord == "fro" and len(axes) == 2):
        return vector_norm(x, axis=axes, keepdims=keepdims, ord=2 if ord in (None, "fro") else ord)
    if len(axes) != 2 or ord not in (1, -1, 2, np.inf, -np.inf):
        hint = "; it needs every singular value, so call todense" if ord in (-2, "nuc") else ""
        raise ValueError(f"there is no norm of order {ord!r} along {len(axes)} axes{hint}")
    if ord == 2:
        matrices = _wide(x).permuted(_shapes.others(axes, x.ndim) + axes).with_zero_fill("ord=2")
        return _result(x, Entries(_native.spectral_norm(matrices.tensor), F64), axes, keepdims)
    sums = _lanes(_wide(x), axes[:1] if ord in (1, -1) else axes[1:], 1)
    return _result(x, _lanes(sums, axes, np.copysign(np.inf, ord)), axes, keepdims)


def matrix_norm(x: Any, /, *, keepdims: bool = False, ord: Any = "fro") -> Any:
    """The `norm` of the matrices of the last two axes.

    >>> float(sparse.matrix_norm(sparse.asarray([[1, 0], [2, -4]]), ord=1))
    4.0
    """
    return norm(x, ord, (-2, -1), keepdims)


def trace(a: Any, offset: int = 0, axis1: int = 0, axis2: int = 1, dtype: Any = None) -> Any:
    """The sum along the `diagonal` of two axes.

    >>> float(sparse.trace(sparse.eye(3)))
    3.0
    """
    return diagonal(a, offset, axis1, axis2).sum(-1, dtype=dtype)
