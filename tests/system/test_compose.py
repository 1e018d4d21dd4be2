"""The two compose files, as play_compose.py plays them."""

import itertools
import json
import os
import re
import unittest

from harness import EXAMPLE, RADAR, SOURCE, Case, wait_until
from hosts import NODES, can_make_namespaces
from play_compose import COMPOSES, Project, services_of

ENDLESS = "--algorithm dgibbs --time-limit 1h"
PARTIES = {"bakery": {"oven_start"}, "laundry": {"washer_start", "dryer_start"}, "mill": {"grinding"}}


class Files(Case):
    def test_each_release_of_compose_reads_them_alike_and_no_port_is_published(self):
        variables = {"MVA_DATA": "./mine", "MVA_PROBLEM": "a b.xml", "MVA_OPTIONS": "--gap 5%"}
        for files in (["compose.yaml"], ["compose.yaml", "compose.gpu.yaml"], ["compose.parties.yaml"]):
            seen = []
            for compose in COMPOSES:
                services = services_of(compose, files, variables)
                self.assertNotIn('"ports"', json.dumps(services))
                self.assertEqual(json.dumps(services).count('"nvidia"'), 3 * (len(files) - 1))
                seen.append(
                    {
                        name: (own["command"], own["environment"], sorted(own["volumes"]))
                        for name, own in services.items()
                    }
                )
            self.assertEqual(seen[0], seen[-1])

    def test_only_prepare_sees_the_data(self):
        for variables, folder in (({}, "configs"), ({"MVA_DATA": "./mine"}, "docker/mine")):
            services = services_of(COMPOSES[-1], ["compose.yaml"], variables)
            bound = [(name, *mount) for name, own in services.items() for mount in own["volumes"] if "/" in mount[0]]
            self.assertEqual(bound, [("prepare", str(SOURCE / folder), "/data", "ro")])


@unittest.skipUnless(can_make_namespaces(), "network namespaces cannot be made here")
class Job(Case):
    def setUp(self):
        super().setUp()
        self.folder.chmod(0o755)
        self.project = self.enterContext(Project("compose.yaml"))
        self.results = self.project.volume("results")

    def up(self, **variables):
        self.project.configure(**variables)
        self.containers = self.project.up()
        return self.containers["launcher"]

    def inside(self, service, script, status=0):
        return self.project.start(service, "bash", "-ec", script).wait(status)

    def saved(self, name="result.json"):
        return json.loads((self.results / name).read_text())

    def long_run(self, **variables):
        """Returns the launcher, once a solution is saved."""
        launcher = self.up(MVA_PROBLEM=RADAR.name, MVA_OPTIONS=ENDLESS, **variables)
        wait_until(
            lambda: (
                launcher.process.poll() is not None
                or ((self.results / "result.json").exists() and self.saved()["cost"])
            )
        )
        return launcher

    def check_saved(self, log, problem=RADAR):
        verdict = self.inside("prepare", f"mva-agent verify /data/{problem.name} /results/result.json")
        self.assertIn(str(self.saved()["cost"]), verdict)
        self.assertIn(f"saved in /results/result.json: status feasible, cost {self.saved()['cost']},", log)

    def check_nodes_end(self, names=NODES, status=0):
        return [self.containers[name].wait(status) for name in names]

    def test_the_demo_runs_again_over_its_old_volumes(self):
        for _ in range(2):
            self.assertRegex(self.up().wait(), r"(?s)status +optimal.*cost +34320.*on 3 ranks")
            self.assertEqual(self.check_nodes_end(), [""] * 3)
        self.assertEqual([self.saved(name)["cost"] for name in ("result.json", "previous/result.json")], [34320] * 2)
        self.assertEqual(
            self.inside("node2", "ls /problem /results").split(),
            ["/problem:", "agent-2.json", "agent-3.json", "skeleton.json", "/results:"],
        )

    def test_one_container_is_quiet_and_of_its_flavour(self):
        script = "printenv OMPI_MCA_btl_vader_single_copy_mechanism;"
        script += "mpirun --oversubscribe -np 2 mva-agent /data/radar.yaml >/dev/null"
        self.assertEqual(self.inside("prepare", script), "none\n")
        if flavour := os.environ.get("MVA_IMAGE_FLAVOUR"):
            self.assertEqual("no CUDA support" in self.inside("prepare", "mva-agent devices"), flavour == "cpu")

    def test_a_configuration_holds(self):
        self.write("in here/p.xml", RADAR.read_text())
        options = {
            "algorithm": "dsa",
            "iterations": 7,
            "seed": 1,
            "private_output": "values",
            "report": 'out/a "<b>.html',
            "output": "mine.json",
            "soften": True,
        }
        agents = {"a1_0": {"local_solver": "gibbs"}}
        self.write("in here/my job.yaml", json.dumps({"problem": "p.xml", "agents": agents} | options))
        variables = {"MVA_DATA": self.folder, "MVA_PROBLEM": "in here/my job.yaml"}
        self.up(**variables, MVA_OPTIONS="--seed 5 --history=/tmp/h.csv").wait()
        self.assertRegex(
            self.containers["prepare"].log(), "(?s)warning: soften: true is left out.*warning: output: .* not mine.json"
        )
        first = self.saved()
        self.assertEqual([first[key] for key in ("algorithm", "cycles", "seed")], ["dsa", 7, 5])
        self.assertEqual([own["name"] for own in first["agents"] if own["local_solver"] == "gibbs"], ["a1_0"])
        self.assertEqual({path.name for path in self.results.iterdir()}, {"result.json", 'a "<b>.html', "h.csv"})
        self.assertLess(len(first["assignment"]), 64)
        private = [sorted(path.name for path in self.project.volume(f"{node}-values").iterdir()) for node in NODES]
        self.assertEqual(private, [["result-0.json", "result-1.json"], ["result-2.json"], ["result-3.json"]])

        self.check_nodes_end()
        self.up(**variables, MVA_OPTIONS="--warm-start /results/result.json --probability 0").wait()
        self.assertLessEqual(self.saved()["cost"], first["cost"])

    def test_what_the_image_lacks_gets_a_warning(self):
        self.write("job.yaml", "problem: p.xml\nagents: {a1: {local_solver: toulbar2}}\n")
        self.write("p.xml", EXAMPLE.read_text())
        self.up(MVA_DATA=self.folder, MVA_PROBLEM="job.yaml").wait()
        lacks = self.inside("prepare", "command -v toulbar2 || true") == ""
        self.assertEqual("warning: local_solver: toulbar2 cannot hold" in self.containers["prepare"].log(), lacks)
        self.assertEqual(self.saved()["cost"], 12)
        if os.environ.get("MVA_IMAGE_FLAVOUR") == "cpu":
            self.check_nodes_end()
            self.up(MVA_OPTIONS="--device GPU:1").wait()
            self.assertIn("warning: device: gpu cannot hold", self.containers["prepare"].log())

    def test_a_missing_file_or_a_stale_job_leaves_no_result(self):
        self.up(MVA_PROBLEM="/data/two-agents.xml").wait()
        self.assertEqual(self.saved()["cost"], 12)
        self.project.configure(MVA_PROBLEM="meeting.yaml")
        self.assertIn("made for another MVA_DATA", self.project.start("launcher").wait(2))
        self.assertFalse((self.results / "result.json").exists())
        self.write("job.yaml", "problem: ../outside.xml\n")
        for name in ("mine.xml", "job.yaml"):
            (self.results / "result.json").write_text("{}")
            self.project.configure(MVA_DATA=self.folder, MVA_PROBLEM=name)
            log = self.project.start("prepare").wait(2)
            self.assertRegex(log, "there is no file")
            self.assertIn("resolves a relative MVA_DATA from docker/", log)
            self.assertFalse((self.results / "result.json").exists())

    def test_an_error_of_the_solver_is_the_launchers_status(self):
        log = self.up(MVA_OPTIONS="--algorithm dpop --loss 0.5").wait(2)
        self.assertRegex(log, "(?s)needs every message.*nothing was saved")
        self.check_nodes_end()

    def test_a_killed_node_is_named_and_the_best_solution_is_saved(self):
        for name in ("node3", "node1"):
            launcher = self.long_run()
            self.containers[name].kill()
            log = launcher.wait(3)
            self.assertIn(f"mva-launch: error: lost {name}\n", log)
            self.check_saved(log)
            self.check_nodes_end(set(NODES) - {name})

    def test_so_is_one_that_is_cut_off(self):
        launcher = self.long_run()
        self.project.network.ip("switch", "link set node2 nomaster")
        log = launcher.wait(3)
        self.assertIn("mva-launch: error: lost node2\n", log)
        self.check_saved(log)
        self.check_nodes_end()

    def test_a_stop_saves_the_best_solution(self):
        for names in (["launcher"], NODES):
            launcher = self.long_run()
            for name in names:
                self.containers[name].stop()
            self.check_saved(launcher.wait())
            self.assertEqual(self.saved()["stop_reason"], "signal")
            self.check_nodes_end()

    def test_nodes_end_after_a_killed_launcher(self):
        self.long_run().kill()
        for log in self.check_nodes_end(status=3):
            self.assertIn("the launcher has been silent", log)

    def test_kept_nodes_serve_the_launcher_after_a_killed_one(self):
        launcher = self.long_run(MVA_KEEP_NODES=1)
        # As a rank would that has outlived its session.
        late = "while sleep 0.05; do echo {} >/results/late.json; done"
        launcher.execute(f"ssh -F /tmp/tmp.*/config node1 \"setsid -f sh -c '{late}' >/dev/null 2>&1\"")
        wait_until((self.results / "late.json").exists)
        launcher.kill()
        log = self.project.start("launcher", "mva-launch", "--algorithm", "dpop").wait()
        self.assertRegex(log, "status +optimal")
        self.assertEqual(
            (self.saved()["algorithm"], self.saved("previous/result.json")["algorithm"]), ("dpop", "dgibbs")
        )
        self.assertFalse((self.results / "late.json").exists())
        self.assertEqual([self.containers[name].process.poll() for name in NODES], [None] * 3)

    def test_a_node_can_write_no_key_but_its_own(self):
        self.long_run()
        for node in NODES:
            self.assertIn("Read-only file system", self.inside(node, "echo >>/keys/launcher/launcher.pub", status=1))
            self.assertEqual(self.inside(node, "find /keys -writable").split(), [f"/keys/{node}", f"/keys/{node}/key"])
        self.assertEqual(self.inside("launcher", "find /keys -writable ! -path '/keys/launcher*'"), "")


def optimum_of_three():
    costs = []
    for oven, washer, dryer, mill, bakery_van, laundry_van in itertools.product(range(3), *[range(4)] * 5):
        loads = [
            6 * (oven <= at < oven + 2) + 3 * (washer == at) + 5 * (dryer == at) + 4 * (mill == at) for at in range(4)
        ]
        if max(loads) <= 9 and oven < bakery_van != laundry_van >= dryer > washer:
            costs.append([31, 17, 0][oven] + 5 * (3 - washer) + 7 * (3 - dryer) + 2 * (3 - mill))
    return min(costs)


@unittest.skipUnless(can_make_namespaces(), "network namespaces cannot be made here")
class Parties(Case):
    def setUp(self):
        self.project = self.enterContext(Project("compose.parties.yaml"))

    def test_each_sees_and_prints_only_its_own_part_of_the_optimum(self):
        for _ in range(2):
            for name, party in self.project.up().items():
                log = party.wait()
                self.assertRegex(log, rf"(?s)status +optimal.*cost +{optimum_of_three()}\n")
                self.assertEqual({own for all_own in PARTIES.values() for own in all_own if own in log}, PARTIES[name])
        for name in PARTIES:
            seen = self.project.start(
                name, "bash", "-c", "find /party /secret -type f -size +0; find /keys -writable"
            ).wait()
            files = ["/party/agreement.yaml", f"/party/{name}.yaml", "/secret/key", "/secret/public"]
            self.assertEqual(set(seen.split()), {*files, f"/keys/{name}", f"/keys/{name}/key"})

    def test_the_others_go_on_when_one_is_killed(self):
        self.project.configure(MVA_SECONDS=3600)
        parties = self.project.up()
        wait_until(lambda: all("answer" in party.log() for party in parties.values()))
        parties.pop("bakery").kill()
        for party in parties.values():
            self.assertRegex(party.log(), rf"(?m)^answer \d+: optimal, cost {optimum_of_three()}, lost \[\], plan")
            wait_until(lambda party=party: re.search(r'feasible, cost \d+, lost \["bakery"\], plan', party.log()))
        for party in parties.values():
            party.stop()
        for party in parties.values():
            party.wait()

    def test_they_end_by_themselves_after_their_seconds(self):
        self.project.configure(MVA_SECONDS=1)
        for party in self.project.up().values():
            self.assertGreater(party.wait().count("optimal"), 1)
