"""The tasks of no_overlap and cumulative."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from ._values import number

Stated: TypeAlias = tuple[str | int, str | int, str | int, str, int | None, str]


@dataclass(frozen=True)
class Task:
    """It is under way from `start` up to `start + duration`. The first three are whole numbers or variables' names."""

    start: str | int
    duration: str | int
    demand: str | int = 1
    _: KW_ONLY
    present: str | None = None
    """A variable. Where it is 0 or False, the task is left out."""
    absent: int | None = None
    """A start at which the task is left out."""
    machine: str | None = None
    """A variable, for a choice of machines or rooms. Tasks meet only where theirs are equal."""


def whole(value: object, what: str) -> int:
    real = number(value, what)
    if not abs(real) < 2**63 or real != int(real):
        raise ValueError(f"{what} must be a whole number of at most 2^40, not {value!r}")
    return int(real)


def stated(task: Task, known: Callable[[str], str]) -> Stated:
    """`known` raises unless it is given a variable's name."""
    if not isinstance(task, Task):
        raise TypeError(f"a task must be an mva.Task, not {task!r}")

    def operand(value: str | int, what: str) -> str | int:
        return known(value) if isinstance(value, str) else whole(value, f"a task's {what}")

    return (
        operand(task.start, "start"),
        operand(task.duration, "duration"),
        operand(task.demand, "demand"),
        "" if task.present is None else known(task.present),
        None if task.absent is None else whole(task.absent, "the start at which a task is absent"),
        "" if task.machine is None else known(task.machine),
    )
