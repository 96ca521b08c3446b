"""Times tenuis and its peers in one run, checks that the results agree, and prints the ratios."""

import argparse
import os
import shutil
import sys
from pathlib import Path

import numpy as np

from .peers import PEERS, plain_numpy
from .rows import ROWS, TINY_SECONDS, WIDE_SLOWDOWN, WITH_TINY, Row
from .timing import Tenuis, Timing, run_peer

FOLDER = Path("target/compare/files")
#: A saved file aims for at most this multiple of the peer's size.
SIZE_LIMIT = 1.1


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benches/compare", description=__doc__)
    names = [row.name for row in ROWS]
    parser.add_argument("--rows", nargs="+", choices=names, default=names, metavar="ROW")
    parser.add_argument("--tensors", nargs="+", choices=WITH_TINY, default=WITH_TINY)
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), default=list(PEERS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1.0, help="of the synthetic entries")
    parser.add_argument("--threads", type=int, default=2)
    return parser.parse_args()


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:.0f}" if seconds >= 0.1 else f"{seconds * 1e3:.3g}"


def verdict(figure: str, aim: str, reached: bool) -> list[str]:
    return [figure, aim if reached else f"{aim}, **short**"]


class Comparison:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        #: Our seconds for each entry, by row, on `uniform`.
        self.uniform: dict[str, float] = {}
        self.checked = 0
        self.disagreements: list[str] = []

    def run(self) -> None:
        program = Tenuis.build()
        heads = ["tensor", "row", "tenuis ms", "peak MB"]
        heads += [*(f"{peer} ms" for peer in self.arguments.peers), "ratio", "aim"]
        print("|", " | ".join(heads), "|\n|" + "---|" * len(heads), flush=True)
        for tensor in self.arguments.tensors:
            FOLDER.mkdir(parents=True, exist_ok=True)
            ours = Tenuis(program, tensor, self.arguments.seed, self.arguments.scale, FOLDER)
            for row in ROWS:
                if row.name in self.arguments.rows and tensor in row.tensors:
                    print("|", " | ".join(self.measure(ours, tensor, row)), "|", flush=True)
            ours.close()
            shutil.rmtree(FOLDER)

    def measure(self, ours: Tenuis, tensor: str, row: Row) -> list[str]:
        for operand in ("x", *row.operands):
            if not (FOLDER / f"{operand}.npz").exists():
                ours.ask(f"write {operand}")
        if row.name == "load_npz":
            with np.load(FOLDER / "x.npz") as members:
                np.savez_compressed(FOLDER / "compressed.npz", **members)
        own = ours.ask(f"time {row.name}")
        timings = {name: run_peer(PEERS[name], row.name, FOLDER) for name in self.arguments.peers}
        checks = dict(timings)
        if tensor == "wide" and timings:
            checks["NumPy"] = run_peer(plain_numpy, row.name, FOLDER, runs=0)
        for name, timing in checks.items():
            self.checked += timing.seconds is not None or name == "NumPy"
            if not timing.agrees or (name == "NumPy" and timing.failure):
                self.disagreements.append(f"{row.name} on {tensor} differs from {name}")

        peak = "" if own["peak"] is None else f"{own['peak'] / 1e6:.0f}"
        cells = [milliseconds(it.seconds) if it.seconds else it.failure for it in timings.values()]
        judged = self.judge(tensor, row, own["seconds"], own["entries"], list(timings.values()))
        return [tensor, row.name, milliseconds(own["seconds"]), peak, *cells, *judged]

    def judge(
        self, tensor: str, row: Row, seconds: float, entries: int, peers: list[Timing]
    ) -> list[str]:
        if tensor == "uniform":
            self.uniform[row.name] = seconds / entries
        if tensor == "tiny":
            aim = f"under {TINY_SECONDS * 1e6:g} us"
            return verdict(f"{seconds * 1e6:.1f} us", aim, seconds < TINY_SECONDS)
        if tensor == "wide" and row.name in self.uniform:
            slowdown = seconds / entries / self.uniform[row.name]
            figure = f"{slowdown:.1f}x uniform's time an entry"
            return verdict(figure, f"at most {WIDE_SLOWDOWN:g}x", slowdown <= WIDE_SLOWDOWN)
        fastest = min((it.seconds for it in peers if it.seconds), default=None)
        if fastest is None:
            return ["", ""]
        ratio, target = fastest / seconds, 1 if tensor == "flights" else row.target
        if row.name == "save_npz":
            own, peer = (
                (FOLDER / f"{it}.npz").stat().st_size for it in ("result", "saved_by_peer")
            )
            figure = f"{ratio:.1f}x, {own / peer:.2f}x the size"
            return verdict(figure, f"{target:g}x", ratio >= target and own <= SIZE_LIMIT * peer)
        return verdict(f"{ratio:.1f}x", f"{target:g}x", ratio >= target)


def main() -> None:
    arguments = parse_arguments()
    for library in ("RAYON", "NUMBA", "OMP", "OPENBLAS"):
        os.environ[f"{library}_NUM_THREADS"] = str(arguments.threads)
    shutil.rmtree(FOLDER, ignore_errors=True)
    comparison = Comparison(arguments)
    comparison.run()
    if comparison.disagreements:
        sys.exit("\n".join(comparison.disagreements))
    print(f"\n{comparison.checked} results of peers were checked, and all agree with ours.")


if __name__ == "__main__":
    main()
