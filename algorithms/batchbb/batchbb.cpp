// Branch and bound in batches. Agents stand in a line and look ahead, as in AFB. Then partial assignments stream down
// the line, thousands in a message, and every agent extends some at the same time. Credits bound what is under way.
//
// One agent of each group, its leader, also decides what is tried before the search (search/tactics.hpp).
//
// An assignment is dropped only at the cost of a solution that the leader has announced, or at the stage's cutoff. A
// BOUND cannot overtake a batch, and each agent lowers it to the least that it holds, so it misses no open assignment.
// A round's bound holds for the whole problem, so it does not matter if a newer round has begun.
#include "algorithms/batchbb/station.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace batchbb {
namespace {

using Kind = Demand::Kind;
using search::Move;

constexpr int kSendsPerFront = 16;
constexpr double kShareOfOthers = 0.15;

search::Allowance allowance_of(const AgentSetup& setup) {
  search::Allowance allowance;
  if (setup.parameters.has(kLookahead)) allowance.entries = setup.parameters[kLookahead];
  if (setup.seconds) allowance.horizon = *setup.seconds * 1e9;
  if (setup.patience) allowance.patience = *setup.patience * 1e9;
  return allowance;
}

class BatchAgent
    : public Protocol<BatchAgent, Bounds, Turn, Scouting, Batches, Credit, Front, Overrun, NewSolution, Terminate> {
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
    if (join(bounds.round)) station_->lookahead.value().take_bounds(bounds.tables);
    return {Kind::nothing};
  }

  Demand on(const Turn& turn, AgentId /*from*/) {
    if (turn.tally.bounds_sent.empty()) {
      root_ = turn.tally.bound();
      if (!settle(root_)) send_scout(search::Scout::beam);
    } else if (join(turn.round)) {
      station_->lookahead.value().take_tally(turn.tally);
    }
    return {Kind::nothing};
  }

  Demand on(Scouting scouting, AgentId /*from*/) {
    if (scouting.returned) return hear_scout(scouting);
    if (!join(scouting.round)) return {};
    scouting.best = best_ = std::min(best_, scouting.best);
    station_->pass(scouting, best_);
    if (!station_->last()) return tell(station_->after(), std::move(scouting));
    offer(*std::exchange(scouting.scout.batch, std::make_shared<const search::Batch>()));
    scouting.returned = true;
    return tell(leader_, std::move(scouting));
  }

  Demand on(const Batches& batches, AgentId /*from*/) {
    if (join(batches.round)) station_->take(batches);
    return {Kind::nothing};
  }

  Demand on(const Credit& credit, AgentId /*from*/) {
    if (join(credit.round)) station_->credit(credit.assignments);
    return {Kind::nothing};
  }

  Demand on(const Front& front, AgentId /*from*/) {
    if (front.returned) {
      settle(front.least);
    } else if (join(front.round)) {
      station_->leads_front = front.least >= kForbidden;
      if (station_->leads_front && station_->frontier) station_->frontier->close();
      pass_front(front.least);
    }
    return {Kind::nothing};
  }

  Demand on(const Overrun& overrun, AgentId /*from*/) {
    if (finished_ || overrun.round.number != round_.number || tactics_.value().move().kind != Move::Kind::search)
      return {};
    tactics_->overrun();
    return make_move();
  }

  Demand on(const NewSolution& solution, AgentId /*from*/) {
    if (solution.number > 0) {
      salvage(solution);
    } else if (const Cost cost = *solution.assignment->bounds(); cost < best_ && !finished_) {
      const NewSolution numbered{solution.candidate, solution.assignment, ++solutions_};
      mailbox_.announce(numbered.number, cost);
      send_to_all(std::span(group_).subspan(1), numbered);
      salvage(numbered);
      settle(root_);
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
    if (finished_) station_.reset();
    if (!station_) return {};
    if (station_->lookahead && station_->lookahead->ready()) look_ahead();
    const bool more = station_->frontier && search();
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
    tactics_.emplace(layout_.means[layout_.candidates[0].lines.chains.line_of[self_]], allowance_of(setup_));
    make_move();
  }

  /// False for a round that is over.
  bool join(const Round& round) {
    if (finished_ || (station_ && round.number < station_->round.number)) return false;
    if (station_ && round.number == station_->round.number) return true;
    station_.emplace(layout_, setup_, round);
    station_->lookahead->take_table(table_.value());
    return true;
  }

  void look_ahead() {
    auto [bounds, tally] = station_->look_ahead();
    for (auto& [position, tables] : bounds) send(station_->at(position), Bounds{station_->round, std::move(tables)});
    tell(station_->first() ? leader_ : station_->before(), Turn{station_->round, std::move(tally)});
  }

  /// Extends one slab. Returns whether there may be more to do.
  bool search() {
    Station& station = *station_;
    search::Frontier& frontier = *station.frontier;
    pass_output();
    const bool stepped = !frontier.output_due() && frontier.step(best_);
    pass_output();
    if (const std::size_t done = station.credit_due(); done > 0) send(station.before(), Credit{station.round, done});
    if (frontier.work() > station.budget && !std::exchange(station.overrun, true))
      tell(leader_, Overrun{station.round});
    if (station.leads_front && (frontier.empty() || station.sends_to_next_front <= 0)) pass_front(kForbidden);
    return stepped;
  }

  void pass_output() {
    if (!station_->frontier->output_due() || !station_->may_send()) return;
    search::Frontier::Output output = station_->send();
    --station_->sends_to_next_front;
    if (station_->last()) {
      for (const search::SharedBatch& batch : output.batches) offer(*batch);
    } else {
      send(station_->after(), Batches{station_->round, std::move(output.batches), output.urgent, station_->budget});
    }
  }

  void pass_front(Cost least) {
    Station& station = *station_;
    if (station.frontier) least = std::min(least, station.frontier->least());
    station.leads_front = station.leads_front && least < kForbidden;
    station.sends_to_next_front = kSendsPerFront;
    tell(station.last() ? leader_ : station.after(), Front{station.round, least, station.last()});
  }

  /// Complete assignments.
  void offer(const search::Batch& batch) {
    if (batch.size() == 0 || batch.bounds()[batch.best()] >= std::min(best_, found_)) return;
    found_ = batch.bounds()[batch.best()];
    tell(leader_, NewSolution{station_->round.candidate, batch.only(batch.best())});
  }

  // The rest is the leader's.

  const std::vector<AgentId>& line() const { return layout_.candidates[round_.candidate].lines.line_of(self_); }

  /// Reports a bound, and ends the search if that is a proof.
  bool settle(Cost least) {
    mailbox_.bound(std::min(least, best_));
    if (least >= best_) end();
    return finished_;
  }

  void end() {
    if (!finished_) send_to_all(std::span(group_).subspan(1), Terminate{});
    on(Terminate{}, self_);
  }

  void send_scout(search::Scout (*make)(int, Cost)) {
    tell(line().front(), Scouting{round_, make(tactics_.value().move().width, root_), best_});
  }

  Demand hear_scout(const Scouting& scouting) {
    if (settle(scouting.scout.complete ? kForbidden : root_)) return {Kind::nothing};
    if (!scouting.scout.is_probe) {
      send_scout(search::Scout::probe);
      return {Kind::nothing};
    }
    // The ranks work at the same time, so the busiest decides, and the others get in its way a little.
    search::Findings findings = scouting.scout.findings;
    const double busiest = *std::max_element(scouting.work_by_rank.begin(), scouting.work_by_rank.end());
    findings.search = (1 - kShareOfOthers) * busiest + kShareOfOthers * findings.search;
    tactics_.value().learn(findings, best_ < setup_.skeleton.scale.limit);
    return make_move();
  }

  Demand make_move() {
    const Move& move = tactics_->move();
    if (move.kind == Move::Kind::build) {
      round_ = {round_.number + 1, move.order, move.entries};
      tell(line().back(), Turn{round_, {std::vector<int>(group_.size())}});
    } else if (move.kind == Move::Kind::beam) {
      send_scout(search::Scout::beam);
    } else if (move.kind == Move::Kind::search) {
      tell(line().front(), Batches{round_, {search::Batch::root(root_)}, true, move.budget});
      tell(line().front(), Front{round_, kForbidden});
    } else {
      end();
    }
    return {Kind::nothing};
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
  std::optional<Station> station_;
  std::vector<std::function<void()>> notes_;
  bool finished_ = false;

  std::optional<search::Tactics> tactics_;
  Round round_;
  Cost root_ = 0;  // the bound before any variable has a value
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
