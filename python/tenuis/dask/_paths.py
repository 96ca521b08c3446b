"""The paths that users give."""

import os
import pathlib
import re

from .._types import Path

#: A scheme, or fsspec's chain of them. `pathlib` leaves one slash, and one letter is a drive.
_URL = re.compile(r"[a-z][a-z0-9+.-]+(::.*)?:[/\\]", re.IGNORECASE)


def local(path: Path) -> pathlib.Path:
    """The absolute path that the workers are given, with `~` as the caller's home folder."""
    name = os.path.expanduser(os.fsdecode(path))
    if _URL.match(name):
        raise ValueError(
            f"{name!r} is a URL, and tenuis.dask takes only paths; mount the storage, or copy the "
            "data, to a path that every worker can reach"
        )
    found = pathlib.Path(name)
    if name.startswith("~") and len(found.parts) > 1 and not os.path.exists(found.parts[0]):
        raise ValueError(f"cannot find the home folder {found.parts[0]!r}; give the whole path")
    return found.absolute()
