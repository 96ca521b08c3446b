"""Files that are damaged, files that earlier releases saved, and the files of models."""

import gzip
import io
import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from common import assert_same

import tenuis as sparse

SAVED = Path(__file__).parents[2] / "fixtures" / "saved"
DENSE = np.array([[0, 3, 0], [4, 0, 5]])


def saved(x, format="npz", **options):
    file = io.BytesIO()
    sparse.save(file, x, format, **options)
    return file.getvalue()


def flipped(contents):
    for place, byte in enumerate(contents):
        yield io.BytesIO(contents[:place] + bytes([byte ^ 1 << place % 8]) + contents[place + 1 :])


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    ("format", "dtype"), [("coo", "i2"), ("csc", "f8"), ("gcxs", "c8"), ("coo", "m8[s]")]
)
def test_a_flipped_bit_is_a_format_error_or_harmless(format, dtype, compressed):
    x, refused = sparse.asarray(DENSE.astype(dtype), format=format), 0
    for file in flipped(saved(x, compressed=compressed)):
        try:
            assert_same(sparse.load_npz(file), DENSE.astype(dtype))
        except sparse.FormatError:
            refused += 1
    assert refused > 100


def test_a_flipped_bit_never_changes_labels_or_a_model(tmp_path):
    labels = {"row": ["a", "b"], "column": ["x", "y", "z"]}
    sparse.save(tmp_path / "x.npz", sparse.asarray(DENSE), labels=labels)
    sparse.CPModel(weights=np.array([2.0]), factors=[DENSE[:, :1]] * 2).save(tmp_path / "cp.npz")
    for name, read, expected in [
        ("x.npz", lambda it: {k: list(v) for k, v in sparse.load_labels(it).items()}, labels),
        ("cp.npz", lambda it: sparse.load_model(it).values_at([[1], [1]]).tolist(), [32]),
    ]:
        refused = 0
        for file in flipped((tmp_path / name).read_bytes()):
            try:
                assert read(file) == expected
            except sparse.FormatError:
                refused += 1
        assert refused > 100


def test_text_that_is_cut_within_its_last_value_is_not_taken_silently():
    x = sparse.asarray([[0, 1.25]])
    with pytest.raises(sparse.FormatError, match="cut off"):
        sparse.load(io.BytesIO(saved(x, "tns")[:-2]))
    with pytest.warns(UserWarning, match="cut off"):
        sparse.load(io.BytesIO(saved(x, "mtx")[:-2]))


@pytest.mark.parametrize("format", ["coo", "csr", "csc", "gcxs"])
def test_an_npz_file_keeps_its_format_even_when_gzipped(format):
    x = sparse.load(io.BytesIO(gzip.compress(saved(sparse.asarray(DENSE, format=format)))))
    assert type(x).__name__.lower() == format
    assert_same(x, DENSE)


def test_compressed_rows_that_were_saved_by_hand_load_as_coordinates():
    file, matrix = io.BytesIO(), scipy.sparse.csr_array(DENSE)
    np.savez(file, data=matrix.data, indices=matrix.indices, indptr=matrix.indptr, shape=(2, 3))
    assert sparse.load(io.BytesIO(file.getvalue())).coords.tolist() == [[0, 1, 1], [1, 0, 2]]


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_models_keep_their_type_and_open_in_numpy(tmp_path, dtype):
    factor = np.asfortranarray(DENSE.T, dtype)
    core = sparse.asarray(np.arange(4, dtype=dtype).reshape(2, 2))
    sparse.TuckerModel(core=core, modes=[1], factors=[factor], fits=[0.5]).save(tmp_path / "t.npz")
    sparse.CPModel(weights=np.ones(2, dtype), factors=[factor]).save(tmp_path / "cp.npz")
    for name in ("t.npz", "cp.npz"):
        assert_same(np.load(tmp_path / name)["factor_0"], factor)
        assert_same(sparse.load_model(tmp_path / name).factors[0], factor)
    model = sparse.load_model(tmp_path / "t.npz")
    assert (model.modes, model.fits, model.shape) == ([1], [0.5], (2, 3))
    assert_same(model.core, np.arange(4, dtype=dtype).reshape(2, 2))


@pytest.mark.parametrize("protocol", [4, 5])
def test_the_pickles_of_version_2_load(protocol):
    found = pickle.loads((SAVED / "v2" / f"protocol{protocol}.pickle").read_bytes())
    for format in ("coo", "gcxs", "csr", "csc", "dok"):
        assert type(found[format]).__name__.lower() == format
        assert_same(found[format], DENSE)
        assert_same(found[format] + found[format], 2 * DENSE)
    assert_same(found["text"], np.array(["", "fig"]))
    assert_same(found["filled"], np.array([np.nan, 1.5], "f4"))
    assert found["wide"][2**40 - 1, 2**40 - 2] == 7
    assert found["cp"].values_at([[1], [1]]).tolist() == [32]
    assert found["tucker"].values_at([[1], [1]]).tolist() == [16]


def test_the_blocks_and_the_alist_file_of_version_2_load():
    assert_same(sparse.load(SAVED / "v2" / "bsr.npz"), DENSE.astype(float))
    assert_same(sparse.load(SAVED / "v2" / "checks.alist"), DENSE > 0)
