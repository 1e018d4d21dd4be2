#pragma once

#include <map>

#include "local_solvers/row_solver.hpp"
#include "search/frontier.hpp"

namespace mva::core::test {

/// A component without a boundary as levels, in the order of its variables.
struct Ladder {
  Ladder(const Component& component, double entries, Resources& resources);

  /// With their costs, and as often as they leave the frontier.
  using Found = std::multimap<std::vector<Value>, Cost>;
  Found all_below(Cost cutoff, search::Share share, Resources& resources);
  static Found by_brute_force(const Component& component, Cost cutoff);

  std::vector<search::Field> fields;
  std::vector<search::Level> levels;
  Cost root = 0;
};

}  // namespace mva::core::test
