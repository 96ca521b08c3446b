"""The storage of the compressed formats."""

from functools import cached_property

import numpy as np

from .. import _native
from .._engine.entries import Entries
from .._types import Array, Shape


class Rows:
    """Entries with the compressed axes first. A matrix shares them with its transpose."""

    #: The values, once they are lent for writing.
    data: Array | None = None
    indptr_and_indices: list[Array] | None = None
    #: A copy for products with dense arrays.
    matrix: _native.Matrix | None = None

    def __init__(self, entries: Entries) -> None:
        self.entries = entries
        self.dtype, self.nnz, self.fill = entries.dtype, entries.nnz, entries.fill

    def pattern(self, count: int) -> list[Array]:
        """The `indptr` and `indices` that compress the first `count` axes."""
        return self.entries.support.compressed(count)


class Unfolded(Rows):
    """A matrix that is sorted straight into compressed rows, and gets its keys later."""

    def __init__(self, x: Entries, rows: Shape) -> None:
        self._sorted: _native.Unfolding | None = _native.Unfolding(x.tensor, rows)
        self.dtype, self.nnz, self.fill = x.dtype, x.nnz, x.fill

    @staticmethod
    def takes(x: Entries) -> bool:
        """Whether the values are plain bits that nobody writes to, beside a fill of zero bits."""
        return x.table is None and not x.tensor.is_lent and not x.fill.view(np.uint8).any()

    @cached_property
    def entries(self) -> Entries:  # type: ignore[override]
        # Another thread may have got here first.
        if (matrix := self._sorted) is not None:
            self.entries, self._sorted = Entries(matrix.tensor(), self.dtype), None
        return self.entries

    def pattern(self, count: int) -> list[Array]:
        matrix = self._sorted
        return super().pattern(count) if matrix is None else _native.pattern(matrix)
