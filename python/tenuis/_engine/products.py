"""Promoting the operands of a contraction to a type that Rust multiplies."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._native import Tensor
from .._types import Array, DType
from .entries import F32, Entries
from .reduction import widest


def prepared(
    what: str, operands: Sequence[Entries | Array], dtype: DType
) -> tuple[list[Tensor | Array], DType]:
    """The operands as `dtype`, in the type that computes it, and that type."""
    wide = F32 if dtype == F32 else widest(dtype)
    if wide is None:
        raise TypeError(f"{what} takes booleans and numbers up to complex128, not {dtype}")
    return [
        x.with_zero_fill(what).cast(dtype).cast(wide).tensor
        if isinstance(x, Entries)
        else x.astype(dtype, copy=False).astype(wide, copy=False)
        for x in operands
    ], wide


def contract(
    what: str,
    call: Callable[..., Tensor | Array],
    operands: Sequence[Entries | Array],
    dtype: Any = None,
) -> Entries | Array:
    """The result of `call` on the prepared operands, in NumPy's type."""
    dtype = np.result_type(*[x.dtype for x in operands]) if dtype is None else np.dtype(dtype)
    arguments, wide = prepared(what, operands, dtype)
    result = call(*arguments)
    if isinstance(result, np.ndarray):
        return result.astype(dtype, copy=False)
    return Entries(result, wide).cast(dtype).scalar()
