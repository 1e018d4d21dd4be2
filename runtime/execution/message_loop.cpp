#include "runtime/execution/message_loop.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <numeric>

#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

/// With nothing after it, the payload is that of the rank's last message. With no `to`, it confirms `clock` bytes.
struct Envelope {
  AgentId from;
  AgentId to;
  double clock;
};

constexpr double kWorkWorthThreads = 2e6;
constexpr int kDeliveriesPerPoll = 8;
constexpr std::size_t kLargestRepeated = 1 << 20;
constexpr std::int64_t kBytesPerMessage = 256;  // in queues and allocations, beside its content

}  // namespace

void Host::share(const HostedAgent& agent, SolutionKey key, std::vector<Value> values) const {
  const auto shown =
      options.private_output.empty() ? values.end() : values.begin() + agent.part.subproblem.interface_count;
  News::Share told{agent.id, key, {values.begin(), shown}};
  control.keep(agent.id, agent.group, key, std::move(values));
  control.write_news([&](News& news) { news.shares.push_back(std::move(told)); });
}

/// One agent in this stage, and its mailbox.
class Stage::Post : public Mailbox {
 public:
  Post(Stage& stage, HostedAgent& own)
      : resident(own), stage_(stage), order_(stage.order_), table_(own.table(order_.table)) {}

  bool start(std::span<const Value> best) {
    const Host& host = stage_.host_;
    if (!best.empty()) earlier_ = resident.reduction->approximate(best);
    const Cost cutoff = order_.cutoffs.at(resident.group);
    // A sampler must see what bad rows cost, to find its way out of them.
    table_.aim(earlier_, order_.table.sampling ? kForbidden : cutoff);
    agent.emplace(stage_.plan_.make_agent(
                      {resident.subproblem(), host.skeleton, order_.settings, cutoff, earlier_, host.resources}),
                  table_, *this, resident.clock, resident.seconds);
    return agent->start();
  }

  void send(AgentId to, PayloadPtr payload) override { stage_.send(*this, to, std::move(payload)); }
  bool congested() const override {
    const std::lock_guard lock(stage_.mutex_);
    return stage_.backlog_.congested();
  }
  void keep(SolutionId solution, std::span<const Value> interface) override {
    stage_.host_.share(resident, {order_.number, solution}, resident.reduction->restore(table_.solution(interface)));
  }
  void announce(SolutionId solution, Cost cost) override {
    stage_.host_.control.write_news([&](News& news) {
      news.prices.push_back({resident.group, {order_.number, solution}, cost});
    });
  }
  void bound(Cost cost) override {
    stage_.host_.control.write_news([&](News& news) { news.bounds.push_back({resident.group, kNoSolution, cost}); });
  }
  void finish() override { --stage_.unfinished_; }
  double progress() const override { return order_.seconds ? stage_.watch_.seconds() / *order_.seconds : 0; }

  HostedAgent& resident;
  std::optional<Agent> agent;
  bool paused = false;

 private:
  Stage& stage_;
  const StageOrder& order_;
  MvaTable& table_;
  std::vector<Value> earlier_;
};

Stage::Stage(Host& host, const StageOrder& order, const Plan& plan)
    : host_(host),
      order_(order),
      plan_(plan),
      posts_(host.skeleton.agents.size()),
      backlog_(host.team.size(), order.message_window),
      last_sent_(host.team.size()),
      last_received_(host.team.size()),
      sent_(host.team.size()),
      unfinished_(count(host.residents)) {
  for (HostedAgent& resident : host.residents) posts_[resident.id] = std::make_unique<Post>(*this, resident);
  if (host.shuffle_seed) shuffle_.emplace(mix(*host.shuffle_seed, order.number));
}

Stage::~Stage() = default;

void Stage::send(Post& sender, AgentId to, PayloadPtr payload) {
  const Skeleton& skeleton = host_.skeleton;
  const Envelope envelope{sender.resident.id, to, sender.agent->now()};
  const std::size_t bytes = payload->bytes();
  const std::string_view type = payload->type();
  if (!host_.options.trace.empty()) {
    const std::string line =
        fmt::format(R"({{"time": {:.6f}, "from": {}, "to": {}, "type": "{}", "bytes": {}, "content": {}}})",
                    envelope.clock, json_string(skeleton.agents[envelope.from]), json_string(skeleton.agents[to]), type,
                    bytes, payload->json(skeleton));
    host_.control.write_news([&](News& news) { news.trace.append(line).append("\n"); });
  }
  const std::lock_guard lock(mutex_);
  const bool internal = skeleton.party_of[envelope.from] == skeleton.party_of[to];
  ++(internal ? host_.messages.internal : host_.messages.external);
  host_.messages.bytes += static_cast<std::int64_t>(bytes);
  ++unreported_;
  if (!internal && !host_.options.report.empty()) sender.resident.count_sent(skeleton.party_of[to], skeleton);
  auto counter = std::find_if(by_type_.begin(), by_type_.end(), [&](const auto& entry) { return entry.first == type; });
  if (counter == by_type_.end()) counter = by_type_.emplace(counter, type, 0);
  ++counter->second;

  const int rank = host_.rank_of[to];
  const std::size_t content = std::exchange(last_sent_[rank], payload) == payload ? 0 : bytes;
  const std::int64_t held = kBytesPerMessage + static_cast<std::int64_t>(content);
  backlog_.sent(rank, held);
  // A large one is sent again rather than kept.
  if (bytes > kLargestRepeated) last_sent_[rank].reset();
  if (posts_[to]) return queue_.push_back({{envelope.from, to, envelope.clock, std::move(payload)}, held});
  std::string frame;
  frame.reserve(sizeof(envelope) + content + 32);
  frame.append(reinterpret_cast<const char*>(&envelope), sizeof(envelope));
  if (content > 0) payload->append_to(frame);
  ++sent_[rank];
  host_.control.link().send(rank, Channel::algorithm, std::move(frame));
}

void Stage::confirm(int rank, std::int64_t bytes) {
  if (rank == host_.control.seat().rank) return backlog_.confirmed(rank, bytes);
  const Envelope envelope{{}, {}, static_cast<double>(backlog_.handed_out(rank, bytes))};
  if (envelope.clock == 0) return;
  ++sent_[rank];
  ++host_.messages.control;
  host_.control.link().send(rank, Channel::algorithm, {reinterpret_cast<const char*>(&envelope), sizeof(envelope)});
}

void Stage::fetch_remote() {
  while (const std::optional<Frame> frame = host_.control.link().take(Channel::algorithm)) {
    Envelope envelope{};
    if (frame->bytes.size() < sizeof(envelope)) wire::damaged("it has no envelope");
    std::memcpy(&envelope, frame->bytes.data(), sizeof(envelope));
    ++received_;
    if (!envelope.to.valid()) {
      backlog_.confirmed(frame->from, static_cast<std::int64_t>(envelope.clock));
      continue;
    }
    const auto known = [&](AgentId agent) { return agent.valid() && agent < count(posts_); };
    if (!known(envelope.from) || !known(envelope.to) || !posts_[envelope.to])
      wire::damaged("it is not for an agent of this rank");
    const std::string_view content = std::string_view(frame->bytes).substr(sizeof(envelope));
    PayloadPtr& last = last_received_[frame->from];
    if (!content.empty() || !last) last = plan_.decode_message(content);
    queue_.push_back({{envelope.from, envelope.to, envelope.clock, last},
                      kBytesPerMessage + static_cast<std::int64_t>(content.size())});
    if (content.size() > kLargestRepeated) last.reset();
  }
}

std::optional<Stage::Queued> Stage::next() {
  if (!held_.empty() && !backlog_.congested()) {
    queue_.insert(queue_.end(), held_.begin(), held_.end());
    held_.clear();
  }
  if (queue_.empty()) return std::nullopt;
  auto chosen = queue_.begin();
  if (shuffle_) {
    const Message& any = queue_[shuffle_->below(count(queue_))].message;
    chosen = std::find_if(queue_.begin(), queue_.end(),
                          [&](const Queued& q) { return q.message.from == any.from && q.message.to == any.to; });
  }
  Queued queued = std::move(*chosen);
  queue_.erase(chosen);
  return queued;
}

void Stage::deliver(const Queued& queued) {
  const Message& message = queued.message;
  Post& post = *posts_[message.to];
  if (!message.payload && backlog_.congested()) return held_.push_back(queued);
  if (!message.payload) post.paused = false;
  confirm(host_.rank_of[message.from], queued.bytes);
  try {
    const bool pauses = message.payload ? post.agent->receive(message) : post.agent->resume();
    if (pauses && !std::exchange(post.paused, true)) queue_.push_back({{message.to, message.to, 0, nullptr}});
  } catch (const RunError& error) {
    blame(post.resident, error);
  }
}

void Stage::start_agents() {
  double work = 0;
  for (const HostedAgent& resident : host_.residents) {
    for (const auto& component : resident.table(order_.table).components()) work += component->choice().work;
  }
  auto best = host_.control.chosen().second;
  for (const HostedAgent& resident : host_.residents) best.try_emplace(resident.id);
  host_.resources.threads.for_each(host_.residents.size(), work > kWorkWorthThreads, [&](std::size_t index) {
    Post& post = *posts_[host_.residents[index].id];
    try {
      host_.resources.stop.check();
      post.paused = post.start(best.at(post.resident.id));
    } catch (const RunError& error) {
      blame(post.resident, error);
    }
  });
  for (const HostedAgent& resident : host_.residents) {
    if (posts_[resident.id]->paused) queue_.push_back({{resident.id, resident.id, 0, nullptr}});
  }
}

void Stage::report_counts() {
  host_.control.write_news([&](News& news) { news.messages += std::exchange(unreported_, 0); });
}

void Stage::run() {
  Control& control = host_.control;
  control.begin_stage(order_.number, order_.cut_short ? order_.seconds : std::nullopt);
  try {
    start_agents();
    bool reported = false;
    Backoff backoff;
    for (std::int64_t turn = 1; !control.stage_over(); ++turn) {
      if (unfinished_ == 0 && !std::exchange(reported, true)) {
        control.write_news([&](News& news) { news.finished_stage = order_.number; });
        control.send_news();
        continue;
      }
      if (host_.team.size() > 1 && (queue_.empty() || turn % kDeliveriesPerPoll == 0)) {
        control.serve();
        fetch_remote();
      }
      if (turn % 1024 == 0) report_counts();
      if (const std::optional<Queued> queued = next()) {
        deliver(*queued);
        host_.resources.stop.check();
        backoff.reset();
      } else {
        backoff.wait();
      }
    }
  } catch (const Interrupted&) {
    // What was found so far is already in the news.
  }
  control.leave_stage();
  if (control.failed()) throw Aborted();
  wind_down();
}

/// Hands every message that is under way to its agent, so that no solution is lost and the next stage starts clean.
void Stage::wind_down() {
  Collectives& team = host_.team;
  for (Cost before = 0;;) {
    while (const std::optional<Queued> queued = next()) {
      const Message& message = queued->message;
      Post& post = *posts_[message.to];
      try {
        if (message.payload && post.agent) post.agent->wind_down(message);
      } catch (const Interrupted&) {
        // Its row was evicted and there is no time to solve it again; the solution before stands.
      }
    }
    const std::vector<Cost> sent = team.broadcast(team.sum(sent_));
    const Cost total = std::accumulate(sent.begin(), sent.end(), Cost{0});
    if (std::exchange(before, total) == total) break;
    Backoff backoff;
    for (fetch_remote(); received_ < sent[host_.control.seat().rank]; fetch_remote()) team.idle(backoff);
  }
  for (const auto& [type, number] : by_type_) host_.messages.by_type[std::string(type)] += number;
  report_counts();
}

}  // namespace mva::core
