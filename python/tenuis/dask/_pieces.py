"""A large `.tns` or npz file in pieces. Python fetches the bytes, and Rust interprets them."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _files, _native
from .._engine.entries import Entries
from .._errors import FormatError
from .._formats import COO
from . import _exchange
from ._exchange import Survey
from ._graph import DaskArray, Graph
from ._stream import DEFLATE, Stream

#: A text of up to this many bytes is read whole.
_SHORT = 1 << 14

#: The most bytes of a piece of text. Parsing takes three times as many.
_TEXT = 1 << 25

#: The most entries of a piece of an npz file.
_BAND = 1 << 21


@dataclass(frozen=True)
class _File:
    stream: Stream
    settings: dict[str, Any]

    def describe(self, step: int = 1, tallies: list[Any] | None = None) -> tuple[str, Any]:
        with self.stream.unchanged():
            return _native.describe(self.stream.path, self.settings, step, tallies)

    def _read(self, piece: Any, place: str) -> tuple[COO, Any]:
        path = self.stream.path
        with self.stream.unchanged():
            try:
                tensor, dtype, tally = _native.read_range(path, self.settings, piece)
            except (ValueError, TypeError, IndexError) as error:
                cause = str(error).removeprefix(f"{path}: ")
                raise FormatError(f"{path}, counting from {place}: {cause}") from None
        return COO._of(Entries(tensor, np.dtype(dtype))), tally

    def _fetch(self, first: int, end: int, is_deflated: bool, start: int, count: int) -> bytes:
        container = DEFLATE if is_deflated else None
        return replace(self.stream, span=range(first, end), container=container).read(start, count)

    def band(self, band: list[int]) -> COO:
        return self._read((band, self._fetch), f"entry {band[0]}")[0]

    def lines(self, span: range) -> COO:
        return self._read(self.stream.lines(span), f"byte {span.start}")[0]

    def survey(self, span: range, entries: int) -> tuple[Survey | None, Any]:
        x, tally = self._read(self.stream.lines(span), f"byte {span.start}")
        return _exchange.survey(x, entries) if x.nnz else None, tally


def _of_bands(file: _File, bands: list[list[int]], entries: int) -> DaskArray:
    graph = Graph()
    refs = [graph.add(_File.band, file, it) for it in bands]
    surveys = graph.compute([graph.add(_exchange.survey, ref, entries) for ref in refs])
    shape = surveys[0].shape
    found = [(ref, (0,) * len(shape), it) for ref, it in zip(refs, surveys, strict=True)]
    return _exchange.assemble("read", graph, found, shape, entries, np.add)


def _of_lines(file: _File, start: int, sample: bytes, entries: int) -> DaskArray | None:
    graph, stream = Graph(), file.stream
    # The bytes differ if Rust has undone an encoding or a compression that a stream does not know.
    span = range(start, start + len(sample))
    if not (b"\n" in sample and stream.read(_SHORT, 1) and stream.lines(span).startswith(sample)):
        return None
    (size,) = graph.compute([graph.add(Stream.size, stream)])
    step = min(max(entries * len(sample) // sample.count(b"\n"), 256), _TEXT)
    spans = [range(at, min(at + step, size)) for at in range(start, size, step)]
    surveys = graph.compute([graph.add(_File.survey, file, it, entries) for it in spans])
    _, (shape, base, may_be_cut) = file.describe(tallies=[tally for _, tally in surveys])
    found = [
        (graph.add(_File.lines, file, span), (-base,) * len(shape), it)
        for span, (it, _) in zip(spans, surveys, strict=True)
        if it
    ]
    if may_be_cut:
        warnings.warn(_files.MAY_BE_CUT, stacklevel=4)
    if not found:
        return None
    return _exchange.assemble("read", graph, found, tuple(shape), entries, np.add)


def read(stream: Stream, entries: int, options: dict[str, Any]) -> DaskArray | None:
    """The array, unless the file can only be read whole."""
    graph, file = Graph(), _File(stream, options | {"size_limit": 2**64 - 1})
    ((kind, found),) = graph.compute([graph.add(_File.describe, file, min(entries, _BAND))])
    if kind == "lines":
        return _of_lines(file, found[0], found[1], entries)
    return _of_bands(file, found, entries) if kind == "bands" else None
