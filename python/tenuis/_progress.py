"""A progress bar for long work, on a terminal or in a notebook."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: The seconds that work takes before it gets a bar unasked, and those between two drawings.
_PATIENCE, _PERIOD = 1.0, 0.1
_WIDTH = 24


def _is_watched() -> bool:
    stream = sys.stderr
    return stream is not None and (
        stream.isatty() or type(stream).__module__.startswith("ipykernel")
    )


@contextmanager
def bar(title: str, state: Callable[[], tuple[float, str]], show: bool | None) -> Iterator[None]:
    """Draws `state()`, the share that is done and a remark, until the block ends.

    With `show` as `None`, only if somebody is watching and the work takes a while.
    """
    if show is False or (show is None and not _is_watched()):
        yield
        return
    stream, start, done = sys.stderr, time.monotonic(), threading.Event()
    title = "".join(it if it.isprintable() else "?" for it in title)

    def draw(end: str = "") -> None:
        share, remark = state()
        filled = "#" * round(_WIDTH * min(share, 1))
        line = f"{title} [{filled:.<{_WIDTH}}] {remark}, {time.monotonic() - start:.0f} s"
        print(f"\r{line} ", end=end, file=stream, flush=True)

    def follow() -> None:
        if show or not done.wait(_PATIENCE):
            while not done.wait(_PERIOD):
                draw()
            draw("\n")

    drawer = threading.Thread(target=follow, daemon=True)
    drawer.start()
    try:
        yield
    finally:
        done.set()
        drawer.join()
