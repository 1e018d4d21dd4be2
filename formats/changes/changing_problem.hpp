// A whole problem, as changes leave it. Only the entries that a change gives, or whose meaning it alters, are read
// again.
#pragma once

#include "formats/changes/changing_parties.hpp"
#include "formats/changes/rereading.hpp"

namespace mva::core {

class ChangingProblem {
 public:
  /// Of any format. `warn` hears each text once.
  ChangingProblem(std::vector<Source> sources, const Warn& warn, const Stop& stop, ReadOptions options);
  /// Changes can replace or remove its constraints, but cannot read them again.
  ChangingProblem(Problem problem, const Warn& warn, ReadOptions options);

  /// Throws InputError, or RunError for lack of memory, and the problem is then as it was.
  void apply(const Change& change);
  /// From here on, any value but that of `plan` costs `cost` more, and so does every value of the `lost` variables.
  void charge_changes(std::span<const Value> plan, std::span<const int> lost, Amount cost);

  /// It is changed in place, so no run may be using it then.
  const std::shared_ptr<Problem>& problem() const { return problem_; }
  Edits take_edits() { return std::exchange(edits_, {}); }

 private:
  void start_from(Problem problem, pydcop::FunctionSource source);
  void index_variables();
  void splice(Splice splice, pydcop::FunctionSource source);

  Warn warn_;
  ReadOptions options_;
  std::shared_ptr<Problem> problem_;
  Edits edits_;
  double reach_ = 0;
  std::optional<pydcop::ChangingParties> parties_;
  pydcop::Entries entries_;
  std::shared_ptr<const pydcop::Documents> documents_;  // for the names of their files
  std::vector<pydcop::FunctionSource> sources_;         // by function
  std::unordered_map<std::string, int> variables_;
};

}  // namespace mva::core
