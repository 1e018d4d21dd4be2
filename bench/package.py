#!/usr/bin/env python3
"""What the Python package adds to a solve: passing tables, starting runs, memory, and the answer to Ctrl-C."""

import os
import signal
import statistics
import threading
import time
from pathlib import Path

import mva
import numpy


def megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def pass_tables() -> None:
    random = numpy.random.default_rng(0)
    real = random.random((1000, 1000)) * 100
    for kind, costs in {"int64": real.astype(int), "float64": real, "float32, transposed": real.astype("f").T}.items():
        passing, solving = [], []
        for _ in range(9):
            problem = mva.Problem()
            scope = [problem.add_variable(name, range(1000), name) for name in "xy"]
            began = time.perf_counter()
            problem.add_cost(scope, costs)
            passed = time.perf_counter()
            mva.solve(problem)
            passing.append(1e3 * (passed - began))
            solving.append(1e3 * (time.perf_counter() - passed))
        print(f"10^6 {kind}: add_cost {statistics.median(passing):.1f} ms, solve {statistics.median(solving):.0f} ms")


def solve_in_a_row() -> None:
    for _ in range(5):
        began = time.perf_counter()
        for seed in range(1000):
            mva.solve(mva.generate("random", seed=seed))
        print(f"1000 problems of 24 variables: {time.perf_counter() - began:.2f} ms each, {megabytes():.1f} MB")


def interrupt(name: str, problem: mva.Problem, algorithm: str, after: float) -> None:
    press = threading.Timer(after, os.kill, [os.getpid(), signal.SIGINT])
    began = time.perf_counter()
    press.start()
    try:
        outcome = str(mva.solve(problem, algorithm=algorithm, quiet=True).status)
    except KeyboardInterrupt:
        outcome = "no solution yet"
    press.cancel()
    late = 1e3 * (time.perf_counter() - began - after)
    print(f"Ctrl-C after {after} s of {algorithm} on {name}: {outcome}, in {late:.0f} ms")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    solve_in_a_row()
    pass_tables()
    for agents, density in ((30, 0.4), (20_000, 0.0003)):
        hard = mva.generate("random", agents=agents, agent_density=density)
        for algorithm, after in (("auto", 0.5), ("auto", 3), ("auto", 8), ("afb", 3)):
            interrupt(f"{6 * agents} variables", hard, algorithm, after)
