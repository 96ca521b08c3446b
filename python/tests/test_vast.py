"""Arrays whose axes are far longer than their entries are many."""

import sys
from pathlib import Path

import numpy as np
import pytest
import vast
from calls import NAMED

import tenuis as sparse

N = vast.N

#: The public functions that are left out of the sweep, by the reason.
UNSWEPT = {
    "the result is dense": "asnumpy cp mttkrp svds tucker",
    "there is a label for each index": "from_frame load_labels read_csv to_xarray",
    "the file says what it costs": "load load_model load_npz",
    "no shape is involved": "__array_namespace_info__ finfo iinfo isdtype",
}


@pytest.mark.skipif(sys.platform != "linux", reason="it limits memory as Linux does")
def test_no_function_costs_the_length_of_an_axis(python):
    folder = str(Path(__file__).parent)
    assert python(f"import sys; sys.path.insert(0, {folder!r}); import vast; vast.main()") == ""


def test_the_sweep_has_every_public_function():
    swept = {
        getattr(sparse, it.removeprefix("linalg."), None)
        for it in (*NAMED, *vast.GENERAL, *vast.SQUARE)
    }
    functions = {it for it in sparse.__all__ if type(getattr(sparse, it)) is type(sparse.sum)}
    missing = {it for it in functions if getattr(sparse, it) not in swept}
    assert missing == set(" ".join(UNSWEPT.values()).split())


def entries(x):
    return x.shape, x.fill_value, dict(x.todok().data)


def vector():
    return sparse.COO([[0, 5, N - 1]], [1, 2, 3], N)


def test_deleting_shifts_what_follows():
    assert entries(np.delete(vector(), [5, 2])) == ((N - 2,), 0, {(0,): 1, (N - 3,): 3})
    odd = np.delete(vector(), slice(None, None, 2))
    assert entries(odd) == ((N // 2,), 0, {(2,): 2, (N // 2 - 1,): 3})


def test_windows_hold_each_entry_once_each():
    windows = np.lib.stride_tricks.sliding_window_view(vector(), 2)
    assert entries(windows) == ((N - 1, 2), 0, {(0, 0): 1, (4, 1): 2, (5, 0): 2, (N - 2, 1): 3})


def test_assigning_nearly_everywhere_changes_the_fill_value():
    x = vector()
    x[2:-1] = 7
    assert entries(x) == ((N,), 7, {(0,): 1, (1,): 0, (N - 1,): 3})
    x[...] = 1
    assert entries(x) == ((N,), 1, {})


def test_assigning_to_all_of_a_small_array_keeps_the_fill_value():
    x = sparse.zeros((300, 300))
    x[...] = 1
    assert (x.fill_value, (x @ x)[0, 0]) == (0, 300)


def test_a_mask_of_nearly_all_rows_is_never_listed():
    x = sparse.COO([[0, 5, 9], [1, N - 1, 2]], [1, 2, 3], (N, N))
    others = x.sum(1) != 2
    assert entries(x[others]) == ((N - 1, N), 0, {(0, 1): 1, (8, 2): 3})
    x[others] = 0
    assert entries(x) == ((N, N), 0, {(5, N - 1): 2})


def test_a_compact_unfolding_may_have_many_rows():
    x = sparse.COO([[4, N - 1, N - 1], [7, 2, 7], [1, 0, 1]], [1, 2, 3], (N, N, N))
    matrix, columns = sparse.unfold_compact(x, 0)
    assert entries(matrix) == ((N, 2), 0, {(4, 1): 1, (N - 1, 0): 2, (N - 1, 1): 3})
    assert (columns.tolist(), matrix.indices.tolist()) == ([[2, 0], [7, 1]], [1, 0, 1])
