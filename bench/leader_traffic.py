#!/usr/bin/env python3
"""The frames and bytes that rank 0 sends and receives as ranks are added, counted by Open MPI's monitoring.

The problem stays the same: a strip of radars with 64 agents.
"""

from __future__ import annotations

import argparse
import os
import re
import tempfile
from pathlib import Path

from runs import generate, print_header, print_row, solve

RUNS = [
    "--algorithm dpop",
    "--algorithm dsa --iterations 200",
    "--algorithm dgibbs --iterations 100",
    "--algorithm dsa --iterations 200 --private-output values",
]


def traffic(path: Path, flags: str, ranks: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(OMPI_MCA_pml_monitoring_filename=f"{folder}/rank")
        result = solve(path, f"--threads 1 {flags}".replace(" values", f" {folder}/values"), 600, ranks).result()
        if not result:
            raise SystemExit(f"the run failed: {flags} on {ranks} ranks")
        text = "".join(file.read_text() for file in Path(folder).glob("rank*.prof"))
    pairs = re.findall(r"^E\t(\d+)\t(\d+)\t(\d+) bytes\t(\d+) msgs", text, re.MULTILINE)
    own = [(int(size), int(frames)) for sender, receiver, size, frames in pairs if "0" in (sender, receiver)]
    frames, megabytes = sum(frames for _, frames in own), sum(size for size, _ in own) / 1e6
    return f"{frames} frames, {megabytes:.1f} MB in {result['seconds']['solve']:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ranks", type=int, nargs="*", default=[8, 16, 64])
    counts = parser.parse_args().ranks
    os.environ |= {
        "OMPI_MCA_pml": "ob1,monitoring",
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_pml_monitoring_enable": "2",
        "OMPI_MCA_pml_monitoring_enable_output": "3",
    }
    print_header("run", *(f"{ranks} ranks" for ranks in counts))
    with tempfile.TemporaryDirectory() as name:
        path = generate(Path(name), "radar --width 256 --height 4", 1)
        for flags in RUNS:
            print_row(f"`{flags}`", *(traffic(path, flags, ranks) for ranks in counts))


if __name__ == "__main__":
    main()
