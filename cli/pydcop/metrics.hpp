// pyDCOP's outputs: its JSON, and the lines of its CSV files.
#pragma once

#include "base/log_file.hpp"
#include "cli/pydcop/request.hpp"
#include "runtime/solutions/moment.hpp"
#include "runtime/solutions/result.hpp"

namespace mva::core::pydcop {

struct Metrics {
  std::string_view status;
  std::int64_t cycle = 0;
  double time = 0;
  std::optional<std::string> cost;  ///< of the constraints that are not violated
  std::int64_t violation = 0;
  Traffic traffic;
};

/// `assignment` is what `metrics` prices.
std::string to_json(const Metrics& metrics, const std::vector<Assigned>& assignment, const Result& result);

class MetricFiles {
 public:
  /// Makes their folders. The file of the run starts anew; that of the end is added to. Throws RunError.
  explicit MetricFiles(const Request& request);

  void note(const Moment& moment, const CostScale& scale);
  /// Returns the error, if a line could not be written.
  std::string close(const Metrics& last);

 private:
  std::string line_of(const Metrics& metrics) const;

  Collect collect_;
  double period_;
  double next_time_ = 0;
  LogFile run_;
  LogFile end_;
};

}  // namespace mva::core::pydcop
