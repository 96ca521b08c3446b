"""The rows of the comparison, and the ratio to the fastest peer that each aims for."""

from dataclasses import dataclass, replace

LARGE = ("skewed", "uniform", "flights")
WITH_WIDE = (*LARGE, "wide")
WITH_TINY = (*WITH_WIDE, "tiny")
TENSORS = (*WITH_TINY, "matrix", "programs")

#: A `wide` row aims for at most this multiple of `uniform`'s time for each entry.
WIDE_SLOWDOWN = 3.0
#: A `tiny` row aims for at most this many seconds a call.
TINY_SECONDS = 5e-6
#: A saved file aims for at most this multiple of the peer's size.
SIZE_LIMIT = 1.1

#: The rows that only move entries, for which the row `copy` is the floor.
STRUCTURAL = ("build", "permute", "reshape", "unfold_1")

#: The rows that are not timed through the Python package as well.
NOT_FROM_PYTHON = ("copy", "cp_iteration", "cp_poisson", "tucker_non_negative")
#: Through the Python package, a row aims for at most this multiple of its time in Rust.
PYTHON_SLOWDOWN = 1.2

ARRAYS = ("pydata/sparse", "SciPy")
MATRICES = ("SciPy", "GraphBLAS", "sprs", "faer")


@dataclass(frozen=True)
class Row:
    name: str
    #: On `flights` the aim is only to lead, unless `always` is set.
    target: float
    #: What the peers need beside `x`.
    operands: tuple[str, ...] = ()
    tensors: tuple[str, ...] = LARGE
    peers: tuple[str, ...] = ARRAYS
    always: bool = False
    #: The least fit of a decomposition, or its log-likelihood. Random starts differ, so fits are
    #: shown and not compared.
    fit: float | None = None
    #: The longest that a peer may take over one run.
    cap_seconds: int = 45
    #: What a program passes to einsum.
    subscripts: str | None = None


def program(name: str, target: float, peers: str, operands: str, subscripts: str = "") -> Row:
    """A row of `programs`, whose operands are files that `program_inputs` makes."""
    files = tuple(it if "." in it else f"{it}.npz" for it in operands.split())
    return Row(
        name, target, files, ("programs",), tuple(peers.split()), subscripts=subscripts or None
    )


ROWS = (
    Row("copy", 0, peers=()),
    Row("build", 10, ("shuffle",), WITH_WIDE),
    Row("permute", 15, (), WITH_TINY),
    Row("reshape", 4),
    Row("sum_last", 2, (), WITH_TINY),
    Row("sum_first", 1.5, (), WITH_TINY),
    Row("mean_two", 8),
    Row("add", 2, ("y",), WITH_TINY),
    Row("multiply", 10, ("y",), WITH_WIDE),
    Row("multiply_sparse_broadcast", 10, ("slab",)),
    Row("multiply_dense_broadcast", 7, ("vector",)),
    Row("unfold_1", 3),
    Row("tensordot_sparse", 4, ("matrix",)),
    Row("tensordot_two_axes", 3, ("y",), ("uniform", "flights")),
    Row("einsum_mttkrp", 40, ("factors",), peers=("pydata/sparse", "pyttb")),
    Row("save_npz", 6, peers=ARRAYS[:1]),
    Row("load_npz", 1.5, peers=ARRAYS[:1]),
    Row("read_tns", 5, peers=("SPLATT", "NumPy")),
    Row("cp_iteration", 1.5, peers=("SPLATT",), always=True, fit=0),
    Row("cp", 50, (), ("flights",), ("pyttb",), always=True, fit=0.20, cap_seconds=120),
    Row("tucker", 50, (), ("flights",), ("pyttb",), always=True, fit=0.219, cap_seconds=120),
    Row("cp_poisson", 50, (), ("flights",), ("pyttb",), always=True, fit=-1.2e6, cap_seconds=120),
    Row("tucker_non_negative", 0, (), ("flights",), (), fit=0.19),
    Row("spmv", 1, ("factors",), ("matrix",), MATRICES),
    Row("spmm", 1.5, ("factors",), ("matrix",), MATRICES),
    Row("spgemm", 1.5, (), ("matrix",), MATRICES),
    Row("csr_to_csc", 1.5, (), ("matrix",), MATRICES),
    program("triangles", 3, "GraphBLAS", "graph15 " * 3, "ij,jk,ik->"),
    program("triangles_large", 3, "GraphBLAS", "graph17 " * 3, "ij,jk,ik->"),
    program("masked_product", 3, "GraphBLAS", "graph15 " * 3, "ij,jk,ik->ik"),
    program("four_cliques", 100, "DuckDB", "lower12 " * 6, "ij,ik,il,jk,jl,kl->"),
    program("hub_chain", 1, "SciPy", "into_hub out_of_hub beyond_hub", "ij,jk,kl->il"),
    program("dense_chain", 1, "SciPy", "square left.npy right.npy", "ij,jk,kl->il"),
    program("grid", 1, "sesum opt_einsum", "grid.json"),
    program("clauses", 1, "sesum opt_einsum", "clauses.json"),
    program("cubic", 1, "sesum opt_einsum", "cubic.json"),
    program("triangles_by_node", 1, "GraphBLAS", "graph15 " * 3, "ij,jk,ik->k"),
    program("diamonds", 1, "GraphBLAS", "graph15 " * 5, "ij,jk,ik,il,kl->"),
    program("four_cycles", 1, "GraphBLAS SciPy", "graph13 " * 4, "ij,jk,kl,li->"),
    program("path_query", 1, "SciPy", "queries" + " triples relations" * 2, "qa,arb,r,bsc,s->qc"),
    program(
        "sampled_product", 1, "GraphBLAS NumPy", "graph15 sources.npy targets.npy", "ij,ik,jk->ij"
    ),
    program(
        "tensor_ring", 1, "NumPy", "samples core0.npy core1.npy core2.npy", "ijk,aib,bjc,cka->"
    ),
    program("batches", 1, "SciPy", "matrix batches.npy"),
    program("batches_csr", 3, "SciPy", "matrix batches.npy"),
    program("rows", 50, "SciPy", "matrix rows.npy"),
    program("columns", 3, "SciPy", "matrix columns.npy"),
    program("points", 2, "SciPy", "matrix points.npy"),
    program("small_product", 5, "SciPy", "matrix frontiers.npy"),
    program("matvec", 1, "SciPy", "matrix vector.npy"),
    program("concat_many", 2, "SciPy", "matrix"),
    program("add_csr", 2.5, "SciPy", "matrix"),
    program("log1p", 2, "SciPy", "matrix"),
    program("threshold", 2, "SciPy", "matrix"),
    program("argmax", 100, "SciPy", "matrix"),
    program("variance", 2, "SciPy", "matrix"),
    program("unique", 1, "NumPy", "matrix"),
    program("from_dense", 8, "SciPy", "picture"),
    program("to_dense", 1, "SciPy", "picture"),
    program("blocks_csr", 1, "SciPy", "mesh mesh_vector.npy"),
    program("blocks_bsr", 2, "SciPy", "mesh mesh_vector.npy"),
    program("stencil_csr", 1, "SciPy", "poisson source.npy"),
    program("stencil_ell", 1, "SciPy", "poisson source.npy"),
    program("cg", 2, "SciPy", "poisson source.npy"),
    program("gmres", 2, "SciPy", "poisson source.npy"),
    program("neumann", 2, "SciPy", "poisson source.npy"),
    program("gf2_rank", 1, "ldpc", "code"),
    program("gf2_rank_large", 1, "ldpc", "long_code"),
    program("build_table", 1, "DuckDB Polars pandas", "purchases.csv"),
    program("svd", 1, "SciPy", "ratings"),
    program("svd_flat", 1, "SciPy", "noise"),
    replace(program("completion", 0, "", "planted"), fit=0.99),
    replace(program("tucker_large", 0, "", "spread"), fit=0),
)
