"""SciPy, xarray and TensorLy as a user would call them, with no alias for pydata/sparse."""

import sys

import numpy as np
import pytest
import scipy.sparse
import tensorly
import tensorly.decomposition
import xarray
from common import assert_same, dense
from scipy.sparse import csgraph, linalg

import tenuis as sparse
import tenuis.tensorly

RNG = np.random.default_rng(0)
ARRAY = RNG.integers(1, 9, (6, 5, 4)) * (RNG.random((6, 5, 4)) < 0.4) * 1.0

#: It is symmetric and positive definite.
MATRIX = np.array([[4, 1, 0, 0], [1, 5, 2, 0], [0, 2, 6, 0], [0, 0, 0, 3]]) / 2
B = np.arange(1.0, 5)

ROUTINES = {
    "spsolve": lambda a: linalg.spsolve(a, B),
    "spsolve of a matrix": lambda a: linalg.spsolve(a, a @ a),
    "splu": lambda a: linalg.splu(a).solve(B),
    "inv": linalg.inv,
    "expm": linalg.expm,
    "expm of a triangle": lambda a: linalg.expm(a[1:, :3] * 9),
    "expm of one item": lambda a: linalg.expm(a[:1, :1]),
    "expm_multiply": lambda a: linalg.expm_multiply(a, B),
    "expm_multiply of a matrix": lambda a: linalg.expm_multiply(a, a),
    "expm_multiply in steps": lambda a: linalg.expm_multiply(a, B, start=0, stop=1, num=3),
    "cg": lambda a: linalg.cg(a, B)[0],
    "gmres": lambda a: linalg.gmres(a, B)[0],
    "lsqr": lambda a: linalg.lsqr(a, B)[0],
    "eigsh": lambda a: linalg.eigsh(a, 2)[0],
    "svds": lambda a: linalg.svds(a, 2)[1],
    "dijkstra": csgraph.dijkstra,
    "connected_components": lambda a: csgraph.connected_components(a)[1],
    "laplacian": csgraph.laplacian,
    "minimum_spanning_tree": csgraph.minimum_spanning_tree,
}


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("name", ROUTINES)
def test_scipy_gives_what_it_does_on_its_own_arrays(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "sparse", None)
    expected = ROUTINES[name](scipy.sparse.csc_array(MATRIX))
    for format in ("coo", "csr", "csc", "gcxs"):
        found = ROUTINES[name](sparse.asarray(MATRIX, format=format))
        assert isinstance(found, sparse.SparseArray) == scipy.sparse.issparse(expected)
        wanted = expected.toarray() if scipy.sparse.issparse(expected) else expected
        np.testing.assert_allclose(dense(found), wanted, atol=1e-9)


def labelled(data):
    coords = {"t": np.arange(6), "x": [*"abcde"], "y": [10, 20, 30, 40]}
    return xarray.DataArray(data, coords, list(coords), "v")


PROGRAMS = {
    "arithmetic": lambda a: a * a.isel(t=0) + 2 * a,
    "sel": lambda a: a.sel(x=["d", "a"], y=slice(20, 40)),
    "sum": lambda a: a.sum("t"),
    "mean": lambda a: a.mean(["t", "y"]),
    "std": lambda a: a.std("x"),
    "max": lambda a: a.max("y"),
    "argmax": lambda a: a.argmax("t"),
    "cumsum": lambda a: a.cumsum("t"),
    "median": lambda a: a.median("t"),
    "transpose": lambda a: a.transpose("y", "t", "x"),
    "stack": lambda a: a.stack(z=["x", "y"]),
    "where": lambda a: a.where(a > 3),
    "fillna": lambda a: a.where(a > 3).fillna(-1),
    "dot": lambda a: xarray.dot(a, a, dim="x"),
    "concat": lambda a: xarray.concat([a, a], "t"),
    "groupby": lambda a: a.groupby(a.t % 2).sum(),
    "pad": lambda a: a.pad(t=1, constant_values=0),
    "shift": lambda a: a.shift(t=2),
    "roll": lambda a: a.roll(t=2),
    "rolling": lambda a: a.rolling(t=2).sum(),
    "coarsen": lambda a: a.coarsen(t=2).mean(),
    "diff": lambda a: a.diff("t"),
    "reindex": lambda a: a.reindex(y=[20, 25]),
    "weighted": lambda a: a.weighted(xarray.DataArray(np.arange(6.0), dims="t")).sum("t"),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_xarray_gives_what_it_does_on_numpy(name):
    actual, expected = (PROGRAMS[name](labelled(it)) for it in (sparse.COO(ARRAY), ARRAY))
    assert actual.dims == expected.dims
    assert isinstance(actual.data, sparse.SparseArray)
    assert_same(actual.to_numpy(), expected.data)


def test_xarray_shows_an_array_without_densifying():
    huge = xarray.DataArray(sparse.eye(3, 10**15), dims=["a", "b"], name="v")
    assert "nnz=3" in repr(huge) and "nnz=3" in repr(huge.to_dataset())


def tucker(x):
    return tensorly.tucker_to_tensor(tensorly.decomposition.tucker(x, [2, 2, 2], n_iter_max=50))


def parafac(x, init):
    options = {"init": init, "random_state": 0, "n_iter_max": 10}
    return tensorly.cp_to_tensor(tensorly.decomposition.parafac(x, 2, **options))


def non_negative(x):
    options = {"init": "random", "random_state": 0, "n_iter_max": 10}
    return tensorly.cp_to_tensor(tensorly.decomposition.non_negative_parafac(x, 2, **options))


@pytest.mark.parametrize(
    "fit", [tucker, non_negative, lambda x: parafac(x, "random"), lambda x: parafac(x, "svd")]
)
def test_tensorly_gives_what_it_does_on_numpy(fit):
    expected = fit(ARRAY)
    with tenuis.tensorly.use():
        actual = fit(sparse.COO(ARRAY))
    assert tensorly.get_backend() == "numpy"
    np.testing.assert_allclose(actual, expected, atol=1e-5)


@pytest.mark.parametrize("fill", [0.0, np.nan])
def test_xarray_reindexes_and_aligns_without_a_dense_mask(fill):
    def labelled(data):
        return xarray.DataArray(data, dims=("a", "b"), coords={"a": np.arange(len(data))})

    small = np.where(np.eye(4, 3), 2, fill)
    for labels in ({"a": [3, 7, 1]}, {"a": [2, 1]}):
        for value in (fill, 5.0):
            ours = labelled(sparse.COO(small, fill_value=fill)).reindex(labels, fill_value=value)
            assert_same(ours.data, labelled(small).reindex(labels, fill_value=value).data)
    vast = labelled(sparse.COO([[0, 9], [5, 6]], [1.0, 2.0], (10**6, 10**6), fill_value=fill))
    first, second = xarray.align(vast[:-5], vast[5:], join="outer", fill_value=fill)
    assert (first.data.data.tolist(), second.data.data.tolist()) == ([1, 2], [2])
