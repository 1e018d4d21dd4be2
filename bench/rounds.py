#!/usr/bin/env python3
"""Time a round of DSA and of Max-Sum, here in Python as in examples/own_algorithm.py, and in pyDCOP.

Needs `pip install pydcop`, and the package mva.

All read the same file, whose functions are tables. pyDCOP's time is counted from its first round on, and a round is
as many of its messages as one round has: its Max-Sum has no cycles.
"""

from __future__ import annotations

import argparse
import json
import re
import runpy
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import mva
from runs import PROGRAM, generate, print_header, print_row, solve, timed

# Release 0.1.1 uses names that Python, NumPy, PyYAML and PuLP have dropped since. This puts them back, and then runs
# it unchanged. With each message of the algorithm it notes the time.
LAUNCHER = """
import atexit, collections, collections.abc, runpy, sys, time, types
import numpy, pulp, yaml
collections.Iterable, collections.Mapping = collections.abc.Iterable, collections.abc.Mapping
numpy.asscalar = lambda array: array.item()
sys.modules["pulp.solvers"] = types.SimpleNamespace(GLPK_CMD=pulp.GLPK_CMD)
yaml.load = lambda text, load=yaml.load: load(text, yaml.SafeLoader)
import pydcop
from pydcop.infrastructure.computations import MessagePassingComputation as Computation
times, post, log = [], Computation.post_msg, sys.argv.pop(1)
def counted(self, target, message, *more, **named):
    if message.type in ("dsa_value", "max_sum"):
        times.append(time.perf_counter())
    post(self, target, message, *more, **named)
Computation.post_msg = counted
atexit.register(lambda: open(log, "w").write(str(times)))
runpy.run_path(pydcop.__path__[0] + "/dcop.py", run_name="__main__")
"""


def for_pydcop(source: Path, target: Path) -> int:
    """Write it with an agent for each variable and function, as that release needs. Returns the number of functions."""
    subprocess.run([PROGRAM, "convert", str(source), str(target)], check=True)
    text = re.sub(r', agent: "[^"]*"', "", target.read_text()).replace("{values:", "{type: number, values:")
    functions = text.count("type: extensional")
    agents = "".join(f"\n  a{n}: {{capacity: 1}}" for n in range(functions + text.count("{domain:")))
    target.write_text(re.sub(r"(?m)^agents: .*", "agents:" + agents, text))
    return functions


def their_round(python: str, path: Path, algorithm: str, messages: int, limit: int) -> tuple[float, float]:
    """Seconds for a round, and the number of rounds that this is the mean of."""
    log = path.with_suffix(".times")
    timed([python, "-c", LAUNCHER, str(log), "-t", str(limit), "solve", "-a", algorithm, str(path)], limit + 120)
    times: list[float] = json.loads(log.read_text())[messages:]
    if len(times) < messages:
        sys.exit(f"pyDCOP's {algorithm} did not get through two rounds; raise --seconds")
    rounds = len(times) / messages
    return (times[-1] - times[0]) / rounds, rounds


def python_round(path: Path, name: str) -> float:
    """Seconds for a round of one of the example's algorithms."""
    kind = runpy.run_path(str(Path(__file__).parents[1] / "examples/own_algorithm.py"))[name]
    runs = [mva.solve(mva.load(path), algorithm=kind, iterations=300, threads=1).metrics for _ in range(3)]
    return float(statistics.median(run["seconds"]["solve"] / run["cycles"] for run in runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="with functions of pairs; by default one is generated")
    parser.add_argument("--python", default=sys.executable, help="the one that has pyDCOP")
    parser.add_argument("--seconds", type=int, default=40, help="for each run of pyDCOP")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = folder / "problem.yaml"
        source = options.file or generate(folder, "uniform --nodes 70 --degree 7 --domain 10", 1)
        functions = for_pydcop(source, path)
        print_header("algorithm", "built in, µs", "in Python, ms", "pyDCOP, ms", "its rounds", "ratios")
        for algorithm, own, messages in (("dsa", "Dsa", 2 * functions), ("maxsum", "MaxSum", 4 * functions)):
            theirs, rounds = their_round(options.python, path, algorithm, messages, options.seconds)
            result = solve(path, f"--algorithm {algorithm} --iterations 1000 --threads 1", 60, repeats=3).result()
            ours = result["seconds"]["solve"] / result["cycles"]
            python = python_round(path, own)
            times = f"{1e6 * ours:.0f}", f"{1e3 * python:.2f}", f"{1e3 * theirs:.0f}"
            print_row(algorithm, *times, f"{rounds:.0f}", f"{theirs / ours:.0f} and {theirs / python:.0f}")


if __name__ == "__main__":
    main()
