#include "tables/packed_table.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>

namespace mva::core {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

}  // namespace

std::shared_ptr<void> allocate_entries(std::size_t bytes, MemoryBudget::Lease lease) {
  // Filling a large table costs less than the page faults that it causes, unless the pages are huge.
  const bool huge = bytes >= kHugePage;
  void* data = nullptr;
  if (huge ? ::posix_memalign(&data, kHugePage, bytes) != 0 : (data = std::malloc(bytes)) == nullptr)
    throw std::bad_alloc();
  if (huge) ::madvise(data, bytes, MADV_HUGEPAGE);
  return {data, [lease = std::move(lease)](void* block) { std::free(block); }};
}

PackedTable::PackedTable(Shape shape, Cost ceiling, MemoryBudget& memory)
    : shape_(std::move(shape)), ceiling_(ceiling) {
  const double bytes = entry_count(shape_) * static_cast<double>(lane_bytes(ceiling));
  MemoryBudget::Lease lease = memory.take(bytes, "a cost table");
  entries_ = allocate_entries(static_cast<std::size_t>(bytes), std::move(lease));
}

PackedTable::PackedTable(const CostTable& table, Shape shape, MemoryBudget& memory)
    : PackedTable(std::move(shape), table.ceiling(), memory) {
  const std::size_t entries = size();
  if (entries == table.costs.size()) {
    for (std::size_t i = 0; i < entries; ++i) set(i, table.costs[i]);
    return;
  }
  std::vector<std::size_t> sources{0};
  for (const Axis& axis : shape_) {
    const std::size_t stride = table.stride(table.position(axis.variable));
    const std::vector<Value> firsts = axis.representatives();
    std::vector<std::size_t> longer;
    longer.reserve(sources.size() * firsts.size());
    for (const std::size_t source : sources) {
      for (const Value value : firsts) longer.push_back(source + stride * value);
    }
    sources = std::move(longer);
  }
  for (std::size_t i = 0; i < entries; ++i) set(i, table.costs[sources[i]]);
}

bool PackedTable::mentions(int variable) const {
  return std::any_of(shape_.begin(), shape_.end(), [&](const Axis& axis) { return axis.variable == variable; });
}

Cost PackedTable::least() const {
  return with_lane(ceiling_, [&]<class Lane>(Lane) {
    return entry(std::min_element(lanes<Lane>(), lanes<Lane>() + size()) - lanes<Lane>());
  });
}

PackedTable PackedTable::widened(Cost ceiling, MemoryBudget& memory) const {
  PackedTable result(shape_, ceiling, memory);
  const std::size_t entries = size();
  with_lane(ceiling_, [&]<class From>(From) {
    with_lane(ceiling, [&]<class To>(To) {
      std::transform(lanes<From>(), lanes<From>() + entries, result.lanes<To>(), [](From lane) {
        return lane == kForbiddenLane<From> ? kForbiddenLane<To> : static_cast<To>(lane);
      });
    });
  });
  return result;
}

void PackedTable::prepare_to_load(std::uint64_t entries) {
  for (const Axis& axis : shape_) {
    const auto outside = [&](Value c) { return c < 0 || c >= axis.classes; };
    if (axis.class_of.empty() || std::any_of(axis.class_of.begin(), axis.class_of.end(), outside))
      wire::damaged("a table has a malformed axis");
  }
  if (entry_count(shape_) != static_cast<double>(entries) || ceiling_ < 0 || ceiling_ > kForbidden)
    wire::damaged("a table does not match its axes");
  entries_ = allocate_entries(entries * lane_bytes(ceiling_), nullptr);
}

}  // namespace mva::core
