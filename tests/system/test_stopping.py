"""Every problem here would take hours, so a run that ends at all was stopped."""

import os
import signal

from harness import PROGRAM, Case, children_of, is_running, mpirun, wait_until


class Stopping(Case):
    def start_hard(self, ranks):
        self.generate("random --agents 30 --local 40 --interface 4")
        (self.folder / "r.json").unlink(missing_ok=True)
        process = self.start([*mpirun(ranks), PROGRAM, "problem.xml", "--output", "r.json"])
        wait_until((self.folder / "r.json").exists)
        return process

    def test_the_time_limit_stops_every_solver_in_the_middle_of_a_row(self):
        self.generate("random --agents 2 --local 60")
        for algorithm in ("dpop", "afb", "batchbb", "dgibbs"):
            for solver in ("dfbnb", "soft_ac", "toulbar2", "gibbs"):
                words = ["--algorithm", algorithm, "--local-solver", solver, "--gibbs-sweeps", "3000000"]
                self.assertEqual(
                    self.solve("problem.xml", "--time-limit", "200ms", *words)["stop_reason"], "time_limit"
                )

    def test_signals_give_the_best_solution(self):
        for ranks in (0, 3):
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
                process = self.start_hard(ranks)
                process.send_signal(number)
                # After SIGINT and SIGTERM, mpirun exits with 1 whatever the ranks do.
                run = self.finish(process, 0 if not ranks or number == signal.SIGUSR1 else None)
                result = self.read("r.json")
                self.assertEqual((result["status"], result["stop_reason"]), ("feasible", "signal"))
                self.assertRegex(run.stdout, f"cost +{result['cost']}")
                self.mva("verify", "problem.xml", "r.json")

    def test_a_long_result_that_mpirun_would_cut_short_is_saved(self):
        self.generate("random --agents 30 --local 40 --interface 4")
        process = self.start([*mpirun(2), PROGRAM, "problem.xml", "--json"])
        process.stderr.readline()
        process.terminate()
        self.finish(process, None)
        self.mva("verify", "problem.xml", *self.folder.glob("mva-result-*.json"))

    def test_after_kill_9_the_file_is_whole_and_a_warm_start_is_no_worse(self):
        for victim in (0, 2):
            process = self.start_hard(3)
            ranks = children_of(process.pid)
            os.kill(ranks[victim], signal.SIGKILL)
            self.assertNotEqual(self.finish(process, None).returncode, 0)
            wait_until(lambda ranks=ranks: not any(map(is_running, ranks)))
            self.mva("verify", "problem.xml", "r.json")
            before = self.read("r.json")["cost"]
            self.assertLessEqual(
                self.solve("problem.xml", "--warm-start", "r.json", "--output", "r.json", "--time-limit", "0.2")[
                    "cost"
                ],
                before,
            )
