// All that is asked of MPI. The program and the library link it; the Python package loads it when it is needed.
#pragma once

#include <vector>

#include "runtime/communication/transport.hpp"

namespace mva::core {

class Mpi {
 public:
  virtual ~Mpi() = default;

  /// For a program that owns MPI.
  virtual void start() = 0;
  virtual void finish() = 0;
  /// Collective. `communicator` is the MPI_Comm_c2f of the caller's, which is duplicated and otherwise left alone;
  /// without one it is the world. `cores` are those that this process may use. A transport serves one run.
  virtual std::unique_ptr<Transport> transport(std::optional<int> communicator, const std::vector<int>& cores) = 0;
};

/// Throws InputError unless MPI is initialised and not finalised. Only for code that is linked with MPI.
void expect_running_mpi();

/// Throws RunError if MPI has to be loaded, and cannot be.
Mpi& mpi();

}  // namespace mva::core
