"""Ctrl-C, terminals and exits, each in an interpreter of its own."""

import os
import pty
import subprocess
import sys

import pytest
from conftest import ENDLESS, PATIENCE, python

PRELUDE = f"""
import mva, os, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
problem = mva.generate("random")
endless = {ENDLESS}
def press_ctrl_c(after):
    threading.Timer(after, os.kill, [os.getpid(), signal.SIGINT]).start()
"""


def outcome(script):
    run = python("-c", PRELUDE + script)
    assert run.stderr == ""
    return run.stdout.strip()


def test_ctrl_c_gives_the_best_solution():
    script = """
heard = []
def hear(better):
    if not heard:
        press_ctrl_c(0.5)
    heard.append(better.cost)
result = mva.solve(problem, on_solution=hear, **endless)
print(result.status, result.stop_reason, len(result.assignment), result.cost <= heard[-1], mva.solve(problem).status)
"""
    assert outcome(script) == "feasible signal 24 True optimal"


def test_ctrl_c_does_not_wait_for_a_local_solver():
    script = """
class Deaf(mva.LocalSolver):
    once = threading.Lock()
    def solve(self, sizes, tables, should_stop):
        if self.once.acquire(blocking=False):
            press_ctrl_c(0.5)
        time.sleep(1000)
print(mva.solve(problem, local_solver=Deaf(), algorithm="dpop").stop_reason)
"""
    assert outcome(script) == "signal"


def test_ctrl_c_leaves_a_loop_of_short_solves():
    script = """
try:
    press_ctrl_c(0.2)
    while True:
        mva.solve(problem)
except KeyboardInterrupt:
    print(mva.solve(problem).status)
"""
    assert outcome(script) == "optimal"


def test_the_interpreter_exits_under_running_solves():
    script = """
def forever(work):
    while True:
        work()
for work in (lambda: mva.solve(problem, **endless), lambda: mva.solve(problem), lambda: mva.generate("radar")):
    threading.Thread(target=forever, args=[work], daemon=True).start()
time.sleep(0.2)
"""
    assert outcome(script) == ""


def test_progress_shows_on_a_terminal_only():
    def start(quiet, stderr):
        script = PRELUDE + f"mva.solve(problem, time_limit=2, quiet={quiet}, **endless)"
        return subprocess.Popen([sys.executable, "-c", script], stderr=stderr)

    shown = []
    for quiet in (None, True):
        screen, terminal = pty.openpty()
        shown.append((start(quiet, terminal), screen, terminal))
    piped = [start(quiet, subprocess.PIPE) for quiet in (None, False)]
    texts = [process.communicate(timeout=PATIENCE)[1] for process in piped]
    for process, screen, terminal in shown:
        assert process.wait(PATIENCE) == 0
        os.write(terminal, b".")
        texts.append(os.read(screen, 4096))
        os.close(screen)
        os.close(terminal)
    assert [b" cost " in text for text in texts] == [False, True, True, False]


def test_neither_mpi_nor_numpy_is_loaded_unasked():
    script = "mva.solve(problem); maps = open('/proc/self/maps').read(); print('libmpi' in maps, 'numpy' in maps)"
    assert outcome(script) == "False False"


STUCK = """
class Stuck(mva.Algorithm):
    once = threading.Lock()
    def round(self):
        if self.round_number >= 300 and time.monotonic() > began + 0.3 and self.once.acquire(blocking=False):
            {stop}
            {stuck}
def spin():
    while True:
        try:
            sum(range(1000))
        except Exception:
            pass
began = time.monotonic()
result = mva.solve(problem, algorithm=Stuck, iterations=10**9, {limit})
print(result.status, result.stop_reason, mva.solve(problem).status)
"""


@pytest.mark.parametrize("stuck", ["spin()", "time.sleep(1000)"])
def test_limits_and_ctrl_c_hold_for_an_algorithm_that_does_not_return(stuck):
    assert outcome(STUCK.format(stuck=stuck, stop="press_ctrl_c(0.5)", limit="")) == "feasible signal optimal"
    assert outcome(STUCK.format(stuck=stuck, stop="", limit="time_limit=2")) == "feasible time_limit optimal"


def test_the_interpreter_exits_under_a_running_algorithm():
    script = """
running = threading.Event()
class Busy(mva.Algorithm):
    def round(self):
        running.set()
        self.best_response()
threading.Thread(target=lambda: mva.solve(problem, algorithm=Busy, iterations=10**9), daemon=True).start()
print(running.wait(50))
"""
    assert outcome(script) == "True"
