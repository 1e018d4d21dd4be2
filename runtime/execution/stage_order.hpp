// What rank 0 tells all ranks about a stage, which is one run of one algorithm.
#pragma once

#include "runtime/planning/stages.hpp"

namespace mva::core {

struct StageOrder : StageRequest {
  int number = 0;
  std::string plan;           ///< encoded
  std::vector<Cost> cutoffs;  ///< these two by group
  std::vector<Cost> lower_bounds;
  double message_window = 0;  ///< see Backlog
  MVA_FIELDS(algorithm, table, parameters, seed, seconds, cut_short, patience, fills_tables, least_seconds, number,
             plan, cutoffs, lower_bounds, message_window)
};

}  // namespace mva::core
