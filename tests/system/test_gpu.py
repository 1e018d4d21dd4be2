"""The whole program on the stand-in for the CUDA runtime, judged by the stand-in's counts. Nothing here is timed."""

import json
import os
import re

from harness import BUILD, Case

FAMILIES = [
    "radar --width 100 --height 100",
    "random --agents 22",
    "meetings --agents 120 --meetings 90",
    "uniform --nodes 34 --degree 6 --domain 10",
    "scalefree --nodes 100 --links 3 --domain 6",
    "lattice --width 16",
    "coloring --nodes 80 --agents 80 --density 0.1 --weight 100",
    "radio --links 30 --interferences 500 --soft 1",
]
MANY_AGENTS = "random --agents 64 --local 12 --agent-density 0"


class StandIn(Case):
    def run_on_stand_in(self, recipe, flags, status=0, **settings):
        problem = self.generate(f"{recipe} --seed 1")
        command = [BUILD / "tests/mva-agent-on-stand-in", problem, "--json", "--threads", "1", *flags.split()]
        environment = os.environ | {f"STAND_IN_{name.upper()}": str(value) for name, value in settings.items()}
        run = self.finish(self.start(command, env=environment), status)
        line = re.search(r"^stand-in: (.*)", run.stderr, re.MULTILINE)[1]
        counts = {name: int(value) for name, value in re.findall(r"(\w+)=(\d+)", line)}
        self.assertEqual(counts["misuses"], 0)
        return run, counts

    def assert_busy(self, counts):
        self.assertGreater(counts["filling_work"], 0.8 * counts["work"], counts)
        self.assertGreater(counts["work"], 50 * (counts["uploaded"] + counts["downloaded"]), counts)

    def test_a_search_of_each_family_fills_the_device_and_moves_little(self):
        for recipe in FAMILIES:
            with self.subTest(recipe):
                self.assert_busy(self.run_on_stand_in(recipe, "--algorithm batchbb --device gpu", work=5e8)[1])

    def test_default_options_reach_the_device(self):
        self.assert_busy(self.run_on_stand_in("random --domain 40 --local 8", "", work=5e8)[1])

    def test_dpop_leaves_its_tables_on_the_device(self):
        _, counts = self.run_on_stand_in("lattice --width 9", "--algorithm dpop --device gpu")
        self.assert_busy(counts)
        self.assertLess(counts["uploaded"] + counts["downloaded"], counts["most_held"] / 10)
        self.assertLess(counts["allocations"], counts["launches"] / 4)

    def test_tables_that_do_not_fit_go_in_pieces(self):
        run, counts = self.run_on_stand_in("lattice --width 8", "--algorithm dpop --device gpu", memory=300_000)
        self.assertGreater(counts["launches"], 0)
        self.assertEqual(json.loads(run.stdout)["cost"], self.solve("problem.xml")["cost"])

    def test_many_agents_share_one_stream_and_their_launches(self):
        for solver in ("dfbnb", "gibbs --gibbs-sweeps 2"):
            flags = f"--algorithm dpop --device gpu --memory-limit 100MB --local-solver {solver}"
            _, counts = self.run_on_stand_in(f"{MANY_AGENTS} --interface 3", flags)
            self.assertEqual(counts["streams"], 1)
            self.assertLess(counts["most_pinned"], 100e6 / 32)
            self.assertLess(counts["most_held"], 100e6)
            self.assertLess(counts["launches"], 64)
            self.assertGreater(counts["filling_work"], 0.8 * counts["work"], counts)

    def test_dfbnb_reads_back_only_flags_until_the_end(self):
        recipe = "random --agents 2 --local 16 --interface 3 --local-density 1"
        _, counts = self.run_on_stand_in(recipe, "--algorithm dpop --device gpu --local-solver dfbnb")
        self.assertLess(counts["downloaded"], 16 * counts["launches"] + 2 * 128 * 4 * 16)

    def test_asking_for_a_gpu_does_not_change_the_method(self):
        for recipe in ("random --local 24 --interface 3", "random --agents 20 --tightness 0.2", MANY_AGENTS):
            results = [json.loads(self.run_on_stand_in(recipe, "--device gpu")[0].stdout), self.solve("problem.xml")]
            methods = [(r["cost"], [agent["local_solver"] for agent in r["agents"]]) for r in results]
            self.assertEqual(*methods)

    def test_a_full_or_exclusive_device_is_a_warning_under_auto(self):
        recipe = "random --domain 40 --local 8"
        for device in ({"memory": 0}, {"exclusive": 1}):
            run, _ = self.run_on_stand_in(recipe, "", **device)
            self.assertEqual(json.loads(run.stdout)["status"], "optimal")
            self.assertEqual(run.stderr.count("the CPU takes over"), 1, run.stderr)
        self.run_on_stand_in(recipe, "--device gpu", status=3, exclusive=1)
