// Branch and bound in batches. Agents stand in a line and look ahead, as in AFB. Then partial assignments stream down
// the line, thousands in a message, and every agent extends some at the same time. Credits bound what is under way.
//
// An assignment is dropped only at the cost of a solution that the leader has announced, or at the stage's cutoff. A
// BOUND cannot overtake a batch, and each agent lowers it to the least that it holds, so it misses no open assignment.
// A round's bound holds for the whole problem, so it does not matter if a newer round has begun.
#include "algorithms/batchbb/leader.hpp"
#include "algorithms/batchbb/station.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace batchbb {
namespace {

using Kind = Demand::Kind;

constexpr int kSendsPerFront = 16;
constexpr int kSlicesAtOnce = 8;

class BatchAgent : public Protocol<BatchAgent, Bounds, Slice, Turn, Scouting, Batches, Credit, Front, Overrun,
                                   NewSolution, Terminate> {
 public:
  BatchAgent(const Layout& layout, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        layout_(layout),
        setup_(setup),
        self_(setup.subproblem.agent),
        group_(layout.candidates[0].lines.line_of(self_)),
        leader_(group_.front()),
        best_(setup.cutoff),
        found_(setup.cutoff),
        free_(setup.subproblem.interface_count, kNoValue) {}

  Demand start() override { return {Kind::whole, free_}; }

  Demand on(const Bounds& bounds, AgentId /*from*/) {
    if (Station* station = join(bounds.round)) station->lookahead.value().take_bounds(bounds.tables);
    return {Kind::nothing};
  }

  Demand on(const Slice& slice, AgentId from) {
    Station* station = join(slice.round);
    if (auto table = station != nullptr ? station->freight.take(slice, from) : std::nullopt)
      station->lookahead.value().take_early(std::move(*table));
    return {};
  }

  Demand on(const Turn& turn, AgentId /*from*/) {
    if (turn.tally.bounds_sent.empty()) return lead(turn, best_);
    if (Station* station = join(turn.round)) station->lookahead.value().take_tally(turn.tally);
    return {Kind::nothing};
  }

  Demand on(Scouting scouting, AgentId /*from*/) {
    if (scouting.returned) return lead(scouting, best_);
    Station* station = join(scouting.round);
    if (station == nullptr) return {};
    scouting.best = best_ = std::min(best_, scouting.best);
    station->pass(scouting, best_);
    if (!station->last()) return tell(station->after(), std::move(scouting));
    offer(*station, *std::exchange(scouting.scout.batch, std::make_shared<const search::Batch>()));
    scouting.returned = true;
    return tell(leader_, std::move(scouting));
  }

  Demand on(const Batches& batches, AgentId /*from*/) {
    if (Station* station = join(batches.round)) {
      // The rounds that began with it have all been heard of, and have lost.
      std::erase_if(stations_, [&](const auto& other) { return &other.second != station; });
      station->take(batches);
    }
    return {Kind::nothing};
  }

  Demand on(const Credit& credit, AgentId /*from*/) {
    if (Station* station = join(credit.round)) station->credit(credit.assignments);
    return {Kind::nothing};
  }

  Demand on(const Front& front, AgentId /*from*/) {
    if (front.returned) {
      settle(front.least);
    } else if (Station* station = join(front.round)) {
      station->leads_front = front.least >= kForbidden;
      if (station->leads_front && station->frontier) station->frontier->close();
      pass_front(*station, front.least);
    }
    return {Kind::nothing};
  }

  Demand on(const Overrun& overrun, AgentId /*from*/) { return lead(overrun); }

  Demand on(const NewSolution& solution, AgentId /*from*/) {
    if (solution.number > 0) {
      salvage(solution);
    } else if (const Cost cost = *solution.assignment->bounds(); cost < best_ && !finished_) {
      const NewSolution numbered{solution.candidate, solution.assignment, ++solutions_};
      mailbox_.announce(numbered.number, cost);
      send_to_all(std::span(group_).subspan(1), numbered);
      salvage(numbered);
      follow_lead();
    }
    return {Kind::nothing};
  }

  Demand on(const Terminate& /*message*/, AgentId /*from*/) {
    finished_ = true;
    mailbox_.finish();
    return {Kind::nothing};
  }

  void salvage(const NewSolution& solution) {
    if (solution.number == 0) return;
    const Layout::Candidate& candidate = layout_.candidates.at(solution.candidate);
    std::vector<Value> values;
    for (const InterfaceId id : std::span(setup_.subproblem.public_ids).first(free_.size())) {
      const Substitution& tied = candidate.lines.represented[id];
      values.push_back(tied.old_value.at(solution.assignment->value(0, candidate.field_of[tied.variable])));
    }
    best_ = std::min(best_, *solution.assignment->bounds());
    mailbox_.keep(solution.number, values);
  }

  Demand act(Supply& supply) override {
    if (!table_) take_table(std::move(supply.tables));
    // What an agent tells itself waits until here, so that no handler is entered twice.
    while (!notes_.empty()) {
      for (const auto& note : std::exchange(notes_, {})) note();
    }
    if (finished_) stations_.clear();
    bool more = false;
    for (auto& [number, station] : stations_) {
      if (station.lookahead && station.lookahead->ready()) look_ahead(station);
      // Without a pause, in which another agent could start on a large table and leave the receiver's rank idle.
      if (ship(station.freight)) return {Kind::nothing};
      more = more || !station.freight.empty();
      more = (station.frontier && search(station)) || more;
    }
    return {!notes_.empty() ? Kind::nothing : more ? Kind::pause : Kind::wait};
  }

  std::string awaited() const override { return "batches or credit"; }

 private:
  template <class Body>
  Demand tell(AgentId to, Body body) {
    if (to != self_) {
      send(to, std::move(body));
    } else {
      notes_.emplace_back([this, body = std::move(body)] { on(body, self_); });
    }
    return {Kind::nothing};
  }

  void take_table(std::vector<PackedTable> tables) {
    table_ = std::move(tables);
    if (self_ != leader_) return;
    lead_ = std::make_unique<Leader>(layout_, setup_);
    send_letters();
  }

  /// Null for a round that is over.
  Station* join(const Round& round) {
    eldest_ = std::max(eldest_, round.eldest);
    if (finished_ || round.number < eldest_) return nullptr;
    stations_.erase(stations_.begin(), stations_.lower_bound(eldest_));
    const auto [place, is_new] = stations_.try_emplace(round.number, layout_, setup_, round);
    if (is_new) place->second.lookahead->take_table(table_.value());
    return &place->second;
  }

  void look_ahead(Station& station) {
    auto [bounds, tally] = station.look_ahead();
    // The nearest agent needs its tables first.
    for (auto own = bounds.rbegin(); own != bounds.rend(); ++own) {
      Bounds message{station.round, std::move(own->second)};
      if (station.is_near(own->first)) {
        send(station.at(own->first), std::move(message));
      } else {
        station.freight.load(station.at(own->first), std::move(message));
      }
    }
    tell(station.first() ? leader_ : station.before(), Turn{station.round, std::move(tally)});
  }

  /// Returns whether any left.
  bool ship(Freight& freight) {
    int sent = 0;
    for (; sent < kSlicesAtOnce && !freight.empty() && !mailbox_.congested(); ++sent) {
      setup_.resources.stop.check();
      auto letter = freight.next();
      std::visit([&](auto& body) { send(letter.first, std::move(body)); }, letter.second);
    }
    return sent > 0;
  }

  /// Extends one slab. Returns whether there may be more to do.
  bool search(Station& station) {
    search::Frontier& frontier = *station.frontier;
    pass_output(station);
    const bool stepped = !frontier.output_due() && frontier.step(best_);
    pass_output(station);
    if (const std::size_t done = station.credit_due(); done > 0) send(station.before(), Credit{station.round, done});
    if (frontier.work() > station.budget && !std::exchange(station.overrun, true))
      tell(leader_, Overrun{station.round});
    if (station.leads_front && (frontier.empty() || station.sends_to_next_front <= 0)) pass_front(station, kForbidden);
    return stepped;
  }

  void pass_output(Station& station) {
    if (!station.frontier->output_due() || !station.may_send()) return;
    search::Frontier::Output output = station.send();
    --station.sends_to_next_front;
    if (station.last()) {
      for (const search::SharedBatch& batch : output.batches) offer(station, *batch);
    } else {
      send(station.after(), Batches{station.round, std::move(output.batches), output.urgent, station.budget});
    }
  }

  void pass_front(Station& station, Cost least) {
    if (station.frontier) least = std::min(least, station.frontier->least());
    station.leads_front = station.leads_front && least < kForbidden;
    station.sends_to_next_front = kSendsPerFront;
    tell(station.last() ? leader_ : station.after(), Front{station.round, least, station.last()});
  }

  /// Complete assignments.
  void offer(const Station& station, const search::Batch& batch) {
    if (batch.size() == 0 || batch.bounds()[batch.best()] >= std::min(best_, found_)) return;
    found_ = batch.bounds()[batch.best()];
    tell(leader_, NewSolution{station.round.candidate, batch.only(batch.best())});
  }

  // The rest is the leader's.

  template <class... News>
  Demand lead(const News&... news) {
    if (finished_) return {};
    lead_->hear(news...);
    follow_lead();
    return {Kind::nothing};
  }

  void follow_lead() {
    settle(lead_->bound());
    if (lead_->gave_up()) end();
    if (!finished_) send_letters();
  }

  void send_letters() {
    for (Leader::Letter& letter : std::exchange(lead_->letters, {}))
      std::visit([&](auto& body) { tell(letter.to, std::move(body)); }, letter.body);
  }

  /// Reports a bound, and ends the search if that is a proof.
  void settle(Cost least) {
    mailbox_.bound(std::min(least, best_));
    if (least >= best_) end();
  }

  void end() {
    if (!finished_) send_to_all(std::span(group_).subspan(1), Terminate{});
    on(Terminate{}, self_);
  }

  const Layout& layout_;
  const AgentSetup setup_;
  AgentId self_;
  const std::vector<AgentId>& group_;
  AgentId leader_;
  Cost best_;
  Cost found_;  // the least that this agent has offered
  std::vector<Value> free_;
  std::optional<std::vector<PackedTable>> table_;
  std::map<int, Station> stations_;  // by round
  int eldest_ = 0;
  std::vector<std::function<void()>> notes_;
  bool finished_ = false;

  std::unique_ptr<Leader> lead_;
  SolutionId solutions_ = 0;
};

using BatchPlan = PlanOf<BatchAgent, Layout>;
constexpr Parameter kParameters[]{kLookahead};

std::unique_ptr<Plan> plan(const PlanInput& input) {
  Forecast forecast;
  auto result = std::make_unique<BatchPlan>(plan_layout(input, forecast));
  result->forecast = std::move(forecast);
  return result;
}

}  // namespace
}  // namespace batchbb

extern const AlgorithmKind kBatchBb{.name = "batchbb",
                                    .proves = true,
                                    .accepts_inexact_rows = false,
                                    .parameters = batchbb::kParameters,
                                    .plan = batchbb::plan,
                                    .decode_plan = batchbb::BatchPlan::decode};

}  // namespace mva::core
