"""Algebra modulo 2, against Gaussian elimination and shortest paths on dense arrays."""

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.csgraph import shortest_path

import tenuis as sparse
from tenuis import gf2

FORMS = [
    *(sparse.COO, sparse.GCXS, sparse.CSR, sparse.CSC, sparse.DOK),
    *(scipy.sparse.csr_array, scipy.sparse.coo_matrix, np.asarray),
]
SHAPES = [(1, 1), (0, 3), (3, 0), (6, 9), (9, 6), (20, 70)]


def rank(a):
    rows, found = a.astype(bool), 0
    for column in range(a.shape[1]):
        if (ones := np.flatnonzero(rows[:, column])).size:
            rows[ones] ^= rows[ones[0]].copy()
            found += 1
    return found


def girth(a):
    """A shortest cycle is an edge, and the shortest other way between its ends."""
    graph, lengths = np.zeros((sum(a.shape),) * 2), []
    graph[: len(a), len(a) :] = a
    for row, column in np.argwhere(graph):
        graph[row, column] = 0
        lengths.append(1 + shortest_path(graph, directed=False, indices=row)[column])
    return min(filter(np.isfinite, lengths), default=None)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("dtype", [bool, np.int8, float])
def test_each_function_agrees_with_dense_algebra(form, dtype):
    rng = np.random.default_rng(FORMS.index(form))
    for shape in SHAPES:
        given = (rng.integers(-3, 4, shape) * (rng.random(shape) < 4 / sum(shape))).astype(dtype)
        h, a = form(given), given.astype(int) % 2
        assert (gf2.rank(h), gf2.girth(h)) == (rank(a), girth(a))

        results = gf2.echelon(h), gf2.nullspace(h), gf2.matmul(h, h.T)
        assert {(type(it), it.dtype) for it in results} == {(sparse.CSR, np.dtype(bool))}
        rows, null, square = (it.todense() for it in results)
        assert len(rows) == rank(rows) == rank(a) == rank(np.vstack([a, rows]))
        assert (np.diff([row.argmax() for row in rows]) > 0).all()
        assert len(null) == rank(null) == shape[1] - rank(a)
        assert not (a @ null.T % 2).any()
        assert np.array_equal(square, a @ a.T % 2)

        word = rng.integers(0, 4, shape[1])
        for spelling in (word, word.tolist(), sparse.COO(word)):
            assert np.array_equal(gf2.matvec(h, spelling), a @ word % 2)


def test_a_vast_matrix_costs_its_entries():
    n = 10**15
    h = sparse.COO([[0, 0, n - 1, n - 1], [5, n - 1, 5, n - 1]], True, shape=(n, n))
    assert (gf2.rank(h), gf2.girth(h), gf2.echelon(h).shape) == (1, 4, (1, n))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: gf2.rank([1, 0]), ValueError, "two axes"),
        (lambda: gf2.rank([[0.5]]), ValueError, "not 0.5"),
        (lambda: gf2.rank([[np.inf]]), ValueError, "not inf"),
        (lambda: gf2.rank([[1j]]), TypeError, "complex128"),
        (lambda: gf2.rank(sparse.full((2, 2), 3)), sparse.FillValueError, "fill value"),
        (lambda: gf2.matmul([[1, 0]], [[1, 0]]), ValueError, "2"),
        (lambda: gf2.matvec([[1, 0]], [[1], [0]]), ValueError, "one axis"),
        (lambda: gf2.matvec([[1, 0]], [1]), ValueError, "2"),
    ],
)
def test_bad_input_is_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()
