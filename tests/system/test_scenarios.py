import csv
import json
import re

from harness import Case

# A path w - x - y - z whose neighbours should differ. Its ends take a capacity of 1, and the others of 2.
PROBLEM = """objective: max
domains: {bit: {values: [0, 1]}}
variables: {w: {domain: bit, cost_function: w}, x: {domain: bit}, y: {domain: bit}, z: {domain: bit}}
constraints:
  wx: {type: intention, function: 5 if w != x else 0}
  xy: {type: intention, function: 5 if x != y else 0}
  yz: {type: intention, function: 5 if y != z else 0}
"""
ROOMY = "agents: {a: {capacity: 9}, b: {capacity: 9}, c: {capacity: 9}, d: {capacity: 9}}\n"
DISTRIBUTION = "distribution: {a: [w], b: [x], c: [y, z], d: []}\n"


def scenario(*events):
    def spelled(event):
        if isinstance(event, str):
            return {"actions": [{"type": "remove_agent", "agent": agent} for agent in event]}
        return event if isinstance(event, dict) else {"delay": event}

    return json.dumps({"events": [{"id": f"e{at}"} | spelled(event) for at, event in enumerate(events)]})


class Scenarios(Case):
    def prepare(self, terms, *events):
        self.write("p.yaml", PROBLEM + terms)
        self.write("d.yaml", DISTRIBUTION)
        self.write("s.yaml", scenario(*events))

    def play(self, words="run -a dpop", **more):
        run = self.mva("pydcop", *words.split(), "-d", "d.yaml", "-s", "s.yaml", "p.yaml", **more)
        return json.loads(run.stdout)

    def distribution(self, number):
        text = (self.folder / f"evtdist_{number}.yaml").read_text()
        return {agent: json.loads(own) for agent, own in re.findall(r'^  "(.*)": (.*)$', text, re.M)}

    def events(self):
        return [
            [float(cell) for cell in line.split(",")] for line in (self.folder / "events.yaml").read_text().splitlines()
        ]

    def test_variables_move_and_the_answer_stays(self):
        for ranks in (0, 2):
            self.prepare(ROOMY, 0.05, "b", {"actions": [{"type": "add_agent", "agent": "e"}]}, 0.05, "c", 100)
            result = self.play("run -a dpop -k 2 -r dist_ucs_hostingcosts", ranks=ranks)
            self.assertEqual((result["status"], result["cost"]), ("FINISHED", 16))
            self.assertEqual(self.distribution(0), {"a": ["w", "x"], "c": ["y", "z"], "d": []})
            self.assertEqual(self.distribution(1), {"a": ["w", "x", "y", "z"], "d": []})
            self.assertEqual(list(result["agt_metrics"]["a"]["cycles"]), ["w", "x", "y", "z"])
        events = self.events()
        self.assertEqual([event[1:] for event in events], [[0, 2, 1], [1, 2, 2]] * 2)
        self.assertGreaterEqual(events[1][0], 0.1)
        self.assertEqual(self.solve("p.yaml", "--distribution", "evtdist_1.yaml")["cost"], 16)

    def test_capacities_and_costs_choose_the_host(self):
        for terms, flags, host in (
            (ROOMY.replace("a: {capacity: 9}", "a: {capacity: 2}"), "", "c"),
            (ROOMY + "hosting_costs: {default: 4, d: {default: 9, computations: {x: 1}}}", "", "d"),
            (ROOMY + "routes: {default: 9, d: {a: 1, c: 1}}", "", "d"),
            (ROOMY + "routes: {default: 9, d: {a: 1, c: 1}, c: {b: 2}}", "-k 1", "c"),
        ):
            self.prepare(terms, "b")
            self.assertEqual(self.play("run -a dpop " + flags)["cost"], 16)
            self.assertIn("x", self.distribution(0)[host], terms)

    def test_metrics_go_on_across_events_until_the_timeout(self):
        self.prepare(ROOMY, 0.3, "b", 1000, "c")
        result = self.play("-t 2 run -a dsa -c cycle_change --run_metrics m.csv")
        self.assertEqual((result["status"], result["violation"], len(self.events())), ("TIMEOUT", 0, 1))
        rows = list(csv.DictReader((self.folder / "m.csv").read_text().splitlines()))
        for column in ("cycle", "time", "msg_count"):
            numbers = [float(row[column]) for row in rows]
            self.assertTrue(numbers == sorted(numbers), column)
        self.assertEqual(int(rows[-1]["msg_count"]), result["msg_count"])

    def test_a_bad_scenario_is_refused_before_the_run(self):
        words = ("pydcop", "run", "-a", "dpop", "-d", "d.yaml", "p.yaml")
        for terms, events, saying in (
            (ROOMY, [9, "q"], "s.yaml:1: unknown agent 'q'"),
            (ROOMY, ["b", 9, "b"], "'b' has been removed before"),
            (ROOMY, ["abcd"], "no agent that is left has the capacity for 'x'"),
            (ROOMY.replace("9", "1"), ["b"], "no agent that is left has the capacity for 'x', which takes 2"),
            (ROOMY.replace("9", "big"), ["b"], "p.yaml:8: 'big' is not a capacity"),
            (ROOMY, [-1], "'-1' is not a number of seconds"),
            (ROOMY, [{}], "needs either 'delay' or 'actions'"),
            (ROOMY, [{"actions": [{"type": "set_value"}]}], "unknown action 'set_value'"),
        ):
            self.prepare(terms, *events)
            self.fails(*words, "-s", "s.yaml", saying=saying)
        self.assertFalse((self.folder / "events.yaml").exists())
        self.fails(*words, saying="run needs a scenario")
        self.fails(*words, "-s", "s.yaml", "-k", "0", saying="is not a whole number from 1")
        self.write("events.yaml", scenario("b"))
        self.fails(*words, "-s", "events.yaml", saying="writing events.yaml would overwrite")
