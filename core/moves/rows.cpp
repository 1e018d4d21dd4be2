#include "moves/rows.hpp"

#include <algorithm>
#include <cfloat>

#include "base/thresholds.hpp"
#include "tables/packed_table.hpp"

namespace mva::core::moves {

/// Calls `visit(row, value, cost)`.
template <class Visit>
void Rows::for_each_entry(int use, std::size_t first_row, std::size_t last_row, Visit&& visit) const {
  const auto [function, position] = network_.uses.items[use];
  const std::span<const int> scope = network_.scopes[function];
  const int size = network_.sizes[scope[position]];
  std::size_t stride = 1;
  for (const int later : scope.subspan(position + 1)) stride *= network_.sizes[later];
  std::size_t inner = first_row == 0 ? 0 : first_row % stride;
  const Cost* block = network_.functions[function].costs + (first_row - inner) * size;
  for (std::size_t row = first_row; row < last_row; ++row) {
    for (Value value = 0; value < size; ++value) visit(row, value, block[inner + value * stride]);
    if (++inner == stride) block += std::exchange(inner, 0) * size;
  }
}

Rows::Rows(const FlatNetwork& network, float penalty, Resources& resources)
    : network_(network), penalties_(network.functions.size(), penalty), starts_(network.uses.items.size(), kNotCopied) {
  constexpr double kMostQuads = 1 << 28;  // so that a float's place fits an int
  constexpr int kAhead = 8;
  std::vector<int> hard_index(network.functions.size(), -1);
  std::vector<bool> exact;
  std::vector<int> entries;
  for (int function = 0; function < count(network.functions); ++function) {
    resources.stop.check();
    const FlatNetwork::Extent& extent = network.extents[function];
    entries.push_back(count(network.costs(function)));
    ceiling_ = std::max(ceiling_, extent.most);
    exact.push_back(!extent.hard && extent.most - extent.least <= 1 << FLT_MANT_DIG);
    if (!extent.hard) continue;
    hard_index[function] = count(hard_);
    hard_.push_back(function);
  }

  const double room = std::min(resources.memory.available() / 4 / sizeof(Quad), kMostQuads);
  std::size_t total = 0;
  const auto for_each_use = [&](auto&& visit) {
    for (int variable = 0; variable < network.own_count(); ++variable) {
      resources.stop.check();
      const int size = network.sizes[network.stands_for[variable]];
      for (int use = network.uses.start(variable); use < network.uses.ends[variable]; ++use)
        visit(use, network.uses.items[use].function, std::size_t{1} * quads_for(size), size);
    }
  };
  for_each_use([&](int use, int function, std::size_t width, int size) {
    const std::size_t quads = entries[function] / size * width;
    if (static_cast<double>(quads) <= std::min(thresholds.copied_quads, room - static_cast<double>(total)))
      starts_[use] = static_cast<std::uint32_t>(std::exchange(total, total + quads));
  });
  const std::size_t bytes = (total + 1) * sizeof(Quad);
  quads_ = allocate_entries(bytes, resources.memory.take(static_cast<double>(bytes) * (hard_.empty() ? 1 : 2),
                                                         "copying the functions for local search"));
  std::fill_n(floats(), 4 * total, 0);
  std::vector<std::pair<int, std::uint32_t>> forbidden;
  for_each_use([&](int use, int function, std::size_t width, int size) {
    if (use + 2 * kAhead < count(starts_)) {
      network.prefetch_function(network.uses.items[use + 2 * kAhead].function);
      network.prefetch_table(network.uses.items[use + kAhead].function);
    }
    if (!is_copied(use)) return;
    for_each_entry(use, 0, entries[function] / size, [&](std::size_t row, Value value, Cost cost) {
      const auto at = static_cast<std::uint32_t>(4 * (starts_[use] + row * width) + value);
      floats()[at] = entry(function, cost);
      if (cost >= network.limit) forbidden.emplace_back(hard_index[function], at);
    });
  });
  forbidden_ = Lists<std::uint32_t>::gather(count(hard_), [&](auto&& list) {
    for (const auto& [index, at] : forbidden) list(index, at);
  });
  choose_entries(exact);
}

void Rows::choose_entries(const std::vector<bool>& exact) {
  std::vector<bool> left;
  for (const FlatNetwork::Function& function : network_.functions) left.push_back(function.counted);
  for (int use = 0; use < count(starts_); ++use) {
    const auto [function, position] = network_.uses.items[use];
    if (!left[function] || !exact[function] || !is_copied(use)) continue;
    const std::span<const int> scope = network_.scopes[function];
    if (scope.size() > 2) continue;
    left[function] = false;
    priced_floors_ += network_.extents[function].least;
    entries_.push_back({4 * starts_[use], 4 * quads_for(network_.sizes[scope[position]]), scope[position],
                        scope.size() == 2 ? scope[1 - position] : count(network_.sizes)});
  }
  for (int function = 0; function < count(left); ++function) {
    if (left[function]) unpriced_.push_back(function);
  }
}

std::array<Score, kLanes> Rows::price(const Pack& pack) const {
  std::array<Cost, kLanes> costs{};
  constexpr std::size_t kAhead = 24;
  for (std::size_t at = 0; at < entries_.size(); ++at) {
    const Entry& entry = entries_[at];
    if (at + kAhead < entries_.size()) {
      __builtin_prefetch(floats() + entries_[at + kAhead].start);
      __builtin_prefetch(&pack[entries_[at + kAhead].other]);
    }
    for (int lane = 0; lane < kLanes; ++lane)
      costs[lane] +=
          static_cast<Cost>(floats()[entry.start + pack[entry.other][lane] * entry.width + pack[entry.variable][lane]]);
  }
  std::array<Score, kLanes> totals;
  for (int lane = 0; lane < kLanes; ++lane) totals[lane].cost = priced_floors_ + costs[lane];
  for (const int function : unpriced_) {
    const std::array<Cost, kLanes> paid = network_.entries(function, pack);
    for (int lane = 0; lane < kLanes; ++lane)
      totals[lane] += Score::of(paid[lane] < network_.limit ? paid[lane] : kForbidden);
  }
  return totals;
}

void Rows::read(int use, std::size_t row, Quad* out) const {
  const int function = network_.uses.items[use].function;
  for_each_entry(use, row, row + 1, [&](std::size_t /*row*/, Value value, Cost cost) {
    if (value % 4 == 0) out[value / 4] = Quad{};
    out[value / 4][value % 4] = entry(function, cost);
  });
}

void Rows::set_penalty(int index, float penalty) {
  penalties_[hard_[index]] = penalty;
  for (const std::uint32_t at : forbidden_[index]) floats()[at] = penalty;
}

}  // namespace mva::core::moves
