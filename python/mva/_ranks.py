"""Solving on a communicator of mpi4py's."""

import sys
from collections.abc import Callable
from typing import Any

from . import _native


def join(comm: Any, prepare: Callable[[], None]) -> int:
    """Collective. Returns the Fortran handle of `comm`.

    If `prepare` fails on any rank, all raise: the others would wait for it for ever.
    """
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not isinstance(comm, mpi.Intracomm) or comm == mpi.COMM_NULL:
        raise ValueError(f"comm must be an intracommunicator of mpi4py, such as MPI.COMM_WORLD, not {comm!r}")
    if not mpi.Is_initialized() or mpi.Is_finalized():
        raise ValueError("comm cannot be used: MPI is not initialised, or is finalised")
    try:
        if (vendor := mpi.get_vendor()[0]) != "Open MPI":
            raise RuntimeError(f"mva needs Open MPI, but mpi4py runs on {vendor}")
        if mpi.Query_thread() < mpi.THREAD_SERIALIZED:
            raise RuntimeError("mva needs MPI's thread level 'serialized' or 'multiple'; see mpi4py.rc.thread_level")
        _native.load_mpi()
        prepare()
    except Exception as error:
        comm.allgather((isinstance(error, ValueError | TypeError), str(error)))
        raise
    for rank, failure in enumerate(comm.allgather(None)):
        if failure is not None:
            raise (ValueError if failure[0] else RuntimeError)(f"rank {rank}: {failure[1]}")
    return int(comm.py2f())
