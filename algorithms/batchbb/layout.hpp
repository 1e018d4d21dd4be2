// The lines that a search in batches may try, and the sizes of its batches and windows.
#pragma once

#include "algorithms/common/line.hpp"
#include "search/tuner.hpp"

namespace mva::core::batchbb {

struct Layout {
  struct Candidate {
    Lines lines;
    std::vector<search::Field> field_of;  ///< by canonical variable
    MVA_FIELDS(lines, field_of)
  };

  std::vector<Candidate> candidates;
  std::vector<search::Capacity> capacity;  ///< by group
  std::vector<int> rank_of;                ///< by agent
  std::size_t slab = 1;
  std::size_t window = 2;  ///< assignments that may be under way to an agent of another rank
  MVA_FIELDS(candidates, capacity, rank_of, slab, window)

  std::size_t window_between(AgentId from, AgentId to) const {
    return rank_of[from] == rank_of[to] ? 2 * slab : window;
  }
};

Layout plan_layout(const PlanInput& input, Forecast& forecast);

}  // namespace mva::core::batchbb
