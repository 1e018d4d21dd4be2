// pyDCOP's command line, as far as it asks for `solve` or `run`.
#pragma once

#include "model/decimal.hpp"
#include "runtime/options.hpp"

namespace mva::core::pydcop {

enum class Collect { value_change, cycle_change, period };

struct Request {
  std::vector<std::string> files;
  std::vector<Setting> settings;  ///< the same in our terms
  std::string output;
  std::string run_metrics;
  std::string end_metrics;
  Collect collect = Collect::value_change;
  double period = 1;
  std::optional<Decimal> infinity;  ///< if it is finite
  std::string scenario;             ///< only `run` has one
  int replicas = 3;
};

/// Throws InputError.
Request read_request(const std::vector<std::string>& words);

}  // namespace mva::core::pydcop
