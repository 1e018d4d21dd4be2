import json

from harness import Case

# A chain in which neighbours must differ. Each variable would rather be 2, and MGM's one round cannot get far.
SIZE = 12


def chain(size=SIZE, values="0 .. 2", more=""):
    variables = "".join(f"  x{i}: {{domain: d, agent: a{i % 3}, cost_function: 2 - x{i} / 2}}\n" for i in range(size))
    rules = "".join(
        f"  c{i}: {{type: intention, function: 0 if x{i} != x{i + 1} else math.inf}}\n" for i in range(size - 1)
    )
    return f"objective: min\ndomains: {{d: {{values: [{values}]}}}}\nvariables:\n{variables}constraints:\n{rules}{more}"


class Replanning(Case):
    def setUp(self):
        super().setUp()
        self.write("p.yaml", chain())
        self.plan = {f"x{i}": i % 2 for i in range(SIZE)}

    def replan(self, *words, **plan):
        self.write(
            "old.json", json.dumps({"assignment": {k: v for k, v in (self.plan | plan).items() if v is not None}})
        )
        run = self.mva(*words, "--warm-start", "old.json", "--json")
        return json.loads(run.stdout), run.stderr

    def test_says_what_it_dropped(self):
        result, said = self.replan("p.yaml", x3=None, x7=9, oven=1)
        self.assertEqual(result["status"], "optimal")
        self.assertNotIn("changed", result)
        self.assertIn("dropped, as the problem has no such variable: 'oven'", said)
        self.assertIn("dropped, as the value is not in the domain: 'x7'", said)
        self.assertIn("without a value: 'x3'", said)

    def test_a_broken_plan_is_repaired_near_the_break(self):
        result, said = self.replan("p.yaml", "--algorithm", "dsa", "--probability", "0", "--shrink", "off", x5=0)
        self.assertRegex(said, "old.json breaks 'c4'; it is repaired by changing [123] of its values")
        moved = {name for name, value in result["assignment"].items() if value != self.plan[name]}
        self.assertLessEqual(moved, {"x4", "x5", "x6"})

    def test_a_change_is_made_only_where_it_gains_more_than_it_costs(self):
        for each, changed, cost in ((0.75, 6, 15), (1.25, 0, 21)):
            result, _ = self.replan("p.yaml", "--change-cost", str(each), "--output", "new.json", "--solutions", "2")
            fields = [result[key] for key in ("status", "changed", "cost", "cost_with_changes", "bound")]
            self.assertEqual(fields, ["optimal", changed, cost, cost + each * changed, cost + each * changed])
            self.assertEqual(result["alternatives"][0]["cost"], cost)
            self.assertIn(f"costs {cost}", self.mva("verify", "p.yaml", "new.json").stdout)
        summary = self.mva("p.yaml", "--warm-start", "old.json", "--change-cost", "0.75").stdout
        self.assertRegex(summary, r"optimal, with the cost of changes\ncost +15\nchanged +6 variables; with that 19.5")

    def test_a_split_problem_takes_what_fits_and_cannot_repair(self):
        self.mva("split", "p.yaml", "parts")
        words = ("parts", "--algorithm", "dsa", "--probability", "0", "--shrink", "off")
        result, said = self.replan(*words, x4=None, oven=1)
        self.assertEqual(result["assignment"], self.plan)
        self.assertIn("'oven'", said)
        result, said = self.replan("parts", x5=0)
        self.assertEqual(result["status"], "optimal")
        self.assertIn("only a run with the whole problem can repair it", said)
        self.fails("parts", "--warm-start", "old.json", "--change-cost", "1", saying="needs the whole problem")

    def test_refuses_a_change_cost_that_means_nothing(self):
        self.fails("p.yaml", "--change-cost", "1", saying="change_cost needs warm_start")
        for cost in ("-1", "inf", "much"):
            self.fails("p.yaml", "--change-cost=" + cost, saying="is not a finite cost of 0 or more")
