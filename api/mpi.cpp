#include "mva/mpi.hpp"

#include "api/binding.hpp"

namespace mva {

Result solve(const Problem& problem, const Options& options, MPI_Comm communicator) {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0) throw InputError("MPI is not initialised");
  return detail::solve_on(problem, options, MPI_Comm_c2f(communicator));
}

}  // namespace mva
