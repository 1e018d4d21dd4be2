// An assignment that grows as it passes down a line of agents, and the messages that end its way.
#pragma once

#include "algorithms/common/line.hpp"
#include "algorithms/common/prefix.hpp"

namespace mva::core::partial {

using Assignment = Prefix<Binding>;

struct NewSolution {
  static constexpr auto kType = "NEW_SOLUTION";
  SolutionId number = 0;
  Assignment assignment;
  Cost cost = 0;
  MVA_FIELDS(number, assignment, cost)
};

struct Terminate {
  static constexpr auto kType = "TERMINATE";
};

/// Whether each variable stands in its place.
inline bool is_in_line(const Assignment& assignment, const Lines& lines) {
  for (int at = 0; at < count(assignment); ++at) {
    if (lines.slot[assignment[at].variable] != at) return false;
  }
  return true;
}

/// The values of these variables; 0 where an id is not valid or the assignment does not reach.
inline std::vector<Value> values_in(const Assignment& assignment, std::span<const InterfaceId> ids,
                                    const Lines& lines) {
  std::vector<Value> values(ids.size());
  for (std::size_t v = 0; v < values.size(); ++v) {
    if (ids[v].valid() && lines.slot[ids[v]] < count(assignment)) values[v] = assignment[lines.slot[ids[v]]].value;
  }
  return values;
}

}  // namespace mva::core::partial
