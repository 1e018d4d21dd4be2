"""Kills parties, cuts them off and brings them back. MVA_SOAK_RUNS and MVA_SOAK_SEED choose the runs."""

import json
import os
import random
import time
import unittest

from follow_harness import Following
from harness import PROGRAM, Case, wait_until
from hosts import ADDRESSES, Network, can_make_namespaces

LIMIT = 12
MOST = 9  # that one party can draw


class Run:
    """Each party would like to draw all that it can. The first two also own public variables, which must differ."""

    def __init__(self, case, network, seed):
        self.case, self.network, self.dice = case, network, random.Random(seed)
        self.hosts = list(ADDRESSES)[: self.dice.choice([3, 4, 4])]
        self.masks = self.dice.random() < 0.25
        self.weights = {host: self.dice.randint(1, 50) for host in self.hosts}
        self.lives = {host: [] for host in self.hosts}
        first, second = self.hosts[:2]
        agreement = {
            "objective": "min",
            "parties": {host: {"address": f"{ADDRESSES[host]}:7100", "key": case.keys[host]} for host in self.hosts},
            "mask_totals": self.masks,
            "totals": ["load"],
            "domains": {"kw": {"values": [f"0 .. {MOST}"]}, "slot": {"values": [0, 1]}},
            "variables": {"p": {"domain": "slot", "agent": first}, "q": {"domain": "slot", "agent": second}},
            "constraints": {
                "limit": {"type": "intention", "function": f"0 if load <= {LIMIT} else math.inf"},
                "apart": {"type": "intention", "function": "0 if p != q else math.inf"},
            },
        }
        case.write("agreement.yaml", json.dumps(agreement))
        for host in self.hosts:
            self.start(host)

    def costs_of(self, host):
        weight = self.weights[host]
        slot = {self.hosts[0]: "p", self.hosts[1]: "q"}.get(host, "0")
        return {
            "variables": {"x": {"domain": "kw", "cost_function": f"{weight} * ({MOST} - x)"}},
            "constraints": {"early": {"type": "intention", "function": f"{weight} * {slot} + 0 * x"}},
        }

    def optimum(self):
        left, cost = LIMIT, min(self.weights[host] for host in self.hosts[:2])
        for weight in sorted(self.weights.values(), reverse=True):
            cost, left = cost + weight * (MOST - min(MOST, left)), max(0, left - MOST)
        return cost

    def start(self, host):
        self.case.write(
            f"{host}.yaml", json.dumps({"party": host, "contributions": {"load": "x"}} | self.costs_of(host))
        )
        words = [
            "follow",
            "agreement.yaml",
            f"{host}.yaml",
            "--key",
            f"{host}.key",
            "--peer-timeout",
            "1",
            "--threads",
            "1",
        ]
        self.lives[host].append(
            Following(self.case, ["ip", "netns", "exec", self.network.spaces[host], PROGRAM, *words])
        )

    def change(self, hosts):
        for host in hosts:
            self.weights[host] = self.dice.randint(1, 50)
            self.lives[host][-1].send(self.costs_of(host))

    def await_whole(self):
        """A party that has come back takes part in a later answer, so one is asked for until all are in it."""

        def is_whole():
            self.lives[self.hosts[-1]][-1].ask({})
            time.sleep(0.05)
            return all(map(self.is_optimal, self.hosts))

        wait_until(is_whole)

    def is_optimal(self, host):
        return any((a["status"], a["cost"]) == ("optimal", self.optimum()) for a in self.lives[host][-1].answers[-1:])

    def fault(self):
        kills = self.dice.random() < 0.45
        victims = self.dice.sample(self.hosts, self.dice.choice([1, 1, 2]))
        is_busy = self.dice.random() < 0.6
        if is_busy:
            self.change(self.dice.sample(self.hosts, 2))
            time.sleep(self.dice.uniform(0, 0.1))
        for host in victims:
            own = self.lives[host][-1]
            own.end(own.process.kill) if kills else self.network.ip("switch", f"link set {host} master island")
        alive = [host for host in self.hosts if not kills or host not in victims]
        for _ in range(2):
            self.change(alive)
            answers = {host: self.lives[host][-1].wait() for host in alive}
        for host, answer in answers.items():
            beyond = {other for other in self.hosts if (other in victims) != (host in victims)}
            self.case.assertLessEqual(beyond, set(answer["lost"]))
            self.case.assertTrue(is_busy or answer["status"] == "feasible", answer)
        for host in victims:
            self.start(host) if kills else self.network.ip("switch", f"link set {host} master hub")
        self.await_whole()

    def judge(self):
        """Adds up what the parties have printed, each with its latest plan, at the time of each answer."""
        case, plans = self.case, {}
        for host, answer in ((host, a) for host, lives in self.lives.items() for own in lives for a in own.answers):
            if answer["lost"]:
                case.assertEqual((answer["status"] in ("feasible", "unknown"), answer["bound"]), (True, None))
            if answer["cost"] is not None:
                values = answer["assignment"]
                case.assertNotEqual(values["p"], values["q"])
                plan = plans.setdefault(
                    answer["answer"], {"absent": answer["lost"], "load": answer["totals"][0]["value"]}
                )
                case.assertEqual(plan.setdefault(host, values["x"]), values["x"], "it has moved without a quorum")
                case.assertEqual(
                    (plan.setdefault("p", values["p"]), plan["load"]), (values["p"], answer["totals"][0]["value"])
                )
                plan["absent"] = min(plan["absent"], answer["lost"], key=len)
        draws, judged = {}, 0
        for number, plan in sorted(plans.items()):
            # A party that is lost in the moment between agreeing and printing has a share that it never showed.
            if number - 1 not in plans and plan["absent"]:
                draws = {
                    host: draw for host, draw in draws.items() if host not in plan["absent"] or self.fits(plan, draws)
                }
            draws |= {host: plan.get(host) for host in self.hosts if host not in plan["absent"]}
            known = [draw for draw in draws.values() if draw is not None]
            case.assertLessEqual(sum(known), plan["load"], plans)
            case.assertLessEqual(plan["load"], LIMIT)
            if len(known) == len(self.hosts):
                case.assertEqual(sum(known), plan["load"], plans)
                judged += 1
        return judged, len(plans)

    def fits(self, plan, draws):
        return (
            sum((draws.get(host) if host in plan["absent"] else plan.get(host)) or 0 for host in self.hosts)
            == plan["load"]
        )


@unittest.skipUnless(can_make_namespaces(), "network namespaces cannot be made here")
class LostParties(Case):
    def test_no_run_hangs_or_breaks_the_limit(self):
        self.keys = {host: self.mva("keygen", f"{host}.key").stdout.strip() for host in ADDRESSES}
        first, judged, answers = int(os.environ.get("MVA_SOAK_SEED", 0)), 0, 0
        for seed in range(first, first + int(os.environ.get("MVA_SOAK_RUNS", 4))):
            with self.subTest(seed=seed), Network() as network:
                network.ip("switch", "link add name island up type bridge")
                run = Run(self, network, seed)
                try:
                    run.await_whole()
                    for _ in range(2):
                        run.fault()
                    for lives in run.lives.values():
                        lives[-1].process.stdin.close()
                    self.assertEqual({lives[-1].end() for lives in run.lives.values()}, {0})
                except AssertionError:
                    for host, lives in run.lives.items():
                        print(
                            seed,
                            host,
                            [(a["answer"], a["lost"], a["status"]) for a in lives[-1].answers[-4:]],
                            lives[-1].said,
                        )
                    raise
                finally:
                    for lives in run.lives.values():
                        lives[-1].end(lives[-1].process.kill)
                counts = run.judge()
                judged, answers = judged + counts[0], answers + counts[1]
        print(f"every party's share was printed for {judged} of {answers} plans")
        self.assertGreater(judged, answers / 2)
