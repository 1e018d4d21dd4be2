#pragma once

#include <mpi.h>

#include "mva/mva.hpp"

namespace mva {

/// Spreads the agents over the ranks of `communicator`, all of which must call it. MPI must be initialised, and is left
/// so. Only rank 0's problem and settings are read, and only it gets on_solution calls and the whole assignment; the
/// others get the status, the cost and their own agents' values. Any rank may cancel. An error is thrown on all.
/// If each rank gives its part as a party, each has its own settings and result.
/// A callback may call MPI only under MPI_THREAD_MULTIPLE.
MVA_API Result solve(const Problem& problem, const Options& options, MPI_Comm communicator);
/// The same for a Solver's next answer. Every rank has a Solver, and all calls must be on the same ranks. Only the
/// changes of rank 0 count, or those of each party.
MVA_API Result solve(Solver& solver, MPI_Comm communicator);

}  // namespace mva
