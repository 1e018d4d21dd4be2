#include "model/sums/evaluator.hpp"

#include <map>

namespace mva::core {

constexpr Cost kUnposted = -1;

Evaluator::Evaluator(std::span<const SumShare* const> shares) {
  std::map<int, Node> nodes;
  std::map<int, const SumShare::Factor*> factors;
  for (int member = 0; member < count(shares); ++member) {
    for (const SumShare::Node& node : shares[member]->nodes) {
      if (node.own >= 0 || !nodes.contains(node.id)) nodes[node.id] = {&node, node.own >= 0 ? member : -1};
    }
    for (const SumShare::Factor& factor : shares[member]->factors) {
      if (factor.counted || !factors.contains(factor.id)) factors[factor.id] = &factor;
    }
  }
  std::unordered_map<int, int> numbers;
  for (const auto& [id, node] : nodes) {
    if (node.shared->slot >= 0) posted_.push_back(count(nodes_));
    numbers[id] = count(nodes_);
    nodes_.push_back(node);
  }
  for (const auto& [id, factor] : factors)
    factors_.push_back({factor->table.get(), factor->total < 0 ? -1 : numbers.at(factor->total), factor});
  uses_ = Lists<Use>::gather(count(nodes_), [&](auto&& list) {
    for (int factor = 0; factor < count(factors_); ++factor) {
      const CostTable& table = *factors_[factor].table;
      for (int i = 0; i < table.arity(); ++i)
        list(numbers.at(table.scope[i]), Use{factor, static_cast<std::ptrdiff_t>(table.stride(i))});
    }
  });
  for (int node = 0; node < count(nodes_); ++node) set_amount(node, nodes_[node].shared->start);
  for (const Factor& factor : factors_) {
    if (factor.shared->counted && factor.total < 0) first_cost_ += Score::of(factor.entry());
  }
}

void Evaluator::set_amount(int node, Cost amount) {
  Node& own = nodes_[node];
  own.amount = amount;
  const Value value = own.shared->classes.of(amount);
  const std::ptrdiff_t step = value - std::exchange(own.value, value);
  if (step == 0) return;
  for (const Use use : uses_[node]) factors_[use.factor].index += step * use.stride;
}

// Whoever made a change had every table that it reaches, so the shared totals already follow from it.
void Evaluator::load(const SharedTotals& shared_totals) {
  for (const int node : posted_) {
    const int slot = nodes_[node].shared->slot;
    if (slot < count(shared_totals) && shared_totals[slot] != kUnposted) set_amount(node, shared_totals[slot]);
  }
}

Score Evaluator::start_at(const std::function<Value(int member, int own)>& value_of) {
  Score score = first_cost_;
  for (int v = 0; v < count(nodes_); ++v) {
    if (nodes_[v].member < 0) continue;
    change(
        v, value_of(nodes_[v].member, nodes_[v].shared->own),
        [&](int /*factor*/, Cost before, Cost after) { score += Score::of(after) - Score::of(before); },
        [](int /*total*/, Cost /*before*/, Cost /*after*/) {});
  }
  return score;
}

void Evaluator::store(SharedTotals& shared_totals) const {
  for (const int node : posted_) {
    const int slot = nodes_[node].shared->slot;
    if (slot >= count(shared_totals)) shared_totals.resize(slot + 1, kUnposted);
    shared_totals[slot] = nodes_[node].amount;
  }
}

}  // namespace mva::core
