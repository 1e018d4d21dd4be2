#include "algorithms/sum_search/relaxation.hpp"

#include <cmath>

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

Relaxation::Relaxation(const Reckoning& reckoning) {
  std::map<int, int> numbers;
  for (const Reckoning::Node& node : reckoning.nodes()) {
    numbers[node.shared->id] = count(nodes_);
    nodes_.push_back(
        {node.shared, node.member >= 0, false, node.member >= 0, std::vector<Cost>(node.shared->classes.size)});
  }
  for (const Reckoning::Piece& piece : reckoning.pieces()) {
    if (piece.total >= 0) nodes_[piece.total].total = true;
  }
  for (const Reckoning::Piece& held : reckoning.pieces()) {
    const CostTable& table = *held.table;
    Piece piece{held.shared, held.total};
    for (const int id : table.scope) piece.scope.push_back(numbers.at(id));
    if (Node* only = table.arity() == 1 ? &nodes_[piece.scope[0]] : nullptr;
        only != nullptr && held.total < 0 && (only->variable || only->total)) {
      for (Value value = 0; value < only->size(); ++value)
        only->unary[value] = add(only->unary[value], table.costs[value]);
      continue;
    }
    for (int position = 0; position < table.arity(); ++position) {
      Node& node = nodes_[piece.scope[position]];
      node.uses.emplace_back(count(pieces_), position);
      piece.shifts.push_back({-1, std::vector<double>(node.size())});
      piece.posted = piece.posted || (!node.variable && node.shared->slot >= 0);
    }
    pieces_.push_back(std::move(piece));
  }
}

std::vector<double> Relaxation::reduced_costs(const Piece& piece) const {
  const CostTable& table = *piece.shared->table;
  const double factor = piece.total < 0 ? 1 : nodes_[piece.total].account.price;
  std::vector<double> costs;
  costs.reserve(table.costs.size());
  std::vector<Value> tuple(table.arity());
  for (const Cost cost : table.costs) {
    double reduced = factor * real(cost);
    for (int i = 0; i < table.arity(); ++i) reduced -= piece.shifts[i].costs[tuple[i]];
    costs.push_back(reduced);
    next_tuple(tuple, table.sizes);
  }
  return costs;
}

void Relaxation::open_accounts(Ledger& ledger) {
  for (Node& node : nodes_) {
    if (node.total) node.counted = !node.is_shared_total() || ledger.accounts.try_emplace(node.shared->id).second;
  }
  for (const Piece& piece : pieces_) {
    if (piece.total < 0 || !piece.shared->counted) continue;
    const auto [least, most] = std::ranges::minmax(piece.shared->table->costs);
    Node& total = nodes_[piece.total];
    Ledger::Account& account = total.is_shared_total() ? ledger.accounts[piece.shared->total] : total.account;
    account.least += least;
    account.most += most;
  }
}

void Relaxation::load(const Ledger& ledger) {
  for (Piece& piece : pieces_) {
    for (int i = 0; piece.posted && i < count(piece.scope); ++i) {
      if (const auto found = ledger.shifts.find({piece.shared->id, i}); found != ledger.shifts.end())
        piece.shifts[i] = found->second;
    }
  }
  for (Node& node : nodes_) {
    if (const auto found = ledger.accounts.find(node.shared->id); found != ledger.accounts.end())
      node.account = found->second;
    if (node.variable || node.total) set_belief(node);
  }
}

void Relaxation::store(Ledger& ledger) const {
  for (const Piece& piece : pieces_) {
    for (int i = 0; piece.posted && i < count(piece.scope); ++i) ledger.shifts[{piece.shared->id, i}] = piece.shifts[i];
  }
  for (const Node& node : nodes_) {
    if (node.is_shared_total()) ledger.accounts[node.shared->id] = node.account;
  }
}

void Relaxation::set_belief(Node& node) const {
  node.belief.clear();
  for (const Cost cost : node.unary) node.belief.push_back(real(cost));
  for (const auto& [piece, position] : node.uses) {
    for (Value value = 0; value < node.size(); ++value)
      node.belief[value] += pieces_[piece].shifts[position].costs[value];
  }
}

/// Takes from each table what it costs with each value, and shares out the sum. At temperature 0 it orients.
void Relaxation::update(int index, int lap, double temperature, double cap) {
  Node& node = nodes_[index];
  std::vector<Ledger::Shift*> takers;
  for (const auto& [number, position] : node.uses) {
    Piece& piece = pieces_[number];
    Ledger::Shift& shift = piece.shifts[position];
    std::ranges::fill(shift.costs, 0);
    const std::vector<double> costs = reduced_costs(piece);
    std::ranges::fill(shift.costs, INFINITY);
    const std::size_t stride = piece.shared->table->stride(position);
    for (std::size_t at = 0; at < costs.size(); ++at) {
      double& least = shift.costs[at / stride % shift.costs.size()];
      least = soft_min(least, costs[at], temperature);
    }
    const double least = std::ranges::min(shift.costs);
    for (double& cost : shift.costs)
      cost = std::isinf(least) ? 0 : std::min(cost - least, piece.total < 0 ? cap : INFINITY);
    shift.lap = lap;
    if (temperature > 0 ||
        std::ranges::any_of(piece.shifts, [&](const Ledger::Shift& other) { return other.lap < lap; }))
      takers.push_back(&shift);
  }
  set_belief(node);
  std::vector<double> sum = node.belief;
  for (Value value = 0; node.total && value < node.size(); ++value) {
    const auto [low, high] = node.amounts(value, node.account.least, node.account.most);
    sum[value] += low > high ? INFINITY
                             : std::min(-node.account.price * static_cast<double>(low),
                                        -node.account.price * static_cast<double>(high));
  }
  const double least = std::ranges::min(sum);
  const int shares = count(takers) + (node.total ? 1 : 0);
  for (Value value = 0; !std::isinf(least) && value < node.size(); ++value) {
    for (Ledger::Shift* shift : takers) shift->costs[value] -= std::min((sum[value] - least) / shares, 2 * cap);
  }
}

/// A Newton step towards the price at which the terms add up to what the total wants.
void Relaxation::reprice(Node& node, double temperature) const {
  Ledger::Account& account = node.account;
  std::vector<double> costs;
  std::vector<Cost> amounts;
  for (Value value = 0; value < node.size(); ++value) {
    const auto [low, high] = node.amounts(value, account.least, account.most);
    for (const Cost amount : {low, high}) {
      costs.push_back(low > high ? INFINITY : node.belief[value] - account.price * static_cast<double>(amount));
      amounts.push_back(amount);
    }
  }
  const auto [wanted, variance] = mean_and_variance(costs, amounts, temperature);
  const double excess = std::exchange(account.mean, 0) - wanted;
  const double spread = std::exchange(account.variance, 0) + variance;
  // Where nothing is in doubt the step would have no end.
  account.price += temperature * excess / std::max({spread, std::abs(excess), 1.0});
}

void Relaxation::smooth(Ledger& ledger, int lap, double temperature, double cap) {
  load(ledger);
  for (Node& node : nodes_) {
    if (node.total && node.counted && std::exchange(node.account.lap, lap) >= 0) reprice(node, temperature);
  }
  for (int node = 0; node < count(nodes_); ++node) {
    if (nodes_[node].variable || nodes_[node].total) update(node, lap, temperature, cap);
  }
  for (const Piece& piece : pieces_) {
    if (piece.total < 0 || !piece.shared->counted) continue;
    const auto [mean, variance] = mean_and_variance(reduced_costs(piece), piece.shared->table->costs, temperature);
    nodes_[piece.total].account.mean += mean;
    nodes_[piece.total].account.variance += variance;
  }
  store(ledger);
}

void Relaxation::orient(Ledger& ledger, int lap, double cap) {
  load(ledger);
  for (int node = 0; node < count(nodes_); ++node) {
    if (nodes_[node].variable) update(node, lap, 0, cap);
  }
  store(ledger);
}

}  // namespace mva::core::sum_search
