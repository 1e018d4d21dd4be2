#include "gpu/pipeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "base/text.hpp"
#include "base/thresholds.hpp"

namespace mva::core::gpu {
namespace {

constexpr double kSliceSeconds = 0.05;

[[noreturn]] void no_room(const DeviceInfo& device, std::size_t bytes, std::string_view what) {
  throw OutOfDeviceMemory(fmt::format("{} has no {} free for {}; use device: cpu, or a GPU with more memory",
                                      device.name, show_bytes(static_cast<double>(bytes)), what));
}

}  // namespace

Buffer Pipeline::upload(const void* data, std::size_t bytes) {
  Buffer buffer = device_->allocate(bytes);
  if (!buffer) no_room(info(), bytes, "the subproblem");
  const std::unique_ptr<Stream> stream = device_->open_stream();
  stream->upload(buffer.get(), data, bytes);
  stream->wait();
  return buffer;
}

Buffer Pipeline::upload(const FlatTables& flat, Image& image) {
  std::vector<std::int64_t> words;
  const auto append = [&](const auto& items) {
    const std::size_t at = words.size();
    const std::size_t bytes = items.size() * sizeof(items[0]);
    words.insert(words.end(), (bytes + 7) / 8, 0);
    if (bytes > 0) std::memcpy(&words[at], items.data(), bytes);
    return static_cast<int>(at);
  };
  const FlatView view = flat.view();
  append(flat.sizes);
  image = {nullptr,
           0,
           view.boundary,
           view.variables,
           view.largest_size,
           append(flat.first_term),
           append(flat.terms),
           append(flat.axes),
           append(flat.entries)};
  Buffer buffer = upload(words.data(), words.size() * sizeof(words[0]));
  image.words = static_cast<const std::int64_t*>(buffer.get());
  image.word_count = static_cast<std::int64_t>(words.size());
  return buffer;
}

bool Pipeline::reserve(Lane& lane, Batch::Bytes bytes) {
  if (!lane.stream) lane.stream = device_->open_stream();
  if (bytes.exchanged <= lane.capacity.exchanged && bytes.total <= lane.capacity.total) return true;
  lane.host = lane.device = nullptr;
  lane.capacity = {0, 0};
  Buffer device = device_->allocate(bytes.total);
  Buffer host = device ? device_->allocate_pinned(bytes.exchanged) : nullptr;
  if (!host) return false;
  lane.device = std::move(device);
  lane.host = std::move(host);
  lane.capacity = bytes;
  return true;
}

/// Others may share the device, so what is free can change: a chunk that cannot be had is halved.
bool Pipeline::begin_chunk(Lane& lane, Batch& batch, std::size_t first, std::size_t rows_left) {
  std::size_t rows = std::min(chunk_rows_, rows_left);
  while (!reserve(lane, batch.bytes(rows))) {
    if (rows == 1) return false;
    chunk_rows_ = rows /= 2;
  }
  lane.chunk = {first, rows, lane.host.get(), lane.device.get()};
  batch.fill(lane.chunk);
  lane.stream->upload(lane.chunk.device, lane.chunk.host, batch.bytes(rows).exchanged);
  launch_slice(lane, batch);
  return true;
}

void Pipeline::launch_slice(Lane& lane, Batch& batch) const {
  lane.chunk.done += std::exchange(lane.chunk.slice, slice_);
  lane.launched.lap();
  batch.launch(lane.chunk, *lane.stream);
  lane.stream->download(lane.chunk.host, lane.chunk.device, batch.bytes(lane.chunk.rows).exchanged);
}

void Pipeline::flow(Batch& batch, std::size_t rows) {
  const auto busy = [](const Lane& lane) { return lane.chunk.rows > 0; };
  for (std::size_t next = 0, turn = 0; next < rows || busy(lanes_[0]) || busy(lanes_[1]); turn ^= 1) {
    Lane& lane = lanes_[turn];
    if (busy(lane)) {
      lane.stream->wait();
      const double seconds = lane.launched.seconds();
      const bool finished = batch.collect(lane.chunk);
      if (seconds > 2 * kSliceSeconds) slice_ = std::max<std::int64_t>(1, lane.chunk.slice / 2);
      if (seconds < kSliceSeconds / 2 && !finished)
        slice_ = std::min(static_cast<std::int64_t>(thresholds.gpu_slice), lane.chunk.slice * 2);
      stop_.check();
      if (finished) {
        lane.chunk = {};
      } else {
        launch_slice(lane, batch);
      }
    }
    if (busy(lane) || next == rows) continue;
    if (begin_chunk(lane, batch, next, rows - next)) {
      next += lane.chunk.rows;
    } else if (lanes_[turn ^ 1].capacity.total < batch.bytes(1).total && !busy(lanes_[turn ^ 1])) {
      no_room(info(), batch.bytes(1).total, "a single row");
    }
  }
}

void Pipeline::run(Batch& batch, std::size_t rows) {
  const std::size_t room = std::min(static_cast<std::size_t>(thresholds.gpu_chunk_bytes),
                                    std::max(device_->free_bytes() / 4, lanes_[0].capacity.total));
  chunk_rows_ = rows;
  while (chunk_rows_ > 1 && batch.bytes(chunk_rows_).total > room) chunk_rows_ = (chunk_rows_ + 1) / 2;
  try {
    flow(batch, rows);
  } catch (...) {
    for (Lane& lane : lanes_) {
      lane.stream.reset();
      lane.chunk = {};
    }
    throw;
  }
}

}  // namespace mva::core::gpu
