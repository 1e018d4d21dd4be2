"""Makes the agents of an Algorithm, and turns each turn that the runtime gives them into calls of their methods."""

import copy
import inspect
import random
from collections.abc import Callable, Generator, Mapping
from typing import Any

from . import _native
from ._algorithm import Algorithm, parameters_of, set_parameter

_RESERVED = {*vars(Algorithm), *inspect.get_annotations(Algorithm)} - {"start", "bears_loss"}


def is_algorithm(value: object) -> bool:
    return isinstance(value, Algorithm) or (isinstance(value, type) and issubclass(value, Algorithm))


class OwnAlgorithm:
    """A checked Algorithm, for one run or Solver. Those of the `options` that are its parameters are in `taken`."""

    def __init__(self, given: Any, options: Mapping[str, object]) -> None:
        model: Algorithm = given() if isinstance(given, type) else copy.copy(given)
        _check(type(model))
        defaults = parameters_of(model)
        self.taken = {
            key for key in options if key in defaults and (key in _native.PARAMETERS or key not in _native.OPTIONS)
        }
        for key in self.taken:
            if options[key] is not None:
                set_parameter(model, key, options[key])
        self.parameters = list(defaults)
        self.model = model
        self.name = type(model).__name__
        self.label = self.name + "".join(
            f":{key}={getattr(model, key)}" for key in defaults if getattr(model, key) != defaults[key]
        )
        self.errors: list[BaseException] = []
        kinds = _kinds_of(type(model))
        errors = self.errors  # a cycle through the native object would never be collected
        self.native = _native.Algorithm(
            self.name,
            kinds,
            hasattr(model, "round"),
            bool(model.bears_loss),
            lambda context: _Turns(model, kinds, context, errors).take,
        )


def _kinds_of(kind: type[Algorithm]) -> list[str]:
    return [
        name[3:]
        for name in dir(kind)
        if name.startswith("on_") and name.isidentifier() and callable(getattr(kind, name))
    ]


def _check(kind: type[Algorithm]) -> None:
    for base in kind.__mro__[: kind.__mro__.index(Algorithm)]:
        for name, value in vars(base).items():
            # A method may be extended.
            if name in _RESERVED and not name.startswith("__") and not callable(value):
                raise ValueError(f"{kind.__name__} cannot have its own {name!r}: mva.Algorithm uses that name")
    kinds = _kinds_of(kind)
    if len(kinds) > _native.MOST_KINDS:
        raise ValueError(f"{kind.__name__} has more than {_native.MOST_KINDS} kinds of message")
    for name in ["start", "round", *(f"on_{own}" for own in kinds)]:
        method = getattr(kind, name, Algorithm.start)
        if not callable(method) or inspect.iscoroutinefunction(method) or inspect.isasyncgenfunction(method):
            raise ValueError(f"{kind.__name__}.{name} must be a plain method")
        if name != "round" and inspect.isgeneratorfunction(method):
            raise ValueError(f"{kind.__name__}.{name} cannot yield; only round() can")


class _Turns:
    def __init__(
        self, model: Algorithm, kinds: list[str], context: _native.Context, errors: list[BaseException]
    ) -> None:
        self._model = model
        self._kinds = kinds
        self._context = context
        self._errors = errors
        self._number, *self._description = context.describe()
        self._names = {self._number: context.name_of(self._number)}
        self._agent: Any = None
        self._handlers: list[Callable[[str, Any], object]] = []
        self._steps: Generator[object, None, object] | None = None

    def take(self, inbox: list[tuple[int, int, Any]]) -> bool:
        """Returns whether a round has ended."""
        try:
            ends_round = self._start() if self._agent is None else self._go_on(inbox)
            agent = self._agent
            if agent._in_rounds:
                if ends_round or agent._has_finished:
                    agent._propose()
            elif agent._has_finished and agent._proposed != agent._listed(agent._own, None):
                agent._propose()
            return ends_round
        except _native.Stopped:
            raise
        except BaseException as error:
            when = f", in round {number}" if (number := getattr(self._agent, "round_number", 0)) else ""
            error.add_note(f"raised by agent {self._names[self._number]!r} of {type(self._model).__name__}{when}")
            self._errors.append(error)
            raise

    def _start(self) -> bool:
        neighbours, variables, earlier, key, iterations = self._description
        self._names |= {number: self._context.name_of(number) for number in neighbours}
        agent = self._agent = copy.deepcopy(self._model)
        agent._context = self._context
        agent._seen = [name for name, _, _ in variables]
        agent._own = [name for name, _, owner in variables if owner == self._number]
        agent._kinds = {kind: at for at, kind in enumerate(self._kinds)}
        agent._numbers = {self._names[number]: number for number in neighbours}
        agent._neighbours = neighbours
        agent._in_rounds = hasattr(agent, "round")
        agent.name = self._names[self._number]
        agent.neighbours = list(agent._numbers)
        agent.sizes = {name: size for name, size, _ in variables}
        agent.owners = {name: self._names[owner] for name, _, owner in variables}
        agent.random = random.Random(key)
        first = earlier or [agent.random.randrange(agent.sizes[name]) for name in agent._own]
        agent.values = dict(zip(agent._own, first, strict=True))
        agent.view = dict.fromkeys(agent._seen[len(agent._own) :], 0)
        agent.round_number = 0
        agent.iterations = iterations or None
        self._handlers = [getattr(agent, f"on_{kind}") for kind in self._kinds]
        agent.start()
        return True

    def _go_on(self, inbox: list[tuple[int, int, Any]]) -> bool:
        agent, handlers, names = self._agent, self._handlers, self._names
        if agent._in_rounds and self._steps is None:
            agent.round_number += 1
        for kind, sender, content in inbox:
            if sender not in names:
                names[sender] = self._context.name_of(sender)
            handlers[kind](names[sender], content)
        if not agent._in_rounds or agent._has_finished:
            return False
        if self._steps is None and not inspect.isgenerator(steps := agent.round()):
            return True
        self._steps = self._steps or steps
        if next(self._steps, self) is self:
            self._steps = None
        return self._steps is None
