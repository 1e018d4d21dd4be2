// Frames between two parties, in TLS over a socket. Each goes behind its length in four bytes, the lowest first.
#pragma once

#include <poll.h>

#include <deque>

#include "runtime/network/socket.hpp"
#include "tls/session.hpp"

namespace mva::core {

/// No call blocks.
class Connection {
 public:
  Connection(Socket socket, const tls::Identity& identity, bool connects, tls::Session::IsPinned is_pinned)
      : session(identity, connects, std::move(is_pinned)), socket_(std::move(socket)) {}

  /// Once the session is established.
  void send(std::string_view frame);
  /// Writes what it can, and reads some of what has come.
  void exchange();
  /// What exchange() waits for.
  pollfd interest() const;

  bool has_written_all() const { return out_.empty(); }
  bool has_heard() const { return heard_; }
  bool has_closed() const { return closed_; }
  /// Nothing more will arrive.
  bool is_over() const { return closed_ || oversized_ > 0 || session.failure() != tls::Session::Failure::none; }
  /// Why that is, as what the peer has done.
  std::string cause() const;

  tls::Session session;
  std::deque<std::string> frames;  ///< that have arrived

 private:
  void write();
  void cut_frames();

  Socket socket_;
  std::deque<std::string> out_;
  std::size_t written_ = 0;  // of the first of those
  std::string plain_;
  bool heard_ = false;
  bool closed_ = false;
  std::size_t oversized_ = 0;
};

}  // namespace mva::core
