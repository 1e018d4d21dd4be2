// Opens a batch for a rank, and hands it to the link.
#include "runtime/communication/batches.hpp"

namespace mva::core {

Batches::Batch& Batches::open(int rank, std::size_t bytes) {
  if (!batches_[rank]) batches_[rank] = std::make_unique<Batch>();
  Batch& batch = *batches_[rank];
  if (!std::exchange(batch.listed, true)) listed_.push_back(rank);
  // With room for the link's trailer, so that a large message is never moved.
  if (batch.bytes.empty() || static_cast<double>(bytes) >= thresholds.batch_bytes)
    batch.bytes.reserve(batch.bytes.size() + bytes + 256);
  return batch;
}

void Batches::send(int rank) {
  std::string& bytes = batches_[rank]->bytes;
  if (!bytes.empty()) link_.send(rank, Channel::algorithm, std::exchange(bytes, {}));
}

void Batches::flush() {
  const std::lock_guard lock(mutex_);
  for (const int rank : listed_) {
    batches_[rank]->listed = false;
    send(rank);
  }
  listed_.clear();
}

}  // namespace mva::core
