// What a violated hard constraint costs while sampling. It rises for a constraint that too many chains violate, and
// falls for the others, so that each is about as soft as it can be and still mostly hold.
//
// It depends only on the values of the function's scope, so all who have the function arrive at the same.
#pragma once

#include "moves/rows.hpp"

namespace mva::core::moves {

struct PenaltyRule {
  float first = 1;      ///< the penalty to start with
  float tolerated = 0;  ///< the share of chains that may violate a constraint
  float pace = 0;       ///< at 1, a constraint that all chains violate costs twice as much next time
  bool forgets = false;
  MVA_FIELDS(first, tolerated, pace, forgets)
};

class Penalties {
 public:
  Penalties(const FlatNetwork& network, Rows& rows) : network_(network), rows_(rows), doublings_(rows.hard().size()) {}

  void adapt(std::span<const Pack> packs, const PenaltyRule& penalty_rule);

 private:
  const FlatNetwork& network_;
  Rows& rows_;
  float first_ = 0;
  std::vector<float> doublings_;  // by hard function
};

}  // namespace mva::core::moves
