"""A name that saved pickles use, so it has to stay."""

from collections.abc import Sequence
from typing import Any

from ._hooks.dask import concatenate


def Partials(parts: Sequence[Any], axis: int) -> Any:
    """The join of some blocks, which a result of Dask's was once pickled as."""
    return concatenate(parts, axis)
