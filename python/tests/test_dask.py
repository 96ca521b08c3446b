"""Dask's own functions on our blocks, and `tenuis.dask`, against NumPy."""

import gzip
import json
import os
import pickle

import dask
import dask.array as da
import dask.dataframe
import numpy as np
import pandas
import pytest
import scipy.sparse
import xarray
from blocks import assert_equal, assert_same_entries, drawn, over_the_wire  # noqa: F401
from common import assert_same
from dask.sizeof import sizeof

import tenuis as sparse
import tenuis.dask as td


def skewed(shape, count, power=4, seed=0):
    rng = np.random.default_rng(seed)
    coords = [(rng.random(count) ** power * length).astype(np.int64) for length in shape]
    return sparse.COO(coords, rng.integers(1, 9, count) * 1.0, shape)


def counts(x):
    return [block.nnz for block in dask.compute(*x.to_delayed().flat)]


def tasks(x):
    return len(x.dask)


A, W = drawn((8, 6, 5)), drawn((5, 3), 1, 1)

PLAIN = {
    "elementwise": lambda x: np.sin(x) * x + 2 * x[:1],
    "fill": lambda x: (x + 1) / 2,
    "where": lambda x: np.where(x > 3, x, 0),
    "sum": lambda x: x.sum(axis=(0, 2)),
    "total": lambda x: (x + 1).sum(),
    "mean": lambda x: x.mean(axis=1),
    "std": lambda x: x.std(axis=0),
    "max": lambda x: x.max(axis=0),
    "any": lambda x: (x > 7).any(axis=1),
    "nanmean": lambda x: np.nanmean(np.where(x == 3, np.nan, x), axis=0),
    "count_nonzero": lambda x: np.count_nonzero(x, axis=0),
    "argmax": lambda x: x.argmax(axis=0),
    "argmin": lambda x: (-x).argmin(axis=1),
    "flat argmax": lambda x: (x * np.arange(240.0).reshape(8, 6, 5)).argmax(),
    "cumsum": lambda x: x.cumsum(axis=0),
    "cumsum of a fill": lambda x: (x + 1).cumsum(axis=1),
    "slices": lambda x: x[1:7:2, ::-1, None, 3],
    "list": lambda x: x[[7, 0, 3, 3]],
    "pad": lambda x: np.pad(x, ((1, 2), (0, 1), (2, 0))),
    "pad with edges": lambda x: np.pad(x, 1, "edge"),
    "pad with a value": lambda x: np.pad(x, 1, constant_values=5),
    "pad by reflection": lambda x: np.pad(x, 2, "reflect"),
    "concatenate": lambda x: np.concatenate([x, 2 * x], axis=1),
    "stack": lambda x: np.stack([x, x], axis=2),
    "reshape": lambda x: x.reshape((48, 5)),
    "roll": lambda x: np.roll(x, 3, 0),
    "diff": lambda x: np.diff(x, axis=0),
    "tensordot": lambda x: np.tensordot(x, x, ((0, 1), (0, 1))),
    "tensordot with dense": lambda x: np.tensordot(x, W, 1),
    "dense with tensordot": lambda x: np.tensordot(W, x, (0, 2)),
    "matmul": lambda x: x[0] @ x[1].T,
    "einsum": lambda x: np.einsum("ijk,ijk->ik", x, x),
}


@pytest.mark.parametrize("name", PLAIN)
def test_plain_dask_gives_numpys_answer(name):
    x = da.from_array(sparse.COO(A), chunks=(3, 4, 2))
    assert_same(PLAIN[name](x).compute(), PLAIN[name](A))


def test_a_block_beside_a_dask_array_defers_to_it():
    block = sparse.COO(A[0])
    x = da.from_array(block.T, chunks=2)
    for product in (block @ x, np.tensordot(block, x, 1), da.tensordot(x, block, (0, 1)).T):
        assert_same(product.compute(), A[0] @ A[0].T)


def test_xarray_works_on_top():
    x, dense = (xarray.DataArray(it, dims=[*"txy"]) for it in (td.from_array(A, entries=20), A))
    for program in (
        lambda a: (a * a).mean("t"),
        lambda a: a.where(a > 2).max("x"),
        lambda a: a.dot(a, "x"),
    ):
        assert_same(program(x).compute().data, program(dense).data)


def test_dask_sees_the_true_size():
    assert 16_000 <= sizeof(sparse.eye(1000, 10**9)) < 17_000


@pytest.mark.parametrize("shape", [(10_000,) * 3, (3, 5000, 400), (40, 40, 40, 40), (10**18,) * 3])
def test_a_skewed_tensor_gives_even_blocks(shape):
    x = skewed(shape, 60_000)
    blocks = td.from_array(x, entries=5000)
    assert max(counts(blocks)) <= 6500 and blocks.npartitions <= 3 * x.nnz / 5000
    assert_same_entries(blocks.compute(), x)


def test_hubs_on_every_axis_cut_several():
    n, zeros = np.arange(1, 3000), np.zeros(2999, int)
    star = sparse.COO([np.r_[zeros, n], np.r_[n, zeros]], 1.0, (3000, 3000))
    assert max(counts(td.from_array(star, entries=1000))) <= 1300


@pytest.mark.parametrize(
    "array", [A, A + 1, A.astype(bool), A[:0], np.array(3.0), A.astype("m8[s]")]
)
def test_any_array_is_cut_and_rebalanced(array):
    x = td.from_array(
        sparse.COO.from_numpy(array, array.flat[1] if array.size > 1 else 0), entries=7
    )
    assert_equal(x, array)
    assert_equal(td.rebalance(x.T, entries=11), array.T)


@pytest.mark.parametrize("chunks", [(1, 13, 11), (17, 13, 1), (5, 4, 3)])
@pytest.mark.parametrize(("dtype", "fill"), [("f4", np.nan), ("i2", 3), ("M8[s]", 0)])
def test_blocks_that_travel_in_halves_arrive_whole(chunks, dtype, fill, monkeypatch):
    monkeypatch.setattr("tenuis.dask._exchange._LARGE", 0)
    drawn = np.random.default_rng(0).integers(40, size=(17, 13, 11))
    a, fill = np.where(drawn < 9, drawn, fill).astype(dtype), np.array(fill).astype(dtype)
    x = da.from_array(sparse.COO.from_numpy(a, fill_value=fill), chunks=chunks)
    dealt = td.rebalance(td.permute_dims(x, (1, 2, 0)), entries=30)
    assert dealt.npartitions > 10
    np.testing.assert_array_equal(dealt.compute().todense(), a.transpose(1, 2, 0))


def test_an_exchange_of_all_with_all_has_few_tasks():
    x = skewed((5000, 5000), 40_000, power=1)
    blocks = td.from_array(x, entries=400).T
    dealt = td.rebalance(blocks, entries=400)
    assert dealt.numblocks[1] == 1 and tasks(dealt) < 30 * blocks.npartitions
    assert max(counts(dealt)) <= 500
    assert_same_entries(dealt.compute(), x.T)


@pytest.mark.parametrize("chunks", [(3, 6, 5), (8, 2, 5), (3, 4, 2), (1, 6, 5)])
def test_rearranging_gives_numpys_answer(chunks):
    x = da.from_array(sparse.COO.from_numpy(A + 1, 1), chunks=chunks)
    for shape in [(48, 5), (8, 30), (240,), (5, 48), (2, 4, 6, 5), (8, 1, 6, 5, 1), (16, -1)]:
        assert_equal(td.reshape(x, shape), (A + 1).reshape(shape))
    assert_equal(td.permute_dims(x, (2, 0, 1)), (A + 1).transpose(2, 0, 1))
    for mode in range(3):
        assert_equal(td.unfold(x, mode), np.moveaxis(A + 1, mode, 0).reshape(A.shape[mode], -1))


SUBSCRIPTS = [
    "ijk,jr,kr->ir", "ijk,ir,kr->jr", "ijk,ijk->", "ijk,kl->ijl", "ijk,ljk->il", "ij,jk,ik->",
    "ii->i", "iij,j", "ij,kl->ikjl", "...j,jk->...k", "ijk->kj", "ij,ij,j->ji", "i,->i",
]  # fmt: skip


@pytest.mark.parametrize("subscripts", SUBSCRIPTS)
@pytest.mark.parametrize("seed", range(4))
def test_einsum_gives_numpys_answer(subscripts, seed):
    rng, lengths = np.random.default_rng(seed), dict(zip("ijklr.", (7, 6, 5, 4, 3, 2), strict=True))
    words = subscripts.partition("->")[0].split(",")
    arrays = [
        np.asarray(drawn([lengths[it] for it in word], seed + i, 0.5))
        for i, word in enumerate(words)
    ]

    def in_blocks(array):
        return da.from_array(array, chunks=tuple(int(rng.integers(2, n + 1)) for n in array.shape))

    kinds = [lambda a: in_blocks(sparse.COO(a)), sparse.COO, np.asarray, in_blocks]
    operands = [kinds[rng.integers(4) if i and seed else 0](it) for i, it in enumerate(arrays)]
    for kind in (sparse.COO, np.ndarray):
        result = td.einsum(subscripts, *operands, return_type=kind)
        assert isinstance(result.compute(), kind)
        assert_equal(result, np.einsum(subscripts, *arrays))


def test_einsum_broadcasts_and_checks():
    x = td.from_array(A, entries=20)
    assert_equal(td.einsum("ijk,ijk->i", x, A[:1]), (A * A[:1]).sum((1, 2)))
    assert_equal(td.tensordot(W, x, (0, 2)), np.tensordot(W, A, (0, 2)))
    for subscripts in ("ijk,jl->i", "ijk,kl->m", "ij,kl", "ijk", "ijk,k1", "ijk,kl->ii"):
        with pytest.raises(ValueError):
            td.einsum(subscripts, x, W)
    with pytest.raises(sparse.FillValueError):
        td.einsum("ijk,kl", x + 1, W).compute()


def test_tasks_follow_the_entries_and_not_the_shape():
    x = skewed((10**6,) * 3, 32_000, power=8)
    blocks = td.from_array(x, entries=1000)
    count, vector = blocks.npartitions, np.ones(10**6)
    assert tasks(td.einsum("ijk,j,k->i", blocks, vector, vector)) <= 4 * count
    assert tasks(td.unfold(blocks, 1)) <= 6 * count
    product = td.tensordot(blocks, blocks, ((1, 2), (0, 1)))
    assert tasks(product) < 70 * count
    assert_same_entries(product.compute(), sparse.tensordot(x, x, ((1, 2), (0, 1))))


def test_an_axis_past_two_to_the_63_is_an_error():
    x = td.from_array(skewed((10**18,) * 3, 100), entries=30)
    assert float(x.sum().compute()) == float(x.compute().sum())
    with pytest.raises(ValueError, match="too large"):
        td.unfold(x, 0)


X = skewed((90, 70, 50), 6000, power=2)


def lines(x, base=1, separator=" "):
    rows = zip((x.coords.T + base).tolist(), x.data.tolist(), strict=True)
    return [separator.join(map(str, [*at, value])) + "\n" for at, value in rows]


TEXTS = {
    "plain": lambda body: body,
    "comments": lambda body: ["# about\n", *body[:3000], "\n", "# more\n" * 400, *body[3000:]],
    "sizes": lambda body: [f"3 {len(body)}\n", "90 70 50\n", *body],
    "rank": lambda body: ["3\n", "90 70 50\n", *body],
    "toolbox": lambda body: ["sptensor\n3\n90 70 50\n", f"{len(body)}\n", *body],
    "names": lambda body: [
        "i,j,k,value\r\n",
        *(it.replace(" ", ",").replace("\n", "\r\n") for it in body),
    ],
    "no last newline": lambda body: [*body[:-1], body[-1].strip()],
}


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("base", [0, 1])
def test_a_tns_file_is_read_in_pieces(kind, base, tmp_path, monkeypatch):
    monkeypatch.delattr("tenuis.dask._read._whole")
    body = np.random.default_rng(0).permutation(lines(X / 2, base) * 2).tolist()
    text = "".join(TEXTS[kind](body)).encode()
    (tmp_path / "x.tns").write_bytes(text)
    (tmp_path / "x.tns.gz").write_bytes(gzip.compress(text[:999]) + gzip.compress(text[999:]))
    for name in ("x.tns", "x.tns.gz"):
        x = td.read(tmp_path / name, entries=2000)
        assert max(counts(x)) <= 2500
        assert_same_entries(x.compute(), X)


def test_our_own_text_keeps_its_shape_and_type_and_shows_a_cut(tmp_path):
    x, path = sparse.pad(X, (0, 3)).astype(np.int16), tmp_path / "x.tns"
    sparse.save(path, x)
    opened = td.read(path, entries=900)
    assert_same_entries(opened.compute(), x)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    with pytest.raises(sparse.FormatError, match="cut off"):
        td.read(path, entries=900)
    with pytest.raises(sparse.FormatError, match="changed"):
        opened.compute()


@pytest.mark.parametrize("bad", ["1 2 x 4\n", "1 2 3\n", "91 1 1 1\n"])
def test_a_bad_line_is_an_error(bad, tmp_path):
    body = lines(X)
    (tmp_path / "x.tns").write_text("".join([*body[:4000], bad, *body[4000:]]))
    with pytest.raises(sparse.FormatError, match=r"x\.tns"):
        td.read(tmp_path / "x.tns", entries=500, shape=X.shape)


@pytest.mark.parametrize("compressed", [False, True])
def test_an_npz_file_is_read_in_pieces(compressed, tmp_path):
    path, matrix = tmp_path / "x.npz", X.reshape((90, -1))
    for x in (X, X + 1, sparse.GCXS(X, compressed_axes=(0, 2))):
        sparse.save_npz(path, x, compressed)
        assert_same_entries(td.read(path, entries=700).compute(), x.tocoo())
    for format in ("csr", "csc", "coo", "bsr"):
        scipy.sparse.save_npz(path, matrix.tocsr().asformat(format), compressed)
        assert_same_entries(td.read(path, entries=700).compute(), matrix)
    np.savez(path, coords=np.asfortranarray(X.coords[:, ::-1]), data=X.data[::-1], shape=X.shape)
    assert_same_entries(td.read(path, entries=700).compute(), X)
    contents = bytearray(path.read_bytes())
    contents[-20_000] ^= 1
    path.write_bytes(contents)
    with pytest.raises(sparse.FormatError):
        td.read(path, entries=700)


@pytest.mark.parametrize("combine", ["sum", "mean", "min", "max", "last"])
def test_a_frame_gives_what_pandas_groups(combine, tmp_path):
    rng = np.random.default_rng(0)
    users = [f"u{it}" for it in rng.integers(40, size=3000)]
    table = pandas.DataFrame(
        {"user": users, "day": rng.integers(30, size=3000), "n": rng.normal(size=3000)}
    )
    table.loc[5, "user"] = None
    dask.dataframe.from_pandas(table, npartitions=13).to_parquet(tmp_path)
    frame = dask.dataframe.read_parquet(tmp_path)
    with pytest.warns(UserWarning, match="1 of 3000"):
        x, labels = td.from_frame(frame, ["user", "day"], "n", combine=combine, entries=500)
    expected = frame.compute().groupby(["user", "day"]).n.agg(combine).unstack(fill_value=0)
    assert labels["user"].tolist() == expected.index.tolist()
    assert_equal(x, expected.to_numpy())


def test_a_folder_keeps_the_array_and_only_blocks_with_entries(tmp_path):
    x = da.from_array(sparse.eye(6, dtype=np.int8) + 1, chunks=2)
    td.save(tmp_path, x)
    assert len(os.listdir(tmp_path)) == 4
    td.save(tmp_path, td.load(tmp_path) * 2)
    assert len(os.listdir(tmp_path)) == 4
    assert td.load(tmp_path).chunks == x.chunks
    assert_equal(td.load(tmp_path), 2 * np.eye(6, dtype=np.int8) + 2)


def test_the_saved_fixture_opens():
    assert_equal(td.load("fixtures/saved/v2/blocks"), np.arange(24.0).reshape(4, 3, 2) % 3)


def test_a_killed_save_leaves_the_old_array(python, tmp_path):
    td.save(tmp_path, td.from_array(A, entries=20))
    python(f"""
        import os, dask, tenuis.dask as td
        def die_late(block):
            if block.size and len(os.listdir({str(tmp_path)!r})) > {len(os.listdir(tmp_path)) + 1}:
                os._exit(0)
            return 2 * block
        with dask.config.set(scheduler="sync"):
            td.save({str(tmp_path)!r}, td.load({str(tmp_path)!r}).map_blocks(die_late))
        raise SystemExit("the save was not killed")
    """)
    assert_equal(td.load(tmp_path), A)


def test_a_damaged_folder_is_an_error_that_names_the_file(tmp_path):
    td.save(tmp_path, td.from_array(A, entries=20))
    block, manifest = sorted(tmp_path.glob("block-*"))[1], tmp_path / "manifest.json"
    block.write_bytes(block.read_bytes()[::-1])
    with pytest.raises(sparse.FormatError, match=block.name):
        td.load(tmp_path).compute()
    block.unlink()
    with pytest.raises(sparse.FormatError, match=f"{block.name} is missing"):
        td.load(tmp_path)
    good = json.loads(manifest.read_text())
    outside = [{**good["blocks"][0], "file": "../x.npz"}]
    for change in ({"version": 2}, {"edges": [[3, 1]]}, {"dtype": "O"}, {"blocks": outside}):
        manifest.write_text(json.dumps(good | change))
        with pytest.raises(sparse.FormatError, match=r"manifest\.json"):
            td.load(tmp_path)


@pytest.mark.parametrize("options", [{}, {"non_negative": True}, {"restarts": 2, "seed": 5}])
@pytest.mark.parametrize("shape", [(30, 20, 10), (3000, 20, 900), (40, 50)])
def test_cp_matches_the_local_model(shape, options):
    x = skewed(shape, 2500, power=2)
    expected = sparse.cp(x, 3, iterations=6, **options)
    for blocks in (
        td.from_array(x, entries=200),
        da.from_array(x, chunks=[it // 2 for it in shape]),
    ):
        model = td.cp(blocks, 3, iterations=6, **options)
        np.testing.assert_allclose(model.fits, expected.fits, atol=1e-9)
        for ours, theirs in zip(model.factors, expected.factors, strict=True):
            np.testing.assert_allclose(ours, theirs, atol=1e-7)


def test_cp_resumes_from_a_saved_model(tmp_path):
    x = td.from_array(X, entries=1000)
    td.cp(x, 3, iterations=3, tolerance=0).save(tmp_path / "model.npz")
    resumed = td.cp(x, 3, iterations=3, tolerance=0, init=sparse.load_model(tmp_path / "model.npz"))
    np.testing.assert_allclose(resumed.fits, sparse.cp(X, 3, iterations=6, tolerance=0).fits[3:])


#: Its slices have more positions than are simply joined.
WIDE = drawn((7, 3, 260, 260), density=0.002)

ALONG_CUTS = {
    "argmax": lambda x: np.argmax(x, axis=0),
    "argmin, kept": lambda x: np.argmin(-x, axis=1, keepdims=True),
    "argmax, not cut": lambda x: np.argmax(x, axis=2),
    "mean": lambda x: np.mean(x, axis=0),
    "mean of two": lambda x: np.mean(x + 1, axis=(0, 1)),
    "nanmean": lambda x: np.nanmean(np.where(x == 3, np.nan, x), axis=(0, 1)),
    "nanmean, few NaNs": lambda x: np.nanmean(np.concatenate([x, np.sqrt(3 - x[:1])]), axis=0),
    "var": lambda x: np.var(x + 1, axis=(0, 1), ddof=1),
    "nanstd": lambda x: np.nanstd(np.where(x == 3, np.nan, x), axis=0),
    "var of zeros": lambda x: np.var(x, axis=(0, 1)),
    "sum": lambda x: np.sum(x == 0, axis=(0, 1)),
    "prod": lambda x: np.prod(x + 2, axis=0, keepdims=True),
    "padded": lambda x: np.mean(np.pad(x, [(1, 1), (0, 0), (0, 0), (0, 0)]), axis=0),
    "stacked": lambda x: np.stack([x[0, 0], x[1, 0] + 1]),
}


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("split_every", [2, 16])
@pytest.mark.parametrize("name", ALONG_CUTS)
def test_partial_results_may_differ_in_their_fill_values(name, split_every):
    x = da.from_array(sparse.COO(WIDE), chunks=((3, 1, 2, 1), (2, 1), -1, -1))
    with dask.config.set(split_every=split_every):
        result = ALONG_CUTS[name](x).compute()
    assert_same(pickle.loads(pickle.dumps(result)), ALONG_CUTS[name](WIDE))


def test_reductions_of_a_vast_array_stay_sparse():
    side, coords = 10**6, [[0, 5, 10**5, 10**5], [1, 1, 1, 2], [3, 3, 3, 4]]
    x = td.from_array(sparse.COO(coords, [1.0, 2.0, 5.0, 4.0], (side,) * 3), 2)
    gaps, means = np.where(x == 4, np.nan, x), np.array([8, 4]) / side
    for result, fill, values in [
        (x.mean(0), 0, means),
        (xarray.DataArray(x).mean("dim_0").data, 0, means),
        (np.nanmean(gaps, 0), 0, means[:1]),
        ((x + 1).sum(0), side, side + means * side),
        (x.argmax(0), 0, [10**5, 10**5]),
        (x.argmax(2), 0, [3, 3, 3, 4]),
        (td.var(x, 0), 0, np.array([30, 16]) / side - means**2),
    ]:
        computed = result.compute()
        assert computed.fill_value == fill
        np.testing.assert_allclose(computed.data, values, rtol=1e-12)


@pytest.mark.parametrize("axis", [None, 0, 2, (0, 1), ()])
@pytest.mark.parametrize("dtype", ["f8", "f4", "i2", "c16"])
def test_variances_are_merged_from_those_of_the_blocks(axis, dtype):
    array = (A * (1 + 2j) + 3 if dtype == "c16" else A + 3).astype(dtype)
    x = da.from_array(sparse.COO(array, fill_value=3), chunks=((0, 3, 5), (1, 5), 5))
    assert_equal(td.var(x, axis), array.var(axis))
    ddof = int(axis != ())
    assert_equal(
        td.std(x, axis, ddof=ddof, keepdims=True), array.std(axis, ddof=ddof, keepdims=True)
    )


@pytest.mark.parametrize("ndim", [2, 3, 4])
def test_hubs_on_every_axis_leave_the_blocks_in_proportion_to_the_entries(ndim):
    coords = np.minimum(np.random.default_rng(0).zipf(1.3, (ndim, 20_000)), 10**6) - 1
    x = sparse.COO(coords, 1.0, (10**6,) * ndim)
    cut = td.from_array(x, x.nnz // 60)
    assert cut.npartitions <= 20 * 60
    assert max(counts(cut)) <= 2 * x.nnz // 60
    assert_same_entries(cut.compute(), x)


def test_an_array_that_no_grid_cuts_evenly_gets_larger_blocks_and_a_warning():
    star = sparse.COO(np.kron(np.eye(3, dtype=int), np.arange(1, 2001)), 1.0, (2001,) * 3)
    with pytest.warns(RuntimeWarning, match="evenly"):
        cut = td.from_array(star, 40)
    assert cut.npartitions <= 20 * 150
    assert cut.sum().compute() == 6000


def test_permute_dims_reverses_by_default():
    assert_equal(td.permute_dims(td.rebalance(sparse.COO(A), 20)), A.T)


def test_einsum_takes_a_dense_operand_as_it_is_at_the_call():
    weights = W.copy()
    product = td.einsum("ijk,kr->ir", td.from_array(sparse.COO(A), 20), weights)
    weights[:] = 0
    assert_equal(product, np.einsum("ijk,kr->ir", A, W))


def test_einsum_of_dense_blocks_sums_in_the_type_of_the_result():
    product = td.einsum("ij,k->i", da.ones((1, 1)), np.full(4, 100, "i1"))
    assert_equal(product, [400.0])


@pytest.mark.parametrize("scale", [1e-170, 1e160])
def test_cp_does_not_depend_on_the_scale(scale):
    expected = sparse.cp(sparse.COO(A), 2, iterations=3)
    found = td.cp(td.from_array(sparse.COO(A * scale), 20), 2, iterations=3)
    np.testing.assert_allclose(found.weights / scale, expected.weights, rtol=1e-8)
    np.testing.assert_allclose(found.fit, expected.fit, rtol=1e-8)


@pytest.mark.parametrize("change", [{"blocks": []}, {"fill_bytes": "000000000000f03f"}])
def test_a_manifest_that_was_changed_is_an_error(tmp_path, change):
    td.save(tmp_path, td.from_array(sparse.COO(A), 20))
    path = tmp_path / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(sparse.FormatError, match="is damaged"):
        td.load(tmp_path)


@pytest.mark.parametrize(
    "function", [sparse.sum, lambda x: sparse.cp(x, 2), lambda x: sparse.dot(x, W)]
)
def test_a_function_of_arrays_in_memory_points_to_its_dask_version(function):
    with pytest.raises(ValueError, match=r"tenuis\.dask"):
        function(td.from_array(sparse.COO(A), 20))


def test_a_result_that_was_joined_lazily_is_an_ordinary_array():
    x = da.from_array(sparse.COO(WIDE[0, 0]), chunks=-1)
    y = da.stack([x, x + 1]).compute()
    y.coords, y.data = [[0], [1], [2]], [5.0]
    y.fill_value = 0
    assert (type(y), y.sum()) == (sparse.COO, 5)


@pytest.mark.parametrize("fill", [0, np.nan])
def test_xarray_reindexes_blocks_without_a_dense_mask(fill):
    x = sparse.COO([[0, 3], [1, 2], [4, 5]], [1.0, 2.0], (6, 10**6, 10**6), fill_value=fill)
    labelled = xarray.DataArray(da.from_array(x, (2, -1, -1)), {"a": range(6)}, ["a", "b", "c"])
    found = labelled.reindex(a=[3, 9, 0], fill_value=fill).data.compute()
    assert (found.coords.tolist(), found.data.tolist()) == ([[0, 2], [2, 1], [5, 4]], [2, 1])


def test_a_mean_over_a_frame_keeps_a_float_type_and_names_what_it_cannot_take():
    table = pandas.DataFrame({"k": [0, 0, 1], "v": np.float32([1, 2, 4]), "z": [1j, 2, 3]})
    frame = dask.dataframe.from_pandas(table, npartitions=2)
    assert_equal(td.from_frame(frame, ["k"], "v", combine="mean")[0], np.float32([1.5, 4]))
    with pytest.raises(TypeError, match="real numbers"):
        td.from_frame(frame, ["k"], "z", combine="mean")
    with pytest.raises(TypeError, match="takes a Dask frame"):
        td.from_frame(table, ["k"])


def test_an_odd_npz_is_read_as_load_reads_it(tmp_path):
    path, parts = tmp_path / "x.npz", {"shape": [3], "data": [4, 5]}
    np.savez(path, **parts, coords=[[0.0, 2.0]], fill_value=0)
    assert_equal(td.read(path), [4, 0, 5])
    np.savez(path, **parts, coords=[[0, 2]], fill_value=0.5)
    for read in (sparse.load, td.read):
        with pytest.raises(TypeError, match="cannot hold exactly"):
            read(path)
