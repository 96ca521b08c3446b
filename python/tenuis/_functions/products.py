"""Contractions. An unstored zero adds nothing to them, even beside an infinity or a NaN."""

import string
import warnings
from collections.abc import Callable, Sequence
from operator import index
from typing import Any

import numpy as np

from .. import _native, _shapes
from .._engine.entries import F64, Entries
from .._engine.products import contract, prepared
from .._formats import COO, GCXS, SparseArray, base, ufuncs
from .._types import Array, Shape

__all__ = ["dot", "einsum", "einsum_path", "kron", "matmul", "outer", "tensordot", "vecdot"]


def _pairwise(
    what: str,
    call: Callable[..., Any],
    given: Sequence[Any],
    operands: Sequence[Any],
    kind: Any = None,
) -> Any:
    """A product of two: dense if either operand is, and else compressed if either is."""
    if kind is None:
        if type(operands[0]) is not Entries or type(operands[1]) is not Entries:
            kind = np.ndarray
        else:
            kind = COO if isinstance(given[0], COO) and isinstance(given[1], COO) else GCXS
            if kind is GCXS and not any(isinstance(x, GCXS) or base.is_scipy(x) for x in given):
                kind = COO
    result = contract(what, lambda a, b: call(a, b, kind is np.ndarray), operands)
    if isinstance(result, np.ndarray):
        return result if result.ndim or what == "tensordot" else result[()]
    if kind is GCXS:
        for x in given:
            if isinstance(x, GCXS) and x.ndim == result.ndim:
                return x._like(result)
    return base.format_class(kind)._of(result)


def _by_compressed(a: Any, b: Any) -> Array | None:
    """The product of a compressed matrix and a dense vector or matrix, if it is that."""
    if isinstance(a, GCXS) and type(b) is np.ndarray and b.ndim in (1, 2):
        return a._times(b, False)
    if isinstance(b, GCXS) and type(a) is np.ndarray and a.ndim in (1, 2):
        product = b._times(a.T, True)
        return None if product is None else product.T
    return None


def _has_nan(x: Any) -> bool:
    if isinstance(x, np.ndarray):
        return bool(x.size and x.dtype.kind in "fc" and np.isnan(x.min()))
    return (x._either if isinstance(x, GCXS) else base.entries(x)).has_nan


def _is_dense(operands: Sequence[Any]) -> bool:
    return Entries not in map(type, operands)


def paired_axes(axes: Any, first_rank: int, second_rank: int) -> tuple[Shape, Shape]:
    if isinstance(axes, int | np.integer):
        if axes < 0:
            raise ValueError(f"the number of axes is zero or more, not {axes}")
        axes = range(-axes, 0), range(axes)
    return _shapes.axes_of(axes[0], first_rank), _shapes.axes_of(axes[1], second_rank)


def tensordot(a: Any, b: Any, /, axes: Any = 2, *, return_type: Any = None) -> Any:
    """The sum of products over pairs of axes, or over the last `axes` of `a` and the first of `b`.

    The result is dense if an operand is, unless `return_type` is `COO`, `GCXS` or `numpy.ndarray`.

    >>> sparse.tensordot(sparse.eye(2), np.array([3.0, 4.0]), axes=1)
    array([3., 4.])
    """
    x, y = operands = base.operand(a), base.operand(b)
    if _is_dense(operands):
        return np.tensordot(a, b, axes)
    pairs = paired_axes(axes, x.ndim, y.ndim)

    def call(a: Any, b: Any, dense: bool) -> Any:
        return _native.tensordot(a, b, pairs, dense)

    return _pairwise("tensordot", call, (a, b), operands, return_type)


def matmul(a: Any, b: Any, /) -> Any:
    """The matrix product of the last two axes, with the others broadcast; dense if an operand is.

    >>> x = sparse.asarray([[0, 1], [2, 0]])
    >>> sparse.matmul(x, x).todense()
    array([[2, 0],
           [0, 2]])
    """
    a, b = (
        GCXS(x) if base.is_scipy(x) else x if isinstance(x, SparseArray) else np.asarray(x)
        for x in (a, b)
    )
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.matmul(a, b)
    if _has_nan(a) or _has_nan(b):
        message = "a NaN does not reach the result through an unstored zero"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    if (product := _by_compressed(a, b)) is not None:
        return product
    return _pairwise("matmul", _native.matmul, (a, b), (base.operand(a), base.operand(b)))


def dot(a: Any, b: Any, out: Any = None) -> Any:
    """The sum of products over the last axis of `a` and the last but one of `b`, as `numpy.dot`.

    >>> int(sparse.dot(sparse.asarray([1, 0, 2]), sparse.asarray([3, 4, 5])))
    13
    """
    ranks = [x.ndim if hasattr(x, "ndim") else np.ndim(x) for x in (a, b)]
    if 0 in ranks:
        return ufuncs.store(np.multiply(a, b), out)
    if (product := _by_compressed(a, b)) is not None:
        return ufuncs.store(product, out)
    is_scalar = ranks == [1, 1] and not _is_dense([base.operand(a), base.operand(b)])
    axes = (-1, -min(ranks[1], 2))
    return ufuncs.store(tensordot(a, b, axes, return_type=COO if is_scalar else None), out)


def vecdot(x1: Any, x2: Any, /, *, axis: int = -1) -> Any:
    """The dot products of the vectors along an axis, with `x1` conjugated and the others broadcast.

    >>> sparse.vecdot(sparse.eye(2), sparse.asarray([3.0, 4.0])).todense()
    array([3., 4.])
    """
    least = min(x1.ndim, x2.ndim)
    if not -least <= axis < least or x1.shape[axis] != x2.shape[axis]:
        raise ValueError(f"Shapes must match along axis {axis}, and are {x1.shape} and {x2.shape}")
    left = x1.conj() if x1.dtype.kind == "c" else x1
    if any(getattr(x, "fill_value", 0) for x in (x1, x2)):
        products = np.moveaxis(left, axis, -1) * np.moveaxis(x2, axis, -1)
        return products.sum(-1, dtype=products.dtype)
    after = string.ascii_lowercase[: -axis - 1] if axis < 0 else ""
    if axis >= 0:
        left, x2 = np.moveaxis(left, axis, -1), np.moveaxis(x2, axis, -1)
    return einsum(f"...Z{after},...Z{after}->...{after}", left, x2)


def outer(a: Any, b: Any, out: Any = None) -> Any:
    """The product of each value of `a` with each of `b`, as a matrix.

    >>> sparse.outer(sparse.asarray([1, 0]), sparse.asarray([2, 3])).todense()
    array([[2, 3],
           [0, 0]])
    """
    x, y = (
        COO(it) if base.is_scipy(it) or hasattr(it, "asformat") else np.asarray(it) for it in (a, b)
    )
    return np.multiply(x.reshape((x.size, 1)), y.reshape((1, y.size)), out=out)


def kron(a: Any, b: Any) -> Any:
    """The Kronecker product, of which at least one operand is sparse.

    >>> sparse.kron(sparse.eye(2), sparse.asarray([[1.0, 2.0]])).todense()
    array([[1., 2., 0., 0.],
           [0., 0., 1., 2.]])
    """
    operands = base.operand(a), base.operand(b)
    if _is_dense(operands):
        raise ValueError("kron needs a sparse operand; for two dense ones there is numpy.kron")
    if not (operands[0].shape and operands[1].shape):
        return a * b
    return base.wrapped(contract("kron", _native.kron, operands), ())


def parsed(arguments: Sequence[Any]) -> tuple[Any, Sequence[Any]]:
    """The subscripts and the operands of either form of call."""
    if not arguments:
        raise ValueError("einsum needs subscripts and operands")
    if isinstance(arguments[0], str):
        return arguments[0], arguments[1:]
    paired = len(arguments) // 2 * 2
    lists = [
        [it if it is ... else index(it) for it in _shapes.bounded(labels)]
        for labels in (*arguments[1:paired:2], *arguments[paired:])
    ]
    if any(it is not ... and it < 0 for labels in lists for it in labels):
        raise ValueError("a label of einsum is zero or more")
    inputs, output = lists[: paired // 2], lists[paired // 2 :]
    if not any(... in labels for labels in lists):
        return (inputs, output[0] if output else None), arguments[:paired:2]
    letters = sorted(string.ascii_letters)
    if any(it is not ... and it >= len(letters) for labels in lists for it in labels):
        raise ValueError(f"beside an ellipsis, the labels of einsum are below {len(letters)}")
    words = ["".join("..." if it is ... else letters[it] for it in labels) for labels in lists]
    return "->".join([",".join(words[: len(inputs)]), *words[len(inputs) :]]), arguments[:paired:2]


def einsum(
    *operands: Any,
    dtype: Any = None,
    optimize: Any = None,
    out: Any = None,
    return_type: Any = None,
    casting: Any = "unsafe",
    order: Any = None,
) -> Any:
    """Einstein summation over any sparse and dense operands, as `numpy.einsum` writes it.

    The order of the products is always planned, from the entries, so `optimize` changes nothing.
    The result is sparse if an operand is, unless `return_type` is `numpy.ndarray`.

    >>> x = sparse.asarray([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    >>> int(sparse.einsum("ij,jk,ki->", x, x, x)) // 6  # triangles
    1
    """
    labels, given = parsed(operands)
    held = [base.operand(x) for x in given]
    if held and _is_dense(held):
        return np.einsum(
            *operands, dtype=dtype, casting=casting, optimize=optimize or False, out=out
        )
    if not held:
        raise ValueError("einsum needs an operand")
    if casting != "unsafe":
        common = np.result_type(*[x.dtype for x in held]) if dtype is None else dtype
        for x in held:
            np.empty(0, x.dtype).astype(common, casting=casting)
    dense = return_type is np.ndarray
    result = contract("einsum", lambda *x: _native.einsum(labels, x, dense), held, dtype)
    result = base.wrapped(result, given)
    return ufuncs.store(
        result if dense or return_type is None else result.asformat(return_type), out
    )


def einsum_path(*operands: Any, optimize: Any = None) -> tuple[list[tuple[int, ...]], str]:
    """The steps that `einsum` would take, and a table of them.

    Each step lists what it multiplies. The operands are numbered from zero, and the result of each
    step takes the next number.

    >>> sparse.einsum_path("ij,jk->ik", sparse.eye(3), sparse.eye(3))[0]
    [(0, 1)]
    """
    labels, given = parsed(operands)
    held: list[Entries | Array] = [
        base.operand(abs(x) if x.dtype.kind == "c" else x) for x in given
    ]
    steps, table = _native.einsum_path(labels, prepared("einsum", held, F64)[0])
    return [tuple(step) for step in steps], table
