#!/usr/bin/env python3
"""How mva-agent scales: with a second thread or rank, unpooled; with a radar grid's size; with the number of agents."""

from __future__ import annotations

import argparse
import statistics
import tempfile
from pathlib import Path

from runs import generate, print_header, print_row, solve

HARD = [
    "uniform --nodes 25 --degree 10 --domain 10",
    "uniform --nodes 32 --degree 14",
    "uniform --nodes 66 --degree 6",
    "scalefree --nodes 85 --links 3 --domain 6",
    "coloring --nodes 88 --agents 88 --density 0.09 --weight 100",
]
SEEDS = (0, 1)  # the luck of a problem's orders outweighs the noise of a run
LIMIT = 120


def parallel(paths: list[Path]) -> None:
    print_header("instance", "1 thread s", "2 threads s", "speed-up", "2 ranks s", "speed-up")
    gains = []
    for path in paths:
        one, threads, ranks = (
            solve(path, f"--threads {count} --pool-agents off", LIMIT, launched).seconds
            for count, launched in ((1, 0), (2, 0), (1, 2))
        )
        print_row(
            path.stem, f"{one:.2f}", f"{threads:.2f}", f"{one / threads:.2f}", f"{ranks:.2f}", f"{one / ranks:.2f}"
        )
        if one > 3:
            gains.append((one / threads, one / ranks))
    if gains:
        by_threads, by_ranks = (statistics.geometric_mean(column) for column in zip(*gains, strict=True))
        print(f"\nOver 3 s ({len(gains)}): two threads {by_threads:.2f}, two ranks {by_ranks:.2f} (geometric means)")


def growth(folder: Path) -> None:
    print()
    print_header("radar grid", "status", "s", "MB")
    for width in (80, 800):
        run = solve(generate(folder, f"radar --width {width}", 1), "", LIMIT, repeats=5)
        print_row(f"{width}x8", run.result()["status"], f"{run.seconds:.3f}", f"{run.megabytes:.0f}")
    print()
    print_header("D-Gibbs agents", "ms per iteration", "µs per iteration and agent")
    for agents in (125, 250, 500, 1000, 2000):
        path = generate(folder, f"random --agents {agents} --agent-density {4 / agents}", 1)
        short, long = (solve(path, f"--algorithm dgibbs --iterations {n}", LIMIT, repeats=3).seconds for n in (20, 220))
        each = (long - short) / 200
        print_row(agents, f"{each * 1e3:.2f}", f"{each * 1e6 / agents:.1f}")


def many_agents(folder: Path) -> None:
    print()
    print_header("anneal's agents", "MB", "ms per round", "ns per draw")
    for agents in (10_000, 100_000):
        path = generate(folder, f"uniform --nodes {agents} --degree 5 --domain 4", 1)
        rounds = 40_000_000 // agents
        short, long = (
            solve(path, f"--algorithm anneal --iterations {n} --threads 1", LIMIT) for n in (200, 200 + rounds)
        )
        each = (long.result()["seconds"]["simulated"] - short.result()["seconds"]["simulated"]) / rounds
        chains = 4 if agents >= 20_000 else 8
        print_row(agents, f"{long.megabytes:.0f}", f"{each * 1e3:.2f}", f"{each * 1e9 / agents / chains:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="more problems for the first table")
    parser.add_argument("--only", choices=["parallel", "growth", "agents"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if options.only in (None, "parallel"):
            parallel(options.files + [generate(Path(name), recipe, seed) for recipe in HARD for seed in SEEDS])
        if options.only in (None, "growth"):
            growth(Path(name))
        if options.only in (None, "agents"):
            many_agents(Path(name))


if __name__ == "__main__":
    main()
