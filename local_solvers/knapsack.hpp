// Solves a priced component that is one total of single variables, by the lists of Nemhauser and Ullmann.
//
// While the total's cost only rises with its amount, a partial solution is of no use if another is no heavier and has
// no larger amount. At good prices that leaves most variables one value, and few partial solutions, however large the
// amounts are. A cost that only falls is the same problem with the amounts counted down.
#pragma once

#include <optional>

#include "base/resources.hpp"
#include "model/priced/private_network.hpp"

namespace mva::core {

class Knapsack {
 public:
  /// Nothing if the network has another form.
  static std::optional<Knapsack> of(const PrivateNetwork& network);

  struct Outcome {
    bool applies = false;       ///< the total's weights go one way, and the lists were not too long
    std::vector<Value> values;  ///< of the variables; empty if nothing is allowed
    double work = 0;
  };
  Outcome solve(const PrivateNetwork& network, std::span<const Cost> weights, const Stop& stop) const;

 private:
  std::vector<Cost> amounts_;  // by literal of a variable
  Cost constant_ = 0;
  Cost most_ = 0;
};

}  // namespace mva::core
