// Orders of variables for a search in batches. Which is best varies a hundredfold and no rule foretells it, so there is
// a series of candidates to try.
#pragma once

#include <vector>

#include "base/resources.hpp"
#include "tables/shape.hpp"

namespace mva::core::search {

struct Order {
  std::vector<int> variables;
  std::vector<int> blocks;
};

class Orders {
 public:
  /// The variables of a block get their values in one go, but for those that an earlier block had too. Without
  /// `blocks` the order is free; with them, every variable must be in one.
  Orders(std::vector<int> sizes, std::span<const Shape> tables, std::vector<std::vector<int>> blocks = {});

  /// How many are worth trying.
  static int candidates_for(int variables);
  Order candidate(int number, const Stop& stop) const;
  /// By least fill throughout, with ties broken anew for each number. Empty if a bucket would pass `most_bits`.
  std::vector<int> by_least_fill(int number, double most_bits, const Stop& stop) const;

 private:
  std::vector<int> sizes_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<std::vector<int>> blocks_;
};

}  // namespace mva::core::search
