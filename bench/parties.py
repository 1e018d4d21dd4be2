#!/usr/bin/env python3
"""Run each agent of a problem as a party on a namespace host of its own, with and without masks. It needs root.

A problem is a name of planning.py, such as street-30-1, or a pyDCOP file whose agents are tied by sums alone. The delay
is that of network.py, so every packet also costs this process some time. With --write, it only writes the files.
"""

from __future__ import annotations

import argparse
import ast
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import network
import planning
import yaml
from runs import PROGRAM, print_header, print_row

PORT = 7100


def terms_of(node: ast.AST) -> list[ast.AST]:
    match node:
        case ast.BinOp(left, ast.Add(), right):
            return terms_of(left) + terms_of(right)
        case ast.Call(ast.Name("sum"), [ast.List(items)]):
            return [term for item in items for term in terms_of(item)]
    return [node]


class Division(ast.NodeTransformer):
    """Makes a total of each sum whose terms are of several agents."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self.owners = {name: variable["agent"] for name, variable in problem["variables"].items()}
        self.agreement = {"objective": problem["objective"], "totals": [], "constraints": {}}
        self.files: dict[str, Any] = {}
        for name, variable in problem["variables"].items():
            blank = {"party": variable["agent"], "domains": {}, "variables": {}, "constraints": {}, "contributions": {}}
            file = self.files.setdefault(variable["agent"], blank)
            file["variables"][name] = variable
            file["domains"][variable["domain"]] = problem["domains"][variable["domain"]]
        for name, constraint in problem["constraints"].items():
            formula = ast.parse(constraint["function"])
            owners = self.owners_of(formula)
            file = self.files[min(owners)] if len(owners) == 1 else self.agreement
            file["constraints"][name] = constraint | {"function": ast.unparse(self.visit(formula))}

    def owners_of(self, node: ast.AST) -> set[str]:
        names = (part.id for part in ast.walk(node) if isinstance(part, ast.Name))
        return {self.owners[name] for name in names if name in self.owners}

    def visit(self, node: ast.AST) -> Any:
        if len(self.owners_of(node)) <= 1:
            return node
        terms: dict[str, list[str]] = {}
        for term in terms_of(node):
            owners = self.owners_of(term)
            if len(owners) > 1:
                return self.generic_visit(node)
            terms.setdefault(min(owners, default=""), []).append(f"({ast.unparse(term)})")
        total = f"total{len(self.agreement['totals'])}"
        self.agreement["totals"].append(total)
        constants = terms.pop("", [])
        for owner, own in terms.items():
            self.files[owner]["contributions"][total] = " + ".join(own)
        return ast.parse(" + ".join([total, *constants]), mode="eval").body


def write(division: Division, folder: Path) -> list[str]:
    """Returns the parties' hosts."""
    hosts: list[str] = []
    parties = {}
    for name, file in division.files.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(file, sort_keys=False))
        key = subprocess.check_output([PROGRAM, "keygen", folder / f"{name}.key"], text=True).strip()
        hosts.append(f"10.98.0.{len(hosts) + 1}")
        parties[name] = {"address": f"{hosts[-1]}:{PORT}", "key": key}
    for name, masks in (("open", False), ("masked", True)):
        agreement = division.agreement | {"parties": parties, "mask_totals": masks}
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(agreement, sort_keys=False))
    return hosts


def run(folder: Path, agreement: str, spaces: dict[str, str], flags: list[str]) -> tuple[dict[str, Any], float]:
    """The leader's result, and the seconds from the start of the first party to the end of the last."""
    start = time.perf_counter()
    processes = []
    for name, space in spaces.items():
        words = f"party {agreement}.yaml {name}.yaml --key {name}.key --output {name}.json --quiet --threads 1".split()
        command = ["ip", "netns", "exec", space, PROGRAM, *words, *flags]
        processes.append(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL))
    statuses = [process.wait() for process in processes]
    seconds = time.perf_counter() - start
    assert not any(statuses), "a party has failed"
    results = [json.loads((folder / f"{name}.json").read_text()) for name in spaces]
    assert len({(result["cost"], result["bound"]) for result in results}) == 1, "the parties disagree"
    return results[0], seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=["street-30-1", "ward-20-1"])
    parser.add_argument("--delay", type=float, default=20, help="milliseconds, each way")
    parser.add_argument("--flags", default="--time-limit 45", help="for every party")
    parser.add_argument("--only", choices=["open", "masked"])
    parser.add_argument("--write", type=Path, metavar="FOLDER")
    options = parser.parse_args()

    print_header("problem", "totals", "status", "cost", "bound", "gap, %", "seconds in all", "messages")
    for problem in options.problems:
        text = Path(problem).read_text() if os.path.exists(problem) else planning.model_named(problem).yaml()
        division = Division(yaml.safe_load(text))
        if options.write:
            write(division, options.write)
            continue
        prefix = f"mva{os.getpid()}-"
        with (
            tempfile.TemporaryDirectory() as folder,
            network.hosts(prefix, hosts := write(division, Path(folder))) as wire,
        ):
            wire.delay = options.delay / 1000
            spaces = {name: prefix + host for name, host in zip(division.files, hosts, strict=True)}
            for agreement in [options.only] if options.only else ["open", "masked"]:
                result, seconds = run(Path(folder), agreement, spaces, options.flags.split())
                cost, bound = result["cost"], result["bound"]
                gap = "none" if cost is None or not bound else f"{100 * abs((cost - bound) / bound):.2f}"
                cells = result["status"], cost, bound, gap, f"{seconds:.1f}", result["messages"]["external"]
                print_row(Path(problem).stem, agreement, *cells)


if __name__ == "__main__":
    main()
