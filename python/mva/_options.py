"""Keywords as the settings of a run."""

import datetime
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from . import _native
from ._algorithm import Algorithm
from ._local_solver import LocalSolver, RuleSolver
from ._problem import encoded_path
from ._turns import OwnAlgorithm, is_algorithm
from ._values import name_of, plain, unknown

Option: TypeAlias = (
    str
    | float
    | datetime.timedelta
    | os.PathLike[str]
    | LocalSolver
    | Algorithm
    | type[Algorithm]
    | Mapping[str, Any]
    | None
)


def configure(
    run: _native.Run, options: Mapping[str, Option], agents: Mapping[str, Mapping[str, Option]]
) -> tuple[dict[str, LocalSolver], OwnAlgorithm | None]:
    """Returns the local solvers among them, by the names under which the run knows them, and the algorithm."""
    if not isinstance(agents, Mapping) or not all(isinstance(own, Mapping) for own in agents.values()):
        raise ValueError(f"agents must be a dict of each agent's dict of options, not {agents!r}")
    solvers: dict[str, LocalSolver] = {}
    algorithm = OwnAlgorithm(options["algorithm"], options) if is_algorithm(options.get("algorithm")) else None
    if algorithm is not None:
        run.use_algorithm(algorithm.native)
        options = {key: value for key, value in options.items() if key != "algorithm" and key not in algorithm.taken}
    for agent, own in [("", options), *((name_of(name, "an agent's name"), own) for name, own in agents.items())]:
        for key, value in own.items():
            if key not in _native.OPTIONS:
                raise unknown(
                    "option",
                    key,
                    [*_native.OPTIONS, "agents", "comm", "on_solution", *(algorithm.parameters if algorithm else [])],
                )
            if key == "local_solver" and isinstance(value, LocalSolver):
                run.use_local_solver(_enrol(value, solvers), bool(value.exact), isinstance(value, RuleSolver), agent)
            elif key == "warm_start" and isinstance(value, Mapping) and not agent:
                run.warm_start({name_of(name, "a variable's name"): _label(name, own) for name, own in value.items()})
            elif value is not None:
                run.set(key, spell(key, value), agent)
    return solvers, algorithm


def _enrol(solver: LocalSolver, solvers: dict[str, LocalSolver]) -> str:
    for name, other in solvers.items():
        if other is solver:
            return name
    name = f"python:{type(solver).__name__}"
    if name.lower() in map(str.lower, solvers):
        name += f":{len(solvers) + 1}"
    solvers[name] = solver
    return name


def _label(name: str, value: object) -> str:
    word = plain(value)
    if word is None or (isinstance(word, str) and word.encode(errors="replace").decode() != word):
        raise ValueError(f"warm_start gives {name!r} the value {value!r}, which is neither a number nor a string")
    return str(word).lower() if isinstance(word, bool) else str(word)


def spell(key: str, value: Any) -> bytes:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    word = os.fspath(value) if isinstance(value, os.PathLike) else plain(value)
    if word is None:
        wanted = {
            "local_solver": "a name or an instance of mva.LocalSolver",
            "algorithm": "a name or a subclass of mva.Algorithm",
        }.get(key, "a number or a string")
        raise ValueError(f"{key} must be {wanted}, not {value!r}")
    if key in _native.PATH_OPTIONS and not isinstance(word, str):  # history=True would write a file called "on"
        raise ValueError(f"{key} must be a path, not {value!r}")
    return encoded_path(("on" if word else "off") if isinstance(word, bool) else str(word))
