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
from . import _exchange, _npz, _tns
from ._graph import DaskArray, Graph
from ._paths import local
from ._stream import GZIP, Stream, stamp

#: How the files start that are not text: zip, npy, bzip2, xz and zstd.
_BINARY = (b"PK", b"\x93NUMPY", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")

#: The extensions that make `tenuis.load` expect something else than a `.tns` file.
_OTHERS = (".rb", ".mtx", ".alist", ".npz", ".npy")

#: The most bytes of a file that is read whole once its pieces have been refused.
_WHOLE = 1 << 28


def _load(stream: Stream, options: dict[str, Any]) -> COO:
    try:
        return COO(_files.load(stream.path, progress=False, **options))
    finally:
        stream.check()


def _whole(stream: Stream, entries: int, options: dict[str, Any]) -> DaskArray:
    graph = Graph()
    ref = graph.add(_load, stream, options)
    (survey,) = graph.compute([graph.add(_exchange.survey, ref, entries)])
    found = [(ref, (0,) * len(survey.shape), survey)]
    return _exchange.assemble("read", graph, found, survey.shape, entries)


def _in_pieces(stream: Stream, entries: int, options: dict[str, Any]) -> DaskArray | None:
    """The array, unless only `tenuis.load` knows how to read this file with these options."""
    given = {it if name == "format" else name for name, it in options.items() if it is not None}
    if stream.read(0, 8).startswith(_BINARY):
        layout = None if given - {"npz"} else _npz.layout(stream.path)
        return None if layout is None else _npz.read(layout, entries)
    is_other = stream.path.lower().removesuffix(".gz").endswith(_OTHERS)
    if is_other or given - {"tns", "shape", "index_base", "pattern"}:
        return None
    header = _tns.header_of(stream, options)
    return None if header is None else _tns.read(stream, header, entries, options)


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
        x = _in_pieces(stream, entries, options)
    except FormatError as error:
        if len(stream.span) > _WHOLE:
            advice = "if tenuis.load opens the file, save the array again with tenuis.save"
            raise FormatError(f"{error}; {advice}") from None
        # A piece may lack what explains it, such as the only clear decimal comma of the file.
        with contextlib.suppress(IndexError, TypeError):
            return _whole(stream, entries, options)
        raise
    return _whole(stream, entries, options) if x is None else x
