#pragma once

#include <unordered_map>

#include "local_solvers/row_solver.hpp"

namespace mva::core {

/// Solved rows of one component, in bounded memory. When it is full, the oldest row makes way.
class RowCache {
 public:
  static double bytes_per_row(const Component& component);

  RowCache(const Component& component, std::size_t capacity)
      : boundary_(component.boundary), width_(component.sizes.size()), capacity_(capacity) {}

  struct Entry {
    Score score;
    std::span<const Value> values;  ///< valid until the next insert
  };
  std::optional<Entry> find(std::span<const Value> boundary) const;
  void insert(std::span<const Value> values, Score score);
  /// Takes in the rows of an equal component that are not forbidden.
  void insert_allowed(const RowCache& other);
  std::size_t capacity() const { return capacity_; }

 private:
  std::uint64_t hash(std::span<const Value> values) const;

  std::size_t boundary_;
  std::size_t width_;
  std::size_t capacity_;
  std::size_t inserted_ = 0;
  std::vector<Value> values_;
  std::vector<Score> scores_;
  std::unordered_map<std::uint64_t, std::size_t> slots_;
};

}  // namespace mva::core
