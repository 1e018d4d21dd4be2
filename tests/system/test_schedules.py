"""Schedules as users meet them: stated in a file, over MPI, split, and with bad input."""

import itertools
import json
import sys

from harness import SOURCE, Case, problem

sys.path.insert(0, str(SOURCE / "bench"))
import scheduling  # noqa: E402

WORKSHOP = SOURCE / "configs/workshop.yaml"


def apart(a, b, length):
    return f"0 if {a} + {length} <= {b} or {b} + {length} <= {a} else math.inf"


def with_tasks(constraint):
    text = json.loads(problem({"x": "a", "y": "b"}, [], "-1 .. 3"))
    text["domains"]["names"] = {"values": ["p", "q"]}
    text["variables"]["room"] = {"domain": "names", "agent": "a"}
    return json.dumps(text | {"constraints": {"c": constraint}})


class Schedules(Case):
    def test_the_workshop_of_the_manual(self):
        result = self.solve(WORKSHOP, "--output", "r.json")
        self.assertEqual((result["status"], result["algorithm"], result["cost"]), ("optimal", "schedule", 25))
        self.mva("verify", WORKSHOP, "r.json")
        self.assertIn("stay as they are", self.mva("inspect", WORKSHOP).stdout)

    def test_a_job_shop_is_solved_alike_in_every_form(self):
        for name in ("shop-4-1", "flexible-5-1", "project-3-1"):
            self.write("p.yaml", scheduling.model_named(name).yaml())
            best = self.solve("p.yaml")
            self.assertEqual(best["status"], "optimal")
            self.mva("split", "p.yaml", name)
            self.assertEqual(self.solve(name)["cost"], best["cost"])
            for words in (["p.yaml"], [name]):
                result = self.solve(*words, "--time-limit", 1.5, "--output", "r.json", ranks=3)
                self.assertLessEqual(result["bound"], best["cost"])
                self.assertGreaterEqual(result["cost"], best["cost"])
                self.assertIn("TURN", result["messages"]["by_type"])
                self.mva("verify", "p.yaml", "r.json")

    def test_long_ranges_need_no_tables(self):
        costs = ["abs(a - 50000)", "2 * abs(b - 50100)", apart("a", "b", 600)]
        self.write("p.yaml", problem({"a": "ann", "b": "bob"}, costs, "0 .. 99999"))
        result = self.solve("p.yaml", "--memory-limit", "150MB")
        self.assertEqual((result["status"], result["cost"]), ("optimal", 500))

    def test_an_algorithm_that_needs_tables_gets_them_or_is_refused(self):
        pairs = [apart(a, b, 3) for a, b in itertools.combinations("abc", 2)]
        self.write("p.yaml", problem({name: name for name in "abc"}, [*pairs, "a + 2 * b + 3 * c"], "0 .. 8"))
        for algorithm in ("dpop", "afb", "prices"):
            result = self.solve("p.yaml", "--algorithm", algorithm)
            self.assertEqual((result["status"], result["cost"]), ("optimal", 12))
        self.assertTrue(result["totals"])
        self.write("p.yaml", scheduling.model_named("shop-20-1").yaml())
        self.fails("p.yaml", "--algorithm", "dpop", "--memory-limit", "200MB", status=3, saying="dpop needs tables")

    def test_an_agent_that_cannot_keep_its_own_constraints_is_found_on_any_ranks(self):
        owners = {f"t{at}": "host" for at in range(10)} | {"guest": "other"}
        self.write(
            "p.yaml", problem(owners, [apart(a, b, 40) for a, b in itertools.combinations(owners, 2)], "0 .. 359")
        )
        result = self.solve("p.yaml", "--time-limit", 50, ranks=2)
        self.assertEqual((result["status"], len(result["conflict"])), ("infeasible", 45))

    def test_the_greatest_of_several_loads(self):
        owners = {f"j{at}": "shop" for at in range(40)}
        lengths = [7 + at * at % 31 for at in range(40)]
        loads = f"load = [0] * 5\nfor m, w in zip([{', '.join(owners)}], {lengths}):\n    load[m] += w\nreturn "
        least = -(-sum(lengths) // 5)
        result = self.solve(self.write("p.yaml", problem(owners, [loads + "max(load)"], "0 .. 4")))
        self.assertEqual((result["status"], result["cost"]), ("optimal", least))
        rule = f"0 if {least + 5} >= max(load) and min(load) > {least - 9} else math.inf"
        self.solve(self.write("p.yaml", problem(owners, [loads + rule], "0 .. 4")), "--output", "r.json")
        self.mva("verify", "p.yaml", "r.json")

    def test_the_first_sweep_of_annealing_builds_a_solution(self):
        owners = {f"x{at}": f"a{at % 4}" for at in range(200)}
        gain = " + ".join(f"{50 + at * 7 % 41} * {name}" for at, name in enumerate(owners))
        load = " + ".join(f"{100 + at * 13 % 800} * {name}" for at, name in enumerate(owners))
        for objective, rule in (
            ("max", f"0 if {load} <= 9000 else -math.inf"),
            ("min", f"0 if {load} >= 9000 else math.inf"),
        ):
            self.write("p.yaml", problem(owners, [gain, rule], "0 .. 1", objective))
            self.assertGreater(self.solve("p.yaml", "--algorithm", "anneal", "--iterations", 1)["cost"], 0)

    def test_bad_tasks_are_refused(self):
        for task, saying in [
            ({"start": "x", "duration": -2}, "duration -2 is negative"),
            ({"start": "x", "duration": "y"}, "duration -1 is negative"),
            ({"start": "x", "duration": 1.5}, "'duration' must be a whole number"),
            ({"start": "x"}, "duration"),
            ({"start": "z", "duration": 1}, "unknown variable 'z'"),
            ({"start": "room", "duration": 1}, "must be whole numbers"),
            ({"start": "x", "duration": 1, "absent": 9}, "9 is not in the domain"),
            ({"start": "x", "duration": 1, "mashine": "room"}, "did you mean 'machine'"),
            ({"start": "x", "duration": 2**50}, "past the limit"),
        ]:
            self.fails(self.write("p.yaml", with_tasks({"type": "no_overlap", "tasks": [task]})), saying=saying)
        for more, saying in [({}, "capacity"), ({"capacity": -1}, "capacity -1 is negative")]:
            self.fails(self.write("p.yaml", with_tasks({"type": "cumulative", "tasks": []} | more)), saying=saying)
