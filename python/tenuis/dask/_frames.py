"""A labelled array from a Dask data frame."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from dask.task_spec import TaskRef

from .. import _frames
from .._formats import COO
from .._frames import Labels
from .._types import Array
from . import _exchange
from ._graph import DaskArray, Graph

#: The distinct labels of each axis, the number of rows, and how many of those lack something.
Census = tuple[list[Array], int, int]


def _census(table: Any, axes: Sequence[Any]) -> Census:
    distinct = [_frames.factorized(table[name])[1] for name in axes]
    return distinct, len(table), int(table.isna().any(axis=1).sum())


def _merge(*parts: Census) -> Census:
    lists, rows, lacking = zip(*parts, strict=True)
    columns = [[it for it in axis if len(it)] or axis for axis in zip(*lists, strict=True)]
    return [np.unique(np.concatenate(it)) for it in columns], sum(rows), sum(lacking)


def _tensor(table: Any, labels: Labels, value: Any, combine: str) -> COO:
    columns = {name: _frames.factorized(table[name]) for name in labels}
    coords, values = _frames.located(columns, labels, *_frames.amounts(table, value, len(table)))
    shape = tuple(map(len, labels.values()))
    if combine != "mean":
        return _frames.combined(shape, coords, values, combine)
    # The imaginary parts count the rows.
    if values.dtype.kind not in "biuf":
        raise TypeError(f"a mean over a Dask frame is of real numbers, not of {values.dtype}")
    return _frames.combined(shape, coords, values.astype(float) + 1j, "sum")


def _means(sums: COO, fill: Array) -> COO:
    x = sums._entries
    means = (x.values.real / x.values.imag).astype(fill.dtype, copy=False)
    return COO._of(x.with_values(means, fill, prune=False))


def from_frame(
    frame: Any,
    axes: Sequence[Any],
    value: Any = None,
    *,
    combine: str = "sum",
    same: Sequence[Sequence[Any]] = (),
    entries: int | None = None,
) -> tuple[DaskArray, Labels]:
    """As `tenuis.from_frame`, of a Dask data frame, in blocks of up to about `entries` entries.

    The frame is read twice now, for the labels and the cuts, and again for each computation, so
    `persist` or `save` the result. The labels have to fit in each process.

    >>> import dask.dataframe, tenuis.dask as td
    >>> trips = dask.dataframe.from_dict({"to": ["b", "a", "b"], "seats": [1, 2, 4]}, npartitions=2)
    >>> x, labels = td.from_frame(trips, ["to"], "seats")
    >>> x.compute().todense(), labels["to"].tolist()
    (array([2, 5]), ['a', 'b'])
    """
    if not hasattr(frame, "to_delayed"):
        raise TypeError(
            f"this takes a Dask frame; for a {type(frame).__name__} use tenuis.from_frame"
        )
    axes, entries = _frames.checked_axes(axes), _exchange.checked_entries(entries)
    ufunc, names = (
        _frames.combiner(combine),
        list(dict.fromkeys([*axes, *[value][value is None :]])),
    )
    if unknown := [name for name in names if name not in frame.columns]:
        raise KeyError(f"there is no column {unknown[0]!r} among {list(frame.columns)}")
    partitions = frame[names].to_delayed()
    graph, tables = Graph(*partitions), [TaskRef(it.key) for it in partitions]
    census = graph.tree(_merge, [graph.add(_census, table, axes) for table in tables])
    ((distinct, rows, lacking),) = graph.compute([census])
    _frames.warn_of_gaps(lacking, rows)
    labels = _frames.merged_labels(dict(zip(axes, distinct, strict=True)), same)
    shape, shared = tuple(map(len, labels.values())), graph.data(labels)
    refs = [graph.add(_tensor, table, shared, value, combine) for table in tables]
    surveys = graph.compute([graph.add(_exchange.survey, ref, entries) for ref in refs])
    found = [(ref, (0,) * len(shape), it) for ref, it in zip(refs, surveys, strict=True)]
    x = _exchange.assemble("from_frame", graph, found, shape, entries, ufunc)
    if combine == "mean":
        fill = np.zeros(1, np.result_type(_frames.amounts(frame._meta, value, 0)[0], 1.0))
        x = x.map_blocks(partial(_means, fill=fill), meta=_exchange.meta_of(x.ndim, fill))
    return x, labels
