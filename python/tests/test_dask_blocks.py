"""Awkward blocks: empty ones, vast ones, and those that differ in their fill values."""

import pickle

import dask
import dask.array as da
import numpy as np
import pytest
import xarray
from blocks import assert_equal, drawn, over_the_wire  # noqa: F401
from common import assert_same

import tenuis as sparse
import tenuis.dask as td

A, W = drawn((6, 4)), drawn((4, 3), 1, 1)
GAPS = np.where(A == 3, np.nan, A)
EMPTY_BLOCKS = ((0, 2, 0, 3, 1, 0), (3, 0, 1))

REDUCTIONS = [
    "sum", "prod", "mean", "var", "std", "max", "min", "any", "all", "argmax", "argmin", "nansum",
    "nanprod", "nanmean", "nanvar", "nanstd", "nanmax", "nanmin", "nanargmax", "nanargmin",
]  # fmt: skip


@pytest.mark.filterwarnings("ignore:All-NaN")
@pytest.mark.parametrize("name", REDUCTIONS)
def test_a_reduction_passes_over_empty_blocks(name):
    function = getattr(np, name)
    array = GAPS if name.startswith("nan") else A
    for fill, axis in [(0, 0), (np.nan, 1), (5, None)][: 2 if "arg" in name else 3]:
        x = da.from_array(sparse.COO.from_numpy(array, fill_value=fill), EMPTY_BLOCKS)
        assert_same(function(x, axis=axis).compute(), function(array, axis=axis))


def test_a_reduction_of_nothing_gives_the_identity_or_an_error():
    x = da.from_array(sparse.COO(A.ravel()), 7)
    assert (float(x[x > 9].sum()), float(x[x > 9].prod())) == (0, 1)
    assert float(x[x == A.max()].min()) == A.max()
    with pytest.raises(ValueError, match="zero-size"):
        da.from_array(sparse.zeros((0, 4)), ((0, 0), 2)).max(axis=0).compute()
    assert_equal(da.from_array(sparse.zeros((4, 0)), (2, -1)).max(axis=0), np.zeros(0))


def test_our_functions_pass_over_empty_blocks(tmp_path):
    x = da.from_array(sparse.COO(A), EMPTY_BLOCKS)
    assert_equal(td.rebalance(x, 3), A)
    assert_equal(td.tensordot(x, W, 1), A @ W)
    assert_equal(td.tensordot(x, x.rechunk(2), (0, 0)), A.T @ A)
    assert_equal(td.var(x, 0), A.var(0))
    for shape in [(24,), (6, 2, 2), (6, 1, 4), (4, 6)]:
        assert_equal(td.reshape(x, shape), A.reshape(shape))
    td.save(tmp_path, x)
    assert_same(td.load(tmp_path).compute(), A)
    np.testing.assert_allclose(
        td.cp(x, 2, iterations=2).fits, sparse.cp(sparse.COO(A), 2, iterations=2).fits
    )


@pytest.mark.parametrize("chunks", [((0,), (2, 2)), ((0, 0), (4,)), ((0, 0), (1, 3))])
@pytest.mark.parametrize("shape", [(0, 2, 2), (2, 0, 2), (0,), (4, 0), (7, 0, 3)])
def test_an_array_of_no_positions_takes_any_such_shape(chunks, shape):
    x = da.from_array(sparse.zeros((0, 4), "i2"), chunks)
    assert_equal(td.reshape(x, shape), np.zeros(shape, "i2"))


@pytest.mark.parametrize("order", [2, 3, 4])
def test_moments_of_any_order_are_numpys(order):
    x = da.from_array(sparse.COO(A) + 2, (1, 3))
    expected = ((A - A.mean(0)) ** order).mean(0)
    np.testing.assert_allclose(da.moment(x, order, axis=0).compute().todense(), expected, 1e-12)


def test_variances_of_a_vast_array_stay_sparse():
    side, coords = 10**12, [[0, 5, 10**11, 10**11], [1, 1, 1, 2], [3, 3, 3, 4]]
    values = sparse.COO(coords, [1.0, np.nan, 5.0, 4.0], (side,) * 3)
    x = da.from_array(values, ((3, 10**6, side - 10**6 - 3), -1, -1))
    known = np.where(np.isnan(x), 0, x)
    # Beside so many zeros, the means are too small to show.
    for result, sums in [
        (np.nanvar(x, axis=0), [26, 16]),
        (np.nanstd(x, axis=0, ddof=1) ** 2, [26, 16]),
        (xarray.DataArray(x).var("dim_0").data, [26, 16]),
        (np.var(known, axis=0), [26, 16]),
        (np.std(known * 1j, axis=0) ** 2, [26, 16]),
        (np.var(known, axis=2), [1, 25, 16]),
        (da.moment(known, 3, axis=0), [126, 64]),
    ]:
        computed = result.compute()
        assert computed.fill_value == 0
        np.testing.assert_allclose(computed.data * side, sums, rtol=1e-9)


def test_extremes_of_vast_blocks_with_several_fill_values_stay_sparse():
    x = da.from_array(sparse.eye(3, 10**15), -1)
    found = da.concatenate([x, x + 1]).max(axis=0).compute()
    assert (found.fill_value, found.data.tolist()) == (1, [2, 2, 2])


@pytest.mark.parametrize("name", ["sum", "mean", "nanmean", "var", "nanstd"])
def test_a_reduction_is_right_where_dask_does_not_know_that_the_blocks_are_sparse(name):
    parts = [
        da.from_delayed(dask.delayed(sparse.COO)(it), it.shape, float) for it in (A[:4], A[4:])
    ]
    assert_same(getattr(np, name)(da.concatenate(parts), 0).compute(), getattr(np, name)(A, 0))


def test_dask_gets_small_counts_as_numpy_arrays():
    for count, expected in [
        (da.reductions.numel, [6] * 4),
        (da.reductions.nannumel, (A != 3).sum(0)),
    ]:
        found = count(sparse.COO(GAPS), axis=(0,))
        assert (type(found), found.tolist()) == (np.ndarray, list(expected))


def test_a_reduction_of_dense_blocks_stays_dense():
    x = da.from_array(sparse.COO(A), 2) + da.from_array(ramp := np.arange(24.0).reshape(6, 4), 2)
    found = x.sum(axis=0).compute()
    assert type(found) is np.ndarray
    assert_same(found, (A + ramp).sum(axis=0))


def test_a_pickle_of_a_lazily_joined_result_opens():
    class Old:
        def __reduce__(self):
            return Partials, ([sparse.COO(A[:1]), sparse.COO(A[:1]) + 1], 0)

    from tenuis._dask_reductions import Partials

    pickled = pickle.dumps(Old())
    assert b"tenuis._dask_reductions" in pickled
    assert_same(pickle.loads(pickled), [A[0], A[0] + 1])


ASSIGNMENTS = {
    "a mask": lambda x: (x > 3, 0),
    "a mask of the zeros": lambda x: (x == 0, np.nan),
    "a mask of rows": lambda _: (np.arange(6) % 2 == 0, -1),
    "a position": lambda _: ((4, 1), 9),
    "a dense row": lambda _: (slice(1, 4), [1, 0, 0, 2]),
    "a list": lambda _: ((slice(None), [3, 0]), 0),
    "its own rows": lambda x: (slice(0, 2), x[4:] * 2),
}


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_assignment_is_numpys(name):
    source = sparse.COO(A)
    x, a = da.from_array(source, (4, 3)), A.copy()
    for it in (x, a):
        key, value = ASSIGNMENTS[name](it)
        it[key] = value
    assert isinstance(x._meta, sparse.COO)
    assert_equal(x, a)
    assert_same(source, A)


def test_assignment_to_a_vast_array_stays_sparse():
    side = 10**9
    x = td.from_array(sparse.COO([[0, 5, side - 1], [1, 2, 3]], [-1, 2, -3], (side, side)), 1)
    x[x < 0] = 0
    x[7, 7] = 4
    assert x.compute().data.tolist() == [2, 4]


MIXED = {
    "zeros first": lambda x: np.concatenate([x, x + 1]),
    "zeros last": lambda x: np.concatenate([x + 1, x]),
    "no zeros": lambda x: np.concatenate([x + 1, x + 2]),
    "padded": lambda x: np.pad(x, [(1, 2), (0, 0)], constant_values=5),
}


@pytest.mark.parametrize("name", MIXED)
def test_blocks_of_a_product_may_differ_in_their_fill_values(name):
    x, a = MIXED[name](da.from_array(sparse.COO(A), (4, 2))), MIXED[name](A)
    assert_equal(td.tensordot(x, W, 1), a @ W)
    assert_equal(td.tensordot(x, x.rechunk(5), (0, 0), return_type=np.ndarray), a.T @ a)
    assert_equal(td.rebalance(x, 9), a)
    assert_equal(td.reshape(x, (4, -1)), a.reshape(4, -1))
    np.testing.assert_allclose(
        td.cp(x, 2, iterations=2).fits, sparse.cp(sparse.COO(a), 2, iterations=2).fits
    )


def test_a_small_block_does_not_impose_its_fill_value_on_a_vast_one():
    vast = da.from_array(sparse.eye(10**15, 2), -1)
    x = da.concatenate([da.from_array(sparse.full((1, 2), 7.0), -1), vast])
    assert td.rebalance(x, 2).compute().data.tolist() == [7, 7, 1, 1]
    assert_same(td.einsum("ij,ik->jk", x, x).compute(), [[50.0, 49], [49, 50]])


def test_a_vast_block_of_another_fill_value_is_refused_with_advice_that_works():
    vast = da.from_array(sparse.eye(10**15, 2), -1)
    for x in (vast + 1, da.concatenate([vast, vast + 1])):
        with pytest.raises(sparse.FillValueError, match="subtract") as caught:
            td.einsum("ij,j->i", x, np.ones(2)).compute()
        assert "todense" not in str(caught.value)


@pytest.mark.parametrize("name", ["sum", "mean", "max", "var"])
def test_uneven_blocks_with_their_own_fills_and_lanes_merge_two_at_a_time(name):
    rng, lengths = np.random.default_rng(0), [1, 4, 0, 2, 1, 3, 5]
    blocks = [
        sparse.random((length, 30), 0.1, random_state=rng) + (1e8 + length) for length in lengths
    ]
    x = da.concatenate([da.from_array(it, chunks=-1) for it in blocks])
    a, options = (
        np.concatenate([it.todense() for it in blocks]),
        {"ddof": 3} if name == "var" else {},
    )
    for split_every in (2, 7):
        found = getattr(x, name)(0, split_every=split_every, **options).compute()
        np.testing.assert_allclose(found.todense(), getattr(a, name)(0, **options), rtol=1e-7)
