// Gathers what the agents have for each other rank, so that it travels as one frame.
#pragma once

#include "base/thresholds.hpp"
#include "base/wire.hpp"
#include "runtime/communication/link.hpp"

namespace mva::core {

/// The working thread adds and flushes. The watching thread flushes too, so nothing waits behind a long computation.
class SendBuffers {
 public:
  explicit SendBuffers(Link& link) : link_(link), send_buffers_(link.rank_info().ranks) {}

  /// `write` is given a wire::Writer, and adds about `bytes` to it.
  template <class Write>
  void add(int rank, std::size_t bytes, Write&& write) {
    const std::lock_guard lock(mutex_);
    Batch& batch = open(rank, bytes);
    write(batch.writer);
    if (static_cast<double>(batch.bytes.size()) >= thresholds.batch_bytes) send(rank);
  }

  void flush();

 private:
  struct Batch {
    std::string bytes;
    wire::Writer writer{bytes};
    bool listed = false;
  };

  Batch& open(int rank, std::size_t bytes);
  void send(int rank);

  Link& link_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Batch>> send_buffers_;  // by rank
  std::vector<int> listed_;                           // the ranks whose batches may hold something
};

}  // namespace mva::core
