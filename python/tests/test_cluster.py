"""A real cluster of two processes, which listens on 127.0.0.1 only."""

import os

import dask.array as da
import numpy as np
import pytest
import xarray
from common import assert_same
from distributed import Client, LocalCluster

import tenuis as sparse
import tenuis.dask as td
from tenuis.dask._graph import Graph

X = sparse.random((60, 50, 40), nnz=6000, random_state=0)
A = X.todense()


@pytest.fixture(scope="module")
def client():
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    sizes = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "700MB"}
    with LocalCluster(host="127.0.0.1", **quiet, **sizes) as cluster, Client(cluster) as client:
        yield client


def test_fill_values_survive_the_wire(client):
    x = client.scatter(sparse.COO.from_numpy(np.array([np.nan, 1]), fill_value=np.nan))
    assert_same(client.submit(np.flip, x).result(), [1, np.nan])


@pytest.mark.parametrize("method", ["tasks", "p2p"])
@pytest.mark.parametrize("density", [0.01, 0.9])
def test_both_kinds_of_rechunk(client, method, density):
    given = sparse.random((60, 50, 40), density, random_state=0) + 1
    x = da.from_array(given, chunks=(15, 50, 40)).rechunk((60, 50, 14), method=method).compute()
    assert (x.nnz, x.fill_value) == (given.nnz, 1)
    assert_same(x, given.todense())


def test_files_and_products(client, tmp_path):
    sparse.save(tmp_path / "x.tns", X)
    td.save(tmp_path / "folder", td.read(tmp_path / "x.tns", entries=1000))
    x, w = td.load(tmp_path / "folder"), np.arange(120.0).reshape(40, 3)
    assert_same(td.einsum("ijk,kr->jr", x, w).compute(), np.einsum("ijk,kr->jr", A, w))
    assert_same(td.reshape(x, (25, -1)).compute(), A.reshape(25, -1))
    assert_same(x.argmax(axis=0).compute(), A.argmax(axis=0))


def test_means_and_variances_of_blocks_with_and_without_nans(client):
    a = np.zeros((12, 100_000))
    a[0, 5], a[3, 5], a[11, 70_000] = np.nan, 22, 6
    x = da.from_array(sparse.COO(a), chunks=(2, -1))
    assert_same(da.nanmean(x, axis=0).compute(), np.nanmean(a, axis=0))
    labelled = xarray.DataArray(x, dims=["t", "x"])
    assert_same(labelled.mean("t").compute().data, np.nanmean(a, axis=0))
    assert_same(labelled.std("t").compute().data, np.nanstd(a, axis=0))


def test_blocks_suit_the_memory_of_the_workers_by_default(client):
    assert td.from_array(sparse.eye(4_000_000, dtype=bool)).npartitions == 2


def test_a_task_goes_to_its_home_unless_that_is_gone(client):
    processes, graph = client.run(os.getpid), Graph()
    for home, process in processes.items():
        assert client.gather(graph.persist([graph.add(os.getpid, home=home)])) == [process]
    [orphan] = graph.persist([graph.add(os.getpid, home="retired")])
    assert orphan.result() in processes.values()


def test_cp_outlives_a_worker(client):
    def kill(iteration, _):
        if iteration == 2:
            os.kill(min(client.run(os.getpid).values()), 9)

    model = td.cp(td.from_array(X, entries=1000), 3, iterations=4, callback=kill)
    np.testing.assert_allclose(model.fits, sparse.cp(X, 3, iterations=4).fits)
