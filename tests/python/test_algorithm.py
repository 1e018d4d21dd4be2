"""mva.Algorithm: what an agent sees, how its messages and rounds go, and what becomes of its mistakes."""

import collections
import csv
import itertools
import json
import math
import statistics
from pathlib import Path

import mva
import numpy
import pytest
from conftest import EXAMPLE
from own_algorithms import Dsa, Hasty, MaxSum, Mgm
from test_modelling import Twin

GRAPH = mva.generate("uniform", nodes=12, seed=1)


def lines_of(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def costs_in(path):
    with open(path) as file:
        return [int(row["cost"]) for row in csv.DictReader(file)]


def doing(start=None, round=None, on_note=lambda self, sender, content: None):
    methods = {"start": start, "round": round, "on_note": on_note}
    return type("Test", (mva.Algorithm,), {name: method for name, method in methods.items() if method})


@pytest.mark.parametrize("kind", [Dsa, MaxSum, Mgm, Hasty])
def test_every_answer_has_its_true_cost_and_no_proof(kind):
    solved = 0
    for seed in range(120):
        twin = Twin(seed)
        result = mva.solve(twin.problem, algorithm=kind, iterations=8, seed=seed, shrink=seed % 2 == 0)
        assert result.status in ("feasible", "unknown") and result.bound is None
        if result.status == "feasible":
            solved += 1
            assert result.cost == pytest.approx(float(twin.price(result.assignment)))
    assert solved > 30


@pytest.mark.parametrize(
    "recipe",
    [
        {"kind": "uniform", "nodes": 30},
        {"kind": "coloring", "agents": 20, "density": 0.3},
        {"kind": "random", "agents": 8},
    ],
)
def test_the_example_dsa_matches_the_built_in_one(recipe):
    problem = mva.generate(**recipe)
    ours, theirs = (
        [mva.solve(problem, algorithm=kind, iterations=30, seed=seed) for seed in range(20)] for kind in (Dsa, "dsa")
    )
    costs = [[result.cost for result in results] for results in (ours, theirs)]
    assert abs(statistics.mean(costs[0]) - statistics.mean(costs[1])) <= statistics.stdev(costs[1])
    assert ours[0].metrics["messages"]["external"] == theirs[0].metrics["messages"]["external"]


def test_the_example_max_sum_solves_a_tree_of_agents_with_many_variables():
    for seed in range(5):
        tree = mva.generate("random", agents=5, agent_density=0, interface=1, seed=seed)
        assert mva.solve(tree, algorithm=MaxSum, iterations=60).cost == mva.solve(tree).cost


def test_an_agent_sees_its_own_part_and_no_more():
    problem = mva.Problem(objective="max")
    for name, values, owner in [("x", "ab", "ann"), ("secret", "pq", "ann"), ("w", "cde", "bob"), ("far", "fg", "cem")]:
        problem.add_variable(name, list(values), owner)
    problem.add_cost(["x", "w"], [[1, 2.5, 3], [4, 5, -math.inf]])
    problem.add_cost(["x", "secret"], [[10, 7], [0, 2]])
    problem.add_cost(["w", "far"], [[1, 2], [3, 4], [5, 6]])
    seen = {}

    def look(self):
        own = next(iter(self.values))
        rows = [self.row({own: value}) for value in range(self.sizes[own])]
        seen[self.name] = (self.neighbours, self.owners, self.domains, self.functions, self.factors, rows)
        if self.name == "ann":
            seen["costs"] = [self.cost({"x": x, "w": w}) for x in range(2) for w in range(3)]
            seen["responses"] = [self.best_response({"x": 1, "w": w}) for w in (0, 2)]
        self.finish()

    result = mva.solve(problem, algorithm=doing(look), shrink=False)
    neighbours, owners, domains, functions, factors, rows = seen["ann"]
    assert (neighbours, owners, domains) == (["bob"], {"x": "ann", "w": "bob"}, {"x": ["a", "b"], "w": ["c", "d", "e"]})
    assert list(functions) == [("w", "x")]
    assert functions["w", "x"].tolist() == seen["bob"][3]["w", "x"].tolist() == [[4, 1], [2.5, 0], [2, math.inf]]
    assert rows == sum(factors.values()).tolist() == [0, 8]
    assert seen["costs"] == [4, 2.5, 2, 9, 8, math.inf]
    assert seen["responses"] == [({"x": 0}, 5), ({"x": 0}, math.inf)]
    assert result.metrics["algorithm"] == "python:Test"


def test_positions_follow_the_values_that_presolve_leaves(problem):
    problem.add_cost(["x", "colour"], [[math.inf, 1, 2], [math.inf, 2, 1]])

    def choose(self):
        assert self.domains["colour"] == ["green", "blue"]
        self.propose({name: 1 for name in self.values})
        self.finish()

    assert mva.solve(problem, algorithm=doing(choose)).assignment == {"x": 2, "colour": "blue"}


def test_rounds_give_the_history_the_trace_and_the_report():
    result = mva.solve(GRAPH, algorithm=Mgm, iterations=10, history="h.csv", trace="t.jsonl", report="r.html")
    costs = costs_in("h.csv")
    assert len(costs) == 11 and costs == sorted(costs, reverse=True) and costs[0] > costs[-1] == result.cost
    trace = lines_of("t.jsonl")
    assert (
        collections.Counter(line["type"] for line in trace)
        == result.metrics["messages"]["by_type"]
        == {"value": 480, "gain": 480}
    )
    assert sum(line["bytes"] for line in trace) == result.metrics["messages"]["bytes"]
    assert result.metrics["cycles"] == 10 and result.metrics["nccc"] > 0
    assert "python:Mgm" in Path("r.html").read_text()


def test_a_seed_gives_one_run_also_under_delays():
    def run(**options):
        mva.solve(GRAPH, algorithm=Dsa, iterations=5, history="h.csv", **options)
        return costs_in("h.csv")

    assert run() == run(delay="1s") == run(threads=2) != run(seed=1)
    hasty = [mva.solve(GRAPH, algorithm=Hasty, delay="1s", trace=f"{at}.jsonl") for at in range(2)]
    orders = [[(line["from"], line["to"], line["content"]) for line in lines_of(f"{at}.jsonl")] for at in range(2)]
    assert orders[0] == orders[1] and hasty[0].assignment == hasty[1].assignment


def test_silent_agents_keep_in_step_and_one_may_finish_early():
    heard = collections.defaultdict(list)

    def speak(self):
        if self.round_number % 2 == 0:
            self.send(self.neighbours[0], "note", self.round_number)
            self.send_all("note", self.round_number)
        if self.name == "a0" and self.round_number == 2:
            self.finish()

    def hear(self, sender, sent_in):
        assert sent_in == self.round_number - 1
        heard[sender].append(sent_in)

    result = mva.solve(GRAPH, algorithm=doing(round=speak, on_note=hear), iterations=7)
    assert set(heard.pop("a0")) == {2} and set().union(*heard.values()) == {2, 4, 6}
    assert result.metrics["cycles"] == 7 and result.metrics["messages"]["by_type"]["BARRIER"] > 0


def test_without_rounds_the_last_proposals_count_however_many_each_has_made():
    best = mva.solve(GRAPH)

    def know(self):
        for _ in range(len(self.neighbours)):
            self.propose()
        self.values = {name: self.domains[name].index(best.assignment[name]) for name in self.values}
        self.finish()

    result = mva.solve(GRAPH, algorithm=doing(know), shrink=False)
    assert (result.status, result.cost) == ("feasible", best.cost)


def test_a_warm_start_gives_the_first_values_and_a_solver_takes_an_algorithm():
    best = mva.solve(GRAPH)
    mva.solve(GRAPH, algorithm=Mgm, iterations=1, warm_start=best.assignment, history="h.csv")
    assert set(costs_in("h.csv")) == {best.cost}
    solver = mva.Solver(GRAPH, algorithm=Dsa, iterations=10)
    name, value = next(iter(solver.solve().assignment.items()))
    solver.change(fix={name: (value + 1) % 5})
    assert solver.solve().assignment[name] == (value + 1) % 5


def test_content_arrives_as_an_equal_copy():
    plain = [
        None,
        True,
        -(2**63),
        -(7**90),
        0.1,
        -math.inf,
        "é\n",
        b"\0",
        (1, [2]),
        {("a", 1): {3}},
        frozenset([()]),
        "",
    ]
    arrays = [numpy.arange(6.0).reshape(2, 3).T, numpy.array([True]), numpy.zeros((0, 2), numpy.int8), numpy.array(1.5)]
    heard = []

    def tell(self):
        own = list(plain)
        self.send_all("note", [own, arrays, numpy.int64(3)])
        own.clear()

    def hear(self, sender, content):
        heard.append(content)
        self.finish()

    mva.solve(mva.load(EXAMPLE), algorithm=doing(tell, on_note=hear), trace="t.jsonl")
    for own, own_arrays, scalar in heard:
        assert repr(own) == repr(plain) and repr(scalar) == "3"
        assert repr(own_arrays) == repr(arrays) and own_arrays[0].flags.writeable
    assert len(heard) == 2
    assert lines_of("t.jsonl")[0]["content"][1][0] == {"shape": [3, 2]}


def test_parameters_are_checked_and_state_is_each_agents_own():
    seen = []

    class Counter(mva.Algorithm):
        steps = 1
        mode = "plain"

        def __init__(self, **parameters):
            super().__init__(**parameters)
            self.log = []

        def start(self):
            self.log.append(self.name)
            seen.append((self.steps, self.mode, len(self.log)))
            self.finish()

    model = Counter(steps=2)
    mva.solve(GRAPH, algorithm=model, mode="fancy")
    assert set(seen) == {(2, "fancy", 1)} and model.mode == "plain"
    assert not mva.solve(GRAPH, algorithm=Dsa, probability=0, iterations=3, history="h.csv").warnings
    assert len(set(costs_in("h.csv"))) == 1
    with pytest.raises(ValueError, match="did you mean 'steps'"):
        mva.solve(GRAPH, algorithm=Counter, step=1)
    with pytest.raises(ValueError, match="steps of Counter must be a number"):
        Counter(steps="2")
    with pytest.raises(ValueError, match="cannot have its own 'values'"):
        mva.solve(GRAPH, algorithm=type("Clash", (mva.Algorithm,), {"values": 3}))
    with pytest.raises(ValueError, match="start cannot yield"):
        mva.solve(GRAPH, algorithm=doing(lambda self: (yield)))


def test_an_exception_comes_back_as_itself_with_the_agent():
    class Odd(BaseException):
        pass

    def stumble(self):
        yield
        if (self.name, self.round_number) == ("a3", 4):
            raise Odd(7)

    with pytest.raises(Odd) as caught:
        mva.solve(GRAPH, algorithm=doing(round=stumble))
    assert caught.value.args == (7,) and caught.value.__notes__ == ["raised by agent 'a3' of Test, in round 4"]
    assert caught.traceback[-1].name == "stumble"


def endless_list():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("mistake", "kind", "saying"),
    [
        (lambda self: self.send_all("note", object()), TypeError, "cannot hold this object"),
        (lambda self: self.send_all("note", numpy.array([None])), TypeError, "cannot hold this ndarray"),
        (lambda self: self.send_all("note", self.best_response()), TypeError, "cannot hold this Response"),
        (lambda self: self.send_all("note", endless_list()), TypeError, "holds itself"),
        (lambda self: self.send_all("nose"), ValueError, "no handler on_nose"),
        (lambda self: self.send(self.name, "note"), ValueError, "only neighbours"),
        (lambda self: self.propose({next(iter(self.view)): 0}), ValueError, "unknown variable of this agent"),
        (lambda self: self.propose(dict.fromkeys(self.values, 5)), ValueError, "has the value 5, .* from 0 to"),
        (lambda self: self.propose(dict.fromkeys(self.values, 2**70)), ValueError, "positions in its domain"),
        (lambda self: self.propose(dict.fromkeys(self.values, "red")), ValueError, "positions in its domain"),
        (lambda self: self.cost(dict.fromkeys(self.view, -1)), ValueError, "has the value -1"),
        (lambda self: self.cost({"nobody": 0}), ValueError, "unknown variable 'nobody'"),
        (lambda self: self.values.clear(), ValueError, "neither values nor view"),
        (lambda self: self.count_checks(-1), ValueError, "count_checks takes"),
    ],
)
def test_mistakes_are_named(mistake, kind, saying):
    with pytest.raises(kind, match=saying) as caught:
        mva.solve(GRAPH, algorithm=doing(round=mistake))
    assert "raised by agent 'a" in caught.value.__notes__[0]


def test_an_agent_cannot_act_out_of_turn():
    agents = []

    def meddle(self):
        agents.append(self)
        agents[0].send_all("note")

    with pytest.raises(RuntimeError, match="only in its own"):
        mva.solve(GRAPH, algorithm=doing(meddle))
    with pytest.raises(RuntimeError, match="only in its own"):
        agents[0].best_response()


def test_deadlocks_and_uneven_yields_are_named():
    with pytest.raises(
        RuntimeError,
        match=r"deadlocked.*agent 'a0' waits for a message after note from 'a\d+', and has not called finish",
    ):
        mva.solve(GRAPH, algorithm=doing(lambda self: self.send_all("note")))
    with pytest.raises(RuntimeError, match=r"agent '\w+': it yields (more|less) often than '\w+' in round 1;"):
        mva.solve(GRAPH, algorithm=doing(round=lambda self: (yield from itertools.repeat(None, self.name == "a5"))))


def test_messages_that_pile_up_meet_the_memory_limit():
    def twice(self, *_):
        for _ in range(2):
            self.send_all("note", bytes(10000))

    def endlessly(self):
        while True:
            twice(self)

    for kind in (doing(twice, on_note=twice), doing(endlessly), doing(round=endlessly)):
        with pytest.raises(RuntimeError, match="messages that pile up"):
            mva.solve(GRAPH, algorithm=kind, memory_limit="100MB", time_limit=20)


def test_loss_is_only_for_those_that_bear_it():
    with pytest.raises(ValueError, match="bears_loss = True"):
        mva.solve(GRAPH, algorithm=Mgm, loss=0.1)
    heard = []
    kind = doing(lambda self: self.send_all("note"), lambda self: self.send_all("note"), lambda *_: heard.append(1))
    kind.bears_loss = True
    messages = mva.solve(GRAPH, algorithm=kind, loss=0.25, iterations=50, trace="t.jsonl").metrics["messages"]
    assert (
        len(heard) == messages["external"] - messages["lost"] == sum("lost" not in line for line in lines_of("t.jsonl"))
    )
    assert messages["lost"] / messages["external"] == pytest.approx(0.25, abs=0.04)


def test_rows_may_come_from_a_python_local_solver():
    class Zeros(mva.LocalSolver):
        broken = False

        def solve(self, sizes, tables, should_stop):
            return [0 // (not self.broken)] * len(sizes)

    def swallow(self):
        try:
            self.best_response()
        except BaseException:
            self.finish()

    options = {"local_solver": Zeros(), "shrink": False, "iterations": 5}
    result = mva.solve(mva.load(EXAMPLE), algorithm=Dsa, **options)
    assert result.status == "feasible" and result.metrics["agents"][1]["local_solver"] == "python:Zeros"
    Zeros.broken = True
    with pytest.raises(ZeroDivisionError):
        mva.solve(mva.load(EXAMPLE), algorithm=doing(swallow), **options)
