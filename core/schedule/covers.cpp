#include "schedule/covers.hpp"

#include <cmath>
#include <numeric>

namespace mva::core::schedule {
namespace {

constexpr double kAlmost = 1e-6;
constexpr int kAttempts = 6;
constexpr std::size_t kMostItems = 400;
constexpr int kLargestSum = 4000;  // of the factors

/// An inequality over the items so far, with some others held in the knapsack.
class Lifting {
 public:
  explicit Lifting(const Knapsack& knapsack)
      : factors(knapsack.items.size()), items_(knapsack.items), room_(knapsack.capacity) {}

  void hold(int item) { room_ -= items_[item].weight; }
  bool fits(int item) const { return items_[item].weight <= room_; }
  void add(int item, int factor) {
    factors[item] = factor;
    least_weights_.resize(least_weights_.size() + factor, kForbidden);
    for (int sum = count(least_weights_) - 1; factor > 0 && sum > 0; --sum)
      least_weights_[sum] =
          std::min(least_weights_[sum], least_weights_[std::max(sum - factor, 0)] + items_[item].weight);
  }
  /// An item that never fits may have any factor.
  void lift_up(int item) { add(item, fits(item) ? most - best_within(room_ - items_[item].weight) : most + 1); }
  void lift_down(int item) {
    const int gain = std::max(best_within(room_ += items_[item].weight) - most, 0);
    most += gain;
    add(item, gain);
  }
  int best_within(Cost room) const {
    return static_cast<int>(std::ranges::upper_bound(least_weights_, room) - least_weights_.begin()) - 1;
  }
  void close() { most = best_within(room_); }
  bool is_too_large() const { return count(least_weights_) > kLargestSum; }

  std::vector<int> factors;
  int most = 0;

 private:
  const std::vector<Knapsack::Item>& items_;
  Cost room_;
  std::vector<Cost> least_weights_{0};  // by a sum of factors: of items that reach it
};

std::optional<Lifting> lift_a_cover(const Knapsack& knapsack, std::span<const double> taken, double noise,
                                    Random& random) {
  std::vector<double> keys;
  for (const double share : taken)
    keys.push_back(share <= kAlmost ? -random.unit() : share + (noise + 1e-7) * random.unit());
  std::vector<int> order(taken.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater<>(), [&](int item) { return keys[item]; });
  Cost weight = 0;
  std::size_t size = 0;
  while (size < order.size() && weight <= knapsack.capacity) weight += knapsack.items[order[size++]].weight;
  std::vector<int> held;
  std::vector<int> cover;
  std::vector<int> rest(order.begin() + static_cast<int>(size), order.end());
  for (std::size_t at = size; at-- > 0;) {
    const int item = order[at];
    const bool whole = taken[item] >= 1 - kAlmost && !cover.empty();
    const bool spare = !whole && weight - knapsack.items[item].weight > knapsack.capacity;
    weight -= spare ? knapsack.items[item].weight : 0;
    std::vector<int>& list = whole ? held : spare ? rest : cover;
    list.insert(list.begin(), item);
  }
  Lifting lifting(knapsack);
  for (const int item : held) lifting.hold(item);
  for (const int item : cover) lifting.add(item, 1);
  lifting.close();
  if (lifting.most < 0) return std::nullopt;
  random.shuffle(held);
  // A held item is let go only when one that is partly taken needs its room, or at the end.
  const auto let_go = [&] { lifting.lift_down(held.back()), held.pop_back(); };
  for (const int item : rest) {
    while (!held.empty() && (taken[item] <= kAlmost || !lifting.fits(item)) && !lifting.is_too_large()) let_go();
    if (lifting.is_too_large()) return std::nullopt;
    lifting.lift_up(item);
  }
  while (!held.empty() && !lifting.is_too_large()) let_go();
  return held.empty() ? std::optional(std::move(lifting)) : std::nullopt;
}

}  // namespace

std::optional<Row> cover_cut(const Knapsack& knapsack, std::span<const double> shares, Random& random) {
  constexpr double kLeastDepth = 5e-3;
  std::vector<double> taken;
  for (const Knapsack::Item& item : knapsack.items) {
    double share = 0;
    for (const int column : item.columns) share += shares[column];
    taken.push_back(item.complemented ? 1 - share : share);
  }
  if (taken.size() > kMostItems ||
      std::ranges::none_of(taken, [](double share) { return share > kAlmost && share < 1 - kAlmost; }))
    return std::nullopt;
  std::optional<Row> best;
  double best_depth = kLeastDepth;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const std::optional<Lifting> cut = lift_a_cover(knapsack, taken, 0.15 * attempt, random);
    if (!cut) continue;
    const double length =
        std::sqrt(std::inner_product(cut->factors.begin(), cut->factors.end(), cut->factors.begin(), 1e-9));
    const double depth =
        (std::inner_product(taken.begin(), taken.end(), cut->factors.begin(), 0.0) - cut->most) / length;
    if (depth <= best_depth) continue;
    best_depth = depth;
    best = Row{{}, -Row::kFree, cut->most};
    for (std::size_t at = 0; at < taken.size(); ++at) {
      const Knapsack::Item& item = knapsack.items[at];
      const Cost factor = cut->factors[at];
      best->most -= item.complemented ? factor : 0;
      for (const int column : factor == 0 ? std::span<const int>() : item.columns)
        best->entries.push_back({column, item.complemented ? -factor : factor});
    }
  }
  return best;
}

}  // namespace mva::core::schedule
