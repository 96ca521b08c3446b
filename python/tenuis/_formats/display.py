"""An array as a table for a notebook."""

import html
from typing import Any

from .base import Format

#: The entries that are listed.
_SHOWN = 8


def size_text(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if count < 1000:
            return f"{count:.0f} {unit}" if unit == "B" else f"{count:.1f} {unit}"
        count /= 1000
    return f"{count:.1f} TB"


def _rows(pairs: dict[str, Any]) -> str:
    left = 'style="text-align: left"'
    return "".join(
        f"<tr><th {left}>{html.escape(name)}</th><td {left}>{html.escape(str(value))}</td></tr>"
        for name, value in pairs.items()
    )


def table(x: Format, facts: dict[str, Any]) -> str:
    held = x._entries
    first = held.first(_SHOWN)
    listed = dict(zip(map(str, first.support.coords().T.tolist()), first.values, strict=True))
    if held.nnz > _SHOWN:
        listed["…"] = f"{held.nnz - _SHOWN:,} more"
    return f"<table><tbody>{_rows(facts)}</tbody><tbody>{_rows(listed)}</tbody></table>"
