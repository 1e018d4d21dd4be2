// Makes the program into mva-agent-on-stand-in, which prints the stand-in's counts on stderr as it ends.
//
//   STAND_IN_MEMORY     the device's bytes
//   STAND_IN_EXCLUSIVE  if set, another process has the device
//   STAND_IN_WORK       the process ends once kernels have done this much
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "cuda/stand_in.hpp"

namespace mva::core::gpu {
namespace {

using test::stand_in;

double setting(const char* name, double otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::strtod(text, nullptr) : otherwise;
}

void print_counts() {
  const test::StandIn::Counts& counts = stand_in.counts;
  std::fprintf(
      stderr,
      "stand-in: launches=%ld blocks=%ld work=%ld filling_work=%ld uploaded=%ld downloaded=%ld allocations=%ld "
      "streams=%ld most_held=%zu most_pinned=%zu misuses=%d\n",
      counts.launches, counts.blocks, counts.work, counts.filling_work, counts.uploaded, counts.downloaded,
      counts.allocations, counts.streams, counts.most_held, counts.most_pinned, counts.misuses);
}

}  // namespace

Devices find_devices() {
  stand_in.guards_memory = false;
  stand_in.memory = static_cast<std::size_t>(setting("STAND_IN_MEMORY", static_cast<double>(stand_in.memory)));
  stand_in.exclusive = std::getenv("STAND_IN_EXCLUSIVE") != nullptr;
  stand_in.after_launch = [] {
    if (static_cast<double>(stand_in.counts.work) < setting("STAND_IN_WORK", 1e30)) return;
    print_counts();
    ::_exit(0);
  };
  std::atexit(print_counts);
  return find_devices_on_stand_in();
}

}  // namespace mva::core::gpu
