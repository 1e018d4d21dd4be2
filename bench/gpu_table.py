#!/usr/bin/env python3
"""The paper's Table 1: DPOP with Gibbs and with DFBnB, on one CPU thread and on a GPU, over local and domain size."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from runs import PROGRAM, generate, print_header, print_row, solve

SIZES = (6, 12, 18, 24, 30)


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
                    flags = f"--algorithm dpop --local-solver {solver} --shrink off --threads 1 --device "
                    cpu, gpu = (solve(path, flags + device, limit).result() for device in ("cpu", "gpu"))
                    times = [
                        1e3 * r["seconds"]["simulated"] if r.get("stop_reason") == "finished" else None
                        for r in (cpu, gpu)
                    ]
                    gain = ""
                    if times[0] and times[1]:
                        agree &= cpu["cost"] == gpu["cost"]
                        gain = f"{times[0] / times[1]:.1f}" + ("" if cpu["cost"] == gpu["cost"] else " COSTS DIFFER")
                    print_row(solver, varied, size, *("no answer" if t is None else f"{t:.0f}" for t in times), gain)
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
