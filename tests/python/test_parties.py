import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mva
import pytest
from conftest import MPIRUN, SOURCE, python

FILES = SOURCE / "configs/parties"
AGREEMENT = FILES / "agreement.yaml"
PROGRAM = Path(mva.__file__).parents[2] / "mva-agent"


def laundry(agreement=AGREEMENT):
    """What laundry.yaml says."""
    part = mva.party(agreement, "laundry")
    for name, cost, kw in (("washer_start", 5, 3), ("dryer_start", 7, 5)):
        part.add_variable(name, range(4), "laundry")
        part.add_cost([name], lambda start, cost=cost: cost * (3 - start))
        for hour in range(4):
            part.add_contribution(f"load_{hour}", {name: {hour: kw}})
    part.add_constraint(["washer_start", "dryer_start", "laundry_van"], lambda a, b, c: a < b <= c)
    return part


def in_one_place():
    return mva.solve(mva.load(*sorted(FILES.glob("*.yaml"))))


def test_parties_meet_from_memory_and_from_a_file():
    text = AGREEMENT.read_text() + "parties:\n"
    for name in ("bakery", "laundry"):
        key = subprocess.check_output([PROGRAM, "keygen", f"{name}.key"], text=True).strip()
        with socket.create_server(("127.0.0.1", 0)) as server:
            text += f"  {name}: {{address: '127.0.0.1:{server.getsockname()[1]}', key: '{key}'}}\n"
    Path("agreement.yaml").write_text(text)
    with ThreadPoolExecutor() as threads:
        other = threads.submit(mva.solve, mva.load_party("agreement.yaml", FILES / "bakery.yaml"), key="bakery.key")
        own = mva.solve(laundry("agreement.yaml"), key="laundry.key")
    whole = in_one_place()
    assert own.status == other.result().status == whole.status == "optimal"
    assert own.cost == other.result().cost == whole.cost
    assert set(own.assignment) == {"bakery_van", "laundry_van", "washer_start", "dryer_start"}
    assert "bakery.oven_start" in whole.assignment


def test_each_rank_gives_its_part():
    script = """
import mva
from mpi4py import MPI
from test_parties import *
rank = MPI.COMM_WORLD.rank
result = mva.solve(laundry() if rank else mva.load_party(AGREEMENT, FILES / "bakery.yaml"), comm=MPI.COMM_WORLD)
assert (result.status, result.cost) == ("optimal", in_one_place().cost)
assert ("oven_start" in result.assignment, "dryer_start" in result.assignment) == (rank == 0, rank == 1)
print("done")
"""
    paths = f"{Path(mva.__file__).parents[1]}:{Path(__file__).parent}"
    assert python("-B", "-c", script, launcher=MPIRUN, PYTHONPATH=paths).stdout.count("done") == 2


def test_mistakes_are_named(problem):
    part = laundry()
    with pytest.raises(ValueError, match="unknown total 'lode'"):
        part.add_contribution("lode", ["washer_start"])
    with pytest.raises(ValueError, match="party"):
        part.add_variable("oven", [0, 1], "bakery")
    with pytest.raises(ValueError, match="party"):
        problem.add_contribution("load_0", ["x"])
    with pytest.raises(ValueError, match="needs an 'address' and a 'key'"):
        mva.solve(part, key="laundry.key")
    with pytest.raises(FileNotFoundError):
        mva.party("nothing.yaml", "bakery")
