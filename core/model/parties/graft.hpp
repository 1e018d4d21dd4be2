// Adds what a party keeps to itself to its part of the shared problem. The result is the part that splitting the whole
// problem could have given it.
#pragma once

#include "model/parties/shared_problem.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

/// A total reads only smaller ids, and all parties must know a shared one by the same. So in a party's shares, the ids
/// of the shared view's totals and tables are raised by this, above all private ones.
inline constexpr int kFirstSharedId = 1 << 30;

/// A party's three problems, as views of one form. In the last two, one agent has all variables.
struct PartyViews {
  TableView shared;
  TableView costs;
  std::optional<TableView> spelled = {};  ///< if sums are auxiliary variables
  SumForm sums = SumForm::none;           ///< these two of the whole problem
  RuleForm rules = RuleForm::none;
};

struct Grafted {
  Part part;
  /// By variable of the party's costs: its place among the part's own, or -1 if nothing reads it.
  std::vector<int> places;
};

/// `part` is the party's, of the shared view.
Grafted graft(Part part, const SharedProblem& shared, const Contributions& contributions, const PartyViews& views);

}  // namespace mva::core
