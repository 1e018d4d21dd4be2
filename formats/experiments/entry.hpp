// One run of an experiment.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "base/index.hpp"

namespace mva::core {

/// What a run has spent.
enum class Effort { round, time, simulated, messages, nccc };
inline constexpr std::array<std::string_view, 5> kEfforts{"round", "time", "simulated", "messages", "nccc"};

struct CurvePoint {
  std::array<double, kEfforts.size()> efforts;  ///< NaN where one was not recorded
  double cost;
};

/// As text, so that costs keep all their digits.
struct Entry {
  // These four say which run it is.
  std::string problem;
  std::string algorithm;
  std::string seed;
  std::string options;

  std::string status = {};  ///< as in a result, or kFailed
  std::string stop_reason = {};
  std::string objective = {};
  std::string cost = {};
  std::string bound = {};
  std::string cycles = {};
  std::string wall = {};
  std::string simulated = {};
  std::string messages = {};
  std::string bytes = {};
  std::string error = {};
  std::string curve = {};  ///< JSON: the round, the seconds and the cost of each better solution
  std::string nccc = {};
  std::string effort = {};  ///< JSON: the simulated seconds, the messages and the checks of each of those
  MVA_FIELDS(problem, algorithm, seed, options, status, stop_reason, objective, cost, bound, cycles, wall, simulated,
             messages, bytes, error, curve, nccc, effort)

  static constexpr std::string_view kFailed = "error";
  static constexpr std::size_t kColumnsOfFirstRelease = 16;

  static std::vector<std::string> columns();
  static bool is_numeric(std::string_view column);
  /// Columns that `cells` lacks stay empty.
  static Entry of(const std::vector<std::string>& cells);
  std::vector<std::string> cells() const;
  /// Nothing if it is damaged.
  std::optional<std::vector<CurvePoint>> points() const;
};

}  // namespace mva::core
