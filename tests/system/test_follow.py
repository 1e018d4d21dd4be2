import json
import os
import random
import re
import signal
from pathlib import Path

from follow_harness import Following
from harness import PROGRAM, RADAR, Case, children_of, mpirun, problem
from party_harness import EXAMPLE, Parties

OWNERS = {"x": "ann", "y": "bob", "z": "cy"}
SHARED = ["0 if x + y + z <= 4 else math.inf", "9 * (2 - x)", "5 * (2 - y)", "3 * (2 - z)"]


def constraint(name, function):
    return {"constraints": {name: {"type": "intention", "function": function}}}


class Follow(Case):
    def setUp(self):
        super().setUp()
        self.write("p.yaml", problem(OWNERS, SHARED))

    def follow(self, changes, *words, **more):
        self.write("changes.jsonl", "".join(f"{c if isinstance(c, str) else json.dumps(c)}\n" for c in changes))
        run = self.mva("follow", *words, "--changes", "changes.jsonl", **more)
        return [json.loads(line) for line in run.stdout.splitlines()]

    def test_answers_each_change_in_one_process_and_over_mpi(self):
        joins = {"variables": {"w": {"domain": "d", "agent": "di"}}} | constraint("c9", "7 * (w != z) + w")
        changes = [
            {"fix": {"z": 2.0}},
            {"fix": {"z": None}},
            constraint("c1", "2 - x"),
            joins,
            {"remove": {"agents": ["ann"]}},
        ]
        for ranks in (0, 2):
            answers = self.follow(changes, "p.yaml", ranks=ranks)
            self.assertEqual([(a["status"], a["cost"]) for a in answers], [("optimal", c) for c in (6, 10, 6, 2, 4, 2)])
            self.assertEqual([a["changed"] for a in answers], [0, 2, 2, 2, 0, 0])
            self.assertEqual(answers[-1]["assignment"], {"y": 2, "z": 2, "w": 2})

    def test_a_bad_change_gets_an_error_and_changes_nothing(self):
        bad = {
            "{": "changes.jsonl:1",
            "[]": "object",
            '{"fixx": {}}': "did you mean 'fix'",
            '{"fix": {"x": 0, "q": 1}}': "unknown variable 'q'",
            '{"fix": {"x": 7}}': "'x' would be fixed at '7'",
            '{"remove": {"variables": ["x"]}}': "'c0' still reads 'x'",
            '{"remove": {"agents": ["ann", "bob", "cy"]}}': "no variable would be left",
            '{"external_variables": {"price": 1}}': "unknown external variable 'price'",
            '{"contributions": {"load": "x"}}': "no agreement",
            json.dumps(constraint("c1", "x + yy")): "did you mean 'y'|known: x, y, z",
            json.dumps(constraint("c1", "1 / x")): "division by zero",
        }
        first, *errors, last = self.follow([*bad, {}], "p.yaml")
        for answer, saying in zip(errors, bad.values(), strict=True):
            self.assertRegex(answer["error"], saying)
        self.assertEqual((last["cost"], last["changed"]), (first["cost"], 0))
        self.fails("follow", "p.yaml", saying="needs --changes")
        self.fails("follow", "p.yaml", "--changes", "none", saying="none")
        self.fails(
            "follow", "p.yaml", "--changes", "changes.jsonl", "--output", "changes.jsonl", saying="would overwrite"
        )

    def test_a_change_is_made_only_where_it_gains_more_than_it_costs(self):
        answers = self.follow(
            [constraint("c3", "6 * (2 - z)"), constraint("c3", "9 * (2 - z)")], "p.yaml", "--change-cost", "1.5"
        )
        self.assertEqual([(a["cost"], a["changed"], a["bound"]) for a in answers[1:]], [(12, 0, 12), (10, 2, 13)])

    def test_costs_that_add_up_past_the_largest_are_refused_or_forbidden(self):
        changes = [constraint(f"big{at}", f"{10**18} * (x == 2)") for at in range(10)]
        for answer in self.follow(changes, "p.yaml")[1:]:
            self.assertTrue("overflow" in answer.get("error", "") or answer["cost"] == 12, answer)

    def test_solves_only_the_rows_that_a_change_touches(self):
        name = re.search(r'<variable name="(\w+)"', RADAR.read_text())[1]
        for flags in (["--algorithm", "dpop"], ["--algorithm", "dpop", "--table", "eager"]):
            first, same, fixed = (
                sum(agent["rows_solved"] for agent in answer["agents"])
                for answer in self.follow([{}, {"fix": {name: 0}}], RADAR, *flags)
            )
            self.assertEqual(same, 0)
            self.assertLess(fixed, first / 3)

    def test_a_job_that_lost_a_rank_goes_on_after_its_saved_answer(self):
        changes = [constraint("c3", f"{weight} * (2 - z)") for weight in (1, 7, 2, 8)]
        job = Following(self, [*mpirun(2), PROGRAM, "follow", "p.yaml", "--output", "last.json"])
        job.wait()
        printed = [job.ask(change) for change in changes[:2]]
        os.kill(children_of(job.process.pid)[-1], signal.SIGKILL)
        self.assertNotEqual(job.end(), 0)
        self.assertEqual(self.read("last.json"), printed[-1])
        again = self.follow(changes, "p.yaml", "--warm-start", "last.json", "--output", "last.json", ranks=2)
        self.assertEqual([(a["changes"]["read"], a["cost"]) for a in again], [(2, 10), (3, 4), (4, 10)])
        self.assertEqual(again[0]["assignment"], printed[-1]["assignment"])
        self.assertEqual(len(self.follow(changes[::-1], "p.yaml", "--warm-start", "last.json")), 5)

    def test_ends_on_a_signal_while_it_waits(self):
        job = Following(self, [PROGRAM, "follow", "p.yaml"])
        job.wait()
        job.process.send_signal(signal.SIGINT)
        self.assertEqual(job.process.wait(60), 0)

    def test_memory_does_not_grow_over_ten_thousand_changes(self):
        dice = random.Random(1)

        def round_of(at):
            guest = {"variables": {f"w{at}": {"domain": "d", "agent": f"guest{at}", "cost_function": f"w{at} + {at}"}}}
            yield guest | constraint(f"own{at}", f"w{at} * {dice.randrange(9)}")
            yield constraint("c0", f"0 if x + y + z <= {dice.randrange(6)} else math.inf")
            yield {"remove": {"agents": [f"guest{at}"]}}
            yield constraint("c1", f"{at} + nobody")
            for _ in range(3):
                yield constraint("c2", f"{dice.randrange(10**6)} * (2 - y)")
                yield {"fix": {"z": dice.choice([0, None])}}

        job, sizes = Following(self, [PROGRAM, "follow", "p.yaml", "--change-cost", "1", "--threads", "1"]), []
        for rounds in (range(200), range(200, 1000)):
            for change in (change for at in rounds for change in round_of(at)):
                job.send(change)
            job.wait(lambda answer: "error" not in answer)
            sizes.append(int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{job.process.pid}/status").read_text())[1]))
        self.assertEqual(len(job.answers), 10001)
        self.assertLess(sizes[1] - sizes[0], 400, "kB")


class FollowingParties(Parties):
    LATER = {"variables": {"oven_start": {"cost_function": "[0, 17, 90][oven_start]"}}}
    WIDER = {"agreement": True} | constraint("connection", "max(load)")

    def in_one_place(self, *changes):
        self.write("all.jsonl", "".join(json.dumps(change) + "\n" for change in changes))
        run = self.mva("follow", "agreement.yaml", "bakery.yaml", "laundry.yaml", "--changes", "all.jsonl")
        return [json.loads(line)["cost"] for line in run.stdout.splitlines()]

    def test_each_changes_its_own_part_and_all_the_agreement(self):
        costs = self.in_one_place({"party": "bakery"} | self.LATER, self.WIDER)
        self.assertEqual(len(set(costs)), 3)
        bakery, laundry = both = [
            Following(self, [PROGRAM, "follow", "agreement.yaml", f"{name}.yaml", "--key", f"{name}.key"])
            for name in self.ports
        ]
        self.assertEqual([party.wait()["cost"] for party in both], [costs[0]] * 2)
        self.assertIn("washer_start", bakery.ask({"fix": {"washer_start": 0}})["error"])
        self.assertEqual(bakery.ask(self.LATER)["cost"], costs[1])
        self.assertNotIn("oven_start", laundry.wait(lambda answer: answer["cost"] == costs[1])["assignment"])
        for party in both:
            party.send(self.WIDER)
        self.assertEqual(
            [(party.wait()["status"], party.wait()["cost"]) for party in both], [("optimal", costs[2])] * 2
        )
        bakery.process.stdin.close()
        self.assertEqual(laundry.ask({})["lost"], [])
        self.assertEqual([laundry.end(), bakery.end()], [0, 0])

    def test_under_mpirun(self):
        self.write("bakery.jsonl", json.dumps(self.LATER) + "\n")
        self.write("laundry.jsonl", "{}\n{}\n")
        words = [EXAMPLE / "agreement.yaml", "{party}.yaml", "--changes", "{party}.jsonl", "--output", "{party}.json"]
        self.assertEqual(len(self.mva("follow", *words, ranks=2).stdout.splitlines()), 3)
        self.assertEqual(self.read("laundry.json")["cost"], self.in_one_place({"party": "bakery"} | self.LATER)[1])

    def test_a_party_s_tasks_keep_their_names_in_one_place(self):
        tasks = [{"start": 0, "duration": 1, "present": "on"}, {"start": "van", "duration": 1}]
        self.write(
            "a.yaml",
            json.dumps(
                {"objective": "min", "parties": ["ann"], "domains": {"d": {"values": [0, 1]}}, "totals": ["load"]}
            ),
        )
        variables = {
            "on": {"domain": "d", "cost_function": "5 * (1 - on)"},
            "van": {"domain": "d", "cost_function": "2 * van"},
        }
        own = {"party": "ann", "variables": variables, "constraints": {"room": {"type": "no_overlap", "tasks": tasks}}}
        self.write("ann.yaml", json.dumps(own))
        self.assertEqual(self.solve("a.yaml", "ann.yaml")["assignment"], {"ann.on": 1, "ann.van": 1})
