#!/usr/bin/env python3
"""Time mva-agent and toulbar2 in turn, on one thread each, and check that their optima agree.

toulbar2's time is the best of its defaults and `-B=1 -O=-3`, in Debian's program and, if it is installed, in PyPI's
pytoulbar2. The latter is timed from reading to answer, without starting Python. Without files, problems are generated.
"""

from __future__ import annotations

import argparse
import importlib.util
import lzma
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from runs import PROGRAM, generate, print_header, print_row, solve, timed

RECIPES = [
    "radar --width 8",
    "radar --width 12",
    "radar --width 16",
    "radar --width 80",
    "random --local 12",
    "random --local 18",
    "random --local 24 --interface 3 --tightness 0.1",
    "random --local 30",
    "random --domain 30",
    "random --agents 16 --local 12 --agent-density 0",
    "random --agents 20 --interface 1",
    "random --agents 20 --local 18 --agent-density 0.12",
    "random --agents 20 --tightness 0.4",
    "meetings --agents 30 --meetings 18",
    "meetings --agents 40 --meetings 30 --attendees 2",
]
NOTICEABLE = 0.25  # seconds; below it, starting a process weighs more than solving

PYTOULBAR2 = """
import sys, time
from pytoulbar2 import CFN
solver = CFN(verbose=0)
if len(sys.argv) > 2:
    solver.Option.btdMode = 1
    solver.Option.setVarOrder(-3)
start = time.perf_counter()
solver.CFN.read(sys.argv[1])
solver.Solve()
print(f"\\nSeconds: {time.perf_counter() - start}")
"""


@dataclass
class Answer:
    name: str
    seconds: float
    megabytes: float
    cost: int | None
    proven: bool


def peers(wcsp: Path) -> Iterator[tuple[str, list[str]]]:
    commands = {}
    if shutil.which("toulbar2"):
        commands["Debian"] = ["toulbar2", str(wcsp)]
    if importlib.util.find_spec("pytoulbar2"):
        commands["PyPI"] = [sys.executable, "-u", "-c", PYTOULBAR2, str(wcsp)]
    if not commands:
        sys.exit("toulbar2 is not installed: apt-get install toulbar2, pip install pytoulbar2")
    for flags in (["-B=1", "-O=-3"], []):
        for name, command in commands.items():
            yield name + (" -B" if flags else ""), command + flags


def run_toulbar2(wcsp: Path, limit: float) -> Answer:
    answers: list[Answer] = []
    for name, command in peers(wcsp):
        # Once one has finished, the others only need time to beat it.
        allowed = min([limit, *(answer.seconds for answer in answers if answer.proven)])
        run = timed(command, allowed + (0.3 if name.startswith("PyPI") else 0))
        costs = re.findall(r"^(?:New solution|Optimum): (\d+)", run.output, re.MULTILINE)
        inner = re.search(r"^Seconds: (\S+)", run.output, re.MULTILINE)
        seconds = float(inner[1]) if inner else run.seconds
        proven = bool(re.search(r"^(Optimum: |No solution in )", run.output, re.MULTILINE))
        answers.append(
            Answer(
                name,
                min(seconds, limit),
                run.megabytes,
                min(map(int, costs), default=None),
                proven and seconds < allowed,
            )
        )
    return min(answers, key=lambda a: (not a.proven, a.seconds if a.proven else 0, a.cost is None, a.cost))


def to_wcsp(path: Path, wcsp: Path) -> tuple[float, float]:
    """Return the scale and the offset that turn WCSP costs into the problem's."""
    note = subprocess.run([PROGRAM, "convert", str(path), str(wcsp)], check=True, capture_output=True, text=True).stderr
    found = re.search(r"= (\S+) \* WCSP cost \+ (\S+)", note)
    return (float(found[1]), float(found[2])) if found else (1, 0)


def compare(path: Path, wcsp: Path, limit: float) -> tuple[float, float, bool]:
    scale, offset = to_wcsp(path, wcsp)
    if path.name.endswith((".wcsp", ".wcsp.xz")):  # toulbar2 gets its own format untouched
        wcsp.write_bytes(lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes())
    run = solve(path, "--threads 1", limit, repeats=5)
    ours = run.result()
    peer = run_toulbar2(wcsp, limit)
    cost = None if peer.cost is None else scale * peer.cost + offset
    proven = ours.get("status") in ("optimal", "infeasible")
    gap = None if cost is None or ours.get("cost") is None else (cost - ours["cost"]) / scale
    agree = bool(ours) and not (proven and cost is not None and (gap is None or gap < -0.5))
    agree &= not (peer.proven and ours.get("cost") is not None and (gap is None or gap > 0.5))
    ours_seconds, peer_seconds = run.seconds if proven else limit, peer.seconds if peer.proven else limit
    print_row(
        path.name.split(".xml")[0],
        f"{ours_seconds:.3f}" if proven else f">{limit:g}",
        f"{run.megabytes:.0f}",
        ours.get("cost"),
        f"{peer_seconds:.3f} ({peer.name})" if peer.proven else f">{limit:g}",
        f"{peer.megabytes:.0f}",
        ("none" if cost is None else f"{cost:.12g}") + ("" if agree else " DISAGREES"),
        f"{peer_seconds / ours_seconds:.1f}",
    )
    return ours_seconds, peer_seconds, agree


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=30, help="when both solvers are stopped")
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    options = parser.parse_args()

    print_header("instance", "mva-agent s", "MB", "cost", "toulbar2 s", "MB", "cost", "ratio")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = options.files or [generate(folder, recipe, options.seed) for recipe in RECIPES]
        results = [compare(path, folder / "problem.wcsp", options.seconds) for path in paths]
    if ratios := [peer / ours for ours, peer, _ in results if peer >= NOTICEABLE]:
        mean = statistics.geometric_mean(ratios)
        print(f"\nWhere toulbar2 needs {NOTICEABLE} s or more ({len(ratios)}): ", end="")
        print(f"geometric mean {mean:.1f}, least {min(ratios):.1f}")
    if others := [ours for ours, peer, _ in results if peer < NOTICEABLE]:
        print(f"On the others ({len(others)}), mva-agent needs at most {max(others):.3f} s")
    return 0 if all(agree for _, _, agree in results) else 1


if __name__ == "__main__":
    sys.exit(main())
