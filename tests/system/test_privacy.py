"""What leaves an agent, seen from outside: in results, split files and traces."""

import itertools
import json
import os
import random
import re
from collections import defaultdict

from harness import SOURCE, Case, problem

TUPLES = list(itertools.product(range(3), repeat=2))


def draw_tables(dice, pairs):
    return {pair: {values: dice.randrange(1000) for values in TUPLES} for pair in pairs}


def lookups(tables):
    return [f"{table}[{a}, {b}]" for (a, b), table in tables.items()]


def twins_with_many_rows(seed):
    """Two problems that differ only in the private costs of a value that no optimal row of agent Q takes."""
    dice = random.Random(seed)
    interface, private = [f"q{at}" for at in range(8)], ["u", "v", "w"]
    owners = {"p": "P", "r": "R"} | dict.fromkeys(interface + private, "Q")
    shared = draw_tables(dice, [("p", "r"), *((name, "pr"[at % 2]) for at, name in enumerate(interface))])
    pairs = [*((name, private[at % 3]) for at, name in enumerate(interface)), *itertools.combinations(private, 2)]
    # A function's least cost is a part of the skeleton's offset, so it stays 0.
    own = {pair: table | {(0, 0): 0} for pair, table in draw_tables(dice, pairs).items()}
    other = {pair: {t: dice.randrange(1000) if t[1] == 2 else c for t, c in own[pair].items()} for pair in pairs}
    return [problem(owners, lookups(shared | some) + [f"6000 * ({v} == 2)" for v in private]) for some in (own, other)]


def twins_with_sums(seed, shared=("5 * (a == b0) + 2 * a", "3 * (c == b1)")):
    """The same for the weights of a private knapsack, too large for helpers. The same sets fit in both."""
    dice = random.Random(seed)
    items = [f"b{at}" for at in range(18)]
    weights = [dice.randint(100, 999) for _ in items]
    prices = " + ".join(f"{dice.randint(1, 99)} * {item}" for item in items)
    owners = {"a": "P", "c": "R"} | dict.fromkeys(items, "Q")
    texts = []
    for _ in range(2):
        load = " + ".join(
            f"{w * 10**6 + dice.randrange(10**4)} * {item}" for w, item in zip(weights, items, strict=True)
        )
        enough = f"0 if {load} >= {sum(weights) // 2 * 10**6} else math.inf"
        texts.append(problem(owners, [enough, prices, *shared], "0 .. 1"))
    return texts


class Privacy(Case):
    def messages(self, text, words, **more):
        self.write("p.yaml", text)
        self.mva("p.yaml", *words.split(), "--seed", 1, "--threads", 1, "--trace", "t.jsonl", **more)
        by_type = defaultdict(list)
        for line in map(json.loads, (self.folder / "t.jsonl").read_text().splitlines()):
            by_type[line["type"]].append([line[key] for key in ("from", "to", "bytes", "content")])
        return by_type

    def changed(self, pair, words):
        first, second = (self.messages(text, words) for text in pair)
        self.assertTrue(first, words)
        return {kind for kind in first | second if first[kind] != second[kind]}

    def twins(self, seed, size):
        """Two problems that differ only in private costs that no optimal row of agent Q pays."""
        dice = random.Random(seed)
        owners = dict.fromkeys(["q", *(f"u{at}" for at in range(size))], "Q")
        own = draw_tables(dice, itertools.combinations(owners, 2))
        kept = {(pair, min(table, key=table.get)) for pair, table in own.items()}
        for row in range(3):
            best = self.solve(
                self.write("row.yaml", problem(owners, [*lookups(own), f"0 if q == {row} else math.inf"]))
            )
            self.assertEqual(best["status"], "optimal")
            kept |= {((a, b), (best["assignment"][a], best["assignment"][b])) for a, b in own}
        raised = {
            pair: {t: c + ((pair, t) not in kept) * dice.randint(1, 2000) for t, c in own[pair].items()} for pair in own
        }
        shared = draw_tables(dice, itertools.combinations("pqrs", 2))
        return [
            problem(owners | {name: name.upper() for name in "prs"}, lookups(shared | some)) for some in (own, raised)
        ]

    def test_the_manual_names_each_message_that_private_costs_can_change(self):
        page = (SOURCE / "docs/privacy.md").read_text().partition("## Beyond the optimal rows")[2]
        named = {}
        for runs, types in re.findall(r"(?m)^\| (`.*?) \| (.*?) \|", page):
            named |= dict.fromkeys(re.findall(r"`(.*?)`", runs), set(re.findall(r"[A-Z_]+", types)))
        algorithms = re.search(r"(?m)^\| `algorithm` \| (.*?) \|", (SOURCE / "docs/options.md").read_text())[1]
        self.assertLessEqual(set(algorithms.split(", ")), set(named))
        named["auto"] = set().union(*named.values())  # "those of the algorithms that it runs"
        with_tables = [
            pair
            for seed in range(3)
            for pair in (self.twins(seed, 3), self.twins(seed, 17), twins_with_many_rows(seed))
        ]
        seen = set()
        for run, types in named.items():
            changed = set()
            pairs = map(twins_with_sums, range(3)) if run == "auto" else with_tables
            for pair, solver in itertools.product(pairs, ["auto"] if run == "auto" else ["auto", "dfbnb"]):
                changed |= self.changed(pair, f"--algorithm {run} --local-solver {solver} --shrink off --iterations 8")
            with self.subTest(run):
                self.assertLessEqual(changed, types)
            seen |= changed
        self.assertGreater(len(seen), 8, "the twins are too alike to show anything")

    def test_a_total_of_one_agent_is_in_no_message(self):
        couplings = self.messages(twins_with_sums(0)[0], "")["COUPLINGS"]
        keys = {tuple(each["key"]) for *_, content in couplings for each in content["couplings"]["all"]}
        self.assertEqual(len(keys), 2, "only the two tables between agents are couplings")
        # Prices cannot prove an odd cycle without their library, and leave that to the search on totals.
        cycle = twins_with_sums(0, ["500 * (a == b0)", "500 * (c == b0)", "500 * (a == c)"])[0]
        self.write("broken/libClp.so.1", "no library")
        messages = self.messages(cycle, "", env=os.environ | {"LD_LIBRARY_PATH": "broken"})
        messages = {kind: messages[kind] for kind in ("TOKEN", "TOTALS", "COURSE", "LEDGER", "AHEAD", "BACK")}
        self.assertTrue(messages["LEDGER"])
        self.assertEqual(
            [content["ledger"]["accounts"] for *_, content in messages["LEDGER"] if content["ledger"]["accounts"]], []
        )
        text = re.sub(r'"salt": \d+', "", json.dumps(messages))  # of random numbers
        amounts = [int(number) for number in re.findall(r"(?<![.\d])\d{8,18}(?![.\d])", text)]
        self.assertEqual([amount for amount in amounts if amount != 2**31 - 1], [])

    def test_a_sum_of_any_size_keeps_its_variables_private(self):
        shapes = (
            "0 if sum(x == 1 for x in [{list}]) <= 1 else math.inf",
            "abs({sum} - 3)",
            "7 if 0.1 * ({sum}) > 0.3 else 0",
            "7 if sum(0.1 * x for x in [{list}]) > 0.3 else 0",
            "5 * any(x == 0 for x in [{list}])",
            "{sum}",
        )
        for size, shape in itertools.product((2, 3, 6, 7, 12), shapes):
            with self.subTest(size=size, shape=shape):
                names = [f"x{at}" for at in range(size)]
                owners = {name: f"a{at % 3}" for at, name in enumerate(names)}
                functions = [shape.format(list=", ".join(names), sum=" + ".join(names))]
                self.write("p.yaml", problem(owners, functions + [f"abs({name} - 1)" for name in names], "0 .. 3"))
                result = self.solve("p.yaml", "--private-output", "own")
                self.assertEqual((result["status"], result["assignment"]), ("optimal", {}))
                self.assertEqual(result["cost"], self.solve("p.yaml")["cost"])
                self.mva("split", "p.yaml", "parts")
                self.assertNotRegex((self.folder / "parts/skeleton.json").read_text(), r'"x\d')

    def test_owners_from_a_distribution_count_too(self):
        self.write("p.yaml", problem(dict.fromkeys("abcd", "one"), ["abs(a + b + c + d - 3)"]))
        self.write("d.yaml", "distribution: {one: [a, b, c0], two: [c, d]}\n")
        result = self.solve("p.yaml", "--distribution", "d.yaml", "--private-output", "own")
        self.assertEqual((result["cost"], result["assignment"]), (0, {}))

    def test_variables_that_are_compared_stay_in_the_interface(self):
        self.write("p.yaml", problem({"a": "one", "b": "two", "c": "two"}, ["abs(a - b - 1)", "b == c"]))
        self.assertEqual(set(self.solve("p.yaml", "--private-output", "own")["assignment"]), {"a", "b"})

    def test_an_agent_gets_the_text_of_its_own_formulas_alone(self):
        names = [f"x{at}" for at in range(24)]
        owners = {name: "ab"[at // 12] for at, name in enumerate(names)}
        own, shared = (f"abs({' + '.join(some)} - {bound})" for some, bound in ((names[:12], 11), (names, 13)))
        text = json.loads(problem(owners, [own, shared, f"abs(source.f({' + '.join(names[12:])}))"]))
        text["constraints"]["c2"]["source"] = "costs.py"
        self.write("costs.py", "SECRET = 4711\ndef f(total):\n    return total - 2\n")
        self.write("p.yaml", json.dumps(text))
        self.mva("split", "p.yaml", "parts")
        self.assertEqual([formula["text"] for formula in self.read("parts/agent-0.json")["formulas"]], [own])
        self.assertNotIn("formulas", self.read("parts/agent-1.json"))
        self.assertEqual(self.solve("parts", ranks=2)["cost"], 0)
        self.assertEqual(self.solve("p.yaml")["cost"], 0)
