// Carries a session's bytes, and cuts what they say into frames.
#include "runtime/network/connection.hpp"

#include <fmt/core.h>

#include "runtime/communication/link.hpp"

namespace mva::core {
namespace {

constexpr std::size_t kLengthBytes = 4;

}  // namespace

void Connection::send(std::string_view frame) {
  std::string plain;
  plain.reserve(kLengthBytes + frame.size());
  for (std::size_t at = 0; at < kLengthBytes; ++at) plain += static_cast<char>(frame.size() >> (8 * at));
  session.send(plain.append(frame));
  write();
}

void Connection::write() {
  std::string fresh;
  session.drain(fresh);
  if (!fresh.empty()) out_.push_back(std::move(fresh));
  while (!out_.empty()) {
    const std::optional<std::size_t> size = socket_.write(std::string_view(out_.front()).substr(written_));
    // What it sent before it went may still be there to read, and reading finds the end too.
    if (!size) return out_.clear();
    if ((written_ += *size) < out_.front().size()) return;
    out_.pop_front();
    written_ = 0;
  }
}

void Connection::exchange() {
  constexpr int kMostReads = 16;
  std::array<char, 1 << 16> bytes;
  for (int reads = 0; reads < kMostReads && !is_over(); ++reads) {
    const std::optional<std::size_t> size = socket_.read(bytes.data(), bytes.size());
    closed_ = !size;
    if (size.value_or(0) == 0) break;
    heard_ = true;
    session.receive({bytes.data(), *size}, plain_);
    cut_frames();
    if (*size < bytes.size()) break;
  }
  write();
}

void Connection::cut_frames() {
  std::string_view left = plain_;
  while (left.size() >= kLengthBytes) {
    std::size_t size = 0;
    for (std::size_t at = 0; at < kLengthBytes; ++at)
      size |= std::size_t{static_cast<unsigned char>(left[at])} << (8 * at);
    if (size > Link::kLargestFrame) oversized_ = size;
    if (oversized_ > 0 || left.size() - kLengthBytes < size) break;
    frames.emplace_back(left.substr(kLengthBytes, size));
    left.remove_prefix(kLengthBytes + size);
  }
  plain_.erase(0, plain_.size() - left.size());
}

pollfd Connection::interest() const {
  return {is_over() ? -1 : socket_.file(), static_cast<short>(POLLIN | (out_.empty() ? 0 : POLLOUT)), 0};
}

std::string Connection::cause() const {
  if (oversized_ > 0)
    return fmt::format("has sent a frame of {} bytes, past the limit of {}", oversized_, Link::kLargestFrame);
  if (session.failure() == tls::Session::Failure::none || session.failure() == tls::Session::Failure::closed)
    return "has closed the connection";
  return fmt::format("has sent what TLS 1.3 does not allow ({})", session.cause());
}

}  // namespace mva::core
