// The door of the one file in the package that is linked with MPI.
#include "mva/error.hpp"
#include "runtime/communication/mpi_transport.hpp"

extern "C" MVA_API mva::core::Mpi* mva_linked_mpi() {
  return &mva::core::mpi();
}
