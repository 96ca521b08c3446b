"""A stored zero is an observation, so whatever only converts or moves entries keeps it."""

import copy
import pickle

import numpy as np
import pytest
import scipy.sparse
from common import DTYPES, assert_same

import tenuis as sparse

FORMATS = ["coo", "gcxs", "csr", "csc", "dok"]

#: One more than each stored value, and zero where nothing is stored.
MARKS = np.array([[2, 1, 0], [0, 0, 1], [1, 2, 0]])


def observed(dtype, format):
    values = (MARKS[MARKS > 0] - 1).astype(dtype)
    return sparse.COO(MARKS.nonzero(), values, MARKS.shape).asformat(format)


def assert_stores(x, marks):
    assert (x.shape, x.nnz) == (marks.shape, np.count_nonzero(marks))
    assert x.tocoo().coords.T.tolist() == np.argwhere(marks).tolist()
    assert x.tocoo().data.tolist() == (marks[marks > 0] - 1).tolist()


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("source", DTYPES)
def test_astype_keeps_stored_zeros_if_asked(source, format):
    x = observed(source, format)
    for dtype in [it for it in DTYPES if source.kind != "c" or it.kind == "c"]:
        for y in (
            x.astype(dtype, prune=False),
            sparse.astype(x, dtype, prune=False),
            sparse.asarray(x, dtype),
            sparse.DOK(x, dtype=dtype).asformat(format),
        ):
            assert type(y) is type(x)
            assert_same(y, (MARKS == 2).astype(dtype))
            assert_stores(y, MARKS)
        assert_stores(x.astype(dtype), MARKS * (MARKS == 2))


def assigned(key, value):
    def assign(x):
        y = x.copy()
        y[key] = value(x)
        return y

    return assign


def on_either(ours, numpys):
    return lambda x: numpys(x) if isinstance(x, np.ndarray) else ours(x)


def as_mask(flags, fill):
    return on_either(lambda x: x[:, sparse.COO(flags, fill_value=fill)], lambda x: x[:, flags])


def cleared_by_mask(x):
    y = x.copy()
    y[sparse.COO(MARKS == 2) if isinstance(x, sparse.SparseArray) else MARKS == 2] = 0
    return y


MOVES = [
    np.copy, copy.copy, copy.deepcopy, np.transpose, np.ravel, np.flip, np.tril, np.triu, np.diag,
    np.squeeze, np.atleast_2d, cleared_by_mask,
    lambda x: pickle.loads(pickle.dumps(x, 2)),
    lambda x: pickle.loads(pickle.dumps(x, 5)),
    lambda x: x.reshape(1, 9),
    lambda x: x[::-1, 1:],
    lambda x: x[[2, 0, 2]],
    lambda x: x[[2, 0, 0, 1], [0, 0, 1, 0]],
    lambda x: x[None][:, [2, 0, 0], [0, 0, 1]],
    lambda x: x[MARKS != 2],
    lambda x: np.take_along_axis(x, np.array([[1], [2], [0]]), 1),
    lambda x: np.roll(x, 1),
    lambda x: np.repeat(x, [2, 0, 1], 1),
    lambda x: np.tile(x, 2),
    lambda x: np.broadcast_to(x, (2, 3, 3)),
    lambda x: np.broadcast_to(x[0, 1:2], (1, 1)),
    lambda x: np.tril(x[0, 1:2]),
    lambda x: np.diag(x[0], 1),
    lambda x: np.pad(x, 1),
    lambda x: np.pad(x, 4, "reflect"),
    lambda x: np.delete(x, 0, 1),
    lambda x: np.stack(np.unstack(x), 1),
    lambda x: np.concatenate(np.split(x, 3), 1, dtype=complex, casting="unsafe"),
    lambda x: np.append(x, np.zeros(2, complex)),
    lambda x: np.lib.stride_tricks.sliding_window_view(x, 2, 1),
    as_mask(np.array([True, False, True]), False),
    as_mask(np.array([True, False, True]), True),
    assigned((1, 1), lambda x: x[0, 0]),
    assigned((0, 1), lambda x: 0),
    assigned(0, lambda x: x[2]),
    on_either(lambda x: sparse.unfold(x, 1), np.transpose),
    on_either(lambda x: sparse.unfold_compact(x, 1)[0], np.transpose),
    on_either(lambda x: sparse.fold(x, 1, (3, 3)), np.transpose),
]  # fmt: skip


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("dtype", [*DTYPES, np.longdouble, object])
def test_moving_entries_keeps_stored_zeros(dtype, format):
    for number, move in enumerate(MOVES):
        try:
            assert_stores(move(observed(dtype, format)), move(MARKS))
        except Exception as error:
            error.add_note(f"move {number}")
            raise


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("dtype", DTYPES)
def test_constructors_keep_stored_zeros(dtype, format):
    x = observed(dtype, format)
    items = {at: dtype.type(mark - 1) for at, mark in np.ndenumerate(MARKS) if mark}
    made = [
        *(x.asformat(it) for it in FORMATS),
        *(cls(x) for cls in (sparse.COO, sparse.GCXS, sparse.CSR, sparse.CSC, sparse.DOK)),
        sparse.COO.from_iter(items, (3, 3), dtype=complex),
        sparse.GCXS.from_iter(items, (3, 3)),
        sparse.DOK((3, 3), items, complex),
        sparse.full((3, 3), x, complex),
    ]
    if format != "dok":
        made.append(type(x).from_nodes(x.get_nodes()))
    if format != "dok" and dtype != np.float16:
        theirs = [x.to_scipy_sparse(), x.tocoo().tocsr(), x.tocoo().tocsc()]
        assert [it.nnz for it in theirs] == [5, 5, 5] and all(map(scipy.sparse.issparse, theirs))
        made += [type(x).from_scipy_sparse(it) for it in theirs]
        made += [sparse.asarray(it, complex, format=format) for it in theirs]
    for y in made:
        assert_stores(y, MARKS)


def test_a_dok_shows_its_stored_zeros_until_zero_is_assigned():
    x = observed(float, "dok")
    assert x.data.copy() == {(0, 0): 1, (0, 1): 0, (1, 2): 0, (2, 0): 0, (2, 1): 1}
    assert ((0, 1) in x.data, (0, 2) in x.data, x.nnz) == (True, False, 5)
    x[0, 1], x[1, 2], x[1, 1] = 0, 1, 0
    del x.data[2, 1]
    assert (0, 1) not in x.data
    assert_stores(x, np.array([[2, 0, 0], [0, 0, 2], [1, 0, 0]]))


def test_a_join_with_another_fill_value_keeps_stored_zeros():
    gaps = sparse.COO([[0]], [0.0], (2,), fill_value=np.nan)
    joined = sparse.concat([sparse.COO([[1]], [3.0], (9,)), gaps])
    assert joined.coords.tolist() == [[1, 9, 10]]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("dtype", [it for it in DTYPES if it.kind != "c"])
def test_completion_fits_a_stored_zero(dtype, format, tmp_path):
    values = np.array([1, 1, 1, 0], dtype)
    liked = sparse.COO([[0, 0, 1, 1], [0, 1, 0, 1]], values, (2, 2)).asformat(format)
    for name in ("liked.npz", "liked.tns", "liked.mtx"):
        sparse.save(tmp_path / name, liked)
    for x in [liked, *map(sparse.load, tmp_path.iterdir())]:
        model = sparse.cp(x, 2, observed_only=True, regularization=1e-6)
        np.testing.assert_allclose(model.values_at([[0, 1], [0, 1]]), [1, 0], atol=0.01)


def test_completion_warns_of_the_negative_zeros_that_a_mask_leaves():
    masked = sparse.asarray(np.array([[1.0, -2], [-3, 4]]) * [[1, 0], [0, 1]])
    with pytest.warns(UserWarning, match="2 stored entries are -0.0"):
        sparse.cp(masked, 1, observed_only=True)
