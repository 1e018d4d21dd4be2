#include "support/advice_judge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace mva::core::test {
namespace {

using Names = std::set<std::string>;

std::vector<int> plain_values(const std::vector<Assigned>& assignment) {
  std::vector<int> values;
  for (const Assigned& entry : assignment) values.push_back(std::stoi(entry.value.text));
  return values;
}

Names names_of(const std::vector<NamedConstraint>& constraints) {
  Names names;
  for (const NamedConstraint& constraint : constraints) names.insert(constraint.name);
  return names;
}

std::string fault_in_conflict(const Specimen& specimen, const Conflict& conflict) {
  const Names names = names_of(conflict.constraints);
  if (names.contains("upper_bound"))
    return specimen.upper_bound ? "" : "its conflict has an upper bound that is not there";
  Names needed;
  std::vector<int> values(specimen.sizes.size());
  do {
    std::vector<std::string> broken = specimen.broken_by(values);
    std::erase_if(broken, [&](const std::string& name) { return !names.contains(name); });
    if (broken.empty()) return "the constraints of its conflict can all hold";
    if (broken.size() == 1) needed.insert(broken[0]);
  } while (next_tuple(values, specimen.sizes));
  return conflict.minimal && needed != names ? "its conflict is not minimal" : "";
}

std::string fault_in_violation(const Specimen& specimen, const Violation& violation) {
  std::vector<int> values = plain_values(violation.assignment);
  const std::vector<std::string> broken = specimen.broken_by(values);
  if (specimen.cost_of(values)) return "its softened assignment is a solution";
  if (names_of(violation.constraints) != (broken.empty() ? Names{"upper_bound"} : Names(broken.begin(), broken.end())))
    return "its assignment breaks other constraints than it says";
  std::ranges::fill(values, 0);
  while (violation.minimal && !broken.empty()) {
    if (specimen.broken_by(values).size() < broken.size()) return "an assignment breaks fewer constraints";
    if (!next_tuple(values, specimen.sizes)) break;
  }
  return "";
}

std::string fault_in_alternatives(const Specimen& specimen, const Result& result, const Options& options) {
  const auto& [solutions, proven] = *result.advice.alternatives;
  if (solutions.empty() || plain_values(solutions[0].second) != plain_values(result.assignment))
    return "its first alternative is not its own";
  std::vector<std::pair<std::vector<int>, std::int64_t>> listed;
  const auto first_near = [&](const std::vector<int>& values) {
    return std::ranges::find_if(listed, [&](const auto& other) {
      int differences = 0;
      for (std::size_t v = 0; v < values.size(); ++v) differences += values[v] != other.first[v] ? 1 : 0;
      return differences < options.differ.value_or(1);
    });
  };
  for (const auto& [cost, assignment] : solutions) {
    const Specimen::Price actual = specimen.cost_of(plain_values(assignment));
    if (!actual || actual != specimen.read(result.scale.show(cost))) return "an alternative does not cost what it says";
    if (!listed.empty() && specimen.better(*actual, listed.back().second)) return "its alternatives are out of order";
    if (first_near(plain_values(assignment)) != listed.end()) return "two alternatives are too near";
    listed.emplace_back(plain_values(assignment), *actual);
  }
  const bool all = options.solutions == Options::kAllOptimal;
  const int wanted = all ? Options::kMostSolutions : *options.solutions;
  if (count(listed) > wanted || (all && listed.back().second != listed[0].second))
    return "it lists too many alternatives";
  bool missed = false;
  specimen.for_each_solution([&](const std::vector<int>& values, std::int64_t cost) {
    const auto near = first_near(values);
    const bool has_room = near == listed.end() && count(listed) < wanted && (!all || cost == listed[0].second);
    missed = missed || has_room || specimen.better(cost, (near == listed.end() ? listed.back() : *near).second);
  });
  return proven && missed ? "it has missed an alternative" : "";
}

}  // namespace

std::string fault_in_advice(const Specimen& specimen, const Result& result, const Options& options) {
  const auto& [conflict, violation, alternatives] = result.advice;
  if (result.standing.cost) {
    if (conflict || options.soften != (violation && violation->constraints.empty()))
      return "its solution is said to break constraints";
    return options.solutions ? fault_in_alternatives(specimen, result, options) : "";
  }
  if (options.soften && !violation && !result.agents.empty()) return "it has no softened assignment";
  const std::string fault = conflict && conflict->hidden == 0 ? fault_in_conflict(specimen, *conflict) : "";
  return fault.empty() && violation ? fault_in_violation(specimen, *violation) : fault;
}

}  // namespace mva::core::test
