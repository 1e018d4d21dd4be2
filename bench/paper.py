#!/usr/bin/env python3
"""Rerun the paper's Figure 6 and Table 2 at a size that suits two cores. Needs matplotlib.

Presolve is off, so that the plain algorithms are compared. Each point is the geometric mean over the seeds, and is
left out if any of them ran out of time or memory.
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.ticker import LogLocator
from runs import generate, print_header, print_row, solve

METHODS = {
    "MVA-lazy": "--table lazy",
    "MVA-eager": "--table eager",
    "Compilation": "--reformulation compilation",
    "Decomposition": "--reformulation decomposition",
}
ALGORITHMS = {
    "AFB": "--algorithm afb --local-solver dfbnb",
    "DPOP": "--algorithm dpop --local-solver dfbnb",
    "D-Gibbs": "--algorithm dgibbs --local-solver gibbs --iterations 100",
}
SWEEPS = {
    "agents": {n: f"random --agents {n} --tightness 0.4" for n in (2, 4, 8, 12, 16, 20)},
    "interface variables of 6": {b: f"random --interface {b} --tightness 0.4" for b in range(1, 7)},
}
WIDTHS = (8, 12, 16, 20)


@dataclass
class Point:
    milliseconds: float
    messages: float


def measure(paths: list[Path], flags: str, limit: float) -> Point | None:
    points = []
    for path in paths:
        result = solve(path, f"{flags} --shrink off --threads 1 --memory-limit 2GB", limit).result()
        if result.get("stop_reason") != "finished":
            return None
        points.append(
            (1e3 * result["seconds"]["simulated"], result["messages"]["external"] + result["messages"]["internal"])
        )
    return Point(*(statistics.geometric_mean(column) for column in zip(*points, strict=True)))


def figure_6(folder: Path, seeds: int, limit: float, picture: Path) -> None:
    figure, axes = plt.subplots(4, 3, figsize=(11, 10), layout="constrained")
    for row, (label, recipes) in enumerate(SWEEPS.items()):
        problems = {x: [generate(folder, recipe, seed) for seed in range(seeds)] for x, recipe in recipes.items()}
        for column, (algorithm, flags) in enumerate(ALGORITHMS.items()):
            time_plot, message_plot = axes[2 * row][column], axes[2 * row + 1][column]
            for (method, more), marker in zip(METHODS.items(), "oxs^", strict=True):
                measured = {x: measure(paths, f"{flags} {more}", limit) for x, paths in problems.items()}
                points = {x: point for x, point in measured.items() if point}
                style = {"marker": marker, "label": method, "fillstyle": "none"}
                time_plot.semilogy(list(points), [p.milliseconds for p in points.values()], **style)
                message_plot.semilogy(list(points), [p.messages for p in points.values()], **style)
            for plot in (time_plot, message_plot):
                plot.yaxis.set_major_formatter("{x:g}")
                plot.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
                plot.minorticks_off()
            time_plot.set(title=algorithm, ylabel="simulated ms", xticks=list(recipes))
            message_plot.set(xlabel=label, ylabel="messages", xticks=list(recipes))
    figure.legend(*axes[0][0].get_legend_handles_labels(), loc="outside upper center", ncols=len(METHODS))
    figure.savefig(picture, dpi=80)


def table_2(folder: Path, limit: float, picture: Path) -> None:
    paths = [generate(folder, f"radar --width {width} --height 4", 0) for width in WIDTHS]
    paths.append(generate(folder, "radar --width 8 --height 8", 0))
    names = [f"{width}x4" for width in WIDTHS] + ["8x8"]
    figure, axes = plt.subplots(1, 2, figsize=(11, 3.2), layout="constrained", sharey=True)
    print_header("simulated ms", *names)
    for plot, algorithm in zip(axes, ("AFB", "DPOP"), strict=True):
        for (method, more), marker in zip(METHODS.items(), "oxs^", strict=True):
            points = [measure([path], f"{ALGORITHMS[algorithm]} {more}", limit) for path in paths]
            print_row(f"{algorithm}, {method}", *(f"{point.milliseconds:.1f}" if point else "-" for point in points))
            plot.semilogy(
                names,
                [p.milliseconds if p else float("nan") for p in points],
                marker=marker,
                fillstyle="none",
                label=method,
            )
        plot.set(title=algorithm, xlabel="radar grid", ylabel="simulated ms")
    axes[0].legend(loc="lower right")
    figure.savefig(picture, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=10, help="time limit of each run")
    parser.add_argument("--into", type=Path, default=Path("."), help="the folder for the two plots")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        figure_6(Path(name), options.seeds, options.seconds, options.into / "figure-6.png")
        table_2(Path(name), options.seconds, options.into / "table-2.png")


if __name__ == "__main__":
    main()
