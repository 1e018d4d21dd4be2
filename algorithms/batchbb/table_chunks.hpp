// Large tables go to another rank in slices. Whole, each would be copied into fresh memory several times on its way,
// which takes longer than building it; slices reuse memory, and both ranks copy at the same time.
#pragma once

#include <deque>
#include <variant>

#include "algorithms/batchbb/messages.hpp"

namespace mva::core::batchbb {

std::size_t bytes_of(const PackedTable& table);

class TableChunks {
 public:
  void load(AgentId to, Bounds bounds) { waiting_.emplace_back(to, std::move(bounds)); }
  bool empty() const { return waiting_.empty(); }
  /// The next message. An agent's Bounds come after its slices, and hold the tables that are small.
  std::pair<AgentId, std::variant<Slice, Bounds>> next();

  /// Whether it goes on where the last from there ended, in a table that fits so many bytes.
  bool admits(const Slice& slice, AgentId from, double most_bytes) const;
  /// Returns the table once it is whole.
  std::optional<PackedTable> take(const Slice& slice, AgentId from);

 private:
  std::deque<std::pair<AgentId, Bounds>> waiting_;
  std::size_t sent_ = 0;  // bytes of the first large table
  std::map<AgentId, PackedTable> arriving_;
  std::map<AgentId, std::size_t> arrived_;  // bytes of that
};

}  // namespace mva::core::batchbb
