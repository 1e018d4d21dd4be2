#!/usr/bin/env python3
"""Times each kernel on a GPU against one CPU thread, and checks that the costs agree.

The first table is the paper's Table 1: DPOP with Gibbs and with DFBnB, over local and domain size. The second has
whole runs that add and minimise tables, or extend batches.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from runs import PROGRAM, generate, print_header, print_row, solve

SIZES = (6, 12, 18, 24, 30)
RUNS = [
    ("elimination", "random --domain 40 --local 8", "--algorithm dpop --local-solver elimination"),
    ("DPOP's tables", "lattice --width 11", "--algorithm dpop"),
    ("DPOP's tables", "radar --width 20 --height 20", "--algorithm dpop"),
    ("mini-buckets and batches", "uniform --nodes 34 --degree 6 --domain 10", "--algorithm batchbb"),
    ("mini-buckets and batches", "random --agents 22", "--algorithm batchbb"),
    ("the race", "uniform --nodes 30 --degree 14", ""),
    ("the race", "coloring --nodes 80 --agents 80 --density 0.1 --weight 100", ""),
]


def compare(path: Path, flags: str, clock: str, limit: float, *labels: object) -> bool:
    """Prints a row, and returns whether the costs agree."""
    cpu, gpu = (solve(path, f"{flags} --threads 1 --device {device}", limit).result() for device in ("cpu", "gpu"))
    times = [1e3 * r["seconds"][clock] if r.get("stop_reason") == "finished" else None for r in (cpu, gpu)]
    agree = not (times[0] and times[1]) or cpu["cost"] == gpu["cost"]
    gain = f"{times[0] / times[1]:.1f}" if times[0] and times[1] else ""
    shown = ("no answer" if time is None else f"{time:.0f}" for time in times)
    print_row(*labels, *shown, gain + ("" if agree else " COSTS DIFFER"))
    return bool(agree)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600, help="time limit of each run")
    limit = parser.parse_args().seconds
    devices = subprocess.run([PROGRAM, "devices"], check=True, capture_output=True, text=True).stdout
    print(devices)
    if "would use" not in devices:
        print("There is no GPU here, so there is nothing to measure.")
        return 0

    agree = True
    print_header("local solver", "varied", "size", "CPU simulated ms", "GPU simulated ms", "speed-up")
    with tempfile.TemporaryDirectory() as name:
        for solver in ("gibbs", "dfbnb"):
            for varied in ("local", "domain"):
                for size in SIZES:
                    path = generate(Path(name), f"random --{varied} {size}", 1)
                    flags = f"--algorithm dpop --local-solver {solver} --shrink off"
                    agree &= compare(path, flags, "simulated", limit, solver, varied, size)
        print()
        print_header("work", "problem", "CPU ms", "GPU ms", "speed-up")
        for work, recipe, flags in RUNS:
            agree &= compare(generate(Path(name), recipe, 1), flags, "solve", limit, work, f"`{recipe}`")
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
