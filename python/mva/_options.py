"""Keywords as the settings of a run."""

import datetime
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from . import _native
from ._local_solver import LocalSolver, RuleSolver
from ._problem import encoded_path
from ._values import name_of, plain, unknown

Option: TypeAlias = str | float | datetime.timedelta | os.PathLike[str] | LocalSolver | Mapping[str, Any] | None


def configure(
    run: _native.Run, options: Mapping[str, Option], agents: Mapping[str, Mapping[str, Option]]
) -> dict[str, LocalSolver]:
    """Returns the local solvers among them, by the names under which the run knows them."""
    if not isinstance(agents, Mapping) or not all(isinstance(own, Mapping) for own in agents.values()):
        raise ValueError(f"agents must be a dict of each agent's dict of options, not {agents!r}")
    solvers: dict[str, LocalSolver] = {}
    for agent, own in [("", options), *((name_of(name, "an agent's name"), own) for name, own in agents.items())]:
        for key, value in own.items():
            if key not in _native.OPTIONS:
                raise unknown("option", key, [*_native.OPTIONS, "agents", "comm", "on_solution"])
            if key == "local_solver" and isinstance(value, LocalSolver):
                run.use_local_solver(_enrol(value, solvers), bool(value.exact), isinstance(value, RuleSolver), agent)
            elif key == "warm_start" and isinstance(value, Mapping) and not agent:
                run.warm_start({name_of(name, "a variable's name"): _label(name, own) for name, own in value.items()})
            elif value is not None:
                run.set(key, _spell(key, value), agent)
    return solvers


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


def _spell(key: str, value: Any) -> bytes:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    word = os.fspath(value) if isinstance(value, os.PathLike) else plain(value)
    if word is None:
        wanted = "a name or an instance of mva.LocalSolver" if key == "local_solver" else "a number or a string"
        raise ValueError(f"{key} must be {wanted}, not {value!r}")
    if key in _native.PATH_OPTIONS and not isinstance(word, str):  # history=True would write a file called "on"
        raise ValueError(f"{key} must be a path, not {value!r}")
    return encoded_path(("on" if word else "off") if isinstance(word, bool) else str(word))
