"""Writes `cases.jsonl.gz`: calls and what NumPy answers, for `mod.rs` to replay.

Run it from anywhere with NumPy 2.4. Each line is `{"f": name, "args": [...], "out": ...}`, with
the name of an `ErrorKind` as the output where NumPy raises, and `"close": true` where rounding may
differ. An array is `{"dtype", "shape", "items", "fill"}`, with its items as text.
"""

import gzip
import itertools
import json
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

INTEGERS = ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]
FLOATS = ["float16", "float32", "float64"]
COMPLEX = ["complex64", "complex128"]
REAL = ["bool", *INTEGERS, *FLOATS]
NUMERIC = [*INTEGERS, *FLOATS, *COMPLEX]
ALL = [*REAL, *COMPLEX]
INF, NAN = np.inf, np.nan

Case = dict[str, Any]
rng = np.random.default_rng(2013)


@dataclass
class Tensor:
    """A dense array, and the fill value that its sparse form is to have."""

    array: Any
    fill: Any = 0


def text(item: Any) -> str:
    if isinstance(item, complex):
        return f"{item.real!r},{item.imag!r}"
    return repr(int(item) if isinstance(item, bool) else item)


def encode(value: Any) -> Any:
    if isinstance(value, Tensor):
        return encode(value.array) | {"fill": text(value.array.dtype.type(value.fill).item())}
    if isinstance(value, np.ndarray | np.generic):
        items = " ".join(map(text, np.ravel(value).tolist()))
        return {"dtype": value.dtype.name, "shape": value.shape, "items": items}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    return repr(value) if isinstance(value, float) else value


def plain(value: Any) -> Any:
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value.array if isinstance(value, Tensor) else value


#: NumPy has few classes of exception, so its message tells the kind. The first match counts.
ERROR_KINDS = [
    ("Value", "negative integer powers"),
    ("OutOfBounds", r"^index .* is out of bounds"),
    ("Axis", "^axis .* is out of bounds|tuple index out of range|vecdot: .* enough dimensions"),
    ("Subscripts", "subscript"),
    ("Shape", "zero-size|empty sequence|broadcast|mismatch|not aligned|enough dimensions"),
    ("Shape", "cannot select an axis to squeeze|for collapsing index"),
]


def error_kind(error: Exception) -> str:
    """The kind of error that stands for one of NumPy's."""
    for kind, pattern in ERROR_KINDS:
        if re.search(pattern, str(error)):
            return kind
    raise error


def case(name: str, answer: Callable[..., Any], *args: Any, close: bool = False) -> Case:
    try:
        out = encode(answer(*map(plain, args)))
    except (ValueError, IndexError) as error:
        out = error_kind(error)
    return {"f": name, "args": encode(args), "out": out, "close": close}


def values(dtype: str, finite: bool = False) -> Any:
    """The values of a type at which functions are most likely to go wrong."""
    if dtype == "bool":
        return np.array([False, True])
    if dtype in INTEGERS:
        info = np.iinfo(dtype)
        near = [0, 1, 2, 3, 7, info.bits - 1, info.bits, info.max - 1, info.max, -1, -2, -7]
        return np.array(sorted({n for n in [*near, info.min] if n >= info.min}), dtype)
    if dtype in FLOATS:
        limits = np.finfo(dtype)
        ordinary = [0.0, -0.0, 1, -1, 0.1, 0.5, -0.5, 1.5, 2.5, -2.5, 3, -7, 0.999]
        return np.array([*ordinary, limits.max, -limits.tiny, INF, -INF, NAN], dtype)
    parts: list[tuple[float, float]]
    parts = [(0, 0), (1, 0), (-1, 0), (0, 1), (2, 0), (2, -0.0), (-3, 0), (-3, -0.0), (0, -2)]
    parts += [(-0.0, 2), (0.5, 0), (0.5, -1.5), (-2.5, 0.25), (3, 4), (1e-4, -1e-5), (30, 1)]
    if not finite:
        parts += [(INF, 0), (1, -INF), (NAN, 0), (1, NAN)]
    return np.array([complex(*pair) for pair in parts], dtype)


def fills(dtype: str) -> list[Any]:
    return [0, 1] if dtype == "bool" or dtype in INTEGERS else [0, 1, NAN]


def inexact(f: Callable[..., Any]) -> Callable[..., Any]:
    """`f` with integers and bool taken as float64, where NumPy would use the smallest float."""
    return lambda *xs: f(*(x.astype(float) if x.dtype.kind in "biu" else x for x in xs))


def extended_log1p(z: Any) -> Any:
    """NumPy's complex log1p rounds `1 + z` first, so it is asked at a higher precision."""
    return np.log1p(z.astype(np.clongdouble)).astype(z.dtype)


TRANSCENDENTAL = """sqrt exp expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh
    asinh acosh atanh reciprocal"""
#: Names, the types that they take, and whether they give floats and may round differently.
UNARY = [
    ("abs real imag isnan isinf isfinite logical_not", ALL, False),
    ("negative positive sign square conj round", NUMERIC, False),
    ("floor ceil trunc isposinf isneginf signbit", REAL, False),
    ("bitwise_invert", ["bool", *INTEGERS], False),
    (TRANSCENDENTAL, ALL, True),
]
BINARY = [
    ("add multiply equal not_equal less less_equal greater greater_equal", ALL, False),
    ("maximum minimum logical_and logical_or logical_xor", ALL, False),
    ("subtract pow", NUMERIC, False),
    ("floor_divide remainder", [*INTEGERS, *FLOATS], False),
    ("bitwise_and bitwise_or bitwise_xor", ["bool", *INTEGERS], False),
    ("bitwise_left_shift bitwise_right_shift", INTEGERS, False),
    ("divide", ALL, True),
    ("copysign nextafter atan2 hypot logaddexp", REAL, True),
]


def elementwise() -> Iterator[Case]:
    for arity, table in [(1, UNARY), (2, BINARY)]:
        for names, dtypes, floating in table:
            for name, dtype in itertools.product(names.split(), dtypes):
                f = inexact(getattr(np, name)) if floating else getattr(np, name)
                if name == "log1p" and dtype in COMPLEX:
                    f = extended_log1p
                rounds = name in ("abs", "sign", "square", "multiply") and dtype in COMPLEX
                close = (floating and name != "nextafter") or rounds or name == "pow"
                x = values(dtype, finite=floating or name == "pow")
                fill = fills(dtype)[rng.integers(2 if floating else len(fills(dtype)))]
                if arity == 1:
                    yield case(name, f, Tensor(x, fill), close=close)
                    continue
                yield case(name, f, Tensor(x[:, None], fill), Tensor(x), close=close)
                if name == "pow" and dtype.startswith("int"):
                    yield case(name, f, Tensor(x[:, None]), Tensor(x[x >= 0]))
    for source, target in itertools.product(ALL, ALL):
        x = values(source)
        if target in INTEGERS and source not in INTEGERS:
            # Outside the target's range, NumPy's answer depends on the processor.
            x = x[(abs(x) < 100) & ((x.real >= 0) | target.startswith("int"))]
        yield case("astype", np.astype, Tensor(x), target)
        yield case("can_cast", np.can_cast, source, target)
        yield case("result_type", lambda a, b: np.result_type(a, b).name, source, target)


def tensor(dtype: str, shape: tuple[int, ...], fill: Any = 0, wild: bool = False) -> Tensor:
    """About half its positions hold the fill, and the others small numbers or extremes."""
    tame = np.array([0, 1, 2, 3, -1, -2]).astype(dtype)
    if dtype in COMPLEX:
        tame = tame + 1j * tame[::-1]
    extremes = [INF, -INF, NAN] if dtype in FLOATS else [] if dtype in COMPLEX else values(dtype)
    pool = np.concatenate([tame, tame, np.array(extremes if wild else [], dtype)])
    array = np.where(rng.random(shape) < 0.5, rng.choice(pool, shape), np.array(fill, dtype))
    return Tensor(array.astype(dtype), fill)


def tensors(dtypes: list[str], *shapes: tuple[int, ...]) -> Iterator[Tensor]:
    for dtype, shape in itertools.product(dtypes, shapes):
        for fill in fills(dtype) + ([] if dtype == "bool" else [2]):
            if not (dtype in COMPLEX and fill is NAN):
                yield tensor(dtype, shape, fill, wild=bool(rng.integers(2)))


def floating(x: Any) -> Any:
    """Computed in double precision, so that only the last rounding is in the narrow type."""
    return x.astype(complex if x.dtype.kind == "c" else float)


def moment(f: Callable[..., Any]) -> Callable[..., Any]:
    def answer(x: Any, axes: Any, *more: Any) -> Any:
        result = f(floating(x), tuple(axes), *more)
        narrow = x.dtype if result.dtype.kind == x.dtype.kind else x.real.dtype
        return result.astype(narrow) if x.dtype.kind in "fc" else result

    return answer


def over_axes(f: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, axes: np.asarray(f(x, axis=tuple(axes)))[()]


def reductions() -> Iterator[Case]:
    dtypes = ["bool", "int8", "uint64", "float16", "float64", "complex64"]
    exact = "sum prod min max any all count_nonzero nansum nanprod nanmin nanmax"
    moments: dict[str, Callable[..., Any]] = {
        "mean": np.mean,
        "nanmean": np.nanmean,
        "var": lambda x, axes, correction: np.var(x, axes, ddof=float(correction)),
        "std": lambda x, axes, correction: np.std(x, axes, ddof=float(correction)),
    }
    norm = moment(lambda x, axes, p: np.linalg.vector_norm(x, axis=axes, ord=p))
    for x in tensors(dtypes, (), (6,), (3, 4), (2, 3, 2), (2, 0, 3)):
        rank = x.array.ndim
        for axes in {tuple(range(rank)), tuple(range(rank))[:1], tuple(range(rank))[1:]}:
            for name in exact.split():
                yield case(name, over_axes(getattr(np, name)), x, axes, close="prod" in name)
            for name, f in moments.items():
                more = [] if "mean" in name else [float(rng.integers(2))]
                yield case(name, moment(f), x, axes, *more, close=True)
            if axes and x.array.size:
                order = float(rng.choice([0, 1, 2, 3, 0.5, -1, INF, -INF]))
                yield case("vector_norm", norm, x, axes, order, close=True)
        for name in ["argmin", "argmax"]:
            yield case(name, getattr(np, name), x, None)
        for axis in range(rank):
            yield case("argmin", np.argmin, x, axis)
            yield case("argmax", np.argmax, x, axis)
            yield case("cumulative_sum", np.cumsum, x, axis, close=True)
            yield case("cumulative_prod", np.cumprod, x, axis, close=True)
            yield case("diff", lambda x, axis, n: np.diff(x, n, axis), x, axis, axis + 1)
        if rank > 1 and x.array.size:
            yield case("trace", lambda x, k: np.trace(x, k, -2, -1), x, 1)
            for which in ["fro", 1, INF]:
                f = moment(lambda x, _, which: np.linalg.matrix_norm(x, ord=which))
                yield case("matrix_norm", f, x, (), which, close=True)


def descending(x: Any, axis: int) -> Any:
    """Stable, as the array API asks; reversing NumPy's ascending order would not be."""
    backwards = np.argsort(np.flip(x, axis), axis, stable=True)
    return x.shape[axis] - 1 - np.flip(backwards, axis)


def searching() -> Iterator[Case]:
    for x in tensors(["bool", "int8", "uint64", "float64", "complex64"], (9,), (3, 2, 4), (0, 2)):
        for axis in range(x.array.ndim):
            yield case("sort", lambda x, axis, _: np.sort(x, axis), x, axis, False)
            yield case("sort", lambda x, axis, _: np.flip(np.sort(x, axis), axis), x, axis, True)
            yield case("argsort", lambda x, a, _: np.argsort(x, a, stable=True), x, axis, False)
            yield case("argsort", lambda x, axis, _: descending(x, axis), x, axis, True)
        yield case("nonzero", np.nonzero, x)
        yield case("argwhere", np.argwhere, x)
        yield case("unique_values", np.unique, x)
        yield case("unique_counts", lambda x: np.unique(x, return_counts=True), x)
        yield case("unique_inverse", lambda x: np.unique(x, return_inverse=True), x)
        yield case("unique_all", lambda x: np.unique(x, True, True, True), x)
        other = tensor(x.array.dtype.name, (3,), x.fill, wild=True)
        yield case("isin", np.isin, x, other)
        for side in ["left", "right"]:
            ordered = Tensor(np.sort(x.array, None), x.fill)
            yield case("searchsorted", np.searchsorted, ordered, other, side)


def diagonalize(x: Any, axis: int) -> Any:
    on = np.indices(x.shape)[axis][..., None] == np.arange(x.shape[axis])
    return np.where(on, x[..., None], x.dtype.type(0))


def indexed(x: Any, index: Any) -> Any:
    """Each item is None, an index, or ndarray's `start..end;step`."""
    axis = 0
    for item in index:
        if isinstance(item, list):
            x = x[(slice(None),) * axis + (slice(*item[:2]),)]
            x = x[(slice(None),) * axis + (slice(None, None, item[2]),)]
        else:
            x = x[(slice(None),) * axis + (item,)]
        axis += not isinstance(item, int)
    return x


def manipulation() -> Iterator[Case]:
    for x in tensors(["int8", "float64"], (3, 1, 4), (4, 3, 3), (2, 0, 3)):
        dtype, shape = x.array.dtype.name, x.array.shape
        others = [tensor(dtype, shape, fill) for fill in (x.fill, 0, 2)]
        picks = Tensor(rng.integers(-3, 3, (shape[0], 1, 5)), rng.integers(-1, 2))
        calls: list[tuple[Any, ...]] = [
            ("reshape", np.reshape, [3, -1]),
            ("permute_dims", np.permute_dims, (2, 0, 1)),
            ("matrix_transpose", np.matrix_transpose),
            ("moveaxis", np.moveaxis, [0, 1], [-1, 0]),
            ("squeeze", np.squeeze, None),
            ("squeeze", np.squeeze, 1),
            ("expand_dims", np.expand_dims, (0, -2)),
            ("broadcast_to", np.broadcast_to, (2, 3, 2, 4)),
            ("broadcast_arrays", np.broadcast_arrays, tensor(dtype, (2, 1, 3, 1), 1)),
            ("unstack", lambda x, axis: np.unstack(x, axis=axis), -1),
            ("flip", np.flip, None),
            ("flip", np.flip, 1),
            ("roll", np.roll, (5, -1), (0, 2)),
            ("roll", np.roll, (1,), (1, 2)),
            ("repeat", np.repeat, [2], 1),
            ("repeat", np.repeat, [2, 0, 3], -1),
            ("tile", np.tile, [2, 1, 0, 2]),
            ("tile", np.tile, [2, 3]),
            ("pad", lambda a, w, x=x: np.pad(a, w, constant_values=x.fill), [(1, 2)]),
            ("pad", lambda a, w, x=x: np.pad(a, w, constant_values=x.fill), [(0, 1)] * 3),
            ("diagonalize", diagonalize, 0),
            ("take", np.take, [-1, 0, 2, 0], 2),
            ("take", np.take, [3], 0),
            ("take_along_axis", np.take_along_axis, picks, 2),
            ("take_along_axis", np.take_along_axis, Tensor(picks.array[:1, :, :1] % 2), 0),
            ("gather", lambda x, at: x[tuple(at)], [[1, 0, 1], [0, 0, 0], [2, 1, 0]]),
            ("slice", indexed, [[1, None, 1], None, [0, None, -1], -1]),
            ("slice", indexed, [-2, [0, None, 2], [1, -1, 1]]),
            ("slice", indexed, [[0, None, -2], [0, 0, 1], [2, 1, 1], None]),
            ("slice", indexed, [[0, None, -2], [0, None, 1], [0, 3, -2]]),
            ("clip", np.clip, tensor(dtype, shape[2:], -1), tensor(dtype, (), 2)),
            ("zeros_like", np.zeros_like),
            ("ones_like", np.ones_like),
            ("full_like", lambda x: np.full_like(x, 1)),
            ("interp", np.interp, [-1.0, 0.5, 2.0], [4.0, -2.0, 8.0]),
        ]
        for k in (-1, 0, 2, 9):
            calls += [("tril", np.tril, k), ("triu", np.triu, k)]
            calls += [("diagonal", lambda x, k, axes: np.diagonal(x, k, *axes), k, (2, 0))]
        for covered, fill in itertools.product(range(4), (0, 1)):
            mask = tensor("bool", shape[:covered], fill)
            calls += [("boolean_mask", lambda x, mask: x[mask], mask)]
            condition = tensor("bool", shape[covered:], fill)
            calls += [("where", lambda a, b, c: np.where(c, a, b), others[covered % 3], condition)]
        for name, f, *args in calls:
            yield case(name, f, x, *args, close=name == "interp")
        for axis, other in zip((0, 1, -1), others, strict=True):
            yield case("concat", lambda x, y, a: np.concat([x, y, x], a), x, other, axis)
            yield case("stack", lambda x, y, a: np.stack([x, y, x], a), x, other, axis)
    for rows, columns, k in itertools.product((0, 2, 4), (3,), (-3, -1, 0, 2, 3)):
        yield case("eye", np.eye, rows, columns, k)
    for name in ["zeros", "ones"]:
        yield case(name, getattr(np, name), (2, 0, 3))
        yield case(name, getattr(np, name), (2, 3))
    yield case("full", np.full, (2, 3), -2.5)
    for shapes in [[(3, 1), (4,), ()], [(0, 1), (1, 5)], [(2,), (3,)]]:
        yield case("broadcast_shapes", lambda shapes: np.broadcast_shapes(*shapes), shapes)


#: Subscripts, and the shape of each operand.
EINSUM = """
    ij:2,3 | ji:2,3 | ii:3,3 | ii->i:3,3 | ij->:2,3 | ij->j:2,3 | iji->j:2,3,2 | iij->ji:2,2,3 | :
    ,: : | ,i->i: 3 | i,i:4 4 | i,j:2 3 | ij,j:2,3 3 | ij,jk:2,3 3,4 | ij,jk->ki:2,3 3,4
    ij,ij->ij:2,3 2,3 | ij,ji->:2,3 3,2 | bij,bjk->bik:2,3,4 2,4,2 | aB,Bc:2,3 3,2 | bA:2,3
    ...:2,3 | ...i->...:2,3,4 | i...->...:2,3,4 | i...i:2,3,2 | ...ij,...jk:2,1,2,3 4,3,2
    i...,i...:2,3 2,4,1 | ...,...:2,3 3 | ij->...ji:2,3 | a...b,b->...a:2,3,2,4 4 | ij,jk:2,1 3,4
    ij,ij->ij:1,3 2,1 | i,i->:1 3 | ij,jk:2,0 0,3 | i,i->i:1 0 | ii,i:1,1 3 | i,i,i->i:3 3 3
    ij,ik,il->jkl:3,2 3,2 3,2 | ijk,jr,kr->ir:2,3,4 3,5 4,5 | ijk,ir,kr->rj:2,3,4 2,5 4,5
    ijk,jr,ks->irs:2,3,4 3,2 4,5 | ijk,ia,jb,kc->abc:2,3,4 2,2 3,2 4,3 | ij,ik,jk->ij:3,4 3,5 4,5
    ab,bc,cd,de->ae:2,3 3,4 4,3 3,2 | ab,bc,ca:2,3 3,4 4,2 | ijk,jrs,ksq->irq:2,3,2 3,2,3 2,3,2
    ab,cd,e->eca:2,3 2,2 3 | ij,jk:2,3 4,2 | ii:2,3 | ii:1,3 | ij->k:2,3 | ij->ii:2,3 | i:2,3
    ...i->i:2,3 | i.j:2,3 | ij,jk:2,3 | i1:2,3 | ...i...:2,3 | ij-i:2,3
"""


def products() -> Iterator[Case]:
    def shape(written: str) -> tuple[int, ...]:
        return tuple(int(length) for length in written.split(",") if length)

    for dtype in ["bool", "int8", "float64", "complex64"]:
        for item in EINSUM.strip().replace("\n", "|").split("|"):
            subscripts, shapes = item.strip().split(":", 1)
            operands = [tensor(dtype, shape(it.strip(":"))) for it in shapes.split(" ")]
            for spelling in (subscripts, subscripts.replace(",", " , ").replace("->", " -> ")):
                yield case(
                    "einsum", lambda xs, s: np.asarray(np.einsum(s, *xs)), operands, spelling
                )
        pairs = (
            "3 3|2,3 3|3 3,2|2,3 3,4|2,1,2,3 4,3,2|3 2,3,4|2,3 2,3|2,1 3,2| 2,3|2,0 0,3|2,1,3 4,3"
        )
        for pair in pairs.split("|"):
            a, b = (tensor(dtype, shape(it)) for it in pair.split(" "))
            for name in ["matmul", "dot", "vecdot", "outer", "kron"]:
                yield case(name, getattr(np, name), a, b)
            yield case("tensordot", np.tensordot, a, b, 1)


def spreads() -> Iterator[Case]:
    variances: dict[str, Callable[..., Any]] = {"nanvar": np.nanvar, "nanstd": np.nanstd}
    quantiles = {"quantile": np.quantile, "nanquantile": np.nanquantile}
    for x in tensors(["int8", "float16", "float64", "complex64"], (), (7,), (2, 5, 3), (2, 0)):
        rank = x.array.ndim
        for axes in {tuple(range(rank))[part] for part in np.s_[:, :1, 1:, ::2]}:
            for name, f in variances.items():
                # NumPy treats integers differently where no degree of freedom is left.
                wrap = (lambda it: it) if x.array.dtype.kind == "i" else moment
                answer = wrap(lambda x, axes, lost, f=f: np.asarray(f(x, axes, ddof=lost)))
                yield case(name, answer, x, axes, int(rng.integers(3)), close=True)
            if x.array.dtype.kind == "c":
                continue
            for name in ["median", "nanmedian"]:
                yield case(name, moment(getattr(np, name)), x, axes)
            # NumPy's interpolation makes NaN of an infinite neighbour, even one that has no weight.
            if x.array.size and not np.isinf(x.array).any():
                for name, f in quantiles.items():
                    answer = moment(lambda x, axes, q, f=f: f(x, q, axes))
                    share = float(rng.choice([0, 0.1, 0.25, 0.7, 0.95, 1]))
                    yield case(name, answer, x, axes, share, close=True)


def main() -> None:
    warnings.simplefilter("ignore")
    groups = [elementwise, reductions, searching, manipulation, products, spreads]
    cases = (it | {"group": group.__name__} for group in groups for it in group())
    lines = "".join(json.dumps(it, separators=(",", ":")) + "\n" for it in cases)
    Path(__file__).with_name("cases.jsonl.gz").write_bytes(gzip.compress(lines.encode(), mtime=0))


if __name__ == "__main__":
    main()
