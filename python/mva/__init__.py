"""Model and solve distributed constraint optimization problems.

>>> problem = Problem()
>>> problem.add_variable("x", ["tea", "coffee"], owner="ann")
'x'
>>> problem.add_cost("x", {"tea": 2, "coffee": 1})
>>> solve(problem).assignment
{'x': 'coffee'}
"""

from ._algorithm import Algorithm
from ._experiment import experiment
from ._local_solver import LocalSolver, RuleSolver
from ._native import VERSION as _VERSION
from ._problem import Problem, generate, load, load_party, party
from ._result import Result, Status
from ._rules import Rules
from ._solve import solve
from ._solver import Solver
from ._table import Experiment
from ._tasks import Task

__all__ = [
    "Algorithm",
    "Experiment",
    "LocalSolver",
    "Problem",
    "Result",
    "RuleSolver",
    "Rules",
    "Solver",
    "Status",
    "Task",
    "experiment",
    "generate",
    "load",
    "load_party",
    "party",
    "solve",
]
__version__: str = _VERSION

# Pickles then name nothing private.
Result.__module__ = Status.__module__ = Task.__module__ = Experiment.__module__ = __name__
