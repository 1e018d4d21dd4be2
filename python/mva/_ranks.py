"""Solving on a communicator of mpi4py's."""

import array
import json
import sys
from collections.abc import Callable
from typing import Any

from . import _native


def join(comm: Any, prepare: Callable[[], str]) -> int:
    """Collective. Returns the Fortran handle of `comm`.

    If `prepare` fails on any rank, all raise: the others would wait for it for ever. It returns the Python
    algorithm, if any, which must be the same on all.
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
        algorithm = prepare()
    except Exception as error:
        _from_all(comm, {"error": str(error), "is_input": isinstance(error, ValueError | TypeError)})
        raise
    reports = _from_all(comm, {"algorithm": algorithm})
    for rank, report in enumerate(reports):
        if "error" in report:
            raise (ValueError if report["is_input"] else RuntimeError)(f"rank {rank}: {report['error']}")
    for rank, report in enumerate(reports):
        if report != reports[0]:
            first, other = (own["algorithm"] or "none" for own in (reports[0], report))
            raise ValueError(
                f"all ranks need the same Python algorithm, but rank 0 has {first} and rank {rank} {other}"
            )
    return int(comm.py2f())


def _from_all(comm: Any, own: dict[str, Any]) -> list[dict[str, Any]]:
    """As JSON, since mpi4py's allgather would unpickle what other ranks send."""
    text = json.dumps(own).encode() + b"\n"
    sizes = array.array("i", [0] * comm.size)
    comm.Allgather(array.array("i", [len(text)]), sizes)
    texts = bytearray(sum(sizes))
    comm.Allgatherv(text, [texts, list(sizes)])
    return [json.loads(line) for line in texts.splitlines()]
