"""Seeded chains of operations, on mixed types and formats, against NumPy."""

import pickle

import numpy as np
import pytest
from common import DTYPES, an_index, assert_same, in_any_format, pick, small_numbers

import tenuis as sparse

pytestmark = pytest.mark.filterwarnings("ignore")

UNARY = "negative abs sign square sqrt isnan isfinite logical_not invert conjugate floor exp2"
BINARY = (
    "add subtract multiply divide floor_divide remainder maximum minimum fmax less greater_equal "
    "equal not_equal logical_and logical_xor bitwise_or hypot"
)
REDUCTIONS = "sum max min any all mean nansum nanmax nanmin nanmean count_nonzero"


def some_axes(rng, a):
    if rng.random() < 0.2:
        return None
    return tuple(
        int(it) - a.ndim * int(rng.integers(2))
        for it in rng.permutation(a.ndim)[: rng.integers(a.ndim + 1)]
    )


def an_axis(rng, a):
    return int(rng.integers(-a.ndim, a.ndim)) if a.ndim else 0


def partner(rng, a):
    """An array that broadcasts with `a`."""
    shape = [1 if rng.random() < 0.3 else length if length != 1 else 2 for length in a.shape]
    fill = pick(rng, [0, 0, 0, 1])
    shape = shape[rng.integers(len(shape) + 1) if rng.random() < 0.3 else 0 :]
    return small_numbers(rng, shape, pick(rng, DTYPES), pick(rng, [0.4, 1]), fill), fill


# Each step gives a function that takes either kind of array, and its other operands.


def unary(rng, a):
    return getattr(np, pick(rng, UNARY)), []


def binary(rng, a):
    return getattr(np, pick(rng, BINARY)), [partner(rng, a)]


def with_scalar(rng, a):
    ufunc, scalar = (
        getattr(np, pick(rng, BINARY)),
        pick(rng, [2, 0, 1.5, True, np.float32(2), np.int8(3)]),
    )
    return (lambda x: ufunc(x, scalar)) if rng.random() < 0.5 else (lambda x: ufunc(scalar, x)), []


def with_zero_fill(x):
    return sparse.COO.from_numpy(x.todense(), 0) if getattr(x, "fill_value", 0) != 0 else x


def times_dense(rng, a):
    other = np.nan_to_num(partner(rng, a)[0], nan=1, posinf=2)
    return (lambda x: with_zero_fill(x) * other), []


def choose(rng, a):
    return (lambda x, y, z: np.where(y, x, z)), [partner(rng, a), partner(rng, a)]


def cast(rng, a):
    dtype = pick(rng, [it for it in DTYPES if np.can_cast(a.dtype, it) or it.kind == "b"])
    return (lambda x: x.astype(dtype)), []


def reduce(rng, a):
    name, axis, keepdims = pick(rng, REDUCTIONS), some_axes(rng, a), bool(rng.integers(2))
    return (lambda x: getattr(np, name)(x, axis=axis, keepdims=keepdims)), []


def spread(rng, a):
    name, axis = pick(rng, "var std nanvar median nanmedian"), some_axes(rng, a)
    axis = None if axis == () else axis
    return (lambda x: getattr(np, name)(np.clip(np.real(x), -9, 9).astype(float), axis=axis)), []


def reduce_by_ufunc(rng, a):
    ufunc, axis = (
        pick(rng, [np.bitwise_xor, np.bitwise_and, np.logical_xor, np.gcd]),
        some_axes(rng, a),
    )
    return (lambda x: ufunc.reduce(abs(x), axis=axis)), []


def along_an_axis(rng, a):
    name, axis = pick(rng, "argmax argmin cumsum sort diff flip"), an_axis(rng, a)
    return (lambda x: getattr(np, name)(x, axis=axis)), []


def index(rng, a):
    key = an_index(rng, a)
    return (lambda x: x[key]), []


def mask(rng, a):
    flags = rng.random(a.shape[: rng.integers(1, a.ndim + 2)]) < 0.5
    return (lambda x, m: x[m]), [(flags, bool(rng.integers(2)))]


def assign(rng, a):
    key = an_index(rng, a)
    value = small_numbers(rng, a[key].shape[rng.integers(2) :], a.dtype)

    def assigned(x, sparse_value):
        x = x.copy()
        x[key] = sparse_value if value.size % 2 else value
        return x

    return assigned, [(value, 0)]


def move(rng, a):
    order, axis, count = rng.permutation(a.ndim), an_axis(rng, a), int(rng.integers(-3, 4))
    moves = [
        lambda x: np.transpose(x, order),
        lambda x: x.reshape(np.array(a.shape, int)[order]),
        lambda x: np.roll(x, count, axis),
        lambda x: np.repeat(x, abs(count), axis),
        lambda x: np.tile(x, (2, 1)),
        lambda x: np.expand_dims(x, axis),
        lambda x: np.diagonal(x, count),
        lambda x: np.pad(x, 1, "wrap"),
        lambda x: np.squeeze(x),
        lambda x: pickle.loads(pickle.dumps(x, 5)),
    ]
    return pick(rng, moves), []


def join(rng, a):
    function, axis, fill = pick(rng, [np.concatenate, np.stack]), an_axis(rng, a), pick(rng, [0, 1])
    other = small_numbers(rng, a.shape, pick(rng, DTYPES), fill=fill)
    return (lambda x, y: function([x, y, x], axis)), [(other, fill)]


def contract(rng, a):
    axis = an_axis(rng, a)
    other = np.nan_to_num(small_numbers(rng, (a.shape[axis], 3), pick(rng, DTYPES)), posinf=1)

    if not np.isfinite(a).all():
        raise ValueError("an unstored zero adds nothing beside an infinity, unlike NumPy's")
    return (lambda x, y: np.tensordot(with_zero_fill(x), other if axis % 2 else y, (axis, 0))), [
        (other, 0)
    ]


STEPS = [
    unary, binary, binary, with_scalar, times_dense, choose, cast, reduce, spread, reduce_by_ufunc,
    along_an_axis, index, index, mask, assign, move, move, join, contract,
]  # fmt: skip


def run_chain(seed):
    """The number of steps that were compared."""
    rng, compared = np.random.default_rng(seed), 0
    fill = pick(rng, [0, 0, 0, 1])
    a = small_numbers(rng, rng.integers(1, 6, rng.integers(1, 5)), pick(rng, DTYPES), fill=fill)
    x = in_any_format(rng, a, fill)
    for _ in range(8):
        step = pick(rng, STEPS)
        try:
            function, others = step(rng, a)
            expected = np.asarray(function(a, *(other for other, _ in others)))
        except (TypeError, ValueError, IndexError, OverflowError):
            continue
        try:
            actual = function(x, *(in_any_format(rng, *other) for other in others))
            # Only one value, or a product with a dense operand, comes back as NumPy's.
            is_dense = step is contract or (step is index and not expected.ndim)
            is_dense |= step is times_dense and a.size == 1
            assert is_dense or isinstance(actual, sparse.SparseArray)
            assert_same(actual, expected)
            assert_same(x, a)
        except Exception as error:
            error.add_note(f"seed {seed}, {step.__name__} of {x!r}")
            raise
        compared += 1
        # The next step starts from values on which no rounding or sign of a zero can tip it.
        is_tame = expected.dtype.kind not in "fc" or (
            (expected.dtype.kind == "f" or np.isfinite(expected).all())
            and not (
                np.isfinite(expected) & ((expected != expected.round()) | (abs(expected) > 40))
            ).any()
        )
        if is_tame and isinstance(actual, sparse.SparseArray) and 0 < actual.size < 3000:
            a, x = actual.todense(), actual
    return compared


@pytest.mark.parametrize("first", range(0, 4000, 200))
def test_chains_give_numpys_answers(first):
    assert sum(map(run_chain, range(first, first + 200))) > 1000
