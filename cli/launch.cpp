#include "cli/launch.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "mva/error.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/communication/mpi_transport.hpp"
#include "runtime/execution/machine.hpp"

namespace mva::core {
namespace {

Mpi* started_mpi = nullptr;

bool by_launcher() {
  if (std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr) return true;
  return (std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr) && !in_interactive_step();
}

bool is_only_copy() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) == "1";
  }
  return false;
}

}  // namespace

Launch::Launch(bool independent) {
  try {
    if (by_launcher()) started_mpi = &mpi();
  } catch (const RunError& error) {
    if (!independent && !is_only_copy()) {
      throw InputError(
          fmt::format("a launcher started this process, but {}. Without it, each copy would work alone and write the "
                      "same outputs; if that is meant, add --independent",
                      error.what()));
    }
  }
  if (joined()) started_mpi->start();
  transport_ = joined() ? another_transport() : lone_transport();
}

Launch::~Launch() {
  transport_.reset();
  if (joined()) started_mpi->finish();
}

bool Launch::joined() {
  return started_mpi != nullptr;
}

std::unique_ptr<Transport> Launch::another_transport() {
  return started_mpi->transport(std::nullopt, allowed_cores());
}

}  // namespace mva::core
