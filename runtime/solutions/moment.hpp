// One line of a run's history.
#pragma once

#include <optional>

#include "runtime/solutions/traffic.hpp"
#include "tables/cost.hpp"

namespace mva::core {

struct Moment {
  std::int64_t round = 0;
  double wall = 0;
  double simulated = 0;
  std::optional<Score> current;  ///< of the round's assignment, or else of the best solution
  std::optional<Cost> best;
  std::optional<Cost> bound;
  Traffic traffic;
  bool moved = true;  ///< false for a round in which no value changed
  std::int64_t checks = 0;
};

}  // namespace mva::core
