// What the Python package needs beyond the public headers, for problems and runs. It is not installed, and promises
// nothing.
#pragma once

#include "mva/mva.hpp"

namespace mva::detail {

/// The solve of mva/mpi.hpp, on the communicator whose MPI_Comm_c2f is `handle`.
Result solve_on(const Problem& problem, const Options& options, int handle);
Result solve_on(Solver& solver, int handle);
/// Throws RunError if there is no MPI.
void load_mpi();

/// Of a loaded or generated problem.
bool maximises(const Problem& problem);
std::vector<std::string> loaded_variables(const Problem& problem);
/// The values of the variable at that place among those, as a JSON list.
std::string loaded_values(const Problem& problem, std::size_t variable);

struct Facts {
  std::string version;
  std::vector<std::string> options;
  std::vector<std::string> path_options;
  int most_values;
  std::int64_t most_entries;
  std::vector<std::string> parameters = {};  ///< the options that belong to built-in algorithms
};
Facts facts();

}  // namespace mva::detail
