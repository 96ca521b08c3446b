"""The rows of the comparison, and the ratio to the fastest peer that each aims for."""

from dataclasses import dataclass

LARGE = ("skewed", "uniform", "flights")
WITH_WIDE = (*LARGE, "wide")
WITH_TINY = (*WITH_WIDE, "tiny")

#: A `wide` row aims for at most this multiple of `uniform`'s time for each entry.
WIDE_SLOWDOWN = 3.0
#: A `tiny` row aims for at most this many seconds a call.
TINY_SECONDS = 5e-6


@dataclass(frozen=True)
class Row:
    name: str
    #: On the synthetic tensors. On `flights` the aim is to lead.
    target: float
    #: What the peers need beside `x`.
    operands: tuple[str, ...] = ()
    tensors: tuple[str, ...] = LARGE


ROWS = (
    Row("build", 10, ("shuffle",), WITH_WIDE),
    Row("permute", 15, (), WITH_TINY),
    Row("reshape", 4),
    Row("sum_last", 2, (), WITH_TINY),
    Row("sum_first", 1.5, (), WITH_TINY),
    Row("mean_two", 8),
    Row("add", 2, ("y",), WITH_TINY),
    Row("multiply", 10, ("y",), WITH_WIDE),
    Row("multiply_sparse_broadcast", 10, ("slab",)),
    Row("multiply_dense_broadcast", 15, ("vector",)),
    Row("unfold_1", 3),
    Row("tensordot_sparse", 4, ("matrix",)),
    Row("tensordot_two_axes", 3, ("y",), ("uniform",)),
    Row("save_npz", 6),
    Row("load_npz", 1.5),
)
