#!/usr/bin/env python3
"""What a GPU would be given, with default options: launches and transfers, as the tests' CUDA stand-in counts them.

The stand-in runs the kernels on one CPU thread, so this says nothing about time. Run scripts/test first.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import tempfile
from pathlib import Path

from runs import PROGRAM, generate, print_header, print_row

# Of each family, a size at which one CPU thread needs a second or more for a proof.
RECIPES = [
    "radar --width 100 --height 100",
    "random --agents 22",
    "random --domain 40 --local 8",
    "meetings --agents 150 --meetings 110",
    "uniform --nodes 34 --degree 6 --domain 10",
    "uniform --nodes 30 --degree 14",
    "scalefree --nodes 100 --links 3 --domain 6",
    "lattice --width 16",
    "coloring --nodes 80 --agents 80 --density 0.1 --weight 100",
    "radio --links 30 --interferences 500 --soft 1",
]


def counts_of(path: Path, work: float) -> dict[str, int]:
    program = Path(PROGRAM).parent / "tests/mva-agent-on-stand-in"
    command = [str(program), str(path), "--threads", "1", "--time-limit", "10m"]
    run = subprocess.run(
        command, env=os.environ | {"STAND_IN_WORK": str(work)}, capture_output=True, text=True, check=True
    )
    return {name: int(value) for name, value in re.findall(r"(\w+)=(\d+)", run.stderr.partition("stand-in:")[2])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=float, default=6e10, help="basic blocks of kernels, after which a run is cut")
    work = parser.parse_args().work
    print_header(
        "problem", "launches", "blocks each", "work in full launches", "MB moved", "work per byte", "allocations"
    )
    with tempfile.TemporaryDirectory() as name:
        for recipe in RECIPES:
            counts = counts_of(generate(Path(name), recipe, 1), work)
            if not counts.get("launches"):
                print_row(f"`{recipe}`", 0, *[""] * 5)
                continue
            moved = counts["uploaded"] + counts["downloaded"]
            print_row(
                f"`{recipe}`",
                counts["launches"],
                counts["blocks"] // counts["launches"],
                f"{counts['filling_work'] / counts['work']:.1%}",
                f"{moved / 1e6:.1f}",
                counts["work"] // moved,
                counts["allocations"],
            )


if __name__ == "__main__":
    main()
