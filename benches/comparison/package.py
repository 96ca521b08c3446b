"""Our Python package against pydata/sparse: starting up, and every call that both have."""

import multiprocessing
import subprocess
import sys
import time
import timeit
import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from typing import Any

import numpy as np

from .package_calls import CALLS, operands

COUNTS = (100, 100_000, 5_000_000)

#: A call that takes the peer longer is left out at the next size.
CAP_SECONDS = 2

_FIRST_CALLS = """
import time, timeit
import numpy as np
start = time.perf_counter()
import {module} as sparse
x = sparse.COO(np.arange(1.0, 13).reshape(3, 4))
x + x, x.sum(axis=0), x[1], x @ x.T
first = time.perf_counter() - start
y = sparse.COO(np.arange(2.0, 14).reshape(3, 4))
print(first, min(timeit.repeat(lambda: x + y, number=1000, repeat=5)) / 1000)
"""

#: The seconds of a call, and a number that sums up its result.
Outcome = tuple[float, float]


def _digest(result: Any) -> float:
    """A sum that depends on each finite value and on where it is, but not on the format."""
    if isinstance(result, tuple):
        return sum(map(_digest, result))
    if not hasattr(result, "nnz"):
        return float(np.sum(0 if result is None else result))
    coo = result.asformat("coo")
    fill = np.nan_to_num(float(getattr(coo, "fill_value", 0)), posinf=3, neginf=-3, nan=5)
    values = np.nan_to_num(coo.data.astype(float), posinf=3, neginf=-3, nan=5) - fill
    return float(
        fill + values @ (1 + np.sum(coo.coords, axis=0) % 7) if coo.shape else fill + values.sum()
    )


def run_calls(module: str, count: int, names: Sequence[str]) -> dict[str, Outcome]:
    warnings.simplefilter("ignore")
    s = import_module(module)
    # Numba compiles on the first call, which need not be a large one.
    small, known, outcomes = operands(s, 100), operands(s, count), {}
    for name in names:
        eval(CALLS[name], small)
        start = time.perf_counter()
        result = eval(CALLS[name], known)
        best = time.perf_counter() - start
        if best < 0.5:
            number = max(1, int(0.005 / best))
            best = min(timeit.repeat(CALLS[name], number=number, repeat=3, globals=known)) / number
        outcomes[name] = best, _digest(result)
    return outcomes


def _apart(module: str, count: int, names: Sequence[str]) -> dict[str, Outcome]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(run_calls, module, count, names).result()


def compare(names: Sequence[str] | None, scale: float) -> None:
    print("\n| module | import and first calls, s | adding 12 entries, us |\n|---|---|---|")
    for module in ("tenuis", "sparse"):
        program = _FIRST_CALLS.format(module=module)
        first, add = map(float, subprocess.check_output([sys.executable, "-c", program]).split())
        print(f"| {module} | {first:.3f} | {add * 1e6:.1f} |", flush=True)

    peer = import_module("sparse")
    functions = {name for name in peer.__all__ if callable(getattr(peer, name))}
    types = {name for name in functions if isinstance(getattr(peer, name), type)}
    if missing := functions - types - CALLS.keys():
        sys.exit(f"there are no calls of {sorted(missing)}")

    cells, differing, names = [], [], list(names or CALLS)
    shown = 10 if len(names) == len(CALLS) else None
    for count in (max(100, round(count * scale)) for count in COUNTS):
        ours, theirs = (_apart(it, count, names) for it in ("tenuis", "sparse"))
        if slow := [
            name for name in names if theirs[name][0] > CAP_SECONDS and count != COUNTS[-1]
        ]:
            print(f"\npydata/sparse takes too long for {slow} past {count:,} entries")
            names = [name for name in names if name not in slow]
        for name, (seconds, digest) in ours.items():
            cells.append((theirs[name][0] / seconds, name, count, seconds))
            if not np.isclose(digest, theirs[name][1], rtol=1e-6):
                differing.append(f"{name} at {count} entries differs from pydata/sparse")
        ratios = [cell[0] for cell in cells if cell[2] == count]
        lead = f"we lead on {sum(ratio > 1 for ratio in ratios)} of {len(ratios)} calls"
        print(f"\n{count:,} entries: {lead}, by a median of {np.median(ratios):.1f}", flush=True)

    print("\n| call | entries | tenuis ms | ratio |\n|---|---|---|---|")
    for ratio, name, count, seconds in sorted(cells)[:shown]:
        print(f"| `{CALLS[name]}` | {count:,} | {seconds * 1e3:.3g} | {ratio:.2f} |")
    if differing:
        sys.exit("\n".join(differing))
