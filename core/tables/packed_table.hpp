#pragma once

#include <atomic>
#include <memory>

#include "base/resources.hpp"
#include "base/wire.hpp"
#include "tables/kernels.hpp"
#include "tables/shape.hpp"

namespace mva::core {

/// Calls `body` with a zero of the narrowest lane type that holds costs up to `ceiling`.
template <class Body>
auto with_lane(Cost ceiling, Body&& body) {
  if (ceiling < kForbiddenLane<std::uint16_t>) return body(std::uint16_t{});
  if (ceiling < kForbiddenLane<std::uint32_t>) return body(std::uint32_t{});
  return body(std::int64_t{});
}

inline std::size_t lane_bytes(Cost ceiling) {
  return with_lane(ceiling, [](auto lane) { return sizeof(lane); });
}

/// Memory for a table, which holds `lease` for as long as it lives.
std::shared_ptr<void> allocate_entries(std::size_t bytes, MemoryBudget::Lease lease);

/// Entries that an accelerator holds. Their memory on the host is set aside, and is filled when it is first read.
class RemoteEntries {
 public:
  virtual ~RemoteEntries() = default;
  bool fetched() const { return fetched_.load(std::memory_order_acquire); }
  virtual void fetch() = 0;
  /// Copies the bytes of one entry, if that is quicker than fetching all. Else it fetches all, and returns false.
  virtual bool peek(std::size_t offset, std::size_t bytes, void* to) = 0;

 protected:
  std::atomic<bool> fetched_ = false;
};

/// A table for elimination: one slice per class of values, in the narrowest lanes that hold its costs.
/// Copies share the entries.
class PackedTable {
 public:
  PackedTable() = default;
  /// The entries are left for the caller to write. No allowed one may be above `ceiling`.
  PackedTable(Shape shape, Cost ceiling, MemoryBudget& memory);
  /// `shape` is one that shape_of gave for `table`.
  PackedTable(const CostTable& table, Shape shape, MemoryBudget& memory);

  const Shape& shape() const { return shape_; }
  Cost ceiling() const { return ceiling_; }
  std::size_t size() const { return static_cast<std::size_t>(entry_count(shape_)); }
  bool mentions(int variable) const;
  /// The same axes and entries, in the same lanes.
  bool operator==(const PackedTable& other) const;

  /// Whether only an accelerator has the entries, so that reading them all would mean a copy.
  bool is_remote() const { return remote_ && !remote_->fetched(); }
  const std::shared_ptr<RemoteEntries>& remote() const { return remote_; }
  void set_remote(std::shared_ptr<RemoteEntries> remote) { remote_ = std::move(remote); }

  template <class Lane>
  Lane* lanes() const {
    if (is_remote()) remote_->fetch();
    return static_cast<Lane*>(entries_.get());
  }
  Cost entry(std::size_t index) const {
    return with_lane(ceiling_, [&]<class Lane>(Lane) {
      const Lane lane = is_remote() ? remote_lane<Lane>(index) : static_cast<const Lane*>(entries_.get())[index];
      return lane == kForbiddenLane<Lane> ? kForbidden : static_cast<Cost>(lane);
    });
  }
  void set(std::size_t index, Cost cost) {
    with_lane(ceiling_, [&]<class Lane>(Lane) {
      lanes<Lane>()[index] = cost >= kForbidden ? kForbiddenLane<Lane> : static_cast<Lane>(cost);
    });
  }
  /// `value_of` maps a variable to its value.
  template <class ValueOf>
  Cost at(ValueOf&& value_of) const {
    std::size_t index = 0;
    for (const Axis& axis : shape_) index = index * axis.classes + axis.class_of[value_of(axis.variable)];
    return entry(index);
  }
  Cost least() const;
  /// With an entry for every tuple of values. No two axes may be of one variable.
  CostTable unpacked() const;
  /// Minimises out all of `variables` on one thread, which suits a small table.
  PackedTable least_over(std::span<const int> variables, MemoryBudget& memory) const;

  /// The same entries under other axes: `change` may rename an axis or substitute() it.
  template <class Change>
  PackedTable with_axes(Change&& change) const {
    PackedTable result = *this;
    for (Axis& axis : result.shape_) change(axis);
    return result;
  }
  /// The same table in the lanes that `ceiling` needs.
  PackedTable widened(Cost ceiling, MemoryBudget& memory) const;

  template <class Archive>
  void transfer(Archive& archive) {
    wire::transfer(archive, shape_);
    wire::transfer(archive, ceiling_);
    std::uint64_t entries = Archive::kLoads ? 0 : size();
    archive.length(entries, lane_bytes(ceiling_));
    if constexpr (Archive::kLoads) prepare_to_load(entries);
    archive.raw(std::is_same_v<Archive, wire::Counter> ? nullptr : lanes<char>(), entries * lane_bytes(ceiling_));
  }

 private:
  void prepare_to_load(std::uint64_t entries);
  template <class Lane>
  [[gnu::noinline, gnu::cold]] Lane remote_lane(std::size_t index) const {
    Lane lane{};
    return remote_->peek(index * sizeof(Lane), sizeof(Lane), &lane) ? lane : lanes<Lane>()[index];
  }

  Shape shape_;
  Cost ceiling_ = 0;
  std::shared_ptr<void> entries_;
  std::shared_ptr<RemoteEntries> remote_;
};

/// `merge` as for shape_of.
std::vector<PackedTable> pack(std::span<const CostTable> tables, bool merge, Resources& resources);
std::vector<Shape> shapes_of(std::span<const PackedTable> tables);

}  // namespace mva::core
