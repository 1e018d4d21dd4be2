#include "algorithms/common/line.hpp"

#include <algorithm>
#include <cmath>

#include "algorithms/common/ties.hpp"

namespace mva::core {

Lines line_up(Chains chains, const PlanInput& input, bool looks_ahead, std::span<const int> rank) {
  Lines lines{std::move(chains), std::vector<int>(input.skeleton.variables.size()), {}};
  std::vector<int> variables;
  double ceiling = 0;
  for (const std::vector<AgentId>& line : lines.chains.lines) {
    const int first = count(variables);
    for (const AgentId agent : line) {
      const Outline& outline = input.survey.outlines[agent];
      for (const auto& variable : outline.sizes) variables.push_back(variable.first);
      if (!rank.empty()) {
        std::stable_sort(variables.end() - count(outline.sizes), variables.end(),
                         [&](int a, int b) { return rank[a] < rank[b]; });
      }
      ceiling += std::exp2(outline.cost_bits);
    }
    for (int at = first; at < count(variables); ++at) lines.slot[variables[at]] = at - first;
  }
  if (looks_ahead) lines.represented = represent(input, variables);
  lines.may_shift = ceiling < static_cast<double>(kLargestTotal) / 2;
  return lines;
}

}  // namespace mva::core
