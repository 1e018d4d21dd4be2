import csv
import json
import signal

from harness import EXAMPLE, PROGRAM, Case, wait_until

# As pyDCOP has them: agents, but no owners. Two colours cannot keep a triangle apart.
TRIANGLE = """name: triangle
objective: min
domains: {colours: {values: [R, G], type: colour}}
variables: {x: {domain: colours}, y: {domain: colours}, z: {domain: colours, cost_function: 0.5 if z == 'R' else 0.25}}
constraints:
  xy: {type: intention, function: PENALTY if x == y else 0}
  yz: {type: intention, function: PENALTY if y == z else 0}
  zx: {type: intention, function: PENALTY if z == x else 0}
"""
AGENTS = "agents: [a1, a2, a3, a4]\n"
KEYS = ["agt_metrics", "assignment", "cost", "cycle", "msg_count", "msg_size", "status", "time", "violation"]


class PyDcop(Case):
    def setUp(self):
        super().setUp()
        self.write("p.yaml", TRIANGLE.replace("PENALTY", "100") + AGENTS)

    def pydcop(self, words, **more):
        return json.loads(self.mva("pydcop", *words.split(), **more).stdout)

    def rows(self, name):
        return list(csv.reader((self.folder / name).read_text().splitlines()))

    def test_gives_pydcops_json(self):
        text = self.mva("pydcop", "--output", "out.json", "solve", "--algo", "dpop", "p.yaml").stdout
        result = json.loads(text)
        self.assertEqual(list(result), KEYS)
        self.assertEqual((result["status"], result["cost"], result["violation"]), ("FINISHED", 100.25, 0))
        self.assertEqual(result["assignment"]["z"], "G")
        self.assertEqual((self.folder / "out.json").read_text(), text)
        sent = [number for agent in result["agt_metrics"].values() for number in agent["count_ext_msg"].values()]
        self.assertEqual(sum(sent), result["msg_count"])

    def test_takes_each_spelling_of_argparse(self):
        self.write("rest.yaml", AGENTS)
        self.write("first.yaml", TRIANGLE.replace("PENALTY", "100"))
        for words in (
            "-t 50 -v 3 --log x.conf solve -a dsa -p stop_cycle:7 -p variant:A -d adhoc -m process p.yaml",
            "--timeout=50 solve --algo dsa --algo_param stop_cycle:7 --dist ilp_fgdp first.yaml rest.yaml",
            "-t0 solve p.yaml -adsa -p variant:C stop_cycle:7 infinity:10000",
            "solve -a dsa -p stop_cycle:7 first.yaml",
        ):
            result = self.pydcop(words)
            self.assertEqual((result["status"], result["cycle"], result["msg_count"]), ("FINISHED", 7, 42), words)

    def test_a_distribution_file_places_the_variables(self):
        self.write("d.yaml", "distribution: {a1: [x, y, xy], a2: [z]}\n")
        result = self.pydcop("solve -a mgm -p stop_cycle:3 -d d.yaml p.yaml", ranks=2)
        self.assertEqual(result["agt_metrics"]["a1"]["cycles"], {"x": 3, "y": 3})
        self.assertEqual(result["msg_count"], 12)

    def test_runs_differ_unless_they_have_a_seed(self):
        self.generate("uniform --nodes 30", "u.yaml")
        runs = [
            self.pydcop(f"solve -a dsa -p stop_cycle:1 {seed} u.yaml")["assignment"]
            for seed in ("", "", "--seed 4", "--seed 4")
        ]
        self.assertNotEqual(runs[0], runs[1])
        self.assertEqual(runs[2], runs[3])

    def test_counts_violations_apart_from_the_cost(self):
        self.write("hard.yaml", TRIANGLE.replace("PENALTY", "float('inf')") + AGENTS)
        for words in ("-a mgm2 -i 100 p.yaml", "-a dpop -i 100 p.yaml", "-a gdba hard.yaml"):
            result = self.pydcop(f"solve --seed 1 {words}")
            self.assertEqual((result["cost"], result["violation"], len(result["assignment"])), (0.25, 1, 3), words)
        result = self.pydcop("solve -a syncbb hard.yaml")
        self.assertEqual((result["cost"], result["violation"], result["assignment"]), (None, None, {}))

    def test_writes_the_metrics(self):
        for _ in range(2):
            self.pydcop("solve -a mgm -p stop_cycle:9 -c cycle_change --run_metrics a/r.csv --end_metrics e.csv p.yaml")
        run, end = self.rows("a/r.csv"), self.rows("e.csv")
        self.assertEqual(run[0], ["cycle", "time", "cost", "violation", "msg_count", "msg_size", "status"])
        expected = [(str(cycle), str(12 * cycle), "RUNNING") for cycle in range(10)] + [("9", "108", "FINISHED")]
        self.assertEqual([(row[0], row[4], row[6]) for row in run[1:]], expected)
        self.assertEqual((len(end), end[0], end[2]), (3, run[0], run[-1]))
        self.pydcop("solve -a mgm -p stop_cycle:90 --run_metrics v.csv p.yaml")
        self.assertEqual(self.rows("v.csv")[0][:2], ["time", "cycle"])
        self.assertLess(len(self.rows("v.csv")), 8)
        self.pydcop("solve -a mgm -p stop_cycle:90 -c period --period 50 --run_metrics v.csv p.yaml")
        self.assertEqual(len(self.rows("v.csv")), 3)

    def test_what_is_unknown_is_an_empty_field(self):
        self.write("hard.yaml", TRIANGLE.replace("PENALTY", "float('inf')") + AGENTS)
        self.pydcop("solve -a syncbb --end_metrics e.csv hard.yaml")
        self.assertEqual(self.rows("e.csv")[1][2:4], ["", ""])

    def test_the_strict_timeout_wins(self):
        self.assertEqual(self.pydcop("-t 500 --strict_timeout 0.2 solve -a maxsum p.yaml")["status"], "TIMEOUT")
        words = "--strict_timeout 500 -t 0.000001 solve -a mgm -p stop_cycle:3 p.yaml"
        self.assertEqual(self.pydcop(words)["status"], "FINISHED")

    def test_one_file_may_be_both_problem_and_distribution(self):
        self.write(
            "both.yaml", TRIANGLE.replace("PENALTY", "100") + AGENTS + "distribution: {a3: [x, y, xy], a4: [z]}\n"
        )
        for words in ("-d both.yaml both.yaml", "both.yaml"):
            result = self.pydcop(f"solve -a mgm -p stop_cycle:3 {words}")
            self.assertEqual(result["agt_metrics"]["a3"]["cycles"], {"x": 3, "y": 3})

    def test_convert_says_what_the_other_tool_will_need(self):
        self.write("alone.yaml", TRIANGLE.replace("PENALTY", "100"))
        self.assertIn("pyDCOP needs agents", self.mva("convert", "alone.yaml", "out.yaml").stderr)
        self.assertEqual(self.mva("convert", "p.yaml", "out.yaml").stderr, "")
        self.assertIn("FRODO truncates decimal costs", self.mva("convert", "p.yaml", "out.xml").stderr)
        self.assertNotIn("truncates", self.mva("convert", EXAMPLE, "out.xml").stderr)

    def test_says_how_it_ended(self):
        self.assertEqual(self.pydcop("-t 0.3 solve -a maxsum p.yaml")["status"], "TIMEOUT")
        process = self.start([PROGRAM, "pydcop", "-t", "50", "solve", "-a", "dsa", "--run_metrics", "r.csv", "p.yaml"])
        wait_until(lambda: (self.folder / "r.csv").exists() and (self.folder / "r.csv").stat().st_size > 1000)
        process.send_signal(signal.SIGINT)
        self.assertEqual(json.loads(self.finish(process).stdout)["status"], "STOPPED")

    def test_refuses_what_it_lacks_with_the_nearest(self):
        for words, saying in (
            ("solve -a adsa p.yaml", "nearest is 'dsa'"),
            ("solve -a dba p.yaml", "nearest is 'gdba'"),
            ("solve -a maxsum_dynamic p.yaml", "nearest is 'maxsum'"),
            ("solve -a ncbb p.yaml", "nearest is 'syncbb'"),
            ("batch b.yaml", "mva-agent experiment"),
            ("solve p.yaml", "needs an algorithm"),
            ("solve -a dsa", "needs a problem"),
            ("solve -a dsa -p damping:0.5 p.yaml", r"'damping'; dsa takes .*probability \(0 to 1\)"),
            ("solve -a dpop -p x:1 p.yaml", "dpop takes no parameter"),
            ("solve -a dsa -p probability:2 p.yaml", "probability of dsa: .* from 0 to 1"),
            ("solve -a gdba -p modifier:X p.yaml", "modifier of gdba: .* A or M"),
            ("solve -a dsa -t 1 p.yaml", "before 'solve'"),
            ("solve -a dsa --period 1 p.yaml", "needs --collect_on period"),
            ("solve -a dsa --run_metrics p.yaml p.yaml", "would overwrite"),
        ):
            self.fails("pydcop", *words.split(), saying=saying)

    def test_our_own_options_name_the_algorithm_and_the_range_too(self):
        self.fails("p.yaml", "--algorithm", "mgm2", "--threshold", "-1", saying="threshold of mgm2: .* from 0 to 1")
        self.fails("p.yaml", "--algorithm", "mgm2", "--favour", "no", saying=r"mgm2 takes .*favor \(unilateral")
        self.write("c.yaml", "problem: p.yaml\ndumping: 1\nalgorithm: maxsum\n")
        self.fails("c.yaml", saying=r"c.yaml:2: .*'dumping'.*maxsum takes .*damping \(0 to 1\)")
