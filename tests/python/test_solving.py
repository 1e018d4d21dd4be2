import datetime
import html
import json
import multiprocessing
import pickle
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mva
import numpy
import pandas
import pytest
from conftest import ENDLESS, EXAMPLE, PATIENCE, SOURCE, python


def test_the_result_says_what_the_command_says():
    result = mva.solve(mva.load(EXAMPLE), algorithm="dpop", time_limit=datetime.timedelta(minutes=1), seed=None)
    printed = json.loads(python("-m", "mva", EXAMPLE, "--algorithm", "dpop", "--json").stdout)
    for field in ("status", "stop_reason", "cost", "bound", "gap", "assignment"):
        assert getattr(result, field) == printed.pop(field)
    assert result.status is mva.Status.OPTIMAL
    assert set(result.metrics) == set(printed) - {"format"}
    assert result.metrics["messages"]["by_type"] == printed["messages"]["by_type"]


def test_every_option_of_the_manual_is_a_keyword(problem):
    keys = re.findall(r"(?m)^\| `(\w+)`", (SOURCE / "docs/options.md").read_text().partition("## The result")[0])
    assert {"time_limit", "report", "quiet"} < set(keys)
    assert mva.solve(problem, **dict.fromkeys(keys)).status == "optimal"


def test_writes_the_outputs_and_starts_from_them():
    paths = {key: Path(f"{key}.txt") for key in ("output", "report", "history", "trace")}
    first = mva.solve(mva.load(EXAMPLE), algorithm="afb", **paths)
    assert all(path.stat().st_size > 0 for path in paths.values())
    assert mva.solve(mva.load(EXAMPLE), warm_start=paths["output"], algorithm="dsa").cost == first.cost


def test_a_loaded_problem_keeps_the_variables_of_a_small_sum_private():
    Path("p.yaml").write_text(
        "objective: min\ndomains: {d: {values: [0, 1]}}\n"
        "variables: {a: {domain: d, agent: p}, b: {domain: d, agent: p}, c: {domain: d, agent: q}}\n"
        "constraints: {two: {type: intention, function: abs(a + b + c - 2)}}\n"
    )
    result = mva.solve(mva.load("p.yaml"), private_output="own")
    assert (result.status, result.cost, result.assignment) == ("optimal", 0, {})


def test_pandas_takes_the_history_and_a_notebook_the_report():
    result = mva.solve(mva.generate("radar"), time_limit=0.3, report="run.html", **ENDLESS)
    history = pandas.DataFrame(result.history)
    assert list(history) == ["seconds", "cost", "bound"]
    assert history.seconds.is_monotonic_increasing
    assert history.cost.iloc[-1] == result.cost
    page = html.unescape(re.fullmatch(r'<iframe [^<>]*srcdoc="([^"<>]*)"[^<>]*></iframe>', result._repr_html_())[1])
    assert page == Path("run.html").read_text()
    restored = pickle.loads(pickle.dumps(result))
    assert (restored.assignment, restored._repr_html_()) == (result.assignment, result._repr_html_())


def test_a_callback_hears_better_solutions_on_the_callers_thread():
    heard = []

    def hear(better):
        heard.append((better.cost, len(better.assignment), threading.get_ident()))
        return 1  # is not True

    result = mva.solve(mva.generate("random", agents=40), on_solution=hear, time_limit=0.5, **ENDLESS)
    costs = [cost for cost, _, _ in heard]
    assert costs == sorted(set(costs), reverse=True)
    assert heard[-1] == (result.cost, 240, threading.get_ident())
    assert result.stop_reason == "time_limit"


def test_a_callback_stops_the_run():
    result = mva.solve(mva.load(EXAMPLE), on_solution=lambda better: numpy.True_, **ENDLESS)
    assert (result.status, result.stop_reason) == ("feasible", "signal")


def test_two_threads_solve_at_once():
    both = threading.Barrier(2, timeout=PATIENCE)

    def solve(agents):
        problem = mva.generate("random", agents=agents)
        return mva.solve(problem, on_solution=lambda _: both.wait() >= 0, seed=agents, **ENDLESS)

    with ThreadPoolExecutor(2) as pool:
        assert [(len(r.assignment), r.metrics["seed"]) for r in pool.map(solve, [2, 3])] == [(12, 2), (18, 3)]


def cost_of(seed):
    return mva.solve(mva.generate("random", seed=seed), algorithm=["dsa", "dpop"][seed % 2], seed=seed).cost


@pytest.mark.filterwarnings("ignore:.*fork")
def test_solves_do_not_depend_on_what_runs_before_or_beside_them():
    alone = list(map(cost_of, range(24)))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(cost_of, reversed(range(24)))) == alone[::-1]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(cost_of, range(24)).get(PATIENCE) == alone


def test_solves_in_a_row_leave_nothing_behind():
    script = """
import mva, os
problem = mva.generate("random", agents=2, local=3)
for batch in range(2):
    for _ in range(1000):
        mva.solve(problem, on_solution=lambda result: None)
    print(open("/proc/self/statm").read().split()[1], len(os.listdir("/proc/self/fd")))
"""
    pages, files, pages_later, files_later = map(int, python("-c", script).stdout.split())
    assert pages_later - pages < 256
    assert files_later == files


def test_rounding_is_told_in_the_result_alone(problem, capfd):
    problem.add_cost("x", numpy.array([1 / 3, 2 / 3]))
    assert "rounded" in mva.solve(problem).warnings[0]
    assert capfd.readouterr() == ("", "")


def test_a_warm_start_from_a_dict_keeps_what_is_not_worth_changing():
    problem = mva.Problem()
    problem.add_variable("lamp", [False, True])
    problem.add_variable("mode", ["eco", "boost"])
    problem.add_variable("level", [0.5, 2.0])
    problem.add_cost("lamp", [0, 1])
    problem.add_cost("mode", [0, 10])
    problem.add_cost("level", [1, 0])
    result = mva.solve(problem, warm_start={"lamp": True, "mode": "boost", "level": 0.5, "oven": 1}, change_cost=3)
    assert result.assignment == {"lamp": True, "mode": "eco", "level": 0.5}
    assert (result.cost, result.changed, result.cost_with_changes, result.bound) == (2, 1, 5, 5)
    assert result.warnings == ["the warm start: dropped, as the problem has no such variable: 'oven'"]
    assert mva.solve(problem, warm_start=result.assignment).changed is None
    with pytest.raises(ValueError, match="neither a number nor a string"):
        mva.solve(problem, warm_start={"lamp": [1]})
