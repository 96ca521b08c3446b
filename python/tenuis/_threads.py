"""The number of threads to use, and running NumPy's ufuncs on them."""

import contextvars
import os
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _native
from ._types import Array, DType

#: The values that repay starting a thread, even for the cheapest ufunc.
_SHARE = 1 << 19

_count = 1


def _read_environment() -> None:
    global _count
    # OpenMP allows a list, with a number for each level of nesting.
    names = ("RAYON_NUM_THREADS", "OMP_NUM_THREADS")
    texts = (os.environ.get(name, "").partition(",")[0].strip() for name in names)
    _count = next((int(it) for it in texts if it.isdecimal() and int(it)), 0) or _native.cores()
    _native.use_threads(_count)


def configure() -> None:
    """Reads the environment now and in each forked child. Threads start when they are needed."""
    _read_environment()
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_read_environment)


def shares(length: int) -> int:
    """The threads that this many values are worth."""
    return min(_count, length // _SHARE)


def spread(ufunc: np.ufunc, operands: Sequence[Any], length: int, dtype: DType) -> Array:
    """A ufunc of scalars and of arrays of this length, with a share of them on each thread."""
    out, count = np.empty(length, dtype), shares(length)
    errors: list[Exception] = []

    def compute(share: int) -> None:
        own = slice(length * share // count, length * (share + 1) // count)
        try:
            ufunc(*[x[own] if np.shape(x) == (length,) else x for x in operands], out=out[own])
        except Exception as error:
            errors.append(error)

    started = []
    for share in range(1, count):
        # The context holds `numpy.errstate`.
        thread = threading.Thread(target=contextvars.copy_context().run, args=(compute, share))
        try:
            thread.start()
            started.append(thread)
        except RuntimeError:
            compute(share)
    compute(0)
    for thread in started:
        thread.join()
    if errors:
        raise errors[0]
    return out
