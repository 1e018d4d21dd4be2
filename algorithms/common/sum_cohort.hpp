// Between a cohort and the reckoning of its members' sums.
#pragma once

#include "agents/cohort.hpp"
#include "model/sums/reckoning.hpp"

namespace mva::core {

inline std::vector<const SumShare*> shares_of(const Cohort& cohort) {
  std::vector<const SumShare*> shares;
  for (const Cohort::Member& member : cohort.members) shares.push_back(member.sums);
  return shares;
}

/// As Mailbox::keep_unshrunk takes them.
template <class ValueOfNode>
std::vector<Value> unshrunk_values(const Cohort& cohort, const Reckoning& reckoning, ValueOfNode&& value_of) {
  std::vector<int> firsts{0};
  for (const Cohort::Member& member : cohort.members) firsts.push_back(firsts.back() + member.subproblem->own_count);
  std::vector<Value> values(firsts.back(), kNoValue);
  for (int n = 0; n < count(reckoning.nodes()); ++n) {
    const Reckoning::Node& node = reckoning.nodes()[n];
    if (node.member >= 0) values[firsts[node.member] + node.shared->own] = value_of(n);
  }
  return values;
}

}  // namespace mva::core
