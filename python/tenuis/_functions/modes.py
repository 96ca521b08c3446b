"""Unfoldings, and the products of tensor decompositions."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._engine import indexing
from .._engine.entries import Entries
from .._engine.products import prepared
from .._formats import COO, CSR, SparseArray, base
from .._formats.rows import Unfolded
from .._types import Array, Shape, ShapeLike
from .products import einsum

__all__ = ["fold", "khatri_rao", "mttkrp", "ttm", "ttv", "unfold", "unfold_compact"]


def arrangement(shape: Shape, mode: ShapeLike) -> tuple[Shape, Shape]:
    """The order of the axes in an unfolding, and its shape."""
    rows = _shapes.axes_of(mode, len(shape))
    columns = _shapes.others(rows, len(shape))
    lengths = tuple(math.prod(_shapes.pick(shape, axes)) for axes in (rows, columns))
    if max(lengths) > _shapes.LONGEST:
        raise ValueError(f"an unfolding of shape {lengths} is too large; use unfold_compact")
    return rows + columns, lengths


def unfold(x: Any, mode: ShapeLike) -> CSR:
    """The matrix whose rows are the positions on `mode`, one axis or several, as TensorLy unfolds.

    >>> sparse.unfold(sparse.zeros((2, 3, 4)), 1).shape
    (3, 8)
    """
    held = base.required(x)
    order, shape = arrangement(held.shape, mode)
    if list(order) != sorted(order) and shape[0] <= held.nnz and Unfolded.takes(held):
        return CSR._of_rows(Unfolded(held, _shapes.axes_of(mode, held.ndim)), shape)
    return CSR._of(held.permuted(order).reshaped(shape))


def unfold_compact(x: Any, mode: ShapeLike) -> tuple[CSR, Array]:
    """As `unfold`, with only the columns that have entries, and the coordinates of each.

    >>> matrix, columns = sparse.unfold_compact(sparse.eye(2, 10**18, k=7), 0)
    >>> matrix.shape, columns.tolist()
    ((2, 2), [[7], [8]])
    """
    held = base.required(x).with_zero_fill("unfold_compact")
    rows = _shapes.axes_of(mode, held.ndim)
    columns, count = _shapes.others(rows, held.ndim), math.prod(_shapes.pick(held.shape, rows))
    if count <= held.nnz:
        matrix, kept = _compact(held, rows)
        return CSR._of(matrix), kept
    if count > _shapes.LONGEST:
        raise ValueError(f"an unfolding cannot have {count} rows; use fewer row axes")
    # Rust makes a pointer for each row, so it gets only the rows that have entries.
    held = held.permuted(rows + columns).reshaped((count, *_shapes.pick(held.shape, columns)))
    occupied = np.unique(held.support.coords()[0])
    matrix, kept = _compact(indexing.taken(held, occupied, 0), (0,))
    row, column = matrix.support.coords()
    whole = Entries.from_coords(
        (count, len(kept)), [occupied[row], column], matrix.values, held.fill
    )
    return CSR._of(whole), kept


def _compact(x: Entries, rows: Shape) -> tuple[Entries, Array]:
    boxed = x.boxed()
    matrix, columns = _native.unfold_compact(boxed.tensor, rows)
    return boxed.moved(matrix).unboxed(), columns.reshape(matrix.shape[1], x.ndim - len(rows))


def fold(matrix: Any, mode: ShapeLike, shape: ShapeLike) -> COO:
    """The tensor of this shape, whose unfolding is `matrix`.

    >>> sparse.fold(sparse.zeros((3, 8)), 1, (2, 3, 4)).shape
    (2, 3, 4)
    """
    held, shape = base.required(matrix, "matrix"), _shapes.shape_of(shape)
    order, unfolded = arrangement(shape, mode)
    if held.shape != unfolded:
        raise ValueError(f"that unfolding of {shape} has shape {unfolded}, not {held.shape}")
    return COO._of(held.reshaped(_shapes.pick(shape, order)).permuted(_shapes.inverse(order)))


def mttkrp(x: Any, factors: Sequence[Any], mode: int) -> Array:
    """The unfolding along `mode`, times the Khatri-Rao product of the other modes' factors.

    There is a factor for each mode, and that of `mode` is not read. Neither operand is ever formed.

    >>> sparse.mttkrp(sparse.eye(2), [np.ones((2, 1)), np.array([[3.0], [4.0]])], 0)
    array([[3.],
           [4.]])
    """
    operands = [base.required(x), *map(base.operand, _shapes.bounded(factors, "factors"))]
    dtype = np.result_type(*[it.dtype for it in operands])
    (tensor, *matrices), _ = prepared("mttkrp", operands, dtype)
    assert isinstance(tensor, _native.Tensor)
    if len(matrices) != len(tensor.shape):
        raise ValueError(f"shape {tensor.shape} needs a factor for each mode, not {len(matrices)}")
    product = _native.mttkrp(tensor, matrices, _shapes.axis_of(mode, len(matrices)))
    return product.astype(dtype, copy=False)


def ttm(x: Any, matrix: Any, mode: int) -> SparseArray:
    """The tensor with each vector along `mode` multiplied by a matrix.

    >>> sparse.ttm(sparse.zeros((2, 3, 4)), np.ones((5, 3)), 1).shape
    (2, 5, 4)
    """
    axes, mode = list(range(x.ndim)), _shapes.axis_of(mode, x.ndim)
    output = [x.ndim if axis == mode else axis for axis in axes]
    return einsum(x, axes, matrix, [x.ndim, mode], output)  # type: ignore[no-any-return]


def ttv(x: Any, vector: Any, mode: int) -> SparseArray:
    """The tensor with `mode` contracted with a vector.

    >>> sparse.ttv(sparse.eye(2), np.array([3.0, 4.0]), 1).todense()
    array([3., 4.])
    """
    axes, mode = list(range(x.ndim)), _shapes.axis_of(mode, x.ndim)
    return einsum(x, axes, vector, [mode], axes[:mode] + axes[mode + 1 :])  # type: ignore[no-any-return]


def khatri_rao(matrices: Sequence[Any]) -> Any:
    """The Kronecker products of the matching columns of matrices. It is sparse if any of them is.

    >>> sparse.khatri_rao([sparse.eye(2), sparse.eye(3, 2)]).shape
    (6, 2)
    """
    count = len(matrices := _shapes.bounded(matrices, "matrices"))
    labelled = [it for i, matrix in enumerate(matrices) for it in (matrix, [i, count])]
    product = einsum(*labelled, list(range(count + 1)))
    return product.reshape((math.prod(product.shape[:-1]), product.shape[-1]))
