"""Answers that the random chains do not reach: times, vast shapes, and long arrays."""

import warnings

import numpy as np
import pytest
from common import assert_same

import tenuis as sparse

REDUCTIONS = [np.sum, np.mean, np.min, np.max, np.nanmin, np.nanmax, np.argmin, np.argmax]


@pytest.mark.filterwarnings("ignore:All-NaN")
@pytest.mark.parametrize("function", REDUCTIONS)
@pytest.mark.parametrize("fill", [0, "NaT"])
@pytest.mark.parametrize("axis", [None, 0, 1])
def test_nat_counts_as_it_does_in_numpy(function, fill, axis):
    spans = np.array([["NaT", 4, 2], [0, 0, 7], ["NaT", -3, 0]], "m8[s]")
    for array in [spans] if function in (np.sum, np.mean) else [spans, spans.astype("M8[s]")]:
        x = sparse.COO.from_numpy(array, fill_value=np.array(fill, array.dtype))
        assert_same(function(x, axis=axis), function(array, axis=axis))
        assert_same(np.unique(x), np.unique(array))


@pytest.mark.parametrize("function", [np.mean, np.nanmean, np.min, np.max, np.nanmin, np.nanmax])
def test_long_doubles_keep_their_digits(function):
    array = np.array([[1, 0], [np.nan, 1]], np.longdouble) * (1 + np.finfo(np.longdouble).eps * 2)
    np.testing.assert_array_equal(function(sparse.COO(array), axis=1).todense(), function(array, 1))


def test_assigning_by_arrays_costs_only_the_entries():
    side, rows = 10**9, np.arange(0, 10**5, 2)
    x = sparse.COO([[0, 1, 2, 3], [5, 6, 7, 8]], [1, 2, 3, 4], (side, side))
    x[rows] = 0
    assert x.data.tolist() == [2, 4]
    x[np.ix_(rows + 1, rows + 8)] = 0
    assert x.data.tolist() == [2]
    x[[9, 9, 7]] = sparse.COO([[0, 1, 2], [1, 2, 3]], [5, 6, 7], (3, side))
    assert (x.coords.tolist(), x.data.tolist()) == ([[1, 7, 9], [6, 3, 2]], [2, 7, 6])


@pytest.mark.parametrize("seed", range(30))
def test_the_last_of_repeated_indices_counts_even_if_it_is_zero(seed):
    rng = np.random.default_rng(seed)
    array = rng.integers(3, size=(3, 4, 3))
    shapes = [((5,), (5,)), ((4, 1), (1, 5)), ((4, 5), (5,))][seed % 3]
    first, second = (rng.integers(-3, 3, shape) for shape in shapes)
    key = [(first, second), (first, ..., second), (slice(1, None), first, second), first][seed % 4]
    x, value = sparse.COO(array), rng.integers(2, size=array[key].shape) * 7
    x[key], array[key] = sparse.COO(value), value
    assert_same(x, array)


def test_a_sparse_index_beside_an_open_grid_stays_sparse():
    array = np.random.default_rng(0).integers(3, size=(4, 3, 5))
    chosen, (i, k) = array.argmax(1) - 1, np.ogrid[:4, :5]
    for rows in (i, i[::-1]):
        assert_same(sparse.COO(array)[rows, sparse.COO(chosen), k], array[rows, chosen, k])
    x, (i, k) = sparse.COO([[1], [2], [3]], [5], (10**6,) * 3), np.ogrid[: 10**6, : 10**6]
    assert x[i, x.argmax(1), k].coords.tolist() == [[1], [3]]


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("dtype", ["f8", "f4", "i8", "i4"])
def test_a_dense_operand_that_leaves_no_fill_value_is_an_error(dtype):
    x, vector = sparse.eye(3, dtype=dtype), np.arange(3, dtype=dtype)
    for make in (lambda: x / vector, lambda: vector + x, lambda: x < vector):
        with pytest.raises(sparse.FillValueError, match="call todense"):
            make()


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.pad(x > 0, 1, constant_values=(False, True)),
        lambda x: np.pad(x, 1, constant_values=((0, np.nan), (np.nan, 0))),
        lambda x: np.pad(x, [np.array(1), np.array(0)]),
        lambda x: np.clip(x, 1, 2, dtype=np.float64, order="C"),
        lambda x: np.percentile(x, 80, axis=1),
        lambda x: np.nanpercentile(x, [10, 75]),
        lambda x: np.quantile(x, [0.3, 0.9]),
        lambda x: np.quantile(x, [], 0),
        lambda x: np.ptp(x, 0, None, True),
        lambda x: np.concatenate(np.array_split(x, 2, axis=-1)[::-1], 1),
        lambda x: np.concatenate(np.split(x, [1, 2, 9], axis=1)[::-1], 1),
        lambda x: np.stack(np.split(x, 2)),
        lambda x: np.append(x, [7, 0]),
        lambda x: np.append(x, x[:, :1], axis=1),
        lambda x: np.delete(x, [0, -1], axis=1),
        lambda x: np.delete(x, slice(1, 3)),
        lambda x: np.column_stack([x, x[:, 0]]),
        lambda x: np.diag(x, 1),
        lambda x: np.diag(x[1], 2) + np.diag(x[0], -2),
        lambda x: np.inner(x, x[::-1]),
        lambda x: np.vdot(x * 1j, x),
        lambda x: np.average(x, 0),
        lambda x: np.average(x, 1, [1, 0, 3]),
        lambda x: np.average(x.astype(np.int8), (1, 0), np.arange(6).reshape(3, 2), keepdims=True),
        lambda x: np.average(x, 0, weights=x * x),
        lambda x: np.isin(x, [1, 3], assume_unique=False, invert=True),
        lambda x: round(x.sum() / 7, 2),
        lambda x: round(x.sum() / 4),
    ],
)
def test_rarer_arguments(function):
    array = np.array([[0, 1, 0], [2, 0, 3]], np.float32)
    assert_same(function(sparse.COO(array)), function(array))


def test_a_ufunc_on_several_threads_gives_numpys_values_and_errors():
    array = np.arange(1, 2**21 + 4) % 1000 + 1.0
    x = sparse.COO(array)
    assert_same(np.log1p(x), np.log1p(array))
    assert_same(np.hypot(x, x[::-1]), np.hypot(array, array[::-1]))
    assert_same(x.astype(np.int16) // 7, array.astype(np.int16) // 7)
    x[-1] = -5
    with np.errstate(invalid="raise"), pytest.raises(FloatingPointError):
        np.sqrt(x)
    with np.errstate(invalid="ignore"), warnings.catch_warnings(action="error"):
        assert np.isnan(np.sqrt(x)[-1])


def test_a_quantile_of_too_many_values_says_so():
    with pytest.raises(ValueError, match="give an axis"):
        np.median(sparse.zeros((10**12, 10**12)))
