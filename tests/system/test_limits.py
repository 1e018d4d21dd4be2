"""Time and memory, as the whole process keeps them."""

import json
import os
import random
import re
import signal
import time

from harness import EXAMPLE, PROGRAM, Case, mpirun, problem

LONG_LINE = "coloring --nodes 1500 --agents 1500 --density 0.004"


class Limits(Case):
    def peak(self, *words, ranks=0, status=0):
        """The result, and the most megabytes that any rank held."""
        command = [*mpirun(ranks), "time", "-f", "peak %M", PROGRAM, *words, "--json"]
        run = self.finish(self.start(command), status)
        return json.loads(run.stdout or "{}"), max(map(int, re.findall(r"peak (\d+)", run.stderr))) * 1024 / 1e6

    def test_a_long_line_of_afb_agents_stays_within_the_memory_limit(self):
        self.generate(LONG_LINE)
        for ranks in (0, 2):
            words = ["--algorithm", "afb", "--memory-limit", "60MB", "--time-limit", "3", "--report", "r.html"]
            result, peak = self.peak("problem.xml", *words, ranks=ranks)
            self.assertEqual(result["stop_reason"], "time_limit")
            self.assertLess(peak, 75)

    def test_auto_answers_where_afb_does_not_fit_the_memory(self):
        self.generate("coloring --nodes 6000 --agents 6000 --density 0.001")
        self.fails("problem.xml", "--algorithm", "afb", "--memory-limit", "150MB", status=3, saying="AFB needs")
        for pooling in ("auto", "off"):
            words = ["--memory-limit", "150MB", "--time-limit", "5", "--pool-agents", pooling]
            result, peak = self.peak("problem.xml", *words)
            self.assertEqual((result["status"], result["stop_reason"]), ("feasible", "time_limit"))
            self.assertLess(peak, 188)

    def test_memory_that_no_budget_counts_is_still_held_to_the_limit(self):
        # The budget counts the entries of tables, and most of these are so small that their axes take more.
        self.generate("coloring --nodes 1200 --agents 1200 --density 0.01")
        words = ["--algorithm", "afb", "--lookahead", "100000", "--memory-limit", "50MB", "--time-limit", "5"]
        self.assertLess(self.peak("problem.xml", *words, status=None)[1], 62.5)

    def test_a_search_in_batches_stays_within_the_memory_limit(self):
        self.generate("uniform --nodes 45 --degree 14")
        for words, ranks in ((["--pool-agents", "off"], 0), ([], 0), (["--algorithm", "batchbb"], 2)):
            result, peak = self.peak("problem.xml", *words, "--memory-limit", "60MB", "--time-limit", "3", ranks=ranks)
            self.assertEqual((result["status"], result["stop_reason"]), ("feasible", "time_limit"))
            self.assertLess(peak, 75)

    def write_sums(self, variables, functions):
        self.write("p.yaml", problem({f"x{at}": f"a{at % 3}" for at in range(variables)}, functions, "0 .. 1"))

    def test_sums_that_would_pass_the_memory_limit_are_refused_before_they_do(self):
        dice = random.Random(1)

        def load(variables, least, most):
            return " + ".join(f"{dice.randint(least, most)} * x{at}" for at in variables)

        for variables, functions, words in (
            (20, [f"abs({load(range(20), 150_000, 190_000)} - 5)" for _ in range(50)], []),
            (30, [f"abs({load(range(30), 10_000, 30_000)} - 5)" for _ in range(50)], []),
            (
                300,
                [f"0 if {load(dice.sample(range(300), 60), 1, 999)} < 9000 else math.inf" for _ in range(200)],
                ["--algorithm", "mgm2"],
            ),
        ):
            self.write_sums(variables, functions)
            self.fails("p.yaml", *words, "--memory-limit", "60MB", status=3, saying="memory limit of 60 MB")
            self.assertLess(self.peak("p.yaml", *words, "--memory-limit", "60MB", status=3)[1], 75)

    def test_a_formula_without_structure_is_refused_before_its_tables_are_made(self):
        self.write_sums(45, ["(" + " + ".join(f"{3**at % 10**12} * x{at}" for at in range(45)) + ") ** 2 % 11"])
        self.assertLess(self.peak("p.yaml", status=2)[1], 150)

    def test_reading_is_held_to_the_memory_limit_too(self):
        self.generate("coloring --nodes 30000 --agents 30 --density 0.0001", "p.yaml")
        result, peak = self.peak("p.yaml", "--memory-limit", "50MB")
        self.assertEqual((result["status"], result["stop_reason"]), ("unknown", "memory_limit"))
        self.assertLess(peak, 62.5)

    def test_a_limit_below_the_problem_is_said_and_not_fatal(self):
        self.assertIn("more than the memory limit of 1 MB", self.mva(EXAMPLE, "--memory-limit", "1MB").stderr)

    def test_a_step_that_never_ends_is_left_behind(self):
        # Nobody ever writes to these pipes, so a run that ends at all has given up on reading them.
        for name in ("problem.xml", "config.yaml"):
            os.mkfifo(self.folder / name)
            for ranks in (0, 2):
                result = self.solve(name, "--time-limit", "300ms", ranks=ranks)
                self.assertEqual((result["status"], result["stop_reason"]), ("unknown", "time_limit"))
        process = self.start([PROGRAM, "problem.xml", "--output", "r.json"])
        with (self.folder / "problem.xml").open("w"):  # returns once the program is reading
            process.send_signal(signal.SIGTERM)
            sent = time.monotonic()
            self.finish(process)
        self.assertLess(time.monotonic() - sent, 5)
        self.assertEqual(self.read("r.json")["stop_reason"], "signal")

    def test_a_warm_start_that_could_not_be_checked_is_left_as_it_is(self):
        os.mkfifo(self.folder / "problem.xml")
        self.mva(EXAMPLE, "--output", "r.json")
        before = self.read("r.json")
        run = self.mva("problem.xml", "--warm-start", "r.json", "--output", "r.json", "--time-limit", "100ms")
        self.assertIn("stopped before it could check r.json", run.stderr)
        self.assertEqual(self.read("r.json"), before)
