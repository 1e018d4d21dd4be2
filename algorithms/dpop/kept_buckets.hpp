// An agent's last elimination, which it keeps while its problem changes. Its result depends on nothing but the tables
// and the order, and those are compared entry by entry. So after a change, only the agents from there to the root work.
#pragma once

#include "agents/agent_memory.hpp"
#include "tables/buckets.hpp"

namespace mva::core::dpop {

struct KeptBuckets {
  static constexpr bool kOutlivesAnswer = true;

  explicit KeptBuckets(AgentMemory& memory) {
    if (const auto earlier = memory.take_earlier<KeptBuckets>()) *this = std::move(*earlier);
  }

  std::shared_ptr<Buckets> eliminate(std::vector<PackedTable> tables, const std::vector<int>& order,
                                     const Schedule& later, Resources& resources) {
    if (buckets_ && order == order_ && tables == tables_) return buckets_;
    buckets_.reset();
    std::tie(tables_, order_) = std::tie(tables, order);
    return buckets_ = std::make_shared<Buckets>(std::move(tables), order, later, resources);
  }

  /// By function: those between agents that it has packed since its subproblem last changed.
  std::map<int, PackedTable>& shared(const AgentMemory& memory) {
    if (std::exchange(version_, memory.version) != memory.version) shared_.clear();
    return shared_;
  }

 private:
  std::int64_t version_ = 0;
  std::map<int, PackedTable> shared_;
  std::vector<PackedTable> tables_;
  std::vector<int> order_;
  std::shared_ptr<Buckets> buckets_;
};

}  // namespace mva::core::dpop
