// Separates agents' shares into private components and the couplings between them.
#pragma once

#include <map>

#include "model/priced/coupling.hpp"
#include "model/priced/private_network.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

/// By id, for the totals that several agents read: how many can change them.
using Movers = std::map<int, int>;
/// Adds one agent.
void count_movers(const SumShare& share, Movers& movers);

/// The share of a problem without sums. `scopes` are the places of its shared functions in the skeleton.
SumShare share_of_tables(const Subproblem& subproblem, const Skeleton& skeleton, std::span<const int> scopes);

struct PrivateComponent {
  int member = 0;  ///< its share
  PrivateNetwork network = {};
  std::vector<int> own = {};       ///< by variable: its place among the agent's, or -1 if it only carries constants
  Lists<Subtotal> subtotals = {};  ///< by literal
};

struct Separation {
  /// `movers` are those of all agents of the group.
  Separation(std::span<const SumShare* const> shares, const Movers& movers, const Stop& stop);

  /// Numbers the equations as these do, which must include its own.
  void renumber(Couplings outline);

  std::vector<PrivateComponent> components;  ///< by member
  Couplings couplings;                       ///< those that the members can change
};

}  // namespace mva::core
