// Branch and bound in batches. Agents stand in a line and look ahead, as in AFB. Then partial assignments stream down
// the line, thousands in a message, and every agent extends some at the same time. Credits bound what is under way.
//
// An assignment is dropped only at the cost of a solution that the leader has announced, or at the stage's cutoff. A
// BOUND cannot overtake a batch, and each agent lowers it to the least that it holds, so it misses no open assignment.
// A round's bound holds for the whole problem, so it does not matter if a newer round has begun.
#include "algorithms/batchbb/admission.hpp"
#include "algorithms/batchbb/leader.hpp"
#include "algorithms/batchbb/segment.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace batchbb {
namespace {

using Kind = Demand::Kind;

constexpr int kSendsPerFront = 16;
constexpr int kSlicesAtOnce = 8;

class BatchAgent : public Protocol<BatchAgent, Bounds, Slice, Turn, BeamMessage, BatchMessage, Credit, Front, Overrun,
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
    if (Segment* segment = join(bounds.round)) segment->lookahead.value().take_bounds(bounds.tables);
    return {Kind::nothing};
  }

  Demand on(const Slice& slice, AgentId from) {
    Segment* segment = join(slice.round);
    if (auto table = segment != nullptr ? segment->chunks.take(slice, from) : std::nullopt)
      segment->lookahead.value().take_early(std::move(*table));
    return {};
  }

  Demand on(const Turn& turn, AgentId /*from*/) {
    if (turn.tally.bounds_sent.empty()) return lead(turn, best_);
    if (Segment* segment = join(turn.round)) segment->lookahead.value().take_tally(turn.tally);
    return {Kind::nothing};
  }

  Demand on(BeamMessage beam_message, AgentId /*from*/) {
    if (beam_message.returned) return lead(beam_message, best_);
    Segment* segment = join(beam_message.round);
    if (segment == nullptr) return {};
    beam_message.best = best_ = std::min(best_, beam_message.best);
    segment->pass(beam_message, best_);
    if (!segment->last()) return tell(segment->after(), std::move(beam_message));
    offer(*segment, *std::exchange(beam_message.beam_pass.batch, std::make_shared<const search::Batch>()));
    beam_message.returned = true;
    return tell(leader_, std::move(beam_message));
  }

  Demand on(const BatchMessage& batches, AgentId /*from*/) {
    if (Segment* segment = join(batches.round)) {
      // The rounds that began with it have all been heard of, and have lost.
      std::erase_if(segments_, [&](const auto& other) { return &other.second != segment; });
      segment->take(batches);
    }
    return {Kind::nothing};
  }

  Demand on(const Credit& credit, AgentId /*from*/) {
    if (Segment* segment = join(credit.round)) segment->credit(credit.assignments);
    return {Kind::nothing};
  }

  Demand on(const Front& front, AgentId /*from*/) {
    if (front.returned) {
      settle(front.least);
    } else if (Segment* segment = join(front.round)) {
      segment->leads_front = front.least >= kForbidden;
      if (segment->leads_front && segment->frontier) segment->frontier->close();
      pass_front(*segment, front.least);
    }
    return {Kind::nothing};
  }

  Demand on(const Overrun& overrun, AgentId /*from*/) { return lead(overrun); }

  Demand on(const NewSolution& solution, AgentId /*from*/) {
    if (solution.number > 0) {
      on_late(solution);
    } else if (const Cost cost = *solution.assignment->bounds(); cost < best_ && !finished_) {
      const NewSolution numbered{solution.candidate, solution.assignment, ++solutions_};
      mailbox_.announce(numbered.number, cost);
      send_to_all(std::span(group_).subspan(1), numbered);
      on_late(numbered);
      follow_lead();
    }
    return {Kind::nothing};
  }

  Demand on(const Terminate& /*message*/, AgentId /*from*/) {
    finished_ = true;
    mailbox_.finish();
    return {Kind::nothing};
  }

  bool admits(const Bounds& bounds, AgentId /*from*/) {
    const Segment* segment = join_checked(bounds.round);
    return segment == nullptr || (segment->lookahead && segment->lookahead->admits(bounds.tables));
  }
  bool admits(const Slice& slice, AgentId from) {
    const Segment* segment = join_checked(slice.round);
    return segment == nullptr ||
           (segment->lookahead && inspector_->fits(slice.shape) && segment->lookahead->admits(slice.shape) &&
            segment->chunks.admits(slice, from, setup_.resources.memory.limit()));
  }
  bool admits(const Turn& turn, AgentId /*from*/) {
    if (turn.tally.bounds_sent.empty()) return lead_ != nullptr;
    const Segment* segment = join_checked(turn.round);
    return segment == nullptr || (segment->lookahead && segment->lookahead->admits(turn.tally));
  }
  bool admits(const BeamMessage& message, AgentId /*from*/) {
    const search::BeamPass& pass = message.beam_pass;
    if (message.returned) return lead_ && (!pass.is_probe || !message.work_by_rank.empty());
    const Segment* segment = join_checked(message.round);
    return segment == nullptr ||
           (pass.width > 0 && pass.part >= 0 && pass.part < pass.parts && admits(*pass.batch, *segment) &&
            (!pass.is_probe || pass.weights.size() == pass.batch->size()) &&
            std::ranges::all_of(pass.weights, [](double weight) { return weight >= 0 && weight < 1e200; }));
  }
  bool admits(const BatchMessage& message, AgentId /*from*/) {
    const Segment* segment = join_checked(message.round);
    return segment == nullptr || (!segment->lookahead && std::ranges::all_of(message.batches, [&](const auto& batch) {
             return batch->size() > 0 && admits(*batch, *segment);
           }));
  }
  bool admits(const Credit& credit, AgentId /*from*/) { return join_checked(credit.round), true; }
  bool admits(const Front& front, AgentId /*from*/) {
    return front.returned ? lead_ != nullptr : (join_checked(front.round), true);
  }
  bool admits(const Overrun& /*overrun*/, AgentId /*from*/) const { return lead_ != nullptr; }
  bool admits(const NewSolution& solution, AgentId /*from*/) const {
    return (solution.number > 0 || lead_) && solution.candidate >= 0 &&
           solution.candidate < count(layout_.candidates) && solution.assignment->size() == 1 &&
           assigns_just(*solution.assignment, group_, layout_.candidates[solution.candidate], *inspector_);
  }

  void on_late(const NewSolution& solution) {
    if (solution.number == 0) return;
    const Layout::Candidate& candidate = layout_.candidates.at(solution.candidate);
    std::vector<Value> values;
    for (const InterfaceId id : std::span(setup_.subproblem.public_ids).first(free_.size())) {
      const Substitution& merged = candidate.lines.canonical_forms[id];
      values.push_back(merged.old_value.at(solution.assignment->value(0, candidate.field_of[merged.variable])));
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
    if (finished_) segments_.clear();
    bool more = false;
    for (auto& [number, segment] : segments_) {
      if (segment.lookahead && segment.lookahead->ready()) look_ahead(segment);
      // Without a pause, in which another agent could start on a large table and leave the receiver's rank idle.
      if (ship(segment.chunks)) return {Kind::nothing};
      more = more || !segment.chunks.empty();
      more = (segment.frontier && search(segment)) || more;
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
    send_outgoing();
  }

  /// Null for a round that is over.
  Segment* join(const Round& round) {
    eldest_ = std::max(eldest_, round.eldest);
    if (finished_ || round.number < eldest_) return nullptr;
    segments_.erase(segments_.begin(), segments_.lower_bound(eldest_));
    const auto [place, is_new] = segments_.try_emplace(round.number, layout_, setup_, round);
    if (is_new) place->second.lookahead->take_table(table_.value());
    return &place->second;
  }

  const Segment* join_checked(const Round& round) {
    constexpr double kMostEntries = 1e15;
    wire::expect(table_ && round.candidate >= 0 && round.candidate < count(layout_.candidates) && round.eldest >= 0 &&
                 round.number >= round.eldest && round.number - round.eldest <= count(layout_.candidates) &&
                 round.entries >= 0 && round.entries <= kMostEntries);
    const Segment* segment = join(round);
    wire::expect(segment == nullptr || segment->round.candidate == round.candidate);
    return segment;
  }

  bool admits(const search::Batch& batch, const Segment& segment) const {
    return !segment.lookahead &&
           assigns_just(batch, segment.earlier(), layout_.candidates[segment.round.candidate], *inspector_);
  }

  void look_ahead(Segment& segment) {
    auto [bounds, tally] = segment.look_ahead();
    // The nearest agent needs its tables first.
    for (auto own = bounds.rbegin(); own != bounds.rend(); ++own) {
      Bounds message{segment.round, std::move(own->second)};
      if (segment.is_near(own->first)) {
        send(segment.at(own->first), std::move(message));
      } else {
        segment.chunks.load(segment.at(own->first), std::move(message));
      }
    }
    tell(segment.first() ? leader_ : segment.before(), Turn{segment.round, std::move(tally)});
  }

  /// Returns whether any left.
  bool ship(TableChunks& chunks) {
    int sent = 0;
    for (; sent < kSlicesAtOnce && !chunks.empty() && !mailbox_.congested(); ++sent) {
      setup_.resources.stop.check();
      auto message = chunks.next();
      std::visit([&](auto& body) { send(message.first, std::move(body)); }, message.second);
    }
    return sent > 0;
  }

  /// Extends one slab. Returns whether there may be more to do.
  bool search(Segment& segment) {
    search::Frontier& frontier = *segment.frontier;
    pass_output(segment);
    const bool stepped = !frontier.output_due() && frontier.step(best_);
    pass_output(segment);
    if (const std::size_t done = segment.credit_due(); done > 0) send(segment.before(), Credit{segment.round, done});
    if (frontier.work() > segment.budget && !std::exchange(segment.overrun, true))
      tell(leader_, Overrun{segment.round});
    if (segment.leads_front && (frontier.empty() || segment.sends_to_next_front <= 0)) pass_front(segment, kForbidden);
    return stepped;
  }

  void pass_output(Segment& segment) {
    if (!segment.frontier->output_due() || !segment.may_send()) return;
    search::Frontier::Output output = segment.send();
    --segment.sends_to_next_front;
    if (segment.last()) {
      for (const search::SharedBatch& batch : output.batches) offer(segment, *batch);
    } else {
      send(segment.after(), BatchMessage{segment.round, std::move(output.batches), output.urgent, segment.budget});
    }
  }

  void pass_front(Segment& segment, Cost least) {
    if (segment.frontier) least = std::min(least, segment.frontier->least());
    segment.leads_front = segment.leads_front && least < kForbidden;
    segment.sends_to_next_front = kSendsPerFront;
    tell(segment.last() ? leader_ : segment.after(), Front{segment.round, least, segment.last()});
  }

  /// Complete assignments.
  void offer(const Segment& segment, const search::Batch& batch) {
    if (batch.size() == 0 || batch.bounds()[batch.best()] >= std::min(best_, found_)) return;
    found_ = batch.bounds()[batch.best()];
    tell(leader_, NewSolution{segment.round.candidate, batch.only(batch.best())});
  }

  // The rest is the leader's.

  template <class... Reports>
  Demand lead(const Reports&... reports) {
    if (finished_) return {};
    lead_->hear(reports...);
    follow_lead();
    return {Kind::nothing};
  }

  void follow_lead() {
    settle(lead_->bound());
    if (lead_->gave_up()) end();
    if (!finished_) send_outgoing();
  }

  void send_outgoing() {
    for (Leader::Outgoing& message : std::exchange(lead_->outgoing, {}))
      std::visit([&](auto& body) { tell(message.to, std::move(body)); }, message.body);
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
  std::map<int, Segment> segments_;  // by round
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
