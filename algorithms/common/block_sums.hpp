// Converts between a block of agents and the incremental evaluator of their sums.
#pragma once

#include "agents/agent_block.hpp"
#include "model/sums/evaluator.hpp"

namespace mva::core {

inline std::vector<const SumShare*> shares_of(const AgentBlock& block) {
  std::vector<const SumShare*> shares;
  for (const AgentBlock::Member& member : block.members) shares.push_back(member.sums);
  return shares;
}

/// As Mailbox::keep_original takes them.
template <class ValueOfNode>
std::vector<Value> original_values(const AgentBlock& block, const Evaluator& evaluator, ValueOfNode&& value_of) {
  std::vector<int> firsts{0};
  for (const AgentBlock::Member& member : block.members) firsts.push_back(firsts.back() + member.subproblem->own_count);
  std::vector<Value> values(firsts.back(), kNoValue);
  for (int n = 0; n < count(evaluator.nodes()); ++n) {
    const Evaluator::Node& node = evaluator.nodes()[n];
    if (node.member >= 0) values[firsts[node.member] + node.shared->own] = value_of(n);
  }
  return values;
}

}  // namespace mva::core
