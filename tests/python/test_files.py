"""Files go both ways between tenuis and whichever pydata/sparse and SciPy are installed.

Build first with `cargo build --all-features --bins --examples`. `TENUIS_MTX` may name a folder of
Matrix Market files to compare with SciPy's reading of them.
"""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy
import scipy.io
import scipy.sparse
import sparse

BUILT = Path(__file__).parents[2] / "target" / "debug"
DTYPES = ["?", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "c8", "c16"]
SHAPES = [(9,), (4, 5), (3, 4, 5, 2), (3, 0, 2)]
SCIPY_HAS_ANY_RANK = scipy.__version__ >= "1.15"
MTX_FOLDER = os.environ.get("TENUIS_MTX")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(program, *arguments):
    subprocess.run([BUILT / program, *arguments], check=True, stdout=subprocess.DEVNULL)


def array(shape, dtype="f8", fill=0):
    rng = np.random.default_rng(1)
    return np.where(rng.random(shape) < 0.4, rng.random(shape) * 90 + 1, fill).astype(dtype)


def assert_same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dtype", DTYPES)
def test_coo_goes_both_ways(shape, dtype):
    dense = array(shape, dtype)
    sparse.save_npz("theirs.npz", sparse.COO.from_numpy(dense))
    run("tenuis", "convert", "theirs.npz", "dense.npy")
    assert_same(np.load("dense.npy"), dense)
    run("tenuis", "convert", "dense.npy", "ours.npz")
    assert_same(sparse.load_npz("ours.npz").todense(), dense)
    if dtype != "f2" and (len(shape) == 2 or SCIPY_HAS_ANY_RANK):
        assert_same(scipy.sparse.load_npz("ours.npz").toarray(), dense)


@pytest.mark.parametrize("shape", [(), (9,), (4, 5), (1, 4, 5)])
@pytest.mark.parametrize("fill", [np.nan, 2.5])
def test_a_fill_value_reaches_pydata_and_stops_scipy(shape, fill):
    dense = array(shape, fill=fill)
    sparse.save_npz("theirs.npz", sparse.COO.from_numpy(dense, fill_value=fill))
    run("tenuis", "convert", "theirs.npz", "ours.npz")
    assert_same(sparse.load_npz("ours.npz").todense(), dense)
    with pytest.raises((KeyError, ValueError, TypeError)):
        scipy.sparse.load_npz("ours.npz")


@pytest.mark.parametrize(
    ("shape", "axes"),
    [((9,), None), ((4, 5), (1,)), ((3, 4, 5, 2), (1, 3)), ((3, 4, 5, 2), (0, 1, 2))],
)
def test_gcxs_goes_both_ways(shape, axes):
    dense = array(shape, fill=7)
    theirs = sparse.GCXS.from_numpy(dense, compressed_axes=axes, fill_value=7.0)
    sparse.save_npz("theirs.npz", theirs)
    run("examples/resave", "theirs.npz", "gcxs", "ours.npz")
    ours = sparse.load_npz("ours.npz")
    if axes:
        assert_same(ours.indptr, theirs.indptr.astype(np.int64))
        assert_same(ours.indices, theirs.indices.astype(np.int64))
    assert_same(ours.todense(), dense)


def test_scipys_blocks_go_both_ways():
    theirs = scipy.sparse.bsr_array(array((6, 8)), blocksize=(3, 2))
    scipy.sparse.save_npz("theirs.npz", theirs)
    run("examples/resave", "theirs.npz", "bsr", "ours.npz")
    ours = scipy.sparse.load_npz("ours.npz")
    assert (ours.format, ours.blocksize, ours.nnz) == ("bsr", (3, 2), theirs.nnz)
    assert_same(ours.toarray(), theirs.toarray())


@pytest.mark.parametrize("theirs", ["coo", "csr", "csc", "bsr", "dia"])
@pytest.mark.parametrize("ours", ["coo", "csr", "csc"])
def test_scipy_matrices_go_both_ways(theirs, ours):
    dense = array((6, 8))
    scipy.sparse.save_npz("theirs.npz", scipy.sparse.coo_array(dense).asformat(theirs))
    run("examples/resave", "theirs.npz", ours, "ours.npz")
    loaded = scipy.sparse.load_npz("ours.npz")
    assert loaded.format == ours
    assert_same(loaded.toarray(), dense)
    if ours == "coo" or sparse.__version__ < "0.18":
        assert_same(sparse.load_npz("ours.npz").todense(), dense)


@pytest.mark.parametrize("dtype", ["i8", "u8", "f8", "c16"])
@pytest.mark.parametrize("layout", [np.asarray, scipy.sparse.coo_array])
def test_matrix_market_goes_both_ways(dtype, layout):
    dense = array((5, 5), dtype)
    for matrix in (dense, dense + dense.T):
        scipy.io.mmwrite("theirs.mtx", layout(matrix))
        run("tenuis", "convert", "theirs.mtx", "ours.mtx.gz")
        assert_same(scipy.io.mmread("ours.mtx.gz").toarray(), matrix)


def test_tns_goes_to_and_from_numpy_text():
    x = sparse.COO.from_numpy(array((3, 4, 5)))
    table = np.column_stack([x.coords.T + 1, x.data])
    np.savetxt("theirs.tns", table)
    run("tenuis", "convert", "theirs.tns", "ours.tns.gz")
    assert_same(np.loadtxt("ours.tns.gz"), table)


VALUES = {
    "measured": lambda noise: noise,
    "rounded": lambda noise: noise.round(2) + 1,
    "counts": lambda noise: (noise * 5).astype("i4") + 1,
    "ones": np.ones_like,
    "tiled": lambda noise: np.resize(noise[:3000], noise.size),
    "mostly ones": lambda noise: np.where(np.arange(noise.size) % 65536 < 4000, noise, 1),
}


@pytest.mark.parametrize("kind", VALUES)
def test_a_file_is_at_most_a_tenth_larger_than_numpys(kind):
    rng, shape = np.random.default_rng(1), (4000, 1000)
    values = VALUES[kind](rng.random(400_000))
    coords = np.unravel_index(np.sort(rng.choice(4_000_000, values.size, replace=False)), shape)
    np.savez("plain.npz", coords=coords, data=values, shape=shape)
    run("tenuis", "convert", "plain.npz", "ours.npz")
    with np.load("ours.npz") as members:
        assert_same(members["data"], values)
        np.savez_compressed("theirs.npz", **members)
    assert Path("ours.npz").stat().st_size <= 1.1 * Path("theirs.npz").stat().st_size


@pytest.mark.skipif(not SCIPY_HAS_ANY_RANK, reason="it needs only NumPy, so once is enough")
def test_a_member_past_4_gib_goes_both_ways():
    count, rank = 9_000_000, 60
    coords = np.zeros((rank, count), np.int64)
    coords[-1] = np.arange(count)
    assert coords.nbytes > 2**32
    shape, data = [2] * (rank - 1) + [count], np.ones(count, np.int8)
    np.savez_compressed("theirs.npz", coords=coords, data=data, shape=shape)
    run("tenuis", "convert", "theirs.npz", "ours.npz")
    assert np.array_equal(np.load("ours.npz")["coords"], coords)


@pytest.mark.parametrize("path", sorted(Path(MTX_FOLDER).glob("*.mtx")) if MTX_FOLDER else [])
def test_other_programs_matrix_market_files(path):
    run("tenuis", "convert", path, "ours.npy")
    lines = path.read_text().splitlines()
    if "vector" in lines[0]:
        # SciPy reads no vectors, so it gets the same numbers as a matrix of one column.
        rows = [line.split() for line in lines[1:] if line.strip() and not line.startswith("%")]
        rows = [[r[0], "1", *r[1:]] if "coord" in lines[0] or r is rows[0] else r for r in rows]
        text = "\n".join([lines[0].replace("vector", "matrix"), *map(" ".join, rows), ""])
        Path("column.mtx").write_text(text)
        expected = scipy.sparse.coo_array(scipy.io.mmread("column.mtx")).toarray()[:, 0]
    else:
        expected = scipy.sparse.coo_array(scipy.io.mmread(path)).toarray()
    assert_same(np.load("ours.npy"), expected)


def test_a_labelled_file_opens_as_a_plain_one():
    Path("rows.csv").write_text("from,to,km\nØrsta,Oslo,2\nBodø,Oslo,3\n", encoding="utf-8")
    run("tenuis", "build", "rows.csv", "--axes", "from,to", "--value", "km", "-o", "x.npz")
    assert_same(sparse.load_npz("x.npz").todense(), np.array([[3.0], [2.0]]))
    assert_same(scipy.sparse.load_npz("x.npz").toarray(), np.array([[3.0], [2.0]]))
    with np.load("x.npz") as members:
        assert members["axis_names"].tolist() == ["from", "to"]
        assert members["labels_0"].tolist() == ["Bodø", "Ørsta"]


def test_the_saved_svd_is_numpys():
    x = array((30, 6, 7))
    sparse.save_npz("x.npz", sparse.COO.from_numpy(x))
    run("tenuis", "svd", "x.npz", "--rank", "4", "--mode", "1", "-o", "svd.npz")
    u, s, vt = np.linalg.svd(np.moveaxis(x, 1, 0).reshape(6, -1), full_matrices=False)
    with np.load("svd.npz") as ours:
        best = u[:, :4] * s[:4] @ vt[:4]
        np.testing.assert_allclose(ours["u"] * ours["s"] @ ours["vt"], best, atol=1e-6)
