"""A labelled array from a Dask data frame."""

import copy
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass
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


@dataclass(frozen=True)
class _Census:
    #: The distinct labels of each axis.
    labels: list[Array]
    #: For each axis, the different orders of categories that partitions declare.
    orders: list[dict[tuple[Any, ...], Array]]
    rows: int
    #: The rows that lack a label or a value.
    lacking: int


def _census(table: Any, columns: Sequence[Any]) -> _Census:
    distinct = [_frames.factorized(table[name])[1] for name in columns]
    declared = [_frames.declared_order(table[name]) for name in columns]
    orders = [{} if it is None else {tuple(it.tolist()): it} for it in declared]
    return _Census(distinct, orders, len(table), int(table.isna().any(axis=1).sum()))


def _merge(*parts: _Census) -> _Census:
    lists = zip(*(it.labels for it in parts), strict=True)
    columns = [[it for it in axis if len(it)] or axis for axis in lists]
    return _Census(
        [np.unique(np.concatenate(it)) for it in columns],
        [dict(ChainMap(*axis)) for axis in zip(*(it.orders for it in parts), strict=True)],
        sum(it.rows for it in parts),
        sum(it.lacking for it in parts),
    )


def _order(orders: dict[tuple[Any, ...], Array]) -> Array | None:
    """The order of categories that holds those of all partitions, or else one that has none."""
    if not orders:
        return None
    longest = max(orders, key=len)
    is_agreed = all(tuple(filter(set(it).__contains__, longest)) == it for it in orders)
    return orders[longest] if is_agreed else orders[longest][:0]


def _tensor(table: Any, sources: Sequence[Any], labels: Labels, value: Any, combine: str) -> COO:
    columns = {
        name: _frames.factorized(table[it]) for name, it in zip(labels, sources, strict=True)
    }
    coords, values = _frames.located(columns, labels, *_frames.amounts(table, value, len(table)))
    shape = tuple(map(len, labels.values()))
    if any(it.min(initial=0) < 0 for it in coords):
        raise _exchange.changed("from_frame")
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
    ufunc = _frames.combiner(combine)
    sources = [_frames._column(frame._meta, name).name for name in axes]
    value = None if value is None else _frames._column(frame._meta, value).name
    partitions = frame[list(dict.fromkeys([*sources, *[value][value is None :]]))].to_delayed()
    graph, tables = Graph(*partitions), [TaskRef(it.key) for it in partitions]
    (census,) = graph.compute(
        [graph.tree(_merge, [graph.add(_census, it, sources) for it in tables])]
    )
    _frames.warn_of_gaps(census.lacking, census.rows)
    orders = dict(zip(axes, map(_order, census.orders), strict=True))
    labels = _frames.merged_labels(dict(zip(axes, census.labels, strict=True)), same, orders)
    shape, shared = tuple(map(len, labels.values())), graph.data(copy.deepcopy(labels))
    refs = [graph.add(_tensor, table, sources, shared, value, combine) for table in tables]
    surveys = graph.compute([graph.add(_exchange.survey, ref, entries) for ref in refs])
    found = [(ref, (0,) * len(shape), it) for ref, it in zip(refs, surveys, strict=True)]
    x = _exchange.assemble("from_frame", graph, found, shape, entries, ufunc)
    if combine == "mean":
        fill = np.zeros(1, np.result_type(_frames.amounts(frame._meta, value, 0)[0], 1.0))
        x = x.map_blocks(partial(_means, fill=fill), meta=_exchange.meta_of(x.ndim, fill))
    return x, labels
