// What AFB's agents send each other.
#pragma once

#include "algorithms/common/lookahead.hpp"
#include "algorithms/common/partial_assignment.hpp"

namespace mva::core::afb {

/// How many extensions each agent of the line had made, up to the one that sent it.
using Timestamp = Prefix<std::int64_t>;
using partial::Assignment;
using partial::NewSolution;
using partial::Terminate;

struct Cpa {
  static constexpr auto kType = "CPA";
  Timestamp timestamp;
  Assignment assignment;
  Cost cost = 0;
  MVA_FIELDS(timestamp, assignment, cost)
};

/// The CPA returns: nothing better extends it.
struct CpaBack {
  static constexpr auto kType = "CPA";
  std::int64_t exhausted = 0;
  Cost best = 0;  ///< its NEW_SOLUTION may still be on the way, and a bound must not pass it
  MVA_FIELDS(exhausted, best)
};

struct FbCpa {
  static constexpr auto kType = "FB_CPA";
  Timestamp timestamp;
  Assignment assignment;
  MVA_FIELDS(timestamp, assignment)
};

struct FbEstimate {
  static constexpr auto kType = "FB_ESTIMATE";
  std::int64_t extension = 0;
  Cost estimate = 0;
  Cost for_any_extension = 0;  ///< of the CPA that the asker received
  MVA_FIELDS(extension, estimate, for_any_extension)
};

/// Tables whose last variable is the receiver's.
struct Bounds {
  static constexpr auto kType = "LOOKAHEAD";
  std::vector<PackedTable> tables;
  MVA_FIELDS(tables)
};

/// All later agents have done their part; see Tally.
struct Turn {
  static constexpr auto kType = "LOOKAHEAD";
  std::vector<int> bounds_sent;
  std::vector<std::vector<int>> listeners;
  Cost constant = 0;
  Cost surplus = 0;
  MVA_FIELDS(bounds_sent, listeners, constant, surplus)
};

}  // namespace mva::core::afb
