// Weighs the agents' summaries and DPOP's forecast against the time and the memory.
#include "runtime/planning/work_estimate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "base/thresholds.hpp"

namespace mva::core {

WorkEstimate::WorkEstimate(const Workload& workload, Forecast forecast, double reach) : dpop(std::move(forecast)) {
  constexpr double kCopiesInAPortfolio = 12;
  double entries = 0;
  double function_bytes = 0;
  for (const TableSummary& summary : workload.summaries) {
    // The time of a search is unknown; only one that has few rows to do is given the benefit of the doubt.
    fill_work += summary.predictable ? summary.work : std::min(summary.work, summary.rows * 1e7);
    rows += summary.rows;
    function_bytes += summary.function_bytes;
    searched_rows += summary.predictable ? 0 : summary.rows;
    predictable = predictable && summary.predictable;
    for (const Shape& shape : summary.table) entries += entry_count(shape);
  }
  const double memory = *std::min_element(workload.memory.begin(), workload.memory.end());
  can_fill = fill_work <= reach / 2 && entries * sizeof(Cost) <= memory / 4;
  can_pool = kCopiesInAPortfolio * function_bytes <= memory;
  dpop_work = dpop.work + fill_work;
  dpop_fits = dpop.refusal.empty() && dpop_work <= std::max(reach, thresholds.quick_work);
  dpop_is_quick = dpop_fits && predictable && dpop_work <= thresholds.quick_work;
}

std::string WorkEstimate::describe(const Forecast& dpop) {
  std::string text = fmt::format("DPOP's largest table has {} {}", show_count(dpop.largest_table),
                                 dpop.largest_table == 1 ? "entry" : "entries");
  if (!dpop.refusal.empty()) return text + ", far past the memory";
  return dpop.passes > 1 ? fmt::format("{}, and it fits the memory in {} passes", text, show_count(dpop.passes)) : text;
}

std::string WorkEstimate::against_dpop() const {
  if (dpop_fits) return about_dpop();
  return about_dpop() + (can_fill ? "; that would take too long"
                                  : fmt::format("; with {} rows to fill, it would take too long", show_count(rows)));
}

}  // namespace mva::core
