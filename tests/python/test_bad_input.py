import copy
import math
import traceback

import mva
import numpy
import pandas
import pytest
from conftest import ENDLESS, EXAMPLE

BOTH = ["x", "colour"]


@pytest.mark.parametrize(
    ("mistake", "saying"),
    [
        (lambda p: p.add_cost(BOTH, numpy.zeros((3, 2))), r"\(x, colour\).*\(2, 3\), not \(3, 2\)"),
        (lambda p: p.add_cost(BOTH, numpy.zeros(6)), r"not \(6,\)"),
        (lambda p: p.add_cost(BOTH, [[1, 2, 3], [1, 2]]), "a list of 2 at depth 1"),
        (lambda p: p.add_cost("x", [[1], [2]]), "shape"),
        (lambda p: p.add_cost("x", 5), "shape"),
        (lambda p: p.add_cost(BOTH, numpy.array([[0, 0, 0], [0, math.nan, 0]])), "x=2, colour='green'.* NaN"),
        (lambda p: p.add_cost("x", lambda x: math.nan), "x=1.* NaN"),
        (lambda p: p.add_cost("x", lambda x: None), "x=1.* None"),
        (lambda p: p.add_cost("x", numpy.array(["1", "2"])), "'1', which is not a number"),
        (lambda p: p.add_cost("x", numpy.array([1j, 0])), "not a number"),
        (lambda p: p.add_cost("x", numpy.ma.array([1, 2], mask=[0, 1])), "masked"),
        (lambda p: p.add_cost("x", pandas.Series([1, 2], [5, 6])), r"labels \[5, 6\]"),
        (lambda p: p.add_cost("x", [0, -math.inf]), "x=2.*minimises"),
        (lambda p: p.add_cost("x", numpy.array([2**53 + 1, 0])), "too many digits"),
        (lambda p: p.add_cost("x", [10**400, 0]), "too many digits"),
        (lambda p: p.add_cost("x", [1, 2], default=0), "default"),
        (lambda p: p.add_cost("color", [1, 2, 3]), "unknown variable 'color'; did you mean 'colour'"),
        (lambda p: p.add_cost("colour", {"pink": 1}), "'colour' has no value 'pink'"),
        (lambda p: p.add_cost(BOTH, {1: 1}), "tuples of 2"),
        (lambda p: p.add_cost(["x"] * 40, lambda *values: 0), "past the limit"),
        (lambda p: p.add_constraint("x", lambda x: None), "returned None"),
        (lambda p: p.add_constraint("x", numpy.array([1, 2])), "bool"),
        (lambda p: p.add_constraint("x", [False, True]), "no value False"),
        (lambda p: p.add_variable("x", [1]), "duplicate variable 'x'"),
        (lambda p: p.add_variable("y", []), "'y'.*empty"),
        (lambda p: p.add_variable("y", [1, 1.0]), "'y'.*twice"),
        (lambda p: p.add_variable("y", [1, "1"]), "'y'.*duplicate"),
        (lambda p: p.add_variable("y", [math.nan]), "'y'.*nan"),
        (lambda p: p.add_variable("y", [2**70]), "'y'"),
        (lambda p: p.add_variable("y", ["\ud800"]), "'y'"),
        (lambda p: p.add_variable("y", [(1, 2)]), "neither a number nor a string"),
        (lambda p: p.add_variable("y", range(10**15)), "'y' is past the limit"),
        (lambda p: p.add_sum(["x"]), "needs at_least"),
        (lambda p: p.add_sum(["y"], at_most=1), "unknown variable 'y'"),
        (lambda p: p.add_sum(BOTH, at_most=1), "'colour' has strings"),
        (lambda p: p.add_sum({"x": math.nan}, at_most=1), "weight of 'x' is NaN"),
        (lambda p: p.add_sum({"x": 1 / 3}, at_most=1), "'x'.*decimals"),
        (lambda p: p.add_sum({"x": 10**30}, at_most=1), "10\\^18, at 'x'"),
        (lambda p: p.add_sum(["x"], at_most=math.nan), "at_most is NaN"),
        (lambda p: p.add_sum(["x"], at_least=2, at_most=1), "more than at_most"),
        (lambda p: p.add_sum(["x"], cost=lambda total: math.nan), "total 1 is NaN"),
        (lambda p: p.save("p.txt"), "p.txt"),
        (lambda p: mva.Problem("most"), "most"),
        (lambda p: mva.load(EXAMPLE).add_cost("x11", [0]), "did you mean 'x1'"),
        (lambda p: mva.load(EXAMPLE).add_variable("x1", [0]), "duplicate"),
        (lambda p: mva.load(__file__), "test_bad_input.py"),
        (lambda p: mva.generate("radr"), "'radr'.*'radar'"),
        (lambda p: mva.generate("radar", widht=3), "'widht'.*'width'"),
        (lambda p: mva.generate("random", local_density=2), "^local_density must"),
        (lambda p: mva.generate("random", seed=-1), "seed"),
        (lambda p: mva.solve(p, timelimit=None), "'timelimit'; did you mean 'time_limit'"),
        (lambda p: mva.solve(p, time_limit=-1), "time_limit"),
        (lambda p: mva.solve(p, time_limit=math.nan), "time_limit"),
        (lambda p: mva.solve(p, time_limit=[1]), "time_limit"),
        (lambda p: mva.solve(p, algorithm="dpopp"), "algorithm.*'dpopp'"),
        (lambda p: mva.solve(p, history=True), "history must be a path"),
        (lambda p: mva.solve(p, local_solver=mva.LocalSolver), "an instance"),
        (lambda p: mva.solve(p, agents={"anne": {"table": "eager"}}), "'anne'"),
        (lambda p: mva.solve(p, agents={"ann": {"seed": 1}}), "seed"),
        (lambda p: mva.solve(p, agents=3), "agents"),
        (lambda p: mva.solve(p, comm="world"), "comm"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(problem, mistake, saying, capfd):
    with pytest.raises(ValueError, match=saying):
        mistake(problem)
    result = mva.solve(problem)
    assert (result.cost, list(result.assignment)) == (0, BOTH)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "mistake",
    [
        lambda p: p.add_variable(3, [1]),
        lambda p: p.add_variable("y", "abc"),
        lambda p: p.add_variable("y", {1, 2}),
        lambda p: p.add_variable("y", [1], owner=0),
        lambda p: p.add_cost({"x", "colour"}, {}),
        lambda p: mva.solve(str(EXAMPLE)),
        lambda p: mva.solve(p, on_solution=3),
        copy.copy,
    ],
)
def test_a_wrong_type_is_a_type_error(problem, mistake):
    with pytest.raises(TypeError):
        mistake(problem)


def test_files_fail_as_files_do(problem):
    with pytest.raises(FileNotFoundError):
        mva.load("missing.xml")
    with pytest.raises(OSError, match="no/such"):
        problem.save("no/such/\udcff.yaml")


def test_an_overflow_names_its_variables(problem):
    problem.add_cost(BOTH, {(1, "red"): 1e30})
    with pytest.raises(ValueError, match="x_colour.*overflow"):
        mva.solve(problem)


@pytest.mark.parametrize("kind", [KeyError, StopIteration, SystemExit])
@pytest.mark.parametrize("place", ["cost", "constraint", "sum", "callback", "solver"])
def test_the_users_exception_comes_back_as_itself(problem, place, kind, capfd):
    mine = kind("mine")

    def users_own(*_):
        raise mine

    solver = type("Broken", (mva.LocalSolver,), {"solve": users_own})()
    with pytest.raises(kind) as caught:
        {
            "cost": lambda: problem.add_cost("x", users_own),
            "constraint": lambda: problem.add_constraint("x", users_own),
            "sum": lambda: problem.add_sum(["x"], cost=users_own),
            "callback": lambda: mva.solve(mva.load(EXAMPLE), on_solution=users_own, **ENDLESS),
            "solver": lambda: mva.solve(mva.load(EXAMPLE), local_solver=solver, shrink=False),
        }[place]()
    assert caught.value is mine
    assert traceback.extract_tb(mine.__traceback__)[-1].name == "users_own"
    assert capfd.readouterr() == ("", "")


def test_a_problem_cannot_change_under_its_solve(problem):
    problem.add_cost(BOTH, [[1, 2, 3], [3, 2, 1]])
    with pytest.raises(RuntimeError, match="being solved"):
        mva.solve(problem, on_solution=lambda _: problem.add_variable("y", [0]), shrink=False, **ENDLESS)
    problem.add_variable("y", [0])
    assert "y" in mva.solve(problem).assignment
