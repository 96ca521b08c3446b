"""Concatenating and stacking."""

from collections.abc import Sequence

import numpy as np

from .. import _native
from .._errors import FillValueError
from .entries import I64, Entries, is_equal

#: The positions of another fill value that a join may store, however few the entries are.
_FEW = 1 << 16


def join(parts: Sequence[Entries], axis: int, is_new: bool, few: int = _FEW) -> Entries:
    dtypes = {part.dtype for part in parts}
    if len(dtypes) > 1:
        dtype = np.result_type(*dtypes)
        parts = [part.cast(dtype, prune=False) for part in parts]
    parts = _with_one_fill(parts, few)
    call, first = _native.stack if is_new else _native.concat, parts[0]
    if first.table is None:
        return first.moved(call([part.tensor for part in parts], axis))

    tensors, end = [], 1
    for part in parts:
        places = np.arange(end, end + part.nnz)
        tensors.append(part.support.tensor(places, np.zeros(1, I64), False))
        end += part.nnz
    table = np.concatenate([first.fill, *(part.values for part in parts)])
    return Entries(call(tensors, axis), table.dtype, table)


def _with_one_fill(parts: Sequence[Entries], few: int) -> Sequence[Entries]:
    """The parts with the commonest fill value, unless that densifies one of them."""
    if len({part.fill.tobytes() for part in parts}) == 1:
        return parts
    mixed = [part for part in parts if 0 < part.nnz < part.size]
    fill = max(mixed or parts, key=lambda part: part.size - part.nnz).fill
    # A constant part is there to be stored.
    room = max(few, sum(part.nnz for part in parts))
    for part in mixed:
        if part.size - part.nnz > room and not is_equal(part.fill, fill)[0]:
            raise FillValueError(
                f"cannot join arrays with the fill values {fill[0]} and {part.fill[0]}, as every "
                "position of one of them would have to be stored"
            )
    return [part.refilled(fill) for part in parts]
