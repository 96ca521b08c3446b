"""`tenuis.dask` on worker processes: past their memory, with one killed, and against other ways."""

import os
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import dask
import dask.array
import numpy as np
from distributed import Client, LocalCluster

import tenuis
import tenuis.dask as td

#: The shape and the entries of a block. Blocks are stacked along the first axis.
BLOCK, ENTRIES = (500, 9000, 28_000), 2_000_000
RANK = 16


@contextmanager
def workers(count: int, memory: str | None = None) -> Iterator[Any]:
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    sizes = {"n_workers": count, "threads_per_worker": 1, "memory_limit": memory}
    one_thread = {"env": {"RAYON_NUM_THREADS": "1"}, "silence_logs": 50}
    with (
        LocalCluster(host="127.0.0.1", **quiet, **sizes, **one_thread) as cluster,
        Client(cluster) as client,
    ):
        yield client


def drawn(seed: int, count: int = ENTRIES) -> tuple[Any, Any]:
    """The coordinates and values of a block."""
    rng = np.random.default_rng(seed)
    flat = np.cumsum(rng.integers(1, int(1.98 * np.prod(BLOCK) / count), count))
    return np.unravel_index(flat, BLOCK), rng.integers(1, 10, count).astype(float)


def block(module: str, seed: int, count: int) -> Any:
    coords, values = drawn(seed, count)
    return import_module(module).COO(np.array(coords), values, shape=BLOCK)


def stacked(blocks: int, module: str = "tenuis", first: int = 0, count: int = ENTRIES) -> Any:
    meta = import_module(module).zeros((0, 0, 0))
    parts = [dask.delayed(block)(module, first + i, count) for i in range(blocks)]
    return dask.array.concatenate([dask.array.from_delayed(it, BLOCK, meta=meta) for it in parts])


def timed(work: Callable[[], Any], runs: int = 1) -> tuple[float, Any]:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def past_memory(blocks: int, folder: Path) -> None:
    v, w = (np.arange(length) % 7 + 1.0 for length in BLOCK[1:])
    sums, products = np.zeros(BLOCK[1]), []
    for (i, j, k), values in map(drawn, range(blocks)):
        sums += np.bincount(j, values, BLOCK[1])
        products.append(np.bincount(i, values * v[j] * w[k], BLOCK[0]))
    fits = tenuis.cp(stacked(blocks).compute(), RANK, iterations=2).fits
    print(f"\n| {blocks * ENTRIES:,} entries on two workers of 700 MB | s |\n|---|---|")

    def step(name: str, work: Callable[[], Any], expected: Any = None) -> None:
        seconds, result = timed(work)
        if expected is not None:
            np.testing.assert_allclose(result, expected, rtol=1e-8)
        assert client.run(os.getpid) == processes, f"a worker was restarted in: {name}"
        print(f"| {name} | {seconds:.1f} |", flush=True)

    def contracted(subscripts: str, x: Any) -> Any:
        return td.einsum(subscripts, x, v, w, return_type=np.ndarray).compute()

    def permuted() -> Any:
        return contracted("kij,j,k->i", td.rebalance(td.permute_dims(x, (2, 0, 1)), ENTRIES))

    with workers(2, "700MB") as client:
        processes = client.run(os.getpid)
        step("make and save", lambda: td.save(folder, stacked(blocks)))
        x = td.load(folder)
        step("load and sum", lambda: x.sum(axis=(0, 2)).compute().todense(), sums)
        step("load and contract", lambda: contracted("ijk,j,k->i", x), np.hstack(products))
        step("load, permute, cut anew and contract", permuted, np.hstack(products))
        step("load and two iterations of CP", lambda: td.cp(x, RANK, iterations=2).fits, fits)
    shutil.rmtree(folder)


def with_a_worker_killed(blocks: int) -> None:
    def disturbed(work: Callable[[], Any]) -> None:
        seconds, expected = timed(work)
        victim = min(client.run(os.getpid).values())
        killer = threading.Timer(0.6 * seconds, os.kill, (victim, 9))
        killer.start()
        again, result = timed(work)
        assert not killer.is_alive(), "the work ended before the worker was killed"
        np.testing.assert_allclose(result, expected, rtol=1e-10, atol=1e-14)
        print(f"{work.__name__}: the same result, in {again:.1f} s for {seconds:.1f}", flush=True)
        client.wait_for_workers(2)

    def total() -> Any:
        return stacked(blocks).sum(axis=(0, 2)).compute().todense()

    def decomposition() -> Any:
        return td.cp(stacked(blocks), RANK, iterations=8, tolerance=0).factors[1]

    print("\nWith a worker killed:")
    with workers(2) as client:
        stacked(2).sum().compute()
        disturbed(total)
        disturbed(decomposition)


def loopback_bytes() -> int:
    lines = (line.split() for line in Path("/proc/net/dev").read_text().splitlines())
    return next(int(fields[1]) for fields in lines if fields[0] == "lo:")


def scaling(blocks: int, count: int = 5_000_000) -> None:
    b, c = (np.random.default_rng(0).random((length, RANK)) for length in BLOCK[1:])

    def row(name: str, module: Any, x: Any) -> None:
        def mttkrp() -> Any:
            return dask.compute(module.einsum("ijk,jr,kr->ir", x, b, c, return_type=np.ndarray))

        marks: list[tuple[float, int]] = []
        options = {"iterations": 8, "tolerance": 0}
        module.cp(
            x, RANK, **options, callback=lambda *_: marks.append((time.time(), loopback_bytes()))
        )
        seconds, moved = np.median(np.diff(marks, axis=0), axis=0)
        cells = f"{timed(mttkrp, 5)[0] * 1e3:.0f} | {seconds * 1e3:.0f} | {moved / 1e6:.1f}"
        print(f"| {name} | {cells} |", flush=True)

    print(f"\n| {blocks} blocks of {count:,} | MTTKRP, ms | CP iteration, ms | MB moved in one |")
    print("|---|---|---|---|")
    row("two threads, no Dask", tenuis, stacked(blocks, count=count).compute())
    for size in (1, 2):
        with workers(size):
            row(f"{size} worker{'s' * (size > 1)}", td, stacked(blocks, count=count).persist())


#: Plain Dask, on two arrays of one shape and a dense vector.
PROGRAMS: dict[str, Callable[[Any, Any, Any], Any]] = {
    "(x * y + x).sum(axis=(0, 2))": lambda x, y, v: (x * y + x).sum(axis=(0, 2)),
    "x.sum(axis=0)": lambda x, y, v: x.sum(axis=0),
    "(x * v).max(axis=1)": lambda x, y, v: (x * v).max(axis=1),
    "x.mean(axis=(0, 1))": lambda x, y, v: x.mean(axis=(0, 1)),
    "x.transpose(2, 0, 1)": lambda x, y, v: x.transpose(2, 0, 1),
    "concatenate([x[:, ::2], y], 1)": lambda x, y, v: np.concatenate([x[:, ::2], y], 1),
    "x.rechunk((-1, 2000, -1))": lambda x, y, v: x.rechunk((-1, 2000, -1)),
    "where(x > 5, log1p(x), y)": lambda x, y, v: np.where(x > 5, np.log1p(x), y),
}


def against_pydata(count: int) -> None:
    print(f"\n| on Dask's threads, 8 blocks of {count:,} | tenuis ms | pydata/sparse ms | ratio |")
    print("|---|---|---|---|")
    v, ratios = np.arange(BLOCK[2]) % 7 + 1.0, []
    operands = [
        [stacked(8, it, first, count).persist() for first in (0, 4)] for it in ("tenuis", "sparse")
    ]
    for name, program in PROGRAMS.items():
        (ours, a), (theirs, b) = (timed(program(x, y, v).compute, 2) for x, y in operands)
        np.testing.assert_array_equal(a.coords, b.coords)
        np.testing.assert_allclose(a.data, b.data)
        ratios.append(theirs / ours)
        print(
            f"| `{name}` | {ours * 1e3:.0f} | {theirs * 1e3:.0f} | {ratios[-1]:.1f} |", flush=True
        )
    print(f"\nThe geometric mean is {np.exp(np.log(ratios).mean()):.1f}.")


def compare(folder: Path, scale: float) -> None:
    against_pydata(round(600_000 * scale))
    scaling(max(round(16 * scale), 2))
    with_a_worker_killed(max(round(20 * scale), 2))
    past_memory(max(round(80 * scale), 2), folder)
