"""OR-Tools CP-SAT as one agent's local solver: python cp_sat_solver.py PROBLEM AGENT"""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import mva
from ortools.sat.python import cp_model

Table = tuple[tuple[int, ...], dict[tuple[int, ...], int]]


class Model:
    def __init__(self, sizes: list[int], tables: list[Table], rules: mva.Rules) -> None:
        self.model: Any = cp_model.CpModel()
        self.values = [self.model.new_int_var(0, size - 1, "") for size in sizes]
        self.numbers = {v: self.look_up(v, numbers) for v, numbers in enumerate(rules.numbers)}
        costs = [self.entry_of(table) for table in tables]
        for comparisons, cost in rules.clauses:
            broken = self.model.new_int_var(0, int(cost is not None), "")
            self.model.add_bool_or(broken, *map(self.holds, comparisons))
            costs.append((cost or 0) * broken)
        for tasks, capacity in rules.resources:
            self.model.add_cumulative([self.interval_of(t) for t in tasks], [t.demand for t in tasks], capacity)
        for variable, constant, terms, firsts in rules.sums:
            total = constant + sum(map(self.entry_of, terms))
            most = constant + sum(max(entries.values()) for _, entries in terms)
            self.model.add(total >= self.look_up(variable, firsts))
            self.model.add(total < self.look_up(variable, [*firsts[1:], most + 1]))
        self.model.minimize(sum(costs))

    def look_up(self, variable: int, entries: list[int]) -> Any:
        step = entries[1] - entries[0] if len(entries) > 1 else 0
        if all(entry == entries[0] + step * at for at, entry in enumerate(entries)):
            return entries[0] + step * self.values[variable]
        entry = self.model.new_int_var(min(entries), max(entries), "")
        self.model.add_element(self.values[variable], entries, entry)
        return entry

    def entry_of(self, table: Table) -> Any:
        scope, entries = table
        if len(scope) == 1 and len(entries) == self.values[scope[0]].domain.size():
            return self.look_up(scope[0], list(entries.values()))
        entry = self.model.new_int_var(0, max(entries.values(), default=0), "")
        self.model.add_allowed_assignments(
            [*(self.values[v] for v in scope), entry], [(*t, c) for t, c in entries.items()]
        )
        return entry

    def number(self, variable: int | None) -> Any:
        return 0 if variable is None else self.numbers[variable]

    def holds(self, comparison: mva.Rules.Comparison) -> Any:
        x, gap, relation, y = comparison
        lead = self.number(x) + gap - self.number(y)
        cases = {"<=": (lead <= 0, lead > 0), "==": (lead == 0, lead != 0), "!=": (lead != 0, lead == 0)}[relation]
        literal = self.model.new_bool_var("")
        self.model.add(cases[0]).only_enforce_if(literal)
        self.model.add(cases[1]).only_enforce_if(~literal)
        return literal

    def interval_of(self, task: mva.Rules.Task) -> Any:
        present = self.model.new_bool_var("")
        self.model.add_bool_or(present, *(~self.holds(condition) for condition in task.conditions))
        start = self.number(task.start) + task.offset
        return self.model.new_optional_fixed_size_interval_var(start, task.duration, present, "")


class CpSat(mva.RuleSolver):
    exact = True

    def solve_rules(
        self, sizes: list[int], tables: list[Table], rules: mva.Rules, should_stop: Callable[[], bool]
    ) -> list[int] | None:
        own = Model(sizes, tables, rules)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # rows already run side by side
        solver.parameters.catch_sigint_signal = False  # Ctrl-C is for mva.solve
        with ThreadPoolExecutor(1) as pool:
            search = pool.submit(solver.solve, own.model)
            while not wait([search], timeout=0.05).done:
                if should_stop():
                    solver.stop_search()
        status = search.result()
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE) and not should_stop():
            raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")  # an exact solver may not guess
        return [solver.value(v) for v in own.values] if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


if __name__ == "__main__":
    result = mva.solve(mva.load(sys.argv[1]), agents={sys.argv[2]: {"local_solver": CpSat()}})
    print(result.status, result.cost, [agent["local_solver"] for agent in result.metrics["agents"]])
