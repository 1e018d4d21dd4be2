"""Random problems, stated in every way that the package offers, against brute force in fractions."""

import enum
import itertools
import math
import random
import warnings
from fractions import Fraction

import mva
import numpy
import pandas
import pytest
from conftest import EXAMPLE, python

DOMAINS = [[0, 1], [-2, 5, 1], ["a", "b c", "é"], [0.5, -1.25, 2.0], [False, True], [7], [3, 0.1], ["x", 4]]
DOMAINS += [["a", "a b", "b"], ["1 2", "2 1", "true  1"]]


def exact(number):
    return Fraction(str(number)) if isinstance(number, float) else Fraction(number)


class Twin:
    """A problem, and beside it plain functions that give its costs, or None for what is forbidden."""

    def __init__(self, seed, sums=True):
        self.dice = dice = random.Random(seed)
        self.maximise = dice.random() < 0.3
        self.forbidden = -math.inf if self.maximise else math.inf
        self.problem = mva.Problem("max" if self.maximise else "min")
        self.domains = {f"v{i}": dice.choice(DOMAINS) for i in range(dice.randint(1, 5))}
        for name, values in self.domains.items():
            self.problem.add_variable(name, values, dice.choice(["ann", "bob", "cy", None]))
        self.functions = []
        for _ in range(dice.randint(0, 6)):
            scope = dice.choices(list(self.domains), k=dice.randint(0, 3))
            dice.choice([self.add_cost, self.add_cost, self.add_constraint] + [self.add_sum] * sums)(scope)

    def tuples(self, scope):
        return list(itertools.product(*(self.domains[name] for name in scope)))

    def as_array(self, scope, table):
        return numpy.array(list(table.values())).reshape([len(self.domains[name]) for name in scope])

    def add_cost(self, scope):
        costs = [0, 1, -3, 7, 0.1, 2.75, 10**6, self.forbidden]
        table = {values: self.dice.choice(costs) for values in self.tuples(scope)}
        array = self.as_array(scope, table)
        sparse = {values: cost for values, cost in table.items() if cost != 7}
        form = self.dice.choice([array, array.copy(order="F"), array.tolist(), sparse, lambda *v: table[v]])
        self.problem.add_cost(scope, form, default=7 if form is sparse else None)
        prices = {values: None if cost == self.forbidden else exact(cost) for values, cost in table.items()}
        self.functions.append(lambda chosen: prices[tuple(chosen[name] for name in scope)])

    def add_constraint(self, scope):
        table = {values: self.dice.random() < 0.8 for values in self.tuples(scope)}
        forms = [self.as_array(scope, table), {values for values in table if table[values]}, lambda *v: table[v]]
        self.problem.add_constraint(scope, self.dice.choice(forms))
        self.functions.append(lambda chosen: 0 if table[tuple(chosen[name] for name in scope)] else None)

    def add_sum(self, scope):
        dice, terms, amounts = self.dice, {}, {}
        for name in scope:
            values = self.domains[name]
            if dice.random() < 0.3 or any(isinstance(value, str) for value in values):
                terms[name] = {value: dice.choice([1, -2, 0.3]) for value in values[1:]}
                amounts[name] = {value: exact(terms[name].get(value, 0)) for value in values}
            else:
                terms[name] = dice.choice([1, -3, 0.1, 2.5, 0])
                amounts[name] = {value: exact(terms[name]) * exact(value) for value in values}
        least, most = dice.choice([(None, 2), (0.3, None), (-1.5, 3.05), (0.5, 0.5), (-math.inf, math.inf)])
        cost = dice.choice([None, lambda total: abs(total - 1)])
        self.problem.add_sum(terms, at_least=least, at_most=most, cost=cost)

        def price(chosen):
            total = sum(amounts[name][chosen[name]] for name in amounts)
            if (least is not None and float(total) < least) or (most is not None and float(total) > most):
                return None
            return cost(total) if cost else 0

        self.functions.append(price)

    def price(self, chosen):
        costs = [function(chosen) for function in self.functions]
        return None if None in costs else sum(costs)

    def check(self, result):
        prices = [self.price(dict(zip(self.domains, values, strict=True))) for values in self.tuples(self.domains)]
        best = (max if self.maximise else min)((price for price in prices if price is not None), default=None)
        if best is None:
            assert (result.status, result.cost, result.assignment) == ("infeasible", None, {})
        else:
            assert (result.status, exact(result.cost), exact(result.bound)) == ("optimal", best, best)
            assert self.price(result.assignment) == best


def test_agrees_with_brute_force():
    statuses = set()
    for seed in range(600):
        print("seed", seed)
        twin = Twin(seed)
        result = mva.solve(twin.problem, algorithm=["auto", "dpop", "afb"][seed % 3])
        twin.check(result)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_a_saved_problem_is_the_same_problem():
    for seed in range(150):
        print("seed", seed)
        twin = Twin(seed, sums=False)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            twin.problem.save("p.yaml")
            kept_values = not any("positions" in str(warning.message) for warning in caught)
            twin.problem.save("p.xml")
        if kept_values:
            twin.check(mva.solve(mva.load("p.yaml")))
        assert mva.solve(mva.load("p.xml")).cost == mva.solve(twin.problem).cost


@pytest.mark.filterwarnings("ignore:pyDCOP cannot")
def test_yaml_keeps_values_of_several_words(problem):
    problem.add_cost([problem.add_variable("slot", ["Mon 9", "Mon 10"]), "x"], {("Mon 10", 2): -1})
    problem.save("p.yaml")
    assert mva.solve(mva.load("p.yaml")).assignment["slot"] == "Mon 10"


def test_saving_warns_of_what_the_format_cannot_hold(problem):
    with pytest.warns(UserWarning, match="colour"):
        problem.save("p.xml")


def test_values_come_back_as_the_users_own():
    shift = enum.StrEnum("Shift", ["early", "late"])
    domains = {"z": list(shift), "a": list(numpy.arange(3)), "m": [Fraction(1, 2), Fraction(1, 3)], "b": [2, 1.0]}
    problem = mva.Problem()
    for name, values in domains.items():
        problem.add_cost(problem.add_variable(name, values), {values[-1]: -1})
    assignment = mva.solve(problem).assignment
    assert list(assignment) == list(domains)
    assert all(assignment[name] is values[-1] for name, values in domains.items())


def test_a_data_frame_goes_by_its_labels(problem):
    problem.add_cost(["x", "colour"], pandas.DataFrame([[0, 5, 5], [5, 5, 5]], [2, 1], ["blue", "red", "green"]))
    assert mva.solve(problem).assignment == {"x": 2, "colour": "blue"}


def test_large_whole_costs_stay_exact(problem):
    problem.add_cost("x", numpy.array([10**18, 2 * 10**18]))
    problem.add_cost("colour", [1, 2, 3])
    assert mva.solve(problem).cost == 10**18 + 1


def test_a_sum_may_be_too_wide_for_a_table():
    problem = mva.Problem("max")
    names = [problem.add_variable(f"x{i}", [0, 1], f"a{i % 3}") for i in range(60)]
    for i, name in enumerate(names):
        problem.add_cost(name, [0, i])
    problem.add_sum(names, at_most=3)
    assert mva.solve(problem).cost == 59 + 58 + 57


def test_generates_and_loads_what_the_command_does():
    python("-m", "mva", "generate", "random", "--local-density", 0.9, "--seed", 5, "--output", "command.xml")
    mva.generate("random", local_density=0.9, seed=5).save("package.xml")
    with open("command.xml") as command, open("package.xml") as package:
        assert command.read() == package.read()
    assert mva.solve(mva.load(EXAMPLE)).cost == 12


def test_a_loaded_problem_can_be_added_to(tmp_path):
    path = tmp_path / "p.yaml"
    path.write_text(
        "objective: max\ndomains: {c: {values: [red, green]}, n: {values: [3, 5, 9]}}\n"
        "variables: {colour: {domain: c, agent: a}, size: {domain: n, agent: b}}\n"
        "constraints: {f: {type: intention, function: \"size if colour == 'red' else 1\"}}\n"
    )
    problem = mva.load(path)
    problem.add_variable("extra", [0, 1], owner="b")
    problem.add_cost(["colour", "extra"], {("red", 1): 0.5, ("green", 0): 2})
    problem.add_sum({"size": 1, "extra": 2}, at_most=8)
    problem.add_constraint("colour", lambda colour: colour != "green")
    result = mva.solve(problem)
    assert (result.status, result.cost) == ("optimal", 5.5)
    assert result.assignment == {"colour": "red", "size": 5, "extra": 1}
    problem.save(tmp_path / "more.yaml")
    assert mva.solve(mva.load(tmp_path / "more.yaml")).cost == 5.5
    assert mva.solve(problem, private_output=tmp_path / "own").cost == 5.5


def test_an_upper_bound_limits_added_costs_only_if_it_limited_any(tmp_path):
    def with_bound(bound):
        (tmp_path / "p.wcsp").write_text(f"p 2 2 2 {bound}\n2 2\n1 0 1 1 1 4\n1 1 1 1 1 4\n")
        problem = mva.load(tmp_path / "p.wcsp")
        problem.add_cost("x0", [50, 50])
        return problem

    assert mva.solve(with_bound(9)).cost == 52
    limited = mva.solve(with_bound(6))
    assert limited.status == "infeasible"
    assert limited.warnings == ["the upper bound 6 also holds for the added costs"]
