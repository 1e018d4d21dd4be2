#include "mva/mpi.hpp"

#include "api/access.hpp"
#include "runtime/communication/mpi_transport.hpp"

namespace mva {

Result solve(const Problem& problem, const Options& options, MPI_Comm communicator) {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0) throw InputError("MPI is not initialised");
  return detail::Access::solve(problem, options, *core::mpi_transport(MPI_Comm_c2f(communicator)));
}

}  // namespace mva
