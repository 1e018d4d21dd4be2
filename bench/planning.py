"""Seeded problems in which agents plan alone, and only totals tie them. Each is stated once, as sums of terms."""

from __future__ import annotations

import json
import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

Term = tuple[str, str]  # a variable, and a Python formula of `x` for what it adds


@dataclass
class Sum:
    """Its total must be from `least` to `most`. With `per_unit`, each unit below and above them costs so much."""

    name: str
    terms: Sequence[Term]
    least: int | None
    most: int | None
    per_unit: tuple[int, int] | None = None

    def formula(self) -> str:
        total = "(" + " + ".join(f"({rule})".replace("x", name) for name, rule in self.terms) + ")"
        if self.per_unit:
            below, above = self.per_unit
            return (
                f"load = {total}\nreturn {below} * max({self.least} - load, 0) + {above} * max(load - {self.most}, 0)"
            )
        ends = [str(end) for end in (self.least, total, self.most) if end is not None]
        return f"0 if {' <= '.join(ends)} else float('inf')"


@dataclass
class Model:
    variables: dict[str, tuple[str, range, str]] = field(default_factory=dict)  # owner, values, and cost of `x`
    sums: list[Sum] = field(default_factory=list)

    def variable(self, owner: str, name: str, values: range, cost: str = "0") -> str:
        self.variables[f"{owner}_{name}"] = owner, values, cost
        return f"{owner}_{name}"

    def require(self, terms: Iterable[Term], least: int | None, most: int | None, name: str = "") -> None:
        self.sums.append(Sum(name or f"rule{len(self.sums)}", list(terms), least, most))

    def yaml(self) -> str:
        """In pyDCOP's format."""
        domains = {values: f"d{values[0]}to{values[-1]}".replace("-", "m") for _, values, _ in self.variables.values()}
        lines = ["name: plan", "objective: min", "domains:"]
        lines += [f"  {name}: {{values: {list(values)}}}" for values, name in domains.items()]
        lines.append("variables:")
        for name, (owner, values, cost) in self.variables.items():
            priced = "" if cost == "0" else f", cost_function: {json.dumps(cost.replace('x', name))}"
            lines.append(f"  {name}: {{domain: {domains[values]}, agent: {owner}{priced}}}")
        lines.append("constraints:")
        lines += [f"  {rule.name}: {{type: intention, function: {json.dumps(rule.formula())}}}" for rule in self.sums]
        return "\n".join(lines) + "\n"


def street(homes: int, dice: random.Random) -> Model:
    """A day of 24 hours. Homes heat a water tank, run two machines, and may have a car or a battery."""
    model = Model()
    tariff = [round(22 + 9 * math.sin((hour - 12) * math.pi / 12) + 8 * (17 <= hour < 21)) for hour in range(24)]
    drawn: list[list[Term]] = [[] for _ in tariff]
    for home in (f"home{number}" for number in range(homes)):
        before: list[Term] = []
        size, used = dice.randint(6, 10), [dice.choice([0, 0, 1, 2]) * (6 <= hour < 23) for hour in range(24)]
        for hour, price in enumerate(tariff):
            heat = model.variable(home, f"heat{hour}", range(3), f"{2 * price} * x + 3 * (x == 2)")
            tank = model.variable(home, f"tank{hour}", range(3 if hour == 23 else 0, size + 1))
            change = used[hour] - (0 if before else 3)
            model.require([*before, (heat, "x"), (tank, "-x")], change, change)
            before = [(tank, "x")]
            drawn[hour].append((heat, "2 * x"))
        for machine, power, hours in (("washer", 3, 2), ("oven", 4, 1), ("dishes", 2, 3)):
            bills = [power * sum(tariff[start : start + hours]) for start in range(25 - hours)]
            wish = f"{dice.randint(1, 6)} * abs(x - {dice.randint(7, 21)})"
            start = model.variable(home, machine, range(len(bills)), f"{bills}[x] + {wish}")
            for hour in range(24):
                drawn[hour].append((start, f"{power} * ({hour - hours} < x <= {hour})"))
        if dice.random() < 0.6:
            parked = [*range(dice.randint(6, 8)), *range(dice.randint(17, 20), 24)]
            charge = {hour: model.variable(home, f"car{hour}", range(3), f"{4 * tariff[hour]} * x") for hour in parked}
            model.require([(name, "x") for name in charge.values()], dice.randint(3, 9), None)
            for hour, name in charge.items():
                drawn[hour].append((name, "4 * x"))
    for hour, terms in enumerate(drawn):
        model.require(terms, None, 7 * homes // 2, f"feeder{hour}")
    return model


def ward(nurses: int, dice: random.Random) -> Model:
    """Four weeks of early, late and night shifts, where 0 is a day off. The cover of each shift is a soft demand."""
    model = Model()
    days = range(28)
    rosters = []
    for nurse in (f"nurse{number}" for number in range(nurses)):
        wishes = [[dice.choice([0, 0, 0, 0, 1, 3, 8]) for _ in range(4)] for _ in days]
        roster = [model.variable(nurse, f"day{day}", range(4), f"{wishes[day]}[x]") for day in days]
        rosters.append(roster)
        shifts, longest = dice.choice([12, 16, 19]), dice.choice([4, 5])
        model.require([(day, "x > 0") for day in roster], shifts - 1, shifts + 1)
        model.require([(day, "x == 3") for day in roster], None, dice.choice([0, 5, 8]))
        for day in days:
            if day + 1 in days:  # no earlier shift follows a later one
                model.require([(roster[day], "x"), (roster[day + 1], "-x if x else -3")], None, 0)
            if day + 2 in days:  # no single day off
                model.require(zip(roster[day : day + 3], ["x > 0", "x == 0", "x > 0"], strict=True), None, 2)
            if day + longest in days:
                model.require([(name, "x > 0") for name in roster[day : day + longest + 1]], None, longest)
    for day in days:
        for shift, share in ((1, 0.25), (2, 0.2), (3, 0.12)):
            wanted = round(nurses * share * dice.uniform(0.8, 1.25))
            terms = [(roster[day], f"x == {shift}") for roster in rosters]
            model.sums.append(Sum(f"cover{day}_{shift}", terms, wanted, wanted, (40, 5)))
    return model


def fleet(vans: int, dice: random.Random) -> Model:
    """Each of eight jobs for a van is done exactly once. A van does quickly what it charges more for."""
    model = Model()
    offers: list[list[Term]] = [[] for _ in range(8 * vans)]
    for van in (f"van{number}" for number in range(vans)):
        shift = []
        for job, own in enumerate(offers):
            minutes = dice.randint(10, 90)
            takes = model.variable(van, f"job{job}", range(2), f"{130 - minutes + dice.randint(-25, 25)} * x")
            shift.append((takes, f"{minutes} * x"))
            own.append((takes, "x"))
        model.require(shift, None, 320)
    for job, own in enumerate(offers):
        model.require(own, 1, 1, f"job{job}")
    return model


FAMILIES: dict[str, Callable[[int, random.Random], Model]] = {"street": street, "ward": ward, "fleet": fleet}


def model_named(name: str) -> Model:
    """A name is FAMILY-AGENTS-SEED."""
    family, agents, _ = name.split("-")
    return FAMILIES[family](int(agents), random.Random(name))
