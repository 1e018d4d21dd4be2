// A message as the runtime sees it: two agents, a time, and a payload whose type only the algorithm knows.
#pragma once

#include <cstring>
#include <memory>
#include <new>

#include "base/wire.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

struct Binding {
  InterfaceId variable;
  Value value = 0;
  MVA_FIELDS(variable, value)
};

/// What the runtime can do with a body of one type. Protocol makes these.
struct MessageType {
  std::string_view name;
  std::uint8_t index;  ///< in its algorithm's list
  void (*write)(const void* body, wire::Writer& writer);
  std::string (*json)(const void* body, const Skeleton& skeleton);
  /// Moves a body to `to`, unless that is null, and destroys what is left. Null if copying its bytes will do.
  void (*relocate)(void* body, void* to);
};

/// A body that never changes once it is sent. A small one lives in the message itself, so sending it allocates nothing.
/// A large one, or one for many agents, is shared by the agents of a rank.
class Payload {
 public:
  Payload() = default;
  template <class Body>
  Payload(const MessageType& type, Body body, bool for_many) {
    fill(type, std::move(body), for_many);
  }
  Payload(Payload&& other) noexcept { take(other); }
  Payload& operator=(Payload&& other) noexcept {
    if (this != &other) {
      clear();
      take(other);
    }
    return *this;
  }
  ~Payload() { clear(); }

  /// Of an empty one.
  template <class Body>
  void fill(const MessageType& type, Body&& body, bool for_many) {
    bytes_ = 1 + wire::size_of(body);
    static_assert(alignof(Body) <= alignof(void*));
    if constexpr (sizeof(Body) <= sizeof(inside_)) {
      if (!for_many) {
        new (inside_) Body(std::forward<Body>(body));
        type_ = &type;
        return;
      }
    }
    shared_ = std::make_shared<const Body>(std::forward<Body>(body));
    type_ = &type;
  }

  /// Of one that was made for many.
  Payload copy() const {
    Payload other;
    other.type_ = type_;
    other.bytes_ = bytes_;
    other.shared_ = shared_;
    return other;
  }
  bool is_copy_of(const Payload& other) const { return shared_ && shared_ == other.shared_; }

  bool empty() const { return type_ == nullptr; }
  const MessageType& type() const { return *type_; }
  const void* body() const { return shared_ ? shared_.get() : inside_; }
  /// Its size when serialized, with its type.
  std::size_t bytes() const { return bytes_; }

  void clear() {
    if (must_relocate()) type_->relocate(inside_, nullptr);
    shared_.reset();
    type_ = nullptr;
  }

 private:
  bool must_relocate() const { return type_ != nullptr && !shared_ && type_->relocate != nullptr; }

  void take(Payload& other) {
    if (other.must_relocate()) {
      other.type_->relocate(other.inside_, inside_);
    } else {
      std::memcpy(inside_, other.inside_, sizeof(inside_));
    }
    type_ = std::exchange(other.type_, nullptr);
    bytes_ = other.bytes_;
    shared_ = std::move(other.shared_);
  }

  const MessageType* type_ = nullptr;
  std::size_t bytes_ = 0;
  std::shared_ptr<const void> shared_;
  alignas(void*) unsigned char inside_[48] = {};
};

struct Message {
  AgentId from;
  AgentId to;
  Payload payload;
  double clock = 0;         ///< the sender's simulated time
  std::int64_t hops = 0;    ///< the length of the longest chain of messages that ends with this one
  std::int64_t checks = 0;  ///< the sender's CheckCount
  bool repeats = false;     ///< the message before it has the same body, so it holds no memory of its own
  bool lost = false;        ///< under the option `loss`: its body must not be used
};

}  // namespace mva::core
