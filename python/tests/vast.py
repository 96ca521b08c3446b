"""Calls every function on 1,000 entries with axes of 10**9, in less memory than a byte for each.

Run as a program, this prints each call that goes wrong. `test_vast.py` does that.
"""

import copy
import io
import itertools
import operator
import pickle
import resource
import sys
import warnings
from pathlib import Path

import numpy as np
from calls import NAMED, arguments, optional

import tenuis as sparse

N = 10**9


def scattered(*shape):
    rng = np.random.default_rng(0)
    return sparse.random(shape, nnz=1000, random_state=rng, data_rvs=lambda n: rng.random(n) + 1)


def assigning(key, value):
    def assign(x):
        x = x.copy()
        x[key(x) if callable(key) else key] = value(x) if callable(value) else value
        return x

    return assign


def along(x, axis=0):
    """A vector for an axis, which stores the slices that have entries."""
    return x.sum(tuple(it for it in range(x.ndim) if it != axis % x.ndim))


def counts(x):
    return (along(x) > 0) * 2


#: Calls that take an array of any rank.
GENERAL = {
    "asCOO": sparse.asCOO,
    "as_coo": sparse.as_coo,
    "asarray": lambda x: sparse.asarray(x, np.float32, copy=True),
    "asformat": lambda x: [x.asformat(it).tocoo() for it in ("coo", "gcxs", "dok")],
    "broadcast_shapes": lambda x: sparse.broadcast_shapes(x.shape, (2,) + (1,) * x.ndim),
    "concat of slices": lambda x: (sparse.stack(x, -1), x.ndim > 1 and sparse.concat(x)),
    "copy": lambda x: (copy.deepcopy(x), pickle.loads(pickle.dumps(x))),
    "delete": lambda x: [
        np.delete(x, it, -1)
        for it in (
            5,
            [1, -1],
            slice(9, None),
            slice(None, None, -3),
            along(x, -1) > 0,
            along(x, -1) == 0,
        )
    ],
    "diagonalize": sparse.diagonalize,
    "diff": lambda x: np.diff(x, 3, 0, prepend=0),
    "display": lambda x: (repr(x), x._repr_html_(), x.nbytes, x.density, sys.getsizeof(x), 1 in x),
    "elemwise": lambda x: sparse.elemwise(operator.add, x, 1),
    "expm1": sparse.expm1,
    "floor_divide": lambda x: sparse.floor_divide(x, 2),
    "fold": lambda x: sparse.fold(sparse.unfold(x, 0), 0, x.shape),
    "from_dlpack": sparse.from_dlpack,
    "gradient": lambda x: np.gradient(x + 1, 0.5, edge_order=2),
    "index": lambda x: (
        x[::-2],
        x[[5, 1]],
        x[..., None, 7],
        x[x > 1],
        x[..., -9:],
        x[(1,) * x.ndim],
    ),
    "index by a false mask": lambda x: (x[along(x) > 0], x[..., along(x, -1) > 0]),
    "index by a true mask": lambda x: (
        x[along(x) < 2],
        x[..., along(x, -1) < 2],
        x[None, along(x) < 2],
    ),
    "index by integers": lambda x: (x[counts(x)], np.take(x, counts(x), -1, mode="wrap")),
    "nanreduce": lambda x: sparse.nanreduce(x, np.add, axis=0),
    "operators": lambda x: (x + x, x * along(x, -1), x / 2, x < 1, -x, x**2, divmod(x, 2)),
    "out": lambda x: np.add(x, 1, out=x.copy(), where=x > 1),
    "out of dense": lambda x: np.add(np.ones(1), 1, out=x.copy()),
    "pad": lambda x: [np.pad(x, (2, N), it) for it in ("wrap", "reflect", "symmetric")],
    "pad edges": lambda x: np.pad(x, 3, "edge"),
    "reduce": lambda x: (x.reduce(np.hypot, 0), np.logical_xor.reduce(x, -1)),
    "repeat": lambda x: (np.repeat(x, counts(x), 0), np.repeat(x, counts(x) + 1, 0)),
    "save": lambda x: sparse.save(io.BytesIO(), x.tocoo()),
    "save_npz": lambda x: sparse.save_npz(io.BytesIO(), x.tocoo()),
    "shape": lambda x: setattr(x.copy(), "shape", (2 * N,) * x.ndim),
    "sliding_window_view": lambda x: [
        np.lib.stride_tricks.sliding_window_view(x, width, -1) for width in (3, x.shape[-1] - 2)
    ],
    "ttm": lambda x: sparse.ttm(x, along(x)[None], 0),
    "ttv": lambda x: sparse.ttv(x, along(x), 0),
    "unfold": lambda x: sparse.unfold(x, -1),
    "unfold_compact": lambda x: [
        sparse.unfold_compact(x, it) for it in (0, -1, range(min(x.ndim, 2)))
    ],
    "unique": lambda x: np.unique(
        np.where(x > 0, x, np.nan), return_inverse=True, return_counts=True
    ),
    "x[...] = 1": assigning(..., 1),
    "x[:] = x + 1": assigning(slice(None), lambda x: x + 1),
    "x[::-1] = nan": assigning(slice(None, None, -1), np.nan),
    "x[::2] = 0": assigning(slice(None, None, 2), 0),
    "x[1:] = x[:-1]": assigning(slice(1, None), lambda x: x[:-1]),
    "x[x < 2] = 1": assigning(lambda x: x < 2, 1),
    "x[false mask] = 0": assigning(lambda x: along(x) > 0, 0),
    "x[true mask] = 0": assigning(lambda x: along(x) < 2, 0),
    "x[..., true mask] = 0": assigning(lambda x: (..., along(x, -1) < 2), 0),
    "x[true mask] = x[true mask]": assigning(lambda x: along(x) < 2, lambda x: x[along(x) < 2] * 2),
    "x[integers] = 0": assigning(counts, 0),
}

#: Calls that take a square matrix.
SQUARE = {
    "eye": lambda x: sparse.eye(N, k=N - 9),
    "ones": lambda x: sparse.ones(x.shape),
    "random": lambda x: sparse.random(x.shape, nnz=9),
    "khatri_rao": lambda x: sparse.khatri_rao([x, x]),
    "matmul": lambda x: x @ x.T @ along(x),
    "scipy": lambda x: sparse.COO(x.tocoo().to_scipy_sparse()),
    "indices": lambda x: x.asformat("csr").indices,
    "diag": lambda x: np.diag(along(x), 2),
    "norm": lambda x: [np.linalg.norm(x, it) for it in (1, np.inf, -1)],
    "average": lambda x: np.average(x, weights=x, returned=True),
    "to_frame": sparse.to_frame,
    "x[:, true mask] = 1": assigning(lambda x: (slice(None), x.sum(0) >= 0), 1),
}

#: The NumPy functions whose results store an axis or more, and so may run out of memory.
DENSE = {"argsort", "cumsum", "cumulative_sum", "nancumsum", "unstack"}

#: Wrong arguments, which have to be refused without being read to their end.
ENDLESS = [
    lambda: sparse.zeros((N, 2), int),
    lambda: sparse.ones(N, int),
    lambda: sparse.ones(N, int, "dok"),
    lambda: np.broadcast_to(1, N),
    lambda: np.broadcast_to(1, (N, 2)),
    lambda: range(10**12),
    lambda: range(10**30),
    itertools.count,
]

MISUSES = {
    "broadcast_shapes": lambda x, it: sparse.broadcast_shapes(it, (1,)),
    "broadcast_to": sparse.broadcast_to,
    "COO": lambda x, it: sparse.COO([[0]], [1], it),
    "compressed_axes": lambda x, it: sparse.GCXS(x, compressed_axes=it),
    "CSR": lambda x, it: sparse.CSR(([], [], [0]), it),
    "DOK": lambda x, it: sparse.DOK(it if not hasattr(it, "shape") else (it,)),
    "einsum": lambda x, it: sparse.einsum(x, it),
    "expand_dims": sparse.expand_dims,
    "eye": lambda x, it: sparse.eye(it),
    "flip": sparse.flip,
    "fold": lambda x, it: sparse.fold(x, 0, it),
    "full_like": lambda x, it: sparse.full_like(x, 1, shape=it),
    "gradient": lambda x, it: np.gradient(x, axis=it),
    "item": lambda x, it: x.item(it),
    "khatri_rao": lambda x, it: sparse.khatri_rao(it),
    "moveaxis": lambda x, it: sparse.moveaxis(x, it, it),
    "mttkrp": lambda x, it: sparse.mttkrp(x, it, 0),
    "pad": sparse.pad,
    "pad each axis": lambda x, it: sparse.pad(x, [it, it]),
    "random": lambda x, it: sparse.random(it),
    "repeat": lambda x, it: sparse.repeat(x, it, 0),
    "reshape": sparse.reshape,
    "roll": lambda x, it: sparse.roll(x, it, 0),
    "roll axes": lambda x, it: sparse.roll(x, 1, it),
    "shape": lambda x, it: setattr(x, "shape", it),
    "size": np.size,
    "sliding_window_view": sparse.lib.stride_tricks.sliding_window_view,
    "split": np.array_split,
    "squeeze": sparse.squeeze,
    "sum": sparse.sum,
    "tensordot": lambda x, it: sparse.tensordot(x, x, (it, it)),
    "tile": sparse.tile,
    "transpose": sparse.transpose,
    "unfold": sparse.unfold,
    "var": sparse.var,
    "zeros": lambda x, it: sparse.zeros(it),
}


def numpy_calls(name):
    """The plain call of a function, and one along each end axis if it takes an axis."""

    def call(x, **named):
        args, own = arguments(name, x)
        return NAMED[name](*args, **own, **named)

    yield name, call
    try:
        takes_axis = "axis" in optional(name)
    except ValueError:
        takes_axis = False
    for axis in (0, -1) if takes_axis and name not in ("linspace", "squeeze", "unique") else ():
        yield f"{name} along {axis}", lambda x, axis=axis: call(x, axis=axis)


def attempt(label, call, *args, allowed=(), must_fail=False):
    try:
        call(*args)
    except allowed:
        return
    except Exception as error:
        print(f"{label}: {type(error).__name__}: {str(error)[:200]}", flush=True)
    else:
        if must_fail:
            print(f"{label}: no error", flush=True)


def limit_memory():
    """Starts the threads and loads the libraries first, since both take address space."""
    sparse.to_frame(scattered(N, N)), scattered(N, N).to_scipy_sparse()
    sparse.random((10**4,) * 2, nnz=10**6).T.sum(0)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 700 * 2**20,) * 2)


def main():
    warnings.simplefilter("ignore")
    limit_memory()
    square = scattered(N, N)
    for format in ("coo", "csc", "dok"):
        x = square.asformat(format)
        for name in NAMED:
            for label, call in numpy_calls(name):
                attempt(f"{label} of {x}", call, x, allowed=MemoryError if name in DENSE else ())
        for label, call in SQUARE.items():
            attempt(f"{label} of {x}", call, x)
    for x in (scattered(N), square, square.asformat("csc"), scattered(N, N, N).asformat("dok")):
        for label, call in GENERAL.items():
            attempt(f"{label} of {x}", call, x)
    attempt("from_iter", sparse.COO.from_iter, square, (2, 2), allowed=ValueError, must_fail=True)
    attempt("split", np.split, square, N, allowed=MemoryError, must_fail=True)
    for (label, call), make in itertools.product(MISUSES.items(), ENDLESS):
        given = make()
        attempt(
            f"{label} given {given!r}",
            call,
            sparse.eye(3),
            given,
            allowed=(TypeError, ValueError),
            must_fail=True,
        )


if __name__ == "__main__":
    main()
