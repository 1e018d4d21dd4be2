#include "support/wires.hpp"

#include <future>

namespace mva::core::test {

Result run_on(int ranks, const Caller& caller) {
  if (ranks == 1) return run(*lone_transport(), caller);
  Wires wires(ranks);
  std::vector<std::future<Result>> results;
  for (int rank = 0; rank < ranks; ++rank)
    results.push_back(std::async(std::launch::async, [&, rank] { return run(wires[rank], caller); }));
  return results[0].get();
}

}  // namespace mva::core::test
