"""Files, tables and decompositions."""

import io
from datetime import date

import numpy as np
import pandas
import polars
import pyarrow
import pytest
import scipy.io
import scipy.sparse
from common import DTYPES, assert_same, small_numbers

import tenuis as sparse


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", ["x.npz", "x.npy", "x.tns", "x.mtx", "x.tns.gz"])
def test_every_format_keeps_every_type(name, dtype, tmp_path):
    array = small_numbers(np.random.default_rng(1), (6, 5), dtype)
    sparse.save(tmp_path / name, sparse.COO(array))
    assert_same(sparse.load(tmp_path / name), array)


def test_scipy_and_numpy_read_our_files_and_we_theirs(tmp_path):
    array = small_numbers(np.random.default_rng(2), (6, 4), np.dtype(int))
    sparse.save_npz(tmp_path / "ours", sparse.CSR(array))
    assert_same(scipy.sparse.load_npz(tmp_path / "ours.npz").toarray(), array)
    scipy.sparse.save_npz(tmp_path / "theirs", scipy.sparse.csc_array(array))
    assert type(sparse.load_npz(tmp_path / "theirs.npz")) is sparse.CSC
    scipy.io.mmwrite(tmp_path / "theirs.mtx", scipy.sparse.coo_array(array))
    assert_same(sparse.load(tmp_path / "theirs.mtx"), array)


def test_a_failed_save_leaves_the_old_file(tmp_path):
    sparse.save(tmp_path / "x.tns", sparse.eye(2))
    with pytest.raises(sparse.FillValueError):
        sparse.save(tmp_path / "x.tns", sparse.ones(3))
    assert_same(sparse.load(tmp_path / "x.tns"), np.eye(2))


def test_bad_files_are_named_errors(tmp_path):
    with pytest.raises(FileNotFoundError):
        sparse.load(tmp_path / "none.npz")
    file = io.BytesIO()
    sparse.save_npz(file, sparse.eye(50))
    with pytest.raises(sparse.FormatError):
        sparse.load_npz(io.BytesIO(file.getvalue()[:-30]))


TRIPS = {"from": ["b", "a", "b", None, "c"], "day": [3, 10, 3, 3, 10], "n": [1.0, 2, 4, 8, 16]}


@pytest.mark.parametrize("table", [dict, pandas.DataFrame, polars.DataFrame, pyarrow.table])
@pytest.mark.parametrize(("combine", "b3"), [("sum", 5), ("mean", 2.5), ("max", 4), ("last", 4)])
def test_tables_of_each_library(table, combine, b3):
    with pytest.warns(UserWarning, match="1 of 5 rows"):
        x, labels = sparse.from_frame(table(TRIPS), ["from", "day"], "n", combine=combine)
    assert {name: it.tolist() for name, it in labels.items()} == {"from": [*"abc"], "day": [3, 10]}
    assert_same(x, [[0, 2.0], [b3, 0], [0, 16]])


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_a_tensor_goes_to_a_table_and_back(library):
    x, labels = sparse.load("fixtures/flights.npz"), sparse.load_labels("fixtures/flights.npz")
    routes = x.sum(axis=(0, 1, 2))
    named = {name: labels[name] for name in list(labels)[3:]}
    back, _ = sparse.from_frame(
        sparse.to_frame(routes, named, library=library), list(named), "value"
    )
    assert back.todense().tolist() == routes.todense().tolist()


def low_rank(rng, shape=(12, 10, 8), rank=3):
    factors = [rng.random((length, rank)) * (rng.random((length, rank)) < 0.5) for length in shape]
    return np.einsum("ir,jr,kr->ijk", *factors)


def test_unfoldings_and_mttkrp_are_numpys():
    rng = np.random.default_rng(3)
    array = low_rank(rng)
    x, factors = sparse.COO(array), [rng.random((length, 4)) for length in array.shape]
    assert_same(sparse.unfold(x, 1), np.moveaxis(array, 1, 0).reshape(10, -1))
    assert_same(sparse.fold(sparse.unfold(x, (2, 0)), (2, 0), x.shape), array)
    assert_same(sparse.mttkrp(x, factors, 1), np.einsum("ijk,ir,kr->jr", array, *factors[::2]))


def test_decompositions_recover_a_tensor_and_are_saved(tmp_path):
    array = low_rank(np.random.default_rng(4))
    x = sparse.COO(array)
    weights, factors = model = sparse.cp(x, 3, iterations=500, tolerance=1e-12, restarts=3)
    np.testing.assert_allclose(np.einsum("r,ir,jr,kr->ijk", weights, *factors), array, atol=1e-4)
    core, factors = tucker = sparse.tucker(x, 3)
    np.testing.assert_allclose(
        np.einsum("abc,ia,jb,kc->ijk", core.todense(), *factors), array, atol=1e-6
    )
    for it in (model, tucker):
        it.save(tmp_path / "model.npz")
        values = sparse.load_model(tmp_path / "model.npz").values_at(x.coords)
        np.testing.assert_allclose(values, x.data, atol=1e-4)
    u, s, vt = sparse.svds(x, 3)
    np.testing.assert_allclose(s, np.linalg.svd(array.reshape(12, -1), compute_uv=False)[:3])
    np.testing.assert_allclose(u * s @ vt, array.reshape(12, -1), atol=1e-8)


def test_a_callback_stops_a_run_or_raises_through_it(capsys):
    x = sparse.random((20, 20, 20), 0.2, random_state=0)
    assert sparse.cp(x, 2, callback=lambda i, _: i == 3, progress=True).iterations == 3
    assert "iteration 3, fit" in capsys.readouterr().err
    with pytest.raises(ZeroDivisionError):
        sparse.cp(x, 2, callback=lambda *_: 1 / 0)


@pytest.mark.parametrize("convert", [polars.DataFrame.clone, polars.DataFrame.to_arrow, None])
def test_a_missing_value_changes_no_other(convert):
    frame = polars.DataFrame({"k": [0, 1], "n": [2**53 + 1, None], "t": [date(2024, 1, 1), None]})
    frame = (
        convert(frame) if convert else frame.to_pandas().assign(n=pandas.array([2**53 + 1, None]))
    )
    with pytest.warns(UserWarning, match="1 of 2 rows"):
        assert_same(sparse.from_frame(frame, ["k"], "n")[0], [2**53 + 1, 0])
    with pytest.raises(TypeError, match="does not hold numbers"):
        sparse.from_frame(frame, ["k"], "t")


def test_a_csv_file_becomes_a_labelled_array(tmp_path):
    (tmp_path / "trips.csv").write_text("city,kind,n\nRome,bus,2\nOslo,tram,5\nRome,bus,1\n")
    trips = sparse.to_xarray(*sparse.read_csv(tmp_path / "trips.csv", ["city", "kind"], "n"))
    assert trips.to_numpy().tolist() == [[0, 5], [3, 0]]
    assert (trips.dims, trips.sel(city="Rome", kind="bus").item()) == (("city", "kind"), 3)


def test_models_that_are_made_by_hand_have_their_values():
    factors = [np.array([[1.0, 2], [0, 3]]), np.array([[4.0, 0], [1, 1]])]
    at = [[0, 1], [0, 1]]
    assert_same(sparse.CPModel(weights=np.array([2.0, 1]), factors=factors).values_at(at), [8.0, 3])
    tucker = sparse.TuckerModel(core=sparse.eye(2, k=1), factors=factors, modes=[0, 1])
    assert_same(tucker.values_at([[0, 1], [1, 1]]), [1.0, 0])


def test_a_poisson_model_of_rank_one_is_that_of_independence():
    counts = np.array([[4, 0, 1], [2, 6, 3]])
    means = np.outer(counts.sum(1), counts.sum(0)) / counts.sum()
    model = sparse.cp(sparse.COO(counts), 1, loss="poisson")
    assert model.log_likelihood == pytest.approx((counts * np.log(means) - means).sum())


def test_the_error_on_entries_set_aside_is_the_size_of_what_cannot_be_predicted():
    noisy = 5 + np.random.default_rng(5).choice([-0.5, 0.5], (60, 60))
    model = sparse.cp(sparse.COO(noisy), 1, observed_only=True, regularization=1e-6, holdout=0.2)
    assert model.holdout_error == pytest.approx(0.5, abs=0.03)


def test_a_solver_gives_a_solution():
    found = sparse.solve.cg(sparse.asarray([[2.0, 0], [0, 4]]), np.array([2.0, 2]))
    assert type(found) is sparse.solve.Solution
    np.testing.assert_allclose(found.solution, [1, 0.5])
