#include "gpu/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "base/text.hpp"
#include "base/thresholds.hpp"

namespace mva::core::gpu {

Session::Session(std::shared_ptr<Device> device, MemoryBudget memory, std::function<void(const std::string&)> warn)
    : device_(std::move(device)),
      memory_(std::move(memory)),
      warn_(std::move(warn)),
      allocator_(std::make_shared<Allocator>(device_)) {}

void Session::open() {
  constexpr double kShareOfMemory = 1.0 / 32;
  if (stream_) return;
  std::unique_ptr<Stream> stream = device_->open_stream();
  pinned_bytes_ = static_cast<std::size_t>(std::min(thresholds.gpu_pinned_bytes, kShareOfMemory * memory_.available()));
  while (pinned_bytes_ > 0 && !(pinned_ = device_->allocate_pinned(pinned_bytes_))) pinned_bytes_ /= 16;
  if (!pinned_) throw NoRoom(fmt::format("no memory can be pinned for {}; raise --memory-limit", info().name));
  lease_ = memory_.take(static_cast<double>(pinned_bytes_), "a GPU's pinned buffer");
  stream_ = std::move(stream);
}

void Session::warn_once(bool& warned, const std::string& text) {
  if (!std::exchange(warned, true)) warn_(text);
}

bool Session::attempt(bool insists, const std::function<void()>& work) {
  const std::lock_guard lock(mutex_);
  try {
    if (failed_) throw DeviceFailure(failure_);
    open();
    work();
    if (failed_) throw DeviceFailure(failure_);  // in a call within it
    return true;
  } catch (const DeviceFailure& failure) {
    if (!failed_) failure_ = failure.what();
    failed_ = true;
    if (insists) throw DeviceFailure(failure_);
    warn_once(warned_of_failure_, failure_ + "; the CPU takes over");
  } catch (const NoRoom& refusal) {
    if (insists) throw;
    warn_once(warned_of_room_, std::string(refusal.what()) + "; the CPU does that work");
  }
  return false;
}

Buffer Session::from_pool(std::size_t bytes) {
  send_staged();  // so that no copy spans two blocks
  if (Buffer buffer = allocator_->reuse(bytes)) return buffer;
  wait();  // the pool may now give back a block for which work is still queued
  return allocator_->allocate(bytes);
}

Buffer Session::try_allocate(std::size_t bytes) {
  Buffer buffer = from_pool(bytes);
  for (auto next = evictables_.begin(); !buffer && next != evictables_.end();) {
    const std::shared_ptr<Evictable> evictable = next->lock();
    if (evictable && !evictable->evict()) {
      ++next;
      continue;
    }
    next = evictables_.erase(next);
    if (evictable) buffer = from_pool(bytes);
  }
  return buffer;
}

Buffer Session::allocate(std::size_t bytes, std::string_view what) {
  Buffer buffer = try_allocate(bytes);
  if (!buffer) no_room(bytes, what);
  return buffer;
}

void Session::no_room(std::size_t bytes, std::string_view what) const {
  throw NoRoom(fmt::format("{} has no {} free for {}", info().name, show_bytes(static_cast<double>(bytes)), what));
}

void Session::add_evictable(std::weak_ptr<Evictable> evictable) {
  evictables_.push_back(std::move(evictable));
  if (evictables_.size() < 2 * swept_evictables_) return;
  std::erase_if(evictables_, [](const auto& other) { return other.expired(); });
  swept_evictables_ = evictables_.size();
}

void Session::send_staged() {
  if (staged_ > sent_) stream_->upload(destination_, static_cast<std::byte*>(pinned_.get()) + sent_, staged_ - sent_);
  sent_ = staged_;
}

void Session::upload(void* device, const void* host, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    if (staged_ == pinned_bytes_) wait();
    std::byte* to = static_cast<std::byte*>(device) + done;
    if (staged_ == sent_ || to != destination_ + (staged_ - sent_)) {
      send_staged();
      destination_ = to;
    }
    const std::size_t some = std::min(bytes - done, pinned_bytes_ - staged_);
    std::memcpy(static_cast<std::byte*>(pinned_.get()) + staged_, static_cast<const std::byte*>(host) + done, some);
    staged_ += some;
    done += some;
  }
}

void Session::launch(const Launch& launch) {
  send_staged();
  stream_->launch(launch);
}

void Session::wait() {
  send_staged();
  stream_->wait();
  sent_ = staged_ = 0;
}

void Session::download(void* host, const void* device, std::size_t bytes) {
  send_staged();
  for (std::size_t done = 0; done < bytes; done += pinned_bytes_) {
    const std::size_t some = std::min(bytes - done, pinned_bytes_);
    stream_->download(pinned_.get(), static_cast<const std::byte*>(device) + done, some);
    wait();
    std::memcpy(static_cast<std::byte*>(host) + done, pinned_.get(), some);
  }
}

std::size_t Packet::measure(const std::function<void(Packet&)>& lay_out) {
  Packet packet(nullptr, nullptr);
  lay_out(packet);
  return packet.used_;
}

Buffer Packet::send(Session& session, std::string_view what, const std::function<void(Packet&)>& lay_out) {
  Buffer buffer = session.allocate(measure(lay_out), what);
  send(session, buffer, lay_out);
  return buffer;
}

void Packet::send(Session& session, const Buffer& buffer, const std::function<void(Packet&)>& lay_out) {
  Packet packet(&session, buffer.get());
  lay_out(packet);
}

void* Packet::add_bytes(const void* data, std::size_t bytes) {
  const std::size_t padding = (8 - bytes % 8) % 8;
  const std::size_t at = std::exchange(used_, used_ + bytes + padding);
  if (session_ == nullptr) return nullptr;
  if (data != nullptr) {
    constexpr std::uint64_t kZeros = 0;  // so that the next array travels in the same copy
    session_->upload(base_ + at, data, bytes);
    session_->upload(base_ + at + bytes, &kZeros, padding);
  }
  return base_ + at;
}

}  // namespace mva::core::gpu
