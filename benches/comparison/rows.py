"""The rows of the comparison, and the ratio to the fastest peer that each aims for."""

from dataclasses import dataclass

LARGE = ("skewed", "uniform", "flights")
WITH_WIDE = (*LARGE, "wide")
WITH_TINY = (*WITH_WIDE, "tiny")
TENSORS = (*WITH_TINY, "matrix")

#: A `wide` row aims for at most this multiple of `uniform`'s time for each entry.
WIDE_SLOWDOWN = 3.0
#: A `tiny` row aims for at most this many seconds a call.
TINY_SECONDS = 5e-6
#: A saved file aims for at most this multiple of the peer's size.
SIZE_LIMIT = 1.1

#: The rows that only move entries, for which the row `copy` is the floor.
STRUCTURAL = ("build", "permute", "reshape", "unfold_1")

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
    #: The least fit of a decomposition. Random starts differ, so fits are shown and not compared.
    fit: float | None = None
    #: The longest that a peer may take over one run.
    cap_seconds: int = 45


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
    Row("spmv", 1, ("factors",), ("matrix",), MATRICES),
    Row("spmm", 1.5, ("factors",), ("matrix",), MATRICES),
    Row("spgemm", 1.5, (), ("matrix",), MATRICES),
    Row("csr_to_csc", 1.5, (), ("matrix",), MATRICES),
)
