#include "algorithms/prices/responses.hpp"

#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core::prices {
namespace {

constexpr Cost kUnmoved = INT64_MIN;

}  // namespace

double regret(const Coupling& coupling, Cost state, std::span<const double> prices, double least) {
  const Value value = coupling.classes.of(state);
  if (coupling.costs[value] >= kForbidden) return INFINITY;
  double paid = static_cast<double>(coupling.costs[value]) - least;
  coupling.for_each_use(coupling.is_table() ? value : state,
                        [&](int equation, Cost amount) { paid -= prices[equation] * static_cast<double>(amount); });
  for (const auto& [equation, amount] : coupling.supplies(value))
    paid += prices[equation] * static_cast<double>(amount);
  return paid;
}

double cap(const Coupling& coupling, Cost state, const Penalty& penalty) {
  const auto distance = static_cast<double>(state - penalty.target);
  if (coupling.is_table()) return distance == 0 ? 0 : penalty.above;
  return distance > 0 ? distance * penalty.above : -distance * penalty.below;
}

double capped_regret(const Coupling& coupling, Cost state, std::span<const double> prices, const Penalty& penalty) {
  const double most = cap(coupling, state, penalty);
  return most == 0 ? 0 : std::min(most, regret(coupling, state, prices, penalty.least));
}

Responses::Responses(const Couplings& couplings, std::vector<PricedComponent>& components)
    : couplings_(couplings),
      components_(components),
      solutions_(components.size()),
      at_turn_(components.size()),
      prices_(couplings.equations()),
      before_(couplings.all.size(), kUnmoved) {
  for (int at = 0; at < count(couplings.all); ++at) {
    const Coupling& coupling = couplings.all[at];
    nested_ = nested_ || !coupling.subtotals.items.empty();
    if (!coupling.is_table()) effects_.push_back({at, 1});
    Cost stride = std::accumulate(coupling.sizes.begin(), coupling.sizes.end(), Cost{1}, std::multiplies<>());
    for (const int size : coupling.sizes) {
      stride /= size;
      for (Value value = 0; value < size; ++value) effects_.push_back({at, value * stride});
    }
  }
}

double Responses::charge(int coupling, Cost state) const {
  return capped_regret(couplings_.all[coupling], state, token_->prices, token_->penalties[coupling]);
}

void Responses::shift_states(std::span<const Subtotal> subtotals, Cost times) {
  for (const auto& [equation, amount] : subtotals)
    token_->states[effects_[equation].coupling] += times * amount * effects_[equation].step;
}

void Responses::move(std::span<const Subtotal> subtotals, Cost times) {
  for (const Subtotal& subtotal : subtotals) {
    const int coupling = effects_[subtotal.equation].coupling;
    if (before_[coupling] != kUnmoved) continue;
    before_[coupling] = token_->states[coupling];
    moved_.push_back(coupling);
    std::ranges::push_heap(moved_, std::greater<>());
  }
  shift_states(subtotals, times);
}

double Responses::settle() {
  double change = 0;
  while (!moved_.empty()) {
    std::ranges::pop_heap(moved_, std::greater<>());
    const int at = moved_.back();
    moved_.pop_back();
    const Cost before = std::exchange(before_[at], kUnmoved);
    const Cost now = token_->states[at];
    if (now == before) continue;
    change += charge(at, now) - charge(at, before);
    const Coupling& coupling = couplings_.all[at];
    move(coupling.supplies(coupling.classes.of(before)), -1);
    move(coupling.supplies(coupling.classes.of(now)), 1);
  }
  return change;
}

/// Each literal is charged as if the component's other nodes stayed as they are.
void Responses::weigh_node(const PricedComponent& component, int node, int present) {
  const Lists<Subtotal>& subtotals = component.part().subtotals;
  const int first = component.network().first_literal[node];
  const int end = component.network().first_literal[node + 1];
  if (subtotals.start(first) == subtotals.ends[end - 1]) return;
  if (present >= 0 && !nested_) shift_states(subtotals[present], -1);
  for (int literal = first; literal < end; ++literal) {
    if (!component.is_open(literal)) continue;
    double& weight = weights_[literal];
    for (const auto& [equation, amount] : subtotals[literal]) {
      weight += prices_[equation] * static_cast<double>(amount);
      if (present < 0 || nested_) continue;
      const auto [coupling, step] = effects_[equation];
      weight += charge(coupling, token_->states[coupling] + amount * step) - charge(coupling, token_->states[coupling]);
    }
    if (present < 0 || !nested_) continue;
    move(subtotals[present], -1), move(subtotals[literal], 1);
    weight += settle();
    move(subtotals[literal], -1), move(subtotals[present], 1);
    settle();
  }
  if (present >= 0 && !nested_) shift_states(subtotals[present], 1);
}

void Responses::respond(PricedComponent& component, Solution& solution, std::uint64_t key) {
  for (const int equation : component.equations()) {
    const double unit = static_cast<double>(mix(key, equation) >> 11) * 0x1p-53;
    prices_[equation] = token_->prices[equation] + (2 * unit - 1) * token_->noise[equation];
  }
  const PrivateNetwork& network = component.network();
  weights_.assign(network.costs.begin(), network.costs.end());
  for (const int node : component.free_nodes()) weigh_node(component, node, solution ? solution->literals[node] : -1);
  const double scale = std::exp2(token_->shift);
  const double most = 0.25 * static_cast<double>(kMostWeight) / count(network.nodes);
  std::vector<Cost> weights(weights_.size(), kExcluded);
  for (int literal = 0; literal < count(weights); ++literal) {
    if (component.is_open(literal))
      weights[literal] = static_cast<Cost>(std::clamp(weights_[literal] * scale, -most, most));
  }
  Solution response = component.best_for(weights, token_->shift, thresholds.quick_beam).solution;
  if (!response || !solution) return static_cast<void>(solution = response ? response : solution);

  // Nodes that supply the same coupling may be worse together than each was alone.
  const Lists<Subtotal>& subtotals = component.part().subtotals;
  const auto change_to = [&](const LocalSolution& from, const LocalSolution& to) {
    auto change = static_cast<double>(to.cost - from.cost);
    for (std::size_t node = 0; node < from.literals.size(); ++node) {
      if (from.literals[node] == to.literals[node]) continue;
      for (const auto& [literal, times] : {std::pair(from.literals[node], -1), std::pair(to.literals[node], 1)}) {
        move(subtotals[literal], times);
        for (const auto& [equation, amount] : subtotals[literal])
          change += prices_[equation] * static_cast<double>(times * amount);
      }
    }
    return change + settle();
  };
  const bool closed = !std::ranges::all_of(solution->literals, [&](int literal) { return component.is_open(literal); });
  change_to(*solution, *response) <= 0 || closed ? static_cast<void>(solution = std::move(response))
                                                 : static_cast<void>(change_to(*response, *solution));
}

const std::vector<Responses::Solution>& Responses::sweep(Sweep& token, std::uint64_t key, const Stop& stop) {
  token_ = &token;
  if (token.restarts) std::ranges::fill(solutions_, nullptr);
  std::vector<int> order(components_.size());
  std::iota(order.begin(), order.end(), 0);
  Random(key).shuffle(order);
  for (const int at : order) {
    stop.check();
    if (!solutions_[at] || !components_[at].equations().empty()) respond(components_[at], solutions_[at], mix(key, at));
  }
  return solutions_;
}

}  // namespace mva::core::prices
