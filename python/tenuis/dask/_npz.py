"""A large npz file, read a range of its entries at a time."""

import math
import struct
import zipfile
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _shapes
from .._engine.entries import is_equal, single
from .._errors import FormatError
from .._formats import COO, coo
from .._types import Array, DType, Shape
from . import _exchange
from ._graph import DaskArray, Graph, Ref
from ._stream import DEFLATE, Stream, stamp

#: The most entries of a piece.
_PIECE = 1 << 21

_CONTAINERS = {zipfile.ZIP_STORED: None, zipfile.ZIP_DEFLATED: DEFLATE}


@dataclass(frozen=True)
class _Member:
    stream: Stream
    crc32: int
    #: The length of the npy header.
    start: int
    shape: Shape
    is_fortran: bool
    dtype: DType

    def items(self, span: range) -> Array:
        size = self.dtype.itemsize
        found = self.stream.read(self.start + span.start * size, len(span) * size)
        if len(found) < len(span) * size:
            raise FormatError(f"{self.stream.path} has an array that is cut off")
        return np.frombuffer(found, self.dtype)

    def columns(self, span: range) -> list[Array]:
        """Some columns of a matrix or of one row, as a list of rows."""
        rows, width = (1, *self.shape)[-2:]
        if self.is_fortran:
            return list(self.items(range(span.start * rows, span.stop * rows)).reshape(-1, rows).T)
        starts = range(span.start, rows * width, width)
        return [self.items(range(start, start + len(span))) for start in starts]

    def verify(self) -> None:
        crc32 = 0
        for part in self.stream.parts(0):
            crc32 = zlib.crc32(part, crc32)
        if crc32 != self.crc32:
            raise FormatError(f"{self.stream.path} is damaged: a checksum is wrong")


def _member(path: str, archive: zipfile.ZipFile, name: str) -> _Member:
    info = archive.getinfo(f"{name}.npy")
    with archive.open(info) as file:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        formats: Any = np.lib.format
        read = formats.read_array_header_1_0 if is_first_version else formats.read_array_header_2_0
        header, start = read(file), file.tell()
    with open(path, "rb") as raw:
        # The lengths of the name and the extra field end the 30 bytes of a local header.
        raw.seek(info.header_offset + 26)
        offset = info.header_offset + 30 + sum(struct.unpack("<HH", raw.read(4)))
    span = range(offset, offset + info.compress_size)
    if header[2].hasobject:
        raise ValueError(f"`{name}` holds objects")
    return _Member(
        Stream(path, stamp(path), span, _CONTAINERS[info.compress_type]), info.CRC, start, *header
    )


@dataclass(frozen=True)
class _Layout:
    shape: Shape
    fill: Array
    data: _Member
    #: The coordinates, or the `indices` of a compressed format.
    indices: list[_Member]
    indptr: _Member | None = None
    compressed_axes: Shape = ()


def layout(path: str) -> _Layout | None:
    """How the entries lie in the file, unless they cannot be read in ranges."""
    try:
        with zipfile.ZipFile(path) as archive, np.load(path, allow_pickle=False) as nodes:
            format = nodes["format"].astype(str).item().lower() if "format" in nodes else None
            format = format or ("coo" if "indptr" not in nodes else "gcxs")
            shape, data = _shapes.shape_of(nodes["shape"]), _member(path, archive, "data")
            fill = single(nodes.get("fill_value"), data.dtype.newbyteorder("="))
            if "fill_value" in nodes and not is_equal(fill, nodes["fill_value"]).all():
                return None
            if format == "coo" and shape:
                names = ["coords"] if "coords" in nodes else ["row", "col"]
                found = _Layout(shape, fill, data, [_member(path, archive, it) for it in names])
            elif format in ("csr", "csc", "gcxs") and len(shape) > 1:
                given = nodes["compressed_axes"] if format == "gcxs" else int(format == "csc")
                indices, indptr = (_member(path, archive, it) for it in ("indices", "indptr"))
                found = _Layout(
                    shape, fill, data, [indices], indptr, _shapes.axes_of(given, len(shape))
                )
            else:
                return None
    except Exception:  # Damage shows as almost any kind, in zipfile and in NumPy's parser.
        return None  # The usual reader knows more layouts, and says better what is wrong.
    is_regular = all(len(it.shape) <= 2 and it.shape[-1:] == data.shape for it in found.indices)
    is_regular &= all(it.dtype.kind in "iu" for it in found.indices)
    return found if is_regular and len(data.shape) == 1 and data.shape[0] else None


def _pointers(member: _Member, rows: int, count: int) -> Array:
    indptr = member.items(range(math.prod(member.shape))).astype(np.int64)
    if (
        len(indptr) != rows + 1
        or indptr[0] != 0
        or indptr[-1] > count
        or (np.diff(indptr) < 0).any()
    ):
        raise FormatError(f"{member.stream.path}: `indptr` does not suit the shape and the entries")
    return indptr


def _read(layout: _Layout, span: range, indptr: Array | None) -> COO:
    if indptr is not None:
        span = span[: max(int(indptr[-1]) - span.start, 0)]
    coords = [row for member in layout.indices for row in member.columns(span)]
    values, shape, fill = layout.data.items(span), layout.shape, layout.fill[0]
    try:
        if indptr is None:
            return COO._of(coo.from_coords(shape, coords, values, fill))
        order = layout.compressed_axes + _shapes.others(layout.compressed_axes, len(shape))
        lengths = _shapes.pick(shape, order)
        flat = len(indptr) - 1, math.prod(lengths[len(layout.compressed_axes) :])
        rows = indptr.searchsorted(np.arange(span.start, span.stop), "right") - 1
        x = coo.from_coords(_shapes.shape_of(flat), [rows, *coords], values, fill)
        return COO._of(x.reshaped(lengths).permuted(_shapes.inverse(order)))
    except ValueError as error:
        raise FormatError(f"{layout.data.stream.path}, from entry {span.start}: {error}") from None


def read(layout: _Layout, entries: int) -> DaskArray:
    graph, (count,), step = Graph(), layout.data.shape, min(entries, _PIECE)
    members = [layout.data, *layout.indices]
    indptr: Ref = None
    if layout.indptr is not None:
        rows = math.prod(_shapes.pick(layout.shape, layout.compressed_axes))
        indptr = graph.add(_pointers, layout.indptr, rows, count)
        members.append(layout.indptr)
    graph.compute([graph.add(_Member.verify, member) for member in members])
    spans = [range(at, min(at + step, count)) for at in range(0, count, step)]
    refs = [graph.add(_read, layout, span, indptr) for span in spans]
    surveys = graph.compute([graph.add(_exchange.survey, ref, entries) for ref in refs])
    found = [(ref, (0,) * len(layout.shape), it) for ref, it in zip(refs, surveys, strict=True)]
    return _exchange.assemble("read", graph, found, layout.shape, entries, np.add)
