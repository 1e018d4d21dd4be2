#include "algorithms/common/bijections.hpp"

namespace mva::core {

std::vector<Substitution> canonical_forms_of(const PlanInput& input, std::span<const int> order) {
  std::vector<Substitution> canonical_forms(input.skeleton.variables.size());
  // Here a substitution gives the other variable's value for each of this one's.
  std::vector<std::vector<Substitution>> merged(canonical_forms.size());
  for (const TableSummary& summary : input.workload.summaries) {
    for (const auto& [variable, size] : summary.sizes)
      canonical_forms[variable].old_value = ClassMap::identity(size).list();
    for (const Bijection& bijection : summary.bijections) {
      merged[bijection.first].push_back({bijection.second, bijection.second_given_first});
      merged[bijection.second].push_back(
          {bijection.first,
           Axis{0, count(bijection.second_given_first), ClassMap(bijection.second_given_first)}.representatives()});
    }
  }
  for (const int first : order) {
    if (canonical_forms[first].variable >= 0) continue;
    canonical_forms[first].variable = first;
    for (std::vector<int> open{first}; !open.empty();) {
      const int known = open.back();
      open.pop_back();
      for (const Substitution& other : merged[known]) {
        if (canonical_forms[other.variable].variable >= 0) continue;
        canonical_forms[other.variable] = {first, canonical_forms[known].old_value};
        for (Value& value : canonical_forms[other.variable].old_value) value = other.old_value[value];
        open.push_back(other.variable);
      }
    }
  }
  return canonical_forms;
}

}  // namespace mva::core
