import itertools
import runpy

import mva
import pytest
from conftest import EXAMPLE, SOURCE


class Exhaustive(mva.LocalSolver):
    exact = True
    calls = 0

    def solve(self, sizes, tables, should_stop):
        self.calls += 1
        allowed = {}
        for values in itertools.product(*map(range, sizes)):
            costs = [table.get(tuple(values[v] for v in scope)) for scope, table in tables]
            if None not in costs:
                allowed[values] = sum(costs)
        return min(allowed, key=allowed.get, default=None)


class Fixed(mva.LocalSolver):
    def __init__(self, answer, exact=False):
        self.answer, self.exact = answer, exact

    def solve(self, sizes, tables, should_stop):
        return self.answer(sizes)


CpSat = runpy.run_path(SOURCE / "examples/cp_sat_solver.py")["CpSat"]


@pytest.mark.parametrize("solver", [Exhaustive, CpSat])
@pytest.mark.parametrize("seed", range(4))
def test_finds_the_optimum(solver, seed):
    problem = mva.generate("random", agents=3, local=4, domain=3, tightness=0.15 * seed, seed=seed)
    result = mva.solve(problem, local_solver=solver(), shrink=seed == 0)
    assert (result.status, result.cost) == ("optimal", mva.solve(problem).cost)
    assert f"python:{solver.__name__}" in [agent["local_solver"] for agent in result.metrics["agents"]]


def test_each_agent_has_its_own_and_no_later_solve_knows_them():
    solvers = {"a0": Exhaustive(), "a1": Exhaustive()}
    agents = {name: {"local_solver": solver} for name, solver in solvers.items()}
    assert mva.solve(mva.load(EXAMPLE), agents=agents, shrink=False).cost == 12
    assert all(solver.calls > 0 for solver in solvers.values())
    with pytest.raises(ValueError, match="python:Exhaustive"):
        mva.solve(mva.load(EXAMPLE), local_solver="python:Exhaustive")


def test_only_an_exact_solver_gives_a_proof_and_none_is_trusted():
    def solve_with(*answer):
        return mva.solve(mva.load(EXAMPLE), agents={"a1": {"local_solver": Fixed(*answer)}}, shrink=False)

    assert solve_with(lambda sizes: [0] * len(sizes)).status == "feasible"
    with pytest.raises(RuntimeError, match="says that it is exact"):
        solve_with(lambda sizes: None, True)
    for wrong in (lambda sizes: sizes, lambda sizes: [], lambda sizes: [0.5] * len(sizes), lambda sizes: 0):
        with pytest.raises(ValueError, match="Fixed.solve returned"):
            solve_with(wrong)


def test_a_solver_that_was_stopped_proves_nothing():
    class Patient(mva.LocalSolver):
        exact = True

        def solve(self, sizes, tables, should_stop):
            while not should_stop():
                pass

    result = mva.solve(mva.load(EXAMPLE), local_solver=Patient(), algorithm="dpop", shrink=False, time_limit=0.1)
    assert (result.status, result.stop_reason) == ("unknown", "time_limit")
