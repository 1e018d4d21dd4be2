"""What the tests of the whole program share."""

import json
import os
import re
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MVA_BUILD", SOURCE / "build")).resolve()
PROGRAM = BUILD / "mva-agent"
EXAMPLE = SOURCE / "configs/two-agents.xml"
RADAR = SOURCE / "configs/radar-8x8.xml"
PATIENCE = 60  # seconds after which a run counts as hanging


def mpirun(ranks):
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", str(ranks)] if ranks else []


def problem(owners, functions, values="0 .. 2", objective="min"):
    """The text of a pyDCOP problem whose variables have one domain, and whose constraints are c0, c1, ..."""
    return json.dumps(
        {
            "objective": objective,
            "domains": {"d": {"values": [values]}},
            "variables": {name: {"domain": "d", "agent": owner} for name, owner in owners.items()},
            "constraints": {f"c{at}": {"type": "intention", "function": text} for at, text in enumerate(functions)},
        }
    )


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return outcome


def children_of(pid):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            if stat.read_text().rpartition(")")[2].split()[1] == str(pid):
                found.append(int(stat.parent.name))
        except OSError:
            continue
    return sorted(found)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Case(unittest.TestCase):
    """Runs in a folder of its own."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def start(self, command, **more):
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=self.folder,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            **{"stdin": subprocess.DEVNULL} | more,
        )
        self.addCleanup(lambda: process.poll() is None and (process.terminate(), process.communicate(timeout=10)))
        return process

    def finish(self, process, status=0, patience=PATIENCE):
        out, err = process.communicate(timeout=patience)
        if status is not None:
            self.assertEqual(process.returncode, status, f"{process.args}\n{out}\n{err}")
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def mva(self, *words, ranks=0, status=0, **more):
        return self.finish(self.start([*mpirun(ranks), PROGRAM, *words], **more), status)

    def solve(self, *words, **more):
        return json.loads(self.mva(*words, "--json", **more).stdout)

    def fails(self, *words, status=2, saying, **more):
        run = self.mva(*words, status=status, **more)
        self.assertEqual(run.stderr.count("mva-agent: error:"), 1, run.stderr)
        self.assertRegex(run.stderr, saying)
        return run

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        return path

    def read(self, name):
        return json.loads((self.folder / name).read_text())

    def generate(self, recipe, name="problem.xml"):
        self.mva("generate", *recipe.split(), "--output", name)
        return self.folder / name

    def render(self, search=""):
        """The page as Chromium has drawn it, without its scripts. Chromium can resolve no host."""
        flags = [
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ]
        address = f"{(self.folder / 'run.html').as_uri()}#{search}"
        run = self.finish(
            self.start(["chromium", *flags, f"--user-data-dir={self.folder}/profile", "--dump-dom", address])
        )
        return re.sub(r"(?s)<script.*?</script>", "", run.stdout)
