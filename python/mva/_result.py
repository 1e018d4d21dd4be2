"""What a solve gives back."""

import enum
import functools
import html
import json
from collections.abc import Callable, Mapping
from typing import Any

from . import _native
from ._values import Variable


class Status(enum.StrEnum):
    """Each is equal to its string. OPTIMAL and INFEASIBLE are proven."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Result:
    """The best solution of a run, with what is known about it. In a notebook it shows as the run's report."""

    status: Status
    stop_reason: str
    """finished, time_limit, memory_limit, gap, or signal after Ctrl-C or a callback. In a callback, running."""
    cost: float | None
    """An int where it is whole."""
    bound: float | None
    """A proven bound on the optimum."""
    gap: float | None
    """Between the cost and the bound, in percent."""
    assignment: dict[str, Any]
    """Each variable's value. Empty without a solution, unless soften=True."""
    conflict: list[str] | None = None
    """If it is infeasible: the names of constraints that cannot all hold."""
    conflict_minimal: bool = False
    """Whether none of those can be left out."""
    violated: list[str] | None = None
    """With soften=True: the constraints that the assignment breaks."""
    alternatives: list[dict[str, Any]] | None = None
    """With solutions=K: each one's "cost" and "assignment". The best comes first, and is the result's own."""
    changed: int | None = None
    """How many variables differ from a Solver's last answer, or with change_cost, from the warm start."""
    lost: list[str] | None = None
    """Of a party's Solver: the parties that had no part in this answer."""
    cost_with_changes: float | None = None
    """With change_cost: what the status, the bound and the gap are about."""
    metrics: dict[str, Any]
    """The rest of what `mva-agent --json` prints: algorithm, seconds, messages, agents and more."""
    history: list[dict[str, float | None]]
    """Rows of seconds, cost and bound, for pandas.DataFrame."""
    warnings: list[str]
    _report: Callable[[], str]

    def __repr__(self) -> str:
        warned = f", warnings={self.warnings}" if self.warnings else ""
        return f"<mva.Result {self.status}: cost={self.cost}, bound={self.bound}{warned}>"

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_report": functools.partial(str, self._report())}

    def _repr_html_(self) -> str:
        return framed(self._report())


def framed(page: str) -> str:
    """A frame keeps the page's styles and scripts apart from the notebook's."""
    return (
        f'<iframe title="mva-agent report" sandbox="allow-scripts allow-downloads" srcdoc="{html.escape(page)}" '
        'style="width: 100%; height: 760px; border: 0"></iframe>'
    )


def _in_own_terms(values: dict[str, Any], variables: Mapping[str, Variable]) -> dict[str, Any]:
    assignment = {name: values[name] for name in variables if name in values} | values
    for name, value in values.items():
        # On a communicator, this rank's problem need not be the one that was solved.
        if (variable := variables.get(name)) and value in variable.positions:
            assignment[name] = variable.values[variable.positions[value]]
    return assignment


def result_of(native: _native.Result, variables: Mapping[str, Variable]) -> Result:
    """`variables` give back the user's own values, in the user's order."""
    fields = json.loads(native.json())
    del fields["format"]
    result = Result()
    result.status = Status(fields.pop("status"))
    result.stop_reason = fields.pop("stop_reason")
    result.cost, result.bound, result.gap = fields.pop("cost"), fields.pop("bound"), fields.pop("gap")
    result.assignment = _in_own_terms(fields.pop("assignment") or {}, variables)
    for field in ("conflict", "conflict_minimal", "violated", "alternatives", "changed", "cost_with_changes", "lost"):
        if field in fields:
            setattr(result, field, fields.pop(field))
    for alternative in result.alternatives or []:
        alternative["assignment"] = _in_own_terms(alternative["assignment"], variables)
    result.metrics = fields
    result.history = [{"seconds": seconds, "cost": cost, "bound": bound} for seconds, cost, bound in native.history()]
    result.warnings = native.warnings()
    result._report = native.report
    return result
