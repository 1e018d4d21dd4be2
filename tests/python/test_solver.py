import pickle
from pathlib import Path

import mva
import pytest
from conftest import EXAMPLE, MPIRUN, SOURCE, python


def street():
    problem = mva.Problem()
    for home, weight in (("a", 9), ("b", 5), ("c", 3)):
        problem.add_variable(home, range(3), home)
        problem.add_cost([home], lambda kw, weight=weight: weight * (2 - kw))
    problem.add_sum({"a": 1, "b": 1, "c": 1}, at_most=4)
    return problem


def test_follows_a_problem_in_memory():
    solver = mva.Solver(street())
    assert solver.solve().cost == 6
    solver.change(fix={"c": 2})
    result = solver.solve()
    assert (result.status, result.cost, result.changed, result.lost) == ("optimal", 10, 2, None)
    assert pickle.loads(pickle.dumps(result)).changed == 2
    solver.change({"remove": {"agents": ["a"]}})
    assert solver.solve().assignment == {"b": 2, "c": 2}
    solver.change('{"constraints": {"late": {"type": "intention", "function": "7 * b"}}}')
    assert solver.solve().cost == 10


def test_a_bad_change_leaves_the_problem():
    solver = mva.Solver(mva.load(EXAMPLE))
    cost = solver.solve().cost
    with pytest.raises(ValueError, match="unknown variable 'nobody'"):
        solver.change(fix={"nobody": 1})
    for wrong in (3, {"fix": object()}):
        with pytest.raises(TypeError):
            solver.change(wrong)
    assert solver.solve().cost == cost


def test_an_exception_in_a_callback_leaves_the_solver_whole():
    errors = [ZeroDivisionError()]

    def hear(_):
        if errors:
            raise errors.pop()

    solver = mva.Solver(street(), on_solution=hear)
    with pytest.raises(ZeroDivisionError):
        solver.solve()
    solver.change(fix={"a": 0})
    assert solver.solve().cost == 18


def test_the_rolling_horizon_of_the_manual_never_moves_the_past():
    lines = python(SOURCE / "examples/rolling_horizon.py").stdout.splitlines()
    plans = [line.split(": ")[1].split(",")[0] for line in lines]
    assert len(set(plans)) > 1
    assert all(plans[-1][:hour] == plan[:hour] for hour, plan in enumerate(plans, 1))


def test_on_a_communicator():
    script = """
from mpi4py import MPI
from test_parties import *
from test_solver import street
comm = MPI.COMM_WORLD
solver = mva.Solver(None if comm.rank else street(), comm=comm)
assert solver.solve().cost == 6
solver.change(fix={"c": 2})
assert solver.solve().cost == 10

party = mva.Solver(mva.load_party(AGREEMENT, FILES / ["bakery.yaml", "laundry.yaml"][comm.rank]), comm=comm)
cost = party.solve().cost
if comm.rank:
    party.change(constraints={"fee": {"type": "intention", "function": "4 + 0 * dryer_start"}})
assert party.solve().cost == cost + 4
print("done")
"""
    paths = f"{Path(mva.__file__).parents[1]}:{Path(__file__).parent}"
    assert python("-B", "-m", "mpi4py", "-c", script, launcher=MPIRUN, PYTHONPATH=paths).stdout.count("done") == 2
