"""Each row as each peer's users would write it."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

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


def factors(folder: Path) -> list[Any]:
    return [Entries.load(path).dense() for path in sorted(folder.glob("factor_*.npz"))]


def rotation(ndim: int) -> tuple[int, ...]:
    return (ndim - 1, *range(ndim - 1))


def mode_1_first(ndim: int) -> tuple[int, ...]:
    return (1, 0, *range(2, ndim))


def pydata(folder: Path, module: str = "sparse") -> Rows:
    sparse = import_module(module)

    def operand(name: str) -> Any:
        return sparse.load_npz(folder / f"{name}.npz")

    def build(entries: Entries) -> Any:
        return sparse.COO(entries.coords, entries.data, shape=entries.shape)

    def save(path: Path) -> Path:
        sparse.save_npz(path, x)
        return path

    x = operand("x")
    axes = "ijklm"[: x.ndim]
    mttkrp = ",".join([axes, *(f"{axis}r" for axis in axes[1:])]) + "->ir"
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
        "einsum_mttkrp": lambda: partial(sparse.einsum, mttkrp, x, *factors(folder)[1:]),
        "save_npz": lambda: partial(save, folder / f"saved_by_{module}.npz"),
        "load_npz": lambda: partial(operand, "compressed"),
    }


def python_package(folder: Path) -> Rows:
    """Our own Python package, on the rows that pydata/sparse has and on those that it lacks."""
    tenuis = import_module("tenuis")
    x = tenuis.load_npz(folder / "x.npz")

    def compressed(matrix: Any) -> Any:
        """Asking for `indptr` does the work that a conversion otherwise puts off."""
        return matrix if matrix.indptr[-1] == matrix.nnz else None

    def fit(decompose: Callable[..., Any], rank: Any, iterations: int, **options: Any) -> Work:
        return lambda: decompose(x, rank, iterations=iterations, tolerance=0, **options).fit

    return pydata(folder, "tenuis") | {
        "unfold_1": lambda: lambda: compressed(tenuis.unfold(x, 1)),
        "read_tns": lambda: partial(tenuis.load, folder / "x.tns", shape=x.shape),
        "spmv": lambda: partial(tenuis.CSR(x).dot, factors(folder)[1][:, :1].copy()),
        "spmm": lambda: partial(tenuis.CSR(x).dot, factors(folder)[1]),
        "spgemm": lambda: partial(tenuis.CSR(x).dot, tenuis.CSR(x)),
        "csr_to_csc": lambda: lambda: compressed(tenuis.CSC(x)),
        "cp": lambda: fit(tenuis.cp, 16, 25),
        "tucker": lambda: fit(tenuis.tucker, [8, 8, 8, 3, 8], 10),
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

    def csr() -> Any:
        a = x.tocsr()
        parts = (a.data, a.indices.astype(np.int32), a.indptr.astype(np.int32))
        return scipy.sparse.csr_array(parts, shape=a.shape)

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
        "multiply_dense_broadcast": lambda: partial(
            x.multiply, np.broadcast_to(load(folder, "vector").dense(), x.shape)
        ),
        "unfold_1": lambda: (
            lambda: x.transpose(mode_1_first(x.ndim)).reshape((x.shape[1], -1)).tocsr()
        ),
        "tensordot_sparse": lambda: partial(x.tensordot, operand("matrix"), 1),
        "tensordot_two_axes": lambda: partial(x.tensordot, operand("y"), ((0, 1), (0, 1))),
        "spmv": lambda: partial(csr().dot, factors(folder)[1][:, :1].copy()),
        "spmm": lambda: partial(csr().dot, factors(folder)[1]),
        "spgemm": lambda: partial(csr().dot, csr()),
        "csr_to_csc": lambda: csr().tocsc,
    }


def pyttb_rows(folder: Path) -> Rows:
    import pyttb

    def fit(decompose: Callable[..., Any], rank: Any, iterations: int) -> Work:
        return lambda: float(decompose(x, rank, 0, iterations, printitn=0)[2]["fit"])

    def poisson() -> float:
        return float(pyttb.cp_apr(x, 16, "mu", 0, maxiters=2, printitn=0)[2]["obj"])

    entries = load(folder, "x")
    x = pyttb.sptensor(entries.coords.T.copy(), entries.data[:, None], entries.shape)
    return {
        "einsum_mttkrp": lambda: partial(x.mttkrp, factors(folder), 0),
        "cp": lambda: fit(pyttb.cp_als, 16, 25),
        "cp_poisson": lambda: poisson,
        "tucker": lambda: fit(pyttb.tucker_als, [8, 8, 8, 3, 8], 10),
    }


def graphblas_rows(folder: Path) -> Rows:
    import graphblas

    def product(right: Any) -> Work:
        return lambda: (a @ right).new().wait()

    def to_columns() -> Any:
        return a.T.new().wait().T

    x = load(folder, "x")
    a = graphblas.Matrix.from_coo(*x.coords, x.data, nrows=x.shape[0], ncols=x.shape[1])
    return {
        "spmv": lambda: product(graphblas.Vector.from_dense(factors(folder)[1][:, 0].copy())),
        "spmm": lambda: product(graphblas.Matrix.from_dense(factors(folder)[1])),
        "spgemm": lambda: product(a),
        "csr_to_csc": lambda: to_columns,
    }


def plain_numpy(folder: Path) -> Rows:
    """A reader of text, and an untimed check on `wide`, which no peer can construct."""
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

    def read_tns() -> Entries:
        table = np.loadtxt(folder / "x.tns").T
        return Entries(x.shape, table[:-1].astype(np.int64) - 1, table[-1])

    axes = tuple(range(len(x.shape)))
    return {
        "read_tns": lambda: read_tns,
        "build": lambda: shuffled(folder).canonical,
        "permute": lambda: partial(project, rotation(len(axes))),
        "sum_last": lambda: partial(project, axes[:-1]),
        "sum_first": lambda: partial(project, axes[1:]),
        "add": lambda: partial(stacked, lambda it: it.data),
        "multiply": lambda: multiply,
    }


PEERS: dict[str, Callable[[Path], Rows]] = {
    "pydata/sparse": pydata,
    "SciPy": scipy_coo,
    "pyttb": pyttb_rows,
    "GraphBLAS": graphblas_rows,
    "NumPy": plain_numpy,
}

#: What a peer cannot do, by the message that it raises. Any other exception is the harness's fault.
LIMITS = {
    "inconsistent shapes": "cannot broadcast",
    "invalid dims|array is too big|too large to convert|Maximum allowed dimension": "too large",
    r"cannot reshape array of size \d{20}": "too large",
}
