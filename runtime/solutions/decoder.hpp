// Rank 0's means of turning the agents' values into named ones, and back.
#pragma once

#include "model/reformulation.hpp"
#include "model/splice.hpp"
#include "runtime/solutions/old_plan.hpp"
#include "runtime/solutions/result.hpp"

namespace mva::core {

class Decoder {
 public:
  /// The variables of an agent that the result may show. They are the first of its own.
  struct Entry {
    std::vector<Variable> variables;
    std::vector<int> positions;
    MVA_FIELDS(variables, positions)

    static Entry of(const Part& part, bool interface_only);
  };

  /// For a split problem, of which rank 0 knows only what the agents told it.
  explicit Decoder(std::vector<Entry> entries) : entries_(std::move(entries)) {}
  Decoder(std::vector<Entry> entries, std::shared_ptr<const Problem> problem,
          std::unique_ptr<Reformulated> reformulated, bool interface_only, std::optional<OldPlan> old_plan);
  /// Between two answers, when its problem has had these edits, and none is structural.
  void revise(std::optional<OldPlan> old_plan, const Edits& edits);

  /// `values` is by agent. Where the whole problem is known, this checks that they cost `cost`, also by its
  /// formulas as written.
  std::vector<Assigned> name(const std::vector<std::vector<Value>>& values, std::optional<Cost> cost) const;
  /// Roughly how long that takes, if it is long.
  double seconds_to_name() const;
  /// By agent, of the variables that it knows, where it does not know all. Auxiliary ones are left at kNoValue.
  std::vector<std::vector<Value>> values_of(const SavedResult& saved, bool shows_all, const Warn& warn) const;
  /// By agent, from the values of the whole problem's variables.
  std::vector<std::vector<Value>> by_agent(std::vector<Value> all) const;
  /// Null for a split problem.
  const Problem* problem() const { return problem_.get(); }
  /// Null unless there is a warm start, and it knows all values.
  const OldPlan* old_plan() const { return old_plan_ ? &*old_plan_ : nullptr; }
  /// Of a solution. There are none unless they are charged for.
  Changes changes_in(const std::vector<Assigned>& assignment) const;

 private:
  void check(const std::vector<Value>& values) const;

  std::vector<Entry> entries_;
  std::shared_ptr<const Problem> problem_;
  std::unique_ptr<Reformulated> reformulated_;  // null unless it knows all values
  std::optional<OldPlan> old_plan_;
  // The last values that passed the formulas, and the names of those that are newer. Its caller holds a lock.
  mutable std::vector<Value> checked_;
  mutable std::unordered_set<std::string> unchecked_;
};

}  // namespace mva::core
