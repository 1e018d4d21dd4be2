// Changes a problem in place: some functions, variables and agents go, and those of a smaller problem are put in.
#pragma once

#include <unordered_set>

#include "model/problem.hpp"

namespace mva::core {

/// What splices have done to a problem since some time.
struct Edits {
  std::unordered_set<std::string> functions;  ///< the names of all that went or came
  bool is_structural = false;                 ///< a variable, a domain, an owner or an agent is not as it was
};

struct Splice {
  Problem added;
  std::vector<int> places = {};    ///< by variable of `added`: the one that it replaces, or -1 if it is new
  std::vector<bool> dropped = {};  ///< by function
  /// By variable; empty if none goes. Only dropped functions may read them, and terms that know their idle amount.
  std::vector<bool> removed = {};
  std::unordered_set<std::string> removed_agents = {};
};

/// What stays keeps its order, and what is new comes last. If it throws CostOverflow, nothing has changed.
/// `reach` is the caller's to keep: at least the sum of the largest costs, in the file's units. It may be infinite.
void apply(Splice splice, Problem& problem, Edits& edits, double& reach);

/// `number` maps what scopes name: variables, and totals as ~t.
void renumber(Function& function, const std::function<int(int)>& number);

/// Keeps the items at which `goes` is not set.
template <class T>
void erase_at(std::vector<T>& items, const std::vector<bool>& goes) {
  std::size_t kept = 0;
  for (std::size_t at = 0; at < items.size(); ++at) {
    if (at < goes.size() && goes[at]) continue;
    if (kept++ != at) items[kept - 1] = std::move(items[at]);
  }
  items.erase(items.begin() + static_cast<std::ptrdiff_t>(kept), items.end());
}

}  // namespace mva::core
