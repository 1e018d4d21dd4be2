#include "algorithms/maxsum/nodes.hpp"

#include <cmath>

#include "base/random.hpp"

namespace mva::core::maxsum {
namespace {

constexpr Cost kPenalty = Cost{1} << kPenaltyBits;

/// Only differences matter, so a message starts at 0. Past the penalty a value is out of the question anyway.
void damp(const Cost* fresh, Cost* message, int size, double damping) {
  Cost least = fresh[0];
  for (int value = 1; value < size; ++value) least = std::min(least, fresh[value]);
  for (int value = 0; value < size; ++value) {
    const Cost next = std::min(fresh[value] - least, kPenalty);
    message[value] = next + static_cast<Cost>(damping * static_cast<double>(message[value] - next));
  }
}

}  // namespace

Cost Units::fine(Cost cost) const {
  return cost >= kForbidden ? kPenalty : shift >= 0 ? cost << shift : cost >> -shift;
}

Nodes::Nodes(const AgentSetup& setup, const Neighbourhood& neighbours, std::span<const CostTable* const> local,
             Units units, double noise, Damping damping)
    : checks_(setup.mailbox.checks),
      damping_(damping),
      variables_(setup.subproblem.own_count),
      borders_(neighbours.agents().size()),
      choice_(setup.subproblem.interface_count) {
  const Subproblem& own = setup.subproblem;
  const auto owner = [&](int v) { return setup.skeleton.owner(own.public_ids[v]); };
  for (const CostTable* function : local) {
    setup.resources.stop.check();
    if (function->arity() > 0) add_factor(*function, false, units, setup.resources.memory);
  }
  for (const CostTable& function : own.shared) {
    setup.resources.stop.check();
    const AgentId host = owner(std::ranges::min(function.scope, {}, owner));
    if (host == own.agent) add_factor(function, true, units, setup.resources.memory);
    for (int i = 0; i < function.arity(); ++i) {
      const int v = function.scope[i];
      if (host == own.agent && v >= own.own_count)
        borders_[neighbours.index_of(owner(v))].own_factors.push_back(factors_.back().edges[i]);
      if (host != own.agent && v < own.own_count)
        borders_[neighbours.index_of(host)].own_variables.push_back(
            variables_[v].edges.emplace_back(add_edge(own.sizes[v], true, true)));
    }
  }
  Random random(setup.key);
  const double most = std::min(std::ldexp(noise, units.shift), static_cast<double>(kPenalty));
  for (int v = 0; v < own.own_count; ++v) {
    if (variables_[v].edges.empty()) continue;
    for (int value = 0; value < own.sizes[v]; ++value)
      variables_[v].noise.push_back(static_cast<Cost>(most * random.unit()));
    variables_[v].belief = variables_[v].noise;
  }
  fresh_.resize(to_factors_.size());
}

/// With `both`, all that travels between agents is damped, and what the MVA table says. Damping a shared function's
/// edges within its agent too would delay each cost twice, and the search would need twice the rounds.
Nodes::Edge Nodes::add_edge(int size, bool travels, bool shared) {
  using enum Damping::By;
  const Edge edge{to_factors_.size(), size, damping_.by == vars || (damping_.by == both && travels),
                  damping_.by == factors || (damping_.by == both && (travels || !shared))};
  to_factors_.resize(edge.first + size);
  to_variables_.resize(edge.first + size);
  return edge;
}

void Nodes::add_factor(const CostTable& function, bool shared, Units units, MemoryBudget& memory) {
  CostTable fine = function;
  for (Cost& cost : fine.costs) cost = units.fine(cost);
  FactorNode& factor = factors_.emplace_back(FactorNode{{fine, memory}, fine.costs.size(), {}});
  for (int i = 0; i < function.arity(); ++i) {
    factor.edges.push_back(add_edge(function.sizes[i], function.scope[i] >= count(variables_), shared));
    if (function.scope[i] < count(variables_)) variables_[function.scope[i]].edges.push_back(factor.edges.back());
  }
}

void Nodes::update_variables(Senders senders) {
  for (const VariableNode& node : variables_) {
    if (senders == Senders::leaves && node.edges.size() > 1) continue;
    for (const Edge edge : node.edges) {
      for (int value = 0; value < edge.size; ++value)
        fresh_[value] = node.belief[value] - to_variables_[edge.first + value];
      damp(fresh_.data(), &to_factors_[edge.first], edge.size, edge.damps_variable ? damping_.share : 0);
    }
  }
}

void Nodes::update_factors(Senders senders) {
  for (FactorNode& node : factors_) {
    const std::size_t begin = node.edges.front().first;
    const std::span<const Cost> in(&to_factors_[begin], node.edges.back().first + node.edges.back().size - begin);
    if (senders == Senders::informed && node.edges.size() > 1 && std::ranges::max(in) == 0) continue;
    checks_.add(node.entries);
    node.marginals.find(in.data(), fresh_.data());
    for (const Edge& edge : node.edges)
      damp(&fresh_[edge.first - begin], &to_variables_[edge.first], edge.size, edge.damps_factor ? damping_.share : 0);
  }
}

std::span<const Value> Nodes::choose() {
  for (std::size_t v = 0; v < variables_.size(); ++v) {
    auto& [noise, belief, own_edges] = variables_[v];
    belief = noise;
    for (const Edge edge : own_edges) {
      for (int value = 0; value < edge.size; ++value)
        belief[value] = add(belief[value], to_variables_[edge.first + value]);
    }
    if (v < choice_.size()) choice_[v] = static_cast<Value>(std::ranges::min_element(belief) - belief.begin());
  }
  return choice_;
}

void Nodes::pack(Way way, int neighbour, std::vector<Cost>& costs) const {
  const std::vector<Cost>& messages = way == Way::to_factor ? to_factors_ : to_variables_;
  costs.clear();
  for (const Edge& edge : edges(way, neighbour, true))
    costs.insert(costs.end(), &messages[edge.first], &messages[edge.first] + edge.size);
}

void Nodes::unpack(Way way, int neighbour, std::span<const Cost> costs) {
  std::vector<Cost>& messages = way == Way::to_factor ? to_factors_ : to_variables_;
  for (const Edge& edge : edges(way, neighbour, false)) {
    if (count(costs) < edge.size) wire::damaged("it has too few costs");
    std::copy_n(costs.begin(), edge.size, &messages[edge.first]);
    costs = costs.subspan(edge.size);
  }
}

}  // namespace mva::core::maxsum
