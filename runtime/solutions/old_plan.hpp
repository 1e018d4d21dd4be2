// What a warm start makes of a plan that may be partial, or of an earlier version of the problem.
#pragma once

#include "formats/saved_result.hpp"
#include "model/builder.hpp"
#include "runtime/solutions/advice.hpp"

namespace mva::core {

struct OldPlan {
  /// Says what it drops, and what is missing. With `are_all`, there are no other variables that the plan could name.
  static OldPlan fit(const SavedResult& saved, std::span<const Variable> variables, bool are_all, const Warn& warn);

  /// The same in silence, for the assignment of the last answer.
  static OldPlan of(std::span<const Assigned> last, std::span<const Variable> variables);

  /// Adds a function for each variable of the plan, which costs `cost` at any other value.
  void charge_changes(Problem& problem, Amount cost, const Warn& warn, const Stop& stop, const ReadOptions& reading);
  /// Variables that are new do not count.
  int changed_in(std::span<const Value> now) const;
  /// The first value where it has none, but for auxiliary variables.
  std::vector<Value> filled(std::span<const Variable> variables) const;

  std::string name;                      ///< for messages; without one, a repair says nothing
  std::vector<Value> values;             ///< kNoValue where it has none that fits
  std::vector<int> lost = {};            ///< the variables whose domains no longer hold their values
  std::optional<Cost> change_cost = {};  ///< in the problem's units, once that is charged
};

}  // namespace mva::core
