#!/usr/bin/env python3
"""Race mva-agent against CP-SAT on the problems of planning.py and scheduling.py, on one core.

With --write, it only writes them. A name is FAMILY-AGENTS-SEED. CP-SAT runs with one worker and with eight, and its
better cost and bound count. Its model is not timed; our reading of the file is. With --ranks, it instead times one rank
against two, whole and split.
"""

from __future__ import annotations

import argparse
import math
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import planning
import runs
import scheduling

NAMES = "street-30-1 street-300-1 street-1000-1 ward-20-1 ward-60-1 ward-300-1 fleet-10-1 fleet-25-1"
SCHEDULES = "shop-8-1 shop-12-1 shop-20-1 shop-40-1 flexible-12-1 flexible-40-1 project-5-1 project-15-1"

Model = planning.Model | scheduling.Model


def peer_model(model: planning.Model) -> Any:
    """A variable whose terms are all linear is an integer; any other has a Boolean for each value."""
    from ortools.sat.python import cp_model

    peer: Any = cp_model.CpModel()
    integers = {name: peer.new_int_var(own[0], own[-1], name) for name, (_, own, _) in model.variables.items()}
    takes: dict[str, list[Any]] = {}

    def expression(name: str, rule: str) -> Any:
        values = model.variables[name][1]
        amounts = [int(eval(rule, {"x": value})) for value in values]
        step = amounts[1] - amounts[0]
        if all(amount == amounts[0] + step * at for at, amount in enumerate(amounts)):
            return amounts[0] + step * (integers[name] - values[0])
        if name not in takes:
            takes[name] = [peer.new_bool_var("") for _ in values]
            peer.add_exactly_one(takes[name])
            peer.add(integers[name] == sum(value * chosen for value, chosen in zip(values, takes[name], strict=True)))
        return sum(amount * chosen for amount, chosen in zip(amounts, takes[name], strict=True) if amount)

    costs = [expression(name, cost) for name, (_, _, cost) in model.variables.items()]
    for rule in model.sums:
        total = sum(expression(*term) for term in rule.terms)
        if rule.per_unit:
            short, over = peer.new_int_var(0, 10**6, ""), peer.new_int_var(0, 10**6, "")
            total += short - over
            costs.append(rule.per_unit[0] * short + rule.per_unit[1] * over)
        least, most = rule.least, rule.most
        peer.add_linear_constraint(total, -(10**9) if least is None else least, 10**9 if most is None else most)
    peer.minimize(sum(costs))
    return peer


def cp_sat(model: Model, seconds: float) -> tuple[float, float, float]:
    """The cost, the bound, and the seconds."""
    from ortools.sat.python import cp_model

    peer = peer_model(model) if isinstance(model, planning.Model) else model.peer()
    cost, bound, taken = math.inf, -math.inf, seconds
    for workers in (1, 8):
        solver: Any = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = workers, seconds
        status = solver.solve(peer)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            cost, bound = min(cost, solver.objective_value), max(bound, math.ceil(solver.best_objective_bound - 1e-6))
        taken = min(taken, solver.wall_time) if status == cp_model.OPTIMAL else taken
    return cost, bound, taken


def outcome(cost: float | None, bound: float | None, seconds: float) -> str:
    if cost is None or math.isinf(cost):
        return "none"
    return f"{cost:.0f}, proven in {seconds:.2g} s" if cost == bound else f"{cost:.0f}, bound {bound:.0f}"


def race(path: Path, model: Model, seconds: float) -> None:
    cost, bound, taken = cp_sat(model, seconds)
    cells = []
    for pooling in ("auto", "off") if isinstance(model, scheduling.Model) else ("off",):
        run = runs.solve(path, f"--threads 1 --pool-agents {pooling}", seconds)
        ours = run.result()
        assert ours["bound"] <= cost and (ours["cost"] is None or bound <= ours["cost"]), "the solvers disagree"
        cells.append(outcome(ours["cost"], ours["bound"], run.seconds))
    runs.print_row(path.stem, *cells, outcome(cost, bound, taken))


def time_ranks(path: Path, seconds: float) -> None:
    parts = path.with_suffix("")
    subprocess.run([runs.PROGRAM, "split", path, parts], check=True, capture_output=True)
    for form, problem in (("whole", path), ("split", parts)):
        both = [runs.solve(problem, "--threads 1 --gap 0.1", seconds, ranks, 5).result()["seconds"] for ranks in (1, 2)]
        runs.print_row(path.stem, form, *(f"{times[key]:.2f}" for key in ("wall", "solve") for times in both))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--schedules", action="store_true", help="those of scheduling.py, pooled and not")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--write", type=Path, metavar="FOLDER")
    parser.add_argument("--ranks", action="store_true")
    options = parser.parse_args()
    if options.ranks:
        runs.print_header("problem", "form", "wall, 1 rank", "2 ranks", "solve, 1 rank", "2 ranks")
    elif not options.write:
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
        runs.print_header("problem", *(("pooled", "unpooled") if options.schedules else ("mva-agent",)), "CP-SAT")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.names or (SCHEDULES if options.schedules else NAMES).split():
            model = (scheduling if options.schedules else planning).model_named(name)
            path = Path(options.write or folder, f"{name}.yaml")
            path.write_text(model.yaml())
            if options.ranks:
                time_ranks(path, options.seconds)
            elif not options.write:
                race(path, model, options.seconds)


if __name__ == "__main__":
    main()
