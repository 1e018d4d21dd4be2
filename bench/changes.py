#!/usr/bin/env python3
"""Time the answers of `mva-agent follow` against a fresh solve of the same file, in one run.

An answer's time is from writing the change to reading its line. A fresh solve's is that of the whole process. Changes
add up. Everything after `--` goes to mva-agent. The kinds of change:

    table   a constraint of one agent gets random costs (XCSP)
    cost    one variable gets random costs beside its own (pyDCOP)
    count   one agent's constraint `sum(...) == N` gets another N (pyDCOP)
    fix     one variable is fixed at a random value, and freed by the next change
    prices  every cost function is scaled by 0.8 to 1.25, by the number that ends its name (pyDCOP)
"""

from __future__ import annotations

import argparse
import itertools
import json
import random
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import runs
import yaml

Change = dict[str, Any]


def values_in(words: list[Any]) -> list[Any]:
    low, dots, high = str(words[0]).partition("..")
    return list(range(int(low), int(high) + 1)) if dots else words


class Problem:
    def __init__(self, path: Path) -> None:
        self.scopes: dict[str, list[str]] = {}
        self.costs: dict[str, str] = {}
        self.formulas: dict[str, str] = {}
        if path.suffix == ".xml":
            root = ElementTree.parse(path).getroot()
            domains = {node.attrib["name"]: values_in((node.text or "").split()) for node in root.iter("domain")}
            variables = {node.attrib["name"]: node.attrib for node in root.iter("variable")}
            self.scopes = {node.attrib["name"]: node.attrib["scope"].split() for node in root.iter("constraint")}
        else:
            file = yaml.load(path.read_text(), yaml.CSafeLoader)
            domains = {name: values_in(domain["values"]) for name, domain in file["domains"].items()}
            variables = file["variables"]
            self.costs = {name: own["cost_function"] for name, own in variables.items() if "cost_function" in own}
            self.formulas = {name: own.get("function", "") for name, own in file["constraints"].items()}
        self.values = {name: domains[own["domain"]] for name, own in variables.items()}
        self.owners = {name: own["agent"] for name, own in variables.items()}

    def is_own(self, names: list[str]) -> bool:
        return len({self.owners[name] for name in names if name in self.owners}) == 1

    def table(self, dice: random.Random) -> Iterator[Change]:
        own = [name for name, scope in self.scopes.items() if self.is_own(scope)]
        while own:
            name = dice.choice(own)
            tuples: dict[int, list[str]] = {}
            for values in itertools.product(*(self.values[variable] for variable in self.scopes[name])):
                tuples.setdefault(dice.randrange(1000), []).append(" ".join(map(str, values)))
            listed = {cost: " | ".join(same) for cost, same in tuples.items()}
            yield {"constraints": {name: {"type": "extensional", "variables": self.scopes[name], "values": listed}}}

    def cost(self, dice: random.Random) -> Iterator[Change]:
        names = list(self.costs)
        while names:
            name = dice.choice(names)
            more = {value: dice.randrange(60) for value in self.values[name]}
            yield {"variables": {name: {"cost_function": f"{self.costs[name]} + {more}[{name}]"}}}

    def count(self, dice: random.Random) -> Iterator[Change]:
        counts = [name for name, text in self.formulas.items() if re.search(r"sum\(.*\) == \d+", text)]
        counts = [name for name in counts if self.is_own(re.findall(r"\w+", self.formulas[name]))]
        while counts:
            name = dice.choice(counts)
            text = re.sub(r"== (\d+)", lambda old: f"== {int(old[1]) + dice.choice([-1, 1])}", self.formulas[name])
            yield {"constraints": {name: {"type": "intention", "function": text}}}

    def fix(self, dice: random.Random) -> Iterator[Change]:
        names = list(self.costs or self.values)
        while True:
            name = dice.choice(names)
            yield {"fix": {name: dice.choice(self.values[name])}}
            yield {"fix": {name: None}}

    def prices(self, dice: random.Random) -> Iterator[Change]:
        while self.costs:
            factors = [dice.uniform(0.8, 1.25) for _ in range(1000)]
            yield {
                "variables": {name: {"cost_function": scaled(name, text, factors)} for name, text in self.costs.items()}
            }


def scaled(name: str, text: str, factors: list[float]) -> str:
    """Its first number, or the numbers of the list that it begins with."""
    if listed := re.match(r"\[([\d, ]+)\]", text):
        costs = [round(int(cost) * factor) for cost, factor in zip(listed[1].split(","), factors, strict=False)]
        return f"{costs}{text[listed.end() :]}"
    factor = factors[int(re.sub(r".*\D", "", name) or 0) % len(factors)]
    return re.sub(r"\d+", lambda old: str(round(int(old[0]) * factor)), text, count=1)


def answers(path: Path, changes: list[Change], flags: list[str]) -> Iterator[tuple[float, dict[str, Any]]]:
    command = [runs.PROGRAM, "follow", str(path), "--changes", "-", "--quiet", *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin and process.stdout
        process.stdout.readline()
        for change in changes:
            line = json.dumps(change).encode() + b"\n"
            start = time.perf_counter()
            process.stdin.write(line)
            process.stdin.flush()
            answer = process.stdout.readline()
            yield time.perf_counter() - start, json.loads(answer)


def main() -> None:
    own, flags = (sys.argv[1:], []) if "--" not in sys.argv else split_at_dashes(sys.argv[1:])
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("problem", type=Path)
    parser.add_argument("--kinds", default="table,cost,count,fix,prices")
    parser.add_argument("--changes", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", type=Path, help="only write the changes to this file")
    arguments = parser.parse_args(own)
    problem = Problem(arguments.problem)
    runs.print_header("change", "fresh, ms", "median answer, ms", "slowest, ms", "times as fast", "statuses")
    for kind in arguments.kinds.split(","):
        changes = list(itertools.islice(getattr(problem, kind)(random.Random(arguments.seed)), arguments.changes))
        if arguments.write:
            arguments.write.write_text("".join(json.dumps(change) + "\n" for change in changes))
        if arguments.write or not changes:
            continue
        fresh = [runs.solve(arguments.problem, " ".join(flags), 60, repeats=3).seconds]
        timed = list(answers(arguments.problem, changes, [*flags, "--time-limit", "60"]))
        fresh.append(runs.solve(arguments.problem, " ".join(flags), 60, repeats=3).seconds)
        seconds = [own for own, _ in timed]
        statuses = sorted(
            {answer.get("stop_reason") == "gap" and "within the gap" or answer["status"] for _, answer in timed}
        )
        figures = [statistics.mean(fresh), statistics.median(seconds), max(seconds)]
        runs.print_row(
            kind, *(f"{1000 * own:.1f}" for own in figures), f"{figures[0] / figures[1]:.1f}", ", ".join(statuses)
        )


def split_at_dashes(words: list[str]) -> tuple[list[str], list[str]]:
    return words[: words.index("--")], words[words.index("--") + 1 :]


if __name__ == "__main__":
    main()
