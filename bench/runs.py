"""Running and timing whole processes, for the benchmarks beside this file."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAM = os.environ.get("MVA_AGENT", str(Path(__file__).resolve().parent.parent / "build" / "mva-agent"))


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str
    status: int

    def result(self) -> dict[str, Any]:
        """The JSON result of mva-agent; empty if it refused or failed."""
        parsed: dict[str, Any] = json.loads(self.output) if self.status == 0 else {}
        return parsed


def timed(command: Sequence[str], limit: float) -> Run:
    """Run a command, killing it after `limit` seconds."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(limit, process.terminate)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        timer.cancel()
        output.seek(0)
        return Run(seconds, usage.ru_maxrss * 1024 / 1e6, output.read(), process.returncode)


def solve(path: Path, flags: str, limit: float, ranks: int = 0, repeats: int = 1) -> Run:
    """The median of several runs of mva-agent. A run that reaches the limit is not repeated."""
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", str(ranks)] if ranks else []
    command = [*launcher, PROGRAM, str(path), "--json", "--time-limit", str(limit), *flags.split()]
    runs = [timed(command, limit + 10)]
    while len(runs) < repeats and runs[0].seconds < limit:
        runs.append(timed(command, limit + 10))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def generate(folder: Path, recipe: str, seed: int) -> Path:
    """Write the problem of `mva-agent generate RECIPE`, named after the recipe."""
    words = recipe.split()
    pairs = (
        "".join(part[0] for part in flag[2:].split("-")) + value
        for flag, value in zip(words[1::2], words[2::2], strict=True)
    )
    path = folder / f"{'-'.join([words[0], *pairs])}-s{seed}.xml"
    subprocess.run([PROGRAM, "generate", *words, "--seed", str(seed), "--output", str(path)], check=True)
    return path


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row(*["---"] * len(cells))
