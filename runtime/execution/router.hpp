// Takes each message to the queue of its receiver's rank, and counts and traces it on the way.
#pragma once

#include "runtime/communication/backlog.hpp"
#include "runtime/execution/hosting.hpp"
#include "runtime/execution/message_queue.hpp"

namespace mva::core {

/// One rank's, for one stage. Within the rank a message is only moved. For another rank it is serialized into a batch.
class Router {
 public:
  using TakeNote = std::function<void(std::string_view note)>;
  Router(Hosting& hosting, const StageOrder& order, const Plan& plan, TakeNote take_note);

  MessageQueue& queue() { return queue_; }
  bool congested() const { return backlog_.congested(); }

  /// Empties an agent's outbox. Returns whether anything was serialized or traced.
  bool route(HostedAgent& sender, std::vector<Message>& outbox, double clock, std::int64_t hops);
  /// The runtime's own words to another rank, which keep their order among the messages.
  void send_note(int rank, const std::string& note);
  /// Call it for every message that leaves the queue, so that its sender's rank may send more.
  void handed_out(const Message& message) { release(hosting_.rank_of[message.from], held_by(message)); }

  /// Sends the batches, and moves what has arrived into the queue.
  void exchange();
  /// Collective, once the queue is empty. Waits for all that is under way; returns false if there was nothing.
  bool fetch_the_rest();

  /// These count batched records of all kinds, by rank.
  const std::vector<std::int64_t>& sent() const { return sent_; }
  const std::vector<std::int64_t>& received() const { return received_; }
  /// Passes the counts so far on to progress reports and the result.
  void report_counts();

 private:
  enum class Record : std::uint8_t { message, confirmation, note };
  static constexpr std::int64_t kBytesPerMessage = 256;  // in queues and allocations, beside its content

  static std::int64_t held_by(const Message& message) {
    return kBytesPerMessage + (message.repeats ? 0 : static_cast<std::int64_t>(message.payload.bytes()));
  }
  void release(int rank, std::int64_t bytes) { rank == here_ ? backlog_.confirmed(rank, bytes) : confirm(rank, bytes); }
  void confirm(int rank, std::int64_t bytes);
  void count_message(HostedAgent& sender, const Message& message);
  void trace(const Message& message);
  void send_away(const Message& message);
  void receive(const Frame& frame);
  void receive_message(wire::Reader& reader, int rank);

  Hosting& hosting_;
  const Plan& plan_;
  TakeNote take_note_;
  int here_;
  bool traces_;
  bool counts_pairs_;
  bool winding_down_ = false;
  MessageQueue queue_;
  std::optional<Disturbances> traced_losses_;  // the same draws as the receiver makes
  Backlog backlog_;
  std::vector<std::vector<AgentId>> receivers_;  // by rank: of the body that is being sent
  std::vector<int> receiving_ranks_;
  std::vector<std::int64_t> sent_;
  std::vector<std::int64_t> received_;
  Cost total_sent_ = 0;  // by all ranks, when that was last added up
  Traffic unreported_;
  std::vector<std::pair<std::string_view, std::int64_t>> by_type_;  // by index
};

}  // namespace mva::core
