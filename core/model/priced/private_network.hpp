// A part of an agent's problem that only prices tie to the rest: some of its variables, and the totals that read only
// those. Both are nodes. A literal is one value of one node, and all that prices change is what literals cost.
#pragma once

#include <memory>

#include "model/functions/total.hpp"

namespace mva::core {

/// A cost in units of 2^-shift, rounded down.
constexpr Cost scaled(Cost cost, int shift) {
  return shift >= 0 ? cost << shift : cost >> -shift;
}

/// The weight of a literal is its scaled cost plus its prices, or kExcluded. Along any assignment, the sizes of the
/// other weights and of the scaled functions add up to kMostWeight at most.
inline constexpr Cost kMostWeight = Cost{1} << 59;
inline constexpr Cost kExcluded = Cost{1} << 61;
constexpr bool is_excluded(Cost weight) {
  return weight > kExcluded / 2;
}

struct LocalSolution {
  std::vector<int> literals;  ///< by node
  Cost cost = 0;              ///< without prices
};

struct PrivateNetwork {
  /// A function of several nodes, or a term of a total.
  struct Factor {
    std::vector<int> scope;  ///< in place of the table's
    std::shared_ptr<const CostTable> table;
    int total = -1;
  };

  int variables = 0;  ///< the first nodes; a total comes after all that it reads
  std::vector<Classes> nodes;
  std::vector<Factor> factors;        ///< terms in the order of their totals, then functions
  std::vector<int> first_literal{0};  ///< by node, and last their number
  std::vector<Cost> costs;            ///< by literal

  /// The solution with these values of the variables. Its cost may be kForbidden.
  LocalSolution evaluate(std::vector<Value> values) const;
  /// The weight of a solution: of its literals, and of the functions of several nodes.
  Cost weigh(const LocalSolution& solution, std::span<const Cost> weights, int shift) const;
  /// No allowed solution costs more.
  Cost ceiling() const;

  /// Two networks are alike if they differ only in what their allowed literals cost.
  bool is_like(const PrivateNetwork& other) const;
  std::uint64_t hash_of_likeness() const;
};

}  // namespace mva::core
