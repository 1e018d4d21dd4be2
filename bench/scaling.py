#!/usr/bin/env python3
"""How mva-agent scales: with a second thread or rank; with a radar grid's size; with the number of agents."""

from __future__ import annotations

import argparse
import statistics
import tempfile
from pathlib import Path

from runs import generate, print_header, print_row, solve

HARD = [
    "uniform --nodes 27 --degree 10 --domain 10",
    "uniform --nodes 34 --degree 14",
    "uniform --nodes 68 --degree 6",
    "scalefree --nodes 100 --links 3 --domain 6",
    "coloring --nodes 89 --agents 89 --density 0.09 --weight 100",
]
SEEDS = (0, 1)  # the luck of a problem's orders outweighs the noise of a run
LIMIT = 120


def compare(paths: list[Path], base: str, rivals: dict[str, tuple[str, int]]) -> None:
    """One rank of one thread with the flags `base`, against each rival's further flags and number of ranks."""
    print()
    print_header("instance", "1 rank, s", *rivals)
    gains = []
    for path in paths:
        one = solve(path, f"{base} --threads 1", LIMIT).seconds
        others = [solve(path, f"{base} {flags}", LIMIT, ranks).seconds for flags, ranks in rivals.values()]
        gains.append([one / seconds for seconds in others])
        print_row(path.stem, f"{one:.2f}", *(f"{seconds:.2f}" for seconds in others))
    means = (statistics.geometric_mean(column) for column in zip(*gains, strict=True))
    print_row("speed-up, geometric mean of all", "", *(f"{mean:.2f}" for mean in means))


def shared(paths: list[Path]) -> None:
    compare(paths, "--pool-agents all", {"2 ranks, s": ("--threads 1", 2)})


def unshared(paths: list[Path]) -> None:
    rivals = {
        "2 threads, s": ("--threads 2", 0),
        "2 ranks, s": ("--threads 1", 2),
        "placed by work, s": ("--threads 1 --placement work", 2),
    }
    compare(paths, "--pool-agents off", rivals)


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
    parser.add_argument("files", nargs="*", type=Path, help="more problems for the first two tables")
    parser.add_argument("--only", choices=["shared", "unshared", "growth", "agents"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        paths = options.files + [generate(Path(name), recipe, seed) for recipe in HARD for seed in SEEDS]
        if options.only in (None, "shared"):
            shared(paths)
        if options.only in (None, "unshared"):
            unshared(paths)
        if options.only in (None, "growth"):
            growth(Path(name))
        if options.only in (None, "agents"):
            many_agents(Path(name))


if __name__ == "__main__":
    main()
