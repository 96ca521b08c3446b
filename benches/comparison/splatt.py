"""SPLATT as a peer, if the environment variable `SPLATT` names its executable."""

import os
import re
import subprocess
import time
from pathlib import Path

from .rows import Row
from .timing import FAULT, Timing

ITERATIONS = 6


def peak_bytes(pid: int) -> int:
    """A running process's peak memory on Linux. `wait4` would count its parent's too."""
    try:
        found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    except OSError:
        return 0
    return int(found[1]) * 1024 if found else 0


def run_splatt(row: Row, folder: Path, threads: int) -> Timing:
    """The best of three by SPLATT's own timers, after a warm-up. It reads `x.tns`."""
    executable = os.environ.get("SPLATT")
    if not executable:
        return Timing(remark="not given")
    iterations = ITERATIONS if row.name == "cp_iteration" else 1
    options = f"-r 16 -i {iterations} --tol 0 -t {threads} --csf all --nowrite -v"
    command = [executable, "cpd", str(folder / "x.tns"), *options.split()]
    times, peak = [], 0
    for _ in range(4):
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        while process.poll() is None:
            peak = max(peak, peak_bytes(process.pid))
            time.sleep(0.02)
        report = process.communicate()[0]
        if process.returncode:
            return FAULT
        laps = [float(it) for it in re.findall(r"its = +\d+ \(([\d.]+)s\)", report)]
        reading = re.findall(r"IO +([\d.]+)s", report)
        times.append(sum(laps[1:]) / (iterations - 1) if iterations > 1 else float(reading[0]))
    return Timing(min(times[1:]), remark=f"{peak / 1e6:.0f} MB in all" if iterations > 1 else "")
