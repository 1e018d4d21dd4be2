#include "algorithms/common/line.hpp"

#include <algorithm>
#include <cmath>

#include "algorithms/common/bijections.hpp"

namespace mva::core {

Lines line_up(AgentLines chains, const PlanInput& input, bool looks_ahead, std::span<const int> rank) {
  Lines lines{std::move(chains), std::vector<int>(input.skeleton.variables.size()), {}};
  std::vector<int> variables;
  double ceiling = 0;
  for (const std::vector<AgentId>& line : lines.chains.lines) {
    const int first = count(variables);
    for (const AgentId agent : line) {
      const TableSummary& summary = input.workload.summaries[agent];
      for (const auto& variable : summary.sizes) variables.push_back(variable.first);
      if (!rank.empty()) {
        std::stable_sort(variables.end() - count(summary.sizes), variables.end(),
                         [&](int a, int b) { return rank[a] < rank[b]; });
      }
      ceiling += std::exp2(summary.cost_bits);
    }
    for (int at = first; at < count(variables); ++at) lines.slot[variables[at]] = at - first;
  }
  if (looks_ahead) lines.canonical_forms = canonical_forms_of(input, variables);
  lines.may_shift = ceiling < static_cast<double>(kLargestTotal) / 2;
  return lines;
}

}  // namespace mva::core
