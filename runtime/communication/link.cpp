// Cuts messages into checksummed frames, joins them again, and exchanges heartbeats.
#include "runtime/communication/link.hpp"

#include <fmt/core.h>
#include <libdeflate.h>

#include <algorithm>
#include <cstring>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "base/wire.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

/// It ends every frame, so that a message of one frame is never copied. Every release must keep this layout, or ranks
/// could not even tell each other their versions.
struct Trailer {
  std::uint64_t message_bytes;
  std::uint32_t channel;
  std::uint32_t checksum;  // of all that comes before it
};

std::uint32_t checksum_of(const std::string& frame) {
  return libdeflate_crc32(0, frame.data(), frame.size() - sizeof(std::uint32_t));
}

void seal(std::string& frame, Channel channel, std::size_t message_bytes) {
  const Trailer trailer{message_bytes, static_cast<std::uint32_t>(channel), 0};
  frame.append(reinterpret_cast<const char*>(&trailer), sizeof(trailer));
  const std::uint32_t checksum = checksum_of(frame);
  std::memcpy(&frame[frame.size() - sizeof(checksum)], &checksum, sizeof(checksum));
}

constexpr int kFramesPerPump = 256;

}  // namespace

Link::Link(Transport& transport, std::size_t piece, bool between_parties)
    : transport_(transport),
      rank_info_(transport.rank_info()),
      between_parties_(between_parties),
      tree_(rank_info_.rank, rank_info_.ranks,
            between_parties ? rank_info_.ranks : static_cast<int>(thresholds.fan_out)),
      star_(Tree::star(rank_info_.rank, rank_info_.ranks)),
      piece_(piece),
      peers_(rank_info_.ranks) {
  for (const Subtree& child : tree_.children) children_.push_back(child.rank);
  watch_edges(true);
}

void Link::watch_edges(bool of_the_star) {
  for (int rank = 0; rank < rank_info().ranks; ++rank) {
    peers_[rank].watched =
        rank == tree_.parent || tree_.is_child(rank) || (of_the_star && (rank == 0) != (rank_info().rank == 0));
  }
}

void Link::watch_neighbours_only() {
  const std::lock_guard lock(mutex_);
  watch_edges(!relays_);
}

void Link::set_largest_message(double bytes) {
  const std::lock_guard lock(mutex_);
  largest_message_ = bytes;
}

void Link::watch(int rank) {
  if (!std::exchange(peers_[rank].watched, true)) peers_[rank].heard = clock_.seconds();
}

void Link::post(int to, Channel channel, std::string bytes) {
  const std::size_t size = bytes.size();
  if (channel == Channel::algorithm) watch(to);
  if (size <= piece_) {
    seal(outgoing_.emplace_back(to, std::move(bytes)).second, channel, size);
  } else {
    for (std::size_t at = 0; at < size; at += piece_) {
      std::string& frame = outgoing_.emplace_back(to, std::string()).second;
      frame.reserve(std::min(piece_, size - at) + sizeof(Trailer));
      seal(frame.append(bytes, at, piece_), channel, size);
    }
  }
  if (may_call_transport()) flush();
}

void Link::flush() {
  for (; !outgoing_.empty(); outgoing_.pop_front()) {
    auto& [to, frame] = outgoing_.front();
    to == kChildren ? transport_.send_to_all(children_, std::move(frame)) : transport_.send(to, std::move(frame));
  }
}

void Link::send(int to, Channel channel, std::string bytes) {
  const std::lock_guard lock(mutex_);
  control_messages_ += channel == Channel::algorithm ? 0 : 1;
  post(to, channel, std::move(bytes));
}

void Link::send_down(Channel channel, std::string bytes) {
  if (children_.empty()) return;
  const std::lock_guard lock(mutex_);
  control_messages_ += count(children_);
  post(kChildren, channel, std::move(bytes));
}

void Link::receive(Frame frame) {
  Trailer trailer{};
  if (frame.bytes.size() < sizeof(trailer)) wire::damaged(fmt::format("a frame from rank {} is too short", frame.from));
  const std::size_t size = frame.bytes.size() - sizeof(trailer);
  std::memcpy(&trailer, &frame.bytes[size], sizeof(trailer));
  Peer& peer = peers_[frame.from];
  if (trailer.checksum != checksum_of(frame.bytes) || trailer.channel > arrived_.size() ||
      peer.partial.size() + size > trailer.message_bytes) {
    wire::damaged(fmt::format("a frame from rank {} fails its checks", frame.from));
  }
  if (static_cast<double>(trailer.message_bytes) > largest_message_) {
    throw RunError(fmt::format("rank {} sends a message of {}, which is more than the memory limit", frame.from,
                               show_bytes(static_cast<double>(trailer.message_bytes))));
  }
  peer.watched = peer.watched || trailer.channel == static_cast<std::uint32_t>(Channel::algorithm);
  peer.heard = clock_.seconds();
  frame.bytes.resize(size);
  if (size < trailer.message_bytes) {
    peer.partial.reserve(trailer.message_bytes);
    if (peer.partial.append(frame.bytes).size() < trailer.message_bytes) return;
    frame.bytes = std::exchange(peer.partial, {});
  }
  if (trailer.channel < arrived_.size()) arrived_[trailer.channel].push_back(std::move(frame));
}

bool Link::pump() {
  if (rank_info().ranks == 1) return false;
  const std::lock_guard lock(mutex_);
  if (!may_call_transport()) return false;
  flush();
  int frames = 0;
  for (std::size_t bytes = 0; frames < kFramesPerPump && bytes < 8 * kPiece; ++frames) {
    std::optional<Frame> frame = transport_.poll();
    if (!frame) break;
    bytes += frame->bytes.size();
    receive(std::move(*frame));
  }
  return frames > 0;
}

std::optional<Frame> Link::take(Channel channel, int from) {
  const std::lock_guard lock(mutex_);
  std::deque<Frame>& queue = arrived_[static_cast<std::size_t>(channel)];
  const auto found =
      std::find_if(queue.begin(), queue.end(), [&](const Frame& frame) { return from < 0 || frame.from == from; });
  if (found == queue.end()) return std::nullopt;
  Frame frame = std::move(*found);
  queue.erase(found);
  return frame;
}

std::vector<Link::Silence> Link::check_peers(double timeout) {
  const std::lock_guard lock(mutex_);
  const double now = clock_.seconds();
  // Time for which this process did not run, as in a suspended job, is not the others' silence.
  const double gap = now - std::exchange(last_check_, now);
  std::vector<Silence> silent;
  for (int rank = 0; rank < rank_info().ranks; ++rank) {
    Peer& peer = peers_[rank];
    if (!peer.watched) continue;
    if (gap > timeout / 4) peer.heard = std::min(now, peer.heard + gap);
    if (now - peer.told > std::min(timeout / 8, 1.0)) {
      peer.told = now;
      post(rank, Channel::heartbeat, {});
    }
    if (now - peer.heard > timeout) silent.push_back({rank, now - peer.heard});
  }
  return silent;
}

std::optional<Breakage> Link::breakage() const {
  const std::lock_guard lock(mutex_);
  return may_call_transport() ? transport_.breakage() : std::nullopt;
}

void Link::sever() {
  const std::lock_guard lock(mutex_);
  severed_ = true;
}

std::int64_t Link::control_messages() const {
  const std::lock_guard lock(mutex_);
  return control_messages_;
}

void Backoff::wait() {
  if (!std::exchange(idle_, true)) since_.lap();
  const double idle = since_.seconds();
  if (idle < awake_seconds_) return std::this_thread::yield();
  std::this_thread::sleep_for(std::chrono::duration<double>(std::min(idle / 16, 2e-3)));
}

}  // namespace mva::core
