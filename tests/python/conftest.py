import os
import subprocess
import sys
from pathlib import Path

import mva
import pytest

SOURCE = Path(__file__).resolve().parents[2]
EXAMPLE = SOURCE / "configs/two-agents.xml"
ENDLESS = {"algorithm": "dgibbs", "iterations": 10**12}
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", "2"]
PATIENCE = 60  # seconds after which a run counts as hanging


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def problem():
    small = mva.Problem()
    small.add_variable("x", [1, 2], "ann")
    small.add_variable("colour", ["red", "green", "blue"], "bob")
    return small


def python(*words, launcher=(), status=0, **environment):
    command = [*launcher, sys.executable, *map(str, words)]
    run = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == status, run.stdout + run.stderr
    return run
