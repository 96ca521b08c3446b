"""The classes: their parts, their memory, and the types and shapes that they hold."""

import copy
import pickle

import numpy as np
import pytest
import scipy.sparse
from common import DTYPES, assert_same, small_numbers

import tenuis as sparse

FORMATS = ["coo", "gcxs", "csr", "csc", "dok"]
MATRIX = np.array([[0, 5, 0, 0], [6, 0, 7, 0], [0, 0, 0, 8.0]])


@pytest.mark.parametrize("format", ["coo", "gcxs", "csr", "csc"])
def test_writing_to_data_changes_that_array_alone(format):
    x = sparse.asarray(MATRIX, format=format)
    before, view = x.copy(), x.reshape((3, 4, 1))
    data = x.data
    after = x.reshape((1, 3, 4))
    data *= 2
    assert x.data is data
    assert_same(x, 2 * MATRIX)
    assert_same(x @ np.ones(4), 2 * MATRIX.sum(1))
    for other in (before, view, after):
        assert_same(other.reshape((3, 4)), MATRIX)


def test_data_outlives_its_array():
    data = sparse.asarray(np.arange(100_000.0)).data
    sparse.asarray(np.ones(100_000))
    assert_same(data, np.arange(1, 100_000.0))


@pytest.mark.parametrize("index", [np.int32, np.int64])
@pytest.mark.parametrize("format", ["csr", "csc", "coo", "bsr", "dia", "lil", "dok"])
def test_scipy_goes_both_ways(format, index):
    theirs = scipy.sparse.csr_array(MATRIX)
    theirs.indices, theirs.indptr = theirs.indices.astype(index), theirs.indptr.astype(index)
    for cls in (sparse.COO, sparse.GCXS, sparse.CSR, sparse.CSC, sparse.DOK):
        assert_same(cls.from_scipy_sparse(theirs.asformat(format)), MATRIX)
    x = sparse.COO(MATRIX)
    for back in (x.tocsr(), x.tocsc(), x.to_scipy_sparse()):
        assert_same(back.toarray(), MATRIX)
        back.data[:] = 0
    assert_same(x, MATRIX)


def test_compressed_parts_are_scipys():
    for cls, theirs in [(sparse.CSR, scipy.sparse.csr_array), (sparse.CSC, scipy.sparse.csc_array)]:
        for part in ("data", "indices", "indptr"):
            assert getattr(cls(MATRIX), part).tolist() == getattr(theirs(MATRIX), part).tolist()


def test_unsorted_and_repeated_parts_are_put_in_order():
    x = sparse.CSR(([1.0, 2.0, 4.0], [2, 0, 2], [0, 3, 3]), shape=(2, 3))
    assert_same(x, [[2.0, 0, 5], [0, 0, 0]])


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("dtype", DTYPES)
def test_pickles_keep_the_format_and_the_fill(format, dtype):
    array = small_numbers(np.random.default_rng(0), (5, 4), dtype, fill=1)
    x, buffers = sparse.COO.from_numpy(array, fill_value=1).asformat(format), []
    wire = pickle.dumps(x, 5, buffer_callback=buffers.append)
    assert len(buffers) >= 2
    for y in (
        pickle.loads(wire, buffers=buffers),
        pickle.loads(pickle.dumps(x, 2)),
        copy.deepcopy(x),
    ):
        assert (type(y), y.fill_value) == (type(x), 1)
        assert_same(y, array)


@pytest.mark.parametrize(
    "array",
    [
        np.array([[0, 3], [0, 1]], "M8[D]"),
        np.array([[0, 3], [0, -1]], "m8[s]"),
        np.array([["", "abc"], ["", "é"]]),
        np.array([[0, 2**70], [0, 1]], object),
        np.array([[0, 3], [0, 1]], np.longdouble),
    ],
    ids=lambda it: str(it.dtype),
)
def test_rare_types_move_and_compare(array):
    x = sparse.COO(array)
    assert x.nnz == 2
    for function in (
        np.transpose,
        np.flip,
        lambda a: np.concatenate([a, a])[1:],
        lambda a: a == a[0],
    ):
        assert_same(function(x), function(array))
    assert_same(pickle.loads(pickle.dumps(x, 5)), array)


def test_shapes_past_two_to_the_64():
    n = 10**18
    x = sparse.COO([[1, n - 1], [5, 7], [n - 2, 0]], [2.0, 3.0], shape=(n, n, n))
    assert x.size == n**3
    assert (x + x)[n - 1, 7, 0] == 6
    assert x.transpose((2, 0, 1)).coords.tolist() == [[0, n - 2], [n - 1, 1], [7, 5]]
    assert sparse.einsum("ijk,ijk->j", x, x).data.tolist() == [4, 9]
    assert x.reshape((n, n, 10**9, 10**9))[1, 5, 10**9 - 1, 10**9 - 2] == 2
    with pytest.raises(ValueError, match=r"2\*\*63"):
        x.reshape(-1)


def test_nothing_densifies_unasked():
    x = sparse.eye(3)
    with pytest.raises(RuntimeError, match="todense"):
        np.asarray(x)
    with pytest.raises(ValueError, match="dense"):
        x + np.arange(3)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: sparse.COO([[0, 3]], [1, 2], shape=(3,)), ValueError),
        (lambda: sparse.COO([[0, -1]], [1, 2], shape=(3,)), ValueError),
        (lambda: sparse.COO([[0.5]], [1], shape=(3,)), ValueError),
        (lambda: sparse.CSR(([1.0], [9], [0, 1]), shape=(1, 2)), ValueError),
        (lambda: sparse.CSR(([1.0], [0], [0, 5]), shape=(1, 2)), ValueError),
        (lambda: sparse.eye(3)[3], IndexError),
        (lambda: sparse.eye(3).sum(axis=2), np.exceptions.AxisError),
        (lambda: sparse.eye(3) @ sparse.eye(4), ValueError),
        (lambda: sparse.ones((3, 3)) @ sparse.eye(3), sparse.FillValueError),
    ],
)
def test_bad_input_raises_numpys_exceptions(call, error):
    with pytest.raises(error):
        call()


def test_the_notebook_display_shows_values_as_text():
    page = sparse.COO(np.array(["", "<script>"]))._repr_html_()
    assert "&lt;script&gt;" in page and "<script>" not in page


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.complex128])
@pytest.mark.parametrize("fill", [0, np.nan])
@pytest.mark.parametrize("items", [[np.nan, 2, 0, np.nan, 2, np.nan], [np.nan], [np.inf, 0], []])
def test_each_nan_is_a_distinct_value(items, fill, dtype):
    a = np.array(items, dtype)
    x, expected = sparse.COO.from_numpy(a, fill_value=fill), np.unique_all(a)
    np.testing.assert_equal(sparse.unique_values(x), expected.values)
    np.testing.assert_equal(tuple(sparse.unique_counts(x)), (expected.values, expected.counts))
    np.testing.assert_equal(sparse.unique_all(x).counts, expected.counts)
