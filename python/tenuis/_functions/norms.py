"""Norms and traces."""

from typing import Any

import numpy as np

from .. import _shapes
from .._types import Axes
from .manipulation import diagonal
from .statistics import count_nonzero

__all__ = ["matrix_norm", "norm", "trace", "vector_norm"]


def _magnitudes(x: Any) -> Any:
    return abs(x if x.dtype.kind in "fc" else x.astype(float))


def vector_norm(x: Any, /, *, axis: Axes = None, keepdims: bool = False, ord: float = 2) -> Any:
    """The norms of order `ord` of the values along `axis`.

    >>> float(sparse.vector_norm(sparse.asarray([3, 0, 4])))
    5.0
    """
    sizes = _magnitudes(x)
    if ord == 0:
        return count_nonzero(x, axis, keepdims=keepdims).astype(sizes.dtype)
    if ord in (np.inf, -np.inf):
        return (sizes.max if ord > 0 else sizes.min)(axis, keepdims=keepdims)
    return (sizes**ord).sum(axis, keepdims=keepdims) ** (1 / ord)


def norm(x: Any, ord: Any = None, axis: Axes = None, keepdims: bool = False) -> Any:
    """A vector norm along one axis, or a matrix norm along two, as `numpy.linalg.norm`.

    Of a matrix there are the orders `"fro"`, 1, -1 and the infinities. `svds` gives that of order
    2.

    >>> float(sparse.norm(sparse.eye(4)))
    2.0
    """
    axes = _shapes.axes_of(axis, x.ndim)
    if ord is None or len(axes) == 1 or (ord == "fro" and len(axes) == 2):
        return vector_norm(x, axis=axes, keepdims=keepdims, ord=2 if ord in (None, "fro") else ord)
    if len(axes) != 2 or ord not in (1, -1, np.inf, -np.inf):
        raise ValueError(f"there is no norm of order {ord!r} along {len(axes)} axes")
    sums = _magnitudes(x).sum(axes[0] if ord in (1, -1) else axes[1], keepdims=True)
    return (sums.max if ord > 0 else sums.min)(axes, keepdims=keepdims)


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
