"""Linear algebra modulo 2, as on the parity checks of an error-correcting code.

A matrix may be a tenuis array, a SciPy one or dense. Its values are booleans, or whole numbers that
are taken modulo 2. A matrix that comes back is a `CSR` of `bool`.

>>> h = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
>>> generator = sparse.gf2.nullspace(h)
>>> generator.shape, sparse.gf2.matmul(h, generator.T).nnz
((4, 7), 0)
"""

from typing import Any

import numpy as np

from . import _native
from ._engine.entries import BOOL, I64, Entries
from ._formats import CSR, base
from ._types import Array

__all__ = ["echelon", "girth", "matmul", "matvec", "nullspace", "rank"]


def _odd(values: Array) -> Array:
    if values.dtype.kind not in "biuf":
        raise TypeError(f"a value modulo 2 is a boolean or a whole number, not {values.dtype}")
    with np.errstate(invalid="ignore"):
        rest = values % 2
    if (is_wrong := (rest != 0) & (rest != 1)).any():
        raise ValueError(f"a value modulo 2 is a whole number, not {values[is_wrong][0]}")
    return rest.astype(BOOL)


def _parities(x: Entries) -> Entries:
    return x if x.dtype == BOOL else x.with_values(_odd(x.values), _odd(x.fill))


def _matrix(x: Any) -> Entries:
    held = base.entries(x)
    if held.ndim != 2:
        raise ValueError(f"a matrix has two axes, not shape {held.shape}")
    return _parities(held).with_zero_fill("a matrix modulo 2")


def rank(h: Any) -> int:
    """The number of independent rows.

    >>> sparse.gf2.rank([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    2
    """
    return _native.gf2_rank(_matrix(h).tensor)


def echelon(h: Any) -> CSR:
    """A basis of the rows in which each row's first one is right of that of the row above.

    The form is not reduced, and may be dense.

    >>> sparse.gf2.echelon([[0, 1, 1], [1, 1, 0], [1, 0, 1]]).argmax(axis=1).todense()
    array([0, 1])
    """
    return CSR._of(Entries(_native.gf2_basis(_matrix(h).tensor, False), BOOL))


def nullspace(h: Any) -> CSR:
    """A basis of the vectors whose product with `h` is zero, a row each: a generator matrix.

    >>> sparse.gf2.nullspace([[1, 1, 0], [0, 1, 1]]).todense()
    array([[ True,  True,  True]])
    """
    return CSR._of(Entries(_native.gf2_basis(_matrix(h).tensor, True), BOOL))


def girth(h: Any) -> int | None:
    """The length of the shortest cycle of the Tanner graph, or `None` if the graph has no cycle.

    >>> sparse.gf2.girth([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    6
    """
    return _native.gf2_girth(_matrix(h).tensor)


def matmul(a: Any, b: Any) -> CSR:
    """The product of two matrices modulo 2.

    >>> sparse.gf2.matmul([[1, 1]], [[1, 1], [0, 1]]).todense()
    array([[ True, False]])
    """
    # The product of `int64` is compiled already, and one of bytes would lengthen the build.
    left, right = (base.coo(_matrix(it).cast(I64)) for it in (a, b))
    return CSR._of(_parities(base.entries(left @ right)))


def matvec(h: Any, word: Any) -> Array:
    """The product with a vector modulo 2, as a NumPy array: the syndrome of a word.

    >>> sparse.gf2.matvec([[1, 1, 0], [0, 1, 1]], [1, 1, 0])
    array([False,  True])
    """
    bits = _odd(base.dense(word.toarray() if base.is_scipy(word) else base.listed(word, "word")))
    if bits.ndim != 1:
        raise ValueError(f"a word has one axis, not shape {bits.shape}")
    return _odd(base.coo(_matrix(h).cast(I64)) @ bits.astype(I64))
