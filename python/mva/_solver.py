"""A solver that stays alive while its problem changes."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import _native
from ._options import Option
from ._problem import Problem
from ._result import Result
from ._solve import Setup
from ._values import plain


class Solver:
    """Answers a problem again after each change, and keeps what still holds. It takes the arguments of solve().

    >>> problem = Problem()
    >>> problem.add_variable("x", ["tea", "coffee"], owner="ann")
    'x'
    >>> problem.add_cost("x", {"tea": 2, "coffee": 1})
    >>> solver = Solver(problem)
    >>> solver.solve().cost
    1
    >>> solver.change(fix={"x": "tea"})
    >>> solver.solve().cost
    2
    """

    def __init__(
        self,
        problem: Problem | None,
        *,
        on_solution: Callable[[Result], object] | None = None,
        agents: Mapping[str, Mapping[str, Option]] | None = None,
        comm: Any = None,
        quiet: bool | None = None,
        **options: Option,
    ) -> None:
        self._setup = Setup(problem, on_solution, agents, comm, quiet, options, then=_native.Run.open)
        self._has_problem = problem is not None

    def __reduce__(self) -> str:
        raise TypeError("an mva.Solver cannot be copied or pickled")

    def change(self, change: Mapping[str, Any] | str | None = None, /, **keys: Any) -> None:
        """Takes a change as `mva-agent follow` does: as a dict, as keywords, or as JSON.

        A bad one raises ValueError, and leaves the problem as it was. On a communicator, rank 0's changes count, or
        each party's.
        """
        if not isinstance(change, Mapping | None) and (keys or not isinstance(change, str)):
            raise TypeError(f"a change is a dict, keywords or JSON, not {change!r}")
        text = change if isinstance(change, str) else json.dumps(_as_json({**(change or {}), **keys}))
        if self._has_problem:
            self._setup.run.change(text.encode(errors="replace"))

    def solve(self) -> Result:
        """Answers the problem as it is now. Limits hold for each call."""
        return self._setup.attend(self._setup.run.start_answer)


def _as_json(value: Any) -> Any:
    word = plain(value)
    if isinstance(word, float) and math.isinf(word):
        return str(word)
    if word is not None or value is None:
        return word
    if isinstance(value, Mapping):
        return {_as_json(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [_as_json(item) for item in value]
    raise TypeError(f"a change cannot hold {value!r}")
