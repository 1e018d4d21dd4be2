// What is left of a problem when most of its variables keep given values.
#pragma once

#include "model/problem.hpp"

namespace mva::core {

struct Conditioned {
  /// `kept` has kNoValue for the variables that are free.
  Conditioned(const Problem& whole, std::vector<Value> kept);

  /// The values of all variables, from those of `problem`.
  std::vector<Value> extend(std::span<const Value> values) const;

  /// The functions that a free variable can change, without formulas and offsets. The others count in its limit.
  Problem problem;

 private:
  std::vector<Value> kept_;
  std::vector<int> variables_;  // of the whole, by its own
};

}  // namespace mva::core
