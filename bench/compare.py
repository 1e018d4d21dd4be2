#!/usr/bin/env python3
"""Time mva-agent and its peers in turn, on one thread each, and check that their optima agree.

toulbar2 runs with its defaults, `-A` and `-B=1 -O=-3`, as Debian's program and, if it is installed, as PyPI's
pytoulbar2. OR-Tools CP-SAT, if it is installed, runs cp_sat.py's model with and without its full linear relaxation.
The best peer counts. Those in Python are timed without starting it. Without files, problems are generated.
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
from typing import Any

from runs import PROGRAM, generate, print_header, print_row, solve, timed

RECIPES = [
    "radar --width 8",
    "radar --width 20",
    "radar --width 80",
    "random --local 18",
    "random --local 24 --interface 3 --tightness 0.1",
    "random --domain 30",
    "random --agents 20 --tightness 0.2",
    "meetings --agents 40 --meetings 30",
    "meetings --agents 80 --meetings 50",
    "uniform --nodes 24 --degree 6 --domain 10",
    "uniform --nodes 22 --degree 14",
    "uniform --nodes 50 --degree 4 --domain 2 --triples 130",
    "scalefree --nodes 50 --links 3 --domain 6",
    "lattice --width 10",
    "coloring --nodes 60 --agents 60 --density 0.1 --weight 100",
    "coloring --nodes 70 --agents 70 --density 0.1 --weight 100",
    "radio --links 30 --interferences 390",
]
PROOFS = ("optimal", "infeasible")
NOTICEABLE = 0.25  # seconds; below it, starting a process weighs more than solving

PYTOULBAR2 = """
import sys, time
from pytoulbar2 import CFN
solver = CFN(verbose=0, vac=int("-A" in sys.argv))
if "-B=1" in sys.argv:
    solver.Option.btdMode = 1
    solver.Option.setVarOrder("-3")
start = time.perf_counter()
solver.CFN.read(sys.argv[1])
solver.Solve()
print(f"\\nSeconds: {time.perf_counter() - start}")
"""


@dataclass
class Answer:
    name: str
    seconds: float
    cost: int | None
    proven: bool


def peers(wcsp: Path) -> Iterator[tuple[str, list[str]]]:
    """A command may have {limit} in it."""
    commands = {}
    if shutil.which("toulbar2"):
        commands["toulbar2"] = ["toulbar2", str(wcsp)]
    if importlib.util.find_spec("pytoulbar2"):
        commands["pytoulbar2"] = [sys.executable, "-u", "-c", PYTOULBAR2, str(wcsp)]
    if not commands:
        sys.exit("toulbar2 is not installed: apt-get install toulbar2, pip install pytoulbar2")
    for flags in (["-B=1", "-O=-3"], [], ["-A"]):
        for name, command in reversed(commands.items()):
            yield f"{name} {flags[0][:2]}" if flags else name, command + flags
    for level in ("2", "1") if importlib.util.find_spec("ortools") else ():
        yield "CP-SAT", [sys.executable, str(Path(__file__).with_name("cp_sat.py")), str(wcsp), "{limit}", level]


def run_peers(wcsp: Path, limit: float) -> Answer:
    answers: list[Answer] = []
    for name, command in peers(wcsp):
        # Once one has finished, the others only need time to beat it.
        allowed = min([limit, *(answer.seconds for answer in answers if answer.proven)])
        grace = {"pytoulbar2": 0.3, "CP-SAT": 60}.get(name.split()[0], 0)
        run = timed([str(allowed) if word == "{limit}" else word for word in command], allowed + grace)
        costs = re.findall(r"^(?:New solution|Optimum): (\d+)", run.output, re.MULTILINE)
        inner = re.search(r"^Seconds: (\S+)", run.output, re.MULTILINE)
        seconds = float(inner[1]) if inner else run.seconds
        proven = bool(re.search(r"^(Optimum: |No solution in )", run.output, re.MULTILINE))
        answers.append(
            Answer(name, min(seconds, limit), min(map(int, costs), default=None), proven and seconds < allowed)
        )
    return min(answers, key=lambda a: (not a.proven, a.seconds if a.proven else 0, a.cost is None, a.cost))


def to_wcsp(path: Path, wcsp: Path) -> tuple[float, float]:
    """Return the scale and the offset that turn WCSP costs into the problem's."""
    note = subprocess.run([PROGRAM, "convert", str(path), str(wcsp)], check=True, capture_output=True, text=True).stderr
    found = re.search(r"= (\S+) \* WCSP cost \+ (\S+)", note)
    return (float(found[1]), float(found[2])) if found else (1, 0)


@dataclass
class Comparison:
    family: str
    peer: float
    ours: float
    unpooled: float
    agree: bool


def agrees(ours: dict[str, Any], peer: Answer, cost: float | None, scale: float) -> bool:
    gap = None if cost is None or ours.get("cost") is None else (cost - ours["cost"]) / scale
    if ours.get("status") in PROOFS and cost is not None and (gap is None or gap < -0.5):
        return False
    return bool(ours) and not (peer.proven and ours.get("cost") is not None and (gap is None or gap > 0.5))


def compare(path: Path, wcsp: Path, limit: float) -> Comparison:
    scale, offset = to_wcsp(path, wcsp)
    if path.name.endswith((".wcsp", ".wcsp.xz")):  # the peers get that format untouched
        wcsp.write_bytes(lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes())
    runs = [solve(path, "--threads 1", limit, repeats=3)]
    if runs[0].result().get("pooled"):
        runs.append(solve(path, "--threads 1 --pool-agents off", limit, repeats=3))
    peer = run_peers(wcsp, limit)
    cost = None if peer.cost is None else scale * peer.cost + offset
    agree = all(agrees(run.result(), peer, cost, scale) for run in runs)
    ours = [run.seconds if run.result().get("status") in PROOFS else limit for run in runs]
    theirs = peer.seconds if peer.proven else limit
    shown = [f"{seconds:.3f}" if seconds < limit else f">{limit:g}" for seconds in (*ours, theirs)]
    print_row(
        path.name.split(".xml")[0] + ("" if agree else " DISAGREES"),
        shown[0],
        shown[1] if len(runs) > 1 else "",
        shown[-1],
        peer.name if peer.proven else "",
        f"{theirs / ours[0]:.1f}",
    )
    return Comparison(path.name.split("-")[0], theirs, ours[0], ours[-1], agree)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=30, help="when all solvers are stopped")
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    options = parser.parse_args()

    print_header("instance", "mva-agent, s", "unpooled, s", "best peer, s", "peer", "ratio")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = options.files or [generate(folder, recipe, options.seed) for recipe in RECIPES]
        results = [compare(path, folder / "problem.wcsp", options.seconds) for path in paths]
    print()
    print_header("family", "the best peer's time over ours", "over ours unpooled")
    families = {result.family: [other for other in results if other.family == result.family] for result in results}
    families[f"all where it needs {NOTICEABLE} s"] = [result for result in results if result.peer >= NOTICEABLE]
    for family, own in families.items():
        if own:
            ours = statistics.geometric_mean(result.peer / result.ours for result in own)
            unpooled = statistics.geometric_mean(result.peer / result.unpooled for result in own)
            print_row(f"{family} ({len(own)})", f"{ours:.2f}", f"{unpooled:.2f}")
    return 0 if all(result.agree for result in results) else 1


if __name__ == "__main__":
    sys.exit(main())
