"""Reading any stretch of a file, or of what a part of it inflates to.

Deflated bytes can only be read from their start. Each process remembers the inflater's state at
intervals on its first way through, and later starts from the nearest.
"""

import bisect
import contextlib
import functools
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._errors import FormatError

#: zlib's names for the two containers.
GZIP, DEFLATE = 31, -15

_READ = 1 << 16

#: The inflated bytes between two remembered states, each of which takes 40 kB.
_INTERVAL = 1 << 23


def stamp(path: str) -> tuple[int, int]:
    """The size of a file, and when it last changed."""
    facts = os.stat(path)
    return facts.st_size, facts.st_mtime_ns


@dataclass(frozen=True)
class Stream:
    path: str
    stamp: tuple[int, int]
    #: The bytes of the file that hold the stream.
    span: range
    container: int | None = None

    @contextlib.contextmanager
    def unchanged(self) -> Iterator[None]:
        """Fails after its block if the file has changed, whatever else the block raised."""
        try:
            yield
        finally:
            if stamp(self.path) != self.stamp:
                raise FormatError(f"{self.path} has changed since it was opened; call read again")

    def parts(self, start: int, size: int = _READ) -> Iterator[bytes]:
        """The bytes from `start` on, `size` at a time unless they have to be inflated."""
        with open(self.path, "rb") as file:
            if self.container is None:
                file.seek(self.span.start + start)
                while (left := self.span.stop - file.tell()) > 0 and (
                    part := file.read(min(left, size))
                ):
                    yield part
                return
            try:
                yield from self._inflated(file, self.container, start)
            except zlib.error as error:
                raise FormatError(f"{self.path} is damaged: {error}") from None

    def _inflated(self, file: Any, container: int, start: int) -> Iterator[bytes]:
        marks = _marks(self, container)
        position, offset, state = marks[bisect.bisect(marks, start, key=lambda it: it[0]) - 1]
        state = state.copy()
        file.seek(offset)
        while data := file.read(min(self.span.stop - file.tell(), _READ)):
            # A gzip file may be several end to end, with zeros after them.
            while data := data.lstrip(b"\0") if state.eof else data:
                state = zlib.decompressobj(container) if state.eof else state
                part, data = state.decompress(data), state.unused_data
                if position + len(part) > start:
                    yield part[max(start - position, 0) :]
                position += len(part)
            if position >= marks[-1][0] + _INTERVAL:
                bisect.insort(marks, (position, file.tell(), state.copy()), key=lambda it: it[0])
        if not state.eof:
            raise FormatError(f"{self.path} is cut off")

    def read(self, start: int, count: int) -> bytes:
        """Up to `count` bytes."""
        found = []
        for part in self.parts(start, count):
            found.append(part[:count])
            if (count := count - len(part)) <= 0:
                break
        return b"".join(found)

    def lines(self, span: range) -> bytes:
        """The lines that start within `span`."""
        before = min(span.start, 1)
        text = self.read(span.start - before, len(span) + before)
        first = text.find(b"\n") + 1 or len(text) if before else 0
        found: list[bytes | memoryview] = [memoryview(text)[first:]]
        if found[0] and not text.endswith(b"\n"):
            for part in self.parts(span.stop):
                line, end, _ = part.partition(b"\n")
                found.append(line + end)
                if end:
                    break
        return b"".join(found)

    def size(self) -> int:
        return len(self.span) if self.container is None else sum(map(len, self.parts(0)))


@functools.lru_cache(maxsize=8)
def _marks(stream: Stream, container: int) -> list[tuple[int, int, Any]]:
    """Places in the inflated bytes, each with its place in the file and the inflater's state."""
    return [(0, stream.span.start, zlib.decompressobj(container))]
