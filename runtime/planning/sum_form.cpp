// The budgets for helper variables.
#include "runtime/planning/sum_form.hpp"

#include "base/thresholds.hpp"
#include "model/sums/lowering.hpp"
#include "mva/error.hpp"

namespace mva::core {

bool anneals_sums(std::string_view algorithm) {
  return algorithm == "anneal" || algorithm == "lns";
}

void prepare_sums(Problem& problem, const Options& options, const Stop& stop) {
  const bool reformulates = options.reformulation != Reformulation::mva;
  if (!reformulates && anneals_sums(options.algorithm)) return;
  if (!reformulates && options.algorithm == "auto")
    return static_cast<void>(lower_sums(problem, thresholds.lowered_entries, stop));
  if (!lower_sums(problem, kMostLoweredEntries, stop))
    throw RunError(too_large_to_lower(reformulates ? "a reformulation" : options.algorithm) +
                   "; auto and anneal do not");
  if (reformulates) problem.sums = {};
}

}  // namespace mva::core
