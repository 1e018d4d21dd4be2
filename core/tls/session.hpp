// Mutual TLS 1.3 between pinned keys. It touches no socket: the caller carries its bytes.
//
// A certificate is only a wrapping for its key, so it names nobody, and no authority, name or date is looked at.
#pragma once

#include <functional>

#include "tls/keys.hpp"

struct ssl_ctx_st;
struct ssl_st;

namespace mva::core::tls {

class Identity {
 public:
  explicit Identity(const PrivateKey& key);

 private:
  friend class Session;
  std::shared_ptr<ssl_ctx_st> context_;
};

class Session {
 public:
  enum class Failure { none, key_not_pinned, own_key_refused, closed, other };
  using IsPinned = std::function<bool(const PublicKey&)>;

  Session(const Identity& identity, bool connects, IsPinned is_pinned);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Takes bytes from the wire, and appends what they say to `plain`.
  void receive(std::string_view bytes, std::string& plain);
  /// Once it is established.
  void send(std::string_view plain);
  /// Appends the bytes that must go on the wire.
  void drain(std::string& wire);

  /// The peer has shown that it holds a pinned key.
  bool is_established() const { return established_; }
  const PublicKey& peer() const { return peer_; }
  Failure failure() const { return failure_; }
  const std::string& cause() const { return cause_; }

 private:
  friend class Identity;
  void note_failure(int result);

  std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
  IsPinned is_pinned_;
  PublicKey peer_;
  bool established_ = false;
  Failure failure_ = Failure::none;
  std::string cause_;
};

}  // namespace mva::core::tls
