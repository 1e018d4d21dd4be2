#include "formats/experiments/presentation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "formats/experiments/figure.hpp"
#include "formats/pages/pages.hpp"

namespace mva::core {
namespace presentation {
namespace {

using Cells = std::vector<std::string>;

std::string json_list(Cells cells) {
  std::ranges::transform(cells, cells.begin(), json_string);
  return "[" + join(cells, ", ") + "]";
}

std::string rounded(double number, int digits) {
  if (!std::isfinite(number)) return "";
  return std::abs(number) >= std::pow(10, digits) && std::abs(number) < 1e15 ? fmt::format("{:.0f}", number)
                                                                             : fmt::format("{:.{}g}", number, digits);
}

std::string with_margin(const MeanEstimate& estimate, int digits) {
  return rounded(estimate.mean, digits) + (std::isfinite(estimate.margin) ? " ± " + rounded(estimate.margin, 3) : "");
}

/// The first row has the titles.
std::vector<Cells> table_of(const RunComparison& comparison) {
  std::vector<Cells> rows{{"algorithm", "solved", comparison.maximises() ? "utility" : "cost", "% from best", "rounds",
                           "seconds", "simulated", "messages", "nccc"}};
  for (const RunComparison::Series& series : comparison.series()) {
    const RunComparison::Summary summary = comparison.summary(series);
    rows.push_back({printable(series.name), fmt::format("{}/{}", summary.solved, summary.runs),
                    with_margin(summary.cost, 6), with_margin(summary.distance, 3)});
    for (const MeanEstimate& effort : summary.efforts) rows.back().push_back(rounded(effort.mean, 3));
  }
  return rows;
}

std::string problem_as_json(const RunComparison& part) {
  Cells series;
  for (const RunComparison::Series& own : part.series()) {
    Cells runs;
    for (const RunComparison::Run& run : own.runs.begin()->second) {
      Entry entry = *run.entry;
      entry.curve = entry.effort = "";
      runs.push_back(json_list(entry.cells()));
    }
    series.push_back(fmt::format(R"({{"name": {}, "runs": [{}]}})", json_string(own.name), join(runs, ",\n")));
  }
  return fmt::format(R"({{"name": {}, "series": [{}], "figures": {}}})", json_string(part.problems()[0]),
                     join(series, ", "),
                     json_list({draw_figure(part, Effort::round, false), draw_figure(part, Effort::time, false)}));
}

}  // namespace
}  // namespace presentation

std::string means_as_json(const RunComparison& comparison) {
  const auto show = [](double number) { return std::isfinite(number) ? fmt::format("{}", number) : "null"; };
  std::vector<std::string> objects;
  for (const RunComparison::Series& series : comparison.series()) {
    const auto [runs, solved, cost, distance, efforts] = comparison.summary(series);
    objects.push_back(fmt::format(
        R"({{"algorithm": {}, "runs": {}, "solved": {}, "cost": {}, "cost_margin": {}, "distance": {}, "distance_margin": {}, )"
        R"("cycles": {}, "wall": {}, "simulated": {}, "messages": {}, "nccc": {}}})",
        json_string(series.name), runs, solved, show(cost.mean), show(cost.margin), show(distance.mean),
        show(distance.margin), show(efforts[0].mean), show(efforts[1].mean), show(efforts[2].mean),
        show(efforts[3].mean), show(efforts[4].mean)));
  }
  return "[" + join(objects, ", ") + "]";
}

std::string means_as_text(const RunComparison& comparison) {
  const auto width_of = [](const std::string& cell) {
    return std::ranges::count_if(cell, [](char c) { return (c & 0xc0) != 0x80; });
  };
  const std::vector<presentation::Cells> rows = presentation::table_of(comparison);
  std::vector<std::ptrdiff_t> widths(rows[0].size());
  for (const presentation::Cells& row : rows) {
    for (std::size_t at = 0; at < row.size(); ++at) widths[at] = std::max(widths[at], width_of(row[at]));
  }
  std::string text;
  for (const presentation::Cells& row : rows) {
    std::string line;
    for (std::size_t at = 0; at < row.size(); ++at)
      line.append(row[at]).append(widths[at] + 2 - width_of(row[at]), ' ');
    text.append(line, 0, line.find_last_not_of(' ') + 1).append("\n");
  }
  return text + "Each is " + comparison.basis() + ".\n";
}

std::string experiment_page(const RunComparison& comparison) {
  using presentation::json_list;
  std::vector<std::string> rows;
  std::ranges::transform(presentation::table_of(comparison), std::back_inserter(rows), json_list);
  std::vector<std::string> figures;
  for (const auto& [file, svg] : draw_figures(comparison)) figures.push_back(json_list({file, svg}));
  std::vector<std::string> problems;
  for (const std::string& problem : comparison.problems())
    problems.push_back(presentation::problem_as_json(comparison.on(problem)));
  return page_of(
      Page::experiment,
      fmt::format(R"({{"columns": {}, "options": {}, "basis": {}, "means": [{}], "figures": [{}], "problems": [{}]}})",
                  json_list(Entry::columns()), json_string(comparison.common_options()),
                  json_string(comparison.basis()), join(rows, ", "), join(figures, ",\n"), join(problems, ",\n")));
}

}  // namespace mva::core
