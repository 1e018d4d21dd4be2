// The transport over MPI, and the start and end of MPI for the program.
#pragma once

#include "runtime/communication/transport.hpp"

namespace mva::core {

/// Collective. `communicator` is the MPI_Comm_c2f of the caller's, which is duplicated and otherwise left alone.
std::unique_ptr<Transport> mpi_transport(int communicator);

/// For a program that owns MPI. Starting it takes a while, so that is skipped unless a launcher started the process.
class Launch {
 public:
  Launch();
  ~Launch();
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;

  static bool by_launcher();
  /// Collective, under a launcher. A transport serves one run.
  static std::unique_ptr<Transport> another_transport();
  Transport& transport() { return *transport_; }

 private:
  std::unique_ptr<Transport> transport_;
};

}  // namespace mva::core
