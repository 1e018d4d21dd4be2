"""Algorithms that are written in Python."""

import functools
import json
import numbers
from collections.abc import Mapping
from random import Random
from typing import Any, NamedTuple, TypeAlias

from . import _native
from ._values import plain, unknown

Tables: TypeAlias = dict[tuple[str, ...], Any]  # of NumPy's arrays


class Response(NamedTuple):
    values: dict[str, int]
    gain: float


class Algorithm:
    """One agent. Give a subclass, or an instance with its parameters, as the option `algorithm`; each agent is a copy.

    Its parameters are its class attributes that hold a number, a string or a bool. It writes

    - start();
    - on_KIND(sender, content), for each kind of message;
    - round(), if it works in rounds. Before each round, and at each `yield` in it, the agent hears all that its
      neighbours have sent until the same point. Without round(), it hears each message as it comes, until finish().

    A value is a position in its variable's domain. Costs are to be minimised and never negative, and inf forbids.
    """

    bears_loss = False
    """Whether it can do without some of its messages, and so takes the option `loss`."""

    name: str
    neighbours: list[str]
    values: dict[str, int]
    """Of its own variables that neighbours read; at first random, or the warm start's. Each round proposes them."""
    view: dict[str, int]
    """Of the neighbours' variables that it reads. They are 0 until it writes them."""
    sizes: dict[str, int]
    """Of the domains of both."""
    owners: dict[str, str]
    random: Random
    """Seeded by the run's seed and the agent's name."""
    round_number: int
    """From 1 on, and 0 in start()."""
    iterations: int | None
    """The number of rounds, or None where only the time limit ends them."""

    _context: _native.Context
    _own: list[str]
    _seen: list[str]
    _kinds: dict[str, int]
    _numbers: dict[str, int]
    _neighbours: list[int]
    _in_rounds: bool
    _proposed: list[int] | None = None
    _has_finished = False

    def __init__(self, **parameters: float | str) -> None:
        for key, value in parameters.items():
            set_parameter(self, key, value)

    def start(self) -> None:
        """Called once, before any message."""

    def send(self, to: str, kind: str, content: object = None) -> None:
        """Has that agent's on_KIND called with a copy of `content`, which is plain data or NumPy's arrays.

        In rounds it must be a neighbour. Messages between two agents keep their order.
        """
        number = self._numbers.get(to) if isinstance(to, str) else None
        if number is None and self._in_rounds:
            raise ValueError(f"in rounds, only neighbours can be sent to: {unknown('neighbour', to, self.neighbours)}")
        if number is None:
            if not isinstance(to, str) or (number := self._context.agent_named(to)) is None:
                raise ValueError(f"there is no agent called {to!r}")
            self._numbers[to] = number
        self._context.send([number], self._kind(kind), content)

    def send_all(self, kind: str, content: object = None) -> None:
        """The same, to each neighbour."""
        self._context.send(self._neighbours, self._kind(kind), content)

    def propose(self, values: Mapping[str, int] | None = None) -> None:
        """Takes `values` into its own, and proposes those. The runtime prices proposals, and keeps the best.

        In rounds, those at the end of each round count. Otherwise the n-th proposals of all agents make an assignment.
        """
        if values is not None:
            if strange := [name for name in values if name not in self._own]:
                raise unknown("variable of this agent", strange[0], self._own)
            self.values = {**self.values, **values}
        if not self._in_rounds:
            self._propose()

    def finish(self) -> None:
        """Ends this agent's part, after this call of start(), round() or a handler. Its values stand from then on."""
        self._context.finish()
        self._has_finished = True

    def best_response(self, changes: Mapping[str, int] | None = None) -> Response:
        """Its best `values` against the view, and their `gain`, which is inf if they break fewer constraints.

        If nothing gains, they are others that cost the same, if there are any. Here and in cost() and row(), `changes`
        stand in for some of its values or its view.
        """
        values, gain = self._context.respond(self._listed(self._seen, changes))
        return Response(dict(zip(self._own, values, strict=True)), gain)

    def cost(self, changes: Mapping[str, int] | None = None) -> float:
        """Of its row and its shared functions together."""
        return self._context.cost(self._listed(self._seen, changes))

    def row(self, changes: Mapping[str, int] | None = None) -> float:
        """The row of its MVA table: the cost of its other functions, at the best values of its private variables."""
        return self._context.row(self._listed(self._own, changes))

    def count_checks(self, checks: int) -> None:
        """Says that it has read so many costs from its arrays. The calls above count their own constraint checks."""
        if not isinstance(checks, numbers.Integral) or not 0 <= checks < 2**32:
            raise ValueError(f"count_checks takes a whole number from 0 to 2**32 - 1, not {checks!r}")
        self._context.count_checks(checks)

    @functools.cached_property
    def functions(self) -> Tables:
        """Its shared functions, by their scope, which has the same order for all agents and an axis for each name."""
        return self._arrays(self._context.functions())

    @functools.cached_property
    def factors(self) -> Tables:
        """Its whole MVA table, as arrays over its own variables that add up to each row. All rows are solved for it."""
        return self._arrays(self._context.factors())

    @functools.cached_property
    def domains(self) -> dict[str, list[Any]]:
        """What each position stands for. Unless shrink=False, values that cannot matter are left out."""
        return {name: json.loads(self._context.labels(at)) for at, name in enumerate(self._seen)}

    def _kind(self, kind: str) -> int:
        try:
            return self._kinds[kind]
        except (KeyError, TypeError):
            raise ValueError(f"{type(self).__name__} has no handler on_{kind} for that kind of message") from None

    def _listed(self, names: list[str], changes: Mapping[str, int] | None) -> list[int]:
        if changes and (strange := [name for name in changes if name not in self.sizes and name not in self.view]):
            raise unknown("variable", strange[0], self._seen)
        # Neighbours may echo its own values, so those come after the view.
        known = {**self.view, **self.values, **changes} if changes else {**self.view, **self.values}
        try:
            values = [known[name] for name in names]
        except KeyError as error:
            raise ValueError(f"neither values nor view has the variable {error}") from None
        for at, value in enumerate(values):
            size = self.sizes[names[at]]
            if type(value) is not int or not 0 <= value < size:
                if not isinstance(value, numbers.Integral) or not 0 <= int(value) < size:
                    raise ValueError(
                        f"{names[at]!r} has the value {value!r}, but values are positions in its domain, "
                        f"from 0 to {size - 1}"
                    )
                values[at] = int(value)
        return values

    def _propose(self) -> None:
        self._proposed = self._listed(self._own, None)
        self._context.propose(self._proposed)

    def _arrays(self, tables: list[tuple[list[int], bytes]]) -> Tables:
        import numpy  # most runs need none, and it is slow to import

        arrays: Tables = {}
        for places, costs in tables:
            names = [self._seen[at] for at in places]
            array = numpy.frombuffer(costs).reshape([self.sizes[name] for name in names])
            scope = tuple(sorted(names))
            arrays[scope] = arrays.get(scope, 0.0) + array.transpose([names.index(name) for name in scope])
        return arrays


def parameters_of(algorithm: Algorithm) -> dict[str, float | str]:
    """With their defaults."""
    kind = type(algorithm)
    names = [name for name in dir(kind) if not name.startswith("_") and name != "bears_loss"]
    return {name: default for name in names if isinstance(default := getattr(kind, name), int | float | str)}


def set_parameter(algorithm: Algorithm, key: str, value: object) -> None:
    defaults = parameters_of(algorithm)
    if key not in defaults:
        raise unknown(f"parameter of {type(algorithm).__name__}", key, list(defaults))

    def kind_of(word: object) -> str:
        return "True or False" if isinstance(word, bool) else "a string" if isinstance(word, str) else "a number"

    word = plain(value)
    if word is None or kind_of(word) != kind_of(defaults[key]):
        raise ValueError(f"{key} of {type(algorithm).__name__} must be {kind_of(defaults[key])}, not {value!r}")
    setattr(algorithm, key, word)
