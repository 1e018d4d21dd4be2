// The inner search of the Russian doll solver; russian_doll.hpp says why it works.
#pragma once

#include <atomic>
#include <functional>
#include <span>
#include <vector>

#include "base/resources.hpp"
#include "tables/cost.hpp"

namespace mva::core {

/// A problem of pairs, in rounded-down costs. A *field* holds, for each value of each variable still to come, what it
/// would add given the variables assigned so far: `values` rows of `width` lanes, the last variable in lane 0.
struct DollTables {
  static constexpr std::uint16_t kForbiddenLane = 0xffff;
  static constexpr Cost kHuge = Cost{1} << 50;
  static constexpr int kMostValues = 16;
  static constexpr int kLanes = 16;

  int variables = 0;
  int values = 0;
  int width = 0;
  std::vector<std::uint16_t> effects;  ///< the field that each value of each variable adds
  std::vector<Cost> own;               ///< by variable and value
  std::vector<Cost> dolls;             ///< a bound on the variables from this one on, taken alone

  std::size_t field_size() const { return static_cast<std::size_t>(values) * width; }
  std::size_t lane(int variable, Value value) const {
    return static_cast<std::size_t>(value) * width + (variables - 1 - variable);
  }
};

struct DollSearch {
  const DollTables& tables;
  int first;                     ///< the variables before it are not part of the problem
  std::span<const Value> fixed;  ///< values for the variables from `first` on
  const std::uint16_t* field;
  Cost base;
  Cost cutoff;                      ///< only totals below it are of interest
  const std::atomic<Cost>& shared;  ///< likewise, but other threads lower it
  /// Is given a complete assignment and its total; returns the new cutoff.
  std::function<Cost(const Value* values, Cost total)> found;
  const Stop& stop;
};

void run_doll_search(const DollSearch& search);

}  // namespace mva::core
