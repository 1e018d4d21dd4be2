#include "mva/mpi.hpp"

#include "api/binding.hpp"
#include "runtime/communication/mpi_transport.hpp"

namespace mva {

Result solve(const Problem& problem, const Options& options, MPI_Comm communicator) {
  core::expect_running_mpi();
  if (communicator == MPI_Comm()) communicator = MPI_COMM_NULL;  // which has a handle, and is refused by that
  return detail::solve_on(problem, options, MPI_Comm_c2f(communicator));
}

}  // namespace mva
