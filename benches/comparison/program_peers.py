"""Each program as each peer's users would write it. Their operands are built before the timer."""

import json
import os
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from .entries import Entries
from .peers import Rows, Work

AXES = ["user", "item", "place"]


def csr(entries: Entries) -> Any:
    return scipy.sparse.csr_array(
        (entries.data, tuple(entries.coords.astype(np.int32))), entries.shape
    )


def last(call: Callable[[Any], Any], arguments: Any) -> Work:
    """Makes every call, and gives the last result."""

    def work() -> Any:
        for argument in arguments:
            result = call(argument)
        return result

    return work


class Operands:
    """The files of a folder, each loaded once."""

    def __init__(self, folder: Path, convert: Callable[[Entries], Any]) -> None:
        self.entries = cache(lambda name: Entries.load(folder / f"{name}.npz"))
        self.sparse = cache(lambda name: convert(self.entries(name)))
        self.dense = cache(lambda name: np.load(folder / f"{name}.npy"))

    def call(self, work: Callable[..., Any], *names: str) -> Callable[[], Work]:
        """A row that passes the named operands to `work`. A dense one has a `*` before its name."""
        return lambda: partial(
            work, *(self.dense(it[1:]) if it[0] == "*" else self.sparse(it) for it in names)
        )


def scipy_programs(folder: Path) -> Rows:
    given = Operands(folder, csr)

    def path_query() -> Work:
        """The triples are split beforehand into a matrix for each relation."""
        triples, chosen = given.entries("triples"), given.entries("relations")
        weighted, queries = [], given.sparse("queries")
        for relation, weight in zip(chosen.coords[0], chosen.data, strict=True):
            own = triples.coords[1] == relation
            part = Entries(triples.shape[::2], triples.coords[::2, own], triples.data[own])
            weighted.append((weight, csr(part)))

        def hop(frontier: Any) -> Any:
            return sum(weight * (frontier @ edges) for weight, edges in weighted)

        return lambda: hop(hop(queries))

    def four_cycles(a: Any) -> Any:
        return (a @ a).multiply((a @ a).T).sum()

    def small_product() -> Work:
        a, frontiers = given.sparse("matrix"), given.dense("frontiers")
        shape, ones = (1, a.shape[0]), np.ones(frontiers.shape[1])
        vectors = [csr(Entries(shape, np.stack([0 * at, at]), ones)) for at in frontiers]
        return last(lambda vector: vector @ a, vectors)

    def concat_many() -> Work:
        a = given.sparse("matrix")
        ends = np.arange(1001) * a.shape[0] // 1000
        blocks = [a[ends[i] : ends[i + 1]] for i in range(1000)]
        return partial(scipy.sparse.vstack, blocks, "csr")

    def variance(a: Any) -> Any:
        return a.power(2).mean(axis=0) - a.mean(axis=0) ** 2

    def batches(a: Any, lists: Any) -> Any:
        return last(a.__getitem__, lists)()

    def svd(a: Any) -> Any:
        return scipy.sparse.linalg.svds(a, 16, tol=1e-8)[1][::-1]

    def blocks_bsr() -> Work:
        return partial(given.sparse("mesh").tobsr((3, 3)).dot, given.dense("mesh_vector"))

    def cg(a: Any, b: Any) -> Any:
        jacobi = scipy.sparse.diags_array(1 / a.diagonal())
        return scipy.sparse.linalg.cg(a, b, rtol=0, maxiter=100, M=jacobi)[0]

    def gmres(a: Any, b: Any) -> Any:
        jacobi = scipy.sparse.diags_array(1 / a.diagonal())
        return scipy.sparse.linalg.gmres(a, b, rtol=0, restart=30, maxiter=2, M=jacobi)[0]

    def neumann(a: Any, b: Any) -> Any:
        """SciPy has none, so this is the loop that its users write."""
        weights, x, residual = 1 / a.diagonal(), np.zeros_like(b), b
        for _ in range(100):
            x += weights * residual
            residual = b - a @ x
            if not np.linalg.norm(residual):
                break
        return x

    return {
        "blocks_csr": given.call(lambda a, v: a @ v, "mesh", "*mesh_vector"),
        "blocks_bsr": blocks_bsr,
        "stencil_csr": given.call(lambda a, v: a @ v, "poisson", "*source"),
        "stencil_ell": given.call(lambda a, v: a @ v, "poisson", "*source"),
        "cg": given.call(cg, "poisson", "*source"),
        "gmres": given.call(gmres, "poisson", "*source"),
        "neumann": given.call(neumann, "poisson", "*source"),
        "svd": given.call(svd, "ratings"),
        "svd_flat": given.call(svd, "noise"),
        "hub_chain": given.call(
            lambda a, b, c: a @ (b @ c), "into_hub", "out_of_hub", "beyond_hub"
        ),
        "dense_chain": given.call(lambda a, b, c: (a @ b) @ c, "square", "*left", "*right"),
        "four_cycles": given.call(four_cycles, "graph13"),
        "path_query": path_query,
        "batches": given.call(batches, "matrix", "*batches"),
        "batches_csr": given.call(batches, "matrix", "*batches"),
        "rows": given.call(lambda a, at: last(lambda i: a[i : i + 1], at[0])(), "matrix", "*rows"),
        "columns": given.call(
            lambda a, at: last(lambda j: a[:, j : j + 1], at[0])(), "matrix", "*columns"
        ),
        "points": given.call(lambda a, at: a[at[0], at[1]], "matrix", "*points"),
        "small_product": small_product,
        "matvec": given.call(lambda a, v: a @ v, "matrix", "*vector"),
        "concat_many": concat_many,
        "add_csr": lambda: partial(
            given.sparse("matrix").__add__, given.sparse("matrix").T.tocsr()
        ),
        "log1p": given.call(lambda a: a.log1p(), "matrix"),
        "threshold": given.call(lambda a: a.multiply(a > 1), "matrix"),
        "argmax": given.call(lambda a: a.argmax(axis=1), "matrix"),
        "variance": given.call(variance, "matrix"),
        "from_dense": lambda: partial(scipy.sparse.coo_array, given.sparse("picture").toarray()),
        "to_dense": given.call(lambda a: a.toarray(), "picture"),
    }


def numpy_programs(folder: Path) -> Rows:
    given = Operands(folder, lambda entries: entries)

    def sampled_product(x: Entries, u: Any, v: Any) -> Entries:
        dots = np.einsum("nk,nk->n", u[x.coords[0]], v[x.coords[1]])
        return Entries(x.shape, x.coords, x.data * dots)

    def tensor_ring(x: Entries, *cores: Any) -> Any:
        a, b, c = (it.transpose(1, 0, 2).copy()[at] for it, at in zip(cores, x.coords, strict=True))
        return x.data @ np.einsum("nac,nca->n", a @ b, c)

    return {
        "sampled_product": given.call(sampled_product, "graph15", "*sources", "*targets"),
        "tensor_ring": given.call(tensor_ring, "samples", "*core0", "*core1", "*core2"),
        "unique": given.call(lambda x: np.r_[0.0, np.unique(x.data)], "matrix"),
    }


def graphblas_programs(folder: Path) -> Rows:
    import graphblas

    given = Operands(folder, lambda x: graphblas.io.from_scipy_sparse(csr(x)))

    def closed(a: Any) -> Any:
        """The paths of two steps between the ends of each edge, times that edge."""
        return (a @ a).new(mask=a.S).ewise_mult(a).new().wait()

    def total(x: Any) -> Any:
        return np.float64(x.reduce_scalar().new().value)

    def four_cycles(a: Any) -> Any:
        return total((a @ a).new().ewise_mult((a.T @ a.T).new()).new())

    def diamonds(a: Any) -> Any:
        return total(closed(a).ewise_mult((a @ a.T).new(mask=a.S)).new())

    def sampled_product() -> Work:
        a = given.sparse("graph15")
        u, v = (graphblas.Matrix.from_dense(given.dense(it)) for it in ("sources", "targets"))
        return lambda: (u @ v.T).new(mask=a.S).ewise_mult(a).new().wait()

    return {
        "triangles": given.call(lambda a: total(closed(a)), "graph15"),
        "triangles_large": given.call(lambda a: total(closed(a)), "graph17"),
        "masked_product": given.call(closed, "graph15"),
        "triangles_by_node": given.call(
            lambda a: closed(a).reduce_columnwise().new().to_dense(0.0), "graph15"
        ),
        "diamonds": given.call(diamonds, "graph15"),
        "four_cycles": given.call(four_cycles, "graph13"),
        "sampled_product": sampled_product,
    }


def duckdb_programs(folder: Path) -> Rows:
    import duckdb

    def four_cliques() -> Work:
        x = Entries.load(folder / "lower12.npz")
        database = duckdb.connect(config={"threads": os.environ["OMP_NUM_THREADS"]})
        database.execute("set enable_progress_bar = false")
        database.register("given", {"a": x.coords[0], "b": x.coords[1], "v": x.data})
        database.execute("create table e as select * from given")
        query = """
            select sum(ij.v * ik.v * il.v * jk.v * jl.v * kl.v)
            from e ij, e ik, e il, e jk, e jl, e kl
            where ik.a = ij.a and il.a = ij.a and jk.a = ij.b and jl.a = ij.b
              and jk.b = ik.b and kl.a = ik.b and jl.b = il.b and kl.b = il.b"""
        return lambda: np.float64(database.execute(query).fetchall()[0][0])

    def build_table() -> Entries:
        database = duckdb.connect(config={"threads": os.environ["OMP_NUM_THREADS"]})
        database.execute("set enable_progress_bar = false")
        database.execute("create table t as from read_csv(?)", [str(folder / "purchases.csv")])
        for it in AXES:
            database.execute(
                f'create type {it}s as enum (select distinct "{it}" from t order by 1)'
            )
        codes = ", ".join(f'enum_code("{it}"::{it}s)' for it in AXES)
        query = f"select {codes}, sum(amount) from t group by all order by all"
        return from_columns(*database.execute(query).fetchnumpy().values())

    return {"four_cliques": four_cliques, "build_table": lambda: build_table}


def from_columns(*columns: Any) -> Entries:
    coords = np.stack(columns[:-1], dtype=np.int64)
    return Entries(tuple((coords.max(axis=1) + 1).tolist()), coords, columns[-1])


def polars_programs(folder: Path) -> Rows:
    import polars as pl

    def build_table() -> Entries:
        rows = pl.read_csv(folder / "purchases.csv")
        codes = (pl.col(it).cast(pl.Enum(rows[it].unique().sort())).to_physical() for it in AXES)
        cells = rows.with_columns(codes).group_by(AXES).sum().sort(AXES)
        return from_columns(*(it.to_numpy() for it in cells.get_columns()))

    return {"build_table": lambda: build_table}


def pandas_programs(folder: Path) -> Rows:
    import pandas as pd
    import sparse

    def build_table() -> Any:
        rows = pd.read_csv(folder / "purchases.csv")
        codes, labels = zip(*(pd.factorize(rows[it], sort=True) for it in AXES), strict=True)
        return sparse.COO(np.stack(codes), rows["amount"].to_numpy(), tuple(map(len, labels)))

    return {"build_table": lambda: build_table}


def networks(folder: Path, contract: Callable[..., Any]) -> Rows:
    import opt_einsum

    def network(name: str) -> Work:
        tables = json.loads((folder / f"{name}.json").read_text())
        terms = ("".join(map(opt_einsum.get_symbol, labels)) for labels, _, _ in tables)
        arrays = (np.reshape(items, shape) for _, shape, items in tables)
        work = partial(contract, ",".join(terms) + "->", *arrays)
        return lambda: np.float64(work())

    return {name: partial(network, name) for name in ("grid", "clauses", "cubic")}


def sesum_programs(folder: Path) -> Rows:
    import sesum

    return networks(folder, sesum.sesum)


def opt_einsum_programs(folder: Path) -> Rows:
    import opt_einsum

    return networks(folder, partial(opt_einsum.contract, optimize="greedy"))


def ldpc_programs(folder: Path) -> Rows:
    import ldpc.mod2

    def rank(h: Any) -> Any:
        return np.float64(ldpc.mod2.rank(h))

    given = Operands(folder, lambda it: scipy.sparse.csr_matrix(csr(it), dtype=np.uint8))
    return {"gf2_rank": given.call(rank, "code"), "gf2_rank_large": given.call(rank, "long_code")}


PROGRAM_PEERS: dict[str, Callable[[Path], Rows]] = {
    "SciPy": scipy_programs,
    "NumPy": numpy_programs,
    "GraphBLAS": graphblas_programs,
    "DuckDB": duckdb_programs,
    "Polars": polars_programs,
    "pandas": pandas_programs,
    "ldpc": ldpc_programs,
    "sesum": sesum_programs,
    "opt_einsum": opt_einsum_programs,
}
