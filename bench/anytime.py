#!/usr/bin/env python3
"""Plot cost against time on problems too large to prove, for mva-agent and its peers. Needs matplotlib.

All run in turn on one thread. The peers are `toulbar2 -vns` and, if OR-Tools is installed, CP-SAT. Without files,
problems are generated.
"""

from __future__ import annotations

import argparse
import importlib.util
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import matplotlib.pyplot as plt
from compare import to_wcsp
from runs import generate, print_header, print_row, solve

RECIPES = [
    "uniform --nodes 1000 --degree 5 --domain 10",
    "coloring --nodes 1000 --agents 1000 --colors 4 --density 0.01 --weight 100",
    "lattice --width 30 --domain 10",
    "random --agents 10 --local 50 --interface 10 --domain 8 --local-density 0.2",
    "random --agents 100 --local 12 --interface 4 --domain 5 --agent-density 0.04 --tightness 0.2",
    "radar --width 48 --height 48",
]
ALGORITHMS = ("auto", "anneal", "lns", "dgibbs", "mgm")

Curve = list[tuple[float, float]]  # seconds, and the best cost by then


def ours(path: Path, algorithm: str, limit: float, folder: Path) -> tuple[Curve, float | None]:
    """Also return the gap. The report holds the run's history."""
    report = folder / "report.html"
    result = solve(path, f"--algorithm {algorithm} --threads 1 --report {report}", limit).result()
    found = re.search(r'"history": (\[.*?\]), "links"', report.read_text()) if result else None
    history = json.loads(found[1]) if found else []
    return [(seconds, float(cost)) for seconds, cost, _ in history if cost is not None], result.get("gap")


def peer(command: list[str], limit: float, scale: float, offset: float) -> Curve:
    """Note when each line with a better solution arrives."""
    curve = []
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        timer = threading.Timer(limit, process.kill)
        timer.start()
        for line in process.stdout or ():
            if found := re.match(r"(?:New solution|Optimum): (\d+)", line):
                curve.append((time.perf_counter() - start, scale * int(found[1]) + offset))
        timer.cancel()
    return curve


def curves_of(path: Path, limit: float, folder: Path) -> tuple[dict[str, Curve], float | None, float]:
    """Also return the gap of `auto`, and the sign that makes smaller costs better."""
    runs = {algorithm: ours(path, algorithm, limit, folder) for algorithm in ALGORITHMS}
    curves = {algorithm: curve for algorithm, (curve, _) in runs.items()}
    wcsp = folder / "problem.wcsp"
    scale, offset = to_wcsp(path, wcsp)
    if shutil.which("toulbar2"):
        curves["toulbar2 -vns"] = peer(["stdbuf", "-oL", "toulbar2", str(wcsp), "-vns"], limit, scale, offset)
    if importlib.util.find_spec("ortools"):
        model = [sys.executable, "-u", str(Path(__file__).with_name("cp_sat.py")), str(wcsp), str(limit), "1"]
        curves["CP-SAT"] = peer(model, limit, scale, offset)
    return curves, runs["auto"][1], math.copysign(1, scale)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    parser.add_argument("--picture", type=Path, default=Path("anytime.png"))
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        paths = options.files or [generate(Path(name), recipe, options.seed) for recipe in RECIPES]
        columns = min(len(paths), 3)
        rows = math.ceil(len(paths) / columns)
        figure, axes = plt.subplots(
            rows, columns, figsize=(4 * columns, 3.3 * rows), layout="constrained", squeeze=False
        )
        for path, axis in zip(paths, axes.flat, strict=False):
            curves, gap, sign = curves_of(path, options.seconds, Path(name))
            if path == paths[0]:
                print_header("instance", *curves, "gap of auto")
            finals = [min((sign * cost for _, cost in curve), default=math.inf) for curve in curves.values()]
            shown = [f"{sign * cost:.10g}" if cost < math.inf else "none" for cost in finals]
            print_row(path.stem, *shown, "" if gap is None else f"{gap}%")
            for (label, curve), final in zip(curves.items(), finals, strict=True):
                points = [*curve, (options.seconds, sign * final)] if curve else []
                excess = [100 * (sign * cost - min(finals)) / max(abs(min(finals)), 1) for _, cost in points]
                axis.step([seconds for seconds, _ in points], excess, where="post", label=label)
            axis.set_yscale("symlog", linthresh=0.1)
            axis.set(xlabel="seconds", ylabel="% over the best", xlim=(0, options.seconds), ylim=(-0.02, None))
            axis.set_title(path.stem, fontsize=9)
        figure.legend(*axes[0][0].get_legend_handles_labels(), loc="outside lower center", ncols=7)
        figure.savefig(options.picture, dpi=80)


if __name__ == "__main__":
    main()
