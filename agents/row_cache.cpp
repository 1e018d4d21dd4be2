#include "agents/row_cache.hpp"

#include <algorithm>

namespace mva::core {

double RowCache::bytes_per_row(const Component& component) {
  // A vector may hold twice what it uses, and a node of the map takes about six words.
  return 2.0 * static_cast<double>(component.sizes.size() * sizeof(Value) + sizeof(Score)) + 48;
}

std::uint64_t RowCache::hash(std::span<const Value> values) const {
  std::uint64_t key = 0;
  for (const Value value : values.first(boundary_))
    key = (key + static_cast<std::uint64_t>(value) + 1) * 0x9e3779b97f4a7c15U;
  return key;
}

std::optional<RowCache::Entry> RowCache::find(std::span<const Value> boundary) const {
  const auto slot = slots_.find(hash(boundary));
  if (slot == slots_.end()) return std::nullopt;
  const auto values = std::span(values_).subspan(slot->second * width_, width_);
  if (!std::equal(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(boundary_), boundary.begin()))
    return std::nullopt;
  return Entry{scores_[slot->second], values};
}

void RowCache::insert(std::span<const Value> values, Score score) {
  const std::size_t slot = inserted_++ % capacity_;
  if (slot == scores_.size()) {
    scores_.emplace_back();
    values_.resize(values_.size() + width_);
  } else if (const auto old = slots_.find(hash(std::span(values_).subspan(slot * width_)));
             old != slots_.end() && old->second == slot) {
    slots_.erase(old);
  }
  scores_[slot] = score;
  std::copy(values.begin(), values.end(), &values_[slot * width_]);
  slots_[hash(values)] = slot;
}

void RowCache::insert_allowed(const RowCache& other) {
  for (std::size_t slot = 0; slot < other.scores_.size(); ++slot) {
    if (other.scores_[slot].exact() < kForbidden)
      insert(std::span(other.values_).subspan(slot * width_, width_), other.scores_[slot]);
  }
}

}  // namespace mva::core
