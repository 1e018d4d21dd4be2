"""Prices as users meet them: over MPI, split, in the report, and without the LP library where none is needed."""

import json
import os
import sys

from harness import RADAR, SOURCE, Case

sys.path.insert(0, str(SOURCE / "bench"))
import planning  # noqa: E402

STREET = SOURCE / "configs/street.yaml"


class Prices(Case):
    def test_the_street_of_the_manual(self):
        result = self.solve(STREET, "--report", "run.html")
        self.assertEqual((result["status"], result["algorithm"]), ("optimal", "prices"))
        self.assertEqual(result["cost"], self.solve(STREET, "--algorithm", "dpop")["cost"])
        rows = [f"| {t['name']} | {t['value']} | {t['most']} | {t['price']:.3g} |" for t in result["totals"]]
        self.assertEqual(len(rows), 4)
        for row in rows:
            self.assertIn(row, (SOURCE / "docs/prices.md").read_text())
        page = self.render()
        self.assertIn("night: 12, at most 12; price", page)
        self.assertIn("4 agents share sums", page)
        self.assertNotIn(": 0 messages", page)

    def test_split_and_private_runs_give_the_same_optimum_and_totals(self):
        model = planning.model_named("ward-12-1")
        self.write("p.yaml", model.yaml())
        whole = self.solve("p.yaml", "--algorithm", "prices")
        self.assertEqual(whole["status"], "optimal")
        self.mva("split", "p.yaml", "parts")
        for words in (["parts"], ["p.yaml"], ["parts", "--algorithm", "prices", "--threads", 2]):
            result = self.solve(*words, "--private-output", "own", ranks=3)
            self.assertEqual((result["status"], result["cost"], result["assignment"]), ("optimal", whole["cost"], {}))
            values = {}
            for agent in range(12):
                values |= self.read(f"own/result-{agent}.json")["assignment"]
            covers = {
                rule.name: sum(eval(term, {"x": values[name]}) for name, term in rule.terms)
                for rule in model.sums
                if rule.per_unit
            }
            self.assertEqual({total["name"]: total["value"] for total in result["totals"]}, covers)

    def test_messages_name_no_variable(self):
        self.mva(STREET, "--algorithm", "prices", "--private-output", "own", "--trace", "t.jsonl")
        lines = [json.loads(line) for line in (self.folder / "t.jsonl").read_text().splitlines()]
        self.assertLessEqual({"PRICES", "ROWS", "KEEP"}, {line["type"] for line in lines})
        self.assertNotRegex(json.dumps([line["content"] for line in lines]), "car|washer|charged")

    def test_a_limit_that_cannot_be_met_is_proven_so(self):
        self.write("p.yaml", STREET.read_text().replace("<= 12", "<= 10"))
        self.assertEqual(self.solve("p.yaml", "--algorithm", "prices", ranks=2)["status"], "infeasible")

    def test_a_slow_check_of_the_last_solution_loses_no_totals(self):
        model = planning.model_named("street-300-1")
        slow = f"for _ in range(900_000): pass\\nreturn 0 if {' + '.join(list(model.variables)[:30])} < 999 else 1"
        rules = "".join(f'  slow{at}: {{type: intention, function: "{slow}{at}"}}\n' for at in range(30))
        self.write("p.yaml", model.yaml().replace("constraints:\n", "constraints:\n" + rules))
        run = self.mva("p.yaml", "--gap", 5, "--json")
        self.assertNotIn("no time to collect", run.stderr)
        self.assertEqual(len(json.loads(run.stdout)["totals"]), 24)

    def test_only_a_run_that_needs_the_lp_library_loads_it(self):
        environment = os.environ | {"LD_DEBUG": "files"}
        self.assertNotIn("libClp", self.mva(RADAR, env=environment).stderr)
        self.assertIn("libClp", self.mva(STREET, env=environment).stderr)

    def test_without_the_lp_library_auto_goes_on_and_prices_say_what_to_install(self):
        self.write("broken/libClp.so.1", "no library")
        environment = os.environ | {"LD_LIBRARY_PATH": str(self.folder / "broken")}
        self.assertEqual(self.solve(STREET, env=environment)["status"], "optimal")
        self.fails(STREET, "--algorithm", "prices", status=3, saying="coinor-libclp1", env=environment)

    def test_annealing_counts_the_messages_within_a_rank(self):
        self.solve(RADAR, "--algorithm", "anneal", "--iterations", 50, "--report", "run.html")
        self.assertNotIn(": 0 messages", self.render())
