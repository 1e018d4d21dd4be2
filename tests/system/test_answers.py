"""Conflicts, softened assignments and alternatives, as users meet them."""

import itertools

from harness import Case, problem


def differ(a, b):
    return f"0 if {a} != {b} else math.inf"


OWNERS = {"a": "ann", "b": "ann", "c": "bob", "d": "cem"}
TRIANGLE = [differ("c", "d"), differ("a", "b"), differ("b", "c"), differ("c", "a")]


class Answers(Case):
    def test_a_conflict_is_named_with_its_lines(self):
        self.write("p.yaml", problem(OWNERS, TRIANGLE, "0 .. 1").replace('"c1"', '\n"c1"'))
        for ranks in (0, 3):
            result = self.solve("p.yaml", "--report", "run.html", ranks=ranks)
            self.assertEqual((result["conflict"], result["conflict_minimal"]), (["c1", "c2", "c3"], True))
        self.assertIn("c1 (p.yaml:2)", self.mva("p.yaml").stdout)
        self.assertRegex(self.render(), r"3 constraints cannot all hold.*>c1<.*>p.yaml:2<")

    def test_an_agents_own_constraints_stay_in_its_file(self):
        self.write("p.yaml", problem(OWNERS, TRIANGLE, "0 .. 1"))
        result = self.solve("p.yaml", "--private-output", "own", ranks=3)
        self.assertEqual((result["conflict"], result["conflict_private"]), (["c2", "c3"], 1))
        self.assertEqual([self.read(f"own/result-{at}.json")["conflict"] for at in range(3)], [["c1"], [], []])
        self.assertNotIn("c1", self.mva("p.yaml", "--private-output", "own").stdout)

    def test_an_upper_bound_can_be_in_a_conflict(self):
        text = problem(OWNERS, ["a + b", differ("c", "d"), differ("a", "b")], "0 .. 1")
        result = self.solve(self.write("p.yaml", '{"upper_bound": 1, ' + text[1:]), "--soften")
        self.assertEqual((result["conflict"], result["violated"]), (["c2", "upper_bound"], ["upper_bound"]))

    def test_softening_breaks_the_fewest_at_the_least_cost(self):
        # c0 has three parts, and breaking all of them is one fault.
        rules = ["0 if all(v == 0 for v in [a + b, b + c, c + d]) else math.inf"]
        rules += [f"0 if {name} > 0 else math.inf" for name in "ad"] + ["abs(a - 2) + abs(b - 1) + c + 5 * d"]
        self.write("p.yaml", problem(OWNERS, rules))
        result = self.solve("p.yaml", "--soften", "--report", "run.html", "--output", "r.json", ranks=2)
        self.assertEqual((result["status"], result["cost"], result["violated"]), ("infeasible", None, ["c0"]))
        self.assertEqual((result["assignment"], result["violated_minimal"]), ({"a": 2, "b": 1, "c": 0, "d": 1}, True))
        self.assertIn("violated: c0", self.mva("verify", "p.yaml", "r.json", status=1).stdout)
        self.assertRegex(self.render(), r"(?s)it breaks 1, and none breaks fewer.*4 of 4 variables")

    def test_softening_takes_over_from_a_search_that_cannot_end(self):
        self.write("p.yaml", problem(OWNERS, TRIANGLE, "0 .. 1"))
        result = self.solve("p.yaml", "--soften", "--algorithm", "dsa", "--time-limit", 2, ranks=2)
        self.assertEqual(
            (result["status"], result["stop_reason"], len(result["violated"])), ("unknown", "time_limit", 1)
        )
        self.write("p.yaml", problem(OWNERS, TRIANGLE))
        self.assertEqual(self.solve("p.yaml", "--soften")["violated"], [])

    def test_alternatives_are_the_best_in_order(self):
        self.write("p.yaml", problem(OWNERS, [*TRIANGLE, "0.5 * a + 2 * b + 4 * c"], objective="min"))
        costs = sorted(0.5 * a + 2 * b + 4 * c for a, b, c in itertools.permutations(range(3)) for _ in range(2))
        result = self.solve("p.yaml", "--solutions", 7, "--report", "run.html", ranks=2)
        self.assertEqual([other["cost"] for other in result["alternatives"]], costs[:7])
        self.assertEqual(
            (result["alternatives"][0]["assignment"], result["alternatives_proven"]), (result["assignment"], True)
        )
        self.assertIn("7, proven to be the best", self.render())
        self.assertEqual(len(self.solve("p.yaml", "--solutions", "all")["alternatives"]), 2)
        listed = self.solve("p.yaml", "--solutions", 9, "--differ", 4)["alternatives"]
        for one, other in itertools.combinations(listed, 2):
            self.assertFalse(one["assignment"].items() & other["assignment"].items())
        self.assertGreater(len(listed), 1)

    def test_a_better_alternative_becomes_the_result(self):
        path = self.generate("uniform --nodes 12 --domain 4 --seed 3")
        result = self.solve(path, "--algorithm", "dsa", "--iterations", 1, "--solutions", 2, ranks=2)
        self.assertLess(result["cost"], self.solve(path, "--algorithm", "dsa", "--iterations", 1)["cost"])
        self.assertEqual(result["alternatives"][0], {key: result[key] for key in ("cost", "assignment")})

    def test_what_cannot_go_together_is_refused(self):
        self.write("p.yaml", problem(OWNERS, TRIANGLE, "0 .. 1"))
        self.mva("split", "p.yaml", "parts")
        self.assertIsNone(self.solve("parts")["conflict"])
        self.fails("parts", "--soften", saying="soften needs the whole problem")
        self.fails("p.yaml", "--solutions", 2, "--private-output", "own", saying="cannot go with private_output")
        self.fails("p.yaml", "--differ", 2, saying="differ needs solutions")
        self.fails("p.yaml", "--solutions", 0, saying="solutions")
