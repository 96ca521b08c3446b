"""A large `.tns` file, cut at line ends into pieces that the usual reader parses."""

import io
import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _files, _shapes
from .._errors import FormatError
from .._formats import COO
from .._types import Shape
from . import _exchange
from ._exchange import Survey
from ._graph import DaskArray, Graph
from ._stream import Stream

#: The bytes in which the header is looked for.
HEAD = 1 << 14

#: The most bytes of a piece. Parsing takes three times as many.
_PIECE = 1 << 25

_COMMENT = re.compile(rb"#.*|^\s*(?:%|!|//).*")
_FIELD = re.compile(rb"[^\s,;\"']+")
_ENTRY = re.compile(rb"^[ \t\"']*[+\d]", re.MULTILINE)


@dataclass(frozen=True)
class _Header:
    #: Its length in bytes.
    size: int
    #: The lines that say how to read any entry: the type, and the names of the columns.
    preamble: bytes
    shape: Shape | None
    count: int | None
    #: The usual length of an entry's line.
    line: float
    #: Whether tenuis saved the file, and so ended its last line.
    is_ours: bool


def _header(head: bytes, pattern: bool) -> _Header | None:
    lines = head.splitlines(keepends=True)[:-1]
    fields = [_FIELD.findall(_COMMENT.sub(b"", it.removeprefix(b"\xef\xbb\xbf"))) for it in lines]
    is_numeric = [bool(it) and it[0][:1].isdigit() for it in fields]
    if b"\0" in head or b"\n" not in head or not any(is_numeric):
        return None
    start = is_numeric.index(True)
    names = [
        line for line, it in zip(lines[:start], fields, strict=False) if it and it != [b"sptensor"]
    ]
    rows = [i for i in range(start, len(lines)) if fields[i]][:4]
    counts = [
        [int(it) for it in fields[i]] if all(map(bytes.isdigit, fields[i])) else [] for i in rows
    ]
    widths, text = [len(fields[i]) for i in rows], b"".join(lines[:start])
    noted = dict(re.findall(rb"(\w+)=(\w+)", b" ".join(re.findall(rb"# tenuis:.*", text))))
    shape = tuple(map(int, noted[b"shape"].split(b"x"))) if b"shape" in noted else None
    count = int(noted[b"entries"]) if b"entries" in noted else None
    # A line `rank` or `rank entries`, a line of lengths, and perhaps a line `entries`.
    if len(rows) == 4 and len(counts[0]) in (1, 2) and len(counts[1]) == counts[0][0]:
        rank, has_count = counts[0][0], len(counts[2]) == len(counts[0]) == 1
        if widths[3] == rank + (not pattern) and (b"sptensor" in text or not pattern):
            shape, count = (
                tuple(counts[1]),
                [*counts[2 if has_count else 0][not has_count :], None][0],
            )
            start = rows[1 + has_count] + 1
    note = b"# tenuis: dtype=%s\n" % noted[b"dtype"] if b"dtype" in noted else b""
    size, line = sum(map(len, lines[:start])), len(head) / len(lines)
    preamble = note + b"".join(names).removeprefix(b"\xef\xbb\xbf")
    return _Header(size, preamble, shape, count, line, b"entries" in noted)


def _lines(stream: Stream, header: _Header, span: range) -> bytes:
    """The lines that start within `span`."""
    is_first = span.start == header.size
    start = span.start - (not is_first)
    text = stream.read(start, span.stop - start)
    if not is_first:
        del text[: text.find(b"\n") + 1 or len(text)]
    if text and not text.endswith(b"\n"):
        for part in stream.parts(span.stop):
            line, end, _ = part.partition(b"\n")
            text += line + end
            if end:
                break
    return bytes(text)


def _parsed(path: str, header: _Header, span: range, pattern: bool, text: bytes) -> COO | None:
    """The entries of some lines, with their indices as they are written."""
    if not _FIELD.search(_COMMENT.sub(b"", text) if not _ENTRY.search(text) else text):
        return None
    has_names = not header.preamble.startswith(b"#") or header.preamble.count(b"\n") > 1
    try:
        x = _files.load(
            io.BytesIO(header.preamble + text),
            "tns",
            index_base=0,
            pattern=pattern,
            header=None if header.preamble and has_names else False,
            progress=False,
        )
    except (ValueError, TypeError, IndexError) as error:
        raise FormatError(f"{path}, counting from byte {span.start}: {error}") from None
    return COO(x)


def _parse(stream: Stream, header: _Header, span: range, pattern: bool) -> COO | None:
    return _parsed(stream.path, header, span, pattern, _lines(stream, header, span))


def _survey(
    stream: Stream, header: _Header, span: range, pattern: bool, entries: int
) -> tuple[Survey, int] | None:
    """The survey of a piece, and the number of entries that it lists."""
    text = _lines(stream, header, span)
    if (x := _parsed(stream.path, header, span, pattern, text)) is None:
        return None
    is_plain = text.count(b"\n") + (not text.endswith(b"\n")) == x.nnz or header.count is None
    return _exchange.survey(x, entries), x.nnz if is_plain else len(_ENTRY.findall(text))


def _is_unended(stream: Stream, size: int) -> bool:
    last = bytes(stream.read(max(size - HEAD, 0), HEAD)).rpartition(b"\n")[2]
    return bool(_ENTRY.match(last))


def header_of(stream: Stream, settings: dict[str, Any]) -> _Header | None:
    """The header, if the first lines give in pieces what `tenuis.load` makes of them."""
    head, pattern = bytes(stream.read(0, HEAD + 1)), bool(settings["pattern"])
    try:
        if len(head) <= HEAD or (header := _header(head, pattern)) is None:
            return None
        text = head[: head.rindex(b"\n") + 1]
        ours = _parsed(stream.path, header, range(0), pattern, text[header.size :])
    except ValueError:
        return None
    try:
        theirs = COO(_files.load(io.BytesIO(text), progress=False, **settings))
    except (ValueError, TypeError, IndexError) as error:
        # The first lines alone are fewer than a header promises.
        return header if f"promises {header.count} entries" in str(error) else None
    if ours is None or ours.data.tobytes() != theirs.data.tobytes():
        return None
    shape = settings["shape"] or header.shape or tuple(theirs.coords.max(axis=1) + 1)
    return header if shape == theirs.shape else None


def read(stream: Stream, header: _Header, entries: int, settings: dict[str, Any]) -> DaskArray:
    graph, pattern = Graph(), bool(settings["pattern"])
    shape, base = settings["shape"], settings["index_base"]
    (size,) = graph.compute([graph.add(Stream.size, stream)])
    step = min(max(round(entries * header.line), 256), _PIECE)
    spans = [range(at, min(at + step, size)) for at in range(header.size, size, step)]
    surveys = graph.compute(
        [graph.add(_survey, stream, header, it, pattern, entries) for it in spans]
    )
    listed = [(span, it[0], it[1]) for span, it in zip(spans, surveys, strict=True) if it]
    count = sum(count for _, _, count in listed)
    if header.count not in (None, count):
        raise FormatError(
            f"{stream.path} lists {count} entries, not {header.count}; it may be cut off"
        )
    if header.count is not None and graph.compute([graph.add(_is_unended, stream, size)])[0]:
        message = f"{stream.path} has no line end after its last entry; it may be cut off"
        if header.is_ours:
            raise FormatError(message)
        warnings.warn(message, stacklevel=4)
    if len(ranks := {len(it.shape) for _, it, _ in listed}) > 1:
        raise FormatError(f"{stream.path} has entries with {sorted(ranks)} indices")
    least = min((axis.start for _, it, _ in listed for axis in it.box), default=1)
    base = min(least, 1) if base is None else base
    tight = tuple(max(it) - base for it in zip(*(it.shape for _, it, _ in listed), strict=True))
    shape = _shapes.shape_of(shape or header.shape or tight)
    if least < base or len(shape) != len(tight) or any(map(int.__gt__, tight, shape)):
        raise FormatError(
            f"{stream.path} has indices from {least} up to {tuple(it + base - 1 for it in tight)}, "
            f"which do not fit shape {shape} when counted from {base}"
        )
    corner = (-base,) * len(shape)
    found = [
        (graph.add(_parse, stream, header, span, pattern), corner, it) for span, it, _ in listed
    ]
    return _exchange.assemble("read", graph, found, shape, entries, np.add)
