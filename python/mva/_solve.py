"""Starts a run, and attends to it on the caller's thread until it is over."""

import atexit
import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

from . import _native, _ranks
from ._local_solver import LocalSolver, ask
from ._options import Option, configure
from ._problem import Problem
from ._result import Result, result_of
from ._turns import OwnAlgorithm
from ._values import Variable, plain

_TICK = 0.02  # Python sees a signal only between waits
_YOUNG = 0.3  # a run that is interrupted this early has nothing worth keeping
_PATIENCE = 0.45  # with a run that was told to stop; the rest of the second is for a large result

# The process must not exit under a run's threads.
_unfinished: dict[_native.Run, OwnAlgorithm | None] = {}
_exiting = threading.Event()
os.register_at_fork(after_in_child=_unfinished.clear)


@atexit.register
def _end_all_runs() -> None:
    _exiting.set()
    for run, algorithm in list(_unfinished.items()):
        run.cancel()
        while not run.wait(_TICK):
            if _blocked_agent(algorithm) is not None:
                run.abandon()
                break


def _blocked_agent(algorithm: OwnAlgorithm | None) -> str | None:
    """Interrupts a turn that outlasts its run. Returns its agent if that is in vain, as within a long call into C."""
    overdue = algorithm.native.hurry() if algorithm is not None else None
    return overdue[0] if overdue is not None and overdue[1] > _PATIENCE else None


def solve(
    problem: Problem | None,
    *,
    on_solution: Callable[[Result], object] | None = None,
    agents: Mapping[str, Mapping[str, Option]] | None = None,
    comm: Any = None,
    quiet: bool | None = None,
    **options: Option,
) -> Result:
    """Solves `problem`. The `options` are those of `mva-agent --help`, such as time_limit=10 or algorithm="dpop".
    The algorithm may also be an mva.Algorithm, whose parameters are then options too.

    on_solution is called on this thread with better and better solutions, and stops the run by returning True.
    agents gives single agents options of their own: {"a1": {"local_solver": "gibbs"}}.
    comm is a communicator of mpi4py, all of whose ranks must call. Only rank 0 needs the problem, or each its party.
    quiet=None shows progress on stderr if that is a terminal; False always does, and True never.

    Ctrl-C ends the run, which then returns its best solution so far.
    """
    setup = Setup(problem, on_solution, agents, comm, quiet, options)
    return setup.attend(lambda handle: setup.run.start(setup.problem._native, handle))


class Setup:
    """The checked arguments of solve(), as a run that has not started. With `comm`, it is collective."""

    def __init__(
        self,
        problem: Problem | None,
        on_solution: Callable[[Result], object] | None,
        agents: Mapping[str, Mapping[str, Option]] | None,
        comm: Any,
        quiet: bool | None,
        options: Mapping[str, Option],
        then: Callable[[_native.Run, _native.Problem], None] | None = None,
    ) -> None:
        self.run = _native.Run()
        self.problem = Problem() if problem is None else problem
        self.solvers: dict[str, LocalSolver] = {}
        self.algorithm: OwnAlgorithm | None = None
        self.has_time_limit = options.get("time_limit") is not None
        self.has_own_error = False
        """Whether what a run has raised came from the user's code."""
        self.on_solution = on_solution
        self.shows_progress = is_terminal() if quiet is None else not quiet

        def prepare() -> str:
            if not isinstance(problem, Problem) and (comm is None or comm.rank == 0 or problem is not None):
                raise TypeError(f"solve takes an mva.Problem, such as mva.load(path) gives, not {problem!r}")
            if on_solution is not None and not callable(on_solution):
                raise TypeError(f"on_solution must be callable, not {on_solution!r}")
            self.solvers, self.algorithm = configure(self.run, options, {} if agents is None else agents)
            if then is not None:
                then(self.run, self.problem._native)
            return self.algorithm.label if self.algorithm is not None else ""

        self.handle = None
        if comm is None:
            prepare()
        else:
            self.handle = _ranks.join(comm, prepare)

    def attend(self, start: Callable[[int | None], None]) -> Result:
        return _Attendant(self).see_through(lambda: start(self.handle))


def is_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


class _Attendant:
    def __init__(self, setup: Setup) -> None:
        self.run = setup.run
        self._setup = setup
        self._algorithm = setup.algorithm
        self._blocked: str | None = None
        self.solvers = setup.solvers
        self._on_solution = setup.on_solution
        self._shows_progress = setup.shows_progress
        self._variables: Mapping[str, Variable] = setup.problem._variables
        self._heard = 0
        self._errors: list[BaseException] = []
        self._deadline: float | None = None

    def see_through(self, start: Callable[[], None]) -> Result:
        _unfinished[self.run] = self._algorithm
        started = False
        try:
            if _exiting.is_set() and threading.current_thread().daemon:
                raise SystemExit
            start()
            started = True
            over = self._attend()
        except BaseException:
            if started:
                self._stop()
            while started and not self.run.wait(_TICK) and not self._is_overdue():
                _blocked_agent(self._algorithm)
            raise
        finally:
            for run in list(_unfinished):
                if run.is_over() or (run is self.run and not started):
                    _unfinished.pop(run, None)
            while self._algorithm is not None and self._algorithm.errors:
                self._errors.append(self._algorithm.errors.pop(0))
        if self._errors:
            self._setup.has_own_error = True
            raise self._errors.pop(0)
        return result_of(self.run.result(), self._variables) if over else self._salvage()

    def _attend(self) -> bool:
        """Returns False if the run is stuck after its stop."""
        began = time.monotonic()
        while True:
            try:
                while not self._is_overdue():
                    over = self.run.wait(_TICK)
                    self._pass_on_news()
                    if over:
                        return True
                    self._blocked = _blocked_agent(self._algorithm)
                    # Other ranks would wait for this one all the same.
                    if self._blocked is not None and self._setup.has_time_limit and self._setup.handle is None:
                        return False
                return self.run.is_over()
            except KeyboardInterrupt:
                # Otherwise a loop over many solves could never be left.
                if time.monotonic() - began < _YOUNG:
                    raise
                self._stop()

    def _stop(self) -> None:
        self.run.cancel()
        self._on_solution = None
        if self._deadline is None:
            self._deadline = time.monotonic() + _PATIENCE

    def _is_overdue(self) -> bool:
        return self._deadline is not None and time.monotonic() > self._deadline

    def _pass_on_news(self) -> None:
        for question in self.run.take_questions():
            threading.Thread(target=self._answer, args=[question], daemon=True).start()
        for line in self.run.take_progress():
            if self._shows_progress:
                with contextlib.suppress(OSError, ValueError):  # a closed terminal is no reason to lose the run
                    print("mva:", line, file=sys.stderr, flush=True)
        if self._on_solution is None:
            return
        number, best = self.run.best()
        if best is not None and number > self._heard:
            self._heard = number
            # Not any true value: a lambda may end in file.write().
            if plain(self._on_solution(result_of(best, self._variables))) is True:
                self.run.cancel()
                self._on_solution = None

    def _answer(self, question: _native.Question) -> None:
        try:
            question.answer(ask(self.solvers[question.solver()], question))
        except BaseException as error:
            self._errors.append(error)
            question.fail(f"local solver {question.solver()} raised {error!r}".encode(errors="replace"))

    def _salvage(self) -> Result:
        best = self.run.best()[1]
        blocked = f"agent {self._blocked!r} is in a call that cannot be interrupted, and was left in it"
        if best is None:
            raise KeyboardInterrupt if self._deadline else RuntimeError(f"the time is up without a solution: {blocked}")
        result = result_of(best, self._variables)
        result.stop_reason = "signal" if self._deadline else "time_limit"
        if self._blocked is not None:
            result.warnings.append(blocked)
        result.warnings.append("there was no time to collect the metrics, so the result has none")
        return result
