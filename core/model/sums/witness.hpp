// Whether any assignment reaches some entries of a table that reads totals.
//
// A depth-first search keeps the range of each total, and turns back where no wanted entry is within the ranges. What
// can still happen depends only on the finished terms' sums and the values that unfinished ones read, so each such
// state is searched once.
#pragma once

#include <map>

#include "base/resources.hpp"
#include "model/functions/total.hpp"

namespace mva::core {

struct Witness {
  enum class Kind : std::uint8_t { found, none, unknown };
  Kind kind;
  std::map<int, Value> values = {};  ///< of the variables that matter
};

/// The wanted entries are those that are not 0. Scopes name a total as ~number. It gives up within a moment.
Witness find_witness(const CostTable& wanted, std::span<const Total> totals, const Stop& stop);

}  // namespace mva::core
