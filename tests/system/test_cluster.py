"""The entry scripts of docker/, on hosts made of namespaces: real ssh, and real mpirun over TCP.

Each host runs as an ordinary user, with one folder for all keys and a command of its own, as in a user's own compose
file. Ours are in test_compose.py.
"""

import json
import os
import shutil
import unittest

from harness import PROGRAM, SOURCE, Case, wait_until
from hosts import ADDRESSES, NODES, Network, can_make_namespaces, etc_hosts

USER = 4711

# Shows the host its own share as /mnt/problem, then hides the folder that holds all shares.
ENTER = """
set -e
hostname "$HOST"
mount -t tmpfs none /mnt
mkdir /mnt/problem /mnt/keys /mnt/bin /mnt/home
mount --bind "$ROOT/shares/$HOST" /mnt/problem
mount --bind "$ROOT/keys" /mnt/keys
mount --bind "$ROOT/bin" /mnt/bin
mount --bind "$ROOT/passwd" /etc/passwd
mount --bind "$ROOT/hosts" /etc/hosts
mount -t tmpfs none "$ROOT"
mount -t tmpfs none /tmp
chown "$ID" /mnt/home
cd /
export PATH=/mnt/bin:/usr/bin:/bin HOME=/mnt/home MVA_KEYS=/mnt/keys
setpriv --reuid "$ID" --regid "$ID" --clear-groups "$@" &
wait $!  # this shell stays as the first process, and as root: only so does killing unshare kill the host
"""


@unittest.skipUnless(can_make_namespaces(), "network namespaces cannot be made here")
class SeveralHosts(Case):
    def on(self, host, *command, **variables):
        environment = {
            "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
            "HOST": host,
            "ROOT": str(self.folder),
            "ID": str(USER),
        } | variables
        process = self.start(self.network.on(host, ENTER, *command), env=environment)
        self.addCleanup(lambda: process.stdout.closed or (process.kill(), process.communicate(timeout=10)))
        return process

    def bring_up(self, recipe):
        self.network = self.enterContext(Network())
        for name in ["keys", "bin", *(f"shares/{host}" for host in ADDRESSES)]:
            (self.folder / name).mkdir(parents=True)
            os.chown(self.folder / name, USER, USER)
        for program in [PROGRAM, *SOURCE.glob("docker/mva-*")]:
            shutil.copy(program, self.folder / "bin")
        self.write(
            "passwd", f"root:x:0:0::/root:/bin/sh\nsshd:x:1:1::/:/bin/false\nmva:*:{USER}:{USER}::/mnt/home:/bin/bash\n"
        )
        self.write("hosts", etc_hosts(ADDRESSES))

        variables = {
            "PATH": f"{self.folder}/bin:/usr/bin:/bin",
            "MVA_KEYS": "keys",
            "MVA_SHARES": "shares",
            "MVA_RESULTS": str(self.folder / "results"),
            "MVA_PROBLEM": str(self.generate(recipe)),
        }
        self.finish(self.start(["bin/mva-prepare", *NODES], env=variables))
        os.chown(self.folder / "keys/launcher", USER, USER)
        self.nodes = {node: self.on(node, "mva-node") for node in NODES}

    def launch(self, *words, last=False):
        return self.on(
            "launcher",
            "mva-launch",
            "/mnt/problem",
            "--json",
            *words,
            MVA_NODES=" ".join(NODES),
            MVA_KEEP_NODES="" if last else "1",
        )

    def test_every_algorithm_finds_the_optimum_with_each_host_seeing_only_its_files(self):
        self.bring_up("radar --width 6 --height 4 --block 2")
        self.assertEqual(
            self.finish(self.on("node2", "ls", "/mnt/problem")).stdout.split(),
            ["agent-2.json", "agent-3.json", "skeleton.json"],
        )
        optimum = self.solve("problem.xml")["cost"]
        for algorithm in ("dpop", "afb", "batchbb", "dgibbs"):
            result = json.loads(self.finish(self.launch("--algorithm", algorithm, last=algorithm == "dgibbs")).stdout)
            self.assertEqual(result["cost"], optimum)
            self.assertEqual([agent["host"] for agent in result["agents"]], sorted(NODES * 2))
        for node in self.nodes.values():
            self.assertEqual(self.finish(node).stderr, "")

    def break_a_long_run(self, fault, peer_timeout="3"):
        self.bring_up("radar --width 12 --height 8")
        job = self.launch(
            "--algorithm",
            "dgibbs",
            "--time-limit",
            "1h",
            "--peer-timeout",
            peer_timeout,
            "--output",
            "/mnt/problem/r.json",
        )
        saved = self.folder / "shares/node1/r.json"
        wait_until(lambda: saved.exists() or job.poll() is not None)
        fault()
        run = self.finish(job, None, patience=30)
        self.assertEqual(run.returncode, 3)
        self.mva("verify", "problem.xml", saved)
        return run.stderr

    def test_a_killed_host_ends_the_job(self):
        self.assertIn("node3", self.break_a_long_run(lambda: self.nodes["node3"].kill()))

    def test_a_cut_link_ends_the_job(self):
        errors = self.break_a_long_run(lambda: self.network.ip("switch", "link set node2 nomaster"))
        self.assertEqual(errors.count("mva-agent: error:"), 1, errors)
        self.assertRegex(errors, r"rank 1 on node2 \(agent 'a1_0' and 'a1_1'\) has been silent")

    def test_keepalives_let_mpirun_end_by_itself_on_a_cut_link(self):
        errors = self.break_a_long_run(lambda: self.network.ip("switch", "link set node2 nomaster"), peer_timeout="60")
        self.assertIn("node2", errors)
        self.assertNotIn("did not end by itself", errors)
