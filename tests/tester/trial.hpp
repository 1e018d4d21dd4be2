// One case of the random tester: a problem, and everything about how it is run.
#pragma once

#include <map>

#include "support/specimen.hpp"

namespace mva::core::test {

/// Leaving out any entry gives another valid trial, which is how a failure is shrunk.
using Choices = std::map<std::string, std::string>;

struct Trial {
  static Trial draw(std::uint64_t seed);
  /// A pyDCOP problem, which the program reads too, with the rest under `x-trial`.
  std::string to_file(const std::string& fault) const;
  static Trial from_file(const std::string& path);

  Specimen specimen;
  Choices options;     ///< of the product; `a0:table` is for one agent
  Choices thresholds;  ///< see base/thresholds.hpp
  Choices conditions;  ///< ranks, the order of deliveries, stops and the like; run_trial.cpp reads them
};

/// Turns this process's thresholds.
void set_thresholds(const Choices& choices);
Choices draw_thresholds(std::uint64_t seed);

/// Returns what is wrong, or nothing. It changes this process for good, and may crash or hang it.
std::string run_trial(const Trial& trial, const std::string& folder);
/// The same for parties; see party_trial.cpp.
std::string run_party_trial(std::uint64_t seed, bool tampers, const std::string& folder);
/// And for a problem that changes; see change_trial.cpp.
std::string run_change_trial(std::uint64_t seed);
/// Any of them in a child process, so that a crash or a hang is a fault like any other.
std::string run_isolated(const std::function<std::string(const std::string& folder)>& work);
std::string run_isolated(const Trial& trial);

/// A smaller trial that still fails.
Trial shrink(Trial trial);

}  // namespace mva::core::test
