"""CP, Tucker and the truncated SVD."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import _native, _progress, _shapes
from ._engine.entries import F64, Entries
from ._formats import COO, SparseArray, base
from ._models import CPModel, TuckerModel
from ._types import Array, Axes, ShapeLike

__all__ = ["cp", "svds", "tucker"]

Callback = Callable[[int, float], object]


def real(x: Any) -> _native.Tensor:
    held = base.required(x)
    if held.dtype.kind not in "biuf":
        raise TypeError(f"this takes real numbers, not {held.dtype}")
    return held.cast(F64, prune=False).tensor


def _warn_of_negative_zeros(values: Array) -> None:
    if count := np.count_nonzero(np.signbit(values[values == 0])):
        warnings.warn(
            f"{count} stored entries are -0.0, and count as observed. If they come from "
            "multiplying by a mask, build the array as COO(np.nonzero(mask), values[mask], shape)",
            stacklevel=3,
        )


def _matrices(factors: Sequence[Any] | None) -> list[Array] | None:
    matrices = None if factors is None else [np.array(factor, F64) for factor in factors]
    if matrices is not None and any(matrix.ndim != 2 for matrix in matrices):
        raise ValueError("each initial factor is a matrix")
    return matrices


def _counts(**counts: int) -> dict[str, int]:
    for name, count in counts.items():
        if count < 0:
            raise ValueError(f"`{name}` cannot be negative, and is {count}")
    return counts


@contextmanager
def watched(
    title: str, iterations: int, callback: Callback | None, progress: bool | None
) -> Iterator[Callback]:
    """A callback that feeds a progress bar as well as the user's."""
    state = 0.0, "starting"

    def report(iteration: int, fit: float) -> object:
        nonlocal state
        state = iteration / max(iterations, 1), f"iteration {iteration}, fit {fit:.4f}"
        return callback is not None and callback(iteration, fit)

    with _progress.bar(title, lambda: state, progress):
        yield report


def cp_settings(
    rank: int,
    iterations: int,
    tolerance: float,
    seed: int,
    restarts: int,
    non_negative: bool,
    init: Any,
) -> dict[str, Any]:
    if isinstance(init, CPModel):
        shares = np.abs(init.weights) ** (1 / len(init.factors))
        init = [factor * shares for factor in init.factors]
    return {
        **_counts(rank=rank, iterations=iterations, seed=seed, restarts=restarts),
        "tolerance": tolerance, "non_negative": non_negative, "init": _matrices(init),
        "poisson": False, "observed_only": False, "regularization": None, "holdout": 0.0,
    }  # fmt: skip


def cp(
    x: Any,
    rank: int,
    *,
    iterations: int = 100,
    tolerance: float = 1e-6,
    seed: int = 0,
    restarts: int = 1,
    non_negative: bool = False,
    loss: str = "squared",
    observed_only: bool = False,
    regularization: float | None = None,
    holdout: float = 0.0,
    init: CPModel | Sequence[Any] | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
) -> CPModel:
    """The array as a weighted sum of `rank` outer products, in `float64`.

    It stops when the fit changes by less than `tolerance`, or when `callback(iteration, fit)`
    returns true. The `loss` for counts is `"poisson"`. With `observed_only`, unstored positions are
    unknown and a stored zero is an observation; a share `holdout` of the entries can be set aside
    to test the model. `init` is a model or factors to start from.

    >>> x = sparse.asarray([[[2.0, 0], [4, 0]], [[0, 0], [0, 7]]])
    >>> model = sparse.cp(x, rank=2, tolerance=1e-10)
    >>> model.fit > 0.999, model.weights.round(2)
    (True, array([7.  , 4.47]))
    """
    if loss not in ("squared", "poisson"):
        raise ValueError(f"the loss is 'squared' or 'poisson', not {loss!r}")
    settings = cp_settings(rank, iterations, tolerance, seed, restarts, non_negative, init)
    settings |= {"poisson": loss == "poisson", "observed_only": observed_only}
    settings |= {"regularization": regularization, "holdout": holdout}
    tensor = real(x)
    if observed_only:
        _warn_of_negative_zeros(_native.values(tensor))
    with watched("cp", iterations, callback, progress) as report:
        return CPModel(**_native.cp(tensor, settings, report))


def tucker(
    x: Any,
    ranks: ShapeLike,
    *,
    modes: Axes = None,
    iterations: int = 100,
    tolerance: float = 1e-6,
    seed: int = 0,
    non_negative: bool = False,
    init: TuckerModel | Sequence[Any] | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
) -> TuckerModel:
    """The array as a small core times a factor on each of `modes`, which by default are all.

    The other settings are those of `cp`.

    >>> model = sparse.tucker(sparse.random((9, 8, 7), 0.2, random_state=0), ranks=(3, 3, 2))
    >>> model.core.shape, model.factors[0].shape
    ((3, 3, 2), (9, 3))
    """
    tensor = real(x)
    axes, ranks = _shapes.axes_of(modes, len(tensor.shape)), _shapes.shape_of(ranks)
    settings = {
        **_counts(iterations=iterations, seed=seed),
        "ranks": ranks * len(axes) if len(ranks) == 1 else ranks, "modes": axes,
        "tolerance": tolerance, "non_negative": non_negative,
        "init": _matrices(init.factors if isinstance(init, TuckerModel) else init),
    }  # fmt: skip
    with watched("tucker", iterations, callback, progress) as report:
        fields = _native.tucker(tensor, settings, report)
    fields["core"] = COO._of(Entries(fields["core"], F64))
    return TuckerModel(**fields)


def svds(
    x: Any,
    k: int = 6,
    *,
    mode: ShapeLike = 0,
    tolerance: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    compact: bool = False,
) -> tuple[Array, Array, Array | SparseArray]:
    """The `k` largest singular values of a matrix or an unfolding, largest first, as `u, s, vt`.

    With `compact`, `vt` is a sparse array with an axis for each axis of `x` that is not in `mode`,
    which serves however many columns the unfolding has.

    >>> u, s, vt = sparse.svds(sparse.diagonalize(sparse.asarray([1.0, 5.0, 3.0])), k=2)
    >>> s.round(6)
    array([5., 3.])
    """
    tensor = real(x)
    rows = _shapes.axes_of(mode, len(tensor.shape))
    _counts(k=k, seed=seed, iterations=iterations or 0)
    found = _native.svd(tensor, k, rows, (tolerance, iterations), seed)
    if not found["converged"]:
        warnings.warn("svds stopped before it converged", RuntimeWarning, stacklevel=2)
    shape = _shapes.pick(tensor.shape, _shapes.others(rows, len(tensor.shape)))
    count = found["vt"].shape[1]
    columns = np.tile(found["columns"].reshape(count, len(shape)).T, k)
    vt = COO([np.repeat(np.arange(k), count), *columns], found["vt"].ravel(), (k, *shape))
    return found["u"], found["s"], vt if compact else vt.reshape((k, -1)).todense()
