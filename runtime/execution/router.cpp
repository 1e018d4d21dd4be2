// A batch is a row of records. A message's record holds its body once, for all its receivers on that rank.
#include "runtime/execution/router.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "base/text.hpp"

namespace mva::core {
namespace {

/// It is followed by the other receivers, and then by the body.
struct Envelope {
  double clock;
  std::int64_t hops;
  std::int64_t checks;
  AgentId from;
  AgentId to;
  std::int32_t more_receivers;
  std::int32_t type;
};

}  // namespace

Router::Router(Hosting& hosting, const StageOrder& order, const Plan& plan, TakeNote take_note)
    : hosting_(hosting),
      plan_(plan),
      take_note_(std::move(take_note)),
      here_(hosting.rank.link.rank_info().rank),
      traces_(!hosting.options.trace.empty()),
      counts_pairs_(!hosting.options.report.empty()),
      queue_(hosting.rank.caller.shuffle_seed ? std::optional(mix(*hosting.rank.caller.shuffle_seed, order.number))
                                              : std::nullopt),
      backlog_(hosting.rank.collectives.size(), order.message_window),
      receivers_(hosting.rank.collectives.size()),
      sent_(receivers_.size()),
      received_(receivers_.size()) {
  const Options& options = hosting.options;
  if (options.loss > 0 && traces_) traced_losses_.emplace(options, hosting.skeleton, order.number);
  if (options.delay > 0 || options.loss > 0)
    queue_.simulate(std::make_unique<SimulatedNetwork>(options, hosting.skeleton, order.number, hosting.messages.lost));
}

inline void Router::count_message(HostedAgent& sender, const Message& message) {
  const Skeleton& skeleton = hosting_.skeleton;
  const int party = skeleton.party_of.at(message.to);
  const bool internal = skeleton.party_of[message.from] == party;
  ++(internal ? hosting_.messages.internal : hosting_.messages.external);
  const Traffic traffic{1, static_cast<std::int64_t>(message.payload.bytes())};
  hosting_.messages.bytes += traffic.bytes;
  sender.sent += traffic;
  unreported_ += traffic;
  const MessageType& type = message.payload.type();
  if (type.index >= by_type_.size()) by_type_.resize(type.index + 1);
  if (by_type_[type.index].second++ == 0) by_type_[type.index].first = type.name;
  if (counts_pairs_ && !internal) sender.count_sent(party, skeleton);
}

bool Router::route(HostedAgent& sender, std::vector<Message>& outbox, double clock, std::int64_t hops) {
  bool slow = traces_;
  bool queued = false;  // a copy of this body is in the queue already
  for (auto message = outbox.begin(); message != outbox.end(); ++message) {
    message->clock = clock;
    message->hops = hops;
    if (hosting_.party != nullptr) message->checks = 0;  // it would tell of private functions
    count_message(sender, *message);
    if (traces_) trace(*message);
    const int rank = hosting_.rank_of[message->to];
    if (rank != here_) {
      if (receivers_[rank].empty()) receiving_ranks_.push_back(rank);
      receivers_[rank].push_back(message->to);
    }
    const bool last_copy = message + 1 == outbox.end() || !message->payload.is_copy_of(message[1].payload);
    if (last_copy && !receiving_ranks_.empty()) {
      send_away(*message);
      slow = true;
    }
    if (rank == here_) {
      message->repeats = std::exchange(queued, true);
      backlog_.sent(rank, held_by(*message));
      queue_.push(std::move(*message));
    }
    queued = queued && !last_copy;
  }
  outbox.clear();
  return slow;
}

void Router::trace(const Message& message) {
  const Skeleton& skeleton = hosting_.skeleton;
  const Payload& payload = message.payload;
  const bool is_lost = traced_losses_ && traced_losses_->draw(message).lost;
  const std::string line = fmt::format(
      R"({{"time": {:.6f}, "from": {}, "to": {}, "type": "{}", "bytes": {}, {}"content": {}}})", message.clock,
      json_string(skeleton.agents[message.from]), json_string(skeleton.agents[message.to]), payload.type().name,
      payload.bytes(), is_lost ? R"("lost": true, )" : "", payload.type().json(payload.body(), skeleton));
  if (hosting_.party != nullptr) return hosting_.rank.saver.trace(line + "\n");
  hosting_.rank.incumbents.write_update([&](Update& update) { update.trace.append(line).append("\n"); });
}

void Router::send_away(const Message& message) {
  const Payload& payload = message.payload;
  for (const int rank : receiving_ranks_) {
    std::vector<AgentId>& receivers = receivers_[rank];
    hosting_.rank.send_buffers.add(
        rank, payload.bytes() + receivers.size() * sizeof(AgentId), [&](wire::Writer& writer) {
          Envelope envelope{message.clock, message.hops,         message.checks,      message.from,
                            receivers[0],  count(receivers) - 1, payload.type().index};
          wire::put(writer, Record::message);
          writer.raw(&envelope, sizeof(envelope));
          writer.raw(receivers.data() + 1, envelope.more_receivers * sizeof(AgentId));
          payload.type().write(payload.body(), writer);
        });
    ++sent_[rank];
    backlog_.sent(rank, kBytesPerMessage * count(receivers) + static_cast<std::int64_t>(payload.bytes()));
    receivers.clear();
  }
  receiving_ranks_.clear();
}

void Router::send_note(int rank, const std::string& note) {
  hosting_.rank.send_buffers.add(rank, note.size(),
                                 [&](wire::Writer& writer) { wire::put(writer, Record::note, note); });
  ++sent_[rank];
  ++hosting_.messages.control;
  backlog_.sent(rank, kBytesPerMessage + count(note));
}

void Router::confirm(int rank, std::int64_t bytes) {
  bytes = backlog_.handed_out(rank, bytes);
  if (bytes == 0 || winding_down_) return;
  hosting_.rank.send_buffers.add(rank, sizeof(bytes),
                                 [&](wire::Writer& writer) { wire::put(writer, Record::confirmation, bytes); });
  ++sent_[rank];
  ++hosting_.messages.control;
}

void Router::exchange() {
  if (receivers_.size() == 1) return;
  Rank& rank = hosting_.rank;
  rank.send_buffers.flush();
  rank.channel.poll();
  while (const std::optional<Frame> frame = rank.link.take(Channel::algorithm)) receive(*frame);
}

void Router::receive(const Frame& frame) {
  for (wire::Reader reader(frame.bytes); !reader.at_end(); ++received_[frame.from]) {
    const auto record = wire::get<Record>(reader);
    if (record == Record::message) {
      receive_message(reader, frame.from);
    } else if (record == Record::confirmation) {
      const auto bytes = wire::get<std::int64_t>(reader);
      wire::expect(bytes >= 0 && bytes <= INT64_MAX >> 16);
      backlog_.confirmed(frame.from, bytes);
    } else if (record == Record::note) {
      const auto note = wire::get<std::string>(reader);
      confirm(frame.from, kBytesPerMessage + count(note));
      take_note_(note);
    } else {
      wire::damaged("its kind is unknown");
    }
  }
}

void Router::receive_message(wire::Reader& reader, int rank) {
  Envelope envelope{};
  reader.raw(&envelope, sizeof(envelope));
  const int agents = count(hosting_.rank_of);
  const auto known = [&](AgentId agent) { return agent.valid() && agent < agents; };
  const auto checked = [&](AgentId to) {
    if (!known(to) || hosting_.rank_of[to] != here_) wire::damaged("it is not for an agent of this rank");
    return to;
  };
  if (!known(envelope.from) || hosting_.rank_of[envelope.from] != rank || envelope.more_receivers < 0 ||
      envelope.more_receivers >= agents || !std::isfinite(envelope.clock) || !is_cost(envelope.hops) ||
      !is_cost(envelope.checks))
    wire::damaged("its envelope is malformed");
  std::vector<AgentId> more;
  while (count(more) < envelope.more_receivers) more.push_back(checked(wire::get<AgentId>(reader)));
  Payload payload = plan_.decode_message(reader, envelope.type, !more.empty());
  if (more.empty())
    return queue_.push(
        {envelope.from, checked(envelope.to), std::move(payload), envelope.clock, envelope.hops, envelope.checks});
  queue_.push({envelope.from, checked(envelope.to), payload.copy(), envelope.clock, envelope.hops, envelope.checks});
  for (const AgentId to : more)
    queue_.push({envelope.from, to, payload.copy(), envelope.clock, envelope.hops, envelope.checks, true});
}

/// The ranks add up what each has been sent. If that has not grown since the last time, then all of it had arrived
/// and been handed out before they counted, and handing it out sent nothing more.
bool Router::fetch_the_rest() {
  winding_down_ = true;
  Rank& rank = hosting_.rank;
  rank.send_buffers.flush();
  const std::vector<Cost> sent = rank.collectives.sum_for_all(sent_);
  const Cost total = std::accumulate(sent.begin(), sent.end(), Cost{0});
  if (std::exchange(total_sent_, total) == total) return false;
  Backoff backoff;
  for (exchange(); std::accumulate(received_.begin(), received_.end(), Cost{0}) < sent[here_]; exchange())
    rank.collectives.idle(backoff);
  return true;
}

void Router::report_counts() {
  if (unreported_.messages == 0) return;
  hosting_.rank.incumbents.write_update([&](Update& update) { update.traffic += std::exchange(unreported_, {}); });
  for (auto& [type, number] : by_type_) {
    if (number > 0) hosting_.messages.by_type[std::string(type)] += std::exchange(number, 0);
  }
}

}  // namespace mva::core
