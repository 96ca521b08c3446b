"""One large file as an array in blocks."""

import os
from collections.abc import Sequence
from typing import Any

from .. import _files, _shapes
from .._formats import COO
from .._types import Path
from . import _exchange, _npz, _tns
from ._graph import DaskArray, Graph
from ._stream import GZIP, Stream, stamp

#: How the files start that are not text: zip, npy, bzip2, xz and zstd.
_BINARY = (b"PK", b"\x93NUMPY", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def _load(path: str, options: dict[str, Any]) -> COO:
    return COO(_files.load(path, progress=False, **options))


def _is_long_tns(stream: Stream) -> bool:
    head = stream.read(0, _tns.HEAD).lstrip().lower()
    is_other = head.startswith((b"%%matrixmarket", b"tensor", b"matrix"))
    is_named = stream.path.lower().removesuffix(".gz").endswith((".rb", ".mtx", ".alist"))
    return len(stream.read(_tns.HEAD, 1)) > 0 and not is_other and not is_named


def read(
    path: Path,
    entries: int | None = None,
    *,
    shape: Sequence[int] | None = None,
    index_base: int | None = None,
    pattern: bool = False,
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
    name, entries = os.path.abspath(path), _exchange.checked_entries(entries)
    if index_base not in (None, 0, 1):
        raise ValueError(f"indices count from 0 or 1, not {index_base}")
    given = None if shape is None else _shapes.shape_of(shape)
    options = {"shape": given, "index_base": index_base, "pattern": pattern or None}
    stream = Stream(name, stamp(name), range(os.path.getsize(name)))
    if stream.read(0, 2) == b"\x1f\x8b":
        stream = Stream(name, stream.stamp, stream.span, GZIP)
    if not stream.read(0, 8).startswith(_BINARY):
        if _is_long_tns(stream):
            return _tns.read(stream, entries, given, index_base, pattern)
    elif set(options.values()) == {None} and (layout := _npz.layout(name)) is not None:
        return _npz.read(layout, entries)
    graph = Graph()
    ref = graph.add(_load, name, options)
    (survey,) = graph.compute([graph.add(_exchange.survey, ref, entries)])
    found = [(ref, (0,) * len(survey.shape), survey)]
    return _exchange.assemble("read", graph, found, survey.shape, entries)
