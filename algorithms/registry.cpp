// The list of algorithms, one line for each.
#include <algorithm>

#include "algorithms/own_algorithm.hpp"
#include "algorithms/plan.hpp"

#define MVA_ALGORITHM(name)          \
  [] {                               \
    extern const AlgorithmKind name; \
    return &(name);                  \
  }()

namespace mva::core {

static std::vector<const AlgorithmKind*>& registered_kinds() {
  static std::vector<const AlgorithmKind*> kinds{
      MVA_ALGORITHM(kDpop),      MVA_ALGORITHM(kAfb),      MVA_ALGORITHM(kBatchBb),
      MVA_ALGORITHM(kDGibbs),    MVA_ALGORITHM(kMgm),      MVA_ALGORITHM(kAnneal),
      MVA_ALGORITHM(kLns),       MVA_ALGORITHM(kDual),     MVA_ALGORITHM(kDsa),
      MVA_ALGORITHM(kMgm2),      MVA_ALGORITHM(kGdba),     MVA_ALGORITHM(kMaxSum),
      MVA_ALGORITHM(kSyncBb),    MVA_ALGORITHM(kAdopt),    MVA_ALGORITHM(kPrices),
      MVA_ALGORITHM(kSumSearch), MVA_ALGORITHM(kSchedule), MVA_ALGORITHM(kPooledSchedule),
  };
  return kinds;
}

const std::vector<const AlgorithmKind*>& algorithm_kinds() {
  return registered_kinds();
}

const AlgorithmKind& algorithm_named(std::string_view name) {
  if (name.starts_with(OwnAlgorithm::kPrefix)) return *MVA_ALGORITHM(kUserDefined);
  const auto& kinds = algorithm_kinds();
  return **std::find_if(kinds.begin(), kinds.end(), [&](const AlgorithmKind* kind) { return kind->name == name; });
}

void add_algorithm(const AlgorithmKind& kind) {
  registered_kinds().push_back(&kind);
}

bool AlgorithmKind::takes(std::string_view key) const {
  return std::any_of(parameters.begin(), parameters.end(), [&](const Parameter& own) { return own.key == key; });
}

}  // namespace mva::core
