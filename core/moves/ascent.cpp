#include "moves/ascent.hpp"

#include <algorithm>
#include <cmath>

#include "base/thresholds.hpp"

namespace mva::core::moves {
namespace {

__extension__ using Long = __int128;

/// So that a sum of any number of them fits a Long.
constexpr float kLargestShift = 1e21F;

Long long_of(const Fixed& number) {
  return static_cast<Long>(number.high) * (Long{1} << 64) + number.low;
}

Fixed fixed_of(Long number, bool infinite) {
  return {static_cast<std::int64_t>(number >> 64), static_cast<std::uint64_t>(number), infinite};
}

}  // namespace

void Fixed::merge(const Fixed& other) {
  *this = fixed_of(long_of(*this) + long_of(other), infinite || other.infinite);
}

Cost Fixed::ceiling() const {
  const Long whole = (long_of(*this) + (Long{1} << kFractionBits) - 1) >> kFractionBits;
  return infinite ? kForbidden : static_cast<Cost>(std::clamp<Long>(whole, 0, kForbidden));
}

Ascent::Ascent(const FlatNetwork& network, float penalty, Resources& resources)
    : network_(network), rows_(network, penalty, resources) {
  // Own shifts lie in the order in which they are chosen.
  constexpr std::size_t kUnplaced = SIZE_MAX;
  starts_.assign(network.scopes.items.size(), kUnplaced);
  std::size_t total = 0;
  const auto place = [&](int slot) {
    if (starts_[slot] == kUnplaced)
      starts_[slot] = std::exchange(total, total + quads_for(network.sizes[network.scopes.items[slot]]));
  };
  for (const auto [function, position] : network.uses.items) place(network.scopes.start(function) + position);
  for (int slot = 0; slot < count(starts_); ++slot) place(slot);
  for (int use = 0; use < count(network.uses.items); ++use) {
    const auto [function, position] = network.uses.items[use];
    const int slots = network.scopes.start(function);
    const bool pair = rows_.is_copied(use) && network.scopes[function].size() == 2;
    arcs_.push_back({starts_[slots + position], pair ? starts_[slots + 1 - position] : 0,
                     pair ? network.sizes[network.scopes.items[slots + 1 - position]] : 0});
  }
  lease_ =
      resources.memory.take(static_cast<double>(total * sizeof(Quad) + arcs_.size() * (sizeof(Arc) + sizeof(total))),
                            "the shifts of a bound");
  shifts_.resize(total);
}

std::span<float> Ascent::shifts(int slot) {
  return {reinterpret_cast<float*>(&shifts_[starts_[slot]]),
          static_cast<std::size_t>(network_.sizes[network_.scopes.items[slot]])};
}

/// The least that the function costs with each value, without what it has shifted to its other variables.
void Ascent::least_by_value(int use, int width, Quad* least, std::vector<Quad>& scratch) const {
  constexpr int kAhead = 16;
  const Quad* copy = rows_.is_copied(use) ? rows_.quads() + rows_.start(use) : nullptr;
  if (const int rows = arcs_[use].rows; rows > 0) {
    if (use + kAhead < count(arcs_)) __builtin_prefetch(&shifts_[arcs_[use + kAhead].other]);
    const auto* shifted = reinterpret_cast<const float*>(&shifts_[arcs_[use].other]);
    for (int q = 0; q < width; ++q) {
      Quad own = Quad{} + INFINITY;
      for (int row = 0; row < rows; ++row) {
        const Quad left = copy[row * width + q] - shifted[row];
        own = left < own ? left : own;
      }
      least[q] = own;
    }
    return;
  }
  const auto [function, position] = network_.uses.items[use];
  const std::span<const int> scope = network_.scopes[function];
  const int slots = network_.scopes.start(function);
  std::fill_n(least, width, Quad{} + INFINITY);
  scratch.resize(width);
  std::size_t row = 0;
  const auto descend = [&, own = position](auto& self, int at, float shifted) -> void {
    at += at == own ? 1 : 0;
    if (at < count(scope)) {
      for (Value value = 0; value < network_.sizes[scope[at]]; ++value)
        self(self, at + 1, shifted + shift(slots + at, value));
      return;
    }
    if (copy == nullptr) rows_.read(use, row, scratch.data());
    const Quad* costs = copy == nullptr ? scratch.data() : copy + row * width;
    for (int q = 0; q < width; ++q) least[q] = costs[q] - shifted < least[q] ? costs[q] - shifted : least[q];
    ++row;
  };
  descend(descend, 0, 0);
}

void Ascent::sweep(int first, int last, float stride, const Stop& stop) {
  std::vector<Quad> least;
  std::vector<Quad> mean;
  std::vector<Quad> scratch;
  for (int variable = first; variable < last; ++variable) {
    const std::span<const FlatNetwork::Use> uses = network_.uses[variable];
    if (uses.empty()) continue;
    stop.check();
    const int size = network_.sizes[variable];
    const int width = quads_for(size);
    least.resize(uses.size() * width);
    mean.assign(width, Quad{});
    for (std::size_t u = 0; u < uses.size(); ++u) {
      least_by_value(network_.uses.start(variable) + static_cast<int>(u), width, &least[u * width], scratch);
      for (int q = 0; q < width; ++q) mean[q] += least[u * width + q];
    }
    float floor = INFINITY;
    for (Value value = 0; value < size; ++value) floor = std::min(floor, float{mean[value / 4][value % 4]});
    for (Quad& quad : mean) quad = (quad - floor) / static_cast<float>(uses.size());
    for (std::size_t u = 0; u < uses.size(); ++u) {
      Quad* shifts = &shifts_[arcs_[network_.uses.start(variable) + u].own];
      for (int q = 0; q < width; ++q) {
        const Quad next = shifts[q] + stride * (least[u * width + q] - mean[q] - shifts[q]);
        shifts[q] = ((next < kLargestShift) & (next > -kLargestShift)) ? next : Quad{};
      }
    }
  }
}

template <class Integer>
Fixed Ascent::bound_in(const Stop& stop) const {
  constexpr Integer kUnit = Integer{1} << Fixed::kFractionBits;
  constexpr Integer kNone = Integer{1} << (8 * sizeof(Integer) - 2);
  const auto exact_at = [&](std::size_t start, Value value) {
    return static_cast<Integer>(shifts_[start + value / 4][value % 4] * static_cast<float>(kUnit));
  };
  const auto exact = [&](int slot, Value value) { return exact_at(starts_[slot], value); };
  Long total = 0;
  std::vector<Integer> sums;
  for (int variable = 0; variable < network_.own_count(); ++variable) {
    sums.assign(network_.sizes[variable], 0);
    for (int use = network_.uses.start(variable); use < network_.uses.ends[variable]; ++use) {
      for (Value value = 0; value < count(sums); ++value) sums[value] += exact_at(arcs_[use].own, value);
    }
    total += *std::min_element(sums.begin(), sums.end());
  }
  for (int function = 0; function < count(network_.functions); ++function) {
    if (const int later = function + 8; later < count(network_.functions)) {
      network_.prefetch_table(later);
      for (int slot = network_.scopes.start(later); slot < network_.scopes.ends[later]; ++slot)
        __builtin_prefetch(&shifts_[starts_[slot]]);
    }
    if (!network_.functions[function].counted) continue;
    stop.check();
    const std::span<const int> scope = network_.scopes[function];
    const int slots = network_.scopes.start(function);
    sums.assign(scope.empty() ? 1 : network_.sizes[scope.back()], 0);
    for (Value value = 0; value < count(sums) && !scope.empty(); ++value)
      sums[value] = exact(slots + count(scope) - 1, value);
    const Cost* cost = network_.functions[function].costs;
    Integer least = kNone;
    const auto descend = [&](auto& self, int at, Integer shifted) -> void {
      if (at + 1 < count(scope)) {
        for (Value value = 0; value < network_.sizes[scope[at]]; ++value)
          self(self, at + 1, shifted + exact(slots + at, value));
        return;
      }
      for (const Integer last : sums) {
        if (*cost < network_.limit) least = std::min<Integer>(least, *cost * kUnit - shifted - last);
        ++cost;
      }
    };
    descend(descend, 0, 0);
    if (least == kNone) return {0, 0, true};
    total += least;
  }
  return fixed_of(total, false);
}

/// 64 bits are several times as quick, and do if no sum of one function or variable can pass them.
Fixed Ascent::bound(const Stop& stop) const {
  double terms = 1;
  double largest = 0;
  for (int variable = 0; variable < network_.own_count(); ++variable)
    terms = std::max<double>(terms, count(network_.uses[variable]));
  for (int function = 0; function < count(network_.functions); ++function)
    terms = std::max<double>(terms, count(network_.scopes[function]) + 1);
  Quad most{};
  for (const Quad& quad : shifts_) most = quad > most ? quad : -quad > most ? -quad : most;
  for (int lane = 0; lane < 4; ++lane) largest = std::max<double>(largest, most[lane]);
  largest = std::max(largest, static_cast<double>(rows_.ceiling()));
  return terms * largest < thresholds.short_sums ? bound_in<std::int64_t>(stop) : bound_in<Long>(stop);
}

}  // namespace mva::core::moves
