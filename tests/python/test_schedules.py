"""Tasks, conflicts and alternatives, and a local solver that takes rules."""

import itertools
import pickle
import random
import runpy

import mva
import pytest
from conftest import SOURCE

CpSat = runpy.run_path(SOURCE / "examples/cp_sat_solver.py")["CpSat"]


def crew(seed, owners, starts=range(6)):
    """A problem, and a function that gives the costs of all its solutions."""
    dice = random.Random(seed)
    problem = mva.Problem()
    tasks = [mva.Task(f"t{at}", dice.randint(1, 3), dice.randint(1, 3), absent=0) for at in range(4)]
    costs = [{start: dice.randrange(30) if start else 40 for start in starts} for _ in tasks]
    for task, own, owner in zip(tasks, costs, itertools.cycle(owners)):
        problem.add_cost(problem.add_variable(task.start, starts, owner), own)
    problem.add_cumulative(tasks, 3)
    problem.add_sum([task.start for task in tasks], at_most=3 * starts[-1] - 4)

    def brute_force():
        for chosen in itertools.product(starts, repeat=4):
            loads = [
                sum(t.demand for t, s in zip(tasks, chosen, strict=True) if 0 < s <= now < s + t.duration)
                for now in starts
            ]
            if max(loads) <= 3 and sum(chosen) <= 3 * starts[-1] - 4:
                yield sum(own[start] for own, start in zip(costs, chosen, strict=True))

    return problem, brute_force


@pytest.mark.parametrize("seed", range(4))
def test_a_cumulative_has_the_solutions_of_brute_force(seed):
    problem, brute_force = crew(seed, ["ann", "bob"])
    result = pickle.loads(pickle.dumps(mva.solve(problem, solutions=5)))
    assert [other["cost"] for other in result.alternatives] == sorted(brute_force())[:5]
    assert (result.status, result.conflict, result.violated) == ("optimal", None, None)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("owners", [["ann"], ["ann", "bob"]])
def test_cp_sat_is_given_the_rules(seed, owners):
    class Watched(CpSat):
        resources = 0

        def solve_rules(self, sizes, tables, rules, should_stop):
            self.resources += len(rules.resources)
            return super().solve_rules(sizes, tables, rules, should_stop)

    problem, brute_force = crew(seed, owners)
    result = mva.solve(problem, local_solver=(solver := Watched()))
    assert (result.status, result.cost) == ("optimal", min(brute_force()))
    assert solver.resources > 0


def test_cp_sat_solves_the_workshop_as_one_agent(tmp_path):
    text = (SOURCE / "configs/workshop.yaml").read_text()
    (tmp_path / "p.yaml").write_text(text.replace("agent: ben", "agent: ana").replace("agent: cem", "agent: ana"))
    result = mva.solve(mva.load(tmp_path / "p.yaml"), local_solver=CpSat())
    assert (result.status, result.cost) == ("optimal", mva.solve(mva.load(SOURCE / "configs/workshop.yaml")).cost)
    assert result.metrics["agents"][0]["local_solver"] == "python:CpSat"


def test_a_wrong_answer_about_rules_is_no_proof():
    class Careless(mva.RuleSolver):
        exact = True

        def solve_rules(self, sizes, tables, rules, should_stop):
            return [min(size - 1, 1) for size in sizes]

    with pytest.raises(RuntimeError, match="breaks a hard constraint"):
        mva.solve(crew(0, ["ann"])[0], local_solver=Careless())


def test_a_conflict_has_the_names_that_were_given():
    problem = mva.Problem()
    for name in "abc":
        problem.add_variable(name, range(4), owner=name)
        problem.add_variable(f"{name}_room", ["blue"], owner=name)
    problem.add_no_overlap([mva.Task(name, 2, machine=f"{name}_room") for name in "ab"], name="rooms")
    problem.add_constraint("c", lambda c: c > 0, name="harmless")
    problem.add_constraint(["a", "b"], lambda a, b: abs(a - b) < 2, name="together")
    result = mva.solve(problem, soften=True)
    assert (result.status, sorted(result.conflict), result.conflict_minimal) == (
        "infeasible",
        ["rooms", "together"],
        True,
    )
    assert result.violated in (["rooms"], ["together"])
    assert (result.cost, result.assignment["a_room"]) == (None, "blue")


@pytest.mark.parametrize(
    ("task", "error", "saying"),
    [
        (mva.Task("x", -1), ValueError, "duration -1 is negative"),
        (mva.Task("x", 1.5), ValueError, "duration must be a whole number"),
        (mva.Task("x", 1, 2), ValueError, "use cumulative"),
        (mva.Task("xx", 1), ValueError, "did you mean 'x'"),
        (mva.Task("colour", 1), ValueError, "must be whole numbers"),
        (("x", 1), TypeError, "must be an mva.Task"),
    ],
)
def test_a_bad_task_is_refused_at_once_and_leaves_the_problem(task, error, saying):
    problem = mva.Problem()
    problem.add_variable("x", range(3))
    problem.add_variable("colour", ["red", "blue"])
    with pytest.raises(error, match=saying):
        problem.add_no_overlap([task])
    assert mva.solve(problem).status == "optimal"
