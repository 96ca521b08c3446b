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


@pytest.mark.parametrize("data_first", [False, True])
@pytest.mark.parametrize("kept", [[3, 1, 0, 2], [2, 0], []])
def test_coords_and_data_are_assigned_one_after_the_other(kept, data_first):
    x, expected = sparse.COO(MATRIX), np.zeros((3, 4))
    rows, columns = (it[kept] for it in MATRIX.nonzero())
    expected[rows, columns] = MATRIX[rows, columns]
    if data_first:
        x.data = x.data[kept]
    x.coords = x.coords[:, kept]
    if not data_first:
        x.data = x.data[kept]
    assert_same(x, expected)
    assert_same(x.coords, np.array(expected.nonzero()))


def test_coords_that_do_not_suit_the_data_are_an_error_until_they_do():
    x = sparse.COO(MATRIX)
    x.coords = [[0, 7], [0, 0]]
    with pytest.raises(ValueError, match="data length is 4"):
        x.todense()
    x.data, x.shape = [1, 2], (8, 1)
    assert_same(x, np.array([[1, 0, 0, 0, 0, 0, 0, 2]]).T)


@pytest.mark.parametrize("format", FORMATS)
def test_assigning_a_shape_keeps_the_entries_in_place(format):
    x = sparse.asarray(MATRIX, format=format)
    x.shape = (4, 5)
    assert_same(x, np.pad(MATRIX, (0, 1)))
    for shape in [(4, 3), (20,)]:
        with pytest.raises(ValueError, match="do not fit"):
            x.shape = shape
    with pytest.raises(AttributeError):
        x.dtype = np.dtype("f4")
    assert_same(x, np.pad(MATRIX, (0, 1)))


def test_flatten_copies():
    x = sparse.COO(MATRIX[1])
    x.flatten()[0] = 9
    assert_same(x, MATRIX[1])


def test_cached_results_follow_what_is_written_to_data():
    x = sparse.COO(MATRIX, cache=True)
    assert x.tocsr() is x.tocsr()
    x.T.data[:] = 1
    assert_same(x.T, MATRIX.T)
    data = x.data
    for factor in (2, 4):
        data *= 2
        assert_same(x.tocsr().toarray(), factor * MATRIX)
        assert_same(x.T, factor * MATRIX.T)


def test_a_dok_acts_as_a_dict_of_its_entries():
    rng, x, expected = np.random.default_rng(0), sparse.DOK((3, 4)), np.zeros((3, 4))
    for step in range(200):
        key = (int(rng.integers(-3, 3)), slice(2) if step % 17 == 0 else int(rng.integers(-4, 4)))
        x[key] = expected[key] = rng.integers(2) * step
        assert x.nnz == len(x.data) == np.count_nonzero(expected)
    items = {at: value for at, value in np.ndenumerate(expected) if value}
    assert dict(x.data.items()) == x.data.copy() == x.data | {} == {} | x.data == items
    assert (-1, -1) not in x.data
    with pytest.raises(IndexError):
        x[-4, 0] = 1
    pairs, values = x.data.items(), x.data.values()
    x.data = {(2, 3): 1.5}
    assert (list(pairs), list(values)) == ([((2, 3), 1.5)], [1.5])
    assert (x.nnz, x[-1, -1]) == (1, 1.5)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("rows", [(1,), (2, 0)])
def test_an_unfolding_is_a_whole_csr_whatever_is_asked_of_it_first(dtype, rows):
    array = np.nan_to_num(small_numbers(np.random.default_rng(0), (3, 4, 2), dtype, 0.8), posinf=1)
    moved = np.moveaxis(array, rows, range(len(rows)))
    expected = moved.reshape(-1, np.prod(moved.shape[len(rows) :]))
    x = sparse.COO(array)
    first, second = sparse.unfold(x, rows), sparse.unfold(x, rows)
    indptr, indices = first.indptr, first.indices
    first.data[:] = second.data[:] = 1
    assert_same(second, (expected != 0).astype(dtype))
    del first
    assert_same(np.diff(indptr), np.count_nonzero(expected, axis=1))
    assert_same(indices, expected.nonzero()[1])
    assert_same(second.indices, indices)
    assert_same(sparse.unfold(x, rows).T, expected.T)
    assert_same(x, array)


@pytest.mark.parametrize("format", ["coo", "csr", "csc"])
def test_scipy_gets_arrays_of_its_own_with_the_indices_that_it_would_choose(format):
    x = sparse.asarray(MATRIX, format=format)
    for made in [x.tocsr(), x.tocsc()] if format == "coo" else [x.to_scipy_sparse()]:
        assert_same(made.toarray(), MATRIX)
        assert made.indices.dtype == made.indptr.dtype == np.int32
        made.data[:] = made.indices[:] = 0
    assert_same(x, MATRIX)
    assert sparse.eye(1, 2**40, k=2**39).tocsr().indices.tolist() == [2**39]


def test_looking_at_an_array_between_its_coords_and_data_keeps_their_order():
    x = sparse.COO(MATRIX)
    x.coords = x.coords[:, ::-1] // 2
    assert "nnz=4" in repr(x)
    x.data = np.arange(x.nnz) + x.fill_value
    assert_same(x[:2, :2], [[5.0, 1], [0, 0]])


@pytest.mark.parametrize("dtype", ["i8", "u8", "f4"])
def test_astype_drops_stored_fill_values(dtype):
    assert sparse.COO([[0, 1]], [0, 3], (2,)).astype(dtype).coords.tolist() == [[1]]
