// A round is one line of agents with one size of tables. Every message about a round says which. The leader may begin
// several together, and the first message of one makes its receiver drop all that began before.
#pragma once

#include "algorithms/common/lookahead.hpp"
#include "search/beam_pass.hpp"

namespace mva::core::batchbb {

struct Round {
  int number = 0;
  int eldest = 0;  ///< the first number of those that began with it
  int candidate = 0;
  double entries = 0;
  MVA_FIELDS(number, eldest, candidate, entries)
};

/// Tables whose last variable is the receiver's.
struct Bounds {
  static constexpr auto kType = "LOOKAHEAD";
  Round round;
  std::vector<PackedTable> tables;
  MVA_FIELDS(round, tables)
};

/// A part of a large table, ahead of the Bounds that it belongs to.
struct Slice {
  static constexpr auto kType = "LOOKAHEAD";
  Round round;
  Shape shape;
  Cost ceiling = 0;
  std::size_t offset = 0;
  std::string bytes;
  MVA_FIELDS(round, shape, ceiling, offset, bytes)

  /// For the trace.
  struct Summary {
    Round round;
    std::vector<InterfaceId> variables;
    std::size_t entries;
    MVA_FIELDS(round, variables, entries)
  };
  Summary items() const {
    Summary summary{round, {}, bytes.size() / lane_bytes(ceiling)};
    for (const Axis& axis : shape) summary.variables.emplace_back(axis.variable);
    return summary;
  }
};

/// All later agents have done their part. The last gets it from the leader, and the leader from the first.
struct Turn {
  static constexpr auto kType = "LOOKAHEAD";
  Round round;
  Tally tally;
  MVA_FIELDS(round, tally)
};

/// From the leader down the line, and back to the leader with only its best assignment.
struct BeamMessage {
  static constexpr auto kType = "SCOUT";
  Round round;
  search::BeamPass beam_pass;
  Cost best = 0;  ///< its NEW_SOLUTION may still be on the way
  bool returned = false;
  std::vector<double> work_by_rank = {};  ///< the parts of the search that a probe forecasts
  MVA_FIELDS_TRACED_AS("round, scout, best, returned, work_by_rank", round, beam_pass, best, returned, work_by_rank)
};

struct BatchMessage {
  static constexpr auto kType = "BATCH";
  Round round;
  std::vector<search::SharedBatch> batches;
  bool urgent = false;
  double budget = 0;  ///< see search::Action
  MVA_FIELDS(round, batches, urgent, budget)
};

/// This many assignments have been extended, so as many more may be sent.
struct Credit {
  static constexpr auto kType = "CREDIT";
  Round round;
  std::size_t assignments = 0;
  MVA_FIELDS(round, assignments)
};

/// It follows the batches down the line and then goes to the leader. No assignment that is still behind it has a lower
/// bound, and kForbidden says that there is none.
struct Front {
  static constexpr auto kType = "BOUND";
  Round round;
  Cost least = 0;
  bool returned = false;
  MVA_FIELDS(round, least, returned)
};

/// To the leader: the search takes far longer than its forecast.
struct Overrun {
  static constexpr auto kType = "OVERRUN";
  Round round;
  MVA_FIELDS(round)
};

/// From the last agent to the leader, which numbers it and tells all.
struct NewSolution {
  static constexpr auto kType = "NEW_SOLUTION";
  int candidate = 0;
  search::SharedBatch assignment;
  SolutionId number = 0;
  MVA_FIELDS(candidate, assignment, number)
};

struct Terminate {
  static constexpr auto kType = "TERMINATE";
};

}  // namespace mva::core::batchbb
