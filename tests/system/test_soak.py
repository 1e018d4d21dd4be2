"""Seeded runs under mpirun, each hit by a signal or a kill at a random moment.

MVA_SOAK_RUNS sets their number (scripts/soak runs 200), and MVA_SOAK_SEED the first seed.
"""

import contextlib
import json
import os
import random
import signal
import time

from harness import PROGRAM, Case, children_of, is_running, mpirun, wait_until

RECIPES = [
    "random --agents 14 --agent-density 0.2",
    "random --local 22 --tightness 0.1",
    "radar --width 24",
    "meetings --agents 20 --meetings 12",
]


class Soak(Case):
    def test_no_hang_no_wrong_answer_no_broken_file_no_process_left(self):
        first = int(os.environ.get("MVA_SOAK_SEED", 0))
        for seed in range(first, first + int(os.environ.get("MVA_SOAK_RUNS", 10))):
            with self.subTest(seed=seed):
                self.one_run(seed)

    def one_run(self, seed):
        draw = random.Random(seed)
        self.generate(f"{draw.choice(RECIPES)} --seed {seed}")
        optimum = self.solve("problem.xml", "--algorithm", "dpop")["cost"]
        output = self.folder / "r.json"
        output.unlink(missing_ok=True)
        count = draw.randint(1, 5)
        words = [
            "--algorithm",
            draw.choice(["auto", "dpop", "afb", "batchbb", "dgibbs"]),
            "--time-limit",
            "20",
            "--json",
            "--output",
            output,
        ]
        process = self.start([*mpirun(count), PROGRAM, "problem.xml", *words])

        # mpirun itself mishandles signals before it has started its ranks.
        wait_until(lambda: len(children_of(process.pid)) == count or process.poll() is not None)
        ranks = children_of(process.pid)
        time.sleep(draw.uniform(0.02, 0.7))
        number = draw.choice([signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGKILL])
        to_rank = number == signal.SIGKILL or draw.random() < 0.5
        if process.poll() is None and ranks:
            with contextlib.suppress(ProcessLookupError):
                os.kill(draw.choice(ranks) if to_rank else process.pid, number)
        run = self.finish(process, None, patience=15)
        wait_until(lambda: not any(map(is_running, ranks)))

        if run.returncode == 0 and run.stdout:
            self.assertEqual(json.loads(run.stdout), self.read("r.json"))
        if output.exists():
            self.judge(self.read("r.json"), optimum)

    def judge(self, result, optimum):
        if result["cost"] is None:
            self.assertIn(result["status"], ["unknown"] if optimum is not None else ["unknown", "infeasible"])
            return
        self.mva("verify", "problem.xml", "r.json")
        self.assertGreaterEqual(result["cost"], optimum)
        self.assertLessEqual(result["bound"] or 0, optimum)
        self.assertTrue(result["status"] == "feasible" or result["cost"] == optimum)
