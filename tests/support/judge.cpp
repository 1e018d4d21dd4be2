#include "support/judge.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace mva::core::test {

std::string Judge::fault_in(const Standing& standing, const CostScale& scale) const {
  const std::string truth = optimum_ ? "the optimum is " + specimen_.show(*optimum_) : "there is no solution";
  if (standing.cost) {
    const Specimen::Price cost = specimen_.read(scale.show(*standing.cost));
    if (!cost || !optimum_ || specimen_.better(*cost, *optimum_))
      return fmt::format("it reports the cost {}, but {}", scale.show(*standing.cost), truth);
  }
  if (standing.bound && optimum_) {
    const Specimen::Price bound = specimen_.read(scale.show(*standing.bound));
    if (!bound || specimen_.better(*optimum_, *bound))
      return fmt::format("it reports the bound {}, but {}", scale.show(*standing.bound), truth);
  }
  return "";
}

std::string Judge::fault_in_assignment(const Result& result) const {
  std::vector<int> values(specimen_.sizes.size(), -1);
  for (const Assigned& entry : result.assignment)
    values.at(std::stoi(entry.variable.substr(1))) = std::stoi(entry.value.text);
  if (result.assignment.size() != values.size() || std::count(values.begin(), values.end(), -1) > 0)
    return "its assignment does not give each variable one value";
  const Specimen::Price actual = specimen_.cost_of(values);
  const std::string stated = result.scale.show(*result.standing.cost);
  if (actual && actual == specimen_.read(stated)) return "";
  return fmt::format("it reports the cost {}, but its assignment {}", stated,
                     actual ? "costs " + specimen_.show(*actual) : "is no solution");
}

std::string Judge::fault_in(const Result& result, Claim claim) const {
  const Verdict status = result.status;
  const Standing& last = result.standing;
  const bool proven = status == Verdict::optimal || status == Verdict::infeasible;
  const std::string says = fmt::format("it says {}", name_of(status));
  if (status == Verdict::infeasible && optimum_) return says + ", but the optimum is " + specimen_.show(*optimum_);
  if (last.cost.has_value() != (status == Verdict::optimal || status == Verdict::feasible))
    return says + (last.cost ? " with a cost" : " without a cost");
  if (status == Verdict::optimal && last.bound != last.cost) return says + " with a bound that is not its cost";
  if (claim == Claim::proof && !proven) return says + ", though it is exact and ran to its end";
  if (claim == Claim::none && (proven || last.bound)) return says + " or has a bound, though it is not exact";
  std::string fault = fault_in(last, result.scale);
  for (auto standing = result.history.begin(); fault.empty() && standing != result.history.end(); ++standing)
    fault = fault_in(*standing, result.scale);
  return fault.empty() && last.cost ? fault_in_assignment(result) : fault;
}

}  // namespace mva::core::test
