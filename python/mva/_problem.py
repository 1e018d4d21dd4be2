"""Problems: stated, loaded, generated and saved."""

import contextlib
import json
import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Protocol, SupportsFloat

from . import _native
from ._sums import Sum, amounts_by_value
from ._tables import Table, as_cost, check_cost
from ._tasks import Stated, Task, stated, whole
from ._values import Variable, name_of, number, unknown


class _Array(Protocol):
    def __array__(self) -> Any: ...


_Terms = Iterable[str] | Mapping[str, SupportsFloat | Mapping[Any, SupportsFloat]]


class Problem:
    """Variables with their owners, and costs. The total cost is minimised, or with objective="max" maximised."""

    def __init__(self, objective: Literal["min", "max"] = "min") -> None:
        if objective not in ("min", "max"):
            raise ValueError(f"objective is {objective!r}, not 'min' or 'max'")
        self._native = _native.Problem(objective == "max")
        self._forbidden = -math.inf if objective == "max" else math.inf
        self._variables: dict[str, Variable] = {}
        self._origin: str | None = None

    def __repr__(self) -> str:
        return f"<mva.Problem {self._origin or f'of {len(self._variables)} variables'}>"

    def __reduce__(self) -> str:
        # A shallow copy would share the solver's half.
        raise TypeError("an mva.Problem cannot be copied or pickled; save it, and load that")

    def add_variable(self, name: str, values: Iterable[str | SupportsFloat], owner: str | None = None) -> str:
        """Adds a variable that takes one of `values`, and returns its name. Without an owner, the solver places it."""
        variable = Variable(name_of(name, "a variable's name"), values)
        party = "" if owner is None else name_of(owner, f"the owner of {name!r}")
        keys: list[Any] = list(variable.positions)
        add = self._native.add_variable if variable.whole else self._native.add_symbolic_variable
        add(variable.name, keys, party)
        self._variables[variable.name] = variable
        return variable.name

    def add_cost(
        self,
        scope: str | Iterable[str],
        costs: _Array | Sequence[Any] | Mapping[Any, SupportsFloat] | Callable[..., SupportsFloat],
        *,
        default: float | None = None,
        name: str | None = None,
    ) -> None:
        """Adds a cost for each combination of values of the variables in `scope`.

        `costs` is an array or nested list with an axis for each variable, a callable that takes their values, or a
        dict by tuples of values; what a dict leaves out costs `default`, or else 0. math.inf forbids a combination,
        and -math.inf does when maximising. In a result's `conflict` and `violated`, it is called `name`.
        """
        variables = self._find(scope)
        flat = Table(variables, self._forbidden).of_costs(costs, default)
        with self._naming(name):
            self._native.add_table([variable.name for variable in variables], flat)

    def add_constraint(
        self,
        scope: str | Iterable[str],
        allowed: Callable[..., object] | _Array | Iterable[Any],
        *,
        name: str | None = None,
    ) -> None:
        """Forbids all but what is `allowed`: a callable that takes the values, an array of bool, or the tuples."""
        variables = self._find(scope)
        flat = Table(variables, self._forbidden).of_constraint(allowed)
        with self._naming(name):
            self._native.add_table([variable.name for variable in variables], flat)

    def add_sum(
        self,
        terms: _Terms,
        *,
        at_least: float | None = None,
        at_most: float | None = None,
        cost: Callable[[Any], SupportsFloat] | None = None,
        name: str | None = None,
    ) -> None:
        """Limits a sum over any number of variables, or gives its total a cost, or both.

        `terms` lists the variables, or maps each to its weight or to a dict of what its values add. `cost` is called
        with each total from the least to the greatest, within the limits.
        """
        if at_least is None and at_most is None and cost is None:
            raise ValueError("a sum needs at_least, at_most or cost")
        total = Sum(self._weights(terms))
        least, most = total.limits(at_least, at_most)
        if cost is None:
            with self._naming(name):
                return self._native.add_bounded_sum(total.terms, least, most)

        def price(scaled: int) -> float:
            if not least <= scaled <= most:
                return self._forbidden
            what = f"the cost of the total {total.total(scaled)}"
            result = float(as_cost(cost(total.total(scaled)), lambda: what))
            check_cost(result, self._forbidden, what)
            return result

        with self._naming(name):
            self._native.add_priced_sum(total.terms, price)

    def add_contribution(self, total: str, terms: _Terms = (), constant: float = 0) -> None:
        """For a party: adds a sum, whose `terms` are as in add_sum, to one of the agreement's totals."""
        name = name_of(total, "a total's name")
        tables = [([variable.name], amounts_by_value(variable, weight)) for variable, weight in self._weights(terms)]
        for scope, amounts in [([], [float(number(constant, "the constant"))]), *tables]:
            self._native.add_contribution(name, scope, amounts)

    def add_no_overlap(self, tasks: Iterable[Task], *, name: str | None = None) -> None:
        """No two tasks may be under way at once. No table is made, so their starts may have many values."""
        with self._naming(name):
            self._native.add_no_overlap(self._stated(tasks))

    def add_cumulative(self, tasks: Iterable[Task], capacity: int, *, name: str | None = None) -> None:
        """The demands of the tasks that are under way must never pass the capacity."""
        with self._naming(name):
            self._native.add_cumulative(self._stated(tasks), whole(capacity, "the capacity"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes pyDCOP's .yaml, FRODO's .xml or toulbar2's .wcsp, and warns of what that format cannot hold."""
        try:
            notes = self._native.save(encoded_path(path))
        except RuntimeError as error:
            raise OSError(*error.args) from None
        for note in notes:
            warnings.warn(note, stacklevel=2)

    @contextlib.contextmanager
    def _naming(self, name: str | None) -> Iterator[None]:
        checked = None if name is None else name_of(name, "a constraint's name")
        yield
        if checked is not None:
            self._native.name_last(checked)

    def _weights(self, terms: _Terms) -> list[tuple[Variable, Any]]:
        if hasattr(terms, "items"):  # also a Series
            return [(self._find([key])[0], weight) for key, weight in terms.items()]
        return [(variable, 1) for variable in self._find(list(terms) if isinstance(terms, set) else terms)]

    def _stated(self, tasks: Iterable[Task]) -> list[Stated]:
        return [stated(task, lambda variable: self._find([variable])[0].name) for task in tasks]

    def _find(self, scope: str | Iterable[str]) -> list[Variable]:
        if isinstance(scope, set | frozenset) or not isinstance(scope, Iterable):
            raise TypeError(f"a scope is a variable's name or a list of names, not {scope!r}")
        names = [scope] if isinstance(scope, str) else list(scope)
        for name in names:
            if not isinstance(name, str) or (name not in self._variables and name not in self._loaded):
                raise unknown("variable", name, [*self._variables, *self._loaded])
        return [self._variables.get(name) or self._loaded_variable(name) for name in names]

    @cached_property
    def _loaded(self) -> dict[str, int]:
        """The places of the variables that came from a file or a generator."""
        return {name: at for at, name in enumerate(self._native.loaded_variables())} if self._origin else {}

    def _loaded_variable(self, name: str) -> Variable:
        return Variable(name, json.loads(self._native.loaded_values(self._loaded[name])))


def encoded_path(path: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError(f"{path!r} holds a null character")
    return encoded


def _existing(path: str | os.PathLike[str]) -> bytes:
    os.stat(path)  # for the FileNotFoundError
    return encoded_path(path)


def _wrap(native: _native.Problem, origin: str) -> Problem:
    problem = Problem("max" if native.maximises() else "min")
    problem._native, problem._origin = native, origin
    return problem


def load(path: str | os.PathLike[str], *more: str | os.PathLike[str]) -> Problem:
    """Reads pyDCOP's YAML, FRODO's XCSP, or WCSP, CFN, UAI, CNF or WCNF. More can be added to the result.

    Several YAML files are one problem, such as an agreement and the files of all its parties.
    """
    return _wrap(_native.load([_existing(file) for file in (path, *more)]), f"from {os.fsdecode(path)!r}")


def party(agreement: str | os.PathLike[str], name: str) -> Problem:
    """Begins one party's part. It can read the agreement's public variables, and all that is added is its own.

    solve(part, key=...) meets the other parties. With comm=..., each rank gives its own part, and needs no key.
    """
    return _wrap(_native.party(_existing(agreement), name_of(name, "a party's name")), f"of party {name!r}")


def load_party(agreement: str | os.PathLike[str], path: str | os.PathLike[str]) -> Problem:
    """Like party(), from the party's file. Nothing can be added to it."""
    return _wrap(_native.load_party(_existing(agreement), _existing(path)), f"of the party in {os.fsdecode(path)!r}")


def generate(kind: str, *, seed: int = 0, **parameters: float) -> Problem:
    """Makes a seeded benchmark problem, as `mva-agent generate` does. More can be added to it."""
    start = number(seed, "seed")
    if not (0 <= start < 2**63 and start == int(start)):
        raise ValueError(f"seed must be a whole number from 0 to 2^63 - 1, not {seed!r}")
    given = {name: float(max(-1e300, min(number(value, name), 1e300))) for name, value in parameters.items()}
    return _wrap(_native.generate(name_of(kind, "the kind of problem"), given, int(start)), f"{kind!r}, seed {seed}")
