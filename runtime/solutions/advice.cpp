// Assignments between numbers, names and JSON.
#include "runtime/solutions/advice.hpp"

#include "base/text.hpp"

namespace mva::core {

std::vector<Assigned> named(std::span<const Value> values, const Problem& problem) {
  std::vector<Assigned> assignment;
  for (const Variable& variable : problem.variables)
    assignment.push_back({variable.name, variable.domain->at(values[assignment.size()]), variable.owner});
  return assignment;
}

std::vector<Value> values_of(std::span<const Assigned> assignment, const Problem& problem) {
  std::vector<Value> values;
  for (const Assigned& entry : assignment) {
    const std::vector<Label>& labels = *problem.variables[values.size()].domain;
    values.push_back(static_cast<Value>(std::ranges::find(labels, entry.value) - labels.begin()));
  }
  return values;
}

std::string to_json(const std::vector<Assigned>& assignment) {
  std::vector<std::string> pairs;
  pairs.reserve(assignment.size());
  for (const Assigned& entry : assignment) pairs.push_back(json_string(entry.variable) + ": " + entry.value.json());
  return "{" + join(pairs, ", ") + "}";
}

std::string to_json(const std::vector<NamedConstraint>& constraints) {
  std::vector<std::string> names;
  for (const NamedConstraint& constraint : constraints) names.push_back(json_string(constraint.name));
  return "[" + join(names, ", ") + "]";
}

}  // namespace mva::core
