// The shapes of a SpecimenSum that are clauses and resources.
//
// In a clause, each term is a comparison of its variable, plus its weight, with `other`: a variable if it `agrees`.
// Elsewhere a term is a task that starts at its variable and lasts for its weight. One that `matches` is absent at the
// start `other`. For one that `agrees`, `factor` says whether `other` is its machine, its presence or its duration.
#pragma once

#include "support/specimen_sum.hpp"

namespace mva::core::test {

SpecimenSum draw_rule(std::uint64_t seed, const std::vector<int>& sizes, bool for_xcsp);
std::optional<std::int64_t> rule_cost(const SpecimenSum& rule, const std::vector<int>& values);
/// What stands between the braces of a constraint.
std::string rule_yaml(const SpecimenSum& rule, const std::vector<int>& sizes, bool maximise);
std::string rule_xcsp(const SpecimenSum& rule, int number, int variables);

}  // namespace mva::core::test
