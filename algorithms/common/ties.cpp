#include "algorithms/common/ties.hpp"

namespace mva::core {

std::vector<Substitution> represent(const PlanInput& input, std::span<const int> order) {
  std::vector<Substitution> represented(input.skeleton.variables.size());
  // Here a substitution gives the other variable's value for each of this one's.
  std::vector<std::vector<Substitution>> tied(represented.size());
  for (const Outline& outline : input.survey.outlines) {
    for (const auto& [variable, size] : outline.sizes)
      represented[variable].old_value = ClassMap::identity(size).list();
    for (const Tie& tie : outline.ties) {
      tied[tie.first].push_back({tie.second, tie.second_given_first});
      tied[tie.second].push_back(
          {tie.first, Axis{0, count(tie.second_given_first), ClassMap(tie.second_given_first)}.representatives()});
    }
  }
  for (const int first : order) {
    if (represented[first].variable >= 0) continue;
    represented[first].variable = first;
    for (std::vector<int> open{first}; !open.empty();) {
      const int known = open.back();
      open.pop_back();
      for (const Substitution& other : tied[known]) {
        if (represented[other.variable].variable >= 0) continue;
        represented[other.variable] = {first, represented[known].old_value};
        for (Value& value : represented[other.variable].old_value) value = other.old_value[value];
        open.push_back(other.variable);
      }
    }
  }
  return represented;
}

}  // namespace mva::core
