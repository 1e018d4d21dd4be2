// Sends a batch of rows through a device: in chunks that fit its free memory, on two streams so that one chunk is
// copied while another computes, and in slices short enough for a time limit and a display watchdog.
#pragma once

#include <array>

#include "base/resources.hpp"
#include "gpu/device.hpp"
#include "gpu/kernels.hpp"
#include "local_solvers/flat_tables.hpp"
#include "mva/error.hpp"

namespace mva::core::gpu {

struct OutOfDeviceMemory : RunError {
  using RunError::RunError;
};

/// Lays arrays out one after another. Without a base it only measures.
class Carver {
 public:
  explicit Carver(void* base) : base_(static_cast<std::byte*>(base)) {}

  template <class T>
  T* take(std::size_t count) {
    T* array = base_ == nullptr ? nullptr : reinterpret_cast<T*>(base_ + used_);
    used_ += (count * sizeof(T) + 7) / 8 * 8;
    return array;
  }
  std::size_t used() const { return used_; }

 private:
  std::byte* base_;
  std::size_t used_ = 0;
};

struct Chunk {
  std::size_t first = 0;
  std::size_t rows = 0;
  void* host = nullptr;
  void* device = nullptr;
  std::int64_t done = 0;   ///< steps or sweeps before this slice
  std::int64_t slice = 0;  ///< and in it
};

/// One kernel's side of the pipeline.
class Batch {
 public:
  struct Bytes {
    std::size_t exchanged;  ///< the front of the device's memory, which the host's mirrors
    std::size_t total;
  };
  virtual ~Batch() = default;
  virtual Bytes bytes(std::size_t rows) const = 0;
  virtual void fill(const Chunk& chunk) = 0;
  virtual void launch(const Chunk& chunk, Stream& stream) = 0;
  /// Reads the results of a slice. Returns whether the chunk needs no more.
  virtual bool collect(const Chunk& chunk) = 0;
};

class Pipeline {
 public:
  Pipeline(std::shared_ptr<Device> device, const Stop& stop) : device_(std::move(device)), stop_(stop) {}

  const DeviceInfo& info() const { return device_->info(); }
  /// For what stays on the device from batch to batch.
  Buffer upload(const void* data, std::size_t bytes);
  Buffer upload(const FlatTables& flat, Image& image);
  void run(Batch& batch, std::size_t rows);

 private:
  struct Lane {
    Buffer host;
    Buffer device;
    std::unique_ptr<Stream> stream;  // after the buffers, so that it is drained before they are freed
    Batch::Bytes capacity{0, 0};
    Chunk chunk;
    Stopwatch launched;
  };
  bool reserve(Lane& lane, Batch::Bytes bytes);
  bool begin_chunk(Lane& lane, Batch& batch, std::size_t first, std::size_t rows_left);
  void launch_slice(Lane& lane, Batch& batch) const;
  void flow(Batch& batch, std::size_t rows);

  std::shared_ptr<Device> device_;
  const Stop& stop_;
  std::array<Lane, 2> lanes_;
  std::size_t chunk_rows_ = 1;
  std::int64_t slice_ = 4;
};

}  // namespace mva::core::gpu
