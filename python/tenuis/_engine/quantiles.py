"""Medians and quantiles, from the sorted lanes."""

import math
from typing import Any

import numpy as np

from .. import _shapes
from .._types import Shape
from . import ordering
from .elementwise import apply
from .entries import F64, Entries
from .indexing import along_axis
from .reduction import reduce, reduced_shape


def _between(low: Any, high: Any, share: Any) -> Any:
    with np.errstate(invalid="ignore"):
        mixed = np.where(share == 0.5, (low + high) / 2, low + (high - low) * share)
    return np.where(share == 0, low, mixed)


def quantile(x: Entries, share: float, axes: Shape, keepdims: bool, skip_nan: bool) -> Entries:
    """The value below which `share` of each lane lies, interpolated linearly."""
    if not 0 <= share <= 1:
        raise ValueError(f"a quantile is from 0 to 1, not {share}")
    if x.dtype.kind not in "biuf":
        raise TypeError(f"quantiles are of real numbers, not of {x.dtype}")
    dtype, shape = x.dtype if x.dtype.kind == "f" else F64, reduced_shape(x.shape, axes, keepdims)
    kept, count = _shapes.others(axes, x.ndim), math.prod(_shapes.pick(x.shape, axes))
    if count == 0 or 0 in shape:
        return Entries.constant(shape, np.full(1, np.nan, dtype))
    if count > _shapes.LONGEST:
        raise ValueError(f"a quantile is of fewer than 2**63 values, not {count}; give an axis")
    last, lanes = len(kept), (*_shapes.pick(x.shape, kept), count)
    in_order = ordering.sort(x.cast(F64).permuted(kept + axes).reshaped(lanes), last, False)

    # NaNs are sorted to the end, which is where a lane that is spoilt by one looks.
    known = reduce(apply(np.equal, in_order, in_order), np.add, (last,), True)
    places = apply(
        lambda n: np.where(skip_nan | (n == count), np.maximum(n - 1, 0) * share, count - 1), known
    )
    low, high = (along_axis(in_order, apply(it, places), last) for it in (np.floor, np.ceil))
    result: Entries = apply(_between, low, high, apply(np.mod, places, 1))
    return result.reshaped(shape).cast(dtype).scalar()
