import json
import os
import shutil

from harness import EXAMPLE, RADAR, SOURCE, Case


class Solving(Case):
    def test_the_result_has_the_promised_fields(self):
        result = self.solve(SOURCE / "configs/two-agents.yaml")
        expected = {
            "format": 1,
            "status": "optimal",
            "stop_reason": "finished",
            "objective": "min",
            "cost": 12,
            "bound": 12,
        }
        expected |= {"algorithm": "afb", "reformulation": "mva", "seed": 0, "ranks": 1}
        self.assertEqual({key: result[key] for key in expected}, expected)
        self.assertEqual(result["assignment"], {"x0": 1, "x1": 1, "x2": 0, "x3": 1, "x4": 0})
        self.assertEqual(list(result["seconds"]), ["wall", "solve", "simulated"])
        self.assertEqual(list(result["messages"]), ["external", "internal", "control", "bytes", "by_type", "lost"])
        agent = result["agents"][0]
        self.assertEqual(
            [
                agent[key]
                for key in ("name", "rank", "device", "local_solver", "variables", "interface_variables", "rows_solved")
            ],
            ["a0", 0, "cpu", "dfbnb", 3, 1, 2],
        )
        self.assertEqual(list(agent["seconds"]), ["wait", "check", "local", "global"])

    def test_values_keep_their_types(self):
        domains = "domains: {d: {values: [1, '2', true, 0.5]}}\nvariables:\n"
        wanted = {"a": "a == 0.5", "b": "b == '2'", "c": "c is True"}
        variables = "".join(f"  {name}: {{domain: d, cost_function: {test}}}\n" for name, test in wanted.items())
        result = self.solve(self.write("p.yaml", "objective: max\n" + domains + variables))
        self.assertEqual(json.dumps(result["assignment"]), '{"a": 0.5, "b": "2", "c": true}')

    def test_paths_are_relative_to_the_configuration_and_flags_win(self):
        config = self.write("job/c.yaml", "problem: p.xml\nalgorithm: dgibbs\noutput: r.json\n")
        shutil.copy(EXAMPLE, config.with_name("p.xml"))
        self.assertIn("optimal", self.mva(config, "--algorithm", "dpop").stdout)
        self.assertEqual(self.read("job/r.json")["algorithm"], "dpop")

    def test_three_local_solvers_in_one_run(self):
        self.generate("random --agents 3")
        agents = (
            "agents:\n  a0: {local_solver: toulbar2}\n  a1: {local_solver: dfbnb}\n  a2: {local_solver: elimination}\n"
        )
        result = self.solve(self.write("c.yaml", "problem: problem.xml\n" + agents), ranks=3)
        self.assertEqual([agent["local_solver"] for agent in result["agents"]], ["toulbar2", "dfbnb", "elimination"])
        self.assertEqual((result["status"], result["cost"]), ("optimal", self.solve("problem.xml")["cost"]))

    def test_progress_goes_to_stderr_unless_quiet(self):
        words = [RADAR, "--algorithm", "dgibbs", "--time-limit", "1.3"]
        self.assertRegex(self.mva(*words).stderr, r"s +cost \d+ +bound - +gap - +rows \d+ +messages \d+")
        self.assertEqual(self.mva(*words, "--quiet").stderr, "")


class Mistakes(Case):
    def test_usage(self):
        self.fails(saying="usage")
        self.fails("missing.xml", saying="missing.xml: cannot read it")
        self.fails(EXAMPLE, "--time-limt", "3", saying="did you mean '--time-limit'")
        self.fails(EXAMPLE, "--algorithm", "apb", saying="did you mean 'afb'")
        self.fails(EXAMPLE, "--seed", saying="--seed")
        self.fails("inspekt", EXAMPLE, saying="did you mean 'inspect'")

    def test_configurations(self):
        for text, cause in {
            f"problem: {EXAMPLE}\ntime-limit: 3\n": "c.yaml:2: unknown key 'time-limit'; did you mean 'time_limit'",
            f"problem: {EXAMPLE}\nseed: 1\nseed: 2\n": "c.yaml:3: duplicate key",
            f"problem: {EXAMPLE}\nthreads: many\n": "c.yaml:2: threads: 'many' is not",
            f"problem: {EXAMPLE}\nagents:\n  a9: {{table: eager}}\n": "c.yaml:3: unknown agent 'a9'",
            "problem: nowhere.xml\n": "c.yaml:1: there is no file",
            "problme: p.xml\n": "did you mean 'problem'",
        }.items():
            self.fails(self.write("c.yaml", text), saying=cause)

    def test_outputs(self):
        shutil.copy(EXAMPLE, self.folder / "p.xml")
        (self.folder / "link.json").symlink_to("p.xml")
        for flag in ("--output", "--trace", "--report"):
            self.fails("p.xml", flag, "link.json", saying="would overwrite p.xml")
            self.fails("p.xml", flag, "no/folder", status=3, saying="cannot write no/folder")
        self.fails("convert", "p.xml", "./p.xml", saying="would overwrite")
        self.assertEqual((self.folder / "p.xml").read_text(), EXAMPLE.read_text())
        self.assertEqual(
            json.loads(self.fails("p.xml", "--output", "/dev/full", status=3, saying="No space").stdout)["cost"], 12
        )

    def test_missing_means(self):
        self.fails(
            EXAMPLE,
            "--device",
            "gpu",
            status=3,
            saying="no GPU can be used: .+",
            env=os.environ | {"CUDA_VISIBLE_DEVICES": ""},
        )
        words = [EXAMPLE, "--local-solver", "toulbar2", "--shrink", "off"]
        here = os.environ | {"PATH": str(self.folder), "TMPDIR": str(self.folder)}
        self.fails(*words, status=3, saying="no such program", env=here)
        self.write("toulbar2", "#!/bin/sh\nkill -SEGV $$\n").chmod(0o755)
        self.fails(*words, status=3, saying="toulbar2 was killed by signal 11", env=here)
        self.assertEqual(list(self.folder.glob("mva-*")), [])

    def test_a_table_past_the_memory_limit(self):
        self.generate("random --agents 1 --local 24")
        self.fails(
            "problem.xml",
            "--local-solver",
            "elimination",
            "--memory-limit",
            "100MB",
            status=3,
            saying=r"needs [\d.]+ .B.*--memory-limit",
        )


class Tools(Case):
    def test_split_passes_a_configurations_options_on(self):
        options = {"algorithm": "dsa", "iterations": 4, "seed": 1, "output": "r.json", "solutions": 2}
        agents = {"a1": {"local_solver": "dfbnb"}}
        self.write("in/job.yaml", json.dumps({"problem": str(EXAMPLE), "agents": agents} | options))
        run = self.mva("split", "in/job.yaml", "parts", "--seed", "3", "--configuration", "split.yaml")
        self.assertRegex(run.stderr, "warning: solutions: 2 is left out")
        self.mva("split.yaml", "--shrink", "off")
        result = self.read("in/r.json")
        self.assertEqual([result[key] for key in ("algorithm", "cycles", "seed")], ["dsa", 4, 3])
        self.assertEqual([own["name"] for own in result["agents"] if own["local_solver"] == "dfbnb"], ["a1"])
        self.fails("split", "in/job.yaml", "parts", "--seed", "3", saying="unknown option '--seed'")
        self.fails("split", "in/job.yaml", "parts", "--configuration", "in/job.yaml", saying="would overwrite")
        self.fails("split", "in/job.yaml", "parts", "--configuration", "parts/skeleton.json", saying="would overwrite")

    def test_inspect(self):
        text = self.mva("inspect", EXAMPLE).stdout
        self.assertRegex(text, r"largest table: \d+ entries[^\n]*\nwould run +dpop")
        self.assertRegex(text, r"a0 +3 +1 +1")

    def test_convert_through_every_format(self):
        optimum, source = self.solve(RADAR)["cost"], RADAR
        for name in ("a.yaml.gz", "b.xml.xz", "c.wcsp"):
            self.mva("convert", source, name)
            source = (self.folder / name).rename(self.folder / "no-extension")
            self.assertEqual(self.solve(source)["cost"], optimum)

    def test_auto_still_tries_plain_afb_while_there_is_no_solution(self):
        # Looking ahead alone is very slow to see that these meetings cannot all be held.
        problem = self.generate("meetings --agents 100 --meetings 90 --seed 0")
        self.assertEqual(self.solve(problem, "--memory-limit", "200MB")["status"], "infeasible")

    def test_verify(self):
        problem = SOURCE / "configs/meeting.yaml"
        result = self.solve(problem, "--output", "r.json")
        self.assertIn("costs 1", self.mva("verify", problem, "r.json").stdout)
        self.write("r.json", json.dumps(result | {"cost": 0}))
        self.assertIn("wrong cost", self.mva("verify", problem, "r.json", status=1).stdout)
        result["assignment"]["ben_review"] = 12
        self.write("r.json", json.dumps(result))
        self.assertIn("violated: same_hour", self.mva("verify", problem, "r.json", status=1).stdout)
        self.assertIn("r.json breaks 'same_hour'", self.mva(problem, "--warm-start", "r.json").stderr)
        self.fails(EXAMPLE, "--warm-start", "r.json", saying="it is no plan of this problem")
