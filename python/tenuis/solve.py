"""Iterative solvers of `a @ x == b`, for a square sparse or SciPy matrix of real numbers.

A solver stops when `norm(b - a @ x) / norm(b)` is within `tolerance`, which by default is 1e-8, or
1e-4 for `float32`. It starts from `initial` or from zero, and `callback(iteration, residual)`
stops it by returning true. A run that fails gives a `RuntimeWarning`, and a `Solution` that says
why.

>>> a = sparse.asarray([[4.0, 1.0], [1.0, 3.0]])
>>> found = sparse.solve.cg(a, [6.0, 7.0])
>>> found.converged, found.solution.round(6)
(True, array([1., 2.]))
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native, _shapes
from ._decompose import Callback, real
from ._engine import indexing
from ._engine.entries import F32, F64
from ._formats import base
from ._types import Array, DType

__all__ = [
    "Solution", "cg", "entry", "gmres", "is_diagonally_dominant", "neumann", "spectral_radius",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Solution:
    """The last iterate of a run, and how good it is."""

    solution: Array
    #: The true relative residual of `solution`.
    residual: float
    iterations: int
    #: `converged`, `iteration limit`, `stopped`, `diverged`, `stagnated`, `breakdown` or `not
    #: finite`.
    outcome: str

    @property
    def converged(self) -> bool:
        """Whether the residual is within the tolerance."""
        return self.outcome == "converged"


def _vector(given: Any, dtype: DType) -> Array:
    vector = np.asarray(given)
    if vector.ndim != 1:
        raise ValueError(f"a vector has one axis, not shape {vector.shape}")
    return np.ascontiguousarray(vector.astype(dtype, casting="same_kind", copy=False))


def _solve(a: Any, b: Any, initial: Any, **settings: Any) -> Solution:
    held = base.required(a, "a")
    dtype = F32 if held.dtype == F32 == np.asarray(b).dtype else F64
    if min(_shapes.integers((settings["iterations"], settings["restart"]))) < 0:
        raise ValueError("a number of iterations cannot be negative")
    settings["initial"] = None if initial is None else _vector(initial, F64)
    tensor = held.tensor if held.dtype == dtype else real(base.coo(held))
    found = Solution(*_native.solve_system(tensor, _vector(b, dtype), settings))
    if found.outcome not in ("converged", "stopped"):
        message = f"{settings['method']}: {found.outcome}, at a residual of {found.residual:.1e}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return found


def cg(
    a: Any,
    b: Any,
    *,
    tolerance: float | None = None,
    iterations: int = 10_000,
    initial: Any = None,
    jacobi: bool = True,
    callback: Callback | None = None,
) -> Solution:
    """Conjugate gradients, for a symmetric definite matrix. `jacobi` preconditions by the diagonal.

    >>> sparse.solve.cg(2 * sparse.eye(2), [2.0, 6.0]).solution
    array([1., 3.])
    """
    limits = {"tolerance": tolerance, "iterations": iterations, "restart": 0}
    return _solve(a, b, initial, method="cg", jacobi=jacobi, callback=callback, **limits)


def gmres(
    a: Any,
    b: Any,
    *,
    tolerance: float | None = None,
    iterations: int = 10_000,
    initial: Any = None,
    restart: int = 30,
    jacobi: bool = True,
    callback: Callback | None = None,
) -> Solution:
    """GMRES, for any matrix that is not singular. It restarts every `restart` iterations.

    >>> sparse.solve.gmres(sparse.asarray([[0, 1], [2, 0]]), [3, 4], jacobi=False).solution.round(6)
    array([2., 3.])
    """
    limits = {"tolerance": tolerance, "iterations": iterations, "restart": restart}
    return _solve(a, b, initial, method="gmres", jacobi=jacobi, callback=callback, **limits)


def neumann(
    a: Any,
    b: Any,
    *,
    tolerance: float | None = None,
    iterations: int = 10_000,
    initial: Any = None,
    callback: Callback | None = None,
) -> Solution:
    """The Neumann series, which converges if the `spectral_radius` is below one.

    >>> sparse.solve.neumann(sparse.asarray([[4, 1], [1, 3]]), [6, 7]).solution.round(6)
    array([1., 2.])
    """
    limits = {"tolerance": tolerance, "iterations": iterations, "restart": 0}
    return _solve(a, b, initial, method="neumann", jacobi=True, callback=callback, **limits)


def entry(
    a: Any, b: Any, index: int, *, tolerance: float = 1e-8, iterations: int = 10_000
) -> float:
    """One item of the solution, from only the rows that matter to it.

    Its error is at most `tolerance` times the largest magnitude in the whole solution. If the
    Neumann series does not reach that, it is a `ValueError`.

    >>> round(sparse.solve.entry(sparse.asarray([[4, 1], [1, 3]]), [6, 7], 1), 6)
    2.0
    """
    vector, (rounds,) = _vector(b, F64), _shapes.shape_of(iterations)
    (place,) = indexing.wrapped(np.array(_shapes.integers(index)), 0, len(vector))
    return _native.solve_entry(real(a), vector, place, (tolerance, rounds))


def spectral_radius(a: Any) -> float:
    """An estimate of the factor by which an iteration of `neumann` multiplies the error in the end.

    >>> round(sparse.solve.spectral_radius(sparse.asarray([[2, 1], [1, 2]])), 6)
    0.5
    """
    return _native.spectral_radius(real(a))


def is_diagonally_dominant(a: Any) -> bool:
    """Whether in every row the diagonal's magnitude is above the sum of the others'.

    >>> sparse.solve.is_diagonally_dominant(sparse.eye(3))
    True
    """
    return _native.is_diagonally_dominant(real(a))
