"""The number of threads that the compiled code uses."""

import os

from . import _native


def _count() -> int:
    for name in ("RAYON_NUM_THREADS", "OMP_NUM_THREADS"):
        # OpenMP allows a list, with a number for each level of nesting.
        text = os.environ.get(name, "").partition(",")[0].strip()
        if text.isdecimal() and int(text) > 0:
            return int(text)
    return _native.cores()


def configure() -> None:
    """Reads the environment now and in each forked child. Threads start when they are needed."""
    _native.use_threads(_count())
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: _native.use_threads(_count()))
