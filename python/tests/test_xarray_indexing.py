"""xarray's pointwise indexing, and its indexing by sparse arrays, against the same on NumPy."""

import numpy as np
import pytest
import xarray
from common import assert_same, small_numbers

import tenuis as sparse

ARRAY = small_numbers(np.random.default_rng(0), (6, 5, 4), np.dtype(int), 0.3) * 1.0
ARRAY[2] = 0
LABELS = {"t": np.arange(6) * 10, "x": [*"abcde"], "y": np.arange(4).astype("M8[s]")}


def points(indices, dims="point"):
    return xarray.DataArray(indices, dims=dims)


def assigning(value=7, **indexers):
    def assign(a):
        a = a.copy()
        a[indexers] = value
        return a

    return assign


PROGRAMS = {
    "points": lambda a: a.isel(t=points([0, 1, 5]), x=points([1, 2, 0])),
    "points after a slice": lambda a: a.isel(t=slice(3), x=points([0, 4]), y=points([1, -1])),
    "points apart": lambda a: a.isel(t=points([0, 4]), y=points([1, 3])),
    "points by label": lambda a: a.sel(t=points([0, 10]), x=points(["a", "c"])),
    "a grid": lambda a: a.isel(x=points([[0, 1], [2, 2]], ("p", "q"))),
    "at the argmax": lambda a: a.isel(t=a.argmax("t")),
    "at the argmax of two": lambda a: a.isel(a.argmax(["t", "x"])),
    "at the argmax of all": lambda a: a.isel(a.argmax(...)),
    "idxmax": lambda a: a.idxmax("t"),
    "idxmin of text": lambda a: a.idxmin("x"),
    "idxmax of times": lambda a: a.astype(int).idxmax("y"),
    "idxmax of times with gaps": lambda a: a.where(a > 0).idxmax(
        "y", fill_value=np.datetime64("NaT")
    ),
    "idxmax with gaps": lambda a: a.where(a > 0).idxmax("t"),
    "idxmax of a vector": lambda a: a.sum(["x", "y"]).idxmax(),
    "idxmax of a dataset": lambda a: a.to_dataset().idxmax("t").v,
    "drop": lambda a: a.where(a > 3, drop=True),
    "drop with another value": lambda a: a.where(a > 3, 0, drop=True),
    "drop by a true fill value": lambda a: a.where(a < 1, drop=True),
    "drop everything": lambda a: a.where(a > 9, drop=True),
    "drop without labels": lambda a: a.drop_vars(LABELS).where(lambda it: it > 3, drop=True),
    "drop in a dataset": lambda a: a.to_dataset().where(lambda it: it > 3, drop=True).v,
    "a mask": lambda a: a.isel(t=a.any(["x", "y"])),
    "assign to points": assigning(points([3, 0]), t=points([0, 1]), y=points([1, 2])),
    "assign to a block": assigning(t=[0, 1], y=[1, 2]),
    "assign to a block of a slice": assigning(np.arange(10).reshape(5, 2), t=3, y=[1, 2]),
    "assign to a block apart": assigning(np.arange(30).reshape(2, 5, 3), t=[0, -1], y=[1, 2, 0]),
    "assign to a list": assigning(np.arange(4), x=[3, 1]),
    "assign to neighbouring lists": assigning(np.arange(6).reshape(2, 3), x=[3, 1], y=[0, 1, 3]),
    "differentiate": lambda a: a.differentiate("t"),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_xarray_gives_what_it_does_on_numpy(name):
    actual, expected = (
        PROGRAMS[name](xarray.DataArray(it, LABELS, list(LABELS), "v"))
        for it in (sparse.COO(ARRAY), ARRAY)
    )
    assert isinstance(actual.data, sparse.SparseArray) or not actual.ndim
    xarray.testing.assert_identical(actual.as_numpy(), expected)
    assert actual.dtype == expected.dtype


def test_vast_arrays_stay_sparse():
    n = 10**9
    x = sparse.COO([[0, 2, 2], [5, 7, n - 1], [1, n - 1, 1]], [1.0, 2, 3], (3, n, n))
    a = xarray.DataArray(x, {"t": [10, 20, 30]}, ["t", "x", "y"])
    assert_same(a.where(a > 1, 0, drop=True).data, [[[0, 2.0], [3, 0]]])
    assert a.isel(x=points([5, 7]), y=points([1, 1])).data.coords.tolist() == [[0], [0]]
    when = a.idxmax("t").data
    assert (when.fill_value, when[5, 1], when[7, n - 1], when.nnz) == (10, 10, 30, 2)
    a[{"t": 2, "y": [1, 3]}] = 0
    assert a.data.data.tolist() == [1, 2]
