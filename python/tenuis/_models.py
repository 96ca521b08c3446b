"""The results of decompositions, and their files, which the crate and the command read too."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _native
from ._engine.entries import F32, F64, Entries
from ._engine.indexing import wrapped
from ._errors import FormatError
from ._files import File, source_of
from ._formats import COO, SparseArray, base
from ._functions.products import einsum
from ._types import Array, Path, Shape

__all__ = ["CPModel", "TuckerModel", "load_model"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Model:
    #: A matrix for each mode, with a row for each position on it.
    factors: list[Array]
    #: The fit after each iteration.
    fits: list[float] = field(default_factory=list)
    #: Whether the fit settled before the iterations ran out.
    converged: bool = False

    @property
    def fit(self) -> float:
        """One minus the norm of the error, relative to the array's."""
        return self.fits[-1] if self.fits else float("nan")

    @property
    def iterations(self) -> int:
        """The number that were run."""
        return len(self.fits)

    @property
    def shape(self) -> Shape:
        """That of the array that is modelled."""
        return tuple(len(factor) for factor in self.factors)

    def _positions(self, coords: Sequence[Any]) -> list[Array]:
        if len(coords) != len(self.shape):
            raise ValueError(f"shape {self.shape} needs coordinates for each axis")
        lengths = enumerate(self.shape)
        return [wrapped(np.ravel(coords[axis]), axis, length) for axis, length in lengths]

    def _save(self, path: Path, middle: Any, modes: list[int] | None) -> None:
        """Saves the factors with `middle`, which is the weights or else the core for `modes`."""
        dtype = F32 if all(it.dtype == F32 for it in [middle, *self.factors]) else F64
        held = (
            np.asarray(middle, dtype) if modes is None else base.entries(middle).cast(dtype).tensor
        )
        factors = [np.asarray(factor, dtype) for factor in self.factors]
        _native.save_model(path, held, modes, factors, self.fits)

    def __repr__(self) -> str:
        ranks = tuple(factor.shape[1] for factor in self.factors)
        return f"<{type(self).__name__}: shape={self.shape}, ranks={ranks}, fit={self.fit:.4f}>"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CPModel(_Model):
    """A weighted sum of outer products. It unpacks as `weights, factors`, as TensorLy's does.

    >>> model = sparse.cp(sparse.asarray([[1.0, 2.0], [3.0, 6.0]]), rank=1)
    >>> model.values_at([[1], [1]]).round(6)
    array([6.])
    """

    #: The size of each component, largest first.
    weights: Array
    #: Of a Poisson model.
    log_likelihood: float | None = None
    #: The root mean square error on the entries that were set aside.
    holdout_error: float | None = None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.weights, self.factors))

    def values_at(self, coords: Sequence[Any]) -> Array:
        """The model's values at positions, given as an array of coordinates for each axis."""
        products: Array = self.weights
        for factor, rows in zip(self.factors, self._positions(coords), strict=True):
            products = products * factor[rows]
        values: Array = products.sum(axis=1)
        return values

    def save(self, path: Path) -> None:
        """Writes an npz file, whole or not at all."""
        self._save(path, np.asarray(self.weights), None)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TuckerModel(_Model):
    """A core times a factor on each of `modes`. It unpacks as `core, factors`.

    >>> model = sparse.tucker(sparse.asarray([[1.0, 2.0], [3.0, 6.0]]), ranks=1)
    >>> model.values_at([[1], [1]]).round(6)
    array([6.])
    """

    core: SparseArray
    modes: list[int]

    def __iter__(self) -> Iterator[Any]:
        return iter((self.core, self.factors))

    @property
    def shape(self) -> Shape:
        """That of the array that is modelled."""
        lengths = dict(zip(self.modes, super().shape, strict=True))
        return tuple(lengths.get(axis, length) for axis, length in enumerate(self.core.shape))

    def values_at(self, coords: Sequence[Any]) -> Array:
        """The model's values at positions, given as an array of coordinates for each axis."""
        factors, rank = dict(zip(self.modes, self.factors, strict=True)), self.core.ndim
        operands: list[Any] = [self.core, list(range(rank))]
        for axis, rows in enumerate(self._positions(coords)):
            picks = COO([np.arange(len(rows)), rows], 1.0, (len(rows), self.shape[axis]))
            operands += [factors[axis][rows] if axis in factors else picks, [rank, axis]]
        values: Array = einsum(*operands, [rank], return_type=np.ndarray)
        return values

    def save(self, path: Path) -> None:
        """Writes an npz file, whole or not at all."""
        self._save(path, self.core, self.modes)


def load_model(path: File) -> CPModel | TuckerModel:
    """A CP or Tucker model that was saved from Python, from Rust or by the command.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sparse.cp(sparse.eye(3), rank=2).save(f"{folder}/model.npz")
    ...     sparse.load_model(f"{folder}/model.npz").shape
    (3, 3)
    """
    try:
        fields = _native.load_model(source_of(path))
    except (ValueError, TypeError, IndexError) as error:
        raise FormatError(*error.args) from None
    if "weights" in fields:
        return CPModel(**fields)
    fields["core"] = COO._of(Entries(fields["core"], fields["factors"][0].dtype))
    return TuckerModel(**fields)
