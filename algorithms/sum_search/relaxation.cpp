#include "algorithms/sum_search/relaxation.hpp"

#include <cmath>
#include "base/wire.hpp"

namespace mva::core::sum_search {
namespace {

double real(Cost cost) {
  return cost >= kForbidden ? INFINITY : static_cast<double>(cost);
}

double soft_min(double a, double b, double temperature) {
  const double least = std::min(a, b);
  const double apart = std::max(a, b) - least;
  return apart < 20 * temperature ? least - temperature * std::log1p(std::exp(-apart / temperature)) : least;
}

/// Of amounts, each as likely as its cost makes it at this temperature.
std::pair<double, double> mean_and_variance(std::span<const double> costs, std::span<const Cost> amounts,
                                            double temperature) {
  const double least = std::ranges::min(costs);
  if (std::isinf(least)) return {0, 0};
  std::array<double, 3> moments{};
  for (std::size_t i = 0; i < costs.size(); ++i) {
    const double weight = std::exp((least - costs[i]) / temperature);
    const auto amount = static_cast<double>(amounts[i]);
    moments = {moments[0] + weight, moments[1] + weight * amount, moments[2] + weight * amount * amount};
  }
  const double mean = moments[1] / moments[0];
  return {mean, std::max(moments[2] / moments[0] - mean * mean, 0.0)};
}

}  // namespace

std::pair<Cost, Cost> Relaxation::Node::amounts(Value value, Cost least, Cost most) const {
  const Classes& classes = shared->classes;
  return {std::max(least, classes.first(value)),
          value + 1 < size() ? std::min(most, classes.first(value + 1) - 1) : most};
}

Relaxation::Relaxation(const Evaluator& evaluator) {
  std::map<int, int> numbers;
  for (const Evaluator::Node& node : evaluator.nodes()) {
    numbers[node.shared->id] = count(nodes_);
    nodes_.push_back(
        {node.shared, node.member >= 0, false, node.member >= 0, std::vector<Cost>(node.shared->classes.size)});
  }
  for (const Evaluator::Factor& factor : evaluator.factors()) {
    if (factor.total >= 0) nodes_[factor.total].total = true;
  }
  for (const Evaluator::Factor& held : evaluator.factors()) {
    const CostTable& table = *held.table;
    Factor factor{held.shared, held.total};
    for (const int id : table.scope) factor.scope.push_back(numbers.at(id));
    if (Node* only = table.arity() == 1 ? &nodes_[factor.scope[0]] : nullptr;
        only != nullptr && held.total < 0 && (only->variable || only->total)) {
      for (Value value = 0; value < only->size(); ++value)
        only->unary[value] = add(only->unary[value], table.costs[value]);
      continue;
    }
    for (int position = 0; position < table.arity(); ++position) {
      Node& node = nodes_[factor.scope[position]];
      node.uses.emplace_back(count(factors_), position);
      factor.shifts.push_back({-1, std::vector<double>(node.size())});
      factor.posted = factor.posted || (!node.variable && node.shared->slot >= 0);
    }
    factors_.push_back(std::move(factor));
  }
}

std::vector<double> Relaxation::reduced_costs(const Factor& factor) const {
  const CostTable& table = *factor.shared->table;
  const double weight = factor.total < 0 ? 1 : nodes_[factor.total].multiplier.price;
  std::vector<double> costs;
  costs.reserve(table.costs.size());
  std::vector<Value> tuple(table.arity());
  for (const Cost cost : table.costs) {
    double reduced = weight * real(cost);
    for (int i = 0; i < table.arity(); ++i) reduced -= factor.shifts[i].costs[tuple[i]];
    costs.push_back(reduced);
    next_tuple(tuple, table.sizes);
  }
  return costs;
}

void Relaxation::open_multipliers(DualState& duals) {
  for (Node& node : nodes_) {
    if (node.total) node.counted = !node.is_shared_total() || duals.multipliers.try_emplace(node.shared->id).second;
  }
  for (const Factor& factor : factors_) {
    if (factor.total < 0 || !factor.shared->counted) continue;
    const auto [least, most] = std::ranges::minmax(factor.shared->table->costs);
    Node& total = nodes_[factor.total];
    DualState::Multiplier& multiplier =
        total.is_shared_total() ? duals.multipliers[factor.shared->total] : total.multiplier;
    multiplier.least += least;
    multiplier.most += most;
  }
}

void Relaxation::load(const DualState& duals) {
  for (Factor& factor : factors_) {
    for (int i = 0; factor.posted && i < count(factor.scope); ++i) {
      const auto found = duals.shifts.find({factor.shared->id, i});
      if (found == duals.shifts.end()) continue;
      wire::expect(found->second.costs.size() == factor.shifts[i].costs.size());
      factor.shifts[i] = found->second;
    }
  }
  for (Node& node : nodes_) {
    if (const auto found = duals.multipliers.find(node.shared->id); found != duals.multipliers.end())
      node.multiplier = found->second;
    if (node.variable || node.total) set_belief(node);
  }
}

void Relaxation::store(DualState& duals) const {
  for (const Factor& factor : factors_) {
    for (int i = 0; factor.posted && i < count(factor.scope); ++i)
      duals.shifts[{factor.shared->id, i}] = factor.shifts[i];
  }
  for (const Node& node : nodes_) {
    if (node.is_shared_total()) duals.multipliers[node.shared->id] = node.multiplier;
  }
}

void Relaxation::set_belief(Node& node) const {
  node.belief.clear();
  for (const Cost cost : node.unary) node.belief.push_back(real(cost));
  for (const auto& [factor, position] : node.uses) {
    for (Value value = 0; value < node.size(); ++value)
      node.belief[value] += factors_[factor].shifts[position].costs[value];
  }
}

/// Takes from each table what it costs with each value, and shares out the sum. At temperature 0 it orients.
void Relaxation::update(int index, int round, double temperature, double cap) {
  Node& node = nodes_[index];
  std::vector<DualState::Shift*> takers;
  for (const auto& [number, position] : node.uses) {
    Factor& factor = factors_[number];
    DualState::Shift& shift = factor.shifts[position];
    std::ranges::fill(shift.costs, 0);
    const std::vector<double> costs = reduced_costs(factor);
    std::ranges::fill(shift.costs, INFINITY);
    const std::size_t stride = factor.shared->table->stride(position);
    for (std::size_t at = 0; at < costs.size(); ++at) {
      double& least = shift.costs[at / stride % shift.costs.size()];
      least = soft_min(least, costs[at], temperature);
    }
    const double least = std::ranges::min(shift.costs);
    for (double& cost : shift.costs)
      cost = std::isinf(least) ? 0 : std::min(cost - least, factor.total < 0 ? cap : INFINITY);
    shift.round = round;
    if (temperature > 0 ||
        std::ranges::any_of(factor.shifts, [&](const DualState::Shift& other) { return other.round < round; }))
      takers.push_back(&shift);
  }
  set_belief(node);
  std::vector<double> sum = node.belief;
  for (Value value = 0; node.total && value < node.size(); ++value) {
    const auto [low, high] = node.amounts(value, node.multiplier.least, node.multiplier.most);
    sum[value] += low > high ? INFINITY
                             : std::min(-node.multiplier.price * static_cast<double>(low),
                                        -node.multiplier.price * static_cast<double>(high));
  }
  const double least = std::ranges::min(sum);
  const int shares = count(takers) + (node.total ? 1 : 0);
  for (Value value = 0; !std::isinf(least) && value < node.size(); ++value) {
    for (DualState::Shift* shift : takers) shift->costs[value] -= std::min((sum[value] - least) / shares, 2 * cap);
  }
}

/// A Newton step towards the price at which the terms add up to what the total wants.
void Relaxation::reprice(Node& node, double temperature) const {
  DualState::Multiplier& multiplier = node.multiplier;
  std::vector<double> costs;
  std::vector<Cost> amounts;
  for (Value value = 0; value < node.size(); ++value) {
    const auto [low, high] = node.amounts(value, multiplier.least, multiplier.most);
    for (const Cost amount : {low, high}) {
      costs.push_back(low > high ? INFINITY : node.belief[value] - multiplier.price * static_cast<double>(amount));
      amounts.push_back(amount);
    }
  }
  const auto [wanted, variance] = mean_and_variance(costs, amounts, temperature);
  const double excess = std::exchange(multiplier.mean, 0) - wanted;
  const double spread = std::exchange(multiplier.variance, 0) + variance;
  // Where nothing is in doubt the step would have no end.
  multiplier.price += temperature * excess / std::max({spread, std::abs(excess), 1.0});
}

void Relaxation::smooth(DualState& duals, int round, double temperature, double cap) {
  load(duals);
  for (Node& node : nodes_) {
    if (node.total && node.counted && std::exchange(node.multiplier.round, round) >= 0) reprice(node, temperature);
  }
  for (int node = 0; node < count(nodes_); ++node) {
    if (nodes_[node].variable || nodes_[node].total) update(node, round, temperature, cap);
  }
  for (const Factor& factor : factors_) {
    if (factor.total < 0 || !factor.shared->counted) continue;
    const auto [mean, variance] = mean_and_variance(reduced_costs(factor), factor.shared->table->costs, temperature);
    nodes_[factor.total].multiplier.mean += mean;
    nodes_[factor.total].multiplier.variance += variance;
  }
  store(duals);
}

void Relaxation::orient(DualState& duals, int round, double cap) {
  load(duals);
  for (int node = 0; node < count(nodes_); ++node) {
    if (nodes_[node].variable) update(node, round, 0, cap);
  }
  store(duals);
}

}  // namespace mva::core::sum_search
