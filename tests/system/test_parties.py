"""Parties that each hold their own file: the three ways to run them, their files, and what they learn."""

import itertools
import json
import signal
import struct
import unittest

from harness import PROGRAM, mpirun, wait_until
from hosts import can_make_namespaces
from party_harness import Parties


def optimum_of_the_example():
    costs = []
    for oven, washer, dryer, bakery_van, laundry_van in itertools.product(range(3), *[range(4)] * 4):
        loads = [6 * (oven <= hour < oven + 2) + 3 * (washer == hour) + 5 * (dryer == hour) for hour in range(4)]
        if max(loads) <= 9 and oven < bakery_van != laundry_van >= dryer > washer:
            costs.append([31, 17, 0][oven] + 5 * (3 - washer) + 7 * (3 - dryer))
    return min(costs)


OPTIMUM = optimum_of_the_example()
OWN = {"bakery": {"oven_start"}, "laundry": {"washer_start", "dryer_start"}}
PUBLIC = {"bakery_van", "laundry_van"}


class Ways(Parties):
    def check(self, results):
        for name, result in results.items():
            self.assertEqual((result["status"], result["cost"], result["bound"]), ("optimal", OPTIMUM, OPTIMUM))
            self.assertEqual(set(result["assignment"]), PUBLIC | OWN[name])

    def test_in_one_place(self):
        result = self.solve("agreement.yaml", "bakery.yaml", "laundry.yaml")
        self.assertEqual((result["status"], result["cost"]), ("optimal", OPTIMUM))
        self.assertEqual(set(result["assignment"]), PUBLIC | {f"{name}.{own}" for name in OWN for own in OWN[name]})

    def test_under_mpirun_each_rank_opens_its_own_file(self):
        self.write("agreement.yaml", self.terms)
        self.mva("party", "agreement.yaml", "{party}.yaml", "--output", "{party}.json", ranks=2)
        self.check({name: self.read(f"{name}.json") for name in OWN})
        # Here neither rank can reach the other's file.
        words = []
        for name in OWN:
            self.write(f"{name}/{name}.yaml", (self.folder / f"{name}.yaml").read_text())
            words += [":", "-np", "1", "--wdir", name, PROGRAM, "party", "../agreement.yaml", "{party}.yaml", "--json"]
        self.check({"bakery": json.loads(self.finish(self.start([*mpirun(1)[:-2], *words[1:]])).stdout)})

    def test_without_a_launcher_in_either_order(self):
        for first, second in itertools.permutations(OWN):
            early = self.party(first, "--json")
            self.assertRegex(early.stderr.readline(), f"waiting for party '{second}' at 127.0.0.1")
            late = self.party(second, "--json")
            self.check({first: json.loads(self.finish(early).stdout), second: json.loads(self.finish(late).stdout)})

    def test_every_algorithm(self):
        for algorithm in ("dpop", "afb", "batchbb", "syncbb", "adopt", "prices"):
            with self.subTest(algorithm):
                self.check(self.together("--algorithm", algorithm))
        for algorithm in ("anneal", "lns", "dgibbs", "dsa", "mgm", "mgm2", "gdba", "maxsum"):
            with self.subTest(algorithm):
                first, second = self.together("--algorithm", algorithm, "--iterations", "30").values()
                self.assertEqual(first["cost"], second["cost"])
                self.assertGreaterEqual(first["cost"] or OPTIMUM, OPTIMUM)

    def test_a_rank_for_each_party(self):
        self.fails("party", "agreement.yaml", "{party}.yaml", ranks=3, saying="each party needs one rank")


class Endings(Parties):
    def endless(self):
        """Returns once each party has saved a plan."""
        flags = ["--algorithm", "dgibbs", "--iterations", "1000000000000", "--output", "{party}.json"]
        running = {name: self.party(name, *flags) for name in OWN}
        for name in OWN:
            wait_until(lambda name=name: (self.folder / f"{name}.json").exists() and self.read(f"{name}.json")["cost"])
        return running

    def test_any_party_may_stop_the_run(self):
        running = self.endless()
        running["laundry"].send_signal(signal.SIGINT)
        for process in running.values():
            self.finish(process)
        first, second = (self.read(f"{name}.json") for name in OWN)
        self.assertEqual((first["stop_reason"], first["cost"]), ("signal", second["cost"]))

    def test_the_plan_outlives_a_killed_leader(self):
        running = self.endless()
        running["bakery"].kill()
        self.finish(running["bakery"], None)
        self.assertRegex(self.finish(running["laundry"], 3).stderr, "party 'bakery' has closed the connection")
        self.assertEqual(set(self.read("laundry.json")["assignment"]), PUBLIC | OWN["laundry"])


class Files(Parties):
    def refuses(self, name, old, new, saying):
        text = (self.folder / name).read_text()
        self.assertIn(old, text)
        self.write(name, text.replace(old, new))
        self.fails("agreement.yaml", "bakery.yaml", "laundry.yaml", saying=saying)
        self.write(name, text)

    def test_mistakes_are_named(self):
        self.refuses("bakery.yaml", "bakery_van >=", "washer_start >=", r"bakery.yaml:8.*washer_start")
        self.refuses("bakery.yaml", "  load:", "  lode:", r"bakery.yaml:10.*'lode'.*load")
        self.refuses("bakery.yaml", "party: bakery", "party: baker", "'baker'")
        self.refuses(
            "bakery.yaml", "6 * (oven_start <= index < oven_start + 2)", "[1, 2]", "has 4 totals, but here are 2"
        )
        self.refuses("agreement.yaml", ", agent: bakery", "", "'bakery_van' needs an 'agent'")
        self.refuses("agreement.yaml", "objective: min", "objective: min\nmask_totals: true", "three parties or more")
        self.fails("bakery.yaml", saying="needs the agreement")


class Secrets(Parties):
    COSTS = (918273645, 547382916)

    def listen(self, decrypts, *flags):
        """What each party sent. The laundry's costs are ones that no optimal plan pays, and one that all plans pay."""
        unpaid, least = self.COSTS
        extra = f"  fines: {{type: intention, function: '{least} + {unpaid} * (washer_start == 0)'}}\ncontributions:"
        self.write("laundry.yaml", self.laundry.replace("contributions:", extra))
        bakery = "  rent: {type: intention, function: '123456789 + 0 * oven_start'}\ncontributions:"
        self.write("bakery.yaml", self.bakery.replace("contributions:", bakery))
        record, within = self.tap("bakery", "laundry", decrypts=decrypts)
        for process in [self.party("bakery", "--json", *flags, within=within), self.party("laundry", "--json", *flags)]:
            self.assertEqual(json.loads(self.finish(process).stdout)["cost"], OPTIMUM + least + 123456789)
        self.assertGreater(min(map(len, record.values())), 500)
        return b"".join(record.values())

    def setUp(self):
        super().setUp()
        self.bakery, self.laundry = ((self.folder / f"{name}.yaml").read_text() for name in OWN)

    def check_frames(self, *flags):
        frames = self.listen(True, *flags)
        self.assertIn(b"mva-agent party, protocol", frames)
        for name in ("oven", "washer", "dryer", "bread", "wash_first", "fines", "rent", ".yaml", self.folder.name):
            self.assertNotIn(name.encode(), frames)
        for number in (*self.COSTS, 123456789):
            for form in (b"%d" % number, *(struct.pack(kind, sign * number) for kind in "id" for sign in (1, -1))):
                self.assertEqual(frames.find(form), -1, f"{number} as {form}")

    @unittest.skipUnless(can_make_namespaces(), "needs root")
    def test_no_private_name_or_constant_is_in_a_frame(self):
        self.check_frames()

    @unittest.skipUnless(can_make_namespaces(), "needs root")
    def test_nor_under_dpop(self):
        self.check_frames("--algorithm", "dpop")

    # `auto` gets to these two only on a slow machine.
    @unittest.skipUnless(can_make_namespaces(), "needs root")
    def test_nor_under_anneal(self):
        self.check_frames("--algorithm", "anneal", "--iterations", "200")

    @unittest.skipUnless(can_make_namespaces(), "needs root")
    def test_nor_under_lns(self):
        self.check_frames("--algorithm", "lns", "--iterations", "200")

    @unittest.skipUnless(can_make_namespaces(), "needs root")
    def test_a_capture_shows_nothing_readable(self):
        capture = self.listen(False)
        self.assertNotRegex(capture, rb"[a-zA-Z_ -]{14}|mva-|bakery|laundry|\0{12}")
        for key in self.keys.values():
            self.assertNotIn(bytes.fromhex(key.partition(":")[2]), capture)

    def test_under_masks_replies_show_no_subtotal(self):
        self.add_party(
            "mill", "party: mill\nvariables: {at: {domain: hour}}\ncontributions: {load: 4 * (at == index)}\n"
        )
        seen = {}
        for masks in ("false", "true"):
            self.terms, terms = f"{self.terms}mask_totals: {masks}\n", self.terms
            self.agree()
            self.terms = terms
            for result in self.together("--trace", "{party}.jsonl").values():
                self.assertEqual((result["status"], result["cost"]), ("optimal", OPTIMUM))
            trace = [json.loads(line) for line in (self.folder / "mill.jsonl").read_text().splitlines()]
            seen[masks] = [message for message in trace if message["from"] == "mill"]
        self.assertIn("ROWS", {message["type"] for message in seen["false"]})
        self.assertEqual({message["type"] for message in seen["true"]}, {"MOVERS", "COUPLINGS", "MASKED"})
        words = [word for message in seen["true"] for word in message["content"].get("words", [])]
        self.assertGreater(len(words), 20)
        self.assertGreater(min(min(word % 2**64, -word % 2**64) for word in words), 2**32)
        self.fails(
            "party", "agreement.yaml", "mill.yaml", "--key", "mill.key", "--algorithm", "dpop", saying="mask_totals"
        )


if __name__ == "__main__":
    unittest.main()
