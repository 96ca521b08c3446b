"""Running one row in tenuis, or in a peer under a cap on time and memory."""

import json
import multiprocessing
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
from .peers import Rows

CAP_SECONDS = 45
CAP_BYTES = 14 * 10**9


@dataclass(frozen=True)
class Timing:
    """A peer's best time and whether its result is ours, or why there is none."""

    seconds: float | None = None
    agrees: bool = True
    failure: str = ""


class Tenuis:
    """The `measure` program, with one tensor loaded."""

    def __init__(self, program: Path, tensor: str, seed: int, scale: float, folder: Path) -> None:
        command = [str(program), tensor, str(seed), str(scale), str(folder)]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    @staticmethod
    def build() -> Path:
        command = "cargo bench --bench measure --all-features --no-run --message-format json"
        output = subprocess.run(command.split(), check=True, stdout=subprocess.PIPE).stdout
        messages = map(json.loads, output.splitlines())
        built = (it for it in messages if it.get("executable"))
        return next(Path(it["executable"]) for it in built if it["target"]["name"] == "measure")

    def ask(self, request: str) -> dict[str, Any]:
        assert self.process.stdin and self.process.stdout
        print(request, file=self.process.stdin, flush=True)
        answer: dict[str, Any] = json.loads(self.process.stdout.readline())
        return answer

    def close(self) -> None:
        self.process.communicate()


def run_peer(peer: Callable[[Path], Rows], row: str, folder: Path, runs: int = 3) -> Timing:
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
        timing = Timing(failure="over the cap" if process.exitcode == -signal.SIGALRM else "fails")
    process.join()
    return timing


def _in_child(
    peer: Callable[[Path], Rows], row: str, folder: Path, runs: int, sender: Connection
) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    try:
        prepare = peer(folder).get(row)
        if prepare is None:
            sender.send(Timing())
            return
        work, times, result = prepare(), [], None
        for _ in range(1 + runs):
            del result
            signal.alarm(CAP_SECONDS)
            start = time.perf_counter()
            result = work()
            times.append(time.perf_counter() - start)
            signal.alarm(0)
    except MemoryError:
        sender.send(Timing(failure="over the cap"))
    except (ValueError, TypeError, NotImplementedError, OverflowError):
        sender.send(Timing(failure="fails"))
    else:
        try:
            agrees = Entries.of(result).agrees_with(Entries.load(folder / "result.npz"))
        except MemoryError:
            agrees = False
        sender.send(Timing(min(times[1:], default=None), agrees))
