"""The tables and rules that a local solver is given."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

from . import _native

Table: TypeAlias = tuple[tuple[int, ...], dict[tuple[int, ...], int]]


@dataclass(frozen=True)
class Rules:
    """Variables are given by their places, and count as `numbers[variable][value]`. None counts as 0."""

    class Comparison(NamedTuple):
        """Between x + gap and y: "<=", "==" or "!="."""

        x: int | None
        gap: int
        relation: str
        y: int | None

    class Clause(NamedTuple):
        """It costs `cost` unless one of the comparisons holds. None forbids that."""

        comparisons: list["Rules.Comparison"]
        cost: int | None

    class Task(NamedTuple):
        """If all its conditions hold, it is under way for `duration` from `start + offset`."""

        start: int | None
        offset: int
        duration: int
        demand: int
        conditions: list["Rules.Comparison"]

    class Resource(NamedTuple):
        tasks: list["Rules.Task"]
        capacity: int

    class Sum(NamedTuple):
        """The variable takes the last value whose entry in `firsts` is at most the constant plus the terms."""

        variable: int
        constant: int
        terms: list[Table]
        firsts: list[int]

    numbers: list[list[int]]
    clauses: list[Clause]
    resources: list[Resource]
    sums: list[Sum]


def tables_of(functions: list[tuple[list[int], list[int]]], sizes: list[int]) -> list[Table]:
    tables = []
    for scope, costs in functions:
        entries = zip(product(*(range(sizes[variable]) for variable in scope)), costs, strict=True)
        tables.append((tuple(scope), {values: cost for values, cost in entries if cost < _native.FORBIDDEN}))
    return tables


def _variable(place: int) -> int | None:
    return place if place >= 0 else None


def _comparisons(rows: list[tuple[int, int, int, int]]) -> list[Rules.Comparison]:
    return [Rules.Comparison(_variable(x), gap, ("<=", "==", "!=")[kind], _variable(y)) for x, gap, kind, y in rows]


def _task(
    start: int, offset: int, duration: int, demand: int, conditions: list[tuple[int, int, int, int]]
) -> Rules.Task:
    return Rules.Task(_variable(start), offset, duration, demand, _comparisons(conditions))


def rules_of(question: _native.Question) -> Rules:
    numbers, clauses, resources, sums = question.rules()
    sizes = question.sizes()
    return Rules(
        numbers,
        [Rules.Clause(_comparisons(rows), cost if cost < _native.FORBIDDEN else None) for rows, cost in clauses],
        [Rules.Resource([_task(*task) for task in tasks], capacity) for tasks, capacity in resources],
        [Rules.Sum(variable, constant, tables_of(terms, sizes), firsts) for variable, constant, terms, firsts in sums],
    )
