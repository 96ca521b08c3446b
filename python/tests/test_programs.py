"""Seeded long programs that change arrays in place between computations, against NumPy."""

import copy
import pickle

import numpy as np
import pytest
from common import an_index, assert_same, in_any_format, pick, small_numbers

import tenuis as sparse
from tenuis._engine import entries, indexing

# Old versions of NumPy only warn of an index that is out of bounds, if the result is empty.
pytestmark = pytest.mark.filterwarnings("ignore", "error:Out of bound:DeprecationWarning")

TYPES = [np.dtype(it) for it in ("f8", "f8", "f4", "f2", "i8", "i2", "u1", "c16", "?")]


class Twin:
    """A sparse array, and the dense one that it has to stand for."""

    def __init__(self, x, a):
        self.x, self.a = x, np.array(a)
        #: The array's `data` as it was handed out, and the position of each item.
        self.lent = None

    def check(self):
        assert_same(self.x, self.a)


def positions(x):
    """The position of each item of `data`, from the attributes that a user has."""
    if isinstance(x, sparse.COO):
        return tuple(x.coords)
    axes = x.compressed_axes
    others = [it for it in range(x.ndim) if it not in axes]
    rows = np.repeat(np.arange(len(x.indptr) - 1), np.diff(x.indptr))
    coords = dict(
        zip(others, np.unravel_index(x.indices, [x.shape[it] for it in others]), strict=True)
    )
    if axes:
        coords.update(zip(axes, np.unravel_index(rows, [x.shape[it] for it in axes]), strict=True))
    return tuple(coords[axis] for axis in range(x.ndim))


def fresh(rng, shape, dtype):
    fill = pick(rng, [0, 0, 0, 1])
    a = small_numbers(rng, shape, dtype, pick(rng, [0.1, 0.4, 1]), fill)
    if a.dtype.kind == "c":
        a = np.nan_to_num(a)
    return Twin(in_any_format(rng, a, fill), a)


def sparse_key(rng, key):
    """The key with some of its arrays sparse, with any of their values as the fill value."""

    def converted(it):
        is_sparse = isinstance(it, np.ndarray) and it.size and rng.random() < 0.6
        return in_any_format(rng, it, pick(rng, it.reshape(-1))) if is_sparse else it

    return tuple(map(converted, key))


def a_key(rng, a):
    kind = rng.integers(8)
    if kind == 0:
        return tuple(int(rng.integers(-it, it)) for it in a.shape)
    if kind == 1:
        return tuple(
            pick(rng, [slice(None), slice(None, None, -1), slice(1, None)]) for _ in a.shape
        )
    if kind == 2:
        start = rng.integers(a.ndim)
        mask = rng.random(a.shape[start : rng.integers(start, a.ndim) + 1]) < pick(rng, [0.3, 0.9])
        return (*[slice(None)] * start, mask)
    return an_index(rng, a)


# Each step changes `it`, or gives a new twin. `other` has the same shape, and may be the same twin.


def assign(rng, it, other):
    key = a_key(rng, it.a)
    try:
        shape = it.a[key].shape
    except (IndexError, DeprecationWarning):
        return
    new = fresh(rng, shape[rng.integers(len(shape) + 1) * rng.integers(2) :], it.a.dtype)
    ours, theirs = pick(rng, [(new.x, new.a), (new.a, new.a), (0, 0), (1, 1)])
    if rng.random() < 0.2 and np.can_cast(other.a.dtype, it.a.dtype):
        ours, theirs = other.x[key], other.a[key].copy()
    it.x[sparse_key(rng, key)], it.a[key], it.lent = ours, theirs, None


def into_out(rng, it, other):
    ufunc = pick(rng, [np.add, np.multiply, np.maximum, np.less, np.logical_xor])
    new, mask = fresh(rng, it.a.shape, it.a.dtype), fresh(rng, it.a.shape, np.dtype(bool))
    # An operand is sparse or dense, or a scalar.
    first = pick(rng, [(other.x, other.a), (other.a.copy(), other.a)])
    second = pick(rng, [(new.x, new.a), (new.a, new.a), (it.x, it.a), (True, True)])
    where = pick(rng, [(True, True), (mask.x, mask.a), (mask.a, mask.a)])
    try:
        ufunc(first[1], second[1], out=it.a, where=where[1])
    except TypeError:
        with pytest.raises(TypeError):
            ufunc(first[0], second[0], out=it.x, where=where[0])
        return
    assert ufunc(first[0], second[0], out=it.x, where=where[0]) is it.x
    it.lent = None


def reduce_into_out(rng, it, other):
    function = pick(rng, [np.max, np.sum, np.any])
    stacked = fresh(rng, (2, *it.a.shape), it.a.dtype)
    function(stacked.a, axis=0, out=it.a)
    function(pick(rng, [stacked.x, stacked.a]), axis=0, out=it.x)
    it.lent = None


def in_place(rng, it, other):
    if np.can_cast(other.a.dtype, it.a.dtype):
        name = pick(rng, "__iadd__ __imul__")
        assert getattr(it.x, name)(other.x) is it.x
        getattr(it.a, name)(other.a)
        it.lent = None


def write_to_data(rng, it, other):
    if isinstance(it.x, sparse.DOK):
        at, value = (
            tuple(int(rng.integers(n)) for n in it.a.shape),
            it.a.dtype.type(rng.integers(3)),
        )
        if at in it.x.data and rng.random() < 0.5:
            del it.x.data[at]
            it.a[at] = it.x.fill_value
        else:
            it.x.data[at] = it.a[at] = value
        return
    if it.lent is None or rng.random() < 0.3:
        it.lent = it.x.data, positions(it.x)
    # Whatever a computation keeps has to follow the write, so the same one comes before and after.
    seed = rng.integers(2**31)
    compute(np.random.default_rng(seed), it, other)
    data, at = it.lent
    values = small_numbers(rng, data.shape, data.dtype, 0.7)
    it.a[at] = values
    if rng.random() < 0.2:
        it.x.data, it.lent = values, None
    else:
        data[:] = values
    compute(np.random.default_rng(seed), it, other)


def derive(rng, it, other):
    """A new array of the same shape, which no later change to either may reach."""
    same = [
        copy.copy, copy.deepcopy, np.copy, lambda x: x[...], lambda x: x.real, lambda x: x.conj(),
        lambda x: x.astype(x.dtype), lambda x: x[None][0], lambda x: np.flip(np.flip(x)),
        lambda x: x.flatten().reshape(x.shape).copy(), lambda x: np.roll(x, 1, 0),
        lambda x: pickle.loads(pickle.dumps(x, 5)), lambda x: np.concatenate([x[:1], x[1:]]),
        lambda x: np.stack([x])[0], lambda x: np.tile(x, 1), lambda x: np.pad(x, 0, "edge"),
    ]  # fmt: skip
    if rng.random() < 0.3:
        cls = pick(
            rng, [sparse.COO, sparse.GCXS, sparse.DOK, *[sparse.CSR, sparse.CSC] * (it.a.ndim == 2)]
        )
        new = Twin(cls(it.x), it.a)
    else:
        function = pick(rng, same)
        new = Twin(function(it.x), function(it.a))
    if isinstance(new.x, sparse.COO) and rng.random() < 0.5:
        new.x.enable_caching()
    return new


def compute(rng, it, other):
    key, axis = a_key(rng, it.a), int(rng.integers(it.a.ndim))
    factor = rng.integers(3, size=(it.a.shape[-1], 2)).astype(float)
    functions = [
        lambda x, y: x.T, lambda x, y: x * y, lambda x, y: x.sum(axis), lambda x, y: x != y,
        lambda x, y: np.array(x.nonzero()), lambda x, y: np.nansum(x, axis),
        lambda x, y: np.count_nonzero(x, axis), lambda x, y: x[(0,) * x.ndim],
        lambda x, y: np.nanmax(x.real, axis), lambda x, y: np.delete(x, 0, axis),
    ]  # fmt: skip
    if it.x.fill_value == 0 and np.isfinite(it.a).all():
        assert_same(it.x @ factor, it.a @ factor)
        if it.a.ndim < 3:
            assert_same(factor.T @ it.x.T, factor.T @ it.a.T)
        if it.a.ndim == 2 and it.a.dtype != np.float16:
            assert_same(it.x.tocoo().tocsr().toarray(), it.a)
    function = pick(rng, functions)
    assert_same(function(it.x, other.x), function(it.a, other.a))
    try:
        expected = it.a[key]
    except (IndexError, DeprecationWarning):
        return
    assert_same(it.x[sparse_key(rng, key)], expected)


STEPS = [
    assign,
    assign,
    into_out,
    reduce_into_out,
    in_place,
    write_to_data,
    write_to_data,
    derive,
    compute,
    compute,
]


def is_tame(a):
    """Whether no rounding or overflow can tip the next step."""
    if a.dtype.kind not in "fc":
        return True
    return (abs(a[np.isfinite(a)]) < 40).all() and (a.dtype.kind == "f" or np.isfinite(a).all())


def run_program(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(1, 5, pick(rng, [1, 2, 2, 3])).tolist())
    twins = [fresh(rng, shape, pick(rng, TYPES)) for _ in range(3)]
    for number in range(100):
        step, it = pick(rng, STEPS), pick(rng, twins)
        try:
            if (new := step(rng, it, pick(rng, twins))) is not None:
                twins[rng.integers(3)] = new
            # A look may itself refresh what an array has kept, so most steps go without one.
            if rng.random() < 0.15 or not is_tame(it.a) or number == 99:
                for twin in (it, *twins):
                    twin.check()
        except Exception as error:
            error.add_note(f"seed {seed}, step {number}: {step.__name__} of {it.x!r}")
            raise
        twins = [it if is_tame(it.a) else fresh(rng, shape, it.a.dtype) for it in twins]


@pytest.mark.parametrize("is_vast", [False, True])
@pytest.mark.parametrize("first", range(0, 100, 20))
def test_programs_give_numpys_answers(first, is_vast, monkeypatch):
    if is_vast:
        # Small arrays then take the ways that are meant for vast ones.
        for module in (entries, indexing):
            monkeypatch.setattr(module, "AFFORDABLE", 1)
    for seed in range(first, first + 20):
        run_program(seed + 1000 * is_vast)
