"""Dense operands that many tasks read."""

from typing import Any

import numpy as np

from .._types import Array

#: The bytes of a cache line.
_LINE = 64


class Shared:
    """A copy of an array, which starts on a cache line wherever it is sent.

    The caller may then write to its own, and a product need not make such a copy in each task.
    """

    def __init__(self, given: Array, shape: tuple[int, ...] | None = None) -> None:
        distinct = given[(*(slice(None if it else 1) for it in given.strides), ...)]
        if given.dtype.hasobject:
            self._items = distinct.copy()
        else:
            room = np.empty(distinct.nbytes + _LINE, np.uint8)
            start = -room.ctypes.data % _LINE
            self._items = np.ndarray(distinct.shape, given.dtype, room, start)
            self._items[...] = distinct
        self.array = np.broadcast_to(self._items, given.shape if shape is None else shape)

    def __reduce__(self) -> tuple[Any, ...]:
        return Shared, (self._items, self.array.shape)

    def __sizeof__(self) -> int:
        return self._items.nbytes
