// The loop that delivers messages, and the mailbox that it gives each agent.
#include "runtime/execution/message_loop.hpp"

#include <fmt/core.h>

#include <numeric>

#include "base/text.hpp"
#include "mva/error.hpp"
#include "runtime/execution/machine.hpp"

namespace mva::core {
namespace {

constexpr double kWorkWorthThreads = 2e6;
constexpr std::size_t kLargestOutbox = 4096;

/// A core that has gone to sleep wakes late. Staying awake is only free if no other rank needs it, and hosts that are
/// containers may share their cores without knowing.
double awake_seconds(const RankInfo& rank_info) {
  const bool own_core = rank_info.ranks > 1 && rank_info.node_ranks == rank_info.ranks &&
                        std::min(rank_info.cores, core_quota() / rank_info.ranks) >= 1;
  return own_core ? 0.1 : Backoff::kMoment;
}

}  // namespace

/// One agent in this stage, and its mailbox.
class MessageLoop::Participant final : public Mailbox {
 public:
  Participant(MessageLoop& loop, int index, HostedBlock* own_block)
      : Mailbox(loop.hosting_.agents[index].id),
        hosted(loop.hosting_.agents[index]),
        block(own_block),
        loop_(loop),
        order_(loop.order_),
        index_(index) {
    outbox_ = &loop.outbox_;
  }

  /// Returns whether the agent has paused.
  bool start() {
    const Hosting& hosting = loop_.hosting_;
    const Cost cutoff = order_.cutoffs.at(hosted.group);
    MvaTable& table = hosted.table(order_.table);
    if (block != nullptr) {
      earlier_ = block->earlier(hosting, is_presolved());
    } else {
      if (const auto best = hosting.rank.kept.chosen_for(hosted.id)) earlier_ = hosted.presolved->approximate(*best);
      // A sampler must see what bad rows cost, to find its way out of them.
      table.aim(earlier_, order_.table.sampling ? kForbidden : cutoff);
    }
    agent.emplace(loop_.plan_.make_agent({hosted.subproblem(),
                                          hosting.skeleton,
                                          order_.parameters,
                                          mix(order_.seed, stable_hash(hosted.name)),
                                          hosting.options.presolve,
                                          order_.seconds,
                                          order_.patience,
                                          cutoff,
                                          earlier_,
                                          hosted.offloader.resources,
                                          *this,
                                          hosted.memory,
                                          order_.lower_bounds.at(hosted.group),
                                          block != nullptr ? &block->block : nullptr,
                                          table.row_work(),
                                          masks(),
                                          hosting.party != nullptr,
                                          &hosting.earlier_prices,
                                          hosting.options.own_algorithm.get(),
                                          &*hosted.presolved}),
                  table, *this, hosted.clock, hosted.seconds);
    outbox_ = &first_outbox_;
    Stopwatch watch;
    return agent->start(watch);
  }

  void share_the_outbox() {
    outbox_ = &loop_.outbox_;
    first_outbox_ = std::vector<Message>();
  }

  bool congested() const override {
    const auto lock = lock_if_starting();
    return loop_.router_.congested() || outbox_->size() > kLargestOutbox;
  }
  void propose(std::span<const Value> interface) override {
    const auto lock = lock_if_starting();
    loop_.pricer_.propose(index_, interface, reported_checks());
  }
  void keep(SolutionId solution, std::span<const Value> values) override {
    if (block == nullptr) return loop_.hosting_.share_row(hosted, order_, solution, values);
    block->share(loop_.hosting_, {order_.number, solution}, values, is_presolved());
  }

  void count_rounds(std::int64_t rounds) override {
    loop_.rank_.incumbents.write_update([&](Update& update) { update.reach({order_.number, rounds}); });
  }
  void count_rounds_within(std::string_view type, std::int64_t rounds) override {
    const auto lock = lock_if_starting();
    block->count_rounds(loop_.hosting_, type, rounds);
  }
  void count_relays_within(std::string_view type, std::int64_t rounds) override {
    const auto lock = lock_if_starting();
    block->count_relays(loop_.hosting_, type, rounds);
  }
  void report_price(int total, double price) override { loop_.hosting_.prices[total] = price; }
  void announce(SolutionId solution, Cost cost) override {
    loop_.rank_.incumbents.write_update([&](Update& update) {
      update.prices.push_back({hosted.group, {order_.number, solution}, cost});
      update.checks = std::max(update.checks, reported_checks());
    });
  }
  void bound(Cost cost) override {
    loop_.rank_.incumbents.write_update([&](Update& update) {
      update.bounds.push_back({hosted.group, kNoSolution, cost});
      update.clock = std::max(update.clock, hosted.clock);
      update.checks = std::max(update.checks, reported_checks());
    });
  }
  void finish() override { loop_.unfinished_ -= std::exchange(finished, true) ? 0 : 1; }
  double progress() const override { return order_.seconds ? loop_.since_start_.seconds() / *order_.seconds : 0; }
  std::int64_t reported_checks() const { return loop_.counts_checks_ ? checks.value : 0; }

  HostedAgent& hosted;
  HostedBlock* block;
  std::optional<Agent> agent;
  std::int64_t hops = 0;  // the most of any message that it has had
  bool paused = false;
  bool finished = false;

 private:
  Masks* masks() const {
    const PartyInputs* party = loop_.hosting_.party;
    return party != nullptr && party->masks_totals ? &party->exchange->masks_for_an_algorithm() : nullptr;
  }

  bool is_presolved() const {
    const AlgorithmKind& kind = algorithm_named(order_.algorithm);
    return !kind.unpresolved && (loop_.hosting_.skeleton.sums == SumForm::none || !kind.on_sums);
  }

  std::unique_lock<std::mutex> lock_if_starting() const {
    return loop_.starting_ ? std::unique_lock(loop_.mutex_) : std::unique_lock<std::mutex>();
  }
  bool post(double clock) override {
    const auto lock = lock_if_starting();
    const bool slow = loop_.router_.route(hosted, *outbox_, clock, hops + 1);
    // A block has gathered all that it has for another rank already.
    if (slow && block != nullptr) hurry();
    return slow;
  }
  void hurry() override { loop_.rank_.send_buffers.flush(); }

  MessageLoop& loop_;
  const StageOrder& order_;
  int index_;
  std::vector<Value> earlier_;
  std::vector<Message> first_outbox_;
};

MessageLoop::MessageLoop(Hosting& hosting, const StageOrder& order, const Plan& plan, std::deque<HostedBlock>* blocks)
    : hosting_(hosting),
      rank_(hosting.rank),
      order_(order),
      plan_(plan),
      latency_(hosting.options.latency),
      counts_hops_(algorithm_named(order.algorithm).proves && blocks == nullptr),
      counts_checks_(algorithm_named(order.algorithm).counts_checks && order.algorithm == hosting.options.algorithm &&
                     hosting.party == nullptr),
      has_history_(!hosting.options.history.empty() || hosting.rank.caller.recorder),
      router_(hosting, order, plan, [this](std::string_view note) { pricer_.take(note); }),
      pricer_(hosting, order, [this](int rank, const std::string& note) { router_.send_note(rank, note); }),
      agents_(hosting.skeleton.agents.size()) {
  backoff_ = Backoff(awake_seconds(rank_.link.rank_info()));
  if (hosting.party != nullptr)
    inspector_.emplace(hosting.skeleton, hosting.sizes, hosting.groups.of_agent, hosting.agents[0].group);
  unfinished_ = blocks != nullptr ? count(*blocks) : count(hosting.agents);
  for (int at = 0; at < unfinished_; ++at) {
    HostedBlock* block = blocks != nullptr ? &(*blocks)[at] : nullptr;
    participants_.push_back(
        std::make_unique<Participant>(*this, block != nullptr ? block->representative() : at, block));
    agents_[participants_.back()->hosted.id] = participants_.back().get();
    if (block != nullptr) block->begin_stage();
  }
}

MessageLoop::~MessageLoop() = default;

void MessageLoop::run() {
  rank_.ending.begin(order_.number, order_.cut_short ? order_.seconds : std::nullopt);
  try {
    start_agents();
    hand_out_messages();
  } catch (const Interrupted&) {
    // What was found so far is already in the update, or in a message that is under way.
  }
  starting_ = false;
  rank_.ending.leave();
  if (rank_.stop.failed()) throw Aborted();
  wind_down();
}

void MessageLoop::start_agents() {
  double work = 0;
  for (const auto& participant : participants_) {
    for (const auto& component : participant->hosted.table(order_.table).components()) work += component->choice().work;
  }
  starting_ = true;
  hosting_.resources.threads.for_each(participants_.size(), work > kWorkWorthThreads, [&](std::size_t index) {
    Participant& participant = *participants_[index];
    try {
      hosting_.resources.stop.check();
      participant.paused = participant.start();
      participant.share_the_outbox();
    } catch (const RunError& error) {
      blame(participant.hosted, error);
    }
  });
  starting_ = false;
  for (const auto& participant : participants_) {
    if (participant->paused) resume_later(participant->hosted.id);
  }
}

void MessageLoop::hand_out_messages() {
  MessageQueue& queue = router_.queue();
  while (!rank_.ending.over()) {
    look_around();
    watch_.lap();
    const Stopwatch looked = watch_;
    // The agents' own readings of the clock tell how long this has gone on.
    while (const Message* message = queue.next()) {
      deliver(*message);
      hosting_.resources.stop.check();
      if (watch_.started_after(looked) >= thresholds.exchange_seconds) break;
    }
  }
}

/// A message without a payload resumes its agent.
void MessageLoop::resume_later(AgentId agent) {
  router_.queue().push({agent, agent, {}});
}

inline double MessageLoop::latency_of(const Message& message) const {
  const std::vector<int>& party_of = hosting_.skeleton.party_of;
  return latency_ > 0 && party_of[message.from] != party_of[message.to] ? latency_ : 0;
}

void MessageLoop::inspect(const Message& message) const {
  if (message.from == message.to) return;
  try {
    wire::expect(inspector_->knows(message.from));
    agents_[message.to]->agent->inspect(message, *inspector_);
  } catch (const RunError&) {
    throw RunError(fmt::format("party {} has sent a {} that does not fit the problem, or what came before it",
                               quote(hosting_.skeleton.agents[message.from]), message.payload.type().name));
  }
}

/// Agents no longer act, so even a right message may not fit their state. Without it, the solution before stands.
bool MessageLoop::is_worth_winding_down(const Message& message) const {
  try {
    return inspect(message), true;
  } catch (const RunError&) {
    return false;
  }
}

inline void MessageLoop::deliver(const Message& message) {
  Participant& participant = *agents_[message.to];
  const bool resumes = message.payload.empty();
  if (resumes && router_.congested()) return held_.push_back(message.to);
  if (resumes) {
    participant.paused = false;
  } else {
    router_.handed_out(message);
    participant.hops = std::max(participant.hops, message.hops);
    hops_ = std::max(hops_, message.hops);
  }
  try {
    if (inspector_ && !resumes) inspect(message);
    const bool pauses =
        resumes ? participant.agent->resume(watch_) : participant.agent->receive(message, latency_of(message), watch_);
    if (pauses && !std::exchange(participant.paused, true)) resume_later(message.to);
  } catch (const RunError& error) {
    blame(participant.hosted, error);
  }
}

/// All that is not a delivery: other ranks, proposals, and whether anything is left to do.
void MessageLoop::look_around() {
  pricer_.judge(false);
  router_.exchange();
  report_counts();
  if (has_history_) rank_.incumbents.send_solutions();  // a tick is too coarse for a history
  if (!router_.congested()) {
    for (const AgentId agent : std::exchange(held_, {})) resume_later(agent);
  }
  if (unfinished_ == 0 && !std::exchange(reported_finished_, true)) rank_.ending.report_finished();
  if (!router_.queue().empty() || rank_.ending.over()) {
    idle_since_.reset();
    return backoff_.reset();
  }
  if (!idle_since_) idle_since_.emplace();
  if (rank_.collectives.size() == 1 || idle_since_->seconds() >= thresholds.stall_seconds) report_idleness();
  backoff_.wait();
}

void MessageLoop::report_counts() {
  router_.report_counts();
  if (counts_hops_ && std::exchange(reported_hops_, hops_) < hops_)
    rank_.incumbents.write_update([&](Update& update) { update.reach({order_.number, hops_}); });
}

void MessageLoop::report_idleness() {
  pricer_.judge(true);  // an idle rank must not send anything unprompted after it has reported
  const auto total = [](const std::vector<std::int64_t>& counts) {
    return std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
  };
  const std::int64_t traffic = total(router_.sent()) + total(router_.received());
  if (std::exchange(reported_traffic_, traffic) == traffic) return;
  Idleness idleness{
      Idleness::balance_of(rank_.link.rank_info().rank, router_.sent(), router_.received()), unfinished_, {}};
  for (const auto& participant : participants_) {
    if (participant->finished || idleness.examples.size() == Idleness::kMostExamples) continue;
    idleness.examples.push_back(
        fmt::format("agent {} waits for {}", quote(participant->hosted.name), participant->agent->awaited()));
  }
  rank_.ending.report_idle(std::move(idleness));
}

/// Hands every message that is under way to its agent, so that no solution is lost and the next stage starts clean.
void MessageLoop::wind_down() {
  if (algorithm_named(order_.algorithm).proposes_unevenly) pricer_.even_out();
  do {
    watch_.lap();
    while (const Message* message = router_.queue().next()) {
      Participant& participant = *agents_[message->to];
      try {
        if (message->payload.empty() || !participant.agent) continue;
        if (!inspector_ || is_worth_winding_down(*message)) participant.agent->wind_down(*message, watch_);
      } catch (const Interrupted&) {
        // Its row was evicted and there is no time to solve it again; the solution before stands.
      }
    }
    pricer_.judge(true);
  } while (router_.fetch_the_rest());
  for (const auto& participant : participants_) {
    try {
      if (participant->agent) participant->agent->conclude();
    } catch (const Interrupted&) {
      // Likewise.
    }
    hosting_.checks = std::max(hosting_.checks, participant->reported_checks());
    if (participant->block != nullptr) participant->block->end_stage(hosting_);
  }
  report_counts();
}

}  // namespace mva::core
