"""Each row as each peer's users would write it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
import sparse

from .entries import Entries

#: The timed part of a row.
Work = Callable[[], Any]
#: Makes the operands of each row that a peer has, given the folder that holds them.
Rows = dict[str, Callable[[], Work]]


def load(folder: Path, name: str) -> Entries:
    return Entries.load(folder / f"{name}.npz")


def shuffled(folder: Path) -> Entries:
    x, order = load(folder, "x"), load(folder, "shuffle").dense().astype(np.intp)
    return Entries(x.shape, np.ascontiguousarray(x.coords[:, order]), x.data[order])


def rotation(ndim: int) -> tuple[int, ...]:
    return (ndim - 1, *range(ndim - 1))


def mode_1_first(ndim: int) -> tuple[int, ...]:
    return (1, 0, *range(2, ndim))


def pydata(folder: Path) -> Rows:
    def operand(name: str) -> Any:
        return sparse.load_npz(folder / f"{name}.npz")

    def build(entries: Entries) -> Any:
        return sparse.COO(entries.coords, entries.data, shape=entries.shape)

    def save(path: Path) -> Path:
        sparse.save_npz(path, x)
        return path

    x = operand("x")
    return {
        "build": lambda: partial(build, shuffled(folder)),
        "permute": lambda: partial(x.transpose, rotation(x.ndim)),
        "reshape": lambda: partial(x.reshape, (2 * x.shape[0], -1)),
        "sum_last": lambda: partial(x.sum, axis=-1),
        "sum_first": lambda: partial(x.sum, axis=0),
        "mean_two": lambda: partial(x.mean, axis=(0, 1)),
        "add": lambda: partial(sparse.add, x, operand("y")),
        "multiply": lambda: partial(sparse.multiply, x, operand("y")),
        "multiply_sparse_broadcast": lambda: partial(sparse.multiply, x, operand("slab")),
        "multiply_dense_broadcast": lambda: partial(
            sparse.multiply, x, load(folder, "vector").dense()
        ),
        "unfold_1": lambda: (
            lambda: x.transpose(mode_1_first(x.ndim)).reshape((x.shape[1], -1)).tocsr()
        ),
        "tensordot_sparse": lambda: partial(sparse.tensordot, x, operand("matrix"), 1),
        "tensordot_two_axes": lambda: partial(sparse.tensordot, x, operand("y"), ((0, 1), (0, 1))),
        "save_npz": lambda: partial(save, folder / "saved_by_peer.npz"),
        "load_npz": lambda: partial(operand, "compressed"),
    }


def scipy_coo(folder: Path) -> Rows:
    """SciPy's reductions give dense results. Only `build` and `permute` have to sort."""

    def canonical(array: Any) -> Any:
        array.sum_duplicates()
        return array

    def build(entries: Entries) -> Any:
        parts = (entries.data, tuple(entries.coords))
        return canonical(scipy.sparse.coo_array(parts, shape=entries.shape))

    def operand(name: str) -> Any:
        return build(load(folder, name))

    x = operand("x")
    return {
        "build": lambda: partial(build, shuffled(folder)),
        "permute": lambda: lambda: canonical(x.transpose(rotation(x.ndim))),
        "reshape": lambda: partial(x.reshape, (2 * x.shape[0], -1)),
        "sum_last": lambda: partial(x.sum, axis=x.ndim - 1),
        "sum_first": lambda: partial(x.sum, axis=0),
        "mean_two": lambda: partial(x.mean, axis=(0, 1)),
        "add": lambda: partial(x.__add__, operand("y")),
        "multiply": lambda: partial(x.multiply, operand("y")),
        "multiply_sparse_broadcast": lambda: partial(x.multiply, operand("slab")),
        "multiply_dense_broadcast": lambda: partial(x.multiply, load(folder, "vector").dense()),
        "unfold_1": lambda: (
            lambda: x.transpose(mode_1_first(x.ndim)).reshape((x.shape[1], -1)).tocsr()
        ),
        "tensordot_sparse": lambda: partial(x.tensordot, operand("matrix"), 1),
        "tensordot_two_axes": lambda: partial(x.tensordot, operand("y"), ((0, 1), (0, 1))),
    }


def plain_numpy(folder: Path) -> Rows:
    """A check on `wide`, which no peer can construct. Its times are not reported."""
    x = load(folder, "x")

    def project(axes: tuple[int, ...]) -> Entries:
        shape = tuple(x.shape[axis] for axis in axes)
        return Entries(shape, x.coords[list(axes)], x.data).canonical()

    def stacked(of: Callable[[Entries], Any]) -> Entries:
        y = load(folder, "y")
        return Entries(x.shape, np.hstack([x.coords, y.coords]), np.r_[of(x), of(y)]).canonical()

    def multiply() -> Entries:
        both = stacked(lambda it: np.ones_like(it.data)).data == 2
        logarithms = stacked(lambda it: np.log(it.data))
        return Entries(x.shape, logarithms.coords[:, both], np.exp(logarithms.data[both]))

    axes = tuple(range(len(x.shape)))
    return {
        "build": lambda: shuffled(folder).canonical,
        "permute": lambda: partial(project, rotation(len(axes))),
        "sum_last": lambda: partial(project, axes[:-1]),
        "sum_first": lambda: partial(project, axes[1:]),
        "add": lambda: partial(stacked, lambda it: it.data),
        "multiply": lambda: multiply,
    }


PEERS: dict[str, Callable[[Path], Rows]] = {"pydata/sparse": pydata, "SciPy": scipy_coo}
