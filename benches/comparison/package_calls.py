"""A call of every public function that our Python package shares with pydata/sparse.

Each is an expression, in which `s` is either module and the other names are those of `operands`.
"""

import io
import pickle
from typing import Any

import numpy as np

UNARY = """abs acos acosh asin asinh atan atanh ceil conj cos cosh exp expm1 floor imag isfinite
isinf isnan isneginf isposinf log log10 log1p log2 logical_not negative positive real reciprocal
round sign signbit sin sinh sqrt square tan tanh trunc"""
BINARY = """add atan2 copysign divide equal floor_divide greater greater_equal hypot less less_equal
logaddexp logical_and logical_or logical_xor maximum minimum multiply nextafter not_equal pow
remainder subtract"""
BITWISE = "bitwise_and bitwise_left_shift bitwise_or bitwise_right_shift bitwise_xor"
REDUCTIONS = "all any argmax argmin max mean min nanmax nanmean nanmin nanprod nansum prod sum"

CALLS = {
    **{name: f"s.{name}(x)" for name in UNARY.split()},
    **{name: f"s.{name}(x, y)" for name in BINARY.split()},
    **{name: f"s.{name}(i, j)" for name in BITWISE.split()},
    **{name: f"s.{name}(i)" for name in ("bitwise_invert", "bitwise_not")},
    **{name: f"s.{name}(x, axis=1)" for name in REDUCTIONS.split()},
    **{name: f"s.{name}(shape)" for name in ("empty", "ones", "zeros")},
    **{name: f"s.{name}(x)" for name in ("empty_like", "ones_like", "zeros_like")},
    **{name: f"s.{name}(x)" for name in ("unique_counts", "unique_values", "nonzero", "argwhere")},
    **{name: f"s.{name}(x)" for name in ("tril", "triu", "flip", "matrix_transpose", "sort")},
    **{name: f"s.{name}([x, y], axis=1)" for name in ("concat", "concatenate", "stack")},
    **{name: f"s.{name}(picture, axis=1)" for name in ("std", "var")},
    **{name: f"s.{name}(m, m)" for name in ("dot", "matmul")},
    "COO": "s.COO(coords, values, shape=shape)",
    "DOK": "s.DOK(few.shape, items)",
    "GCXS": "s.GCXS(x, compressed_axes=(1,)).indptr",
    "asCOO": "s.asCOO(g)",
    "as_coo": "s.as_coo(g)",
    "asarray": "s.asarray(dense)",
    "asnumpy": "s.asnumpy(picture)",
    "astype": "s.astype(x, np.float32)",
    "broadcast_arrays": "s.broadcast_arrays(x[None], few[:2, :1, :1, None])[0]",
    "broadcast_shapes": "s.broadcast_shapes(shape, (2, 1, 1, 1))",
    "broadcast_to": "s.broadcast_to(x, (2, *shape))",
    "can_cast": "s.can_cast(x.dtype, np.float32)",
    "clip": "s.clip(x, 0, 0.5)",
    "diagonal": "s.diagonal(x)",
    "diagonalize": "s.diagonalize(x)",
    "diff": "s.diff(x, axis=1)",
    "einsum": "s.einsum('ijk,ijk->ik', x, y)",
    "elemwise": "s.elemwise(lambda a, b: a * b + a, x, y)",
    "expand_dims": "s.expand_dims(x, axis=1)",
    "eye": "s.eye(count)",
    "finfo": "s.finfo(np.float32).bits",
    "full": "s.full(shape, 2.5)",
    "full_like": "s.full_like(x, 2.5)",
    "iinfo": "s.iinfo(np.int32).bits",
    "interp": "s.interp(x, [0, 1], [0, 2])",
    "isdtype": "s.isdtype(x.dtype, 'real floating')",
    "kron": "s.kron(m, pair)",
    "load_npz": "s.load_npz(io.BytesIO(saved))",
    "moveaxis": "s.moveaxis(x, 0, 2)",
    "nanreduce": "s.nanreduce(x, np.add, axis=1)",
    "outer": "s.outer(line, pair)",
    "pad": "s.pad(x, 1)",
    "permute_dims": "s.permute_dims(x, (2, 0, 1))",
    "random": "s.random(shape, nnz=count, random_state=0).nnz",
    "repeat": "s.repeat(x, 2, axis=1)",
    "reshape": "s.reshape(x, (shape[0], -1))",
    "result_type": "s.result_type(x, i).itemsize",
    "roll": "s.roll(x, 3, axis=1)",
    "save_npz": "s.save_npz(io.BytesIO(), x)",
    "squeeze": "s.squeeze(slab, axis=1)",
    "take": "s.take(x, rows, axis=0)",
    "tensordot": "s.tensordot(m, m, axes=1)",
    "tile": "s.tile(x, (1, 2, 1))",
    "unstack": "s.unstack(x, axis=0)[1]",
    "vecdot": "s.vecdot(x, y)",
    "where": "s.where(mask, x, y)",
    # Operators and methods.
    "x[i]": "x[1]",
    "x[i, j, k]": "x[1, 2, 3]",
    "x[:, i:j]": "x[:, 2:5]",
    "x[:, rows]": "x[:, rows[:20]]",
    "x * 2": "x * 2",
    "x * vector": "x * vector",
    "x * slab": "x * slab",
    "x.copy()": "x.copy()",
    "x.sum()": "x.sum()",
    "m @ vector": "m @ column",
    "m @ dense": "m @ columns",
    "m.tocsr()": "m.tocsr()",
    "from SciPy": "s.COO.from_scipy_sparse(scipy_matrix)",
    "csr @ vector": "csr @ column",
    "csr @ dense": "csr @ columns",
    "csr[i]": "csr[1]",
    "csr.T": "csr.T",
    "g + g": "g + g",
    "g[:, i]": "g[:, 1]",
    "g.sum(1)": "g.sum(axis=1)",
    "pickle": "pickle.loads(pickle.dumps(x, 5))",
}


def operands(s: Any, count: int) -> dict[str, Any]:
    """Arrays of about `count` entries, the same for either module."""
    rng = np.random.default_rng(count)
    side = max(10, round((100 * count) ** (1 / 3)))
    shape, rows = (side, side, side), max(20, count // 10)

    def drawn(*shape: int, count: int = count) -> Any:
        coords = np.array([rng.integers(length, size=count) for length in shape])
        return s.COO(coords, rng.random(count) / 4 + 0.25, shape=shape)

    coords, values = rng.integers(side, size=(3, count)), rng.random(count) / 4 + 0.25
    x, m, few = s.COO(coords, values, shape=shape), drawn(rows, rows), drawn(9, 9, 9, count=9)
    y = s.COO(np.hstack([coords[:, ::2], coords[::-1, 1::2]]), values[::-1], shape=shape)
    picture, saved = drawn(max(count // 100, 10), 1000), io.BytesIO()
    np.savez_compressed(saved, **x.get_nodes())
    positions = map(tuple, rng.integers(9, size=(min(count, 100_000), 3)).tolist())
    return {
        "s": s, "np": np, "io": io, "pickle": pickle, "count": count, "shape": shape,
        "coords": coords, "values": values, "x": x, "y": y, "m": m, "few": few,
        "i": (x * 20).astype(np.int64), "j": (y * 20).astype(np.int64), "mask": x > 0.4,
        "g": s.GCXS(x, compressed_axes=(1,)), "csr": m.asformat("csr"), "scipy_matrix": m.tocsr(),
        "picture": picture, "dense": picture.todense(), "saved": saved.getvalue(),
        "slab": drawn(side, 1, side, count=min(count, side * side // 4)), "line": drawn(10 * count),
        "pair": s.COO(np.array([[1.0, 2.0]])), "items": dict.fromkeys(positions, 1.0),
        "rows": rng.integers(side, size=side // 2), "vector": rng.random(side),
        "column": rng.random(rows), "columns": rng.random((rows, 16)),
    }  # fmt: skip
