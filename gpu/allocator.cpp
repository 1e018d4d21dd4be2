#include "gpu/allocator.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core::gpu {
namespace {

std::size_t in_whole_sectors(std::size_t bytes) {
  constexpr std::size_t kSector = 32;  // the unit in which a GPU reads its memory
  return (std::max<std::size_t>(bytes, 1) + kSector - 1) / kSector * kSector;
}

}  // namespace

Buffer Allocator::carve(std::size_t bytes) {
  // The smallest gap that will do, which keeps large blocks whole for large tables.
  std::byte* start = nullptr;
  std::pair<std::size_t, std::size_t> best{0, SIZE_MAX};
  for (const auto& [address, block] : blocks_) {
    for (const auto& gap : block.gaps) {
      if (gap.second >= bytes && gap.second < best.second) std::tie(start, best) = std::pair(address, gap);
    }
  }
  if (start == nullptr) return nullptr;
  auto& gaps = blocks_.at(start).gaps;
  gaps.erase(best.first);
  if (best.second > bytes) gaps.emplace(best.first + bytes, best.second - bytes);
  idle_ -= bytes;
  return {start + best.first, [allocator = shared_from_this(), start, offset = best.first, bytes](void* /*memory*/) {
            allocator->release(start, offset, bytes);
          }};
}

Buffer Allocator::reuse(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  return carve(in_whole_sectors(bytes));
}

Buffer Allocator::allocate(std::size_t bytes) {
  bytes = in_whole_sectors(bytes);
  const std::lock_guard lock(mutex_);
  if (Buffer buffer = carve(bytes)) return buffer;
  // An empty block is too small, or it would have served. Others may share the device, so it goes back.
  std::erase_if(blocks_, [&](const auto& entry) {
    const Block& block = entry.second;
    const bool empty = !block.gaps.empty() && block.gaps.begin()->second == block.size;
    idle_ -= empty ? block.size : 0;
    return empty;
  });
  std::size_t size = std::max(bytes, static_cast<std::size_t>(thresholds.gpu_block_bytes));
  Buffer memory = device_->allocate(size);
  if (!memory && size > bytes) memory = device_->allocate(size = bytes);
  if (!memory) return nullptr;
  blocks_[static_cast<std::byte*>(memory.get())] = {memory, size, {{0, size}}};
  idle_ += size;
  return carve(bytes);
}

void Allocator::release(std::byte* start, std::size_t offset, std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  idle_ += bytes;
  auto& gaps = blocks_.at(start).gaps;
  if (const auto after = gaps.extract(offset + bytes)) bytes += after.mapped();
  const auto next = gaps.lower_bound(offset);
  if (next != gaps.begin() && std::prev(next)->first + std::prev(next)->second == offset) {
    std::prev(next)->second += bytes;
  } else {
    gaps.emplace(offset, bytes);
  }
}

std::size_t Allocator::idle_bytes() const {
  const std::lock_guard lock(mutex_);
  return idle_;
}

}  // namespace mva::core::gpu
