#pragma once

#include <map>

#include "formats/source.hpp"

namespace mva::core {

inline constexpr int kResultFormat = 1;

/// kNoValue if none is written so.
Value find_label(std::span<const Label> labels, const std::string& text);

/// The changes that an answer of `follow` comes after.
struct ChangesRead {
  std::uint64_t count = 0;
  std::string digest;  ///< of their text

  bool operator==(const ChangesRead&) const = default;
};

/// What `verify` and a warm start need from a result file.
struct SavedResult {
  std::string file;
  std::optional<std::string> cost;  ///< as written
  bool solved = false;              ///< false if it holds no assignment
  std::map<std::string, Label> assignment;
  std::optional<ChangesRead> changes = {};
  MVA_FIELDS(file, cost, solved, assignment)

  static SavedResult read(const std::string& path, const Warn& warn);

  /// Whether `cost` is this total.
  bool states(Cost total, const CostScale& scale) const;
  /// kNoValue if it has none that is in the domain, or the variable is auxiliary.
  Value find_value(const Variable& variable) const;
  /// Throws InputError if the variable is missing or its value is not in the domain. kNoValue for an auxiliary
  /// variable.
  Value value_of(const Variable& variable) const;
  /// The values of all variables. Also throws if the result names a variable that the
  /// problem lacks.
  std::vector<Value> values_in(const Problem& problem) const;
};

}  // namespace mva::core
