#include "mva/mpi.hpp"

#include "api/binding.hpp"
#include "runtime/communication/mpi_transport.hpp"

namespace mva {

namespace {

int handle_of(MPI_Comm communicator) {
  core::expect_running_mpi();
  if (communicator == MPI_Comm()) communicator = MPI_COMM_NULL;  // which has a handle, and is refused by that
  return MPI_Comm_c2f(communicator);
}

}  // namespace

Result solve(const Problem& problem, const Options& options, MPI_Comm communicator) {
  return detail::solve_on(problem, options, handle_of(communicator));
}

Result solve(Solver& solver, MPI_Comm communicator) {
  return detail::solve_on(solver, handle_of(communicator));
}

}  // namespace mva
