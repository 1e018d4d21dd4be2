"""mva.experiment, its means and its figures."""

import functools
import math
import pickle
import statistics
from pathlib import Path
from xml.etree import ElementTree

import mva
import pandas
import pytest
from conftest import EXAMPLE, python
from own_algorithms import Dsa

GRAPHS = functools.partial(mva.generate, "uniform", nodes=12)
T_95 = {2: 4.302653, 4: 2.776445}  # by degrees of freedom, from the tables
SVG = "{http://www.w3.org/2000/svg}"


def row(problem, algorithm, seed, cost, objective="min"):
    curve = [[0, 0.1, cost + 50], [5, 0.2, cost]] if cost is not None else []
    return {
        "problem": problem,
        "algorithm": algorithm,
        "seed": seed,
        "objective": objective,
        "cost": cost,
        "cycles": 10,
        "curve": curve,
    }


def test_each_row_is_the_run_that_solve_would_make():
    runs = mva.experiment([GRAPHS, EXAMPLE], ["dsa:variant=A", Dsa(probability=0.5)], seeds=[3, 5], iterations=9)
    table = pandas.DataFrame(runs)
    assert list(table.problem.unique()) == ["generator 1 3", str(EXAMPLE), "generator 1 5"]
    assert list(table.algorithm.unique()) == ["dsa:variant=A", "Dsa:probability=0.5"]
    for own, options in zip(
        runs[4:6], [{"algorithm": "dsa", "variant": "A"}, {"algorithm": Dsa, "probability": 0.5}], strict=True
    ):
        result = mva.solve(GRAPHS(seed=5), seed=5, iterations=9, **options)
        assert (own["cost"], own["nccc"], own["messages"]) == (result.cost, result.metrics["nccc"], 9 * 48)
        assert own["curve"][-1][2] == result.cost and own["effort"][-1][1] == own["curve"][-1][0] * 48
    assert pickle.loads(pickle.dumps(runs)).means() == runs.means() == mva.Experiment(table.to_dict("records")).means()


def test_a_mean_counts_each_problem_once_and_only_those_that_all_have_solved():
    costs = {"p": [10, 20, 60], "q": [200], "r": [100, None]}
    rows = [row(problem, "ours", seed, cost) for problem in costs for seed, cost in enumerate(costs[problem])]
    rows += [row(problem, "theirs", 0, 50) for problem in "pqrs"] + [
        row("s", "ours", 0, None),
        row("p", "never", 0, None),
    ]
    ours, theirs, never = mva.Experiment(rows).means()
    assert (ours["runs"], ours["solved"], ours["cost"]) == (7, 5, 110)
    assert ours["cost_margin"] == pytest.approx(T_95[2] * statistics.stdev([30, 200, 100]) / math.sqrt(3))
    assert ours["distance"] == pytest.approx(statistics.mean([200, 300, 100]))
    assert (theirs["cost_margin"], never["cost"]) == (0, None)
    assert "the 3 of 4 problems" in str(mva.Experiment(rows))


def test_one_problem_is_averaged_over_seeds_and_utilities_stay_utilities():
    rows = [row("p", "ours", seed, cost, "max") for seed, cost in enumerate([10, 20, 30, 40, 50])]
    (means,) = mva.Experiment(rows).means()
    assert (means["cost"], means["distance"]) == (30, pytest.approx(40))
    assert means["cost_margin"] == pytest.approx(T_95[4] * math.sqrt(250 / 5))
    assert mva.Experiment([*rows, row("q", "ours", 0, 10)]).means()[0]["cost"] == -10


def test_a_figure_draws_the_means_where_its_axes_say():
    runs = mva.Experiment(row(problem, "a<b", 0, cost) for problem, cost in zip("pqr", [100, 110, 120], strict=True))
    runs.save_figure("f.svg")
    root = ElementTree.parse("f.svg").getroot()
    assert "a<b" in [text.text for text in root.iter(f"{SVG}text")]
    ticks = [
        (float(text.get("y")) - 4, float(text.text))
        for text in root.iter(f"{SVG}text")
        if text.get("text-anchor") == "end"
    ]
    scale = statistics.linear_regression(*zip(*ticks, strict=True))

    def costs_of(tag):
        points = next(root.iter(SVG + tag)).get("points").split()
        return sorted({scale.intercept + scale.slope * float(point.split(",")[1]) for point in points})

    margin = T_95[2] * 10 / math.sqrt(3)
    assert costs_of("polyline") == pytest.approx([110, 160], abs=0.1)
    assert costs_of("polygon") == pytest.approx([110 - margin, 110 + margin, 160 - margin, 160 + margin], abs=0.1)
    with pytest.raises(ValueError, match="nothing to draw"):
        runs.save_figure("f.svg", by="messages")
    with pytest.raises(ValueError, match="did you mean 'round'"):
        runs.save_figure("f.svg", by="rounds")
    with pytest.raises(ValueError, match="must end in .svg"):
        runs.save_figure("f.png")


def test_it_resumes_but_not_with_other_code():
    started = []

    def run(change, seeds):
        scope = {"Dsa": Dsa, "started": started}
        exec(f"class Mine(Dsa):\n  def start(self):\n    started.append(1)\n    {change}\n    super().start()", scope)
        started.clear()
        return mva.experiment({"graph": GRAPHS}, scope["Mine"], seeds, iterations=3, output="runs.csv"), len(
            started
        ) // 12

    first, count = run("# one", 2)
    assert count == 2
    more, count = run("# another comment", 3)
    assert count == 1 and more[:2] == first
    assert run("self.probability = 1", 2)[1] == 2
    assert len(pandas.read_csv("runs.csv")) == 5


def test_it_shares_its_file_with_the_command():
    python(
        "-m", "mva", "experiment", EXAMPLE, "--algorithms", "mgm", "--seeds", "2", "--iterations", "4", "-o", "runs.csv"
    )
    before = Path("runs.csv").read_text()
    assert len(mva.experiment(EXAMPLE, "mgm", 2, iterations=4, output="runs.csv")) == 2
    assert Path("runs.csv").read_text() == before
    assert mva.Experiment(pandas.read_csv("runs.csv").to_dict("records")).means()[0]["solved"] == 2


def test_a_refusal_is_a_row_and_own_errors_are_raised():
    with pytest.warns(UserWarning, match="dpop has failed: loss: dpop needs every message"):
        runs = mva.experiment(GRAPHS, ["dpop", "dsa"], 2, loss=0.1)
    assert [own["status"] for own in runs] == ["error", "feasible"] * 2

    class Broken(Dsa):
        def round(self):
            raise RuntimeError("mine")

    with pytest.raises(RuntimeError, match="mine"):
        mva.experiment(GRAPHS, Broken)


def test_ctrl_c_gives_the_rows_so_far():
    def graphs(seed):
        if seed == 2:
            raise KeyboardInterrupt
        return GRAPHS(seed=seed)

    with pytest.warns(UserWarning, match="stopped after 2 of 10 runs"):
        assert len(mva.experiment(graphs, "mgm")) == 2


@pytest.mark.parametrize(
    ("arguments", "options", "saying"),
    [
        ((GRAPHS, "mgn"), {}, "did you mean 'mgm'"),
        ((GRAPHS, ["dsa", "dsa"]), {}, "two are called 'dsa'"),
        ((GRAPHS, []), {}, "needs an algorithm"),
        ((GRAPHS, "dsa", 0), {}, "seeds must be"),
        ((GRAPHS, "dsa"), {"trace": "t"}, "single run"),
        ((GRAPHS, "dsa"), {"iteration": 1}, "did you mean 'iterations'"),
        ((GRAPHS, "dsa"), {"output": "runs.csv"}, "dict of their names"),
        ((3, "dsa"), {}, "a problem is"),
        ((lambda seed: None, "dsa"), {}, "must return an mva.Problem"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, options, saying):
    with pytest.raises((ValueError, TypeError), match=saying):
        mva.experiment(*arguments, **options)
    assert not list(Path().iterdir())
