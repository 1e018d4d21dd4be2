// The messages of one large move. A variable's place is its position in the leader's order of elimination.
#pragma once

#include "agents/message.hpp"
#include "base/lists.hpp"

namespace mva::core::lns {

/// The restricted problem without its costs, once private variables are eliminated.
struct Restricted {
  static constexpr auto kType = "RESTRICTED";
  std::vector<InterfaceId> variables;  ///< those with a choice
  std::vector<int> sizes;
  Lists<InterfaceId> scopes;
  MVA_FIELDS(variables, sizes, scopes)

  void merge(const Restricted& other);
  bool is_whole() const;
};

/// The variables that stay free, by place. All others keep their values.
struct Order {
  static constexpr auto kType = "ORDER";
  std::vector<InterfaceId> variables;
  std::vector<int> sizes;
  std::vector<int> tables;  ///< that its bucket gets
  double penalty = 0;       ///< for a forbidden entry: more than all other costs
  MVA_FIELDS(variables, sizes, tables, penalty)
};

struct Util {
  static constexpr auto kType = "UTIL";
  Lists<int> scopes;         ///< places
  std::vector<int> sources;  ///< the place of the bucket that each table comes from, or -1
  std::vector<double> costs;
  MVA_FIELDS(scopes, sources, costs)
};

struct Choices {
  static constexpr auto kType = "CHOICE";
  std::vector<int> places;
  std::vector<Value> choices;  ///< among each one's candidates
  std::vector<int> released;   ///< the receiver's buckets that can now choose
  MVA_FIELDS(places, choices, released)
};

}  // namespace mva::core::lns
