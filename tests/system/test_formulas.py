"""Wide formulas and sums, through the whole program."""

import json

from harness import PROGRAM, Case, problem, wait_until

PROVING = ("auto", "dpop", "afb", "batchbb", "syncbb", "adopt")
ITEMS = [f"x{at}" for at in range(30)]
SUM = " + ".join(ITEMS)
OWNERS = {name: "qr"[at % 2] for at, name in enumerate(ITEMS)}


class Formulas(Case):
    def test_an_agent_whose_terms_cancel_changes_no_cost(self):
        functions = [
            f"3 if 5 * (a == 0) + {SUM} + 5 * (a == 1) > 4 else 0",
            f"0 if (a == 0) + {SUM} + (a == 1) == 3 else math.inf",
            SUM,
            "lamp",
        ]
        self.write("p.yaml", problem({"lamp": "alone", "a": "p"} | OWNERS, functions, "0 .. 1"))
        self.mva("split", "p.yaml", "parts")
        for form in (["p.yaml"], ["parts"], ["p.yaml", "--private-output", "own"]):
            for algorithm in PROVING:
                result = self.solve(*form, "--algorithm", algorithm)
                self.assertEqual((result["status"], result["cost"]), ("optimal", 5), (form, algorithm))

    def test_local_search_goes_on_beside_an_agent_whose_terms_cancel(self):
        for owners in ({"a": "p"} | OWNERS, OWNERS | {"a": "p"}):
            self.write("p.yaml", problem(owners, [f"9 * abs((a == 0) + {SUM} + (a == 1) - 30)", SUM], "0 .. 1"))
            self.mva("split", "p.yaml", "parts")
            for algorithm in ("dgibbs", "dsa", "mgm", "mgm2", "gdba", "maxsum"):
                words = ["--algorithm", algorithm, "--iterations", 40, "--gap", 0, "--shrink", "off"]
                result = self.solve("parts", *words, "--output", "r.json", ranks=2)
                self.assertEqual(result["cost"], 29, algorithm)
                self.mva("verify", "p.yaml", "r.json")
        # Without a last round, an agent that waits for nobody would never let the others run.
        for algorithm in ("dgibbs", "dsa", "maxsum"):
            process = self.start(
                [PROGRAM, "parts", "--algorithm", algorithm, "--time-limit", 600, "--output", algorithm]
            )
            wait_until(lambda name=algorithm: (self.folder / name).exists())
            process.terminate()
            self.finish(process)

    def test_verify_asks_the_formula_itself(self):
        # Too long to add up in Python's order, so the solver avoids all that weigh 3.3. Python allows some of them.
        weights = {
            f"x{at}": (1.1, 2.2, 3.3)[at] if at < 3 else round(4 + at * 0.37 % 5, 3) + at / 1000 for at in range(400)
        }
        weights = {name: round(weight, 3) for name, weight in weights.items()}
        load = " + ".join(f"{weight} * {name}" for name, weight in weights.items())
        self.write("p.yaml", problem(dict.fromkeys(weights, "a"), [f"2 if {load} <= 3.3 else math.inf"], "0 .. 1"))
        self.assertGreater(1.1 + 2.2, 3.3)
        for chosen, status, saying in ((["x2"], 0, "costs 2"), (["x0", "x1"], 1, "violated: c0")):
            self.write("r.json", json.dumps({"assignment": {name: int(name in chosen) for name in weights}}))
            run = self.mva("verify", "p.yaml", "r.json", status=status)
            self.assertIn(saying, run.stdout)
            self.assertIn("nothing is proven", run.stderr)
        self.assertIn("r.json breaks 'c0'", self.mva("p.yaml", "--warm-start", "r.json").stderr)
        self.write("r.json", json.dumps({"assignment": {name: int(name == "x2") for name in weights}}))
        run = self.mva("p.yaml", "--warm-start", "r.json", "--json")
        self.assertIn("is among the assignments that are avoided", run.stderr)
        self.assertEqual([json.loads(run.stdout)[key] for key in ("status", "cost", "bound")], ["feasible", 2, None])

    def test_pydcops_infinity_is_compared_with_a_whole_constraint_and_its_sign(self):
        def outcome(functions, infinity, objective="min"):
            self.write("p.yaml", problem(OWNERS, functions, "0 .. 1", objective))
            result = json.loads(self.mva("pydcop", "solve", "-a", "dpop", "-i", infinity, "p.yaml").stdout)
            return result["cost"], result["violation"]

        pin = "0 if x0 else 5000"
        self.assertEqual(outcome([f"999 * x0 + {SUM} + 2", pin], 1000), (1002, 0))
        self.assertEqual(outcome([f"997 * x0 + {SUM} + 2", pin], 1000), (0, 1))
        self.assertEqual(outcome(["1000 * (x0 != x1)", "x0 + x1"], 1000, "max"), (1, 1))
        self.assertEqual(outcome(["-1000", "x0 + x1"], 1000, "max"), (-998, 0))
        self.assertEqual(outcome(["-1000", "x0 + x1"], -1000, "max"), (2, 1))
