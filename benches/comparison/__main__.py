"""Times tenuis and its peers in one run, checks that the results agree, and prints the ratios.

Set SPLATT to the path of a SPLATT executable to include it.
"""

import argparse
import json
import os
import shutil
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

from . import package, program_inputs
from .entries import Entries
from .peers import PEERS, plain_numpy, python_package
from .program_peers import PROGRAM_PEERS
from .report import HEADING, Measurement, draw_chart
from .rows import LARGE, NOT_FROM_PYTHON, ROWS, TENSORS, Row
from .splatt import run_splatt
from .timing import FAULT, Tenuis, Timing, run_python_peer, run_rust_peer

FOLDER = Path("target/compare/files")
RUST_PEERS = ("sprs", "faer")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benches/compare", description=__doc__)
    rows, peers = [row.name for row in ROWS], [*(PEERS | PROGRAM_PEERS), *RUST_PEERS, "SPLATT"]
    parser.add_argument("--rows", nargs="+", choices=rows, default=rows, metavar="ROW")
    tables = (*TENSORS, "python", "cluster")
    parser.add_argument("--tensors", nargs="+", choices=tables, default=tables)
    parser.add_argument("--calls", nargs="+", metavar="CALL", help="of the table `python`")
    parser.add_argument("--peers", nargs="*", choices=peers, default=peers)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1.0, help="of the synthetic entries")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--chart", type=Path, help="where to save a chart of the ratios")
    parser.add_argument("--plans", action="store_true", help="show the plan of each einsum")
    return parser.parse_args()


def write_operands(ours: Tenuis, row: Row) -> None:
    """Saves what the peers need for a row."""
    for operand in ("x", *row.operands):
        names = [operand]
        if operand == "factors":
            names = [f"factor_{axis}" for axis in range(len(np.load(FOLDER / "x.npz")["shape"]))]
        for name in names:
            if not (FOLDER / f"{name}.npz").exists():
                ours.ask(f"write {name}")
    if row.name == "load_npz":
        with np.load(FOLDER / "x.npz") as members:
            np.savez_compressed(FOLDER / "compressed.npz", **members)
    if "SPLATT" in row.peers and not (FOLDER / "x.tns").exists():
        ours.ask("time read_tns")


def run_peer(name: str, ours: Tenuis, row: Row, threads: int) -> Timing:
    if name == "SPLATT":
        return run_splatt(row, FOLDER, threads)
    if name in RUST_PEERS:
        return run_rust_peer(ours, name, row, FOLDER)
    peers = PROGRAM_PEERS if "programs" in row.tensors else PEERS
    return run_python_peer(peers[name], row, FOLDER)


def measure(ours: Tenuis, tensor: str, row: Row, arguments: argparse.Namespace) -> Measurement:
    if tensor == "programs":
        for name in row.operands:
            if not (FOLDER / name).exists():
                program_inputs.write(FOLDER / name, arguments.seed)
        own = ours.ask(json.dumps([row.name, row.operands, row.subscripts]))
        if arguments.plans:
            print(own["plan"], file=sys.stderr)
    else:
        write_operands(ours, row)
        own = ours.ask(f"time {row.name}")
    result = Measurement(tensor, row, own["seconds"], own["entries"])
    if row.fit is not None:
        result.fit = float(Entries.load(FOLDER / "result.npz").data[0])
    for name in row.peers:
        if name in arguments.peers:
            result.peers[name] = run_peer(name, ours, row, arguments.threads)
    if tensor in (*LARGE, "matrix") and row.name not in NOT_FROM_PYTHON:
        result.python = run_python_peer(python_package, row, FOLDER)
    if tensor == "wide" and arguments.peers:
        check = run_python_peer(plain_numpy, row, FOLDER, runs=0)
        untimed = Timing(agrees=bool(check.agrees), remark="checks it")
        result.peers["NumPy"] = check if check == FAULT else untimed
    if row.name == "save_npz" and result.ratio():
        sizes = [(FOLDER / f"{it}.npz").stat().st_size for it in ("result", "saved_by_sparse")]
        result.size = sizes[0] / sizes[1]
    return result


def main() -> None:
    arguments = parse_arguments()
    for library in ("RAYON", "NUMBA", "OMP", "OPENBLAS"):
        os.environ[f"{library}_NUM_THREADS"] = str(arguments.threads)
    os.environ["POLARS_MAX_THREADS"] = str(arguments.threads)
    print(HEADING, flush=True)
    done: list[Measurement] = []
    for tensor in (it for it in arguments.tensors if it in TENSORS):
        shutil.rmtree(FOLDER, ignore_errors=True)
        FOLDER.mkdir(parents=True)
        if tensor == "programs":
            ours = Tenuis("programs", FOLDER)
        else:
            ours = Tenuis("measure", tensor, arguments.seed, arguments.scale, FOLDER)
        for row in ROWS:
            if row.name in arguments.rows and tensor in row.tensors:
                done.append(measure(ours, tensor, row, arguments))
                print(done[-1].line(done), flush=True)
        ours.close()
    shutil.rmtree(FOLDER, ignore_errors=True)
    if "python" in arguments.tensors:
        package.compare(arguments.calls, arguments.scale)
    if "cluster" in arguments.tensors:
        import_module(".cluster", __package__).compare(FOLDER, arguments.scale)

    runs = [
        (f"{name} in {it.row.name} on {it.tensor}", timing)
        for it in done
        for name, timing in it.peers.items()
    ]
    runs += [
        (f"the package in {it.row.name} on {it.tensor}", it.python) for it in done if it.python
    ]
    problems = [f"{run} differs from tenuis" for run, timing in runs if timing.agrees is False]
    problems += [f"the harness could not run {run}" for run, timing in runs if timing == FAULT]
    if problems:
        sys.exit("\n".join(problems))
    agreeing = sum(timing.agrees is True for _, timing in runs)
    print(f"\n{agreeing} results of peers agree with ours; none differs.")
    if arguments.chart:
        draw_chart(done, arguments.chart)


if __name__ == "__main__":
    main()
