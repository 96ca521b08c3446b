"""Blocks that differ in their fill values, as those of a padded or a joined array may."""

from typing import Any

import numpy as np

from .._engine.entries import is_equal, single
from .._errors import FillValueError
from .._formats import COO, SparseArray, base
from .._types import Array
from ._graph import Box, DaskArray, Graph, Ref, blocks

#: The positions of another fill value that a block may store, however few its entries are.
_FEW = 1 << 16

#: The same for a block with no entries, such as a border of padding.
_MOST = 1 << 24


def with_fill(x: Any, fill: Array) -> COO:
    """A block with another fill value, unless that would store far more than its entries."""
    held = base.entries(x)
    room = max(held.nnz, _FEW) if held.nnz else _MOST
    if held.size - held.nnz > room and not is_equal(held.fill, fill)[0]:
        raise FillValueError(
            f"a block has the fill value {held.fill[0]} where {fill[0]} is needed, so all its "
            f"{held.size} positions would have to be stored; give the blocks one fill value, as "
            "by subtracting it"
        )
    return COO._of(held.refilled(fill.astype(held.dtype)))


def zero_filled(x: Any) -> COO:
    return with_fill(x, single(None, x.dtype))


def _fill_of(x: Any) -> Array:
    """The fill value of a block, unless no position has it."""
    held = base.entries(x)
    return held.fill[: int(held.nnz < held.size)]


def _check(title: str, *fills: Array) -> None:
    found = np.concatenate(fills)
    if len(found) and found[0] and is_equal(found, found[:1]).all():
        raise FillValueError(
            f"{title} requires zero fill values, not {found[0]}; subtract the fill value first"
        )


def _after(block: Any, _: None) -> Any:
    return block


def factor_blocks(graph: Graph, x: DaskArray, title: str) -> list[tuple[Ref, Box]]:
    """The blocks of an operand of a product, each of which is to be `zero_filled`.

    An array that has one fill value throughout, and not zero, is refused as it is in memory. Every
    block has to wait for that check, so it is made only where Dask's sample gives cause.
    """
    found = blocks(x)
    if not (isinstance(x._meta, SparseArray) and x._meta.fill_value and x.size > 1):
        return found
    check = graph.add(_check, title, *(graph.add(_fill_of, ref) for ref, _ in found))
    return [(graph.add(_after, ref, check), box) for ref, box in found]
