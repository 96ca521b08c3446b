"""Where `tenuis.dask` gets its arrays from: paths, odd files, and sources that change."""

import gzip
import os
import pathlib

import dask
import dask.array as da
import dask.dataframe
import numpy as np
import pandas
import pytest
from blocks import assert_equal, over_the_wire  # noqa: F401
from common import assert_same

import tenuis as sparse
import tenuis.dask as td

#: As text, it is long enough to be read in pieces.
A = np.arange(1, 2401).reshape(60, 40) % 7 / 2
TEXT = "".join(f"{i + 1} {j + 1} {value}\n" for (i, j), value in np.ndenumerate(A))
NUMBERED = "".join(f"{i} {it}\n" for i, it in enumerate(TEXT.splitlines()))

CALLS = [lambda path: td.save(path, sparse.eye(2)), td.load, td.read]


@pytest.mark.parametrize(
    "url", ["s3://bucket/x", pathlib.Path("gs://bucket/x"), "FILE:///x", "simplecache::s3://b/x"]
)
def test_a_url_is_refused_and_makes_no_folder(url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for call in CALLS:
        with pytest.raises(ValueError, match="is a URL"):
            call(url)
    assert os.listdir() == []


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    td.save("~/t", sparse.eye(2))
    sparse.save(home / "x.npz", sparse.eye(2))
    assert_equal(td.load(pathlib.Path("~/t")), np.eye(2))
    assert_equal(td.read("~/x.npz"), np.eye(2))
    for call in CALLS * (os.name == "posix"):
        with pytest.raises(ValueError, match="home folder"):
            call("~no-such-user/t")
    assert (os.listdir(), sorted(os.listdir(home))) == (["home"], ["t", "x.npz"])


def test_a_folder_and_a_file_each_point_to_their_function(tmp_path):
    with pytest.raises(IsADirectoryError, match=r"dask\.load"):
        td.read(tmp_path)
    with pytest.raises(NotADirectoryError, match=r"dask\.read"):
        td.load("fixtures/flights.npz")


BANNER = "%%MatrixMarket matrix coordinate real general\n60 40 2400\n"

FILES = {
    "UTF-16": TEXT.encode("utf-16"),
    "carriage returns": TEXT.replace("\n", "\r").encode(),
    "a carriage return after the header": b"# about\r" + TEXT.encode(),
    "compressed once more": gzip.compress(TEXT.encode(), 0),
    "a long header": b"# about\n" * 3000 + TEXT.encode(),
    "a title with a year": b"2024 ratings of some films\n" + TEXT.encode(),
    "Matrix Market with a mark": (BANNER + TEXT).encode("utf-8-sig"),
    "a dense matrix below a comment": b"# about\nmatrix\n2\n60 40\n"
    + "".join(" ".join(f"{it:.6f}" for it in row) + "\n" for row in A).encode(),
    "one clear decimal comma": TEXT.replace(".0\n", ",000\n")
    .replace(".5\n", ",500\n")
    .replace(",500", ",5", 1)
    .encode(),
}


@pytest.mark.parametrize("name", FILES)
def test_what_load_opens_is_read(name, tmp_path):
    (tmp_path / "x.txt").write_bytes(FILES[name])
    (tmp_path / "x.txt.gz").write_bytes(gzip.compress(FILES[name]))
    for path in tmp_path.iterdir():
        assert_same(td.read(path, entries=900).compute(), A)


def test_a_note_in_another_spelling_gives_the_shape(tmp_path):
    (tmp_path / "x.tns").write_text("#tenuis: shape=61x40\n" + TEXT)
    assert td.read(tmp_path / "x.tns").shape == (61, 40)


def test_read_has_the_options_that_loads_errors_advise(tmp_path):
    (tmp_path / "rows").write_text(NUMBERED)
    assert_equal(td.read(tmp_path / "rows", format="tns", skip_columns=1), A)
    (tmp_path / "named").write_text("0 1 2\n" + TEXT)
    with pytest.raises(sparse.FormatError, match="header"):
        td.read(tmp_path / "named")
    assert_equal(td.read(tmp_path / "named", header=True), A)
    parts = {"data": [5], "indices": [1], "indptr": [0, 1], "shape": [1, 2]}
    np.savez(tmp_path / "two", **{f"{m}_{k}": it for m in "ab" for k, it in parts.items()})
    assert_equal(td.read(tmp_path / "two.npz", matrix="b"), [[0, 5]])


def test_a_file_too_large_to_read_whole_keeps_the_error_of_its_piece(tmp_path, monkeypatch):
    monkeypatch.setattr("tenuis.dask._read._WHOLE", 0)
    monkeypatch.delattr("tenuis.dask._read._whole")
    sparse.save(path := tmp_path / "x.tns", sparse.COO(A + 0.125))
    assert_same(td.read(path, entries=900).compute(), A + 0.125)
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(sparse.FormatError, match="cut off"):
        td.read(path, entries=900)
    path.write_text("2 2400\n60 40\n" + TEXT[:-3])
    with pytest.warns(UserWarning, match="cut off"):
        td.read(path, entries=900)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("# about\n" * 9000 + TEXT, {}),
        ("\ufeff2024 ratings of some films\n" + TEXT, {}),
        ("#tenuis: Shape=60x40 dtype=float64\n" + TEXT + "# the end\n" * 2000, {}),
        ("0 1 2\n" + TEXT, {"header": True}),
        (NUMBERED, {"skip_columns": 1}),
    ],
    ids=["long", "title", "note", "header", "skip_columns"],
)
def test_every_header_that_load_knows_is_read_in_pieces(text, options, tmp_path, monkeypatch):
    monkeypatch.delattr("tenuis.dask._read._whole")
    (tmp_path / "x").write_bytes(text.encode())
    assert_equal(td.read(tmp_path / "x", entries=900, **options), A)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_a_piece_of_an_npz_file_may_start_anywhere(save, order, tmp_path, monkeypatch):
    monkeypatch.delattr("tenuis.dask._read._whole")
    a = np.zeros((7, 5), ">i2")
    a[[1, 1, 1, 1, 1, 2, 5, 5], [0, 1, 2, 3, 4, 3, 0, 4]] = np.arange(1, 9)
    coords, data = np.array(a.nonzero(), ">u4", order=order), a[a != 0]
    indptr, spare = [0, 0, 5, 6, 6, 6, 8, 8], np.zeros(2, "i2")
    layouts = [
        {"coords": coords, "data": data},
        {"row": coords[0], "col": coords[1], "data": data},
        {"indptr": indptr, "indices": np.append(coords[1], spare), "data": np.append(data, spare)},
    ]
    for arrays in layouts:
        save(tmp_path / "x.npz", shape=a.shape, **arrays)
        for entries in (2, 5):
            assert_equal(td.read(tmp_path / "x.npz", entries=entries), a.astype("i2"))


@pytest.mark.parametrize("format", ["coo", "csr"])
def test_a_flipped_bit_in_an_npz_file_is_a_format_error(format, tmp_path):
    sparse.save(path := tmp_path / "x.npz", sparse.COO(A).asformat(format), compressed=False)
    whole = path.read_bytes()
    for name in ["shape", "data", *(["coords"] if format == "coo" else ["indices", "indptr"])]:
        start = whole.index(b"\x93NUMPY", whole.index(f"{name}.npy".encode()))
        # The type's letter, the shape, and the first item.
        for place in (start + 22, start + 61, start + 128):
            path.write_bytes(whole[:place] + bytes([whole[place] ^ 2]) + whole[place + 1 :])
            with pytest.raises(sparse.FormatError):
                td.read(path, entries=900)


@pytest.mark.parametrize("keeps_time", [False, True])
@pytest.mark.parametrize("name", ["x.tns", "x.mtx", "x.npy", "x.npz"])
def test_a_file_that_changes_before_compute_is_an_error(name, keeps_time, tmp_path):
    path, options = tmp_path / name, {"compressed": False} if name == "x.npz" else {}
    sparse.save(path, sparse.COO(A), **options)
    x, before = td.read(path, entries=900), path.stat()
    sparse.save(path, sparse.COO(np.where(A == 1, 2, A)), **options)
    assert path.stat().st_size == before.st_size
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns + (not keeps_time) * 10**6))
    with pytest.raises(sparse.FormatError, match="has changed"):
        x.compute()


@pytest.mark.parametrize(
    "rows", ["a,1\nc,9\n", "a,1\nb,2\n", "a,1\nz,2\n", "a,1\n", "a,1\nc,2\nd,1\n", "c,1\na,2\n"]
)
def test_a_frame_that_changes_before_compute_never_gives_other_values(rows, tmp_path):
    (path := tmp_path / "0.csv").write_text("k,v\na,1\nc,2\n")
    (tmp_path / "1.csv").write_text("k,v\nb,4\nd,8\n")
    frame = dask.dataframe.from_map(pandas.read_csv, sorted(tmp_path.iterdir()))
    x, labels = td.from_frame(frame, ["k"], "v", entries=2)
    labels["k"][:] = "mine"
    assert_equal(x, [1, 4, 2, 8])
    path.write_text("k,v\n" + rows)
    with pytest.raises(ValueError, match="has changed"):
        x.compute()


def changing(path):
    block = dask.delayed(sparse.load)(path)
    return da.from_delayed(block, (4, 4), meta=sparse.zeros((0, 0))).rechunk((3, 2))


@pytest.mark.parametrize("deal", [lambda x: td.rebalance(x, 1), lambda x: td.reshape(x, (2, 8))])
def test_an_array_that_changes_after_its_cuts_were_chosen_is_an_error(deal, tmp_path):
    sparse.save(path := tmp_path / "x.npz", sparse.eye(4))
    x = deal(changing(path))
    sparse.save(path, sparse.eye(4) * (1 + 1e-15))
    assert x.compute().nnz == 4, "a source may round differently each time"
    sparse.save(path, sparse.eye(4)[::-1])
    with pytest.raises(ValueError, match="has changed"):
        x.compute()


#: Position (0, 1) has a zero, and the two rows of (2, 2) cancel.
ROWS = [(0, 0, 1), (2, 2, 3), (0, 1, 0), (1, 0, 0), (2, 2, -3), (0, 2, 0), (2, 0, 5), (1, 1, 0)]
STORED = [[0, 0, 0, 1, 1, 2, 2], [0, 1, 2, 0, 1, 0, 2]], [1, 0, 0, 0, 0, 5, 0]


def stored(x):
    x = x.compute()
    return x.coords.tolist(), x.data.tolist()


@pytest.mark.parametrize("entries", [2, 100])
@pytest.mark.parametrize("dtype", ["i1", "f4", "f8"])
def test_a_stored_zero_survives(dtype, entries, tmp_path):
    table = pandas.DataFrame(ROWS, columns=[*"ijv"]).astype({"v": dtype})
    frame = dask.dataframe.from_pandas(table, npartitions=3)
    for combine in ("sum", "mean"):
        x, _ = td.from_frame(frame, ["i", "j"], "v", combine=combine, entries=entries)
        assert stored(x) == STORED
    np.savez(tmp_path / "x", coords=table[["i", "j"]].T, data=table.v, shape=(3, 3))
    x = td.read(tmp_path / "x.npz", entries=entries)
    td.save(tmp_path / "saved", td.rebalance(x.rechunk((1, 2)), 1))
    dealt = td.reshape(td.reshape(x.rechunk(2), (9,)), (3, 3))
    for it in (x, td.load(tmp_path / "saved"), dealt, td.from_array(x.compute(), entries)):
        assert stored(it) == STORED


def test_a_stored_zero_survives_pieces_of_text_and_partitions_of_another_type(tmp_path):
    lines = np.random.default_rng(0).permutation(TEXT.splitlines(keepends=True))
    (tmp_path / "x.tns").write_text("".join(lines))
    assert td.read(tmp_path / "x.tns", entries=900).compute().nnz == A.size
    parts = [pandas.DataFrame({"k": [0, 1], "v": [0, 1]}), pandas.DataFrame({"k": [2], "v": [0.5]})]
    frame = dask.dataframe.from_map(lambda it: it, parts, enforce_metadata=False)
    assert stored(td.from_frame(frame, ["k"], "v")[0]) == ([[0, 1, 2]], [0, 1, 0.5])


def months(items, order):
    return pandas.DataFrame({"month": pandas.Categorical(items, order, ordered=True)})


@pytest.mark.parametrize("source", ["memory", "parquet", "partitions"])
def test_an_ordered_categorical_keeps_its_order(source, tmp_path):
    table = months(["Mar", "Feb", "Jan", "Feb"], ["Jan", "Feb", "Mar", "Apr"])
    frame = dask.dataframe.from_pandas(table, npartitions=3)
    if source == "parquet":
        frame.to_parquet(tmp_path)
        frame = dask.dataframe.read_parquet(tmp_path)
    elif source == "partitions":
        parts = [months(["Mar", "Feb"], ["Feb", "Mar"]), table[2:]]
        frame = dask.dataframe.from_map(lambda it: it, parts, enforce_metadata=False)
    x, labels = td.from_frame(frame, ["month"], entries=1)
    assert labels["month"].tolist() == ["Jan", "Feb", "Mar"]
    assert_equal(x, [1, 2, 1])


def test_partitions_that_disagree_on_an_order_are_sorted_with_a_warning():
    parts = [months(["b"], ["b", "a"]), months(["a", "a"], ["a", "b"])]
    frame = dask.dataframe.from_map(lambda it: it, parts, enforce_metadata=False)
    with pytest.warns(UserWarning, match="are sorted"):
        x, labels = td.from_frame(frame, ["month"])
    assert (labels["month"].tolist(), x.compute().data.tolist()) == (["a", "b"], [2, 1])


@pytest.mark.parametrize(
    ("combine", "expected"), [("sum", [0, 1]), ("mean", [0, 0.5]), ("max", [False, True])]
)
def test_truth_values_with_gaps_are_labels_and_values(combine, expected):
    columns = {"k": [None, True, True, True, False], "v": [True, None, True, False, False]}
    frame = dask.dataframe.from_pandas(pandas.DataFrame(columns, dtype="boolean"), npartitions=5)
    with pytest.warns(UserWarning, match="2 of 5"):
        x, labels = td.from_frame(frame, [0], -1, combine=combine)
    assert labels[0].tolist() == [False, True]
    assert_equal(x, expected)
    assert x.compute().nnz == 2
