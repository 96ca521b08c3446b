"""What keeps Dask's own reductions sparse.

Dask reduces each block, joins the partial results along the reduced axes, and reduces again. Those
results often differ in their fill values: a sum's or a count's grows with the block, and that of an
`argmax` is where the block starts. Joining them would store every position. So a partial result
here is a short NumPy array, with an item for each lane that has entries and one item for all other
lanes, and Dask's own functions combine those. The common reductions take the faster way of
`dask_folds`.
"""

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _shapes
from .._engine.entries import BOOL, F64, I64, Entries, marked
from .._engine.moments import holds_nan
from .._engine.reduction import compiled, reduced_shape
from .._formats import SparseArray, base
from .._native import Support
from .._types import Array, Axes, DType, Shape
from .dask_folds import UFUNCS, ByUfunc, Part, Variance, union

Step = Callable[..., Any]


def _each(function: Step, result: Any) -> Any:
    """Maps over one of Dask's partial results, which is an array or a dict of arrays."""
    if isinstance(result, dict):
        return {name: function(it) for name, it in result.items()}
    return function(result)


def _arrays(result: Any) -> list[Any]:
    return list(result.values()) if isinstance(result, dict) else [result]


def _bare(step: Step) -> Step:
    """The function, without the arguments that Dask has bound to it."""
    return step.func if isinstance(step, functools.partial) else step


def _numbered(support: Support) -> Entries:
    return Entries.make(support, np.arange(1, len(support) + 1), np.zeros(1, I64))


@dataclass(frozen=True)
class _Lanes:
    """The partial result of one or more blocks."""

    #: The column of `rows` that holds each lane's result. Column 0 serves the lanes not listed.
    columns: Entries
    #: Dask's partial result, as if of a matrix that was reduced along its first axis.
    rows: Any

    @staticmethod
    def of(held: Any) -> "_Lanes":
        support = union(_arrays(held))
        rows = _each(lambda x: np.concatenate([x.fill, x.sampled(support)])[None], held)
        return _Lanes(_numbered(support), rows)

    @property
    def nbytes(self) -> int:
        return sum(it.nbytes for it in [*_arrays(self.rows), self.columns.tensor])

    def on(self, support: Support) -> Any:
        """The `rows`, with a column for each position of `support` after column 0."""
        if len(support) == self.columns.nnz:
            return self.rows
        columns = np.append(0, self.columns.sampled(support))
        return _each(lambda row: row.take(columns, axis=1), self.rows)


@dataclass(frozen=True)
class _Partials:
    """Partial results that have yet to be combined. A block with no positions has none."""

    shape: Shape
    is_dense: bool
    #: A `Part` each if the reduction has a fold, and else `_Lanes`.
    parts: list[Any]

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if func is not np.concatenate:
            return NotImplemented
        parts = [part for it in args[0] for part in it.parts]
        return _Partials(self.shape, all(it.is_dense for it in args[0]), parts)

    def __sizeof__(self) -> int:
        return sum(it.nbytes for it in self.parts)


def count(x: Any, axis: Axes = None, keepdims: bool = False, dtype: Any = float) -> Any:
    """The number of values that each position of a reduction's result stands for."""
    axes = _shapes.axes_of(axis, x.ndim)
    size = math.prod(_shapes.pick(x.shape, axes))
    number = np.array([size], (dtype or float) if size <= _shapes.LONGEST else float)
    return base.coo(Entries.constant(reduced_shape(x.shape, axes, keepdims), number))


def count_known(x: Any, dtype: Any = None, **options: Any) -> Any:
    """As `count`, without the NaNs."""
    if not holds_nan(base.entries(x)):
        return count(x, dtype=dtype or np.intp, **options)
    return np.sum(~np.isnan(x), dtype=dtype, **options)


def _moments(x: Entries, axes: Shape, order: int, skips_nan: bool) -> _Lanes:
    """The counts, totals and central moments of a block, under Dask's names for them.

    Dask subtracts the means from every position, which would store each mean all along its lane.
    """
    occupied = compiled("any", Entries(marked(x.support), BOOL), axes, True, BOOL)
    columns, wide = _numbered(occupied.support), np.result_type(x.dtype, F64)
    lanes, values, fill = columns.sampled(x.support), x.values.astype(wide), x.fill.astype(wide)
    width = columns.nnz + 1
    unstored = float(math.prod(_shapes.pick(x.shape, axes))) - np.bincount(lanes, minlength=width)
    if skips_nan:
        lanes, values = lanes[values == values], values[values == values]
        unstored *= fill == fill

    def sums(stored: Array, each_unstored: Array) -> Array:
        totals = np.where(unstored > 0, unstored * each_unstored, 0).astype(stored.dtype)
        np.add.at(totals, lanes, stored)
        return totals

    with np.errstate(divide="ignore", invalid="ignore"):
        counts, totals = unstored + np.bincount(lanes, minlength=width), sums(values, fill)
        means = totals / counts
        gaps = [abs(it) if wide.kind == "c" else it for it in (values - means[lanes], fill - means)]
        moments = [sums(*(it**power for it in gaps)) for power in range(2, order + 1)]
    rows = {"n": counts, "total": totals, "M": np.stack(moments, axis=-1)}
    return _Lanes(columns, _each(lambda it: it[None], rows))


@dataclass(frozen=True)
class _Steps:
    """The three steps of one of Dask's reductions, on `_Partials`."""

    chunk: Step
    combine: Step
    aggregate: Step
    #: Whether the later steps take one array, and not a list of partial results.
    is_joined: bool
    #: The types of the array and of the result.
    given: DType
    wanted: DType
    fold: ByUfunc | Variance | None = None

    def first(
        self, x: Any, axis: Shape, *more: Any, computing_meta: bool = False, **options: Any
    ) -> Any:
        if computing_meta:
            return x
        name, settings = _bare(self.chunk).__name__, getattr(self.chunk, "keywords", {})
        skips_nan = "numel" in settings
        if 0 in x.shape:
            parts: list[Part | _Lanes] = []
        elif isinstance(self.fold, Variance):
            parts = [self.fold.part(base.entries(x), axis)]
        elif name == "moment_chunk":
            parts = [_moments(base.entries(x), axis, settings.get("order", 2), skips_nan)]
        else:
            if name == "mean_chunk":
                options["numel"] = count_known if skips_nan else count
            found = self.chunk(x, axis, *more) if more else self.chunk(x, axis=axis, **options)
            held = _each(base.entries, found)
            parts = [self.fold.part(_arrays(held)) if self.fold else _Lanes.of(held)]
        return _Partials(reduced_shape(x.shape, axis, True), not isinstance(x, SparseArray), parts)

    def _applied(self, step: Step, rows: list[Any], keepdims: bool) -> Any:
        # Column 0 may stand for no lane at all, and is then no cause for a warning.
        with np.errstate(divide="ignore", invalid="ignore"):
            given = np.concatenate(rows) if self.is_joined else rows
            return step(given, axis=(0,), keepdims=keepdims)

    def middle(self, x: Any, **_: Any) -> Any:
        if not isinstance(x, _Partials) or len(x.parts) < 2:
            return x
        if self.fold:
            with np.errstate(invalid="ignore"):
                return replace(x, parts=[self.fold.folded(x.parts)])
        support = union([it.columns for it in x.parts])
        rows = self._applied(self.combine, [it.on(support) for it in x.parts], True)
        return replace(x, parts=[_Lanes(_numbered(support), rows)])

    def last(self, x: Any, axis: Shape, keepdims: bool) -> Any:
        if not isinstance(x, _Partials):  # Dask asks for a sample of the result's blocks.
            return base.coo(Entries.constant(x.shape, np.zeros(1, self.wanted)))
        shape = reduced_shape(x.shape, axis, keepdims)
        if x.parts:
            result = self._spread(x.parts, math.prod(shape)).reshaped(shape).scalar()
        elif 0 in shape:
            result = Entries.constant(shape, np.zeros(1, self.wanted))
        else:
            nothing = self.chunk(np.empty(0, self.given), axis=(0,), keepdims=True)
            fill = self._applied(self.aggregate, [nothing], True)
            result = Entries.constant(shape, fill.astype(self.wanted).reshape(1))
        return result.to_dense()[()] if x.is_dense else base.coo(result)

    def _spread(self, parts: Sequence[Any], lanes: int) -> Entries:
        if self.fold:
            with np.errstate(divide="ignore", invalid="ignore"):
                return self.fold.result(self.fold.folded(parts)).cast(self.wanted)
        support = union([it.columns for it in parts])
        rows = [it.on(support) for it in parts]
        # `nanargmax` refuses a column of NaNs, even one that stands for no lane.
        if len(support) == lanes and self.is_joined and rows[0].dtype.names:
            values = np.append(0, self._applied(self.aggregate, [it[:, 1:] for it in rows], False))
        else:
            values = self._applied(self.aggregate, rows, False)
        values = values.astype(self.wanted, copy=False)
        return Entries.make(support, values[1:], values[:1])


def _typed(step: Step, dtype: DType) -> Step:
    """The step with the type that Dask would give it."""
    # A ufunc takes no unit of time.
    kind = dtype.type if dtype.kind in "mM" else dtype
    takes_it = "dtype" in inspect.signature(_bare(step)).parameters
    return functools.partial(step, dtype=kind) if takes_it else step


def _fold(chunk: Step, aggregate: Step, given: DType, wanted: DType) -> ByUfunc | Variance | None:
    """The fold that does the work of these steps, if there is one."""
    function, settings = _bare(aggregate), getattr(aggregate, "keywords", {})
    if given.kind not in "biufc" or wanted.kind not in "biufc":
        return None
    if function in UFUNCS and settings.keys() <= {"dtype"}:
        return ByUfunc(UFUNCS[function], wanted)
    name = getattr(function, "__name__", None) if wanted.kind in "fc" else None
    skips_nan = "numel" in getattr(chunk, "keywords", {})
    if name == "moment_agg" and settings.get("order", 2) == 2 and not skips_nan:
        return Variance(settings.get("ddof", 0))
    return ByUfunc(np.add, wanted) if name == "mean_agg" else None


def reduction(
    theirs: Step, x: Any, chunk: Step, aggregate: Step, *more: Any, **options: Any
) -> Any:
    """Dask's `reduction`, which is `theirs`, of sparse blocks."""
    is_dasks = str(getattr(_bare(chunk), "__module__", "")).startswith(("dask.", "numpy"))
    if more or not is_dasks or options.keys() & {"output_size", "weights"}:
        return theirs(x, chunk, aggregate, *more, **options)
    dtype, name = np.dtype(options["dtype"]), options.get("name") or _bare(aggregate).__name__
    if _bare(chunk).__name__ != "moment_chunk":  # Moments are merged in Dask's default, `float64`.
        chunk, aggregate = _typed(chunk, dtype), _typed(aggregate, dtype)
    combine, is_joined = options.get("combine") or aggregate, options.get("concatenate", True)
    fold = _fold(chunk, aggregate, x.dtype, dtype)
    steps = _Steps(chunk, combine, aggregate, is_joined, x.dtype, dtype, fold)
    ours = {"combine": steps.middle, "concatenate": True, "name": name}
    return theirs(x, steps.first, steps.last, **options | ours)


def arg_reduction(
    theirs: Step, x: Any, chunk: Step, combine: Step, agg: Step, *more: Any, **options: Any
) -> Any:
    """Dask's `arg_reduction`, which is `theirs`, of sparse blocks."""
    if not x.size:
        return theirs(x, chunk, combine, agg, *more, **options)
    steps = _Steps(chunk, combine, agg, True, x.dtype, np.dtype(np.intp))
    return theirs(x, steps.first, steps.middle, steps.last, *more, **options)
