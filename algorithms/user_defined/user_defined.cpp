// Runs the agents of an OwnAlgorithm in the agent loop: gives each its turns, and carries its messages.
#include <fmt/core.h>

#include <algorithm>

#include "agents/protocol.hpp"
#include "algorithms/common/best_response.hpp"
#include "algorithms/common/neighbourhood.hpp"
#include "algorithms/user_defined/barrier.hpp"
#include "algorithms/user_defined/plain_data.hpp"
#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace user_defined {
namespace {

using Kind = Demand::Kind;

constexpr double kCopiesOfAFactor = 3;  // on its way into an array
constexpr std::size_t kManyMessages = 100;
constexpr std::size_t kBytesPerMessage = 400;  // in queues and allocations, beside its content

struct Body {
  std::string content;  ///< empty in a message that only keeps in step
  Ends ends = Ends::nothing;
  MemoryBudget::Lease lease = nullptr;
  MVA_FIELDS(content, ends)
};

MessageType type_of(std::string_view name, std::size_t index) {
  return {name, static_cast<std::uint8_t>(index),
          [](const void* body, wire::Writer& writer) { wire::put(writer, *static_cast<const Body*>(body)); },
          [](const void* body, const Skeleton& /*skeleton*/) {
            const std::string& content = static_cast<const Body*>(body)->content;
            return content.empty() ? std::string("null") : plain::to_json(content);
          },
          &relocate_body<Body>};
}

class UserDefinedAgent final : public Algorithm, AgentContext {
 public:
  /// The last of `types` is the barrier's own.
  UserDefinedAgent(std::span<const MessageType> types, const AgentSetup& setup)
      : types_(types),
        setup_(setup),
        mailbox_(setup.mailbox),
        in_rounds_(setup.own_algorithm->in_rounds),
        neighbours_(setup),
        ties_(setup.key),
        response_(setup, &ties_),
        barrier_(in_rounds_ ? neighbours_.agents().size() : 0) {}

  void fetch_by(const Fetch& fetch) override { fetch_ = fetch; }

  /// Agents start on many threads, but are resumed on one.
  Demand start() override {
    if (!neighbours_.agents().empty()) return {Kind::pause};
    mailbox_.propose({});
    mailbox_.finish();
    return {};
  }

  void inspect(const Message& /*message*/, const Inspector& /*inspector*/) override { wire::expect(false); }
  void wind_down(const Message& /*message*/) override {}

  Demand check(const Message& message) override {
    if (has_finished_) return {};
    const Body& body = *static_cast<const Body*>(message.payload.body());
    Barrier::Held held{{message.payload.type().index, message.from, body.content},
                       body.ends,
                       message.checks,
                       !message.lost && !body.content.empty()};
    if (in_rounds_) {
      barrier_.hold(neighbours_.index_of(message.from), std::move(held));
    } else if (held.is_heard) {
      waiting_.push_back(std::move(held));
    }
    return {own_ && !is_paused_ && has_a_turn() ? Kind::nothing : Kind::wait};
  }

  Demand act(Supply& /*supply*/) override {
    is_paused_ = false;
    heard_.clear();
    if (!own_) {
      own_ = setup_.own_algorithm->make_agent(*this);
    } else {
      in_rounds_ ? pass_the_barrier() : take_a_message();
    }
    const bool ends_round = own_->take_turn(heard_);
    if (in_rounds_) end_step(ends_round);
    if (has_finished_) mailbox_.finish();
    is_paused_ = !has_finished_ && has_a_turn();
    return {is_paused_ ? Kind::pause : Kind::wait};
  }

  std::string awaited() const override {
    if (in_rounds_) return fmt::format("{} in round {}", name_of(neighbours_.agents().at(barrier_.awaited())), round_);
    if (heard_.empty()) return "its first message, and has not called finish()";
    return fmt::format("a message after {} from {}, and has not called finish()", types_[heard_[0].kind].name,
                       name_of(heard_[0].agent));
  }

 private:
  const AgentSetup& setup() const override { return setup_; }
  const std::vector<AgentId>& neighbours() const override { return neighbours_.agents(); }
  void propose(std::span<const Value> values) override { mailbox_.propose(values); }
  void finish() override { has_finished_ = true; }

  void send(PlainMessage message) override {
    if (!in_rounds_) return post(std::move(message), Ends::nothing);
    if (sent_.size() > kManyMessages + neighbours_.agents().size()) unsent_.push_back(lease_for(message));
    sent_.push_back(std::move(message));
  }

  Score row(std::span<const Value> values) override {
    return fetch_({Kind::rows, values.first(setup_.subproblem.interface_count), 1}).rows[0];
  }

  Score cost(std::span<const Value> values) override {
    mailbox_.checks.add(setup_.subproblem.shared.size());
    return row(values) + price(setup_.subproblem.shared, values);
  }

  Score respond(std::span<Value> values) override {
    for (Demand rows = response_.find(values, {}); rows.kind != Kind::wait;)
      rows = response_.find(values, fetch_(rows));
    const bool steps_aside = !(Score{} < response_.gain()) && !response_.sidestep().empty();
    std::ranges::copy(steps_aside ? response_.sidestep() : response_.choice(), values.begin());
    return response_.gain();
  }

  std::vector<CostTable> factors() override {
    const std::vector<Value> free(setup_.subproblem.interface_count, kNoValue);
    std::vector<CostTable> tables;
    for (const PackedTable& table : fetch_({Kind::whole, free}).tables) {
      double entries = 1;
      for (const Axis& axis : table.shape()) entries *= setup_.subproblem.sizes[axis.variable];
      leases_.push_back(
          setup_.resources.memory.take(kCopiesOfAFactor * entries * sizeof(Cost), "the factors of an MVA table"));
      tables.push_back(table.unpacked());
    }
    return tables;
  }

  bool has_a_turn() const { return in_rounds_ ? barrier_.is_open() : !waiting_.empty(); }
  std::string name_of(AgentId agent) const { return quote(setup_.skeleton.agents[agent]); }

  /// It cannot be made to pause, so once its messages pile up they count against the memory limit.
  MemoryBudget::Lease lease_for(const PlainMessage& message) const {
    return setup_.resources.memory.take(static_cast<double>(message.content.size() + kBytesPerMessage),
                                        "the messages that pile up");
  }

  void post(PlainMessage message, Ends ends) {
    MemoryBudget::Lease lease = mailbox_.congested() ? lease_for(message) : nullptr;
    mailbox_.address(message.agent)
        .fill(types_[message.kind], Body{std::move(message.content), ends, std::move(lease)}, false);
  }

  void take_a_message() {
    mailbox_.checks.catch_up(waiting_.front().checks);
    heard_.push_back(std::move(waiting_.front().message));
    waiting_.pop_front();
  }

  void pass_the_barrier() {
    const int other = barrier_.pass(ends_, heard_, mailbox_.checks);
    if (other < 0) return;
    throw RunError(fmt::format("it yields {} often than {} in round {}; all must yield equally often",
                               ends_ == Ends::step ? "more" : "less", name_of(neighbours_.agents()[other]),
                               ends_ == Ends::step ? round_ : round_ - 1));
  }

  void end_step(bool ends_round) {
    // After the last round, nobody would hear.
    if (ends_round && round_++ == rounds_ && rounds_ > 0) return finish();
    ends_ = has_finished_ ? Ends::run : ends_round ? Ends::round : Ends::step;
    if (!std::ranges::is_sorted(sent_, {}, &PlainMessage::agent))
      std::ranges::stable_sort(sent_, {}, &PlainMessage::agent);
    unsent_.clear();
    auto next = sent_.begin();
    for (int n = 0; n < count(neighbours_.agents()); ++n) {
      const AgentId to = neighbours_.agents()[n];
      const auto first = std::exchange(
          next, std::find_if(next, sent_.end(), [&](const PlainMessage& own) { return own.agent != to; }));
      if (barrier_.has_finished(n)) continue;
      if (first == next) post({count(types_) - 1, to, ""}, ends_);
      for (auto own = first; own != next; ++own) post(std::move(*own), own + 1 == next ? ends_ : Ends::nothing);
    }
    sent_.clear();
  }

  std::span<const MessageType> types_;
  const AgentSetup setup_;
  Mailbox& mailbox_;
  bool in_rounds_;
  Neighbourhood neighbours_;
  Random ties_;
  BestResponse response_;
  Fetch fetch_;
  std::vector<MemoryBudget::Lease> leases_;
  std::unique_ptr<OwnAgent> own_;
  std::vector<PlainMessage> heard_;  // in its last turn
  bool is_paused_ = false;
  bool has_finished_ = false;

  std::deque<Barrier::Held> waiting_;  // without rounds
  Barrier barrier_;                    // and the rest with them
  std::vector<PlainMessage> sent_;
  std::vector<MemoryBudget::Lease> unsent_;
  Ends ends_ = Ends::round;
  std::int64_t round_ = 0;  // the start is round 0
  std::int64_t rounds_ = setup_.iterations();
};

class UserDefinedPlan final : public Plan {
 public:
  explicit UserDefinedPlan(std::vector<std::string> kinds) : kinds_(std::move(kinds)) {
    for (const std::string& kind : kinds_) types_.push_back(type_of(kind, types_.size()));
    types_.push_back(type_of("BARRIER", types_.size()));
  }

  std::string encode() const override { return wire::encode(kinds_); }

  std::unique_ptr<Algorithm> make_agent(const AgentSetup& setup) const override {
    if (setup.own_algorithm->kinds != kinds_) throw RunError("its rank has another algorithm than rank 0");
    return std::make_unique<UserDefinedAgent>(types_, setup);
  }

  Payload decode_message(wire::Reader& reader, int type, bool for_many) const override {
    wire::expect(type >= 0 && type < count(types_));
    return {types_[type], wire::get<Body>(reader), for_many};
  }

 private:
  std::vector<std::string> kinds_;
  std::vector<MessageType> types_;
};

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<UserDefinedPlan>(input.own_algorithm->kinds);
}

std::unique_ptr<Plan> decode(std::string_view bytes) {
  return std::make_unique<UserDefinedPlan>(wire::decode<std::vector<std::string>>(bytes));
}

constexpr Parameter kParameters[]{kIterations};

}  // namespace
}  // namespace user_defined

extern const AlgorithmKind kUserDefined{.name = "user_defined",
                                        .proves = false,
                                        .accepts_inexact_rows = true,
                                        .parameters = user_defined::kParameters,
                                        .plan = user_defined::plan,
                                        .decode_plan = user_defined::decode,
                                        .internal = true,
                                        .counts_checks = true,
                                        .proposes_unevenly = true};

}  // namespace mva::core
