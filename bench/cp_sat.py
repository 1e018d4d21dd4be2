#!/usr/bin/env python3
"""Solve a WCSP file with OR-Tools CP-SAT on one thread, and print its answer as toulbar2 would.

The model has a Boolean for each value. Values that a function cannot tell apart form a class, and the function has a
Boolean for each allowed tuple of classes, which must add up to each class's values. So its linear relaxation is the one
that soft arc consistency approaches. Where few tuples cost more than the least, as in colouring, each of those is
just a clause. The time is the solver's alone, without building the model.
"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

Table = dict[tuple[int, ...], int]


def read(path: Path) -> tuple[list[int], int, list[tuple[list[int], Table]]]:
    numbers: Iterator[int] = map(int, path.read_text().split()[1:])
    variables, _, count, top = itertools.islice(numbers, 4)
    sizes = list(itertools.islice(numbers, variables))
    functions = []
    for _ in range(count):
        scope = list(itertools.islice(numbers, next(numbers)))
        table: Table = dict.fromkeys(itertools.product(*(range(sizes[v]) for v in scope)), next(numbers))
        for _ in range(next(numbers)):
            *values, cost = itertools.islice(numbers, len(scope) + 1)
            table[tuple(values)] = cost
        functions.append((scope, table))
    return sizes, top, functions


def classes_of(table: Table, position: int) -> dict[int, list[int]]:
    """The values with equal slices, by the first of them."""
    slices: dict[int, list[int]] = {}
    for values, cost in table.items():
        slices.setdefault(values[position], []).append(cost)
    alike: dict[tuple[int, ...], list[int]] = {}
    for value, costs in slices.items():
        alike.setdefault(tuple(costs), []).append(value)
    return {values[0]: values for values in alike.values()}


def add_function(model: Any, takes: list[list[Any]], table: Table, top: int) -> Any:
    """`takes` is by position and value. Returns the function's cost."""
    least = min(table.values())
    dearer = {values: cost for values, cost in table.items() if cost > least}
    classes = [classes_of(table, position) for position in range(len(takes))]
    tuples = [values for values in itertools.product(*classes) if table[values] < top]
    if len(dearer) < len(tuples) * 0.6:
        paid = {values: model.new_bool_var("") for values, cost in dearer.items() if cost < top}
        for values in dearer:
            others = [~own[value] for own, value in zip(takes, values, strict=True)]
            model.add_bool_or(others + ([paid[values]] if values in paid else []))
        return least + sum((dearer[values] - least) * chosen for values, chosen in paid.items())
    paid = {values: model.new_bool_var("") for values in tuples}
    for position, own in enumerate(takes):
        for first, members in classes[position].items():
            with_it = [chosen for values, chosen in paid.items() if values[position] == first]
            model.add(sum(with_it) == sum(own[value] for value in members))
    return sum(table[values] * chosen for values, chosen in paid.items())


def main() -> None:
    sizes, top, functions = read(Path(sys.argv[1]))
    model: Any = cp_model.CpModel()
    takes = [[model.new_bool_var("") for _ in range(size)] for size in sizes]
    for own in takes:
        model.add_exactly_one(own)
    total = sum(add_function(model, [takes[v] for v in scope], table, top) for scope, table in functions)
    model.minimize(total)
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = float(sys.argv[2])
    solver.parameters.linearization_level = int(sys.argv[3])

    class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            if self.value(total) < top:
                print(f"New solution: {self.value(total)}", flush=True)

    status = solver.solve(model, Reporter())
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and solver.value(total) < top:
        print(f"{'Optimum' if status == cp_model.OPTIMAL else 'New solution'}: {solver.value(total)}")
    elif status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        print("No solution in all")
    print(f"Seconds: {solver.wall_time}")


if __name__ == "__main__":
    main()
