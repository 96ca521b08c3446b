"""Running one row in tenuis, or in a peer under a cap on time and memory."""

import json
import multiprocessing
import re
import resource
import signal
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from .entries import Entries
from .peers import LIMITS, Rows
from .rows import Row

CAP_BYTES = 14 * 10**9


@dataclass(frozen=True)
class Timing:
    """A peer's best time and whether its result is ours, or why there is none."""

    seconds: float | None = None
    #: `None` if its result could not be compared.
    agrees: bool | None = None
    remark: str = ""


#: A run that ended in a way which is no known limit of the peer. It fails the comparison.
FAULT = Timing(remark="**harness fault**")


class Tenuis:
    """One of our benchmark programs, which answers requests."""

    def __init__(self, name: str, *arguments: object) -> None:
        self.process = subprocess.Popen(
            [self.build(name), *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    @staticmethod
    def build(name: str) -> str:
        command = f"cargo bench --bench {name} --no-run --message-format json"
        features = ["--features", "decompose,faer,table"]
        output = subprocess.run(command.split() + features, check=True, stdout=subprocess.PIPE)
        built = (it for it in map(json.loads, output.stdout.splitlines()) if it.get("executable"))
        return next(str(it["executable"]) for it in built if it["target"]["name"] == name)

    def ask(self, request: str) -> dict[str, Any]:
        assert self.process.stdin and self.process.stdout
        print(request, file=self.process.stdin, flush=True)
        answer: dict[str, Any] = json.loads(self.process.stdout.readline())
        return answer

    def close(self) -> None:
        self.process.communicate()


def run_rust_peer(ours: Tenuis, name: str, row: Row, folder: Path) -> Timing:
    seconds = ours.ask(f"time {name}:{row.name}")["seconds"]
    theirs, own = (Entries.load(folder / f"{it}.npz") for it in ("peer_result", "result"))
    return Timing(seconds, theirs.agrees_with(own))


def run_python_peer(peer: Callable[[Path], Rows], row: Row, folder: Path, runs: int = 3) -> Timing:
    """The best of `runs` after a warm-up, in a process of its own."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("spawn").Process(
        target=_in_child, args=(peer, row, folder, runs, sender)
    )
    process.start()
    sender.close()
    try:
        timing: Timing = receiver.recv()
    except EOFError:
        process.join()
        timing = Timing(remark="over the cap") if process.exitcode == -signal.SIGALRM else FAULT
    process.join()
    return timing


def _in_child(
    peer: Callable[[Path], Rows], row: Row, folder: Path, runs: int, sender: Connection
) -> None:
    unlimited = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, unlimited[1]))
    try:
        work, result = peer(folder)[row.name](), None
        times: list[float] = []
        # After a warm-up of many seconds, one run is enough.
        while len(times) <= (min(runs, 1) if times and times[0] > 5 else runs):
            del result
            signal.alarm(row.cap_seconds)
            start = time.perf_counter()
            result = work()
            times.append(time.perf_counter() - start)
            signal.alarm(0)
    except MemoryError:
        sender.send(Timing(remark="over the cap"))
        return
    except (ValueError, OverflowError) as error:
        limits = [limit for message, limit in LIMITS.items() if re.search(message, str(error))]
        if not limits:
            raise
        sender.send(Timing(remark=limits[0]))
        return
    resource.setrlimit(resource.RLIMIT_AS, unlimited)
    if row.fit is not None:
        sender.send(Timing(min(times), remark=f"fit {result:.4f}"))
    else:
        agrees = Entries.of(result).agrees_with(Entries.load(folder / "result.npz"))
        sender.send(Timing(min(times), agrees))
