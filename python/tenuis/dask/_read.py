"""One large file as an array in blocks."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .. import _files, _shapes
from .._errors import FormatError
from .._formats import COO
from .._types import Path
from . import _exchange, _pieces
from ._graph import DaskArray, Graph
from ._paths import local
from ._stream import GZIP, Stream, stamp

#: The most bytes of a file that is read whole once its pieces have been refused.
_WHOLE = 1 << 28


def _load(stream: Stream, options: dict[str, Any]) -> COO:
    with stream.unchanged():
        return COO(_files.load(stream.path, progress=False, **options))


def _whole(stream: Stream, entries: int, options: dict[str, Any]) -> DaskArray:
    graph = Graph()
    ref = graph.add(_load, stream, options)
    (survey,) = graph.compute([graph.add(_exchange.survey, ref, entries)])
    found = [(ref, (0,) * len(survey.shape), survey)]
    return _exchange.assemble("read", graph, found, survey.shape, entries)


def read(
    path: Path,
    entries: int | None = None,
    *,
    shape: Sequence[int] | None = None,
    index_base: int | None = None,
    pattern: bool = False,
    format: str | None = None,
    header: bool | None = None,
    skip_columns: int | None = None,
    matrix: str | None = None,
    size_limit: int | None = None,
) -> DaskArray:
    """The array in a file that every worker can reach, in blocks of up to about `entries` entries.

    A `.tns` file, gzipped or not, and an npz file of coordinates or of compressed rows are read in
    pieces. Any other file that `tenuis.load` opens is read whole by one worker. The other arguments
    are those of `tenuis.load`. The file is read now to choose the cuts, and again for each
    computation, so `persist` or `save` the result.

    >>> import tenuis.dask as td
    >>> x = td.read("fixtures/flights.npz", entries=100_000)
    >>> x.numblocks, int(x.sum().compute())
    ((4, 1, 1, 1, 1), 336776)
    """
    name, entries = str(local(path)), _exchange.checked_entries(entries)
    if os.path.isdir(name):
        raise IsADirectoryError(f"{name} is a folder; open a saved array with tenuis.dask.load")
    if os.path.exists(name) and not os.path.isfile(name):
        raise ValueError(f"{name} can be read only once; use from_array(tenuis.load(path))")
    options = {
        "shape": None if shape is None else _shapes.shape_of(shape), "index_base": index_base,
        "pattern": pattern or None, "format": format, "header": header,
        "skip_columns": skip_columns, "matrix": matrix, "size_limit": size_limit,
    }  # fmt: skip
    if index_base not in (None, 0, 1):
        raise ValueError(f"indices count from 0 or 1, not {index_base}")
    stream = Stream(name, stamp(name), range(os.path.getsize(name)))
    if stream.read(0, 2) == b"\x1f\x8b":
        stream = replace(stream, container=GZIP)
    try:
        x = _pieces.read(stream, entries, options) if size_limit is None else None
    except FormatError as error:
        if len(stream.span) > _WHOLE:
            advice = "if tenuis.load opens the file, save the array again with tenuis.save"
            raise FormatError(f"{error}; {advice}") from None
        # A piece may lack what explains it, such as the only clear decimal comma of the file.
        with contextlib.suppress(IndexError, TypeError):
            return _whole(stream, entries, options)
        raise
    return _whole(stream, entries, options) if x is None else x
