// The base of every algorithm's agent: it turns plain structs into messages, and messages into calls of handlers.
#pragma once

#include "agents/algorithm.hpp"
#include "agents/inspector.hpp"
#include "agents/trace_writer.hpp"

namespace mva::core {

/// A MessageType's `relocate`.
template <class Body>
void relocate_body(void* body, void* to) {
  if (to != nullptr) new (to) Body(std::move(*static_cast<Body*>(body)));
  static_cast<Body*>(body)->~Body();
}

/// In place of the sender, for a handler that may hold a message back, and so catches up with its checks by itself.
struct Arrival {
  AgentId from;
  std::int64_t checks = 0;
  bool lost = false;
};

/// Each of `Bodies` has a `kType` and MVA_FIELDS. For each, `Self` has a public handler
///
///     Demand on(const Body& body, AgentId from);
///
/// and, if the message can tell of a solution that must outlive a stop, `void on_late(const Body& body)`.
///
/// Between parties, a body is input. The Inspector checks it first. If the handler relies on more, such as who sends
/// it, when, or how long its lists are, `Self` says so in `bool admits(const Body& body, AgentId from)`.
template <class Self, class... Bodies>
class Protocol : public Algorithm {
 public:
  Demand check(const Message& message) final {
    Demand demand;
    open(message.payload, [&](const auto& body) {
      auto& self = static_cast<Self&>(*this);
      if constexpr (requires { self.on(body, Arrival{}); }) {
        demand = self.on(body, Arrival{message.from, message.checks, message.lost});
      } else {
        mailbox_.checks.catch_up(message.checks);
        demand = self.on(body, message.from);
      }
    });
    return demand;
  }

  void wind_down(const Message& message) final {
    open(message.payload, [this](const auto& body) {
      [[maybe_unused]] auto& self = static_cast<Self&>(*this);
      if constexpr (requires { self.on_late(body); }) self.on_late(body);
    });
  }

  void inspect(const Message& message, const Inspector& inspector) final {
    inspector_ = &inspector;
    open(message.payload, [&](const auto& body) {
      inspector(body);
      [[maybe_unused]] auto& self = static_cast<Self&>(*this);
      if constexpr (requires { self.admits(body, message.from); }) wire::expect(self.admits(body, message.from));
    });
  }

  static Payload decode(wire::Reader& reader, int index, bool for_many) {
    Payload payload;
    if (!((index == kIndex<Bodies> && (payload = {kType<Bodies>, wire::get<Bodies>(reader), for_many}, true)) || ...))
      wire::damaged("its type is unknown");
    return payload;
  }

 protected:
  explicit Protocol(Mailbox& mailbox) : mailbox_(mailbox) {}

  template <class Body>
  void send(AgentId to, Body body) {
    mailbox_.address(to).fill(kType<Body>, std::move(body), false);
  }

  /// The same as a send() to each, but a rank gets and holds the body only once.
  template <class Body>
  void send_to_all(std::span<const AgentId> receivers, Body body) {
    if (receivers.empty()) return;
    const Payload payload(kType<Body>, std::move(body), true);
    for (const AgentId to : receivers) mailbox_.address(to) = payload.copy();
  }

  template <class Body>
  static constexpr std::uint8_t kIndex = [] {
    static_assert((std::is_same_v<Body, Bodies> || ...), "this type is not among the protocol's");
    std::uint8_t index = 0;
    static_cast<void>(((!std::is_same_v<Body, Bodies> && ++index > 0) && ...));
    return index;
  }();

  Mailbox& mailbox_;
  const Inspector* inspector_ = nullptr;  ///< for admits()

 private:
  template <class Visit>
  static void open(const Payload& payload, Visit&& visit) {
    const int index = payload.type().index;
    static_cast<void>(((index == kIndex<Bodies> && (visit(*static_cast<const Bodies*>(payload.body())), true)) || ...));
  }

  template <class Body>
  static constexpr MessageType kType{
      Body::kType, kIndex<Body>,
      [](const void* body, wire::Writer& writer) { wire::put(writer, *static_cast<const Body*>(body)); },
      [](const void* body, const Skeleton& skeleton) { return TraceWriter(skeleton)(*static_cast<const Body*>(body)); },
      std::is_trivially_copyable_v<Body> ? nullptr : &relocate_body<Body>};
};

}  // namespace mva::core
