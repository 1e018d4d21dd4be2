#include "support/wires.hpp"

namespace mva::core::test {

Result run_on(int ranks, const Caller& caller) {
  if (ranks == 1) return run(*lone_transport(), caller);
  Wires wires(ranks);
  return wires.start_all([&](int rank) { return run(wires[rank], caller); })[0].get();
}

}  // namespace mva::core::test
