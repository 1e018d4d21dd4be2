"""OR-Tools CP-SAT as one agent's local solver: python cp_sat_solver.py PROBLEM AGENT"""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import mva
from ortools.sat.python import cp_model

Table = tuple[tuple[int, ...], dict[tuple[int, ...], int]]


class CpSat(mva.LocalSolver):
    exact = True

    def solve(self, sizes: list[int], tables: list[Table], should_stop: Callable[[], bool]) -> list[int] | None:
        model = cp_model.CpModel()
        values = [model.new_int_var(0, size - 1, "") for size in sizes]
        costs = [model.new_int_var(0, max(table.values(), default=0), "") for _, table in tables]
        for (scope, table), cost in zip(tables, costs, strict=True):
            model.add_allowed_assignments([*(values[v] for v in scope), cost], [(*t, c) for t, c in table.items()])
        model.minimize(sum(costs))

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # rows already run side by side
        solver.parameters.catch_sigint_signal = False  # Ctrl-C is for mva.solve
        with ThreadPoolExecutor(1) as pool:
            search = pool.submit(solver.solve, model)
            while not wait([search], timeout=0.05).done:
                if should_stop():
                    solver.stop_search()
        status = search.result()
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE) and not should_stop():
            raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")  # an exact solver may not guess
        return [solver.value(v) for v in values] if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


if __name__ == "__main__":
    result = mva.solve(mva.load(sys.argv[1]), agents={sys.argv[2]: {"local_solver": CpSat()}})
    print(result.status, result.cost, [agent["local_solver"] for agent in result.metrics["agents"]])
