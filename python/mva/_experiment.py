"""Runs problems x algorithms x seeds."""

import collections
import dataclasses
import inspect
import numbers
import os
import sys
import types
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from . import _native
from ._algorithm import Algorithm
from ._options import Option, configure, spell
from ._problem import Problem, encoded_path, load
from ._solve import Setup, is_terminal
from ._table import Experiment, row_of
from ._turns import is_algorithm
from ._values import name_of

Source: TypeAlias = Problem | str | os.PathLike[str] | Callable[..., Problem]
Compared: TypeAlias = str | Algorithm | type[Algorithm]


def experiment(
    problems: Source | Iterable[Source] | Mapping[str, Source],
    algorithms: Compared | Iterable[Compared] | Mapping[str, Compared],
    seeds: int | Iterable[int] = 10,
    *,
    output: str | os.PathLike[str] | None = None,
    quiet: bool | None = None,
    **options: Option,
) -> Experiment:
    """Runs every problem with every algorithm and seed. The `options` are those of solve(), and apply to all.

    A problem is an mva.Problem, a path, or a generator: a callable that makes a new problem for each seed=.
    An algorithm is a name, such as "dsa" or "dsa:variant=C", or an mva.Algorithm. A dict gives either their names.
    seeds is their number, or the seeds themselves.
    output is a CSV that each run is added to. Runs that it has already are taken from it.

    A run that fails is a row with the status "error", unless your own code has raised. Ctrl-C gives the rows so far.
    """
    for key in options:
        if key in ("algorithm", "seed", "agents", "comm", "on_solution") or (
            key in _native.OPTIONS and _native.is_output(key)
        ):
            raise ValueError(f"{key} is for a single run, not an experiment")
    sources = _sources_of(problems, needs_names=output is not None)
    entrants = _entrants_of(algorithms, options)
    all_seeds = _seeds_of(seeds)
    notes: list[str] = []
    logbook = _native.Logbook(encoded_path(output), notes) if output is not None else None
    total = len(sources) * len(entrants) * len(all_seeds)
    table = Experiment()
    try:
        # Seed by seed, so that all algorithms have about as many runs at any time.
        for seed in all_seeds:
            for source in sources:
                for entrant in entrants:
                    run = [source.name_for(seed), entrant.name, str(seed), entrant.shown_options]
                    if logbook is None or not (cells := logbook.find(run)):
                        cells = _attempt(run, source.problem_for(seed), {**entrant.options, "seed": seed}, notes)
                        if logbook is not None:
                            logbook.add(cells)
                    table.append(row := row_of(cells))
                    if is_terminal() if quiet is None else not quiet:
                        outcome = f"{row['status']} {row['error'] or row['cost']}"
                        print(f"mva: {len(table)}/{total}  {run[0]}  {run[1]}  seed {seed}: {outcome}", file=sys.stderr)
    except KeyboardInterrupt:
        notes.append(f"the experiment was stopped after {len(table)} of {total} runs")
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=2)
    return table


def _attempt(run: list[str], problem: Problem, options: Mapping[str, Option], notes: list[str]) -> list[str]:
    recorder = _native.Recorder()
    setup = Setup(problem, None, None, None, True, options, then=lambda own, _: own.record(recorder))
    try:
        result = setup.attend(lambda handle: setup.run.start(problem._native, handle))
    except (ValueError, RuntimeError, MemoryError) as error:
        if setup.has_own_error:
            raise
        notes.append(f"{run[1]} has failed: {error}")
        return _native.failed_row(run, str(error).encode(errors="replace"))
    if result.stop_reason == "signal":
        raise KeyboardInterrupt
    notes.extend(result.warnings)
    best = setup.run.best()[1]
    assert best is not None
    cells = recorder.row(run, best)
    cells[_native.COLUMNS.index("stop_reason")] = result.stop_reason
    return cells


def _named(given: Any, what: str) -> list[tuple[str | None, Any]]:
    if isinstance(given, Mapping):
        items: list[tuple[str | None, Any]] = [
            (name_of(name, f"the name of {what}"), own) for name, own in given.items()
        ]
    else:
        items = [
            (None, own)
            for own in (given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given])
        ]
    if not items:
        raise ValueError(f"an experiment needs {what}")
    return items


def _refuse_twins(names: list[str]) -> None:
    if twins := [name for name, number in collections.Counter(names).items() if number > 1]:
        raise ValueError(f"two are called {twins[0]!r}; a dict can give them other names")


@dataclasses.dataclass
class _Source:
    name: str
    given: Any
    made: tuple[int, Problem] | None = None

    def name_for(self, seed: int) -> str:
        return f"{self.name} {seed}" if callable(self.given) else self.name

    def problem_for(self, seed: int) -> Problem:
        if isinstance(self.given, Problem):
            return self.given
        if self.made is None or self.made[0] != seed:
            problem = self.given(seed=seed)
            if not isinstance(problem, Problem):
                raise TypeError(f"the generator {self.name!r} must return an mva.Problem, not {problem!r}")
            self.made = seed, problem
        return self.made[1]


def _sources_of(problems: Any, needs_names: bool) -> list[_Source]:
    sources = []
    for place, (name, given) in enumerate(_named(problems, "a problem"), 1):
        if isinstance(given, str | os.PathLike):
            sources.append(_Source(name or os.fsencode(given).decode(errors="backslashreplace"), load(given)))
        elif not isinstance(given, Problem) and not callable(given):
            raise TypeError(f"a problem is an mva.Problem, a path, or a callable that takes seed=, not {given!r}")
        elif name is None and needs_names:
            raise ValueError("output knows a run by its problem's name, so give the problems as a dict of their names")
        else:
            sources.append(_Source(name or f"{'generator' if callable(given) else 'problem'} {place}", given))
    _refuse_twins([source.name for source in sources])
    return sources


@dataclasses.dataclass
class _Entrant:
    name: str
    options: dict[str, Option]
    shown_options: str


def _entrants_of(algorithms: Any, common: Mapping[str, Option]) -> list[_Entrant]:
    entrants = []
    for name, given in _named(algorithms, "an algorithm"):
        if not isinstance(given, str) and not is_algorithm(given):
            raise TypeError(f"an algorithm is a name or a subclass of mva.Algorithm, not {given!r}")
        options = {**common, **(_native.read_compared(given) if isinstance(given, str) else {"algorithm": given})}
        own = configure(_native.Run(), options, {})[1]
        label = own.label if own is not None else given.strip()
        shown = {key: _shown(key, value) for key, value in common.items() if value is not None}
        # A stored run must not pass for one of other code, or of another algorithm under the same name.
        if own is not None or name is not None:
            shown["code"] = _digest([label, *(_code_of(type(own.model)) if own is not None else [])])
        entrants.append(_Entrant(name or label, options, " ".join(f"{key}={shown[key]}" for key in sorted(shown))))
    _refuse_twins([entrant.name for entrant in entrants])
    return entrants


def _shown(key: str, value: Option) -> str:
    if isinstance(value, Mapping):
        return _digest(sorted(map(str, value.items())))
    if key == "local_solver" and not isinstance(value, str):
        return f"python:{type(value).__name__}"
    return spell(key, value).decode(errors="backslashreplace")


def _digest(parts: Iterable[object]) -> str:
    import hashlib  # it loads OpenSSL, which `import mva` need not wait for

    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:8]


def _code_of(thing: object) -> Iterator[object]:
    """All that a class says, but for comments and line numbers. It needs no source, which a notebook may lack."""
    if isinstance(thing, type):
        for base in thing.__mro__[: thing.__mro__.index(Algorithm)]:
            for name, value in vars(base).items():
                value = getattr(value, "__func__", getattr(value, "fget", value))
                if inspect.isfunction(value):
                    yield from (name, *_code_of(value.__code__), *_code_of(value.__defaults__))
                elif not name.startswith("__"):
                    yield from (name, *_code_of(None if isinstance(value, type) else value))
    elif isinstance(thing, types.CodeType):
        yield from (thing.co_code, thing.co_names, *_code_of(thing.co_consts))
    elif isinstance(thing, tuple | frozenset):
        for item in thing if isinstance(thing, tuple) else sorted(thing, key=repr):
            yield from _code_of(item)
    elif isinstance(thing, str | bytes | numbers.Number):
        yield thing


def _seeds_of(seeds: Any) -> list[int]:
    listed = list(range(seeds) if isinstance(seeds, numbers.Integral) else seeds if isinstance(seeds, Iterable) else [])
    if not listed or not all(isinstance(seed, numbers.Integral) and 0 <= int(seed) < 2**63 for seed in listed):
        raise ValueError(f"seeds must be a positive number, or whole numbers from 0 on, not {seeds!r}")
    return list(dict.fromkeys(map(int, listed)))
