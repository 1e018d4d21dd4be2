// Opens a batch for a rank, and hands it to the link.
#include "runtime/communication/send_buffers.hpp"

namespace mva::core {

SendBuffers::Batch& SendBuffers::open(int rank, std::size_t bytes) {
  if (!send_buffers_[rank]) send_buffers_[rank] = std::make_unique<Batch>();
  Batch& batch = *send_buffers_[rank];
  if (!std::exchange(batch.listed, true)) listed_.push_back(rank);
  // With room for the link's trailer, so that a large message is never moved.
  if (batch.bytes.empty() || static_cast<double>(bytes) >= thresholds.batch_bytes)
    batch.bytes.reserve(batch.bytes.size() + bytes + 256);
  return batch;
}

void SendBuffers::send(int rank) {
  std::string& bytes = send_buffers_[rank]->bytes;
  if (!bytes.empty()) link_.send(rank, Channel::algorithm, std::exchange(bytes, {}));
}

void SendBuffers::flush() {
  const std::lock_guard lock(mutex_);
  for (const int rank : listed_) {
    send_buffers_[rank]->listed = false;
    send(rank);
  }
  listed_.clear();
}

}  // namespace mva::core
