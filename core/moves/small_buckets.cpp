#include "moves/small_buckets.hpp"

#include <algorithm>
#include "base/wire.hpp"

namespace mva::core::moves {

constexpr std::size_t kLargestTable = 1 << 24;

void SmallBuckets::reset(std::vector<int> sizes) {
  sizes_ = std::move(sizes);
  heads_.assign(sizes_.size(), kNone);
  tables_.clear();
  scopes_.clear();
  costs_.clear();
}

int SmallBuckets::add(std::span<const int> scope, int source) {
  std::size_t size = 1;
  // Only an order from another party could make it so large.
  for (const int variable : scope) wire::expect((size *= sizes_.at(variable)) <= kLargestTable);
  scopes_.add(scope);
  tables_.push_back({costs_.size(), size, source, std::exchange(heads_[scope[0]], count(tables_))});
  costs_.resize(costs_.size() + size);
  return count(tables_) - 1;
}

int SmallBuckets::eliminate(int variable) {
  rest_.clear();
  for (int table = heads_[variable]; table != kNone; table = next_after(table))
    rest_.insert(rest_.end(), scope(table).begin() + 1, scope(table).end());
  if (rest_.empty()) return kNone;
  sort_unique(rest_);
  const int result = add(rest_, variable);
  const std::size_t size = tables_[result].size;
  const std::size_t values = sizes_[variable];
  sums_.assign(values * size, 0);
  own_.assign(values, 0);
  places_.resize(size);
  for (int table = heads_[variable]; table != kNone; table = next_after(table)) {
    const double* entries = costs(table).data();
    const std::span<const int> axes = scope(table);
    if (axes.size() == 1) {
      for (std::size_t value = 0; value < values; ++value) own_[value] += entries[value];
      continue;
    }
    // Where each entry of the result lies in a slice of this table, built up from the fastest axis.
    places_[0] = 0;
    std::size_t known = 1;
    std::uint32_t slice = 1;
    auto axis = axes.rbegin();
    for (auto other = rest_.rbegin(); other != rest_.rend(); known *= sizes_[*other++]) {
      const std::uint32_t step = *axis == *other ? slice : 0;
      for (std::size_t at = known; at < known * sizes_[*other]; ++at) places_[at] = places_[at - known] + step;
      if (step > 0) slice *= sizes_[*axis++];
    }
    for (std::size_t value = 0; value < values; ++value) {
      for (std::size_t at = 0; at < size; ++at) sums_[value * size + at] += entries[value * slice + places_[at]];
    }
  }
  double* least = costs(result).data();
  for (std::size_t at = 0; at < size; ++at) least[at] = sums_[at] + own_[0];
  for (std::size_t value = 1; value < values; ++value) {
    for (std::size_t at = 0; at < size; ++at) least[at] = std::min(least[at], sums_[value * size + at] + own_[value]);
  }
  return result;
}

Value SmallBuckets::decide(int variable, std::span<const Value> values) {
  own_.assign(sizes_[variable], 0);
  for (int table = heads_[variable]; table != kNone; table = next_after(table)) {
    std::size_t at = 0;
    std::size_t slice = 1;
    for (const int other : scope(table).subspan(1)) {
      at = at * sizes_[other] + values[other];
      slice *= sizes_[other];
    }
    for (std::size_t value = 0; value < own_.size(); ++value) own_[value] += costs(table)[value * slice + at];
  }
  return static_cast<Value>(own_.rend() - std::min_element(own_.rbegin(), own_.rend()) - 1);
}

}  // namespace mva::core::moves
