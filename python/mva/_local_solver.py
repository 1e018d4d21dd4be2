"""Local solvers that are written in Python."""

import abc
import operator
from collections.abc import Callable, Sequence

from . import _native
from ._rules import Rules, Table, rules_of, tables_of


class LocalSolver(abc.ABC):
    """Fills the rows of an MVA table. Give an instance as the option `local_solver`."""

    exact: bool = False
    """Whether solve() always finds a cheapest assignment if there is any. Only then can a run prove optimality."""

    @abc.abstractmethod
    def solve(
        self,
        sizes: list[int],
        tables: list[Table],
        should_stop: Callable[[], bool],
    ) -> Sequence[int] | None:
        """Returns a value for each variable, or None if no allowed assignment was found.

        Variable i takes the values 0 to sizes[i] - 1. Each table is a scope, and the costs of its allowed tuples;
        they are whole, not negative, and to be minimised. Up to `threads` calls run at once, on threads of their own.
        Each should return soon after should_stop() says True.
        """


class RuleSolver(LocalSolver):
    """A local solver that is also given its agent's clauses, resources and sums as they are, and not as tables."""

    @abc.abstractmethod
    def solve_rules(
        self, sizes: list[int], tables: list[Table], rules: Rules, should_stop: Callable[[], bool]
    ) -> Sequence[int] | None:
        """As solve(), where the assignment must keep to the rules too."""

    def solve(self, sizes: list[int], tables: list[Table], should_stop: Callable[[], bool]) -> Sequence[int] | None:
        return self.solve_rules(sizes, tables, Rules([], [], [], []), should_stop)


def ask(solver: LocalSolver, question: _native.Question) -> list[int] | None:
    sizes = question.sizes()
    tables = tables_of(question.functions(), sizes)
    if isinstance(solver, RuleSolver):
        answer = solver.solve_rules(list(sizes), tables, rules_of(question), question.should_stop)
    else:
        answer = solver.solve(list(sizes), tables, question.should_stop)
    if answer is None:
        return None
    try:
        # By index, so that a dict gives its values and not its keys.
        values = [operator.index(answer[variable]) for variable in range(len(answer))]
        if all(0 <= value < size for value, size in zip(values, sizes, strict=True)):
            return values
    except (TypeError, ValueError, KeyError):
        pass
    raise ValueError(f"{type(solver).__name__}.solve returned {answer!r}, for variables of the sizes {sizes}")
