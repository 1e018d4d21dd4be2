// A problem as a public skeleton and one file per agent. docs/cluster.md describes the format.
#pragma once

#include "model/subproblem.hpp"

namespace mva::core {

struct SplitSkeleton {
  std::string id;  ///< drawn anew for every split, and repeated in each of its files
  Skeleton skeleton;
  int variable_count = 0;  ///< of the whole problem
  MVA_FIELDS(id, skeleton, variable_count)
};

std::string skeleton_path(const std::string& folder);
std::string part_path(const std::string& folder, AgentId agent);

void write_split(const Decomposed& decomposed, const std::string& folder);
SplitSkeleton read_skeleton(const std::string& folder, const Warn& warn);
/// Format 2 may charge agent 0 with a sum whose cost is constant, though another group holds it. Then this makes all
/// agents one group. It reads agent 0's file.
void mend_constants(const std::string& folder, SplitSkeleton& split, const Warn& warn);
/// Throws InputError unless the file belongs to this split and agrees with its skeleton.
Part read_part(const std::string& folder, AgentId agent, const SplitSkeleton& split, const Warn& warn);

}  // namespace mva::core
