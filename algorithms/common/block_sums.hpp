// Converts between a block of agents and the incremental evaluator of their sums.
#pragma once

#include "agents/agent_block.hpp"
#include "model/sums/evaluator.hpp"

namespace mva::core {

inline std::vector<const SumShare*> shares_of(const AgentBlock& block) {
  std::vector<const SumShare*> shares;
  for (const AgentBlock::Member& member : block.members) shares.push_back(&member.part->sums);
  return shares;
}

/// Where each member's values begin among the block's, and last their end.
inline std::vector<int> firsts_of(const AgentBlock& block) {
  std::vector<int> firsts{0};
  for (const AgentBlock::Member& member : block.members) firsts.push_back(firsts.back() + member.subproblem->own_count);
  return firsts;
}

/// Gives a new evaluator the block's values, if there are any. Returns the block's part of their cost.
inline Score move_to(Evaluator& evaluator, const AgentBlock& block, std::span<const Value> values) {
  if (values.empty()) return evaluator.first_cost();
  const std::vector<int> firsts = firsts_of(block);
  return evaluator.start_at([&](int member, int own) { return values[firsts[member] + own]; });
}

/// As Mailbox::keep takes them.
template <class ValueOfNode>
std::vector<Value> original_values(const AgentBlock& block, const Evaluator& evaluator, ValueOfNode&& value_of) {
  const std::vector<int> firsts = firsts_of(block);
  std::vector<Value> values(firsts.back(), kNoValue);
  for (int n = 0; n < count(evaluator.nodes()); ++n) {
    const Evaluator::Node& node = evaluator.nodes()[n];
    if (node.member >= 0) values[firsts[node.member] + node.shared->own] = value_of(n);
  }
  return values;
}

}  // namespace mva::core
