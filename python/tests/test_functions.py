"""Functions against NumPy on awkward arrays: tiny, constant, or with another fill value."""

import numpy as np
import pytest
from common import assert_same, dense, in_any_format, pick, small_numbers

import tenuis as sparse

pytestmark = pytest.mark.filterwarnings("ignore")


def samples(count, ranks=(1, 2, 3), least=1, types="ddfiD"):
    """Generators, each with a dense array and a sparse one that stands for it."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        shape, dtype = rng.integers(least, 7, pick(rng, ranks)), np.dtype(pick(rng, [*types]))
        fill = pick(rng, [0, 0, 3, np.nan if dtype.kind == "f" else -1])
        a = small_numbers(rng, shape, dtype, pick(rng, [0, 0.3, 0.7, 1]), fill)
        yield rng, a, in_any_format(rng, a, fill)


@pytest.mark.parametrize("function", [np.tril, np.triu, np.diag])
@pytest.mark.parametrize("items", [[4.0], [0.0], [4, 0], [[4]], [[0, 4]], []])
@pytest.mark.parametrize("k", [-1, 0, 1])
def test_triangles_of_one_value(function, items, k):
    a = np.array(items)
    assert_same(function(sparse.COO(a), k), function(a, k))
    if a.size == 1:
        assert_same(function(sparse.full(a.shape, a.item()), k), function(a, k))


def test_nonzero_takes_any_fill_value():
    for _, a, x in samples(60):
        for theirs, ours in [(a, x), (a.real < 1, x.real < 1)]:
            assert_same(np.array(ours.nonzero()), np.array(theirs.nonzero()))
            assert_same(np.argwhere(ours), np.argwhere(theirs))
            assert_same(np.flatnonzero(ours), np.flatnonzero(theirs))


def test_unique_gives_each_result_in_its_place():
    for rng, a, x in samples(200):
        flags, equal_nan = (rng.random(3) < 0.5).tolist(), bool(rng.integers(2))
        actual, expected = (np.unique(it, *flags, equal_nan=equal_nan) for it in (x, a))
        if not any(flags):
            assert_same(actual, expected)
        elif equal_nan or not np.isnan(a).any():
            for pair in zip(actual, expected, strict=True):
                assert_same(*pair)


def test_delete():
    for rng, a, x in samples(200):
        axis = pick(rng, [None, 0, -1])
        length = a.size if axis is None else a.shape[axis]
        bounds = [pick(rng, [None, int(rng.integers(-7, 7))]) for _ in range(2)]
        mask, indices = rng.random(length) < 0.5, rng.integers(-length, length, 3)
        for gone in (slice(*bounds, pick(rng, [None, 2, -1, -3, 10**30])), -1, [], indices, mask):
            assert_same(np.delete(x, gone, axis), np.delete(a, gone, axis))
        for gone in (indices, mask):
            assert_same(np.delete(x, in_any_format(rng, gone, 1), axis), np.delete(a, gone, axis))
        for gone, error in [(length, IndexError), ([0.5], IndexError), ([True] * 999, ValueError)]:
            with pytest.raises(error):
                np.delete(x, gone, axis)


def test_windows():
    view = np.lib.stride_tricks.sliding_window_view
    for rng, a, x in samples(100):
        widths = [int(rng.integers(it + 1)) for it in a.shape]
        assert_same(view(x, widths), view(a, widths))
        assert_same(view(x, (1, a.shape[0]), (0, 0)), view(a, (1, a.shape[0]), (0, 0)))
        with pytest.raises(ValueError, match="longer than axis 0"):
            view(x, 7, 0)


@pytest.mark.parametrize("mode", ["edge", "wrap", "reflect", "symmetric"])
def test_pad(mode):
    for rng, a, x in samples(60, (1, 2)):
        widths = rng.integers(15, size=(a.ndim, 2))
        assert_same(np.pad(x, widths, mode), np.pad(a, widths, mode))


def test_repeat_by_sparse_counts(monkeypatch):
    monkeypatch.setattr(sparse._engine.entries, "AFFORDABLE", 1)
    for rng, a, x in samples(100):
        usual = int(rng.integers(3))
        counts = np.where(rng.random(a.shape[-1]) < 0.3, rng.integers(4, size=a.shape[-1]), usual)
        assert_same(np.repeat(x, in_any_format(rng, counts, usual), -1), np.repeat(a, counts, -1))


def test_an_array_joins_as_the_list_of_its_slices():
    for rng, a, x in samples(60, (2, 3)):
        axis = int(rng.integers(1 - a.ndim, a.ndim - 1))
        assert_same(sparse.stack(x, axis), np.stack(list(a), axis))
        for it in (axis, None):
            assert_same(sparse.concat(x, it), np.concatenate(list(a), it))


def test_tolerances_and_replacements_may_be_arrays():
    a, each = np.array([[0, 1, np.nan], [2, 0, 0.5]]), np.array([3.0, 0.1, 1])
    assert_same(np.isclose(sparse.COO(a), 0, atol=each), np.isclose(a, 0, atol=each))
    assert_same(sparse.nan_to_num(sparse.COO(a), nan=each), np.where(np.isnan(a), each, a))


def test_gradient():
    for rng, a, x in samples(300, least=2):
        order, axis = 1 + (min(a.shape) > 2) * int(rng.integers(2)), int(rng.integers(a.ndim))
        places = np.cumsum(rng.integers(1, 4, a.shape[axis]))
        spacing = pick(rng, [(), (0.5,), (places,), (places / 4,), (np.arange(len(places)),)])
        actual, expected = (np.gradient(it, *spacing, axis=axis, edge_order=order) for it in (x, a))
        assert type(actual) is type(x)
        assert_same(actual, expected)
        if a.ndim > 1:
            assert_same(np.stack(np.gradient(x, 2)), np.stack(np.gradient(a, 2)))


def test_cov_and_corrcoef():
    for rng, a, x in samples(300, (1, 2), types="dfiD"):
        # NumPy before 2.2 takes a single row for a variable, whatever `rowvar` says.
        rowvar = bool(rng.integers(2)) or len(a) == 1
        count = a.shape[0 if a.ndim == 2 and not rowvar else -1]
        options = {
            "ddof": pick(rng, [None, 0]),
            "fweights": pick(rng, [None, rng.integers(1, 4, count)]),
            "aweights": pick(rng, [None, rng.integers(1, 4, count) / 2]),
        }
        if count > 1:
            expected = np.cov(a, a * a, rowvar, **options)
            np.testing.assert_allclose(
                dense(np.cov(x, x * x, rowvar, **options)), expected, atol=1e-11
            )
        assert_same(np.cov(x, rowvar=rowvar), np.cov(a, rowvar=rowvar))
        assert_same(np.corrcoef(x, rowvar=rowvar), np.corrcoef(a, rowvar=rowvar))


def test_cov_keeps_its_digits_beside_a_large_mean():
    a = np.array([[1e9 + 1, 1e9 + 2, 1e9 + 6], [0, 3, 0], [0, 0, 0]])
    assert_same(np.cov(sparse.COO(a)), [[7, -1.5, 0], [-1.5, 3, 0], [0, 0, 0]])


def test_unfold_compact_drops_the_empty_columns():
    for rng, a, _ in samples(60):
        rows = tuple(rng.permutation(a.ndim)[: rng.integers(a.ndim + 1)])
        moved = np.moveaxis(a, rows, range(len(rows)))
        whole = moved.reshape(-1, *moved.shape[len(rows) :])
        is_kept = (whole != 0).any(0)
        matrix, columns = sparse.unfold_compact(sparse.COO(a), rows)
        assert_same(matrix, whole[:, is_kept])
        assert_same(columns, np.argwhere(is_kept))
