"""toulbar2's formats on drawn problems, against brute force, and against toulbar2 where Debian's can read them."""

import collections
import itertools
import json
import math
import random
import re

from harness import Case

SEEDS = range(25)
FORBIDDEN = math.inf


def optimum(sizes, functions, better=min):
    totals = [sum(function(values) for function in functions) for values in itertools.product(*map(range, sizes))]
    return better((total for total in totals if abs(total) != FORBIDDEN), default=None)


def table(scope, costs, default=0):
    return lambda values: costs.get(tuple(values[v] for v in scope), default)


def tuples(sizes, scope):
    return list(itertools.product(*(range(sizes[v]) for v in scope)))


def flat(*parts):
    return " ".join(flat(*part) if isinstance(part, list | tuple) else str(part) for part in parts)


def at_least(items, capacity):
    return lambda values: 0 if sum(w for v, value, w in items if values[v] == value) >= capacity else FORBIDDEN


def draw_global(dice, sizes):
    """Its scope and type, its parameters in WCSP and in CFN, and its meaning."""
    kind = dice.choice(["salldiff", "salldiffdp", "walldiff", "knapsack", "knapsackv", "clique", "alldiff"])
    scope = [0, 1, 2, 3] if kind == "knapsack" else dice.sample(range(len(sizes)), 4)
    if kind == "knapsack":
        weights, capacity = [dice.randint(-3, 6) for _ in scope], dice.randint(-2, 7)
        meaning = at_least([(v, 1, w) for v, w in zip(scope, weights, strict=True)], capacity)
        return scope, kind, flat(capacity, weights), {"capacity": capacity, "weights": weights}, meaning
    if kind == "knapsackv":
        items, capacity = [[v, dice.randrange(sizes[v]), dice.randint(-3, 6)] for v in scope], dice.randint(-2, 5)
        params = {"capacity": capacity, "weightedvalues": items}
        return scope, kind, flat(capacity, len(items), items), params, at_least(items, capacity)
    if kind == "clique":
        chosen = [dice.sample(range(sizes[v]), dice.randint(1, sizes[v] - 1)) for v in scope]
        meaning = at_least([(v, value, -1) for v, own in zip(scope, chosen, strict=True) for value in own], -1)
        return scope, kind, flat(1, [[len(own), own] for own in chosen]), {"rhs": 1, "values": chosen}, meaning
    if kind == "alldiff":

        def differ(values):
            taken = [values[v] for v in scope if values[v] != 0]
            return 0 if len(set(taken)) == len(taken) else FORBIDDEN

        return scope, kind, "1 0 0", {"exceptedvalues": [0], "deltacosts": []}, differ
    metric = dice.choice(
        {"salldiff": ["var", "dec", "decbi"], "salldiffdp": ["var"]}.get(kind, ["lin", "quad", "hard"])
    )
    each = dice.randint(1, 6)

    def excess(values):
        counts = collections.Counter(values[v] for v in scope).values()
        paid = {"dec": lambda n: n * (n - 1) // 2, "qua": lambda n: (n - 1) ** 2, "har": lambda n: n > 1}
        return each * sum(map(paid.get(metric[:3], lambda n: n - 1), counts))

    return scope, kind, flat(metric, each), {"metric": metric, "cost": each}, excess


class NativeFormats(Case):
    def check(self, name, text, expected, peer=r"Optimum: (\S+)", tolerance=1e-9):
        self.write(name, text)
        result = self.solve(name)
        self.assertEqual(result["status"], "infeasible" if expected is None else "optimal", text)
        said = self.finish(self.start(["toulbar2", name]), status=None).stdout if peer else None
        if expected is None:
            self.assertIn("No solution", said or "No solution", text)
            return
        self.assertAlmostEqual(result["cost"], expected, delta=tolerance, msg=text)
        if peer:
            self.assertRegex(said, peer, text)
            self.assertAlmostEqual(float(re.search(peer, said)[1]), expected, delta=1e-3, msg=text)

    def test_clauses(self):
        for seed in SEEDS:
            dice = random.Random(seed)
            form = ("cnf", "wcnf", "2022")[seed % 3]
            lines, functions = [], []
            for _ in range(30):
                literals = [v * dice.choice([-1, 1]) for v in dice.sample(range(1, 10), dice.choice([1, 2, 2, 3, 9]))]
                weight = 1 if form == "cnf" else dice.choice([1, 2, 7, FORBIDDEN])
                written = weight if weight != FORBIDDEN else "h" if form == "2022" else 999
                lines.append(flat([] if form == "cnf" else written, literals, 0))
                functions.append(table([abs(v) - 1 for v in literals], {tuple(int(v < 0) for v in literals): weight}))
            header = {"cnf": "p cnf 9 30", "wcnf": "p wcnf 9 30 999", "2022": "c no p line"}[form]
            text = "\n".join(["c drawn: at random", header, *lines, ""])
            peer = None if form == "2022" else r"Optimum: (\S+)"
            self.check("p.cnf" if form == "cnf" else "p.wcnf", text, optimum([2] * 9, functions), peer)

    def test_factors_with_evidence(self):
        for seed in SEEDS:
            dice = random.Random(seed)
            logarithms = seed % 4 == 0
            sizes = [dice.randint(2, 3) for _ in range(6)]
            scopes = [[v] for v in range(6)] + [dice.sample(range(6), dice.randint(2, 3)) for _ in range(6)]
            lines, functions = ["MARKOV", 6, sizes, len(scopes), *([len(scope), scope] for scope in scopes)], []
            for scope in scopes:
                factors = {own: dice.choice([0.001, 0.25, 0.7, 1, 3.5]) for own in tuples(sizes, scope)}
                if len(scope) > 1 and not logarithms:
                    factors[dice.choice(list(factors))] = 0
                lines += [len(factors), [math.log(p) if logarithms else p for p in factors.values()]]
                functions.append(table(scope, {own: -math.log(p) if p else FORBIDDEN for own, p in factors.items()}))
            seen = [(v, dice.randrange(sizes[v])) for v in dice.sample(range(6), dice.randint(1, 3))]
            functions += [table([v], {(value,): 0}, FORBIDDEN) for v, value in seen]
            name = "p.LG" if logarithms else "p.uai"
            self.write(name + ".evid", flat([1] * (seed % 2), len(seen), seen) + "\n")
            text = "\n".join(flat(line) for line in lines) + "\n"
            best = optimum(sizes, functions)
            self.check(name, text, best, None, 1e-4)
            # toulbar2 misreads evidence that starts with a 1, and the energy that it prints can be off.
            if best is not None and seed % 2 == 0 and len(seen) > 1:
                self.finish(self.start(["toulbar2", name, "-w=peer.txt"]))
                values = list(map(int, (self.folder / "peer.txt").read_text().split()))
                self.assertAlmostEqual(sum(function(values) for function in functions), best, delta=1e-4)

    def test_cfn_tables_in_both_directions(self):
        for seed in SEEDS:
            dice = random.Random(seed)
            sign = dice.choice([1, -1])
            sizes = [3] * 5
            written, functions = {}, []
            for number in range(6):
                scope = dice.sample(range(5), dice.randint(2 if number == 2 else 1, 3))
                costs = {own: dice.choice([-2.25, -1, 0, 0.5, 3.01, sign * 1000]) for own in tuples(sizes, scope)}
                body = {"costs": list(costs.values())}
                if number % 2:
                    costs = dict(dice.sample(sorted(costs.items()), 2))
                    rows = [
                        [*(dice.choice([value, "abc"[value]]) for value in own), cost] for own, cost in costs.items()
                    ]
                    body = {"defaultcost": 1.5, "costs": sum(rows, [])}
                if number == 2:
                    other = dice.sample(range(5), len(scope))
                    written["shared"] = {"scope": other, "costs": "f2"}
                    functions.append(table(other, costs))
                written[f"f{number}"] = {"scope": [f"v{v}" for v in scope], **body}
                functions.append(table(scope, costs, 1.5))
            bound = sign * dice.choice([-4, 50])
            best = optimum(sizes, functions, min if sign > 0 else max)
            header = {"name": "p", "mustbe": f"{'<' if sign > 0 else '>'}{bound:.2f}"}
            variables = {f"v{v}": list("abc") for v in range(5)}
            text = json.dumps({"problem": header, "variables": variables, "functions": written}, indent=1)
            self.check("p.cfn", text, best if sign * best < sign * bound - 1e-9 else None)

    def test_global_functions_in_both_formats(self):
        for seed in range(60):
            dice = random.Random(seed)
            sizes = [2, 2, 2, 2, 4, 4]
            own = [[dice.randint(0, 9) for _ in range(size)] for size in sizes]
            scope, kind, flat_params, params, meaning = draw_global(dice, sizes)
            best = optimum(sizes, [meaning, lambda values, own=own: sum(map(list.__getitem__, own, values))])
            peer = r"Optimum: (\S+)" if "alldiff" in kind and kind != "alldiff" else None
            lines = [flat(1, v, 0, len(costs), list(enumerate(costs))) for v, costs in enumerate(own)]
            lines = ["p 6 4 7 999", flat(sizes), *lines, flat(len(scope), scope, -1, kind, flat_params), ""]
            self.check("p.wcsp", "\n".join(lines), best, peer)
            functions = {f"f{v}": {"scope": [v], "costs": costs} for v, costs in enumerate(own)}
            functions["g"] = {"scope": scope, "type": kind, "params": params}
            text = json.dumps({"problem": {"name": "p", "mustbe": "<999"}, "variables": sizes, "functions": functions})
            self.check("p.cfn", text, best, None)

    def test_evidence_is_found_beside_a_compressed_file_or_named(self):
        self.write("p.uai", "BAYES\n1\n2\n1\n1 0\n2\n0.75 0.25\n")
        self.write("seen.txt", "1 0 1\n")
        self.assertEqual(self.solve("p.uai")["assignment"], {"x0": 0})
        self.assertEqual(self.solve("p.uai", "seen.txt")["assignment"], {"x0": 1})
        self.finish(self.start(["gzip", "p.uai"]))
        self.write("p.uai.evid", "1\n0 1\n")
        self.assertEqual(self.solve("p.uai.gz")["assignment"], {"x0": 1})

    def test_a_wide_dense_table_has_its_own_costs_where_toulbar2_adds_the_least_again(self):
        functions = {"f": {"scope": [0, 1, 2, 3], "costs": [5] + [6] * 15}}
        text = json.dumps({"problem": {"name": "p", "mustbe": "<99"}, "variables": [2] * 4, "functions": functions})
        run = self.mva(self.write("p.cfn", text), "--json")
        self.assertEqual(json.loads(run.stdout)["cost"], 5)
        self.assertIn("counts its least cost twice", run.stderr)

    def test_a_configuration_may_still_end_in_cnf(self):
        self.write("p.wcnf", "2 1 0\n3 -1 0\n")
        self.assertEqual(self.solve(self.write("my.cnf", "problem: p.wcnf\n"))["cost"], 2)
