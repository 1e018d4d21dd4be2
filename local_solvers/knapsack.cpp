#include "local_solvers/knapsack.hpp"

#include "base/lists.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// A value, or a partial solution. In a list, amounts rise and weights fall.
struct Packing {
  Cost amount;
  Cost weight;
  int earlier;  // in the list before
  Value value;

  bool operator<(const Packing& other) const { return std::tie(amount, weight) < std::tie(other.amount, other.weight); }
};

void drop_dominated(std::vector<Packing>& sorted) {
  Cost lightest = kExcluded;
  std::erase_if(sorted,
                [&](const Packing& item) { return item.weight >= lightest || (lightest = item.weight, false); });
}

/// Any price of the room gives a bound. No solution as light as a greedy one has options whose reduced weights,
/// weight + price * amount, add up to more than `gap` once each variable's least has been taken off.
struct Reduction {
  Cost price = 0;
  Cost gap = kExcluded;

  Cost reduced(const Packing& item) const { return item.weight + price * item.amount; }
  const Packing& best_of(std::span<const Packing> options) const {
    return *std::ranges::min_element(options, {}, [&](const Packing& option) { return reduced(option); });
  }
};

/// The least price, roughly, at which the best options fit.
Cost critical_price(const Lists<Packing>& options, Cost room, Cost largest) {
  constexpr int kHalvings = 10;
  Cost low = 0;
  Cost high = 0;
  for (int at = 0; at < count(options); ++at) {
    const std::span<const Packing> own = options[at];
    for (const Packing& option : own.subspan(1))
      high = std::max(high, (own[0].weight - option.weight) / option.amount + 1);
  }
  if (high > largest) return -1;
  for (int left = kHalvings; left > 0; --left) {
    const Reduction trial{(low + high) / 2};
    Cost amount = 0;
    for (int at = 0; at < count(options); ++at) amount += trial.best_of(options[at]).amount;
    (amount <= room ? high : low) = trial.price;
  }
  return high;
}

/// Takes each variable's least reduced weight off its options. `extra(amount)` is the total's weight above its least.
template <class Extra>
Reduction reduce(Lists<Packing>& options, Cost room, Cost most, Extra&& extra) {
  Reduction reduction{critical_price(options, room, kMostWeight / 2 / (most + 1))};
  if (reduction.price < 0) return {};
  std::vector<std::tuple<Cost, int, const Packing*>> larger;
  std::vector<const Packing*> chosen;
  Packing greedy{};
  for (int at = 0; at < count(options); ++at) {
    const Packing* best = chosen.emplace_back(&reduction.best_of(options[at]));
    const Cost least = reduction.reduced(*best);
    for (Packing& option : std::span(options.items).subspan(options.start(at), options[at].size())) {
      option.weight -= least;
      if (&option > best) larger.emplace_back(reduction.reduced(option), at, &option);
    }
    greedy.amount += best->amount, greedy.weight += best->weight;
  }
  std::ranges::sort(larger);
  for (const auto& [reduced, at, option] : larger) {
    if (option < chosen[at] || greedy.amount + option->amount - chosen[at]->amount > room) continue;
    greedy.amount += option->amount - chosen[at]->amount, greedy.weight += option->weight - chosen[at]->weight;
    chosen[at] = option;
  }
  reduction.gap = greedy.weight + extra(greedy.amount) + reduction.price * room;
  return reduction;
}

/// Appends the list that follows from its last one and these options.
void extend(Lists<Packing>& lists, std::span<const Packing> options, Cost room, const Reduction& reduction) {
  thread_local std::vector<Packing> next;
  thread_local std::vector<Packing> more;
  thread_local std::vector<Packing> both;
  const std::span<const Packing> last = lists[count(lists) - 1];
  next.clear();
  for (const Packing& option : options) {
    if (reduction.reduced(option) > reduction.gap) continue;
    more.clear();
    for (int at = 0; at < count(last) && last[at].amount + option.amount <= room; ++at) {
      const Packing packing{last[at].amount + option.amount, last[at].weight + option.weight, at, option.value};
      if (reduction.reduced(packing) <= reduction.gap) more.push_back(packing);
    }
    both.resize(next.size() + more.size());
    std::merge(next.begin(), next.end(), more.begin(), more.end(), both.begin());
    drop_dominated(both);
    std::swap(next, both);
  }
  lists.add(next);
}

}  // namespace

std::optional<Knapsack> Knapsack::of(const PrivateNetwork& network) {
  if (count(network.nodes) != network.variables + 1 || network.variables == 0) return std::nullopt;
  Knapsack knapsack;
  knapsack.amounts_.resize(network.first_literal[network.variables]);
  for (const auto& [scope, table, total] : network.factors) {
    if (total < 0 || scope.size() > 1) return std::nullopt;
    Cost* amount = scope.empty() ? &knapsack.constant_ : &knapsack.amounts_[network.first_literal[scope[0]]];
    for (const Cost more : table->costs) *amount++ += more;
    knapsack.most_ += table->ceiling();
  }
  return knapsack;
}

Knapsack::Outcome Knapsack::solve(const PrivateNetwork& network, std::span<const Cost> weights,
                                  const Stop& stop) const {
  const Classes& classes = network.nodes.back();
  const std::span<const Cost> by_class = weights.last(classes.size);
  const bool rises = std::ranges::is_sorted(by_class);
  if (!rises && !std::ranges::is_sorted(by_class, std::greater<>())) return {};
  const Cost sign = rises ? 1 : -1;
  const auto allowed = static_cast<Value>(classes.size - std::ranges::count_if(by_class, is_excluded));
  if (allowed == 0) return {true, {}};

  Outcome outcome{true, std::vector<Value>(network.variables), 10.0 * count(weights)};
  Cost base = sign * constant_;
  std::vector<int> undecided;
  Lists<Packing> options;
  std::vector<Packing> own;
  for (int v = 0; v < network.variables; ++v) {
    own.clear();
    for (int literal = network.first_literal[v]; literal < network.first_literal[v + 1]; ++literal) {
      if (!is_excluded(weights[literal]))
        own.push_back({sign * amounts_[literal], weights[literal], 0, literal - network.first_literal[v]});
    }
    if (own.empty()) return {true, {}};
    if (!std::is_sorted(own.begin(), own.end())) std::sort(own.begin(), own.end());
    drop_dominated(own);
    const Packing first = own[0];
    base += first.amount;
    outcome.values[v] = first.value;
    if (own.size() == 1) continue;
    for (Packing& option : own) option.amount -= first.amount;
    undecided.push_back(v);
    options.add(own);
  }
  const Cost limit = !rises                   ? -classes.first(classes.size - allowed)
                     : allowed < classes.size ? classes.first(allowed) - 1
                                              : most_;
  if (base > limit) return {true, {}};

  const Cost room = std::min(limit - base, most_);
  const auto extra = [&](Cost amount) {
    return by_class[classes.of(sign * (base + amount))] - (rises ? by_class.front() : by_class.back());
  };
  const Reduction reduction = reduce(options, room, most_, extra);

  thread_local Lists<Packing> lists;
  lists.clear();
  lists.add(std::vector<Packing>(1));
  for (int at = 0; at < count(undecided); ++at) {
    if (count(lists[at]) > 1000) stop.check();
    if (count(lists.items) + 1.0 * count(lists[at]) * count(options[at]) > thresholds.knapsack_items) return {};
    extend(lists, options[at], room, reduction);
  }
  outcome.work += 10.0 * count(lists.items) + 60.0 * count(options.items);
  const Packing* best = &*std::ranges::min_element(
      lists[count(undecided)], {}, [&](const Packing& packing) { return packing.weight + extra(packing.amount); });
  for (int at = count(undecided); at-- > 0; best = &lists[at][best->earlier])
    outcome.values[undecided[at]] = best->value;
  return outcome;
}

}  // namespace mva::core
