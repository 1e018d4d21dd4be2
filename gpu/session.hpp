// All that a rank has on one device: one stream, one pinned buffer and one pool, for all its agents.
#pragma once

#include <functional>
#include <list>

#include "base/resources.hpp"
#include "gpu/allocator.hpp"

namespace mva::core::gpu {

/// The device is sound, but this work does not fit.
struct NoRoom : RunError {
  using RunError::RunError;
};

/// Holds memory that it can give up, by moving what is there to the host.
class Evictable {
 public:
  virtual ~Evictable() = default;
  /// Returns whether it has none any more.
  virtual bool evict() = 0;
};

class RowSource;

class Session : public std::enable_shared_from_this<Session> {
 public:
  /// The device is not touched yet. The pinned buffer will count against `memory`.
  Session(std::shared_ptr<Device> device, MemoryBudget memory, std::function<void(const std::string&)> warn);

  const DeviceInfo& info() const { return device_->info(); }
  bool failed() const { return failed_; }
  /// Gives `work` the device to itself, and returns whether it finished. If the device fails or has no room, that is a
  /// warning; if the caller `insists`, it is thrown. Calls may nest.
  bool attempt(bool insists, const std::function<void()>& work);
  std::unique_lock<std::recursive_mutex> lock() { return std::unique_lock(mutex_); }

  // The rest is for use within attempt().

  /// Evictables move out if need be, the oldest first. Null if that is not enough.
  Buffer try_allocate(std::size_t bytes);
  /// Throws NoRoom instead.
  Buffer allocate(std::size_t bytes, std::string_view what);
  [[noreturn]] void no_room(std::size_t bytes, std::string_view what) const;
  /// Without anyone moving out.
  std::size_t free_bytes() { return device_->free_bytes() + allocator_->idle_bytes(); }
  void add_evictable(std::weak_ptr<Evictable> evictable);

  /// `host` may change as soon as this returns. Uploads to consecutive places travel as one.
  void upload(void* device, const void* host, std::size_t bytes);
  void launch(const Launch& launch);
  std::size_t blocks_for(std::size_t threads) const {
    return (threads + info().block_threads - 1) / info().block_threads;
  }
  /// These two wait for all before them.
  void download(void* host, const void* device, std::size_t bytes);
  void wait();

  std::list<RowSource*> sources;  ///< the row solvers that have rows to spare for others' launches; under the lock

 private:
  void open();
  Buffer from_pool(std::size_t bytes);
  void send_staged();
  void warn_once(bool& warned, const std::string& text);

  std::shared_ptr<Device> device_;
  MemoryBudget memory_;
  std::function<void(const std::string&)> warn_;
  std::recursive_mutex mutex_;
  std::atomic<bool> failed_ = false;
  std::string failure_;
  bool warned_of_failure_ = false;
  bool warned_of_room_ = false;

  std::shared_ptr<Allocator> allocator_;
  std::list<std::weak_ptr<Evictable>> evictables_;
  std::size_t swept_evictables_ = 0;
  MemoryBudget::Lease lease_;
  Buffer pinned_;
  std::size_t pinned_bytes_ = 0;
  std::size_t sent_ = 0;  // the pinned bytes from here to `staged_` are for `destination_`
  std::size_t staged_ = 0;
  std::byte* destination_ = nullptr;
  std::unique_ptr<Stream> stream_;  // last, so that it is drained before any buffer is freed
};

/// Arrays that share one buffer on the device. Whoever lays them out runs twice: first to measure, and then with their
/// addresses.
class Packet {
 public:
  /// Throws NoRoom.
  static Buffer send(Session& session, std::string_view what, const std::function<void(Packet&)>& lay_out);
  /// Into a buffer of the size that measure() gave.
  static void send(Session& session, const Buffer& buffer, const std::function<void(Packet&)>& lay_out);
  static std::size_t measure(const std::function<void(Packet&)>& lay_out);

  /// Returns where the copy will be.
  template <class T>
  T* add(const std::vector<T>& items) {
    return static_cast<T*>(add_bytes(items.data(), items.size() * sizeof(T)));
  }
  template <class T>
  T* reserve(std::size_t count) {
    return static_cast<T*>(add_bytes(nullptr, count * sizeof(T)));
  }
  /// Without `data`, it only reserves them.
  void* add_bytes(const void* data, std::size_t bytes);

 private:
  Packet(Session* session, void* base) : session_(session), base_(static_cast<std::byte*>(base)) {}

  Session* session_;
  std::byte* base_;
  std::size_t used_ = 0;
};

}  // namespace mva::core::gpu
