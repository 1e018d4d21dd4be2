#include "tables/packed_table.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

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
    with_lane(ceiling_, [&]<class Lane>(Lane) {
      std::transform(table.costs.begin(), table.costs.end(), lanes<Lane>(),
                     [](Cost cost) { return cost >= kForbidden ? kForbiddenLane<Lane> : static_cast<Lane>(cost); });
    });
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

CostTable PackedTable::unpacked() const {
  CostTable plain;
  for (const Axis& axis : shape_) {
    plain.scope.push_back(axis.variable);
    plain.sizes.push_back(count(axis.class_of));
  }
  std::vector<Value> tuple(plain.scope.size());
  do {
    plain.costs.push_back(at([&](int variable) { return tuple[plain.position(variable)]; }));
  } while (next_tuple(tuple, plain.sizes));
  return plain;
}

bool PackedTable::operator==(const PackedTable& other) const {
  if (ceiling_ != other.ceiling_ || shape_ != other.shape_) return false;
  return entries_ == other.entries_ ||
         std::equal(lanes<char>(), lanes<char>() + size() * lane_bytes(ceiling_), other.lanes<char>());
}

bool PackedTable::mentions(int variable) const {
  return std::any_of(shape_.begin(), shape_.end(), [&](const Axis& axis) { return axis.variable == variable; });
}

Cost PackedTable::least() const {
  return with_lane(ceiling_, [&]<class Lane>(Lane) {
    return entry(std::min_element(lanes<Lane>(), lanes<Lane>() + size()) - lanes<Lane>());
  });
}

PackedTable PackedTable::least_over(std::span<const int> variables, MemoryBudget& memory) const {
  const auto goes = [&](const Axis& axis) { return std::ranges::count(variables, axis.variable) > 0; };
  Shape kept = shape_;
  std::erase_if(kept, goes);
  PackedTable result(std::move(kept), ceiling_, memory);
  with_lane(ceiling_, [&]<class Lane>(Lane) {
    const auto scratch = std::make_unique_for_overwrite<Lane[]>(size());
    const Lane* from = lanes<Lane>();
    std::size_t outer = 1;
    std::size_t inner = size();
    // The first axes go first, while the runs are long. In the scratch, a run is read before it is overwritten.
    for (const Axis& axis : shape_) {
      inner /= axis.classes;
      if (!goes(axis)) outer *= axis.classes;
      if (!goes(axis)) continue;
      for (std::size_t run = 0; run < outer; ++run) {
        Lane* to = &scratch[run * inner];
        const Lane* slice = from + run * axis.classes * inner;
        std::memmove(to, slice, inner * sizeof(Lane));
        for (int own = 1; own < axis.classes; ++own) {
          slice += inner;
          for (std::size_t i = 0; i < inner; ++i) to[i] = std::min(to[i], slice[i]);
        }
      }
      from = scratch.get();
    }
    std::copy_n(from, outer, result.lanes<Lane>());
  });
  return result;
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
    const std::vector<Value> classes = axis.class_of.list();
    if (classes.empty() || std::any_of(classes.begin(), classes.end(), outside))
      wire::damaged("a table has a malformed axis");
  }
  if (entry_count(shape_) != static_cast<double>(entries) || ceiling_ < 0 || ceiling_ > kForbidden)
    wire::damaged("a table does not match its axes");
  entries_ = allocate_entries(entries * lane_bytes(ceiling_), nullptr);
  remote_ = nullptr;
}

std::vector<PackedTable> pack(std::span<const CostTable> tables, bool merge, Resources& resources) {
  std::vector<PackedTable> packed;
  for (const CostTable& table : tables) {
    resources.stop.check();
    packed.emplace_back(table, shape_of(table, merge), resources.memory);
  }
  return packed;
}

std::vector<Shape> shapes_of(std::span<const PackedTable> tables) {
  std::vector<Shape> shapes;
  for (const PackedTable& table : tables) shapes.push_back(table.shape());
  return shapes;
}

}  // namespace mva::core
