#include <algorithm>
#include <array>

#include "algorithms/plan.hpp"

namespace mva::core {

extern const AlgorithmKind kDpop, kAfb, kDGibbs;

std::span<const AlgorithmKind* const> algorithm_kinds() {
  static constexpr std::array kKinds{&kDpop, &kAfb, &kDGibbs};
  return kKinds;
}

const AlgorithmKind& algorithm_named(std::string_view name) {
  const auto kinds = algorithm_kinds();
  return **std::find_if(kinds.begin(), kinds.end(), [&](const AlgorithmKind* kind) { return kind->name == name; });
}

}  // namespace mva::core
