import json
import shutil
from pathlib import Path

import mva
from conftest import EXAMPLE, MPIRUN, python

SCRIPT = f"""
import mva, pytest
from mpi4py import MPI
from conftest import ENDLESS
from test_modelling import Twin
comm = MPI.COMM_WORLD
example = mva.load({str(EXAMPLE)!r})

for seed in range(30):
    twin = Twin(seed)
    result = mva.solve(twin.problem if seed % 2 or comm.rank == 0 else None, comm=comm)
    assert result.metrics["ranks"] == 2 and len(set(comm.allgather((result.status, result.cost)))) == 1
    if comm.rank == 0:
        twin.check(result)
assert mva.solve(example, comm=MPI.COMM_SELF).metrics["ranks"] == 1
assert mva.solve(example, comm=comm, on_solution=lambda _: True, **ENDLESS).stop_reason == "signal"

for rank in (0, 1):
    with pytest.raises(ValueError, match="sede"):
        mva.solve(example, comm=comm, **({{"sede": 1}} if comm.rank == rank else {{}}))

class Zeros(mva.LocalSolver):
    broken = False
    def solve(self, sizes, tables, should_stop):
        return [0 // (not self.broken)] * len(sizes)
options = dict(comm=comm, shrink=False, agents={{"a1": {{"local_solver": Zeros()}}}})
assert mva.solve(example, **options).cost == 12
Zeros.broken = True
with pytest.raises([RuntimeError, ZeroDivisionError][comm.rank], match="by zero"):
    mva.solve(example, **options)

from own_algorithms import Dsa, Hasty, MaxSum, Mgm
class Careful(MPI.Intracomm):
    def __getattribute__(self, name):
        assert name not in ("allgather", "bcast", "gather", "recv"), "it would unpickle"
        return super().__getattribute__(name)
many = mva.generate("random", agents=7)
for kind, more in ((Dsa, {{}}), (Dsa, {{"loss": 0.2, "delay": 1}}), (MaxSum, {{}}), (Mgm, {{}})):
    alone, together = (mva.solve(many, algorithm=kind, iterations=9, comm=own, **more) for own in (None, Careful(comm)))
    assert (together.status, together.cost) == ("feasible", alone.cost)
    if comm.rank == 0:
        assert (together.assignment, together.metrics["nccc"]) == (alone.assignment, alone.metrics["nccc"])
for seed in range(20):
    twin = Twin(seed)
    result = mva.solve(twin.problem, algorithm=Hasty, comm=comm)
    assert comm.rank > 0 or result.cost is None or result.cost == pytest.approx(float(twin.price(result.assignment)))
assert mva.solve(many, algorithm=Hasty, comm=comm).status == "feasible"
with pytest.raises(ValueError, match="rank 0 has Dsa:probability=0 and rank 1 Dsa:probability=1"):
    mva.solve(many, algorithm=Dsa(probability=comm.rank), comm=comm)
with pytest.raises(RuntimeError, match="deadlocked"):
    mva.solve(many, algorithm=mva.Algorithm, comm=comm)
class Broken(Dsa):
    def round(self):
        return 1 // (self.name != "a6")
with pytest.raises([RuntimeError, ZeroDivisionError][comm.rank], match="'a6'"):
    mva.solve(many, algorithm=Broken, comm=comm)
print("done")
"""


def test_solves_on_a_communicator():
    path = f"{Path(__file__).parent}:{Path(mva.__file__).parents[1]}"
    assert python("-m", "mpi4py", "-c", SCRIPT, launcher=MPIRUN, PYTHONPATH=path).stdout.count("done") == 2


def test_the_command_joins_its_ranks():
    assert json.loads(python("-m", "mva", EXAMPLE, "--json", launcher=MPIRUN).stdout)["ranks"] == 2


def test_without_mpi_the_command_refuses_to_run_twice():
    shutil.copytree(Path(mva.__file__).parent, "mva")  # `-m` looks here first
    for bundled in Path(mva.__file__).parents[1].glob("mva_agent.libs"):  # of an installed wheel
        Path(bundled.name).symlink_to(bundled)
    plugin = Path("mva/libmva-mpi.so.0")
    assert b"libmpi.so" in plugin.read_bytes()
    plugin.write_bytes(plugin.read_bytes().replace(b"libmpi.so", b"libnot.so"))
    command = ["-m", "mva", EXAMPLE, "--output", "result.json"]
    assert "apt-get install openmpi-bin" in python(*command, launcher=MPIRUN, status=2).stderr
    assert not Path("result.json").exists()
    assert python("-m", "mva", EXAMPLE, "--independent", launcher=MPIRUN).stdout.count("optimal") == 2
    assert "optimal" in python(*command).stdout
