"""Results of any library in one plain form, so that they can be compared."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Entries:
    shape: tuple[int, ...]
    coords: NDArray[np.int64]
    data: NDArray[np.float64]

    @staticmethod
    def load(path: Path) -> "Entries":
        with np.load(path) as members:
            shape = tuple(int(length) for length in members["shape"])
            return Entries(shape, members["coords"], members["data"])

    @staticmethod
    def of(result: Any) -> "Entries":
        """The entries of a saved file, a dense array, or a sparse array of any peer."""
        if isinstance(result, Entries):
            return result
        if isinstance(result, Path):
            return Entries.load(result)
        if isinstance(result, np.generic):
            return Entries((), np.zeros((0, 1), np.int64), np.array([result]))
        if isinstance(result, np.ndarray):
            where = np.nonzero(result)
            return Entries(result.shape, np.stack(where), result[where])
        if hasattr(result, "to_coo"):
            *coords, data = result.to_coo()
            shape = (result.shape[0], result.shape[1] if len(coords) > 1 else 1)
            coords += [np.zeros_like(coords[0])] * (2 - len(coords))
            return Entries(shape, np.stack(coords).astype(np.int64), data).canonical()
        coo = result.tocoo() if hasattr(result, "tocoo") else result
        return Entries(coo.shape, np.asarray(coo.coords), coo.data).canonical()

    def canonical(self) -> "Entries":
        """In row-major order, with the values at one position summed."""
        if math.prod(self.shape) < 2**63:
            order = np.argsort(np.ravel_multi_index(tuple(self.coords), self.shape), stable=True)
        else:
            order = np.lexsort(self.coords[::-1])
        coords = self.coords[:, order]
        starts = np.flatnonzero(np.r_[True, np.diff(coords).any(axis=0)])
        return Entries(self.shape, coords[:, starts], np.add.reduceat(self.data[order], starts))

    def dense(self) -> NDArray[np.float64]:
        array = np.zeros(self.shape)
        array[tuple(self.coords)] = self.data
        return array

    def agrees_with(self, other: "Entries") -> bool:
        return (
            self.shape == other.shape
            and np.array_equal(self.coords, other.coords)
            and np.allclose(self.data, other.data, rtol=1e-10, atol=0)
        )
