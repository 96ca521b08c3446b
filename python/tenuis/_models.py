"""The results of decompositions, and their files, which the crate and the command read too."""

import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _native
from ._engine.indexing import wrapped
from ._errors import FormatError
from ._files import archived
from ._formats import COO, SparseArray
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

    def _save(self, path: Path, **members: Any) -> None:
        members |= {f"factor_{i}": factor for i, factor in enumerate(self.factors)}
        _native.replace(path, archived(members | {"fits": np.array(self.fits, float)}))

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
        self._save(path, weights=self.weights)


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
        self._save(path, core=self.core.todense(), modes=np.array(self.modes, np.int64))


def load_model(path: Path) -> CPModel | TuckerModel:
    """A CP or Tucker model that was saved from Python, from Rust or by the command.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sparse.cp(sparse.eye(3), rank=2).save(f"{folder}/model.npz")
    ...     sparse.load_model(f"{folder}/model.npz").shape
    (3, 3)
    """
    try:
        with np.load(path, allow_pickle=False) as nodes:
            count = sum(name.startswith("factor_") for name in nodes)
            factors = [nodes[f"factor_{i}"] for i in range(max(count, 1))]
            fits = nodes["fits"].tolist() if "fits" in nodes else []
            ranks = tuple(factor.shape[1] for factor in factors)
            if "weights" in nodes and set(ranks) == {len(nodes["weights"])}:
                return CPModel(weights=nodes["weights"], factors=factors, fits=fits)
            core = COO(nodes["core"])
            if "modes" in nodes:
                modes = nodes["modes"].tolist()
            else:
                modes = (
                    list(range(count)) if ranks == core.shape else [*map(core.shape.index, ranks)]
                )
            if ranks != tuple(core.shape[mode] for mode in modes) or len(set(modes)) < count:
                raise ValueError("the factors do not suit the core")
            return TuckerModel(core=core, modes=modes, factors=factors, fits=fits)
    except (KeyError, ValueError, TypeError, IndexError, EOFError, zipfile.BadZipFile) as error:
        raise FormatError(f"{path} is not a CP or Tucker model: {error}") from None
