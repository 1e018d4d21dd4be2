#include "algorithms/batchbb/table_chunks.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/thresholds.hpp"

namespace mva::core::batchbb {

std::size_t bytes_of(const PackedTable& table) {
  return table.size() * lane_bytes(table.ceiling());
}

std::pair<AgentId, std::variant<Slice, Bounds>> TableChunks::next() {
  const auto most = static_cast<std::size_t>(thresholds.slice_bytes);
  const AgentId to = waiting_.front().first;
  Bounds& bounds = waiting_.front().second;
  const auto large = std::find_if(bounds.tables.begin(), bounds.tables.end(),
                                  [&](const PackedTable& table) { return bytes_of(table) > most; });
  if (large == bounds.tables.end()) {
    Bounds rest = std::move(bounds);
    waiting_.pop_front();
    return {to, std::move(rest)};
  }
  Slice slice{bounds.round, large->shape(), large->ceiling(), sent_,
              std::string(large->lanes<char>() + sent_, std::min(most, bytes_of(*large) - sent_))};
  sent_ += slice.bytes.size();
  if (sent_ == bytes_of(*large)) {
    bounds.tables.erase(large);
    sent_ = 0;
  }
  return {to, std::move(slice)};
}

bool TableChunks::admits(const Slice& slice, AgentId from, double most_bytes) const {
  return slice.offset == (arriving_.contains(from) ? arrived_.at(from) : 0) && is_cost(slice.ceiling) &&
         entry_count(slice.shape) * static_cast<double>(lane_bytes(slice.ceiling)) <= most_bytes;
}

std::optional<PackedTable> TableChunks::take(const Slice& slice, AgentId from) {
  MemoryBudget uncounted(INFINITY);  // like any table in a message
  const PackedTable& table = arriving_.try_emplace(from, slice.shape, slice.ceiling, uncounted).first->second;
  if (slice.offset > bytes_of(table) || slice.bytes.size() > bytes_of(table) - slice.offset)
    wire::damaged("a slice does not fit its table");
  std::memcpy(table.lanes<char>() + slice.offset, slice.bytes.data(), slice.bytes.size());
  if ((arrived_[from] = slice.offset + slice.bytes.size()) < bytes_of(table)) return std::nullopt;
  return std::move(arriving_.extract(from).mapped());
}

}  // namespace mva::core::batchbb
