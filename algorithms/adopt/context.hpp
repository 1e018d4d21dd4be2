// What an agent believes its ancestors' values to be, and what it has heard from a child under those.
#pragma once

#include <algorithm>
#include <map>

#include "algorithms/plan.hpp"

namespace mva::core::adopt {

/// Its owner raises the stamp at each change, so the newer of two is known even if it came the longer way.
struct Stamped {
  InterfaceId variable;
  Value value = 0;
  std::int64_t stamp = 0;
  MVA_FIELDS(variable, value, stamp)
};

/// In increasing order of the variables.
using Context = std::vector<Stamped>;

/// Null if it is not there.
template <class List>
auto* entry_for(List& context, InterfaceId variable) {
  const auto found = std::ranges::lower_bound(context, variable, std::less<>(), &Stamped::variable);
  return found != context.end() && found->variable == variable ? &*found : nullptr;
}

/// The interface values of a subtree: those of its root, and then each child's subtree in turn.
using Witness = std::shared_ptr<const std::vector<Value>>;

/// On the least cost of a subtree.
struct Bounds {
  Cost lower = 0;
  Cost upper = kForbidden;
  Witness witness = nullptr;  ///< it costs `upper`
};

/// A descendant that shares a function with this agent, or a child.
struct Below {
  AgentId agent;
  std::vector<int> reads;       ///< the own variables in its context
  Cost threshold = kForbidden;  ///< as last told
  /// For a child, by the values of `reads`. They hold for as long as the rest of its context does.
  std::map<std::vector<Value>, Bounds> bounds = {};
};

}  // namespace mva::core::adopt
