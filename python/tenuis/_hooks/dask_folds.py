"""The common reductions of an array in blocks, whose partial results merge two at a time.

A merge visits only the lanes that have entries in one of its two parts. Dask's own functions take
all the parts at once, and so need an item of each part for every lane that any of them has.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _shapes
from .._engine import moments
from .._engine.elementwise import apply
from .._engine.entries import BOOL, F64, Entries
from .._native import Support
from .._types import DType, Shape

#: The ufunc behind each of NumPy's reductions.
UFUNCS: dict[Any, np.ufunc] = {
    np.sum: np.add, np.prod: np.multiply, np.max: np.maximum, np.min: np.minimum,
    np.any: np.logical_or, np.all: np.logical_and,
}  # fmt: skip


def union(arrays: Sequence[Entries]) -> Support:
    return functools.reduce(Support.union, (x.support for x in arrays))


@dataclass(frozen=True)
class Part:
    """The partial result of one or more blocks."""

    arrays: Sequence[Entries]
    #: The positions that a lane of a variance has in those blocks.
    count: float = 0

    @property
    def nbytes(self) -> int:
        return sum(it.tensor.nbytes for it in self.arrays)


class Fold:
    def merged(self, a: Part, b: Part) -> Part:
        raise NotImplementedError

    def result(self, part: Part) -> Entries:
        raise NotImplementedError

    def folded(self, parts: Sequence[Part]) -> Part:
        if not (half := len(parts) // 2):
            return parts[0]
        return self.merged(self.folded(parts[:half]), self.folded(parts[half:]))


@dataclass(frozen=True)
class ByUfunc(Fold):
    """A reduction by a ufunc. A part of a mean has two arrays, the counts and the totals."""

    ufunc: np.ufunc
    dtype: DType

    def part(self, arrays: Sequence[Entries]) -> Part:
        is_logical = self.ufunc in (np.logical_or, np.logical_and)
        return Part([it.cast(BOOL if is_logical else self.dtype) for it in arrays])

    def merged(self, a: Part, b: Part) -> Part:
        return Part([apply(self.ufunc, *it) for it in zip(a.arrays, b.arrays, strict=True)])

    def result(self, part: Part) -> Entries:
        *counts, totals = part.arrays
        divisors = [it if it.nnz else it.fill[0] for it in counts]
        return apply(np.divide, totals, *divisors) if divisors else totals


@dataclass(frozen=True)
class Variance(Fold):
    """A part has the means and the variances, which merge as in Chan, Golub and LeVeque (1979)."""

    ddof: float

    def part(self, x: Entries, axes: Shape) -> Part:
        x = x.cast(np.result_type(x.dtype, F64))
        arrays = moments.mean(x, axes, True, None), moments.var(x, axes, True, None, 0)
        return Part(arrays, float(math.prod(_shapes.pick(x.shape, axes))))

    def merged(self, a: Part, b: Part) -> Part:
        count, arrays = a.count + b.count, [*a.arrays, *b.arrays]
        shares, support = (a.count / count, b.count / count), union(arrays)

        def merge(means: Any, variances: Any, other_means: Any, others: Any) -> tuple[Any, Any]:
            gaps = other_means - means
            squares = (abs(gaps) if gaps.dtype.kind == "c" else gaps) ** 2
            variances = (squares * shares[1] + variances) * shares[0] + others * shares[1]
            return gaps * shares[1] + means, variances

        values, fills = (
            merge(*(it.sampled(support) for it in arrays)),
            merge(*(it.fill for it in arrays)),
        )
        pairs = zip(values, fills, strict=True)
        return Part([Entries.make(support, *it, prune=False) for it in pairs], count)

    def result(self, part: Part) -> Entries:
        freedom, variances = np.float64(part.count - self.ddof), part.arrays[1]
        result: Entries = apply(
            np.multiply, variances, part.count / freedom if freedom >= 0 else np.nan
        )
        return result
