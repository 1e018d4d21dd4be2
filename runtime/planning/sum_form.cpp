// The budgets for auxiliary variables.
#include "runtime/planning/sum_form.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "model/sums/lowering.hpp"
#include "mva/error.hpp"

namespace mva::core {

bool anneals_sums(std::string_view algorithm) {
  return algorithm == "anneal" || algorithm == "lns";
}

void prepare_sums(Problem& problem, const Options& options, double memory, const Stop& stop) {
  // The problem, the agents' parts, what presolve leaves of those, and the local solvers each have a copy.
  constexpr double kBytesPerEntry = 5 * sizeof(Cost);
  const double fitting = std::max(memory, kLeastMemoryLimit) / kBytesPerEntry;
  const bool reformulates = options.reformulation != Reformulation::mva;
  if (!reformulates && anneals_sums(options.algorithm)) return;
  if (!reformulates && options.algorithm == "auto")
    return static_cast<void>(lower_sums(problem, std::min(thresholds.lowered_entries, fitting), stop));
  const std::string who = reformulates ? "a reformulation" : options.algorithm;
  if (!lower_sums(problem, std::min(kMostLoweredEntries, fitting), stop)) {
    throw RunError(
        fitting >= kMostLoweredEntries
            ? too_large_to_lower(who) + "; auto and anneal do not"
            : fmt::format("{} needs the problem's sums as auxiliary variables, whose tables would pass the memory "
                          "limit of {}; raise --memory-limit, or try auto or anneal",
                          who, show_bytes(memory)));
  }
  if (reformulates) problem.sums = {};
}

Decomposed prepare_split(Problem problem) {
  lower_sums(problem, thresholds.lowered_entries, Stop());
  Decomposed decomposed = decompose(problem);
  hand_out_formulas(problem, decomposed.parts);
  return decomposed;
}

}  // namespace mva::core
