// The start and end of MPI for the program. Starting it takes a while, so that is skipped without a launcher.
#pragma once

#include "runtime/communication/transport.hpp"

namespace mva::core {

class Launch {
 public:
  /// Throws InputError if a launcher started several copies and there is no MPI to join them, unless they are meant to
  /// be `independent`.
  explicit Launch(bool independent);
  ~Launch();
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;

  /// Whether this process is a rank of MPI's world.
  static bool joined();
  /// Collective, if joined. A transport serves one run.
  static std::unique_ptr<Transport> another_transport();
  Transport& transport() { return *transport_; }

 private:
  std::unique_ptr<Transport> transport_;
};

}  // namespace mva::core
