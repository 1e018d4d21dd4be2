"""mpirun -np 2 python on_communicator.py PROBLEM"""

import sys

import mva
from mpi4py import MPI

comm = MPI.COMM_WORLD
problem = mva.load(sys.argv[1]) if comm.rank == 0 else None
result = mva.solve(problem, comm=comm)
if comm.rank == 0:
    print(result.status, result.cost, "on", result.metrics["ranks"], "ranks")
