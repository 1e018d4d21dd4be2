// What rank 0 tells all ranks about a stage, which is one run of one algorithm.
#pragma once

#include "runtime/planning/stages.hpp"

namespace mva::core {

struct StageOrder : StageRequest {
  int number = 0;
  std::string plan;           ///< encoded
  std::vector<Cost> cutoffs;  ///< by group
  double message_window = 0;  ///< see Backlog
  MVA_FIELDS(algorithm, table, parameters, seed, seconds, cut_short, patience, fills_tables, number, plan, cutoffs,
             message_window)
};

}  // namespace mva::core
