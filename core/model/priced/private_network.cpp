#include "model/priced/private_network.hpp"

#include "base/random.hpp"

namespace mva::core {

LocalSolution PrivateNetwork::evaluate(std::vector<Value> values) const {
  const auto entry_of = [&](const Factor& factor) {
    std::size_t at = 0;
    for (int i = 0; i < count(factor.scope); ++i) at = at * factor.table->sizes[i] + values[factor.scope[i]];
    return factor.table->costs[at];
  };
  auto factor = factors.begin();
  while (values.size() < nodes.size()) {
    Cost amount = 0;
    for (; factor != factors.end() && factor->total == count(values); ++factor) amount += entry_of(*factor);
    values.push_back(nodes[values.size()].of(amount));
  }
  LocalSolution solution;
  for (; factor != factors.end(); ++factor) solution.cost = add(solution.cost, entry_of(*factor));
  for (int node = 0; node < count(nodes); ++node)
    solution.cost = add(solution.cost, costs[solution.literals.emplace_back(first_literal[node] + values[node])]);
  return solution;
}

Cost PrivateNetwork::weigh(const LocalSolution& solution, std::span<const Cost> weights, int shift) const {
  Cost weight = 0;
  Cost functions = solution.cost;
  for (const int literal : solution.literals) {
    if (is_excluded(weights[literal]) || solution.cost >= kForbidden) return kExcluded;
    weight += weights[literal];
    functions -= costs[literal];
  }
  return weight + scaled(functions, shift);
}

Cost PrivateNetwork::ceiling() const {
  Cost sum = 0;
  for (const Factor& factor : factors) sum += factor.total < 0 ? factor.table->ceiling() : 0;
  for (int node = 0; node < count(nodes); ++node) {
    Cost most = 0;
    for (int literal = first_literal[node]; literal < first_literal[node + 1]; ++literal)
      most = costs[literal] < kForbidden ? std::max(most, costs[literal]) : most;
    sum += most;
  }
  return sum;
}

bool PrivateNetwork::is_like(const PrivateNetwork& other) const {
  const auto same_node = [](const Classes& a, const Classes& b) {
    return a.size == b.size && a.low == b.low && a.cuts == b.cuts;
  };
  const auto same_factor = [](const Factor& a, const Factor& b) {
    return a.total == b.total && a.scope == b.scope && a.table->costs == b.table->costs;
  };
  const auto same_ban = [](Cost a, Cost b) { return (a >= kForbidden) == (b >= kForbidden); };
  return variables == other.variables && std::ranges::equal(nodes, other.nodes, same_node) &&
         std::ranges::equal(costs, other.costs, same_ban) && std::ranges::equal(factors, other.factors, same_factor);
}

std::uint64_t PrivateNetwork::hash_of_likeness() const {
  std::uint64_t hash = 0;
  for (const Classes& node : nodes) hash = mix(mix(hash, node.size), node.first(node.size - 1));
  for (const Cost cost : costs) hash = 3 * hash + (cost >= kForbidden ? 1 : 0);
  for (const Factor& factor : factors) {
    std::uint64_t sum = 0;
    std::uint64_t weighted = 0;
    for (const Cost cost : factor.table->costs) weighted += sum += cost;
    hash = mix(hash, weighted);
  }
  return hash;
}

}  // namespace mva::core
