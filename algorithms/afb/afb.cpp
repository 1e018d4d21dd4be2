// Asynchronous Forward Bounding (Gershman, Meisels and Zivan 2009) over agents.
//
// A current partial assignment (CPA) travels down a line of agents. Whoever extends it passes it on at once, and asks
// all later agents what they would add. When their estimates rule the extension out, it moves to its next one, and the
// newer timestamp makes the others drop what they were doing.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "algorithms/afb/messages.hpp"
#include "algorithms/afb/view.hpp"
#include "algorithms/common/group_tables.hpp"
#include "algorithms/plan_of.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace afb {
namespace {

using Kind = Demand::Kind;
using Event = InterfaceSearch::Event;

constexpr double kAlwaysHeld = 1e5;  // bytes that are not worth refusing a plan for

/// What an agent holds while it searches: a lower bound for each later agent, and its CPA, which is its own if it came
/// from another rank. For a line, that is quadratic.
double held_bytes(int position, int agents, int earlier_variables, bool shares_cpa) {
  const double cpa = 2.0 * position + earlier_variables;  // its newest timestamp may be a later one
  return sizeof(Cost) *
         (agents - position + (shares_cpa ? std::min(cpa, 3 * thresholds.unshared_tail + cpa / 32) : cpa));
}

class AfbAgent : public Protocol<AfbAgent, Cpa, CpaBack, FbCpa, FbEstimate, NewSolution, Terminate, Bounds, Turn> {
 public:
  AfbAgent(const Lines& layout, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        layout_(layout),
        own_(setup.subproblem),
        skeleton_(setup.skeleton),
        resources_(setup.resources),
        line_(layout.chains.lines[layout.chains.line_of[own_.agent]]),
        position_(layout.chains.position[own_.agent]),
        best_(setup.cutoff) {
    if (setup.parameters[kLookahead] > 0) {
      lookahead_.emplace(layout, setup, setup.parameters[kLookahead]);
      return;
    }
    View view{own_.public_ids, {}, {}};
    view.ids.emplace_back();
    adopt(std::move(view));
    shared_payments_.emplace(setup, layout.chains.position);
  }

  Demand start() override {
    awaiting_tables_ = true;
    if (!lookahead_) return {Kind::bounds};
    rows_.assign(own_.interface_count, kNoValue);
    return {Kind::whole, rows_};
  }

  Demand on(const Cpa& cpa, AgentId /*from*/) {
    if (accept(cpa.timestamp)) begin_search(cpa);
    return next();
  }

  Demand on(const CpaBack& back, AgentId /*from*/) {
    best_ = std::min(best_, back.best);
    if (back.exhausted == extension_) passed_on_ = false;
    return next();
  }

  Demand on(const FbCpa& request, AgentId from) {
    if (!accept(request.timestamp)) return {};
    const int asker = layout_.chains.position[from];
    const std::vector<Value> values = values_in(request.assignment);
    send(from, FbEstimate{request.timestamp.back(), estimate(values, asker), estimate(values, asker - 1)});
    return {};
  }

  Demand on(const FbEstimate& answer, AgentId from) {
    if (!search_ || answer.extension < first_extension_) return {};
    // An agent answers each extension once and in order, so until now the estimates have counted its lower bound.
    Cost& lower_bound = lower_bounds_[layout_.chains.position[from] - position_ - 1];
    const Cost counted = lower_bound;
    lower_bound = std::max(lower_bound, answer.for_any_extension);
    lower_bounds_total_ = add(lower_bounds_total_, without(lower_bound, counted));
    const Cost estimate = std::max(lower_bound, answer.extension == extension_ ? answer.estimate : 0);
    estimates_total_ = add(estimates_total_, without(estimate, counted));
    return next();
  }

  Demand on(const NewSolution& solution, AgentId /*from*/) {
    on_late(solution);
    return next();
  }

  Demand on(const Terminate& /*message*/, AgentId /*from*/) {
    terminated_ = true;
    search_.reset();
    mailbox_.finish();
    return {};
  }

  Demand on(const Bounds& bounds, AgentId /*from*/) {
    lookahead_.value().take_bounds(bounds.tables);
    return {Kind::nothing};
  }

  Demand on(const Turn& turn, AgentId /*from*/) {
    lookahead_.value().take_tally({turn.bounds_sent, turn.constant, turn.surplus});
    listeners_ = turn.listeners;
    return {Kind::nothing};
  }

  bool admits(const Cpa& cpa, AgentId from) const {
    return layout_.chains.position[from] == position_ - 1 && admits(FbCpa{cpa.timestamp, cpa.assignment}, from);
  }
  bool admits(const FbCpa& request, AgentId from) const {
    const int asker = layout_.chains.position[from];
    return payments_ && asker < position_ && count(request.timestamp) == asker + 1 &&
           partial::is_in_line(request.assignment, layout_);
  }
  bool admits(const FbEstimate& /*answer*/, AgentId from) const { return layout_.chains.position[from] > position_; }
  bool admits(const NewSolution& solution, AgentId /*from*/) const {
    return partial::is_in_line(solution.assignment, layout_);
  }
  bool admits(const Bounds& bounds, AgentId /*from*/) const { return lookahead_ && lookahead_->admits(bounds.tables); }
  bool admits(const Turn& turn, AgentId /*from*/) const {
    return lookahead_ && lookahead_->admits(Tally{turn.bounds_sent});
  }

  void on_late(const NewSolution& solution) {
    best_ = std::min(best_, solution.cost);
    mailbox_.keep(solution.number, values_in(solution.assignment));
  }

  Demand act(Supply& supply) override {
    if (std::exchange(awaiting_tables_, false)) take_tables(supply.tables);
    if (!supply.rows.empty()) search_->take_rows(supply.rows);
    if (lookahead_ && lookahead_->ready()) pass_lookahead_on();
    const Demand demand = search_on();
    if (position_ == 0 && search_) report_bound();
    // The rows that this search has solved make for better estimates and searches to come.
    awaiting_tables_ = demand.kind == Kind::wait && position_ > 0 && shared_payments_ && supply.better_bounds;
    return awaiting_tables_ ? Demand{Kind::bounds} : demand;
  }

 private:
  void adopt(View view) {
    view_ = std::move(view);
    for (const InterfaceId id : view_.ids)
      position_of_.push_back(id.valid() ? layout_.chains.position[skeleton_.owner(id)] : position_);
    horizons_ = position_of_;
    horizons_.push_back(-1);
    sort_unique(horizons_);
  }

  void pay(std::shared_ptr<const Payments> payments) {
    const bool first = !std::exchange(payments_, std::move(payments));
    remembered_.assign(horizons_.size(), {});
    if (first && position_ == 0) begin_search({});
  }

  void take_tables(const std::vector<PackedTable>& tables) {
    if (lookahead_) return lookahead_->take_table(tables);
    pay(std::make_shared<const Payments>(shared_payments_->with_local(tables, resources_)));
  }

  void pass_lookahead_on() {
    LookaheadView sight = look_ahead(*lookahead_, layout_, own_, listeners_, resources_.stop, mailbox_.checks);
    lookahead_.reset();
    Tally& tally = sight.outcome.tally;
    for (auto& [position, tables] : sight.outcome.bounds) send(line_[position], Bounds{std::move(tables)});
    if (position_ > 0)
      send(line_[position_ - 1],
           Turn{std::move(tally.bounds_sent), std::move(listeners_), tally.constant, tally.surplus});
    adopt(std::move(sight.view));
    pay(std::move(sight.payments));
  }

  void begin_search(const Cpa& cpa) {
    cpa_ = cpa;
    search_.emplace(payments_, values_in(cpa.assignment), position_, resources_.stop);
    passed_on_ = false;
    first_extension_ = extension_ + 1;
    lower_bounds_.assign(line_.size() - position_ - 1, 0);
    lower_bounds_total_ = 0;
  }

  /// An extension that may still be good is with the later agents, or there is nothing to extend.
  bool must_wait() const { return !search_ || (passed_on_ && add(extended_cost_, estimates_total_) < best_); }
  /// The first agent acts on everything, to report its bound.
  Demand next() const { return {must_wait() && position_ > 0 ? Kind::wait : Kind::nothing}; }

  Demand search_on() {
    while (!must_wait()) {
      if (mailbox_.congested()) return {Kind::pause};
      passed_on_ = false;
      const Cost allowance = best_ >= kForbidden && lower_bounds_total_ < kForbidden
                                 ? kForbidden
                                 : best_ - add(cpa_.cost, lower_bounds_total_);
      const Event event =
          search_->advance(allowance, static_cast<int>(thresholds.steps_between_pauses), shared_payments_.has_value());
      if (event == Event::out_of_steps ||
          (event == Event::needs_rows && ++batches_ % static_cast<int>(thresholds.batches_between_pauses) == 0))
        return {Kind::pause};
      if (event == Event::needs_rows) {
        const int rows = search_->write_rows(own_.interface_count, allowance, rows_);
        return {Kind::rows, rows_, rows};
      }
      if (event == Event::found) {
        extend();
      } else {
        backtrack();
      }
    }
    return {};
  }

  void extend() {
    Cpa longer = cpa_;
    longer.timestamp.push_back(++extension_);
    const std::vector<Value>& values = search_->values();
    for (int v = 0; v < own_.interface_count; ++v) {
      longer.assignment.push_back(
          {own_.public_ids[v],
           view_.merged.empty() ? values[v] : view_.merged[v].old_value[values[view_.merged[v].variable]]});
    }
    extended_cost_ = longer.cost += search_->found_cost();
    if (position_ + 1 == count(line_)) {
      const NewSolution solution{extension_, std::move(longer.assignment), longer.cost};
      mailbox_.announce(solution.number, solution.cost);
      send_to_all(std::span(line_).first(position_), solution);
      return on_late(solution);
    }
    passed_on_ = true;
    estimates_total_ = lower_bounds_total_;
    const auto listeners = shared_payments_ ? std::span(line_).subspan(position_ + 1) : view_.listeners;
    if (!listeners.empty()) send_to_all(listeners, FbCpa{longer.timestamp, longer.assignment});
    send(line_[position_ + 1], std::move(longer));
  }

  void backtrack() {
    search_.reset();
    if (position_ > 0) return send(line_[position_ - 1], CpaBack{cpa_.timestamp.back(), best_});
    mailbox_.bound(best_);
    send_to_all(std::span(line_).subspan(1), Terminate{});
    on(Terminate{}, own_.agent);
  }

  void report_bound() {
    const Cost bound = std::min({best_, add(search_->open_bound(), lower_bounds_total_),
                                 passed_on_ ? add(extended_cost_, estimates_total_) : kForbidden});
    if (bound > reported_) mailbox_.bound(reported_ = bound);
  }

  /// False for a stale timestamp. A newer one ends the search of the CPA that it replaces.
  bool accept(const Timestamp& timestamp) {
    if (terminated_) return false;
    const std::size_t at = newest_.agreement(timestamp);
    if (at == timestamp.size()) return true;
    if (at < newest_.size() && timestamp[at] < newest_[at]) return false;
    if (at < newest_.size()) search_.reset();
    newest_ = timestamp;
    return true;
  }

  /// Most requests differ only in agents that are no neighbours, so the last answer for each horizon is remembered.
  Cost estimate(std::vector<Value> values, int sender) {
    const auto horizon = std::upper_bound(horizons_.begin(), horizons_.end(), sender) - 1;
    for (std::size_t v = 0; v < position_of_.size(); ++v) values[v] = position_of_[v] <= *horizon ? values[v] : 0;
    auto& [asked, answer] = remembered_[horizon - horizons_.begin()];
    if (asked != values) {
      answer = InterfaceSearch::estimate(payments_, values, *horizon, resources_.stop);
      asked = std::move(values);
    }
    return answer;
  }

  std::vector<Value> values_in(const Assignment& assignment) const {
    return partial::values_in(assignment, view_.ids, layout_);
  }

  const Lines& layout_;
  const Subproblem& own_;
  const Skeleton& skeleton_;
  Resources& resources_;
  const std::vector<AgentId>& line_;
  int position_;
  View view_;
  std::vector<int> position_of_;  // by variable of the view
  std::vector<int> horizons_;
  std::optional<Lookahead> lookahead_;       // until it is done; the payments then hold the whole MVA table
  std::vector<std::vector<int>> listeners_;  // for it
  std::optional<Payments> shared_payments_;  // without one: rows are fetched as the search needs them
  std::shared_ptr<const Payments> payments_;
  std::vector<std::pair<std::vector<Value>, Cost>> remembered_;
  bool awaiting_tables_ = false;

  Timestamp newest_;
  Cpa cpa_;
  std::optional<InterfaceSearch> search_;
  std::vector<Value> rows_;
  std::int64_t batches_ = 0;
  std::int64_t extension_ = 0;
  std::int64_t first_extension_ = 0;  // of this CPA
  bool passed_on_ = false;
  Cost extended_cost_ = 0;
  std::vector<Cost> lower_bounds_;  // by later agent: what it adds to any extension of this CPA
  Cost lower_bounds_total_ = 0;
  Cost estimates_total_ = 0;  // what they add to the current extension
  Cost best_;
  Cost reported_ = 0;
  bool terminated_ = false;
};

using AfbPlan = PlanOf<AfbAgent, Lines>;
constexpr Parameter kParameters[]{kLookahead};

std::unique_ptr<Plan> plan(const PlanInput& input) {
  const bool looks_ahead = input.parameters[kLookahead] > 0;
  Lines layout = line_up(looks_ahead ? reversed_lines(elimination_orders(input), input.groups)
                                     : connected_lines(input.skeleton, input.groups),
                         input, looks_ahead);
  std::vector<double> held(input.workload.memory.size());  // by rank
  for (const std::vector<AgentId>& line : layout.chains.lines) {
    int slots = 0;
    for (const AgentId agent : line) {
      const int position = layout.chains.position[agent];
      const int rank = input.rank_of[agent];
      held[rank] +=
          held_bytes(position, count(line), slots, position == 0 || input.rank_of[line[position - 1]] == rank);
      slots += count(input.workload.summaries[agent].sizes);
    }
  }
  auto result = std::make_unique<AfbPlan>(std::move(layout));
  for (std::size_t rank = 0; rank < held.size(); ++rank) {
    if (held[rank] <= std::max(input.workload.memory[rank], kAlwaysHeld)) continue;
    result->forecast.refusal = fmt::format(
        "AFB needs {} for a line of agents this long, but the memory limit leaves {}; raise --memory-limit, or try "
        "the default algorithm",
        show_bytes(held[rank]), show_bytes(input.workload.memory[rank]));
  }
  return result;
}

}  // namespace
}  // namespace afb

extern const AlgorithmKind kAfb{.name = "afb",
                                .proves = true,
                                .accepts_inexact_rows = false,
                                .parameters = afb::kParameters,
                                .plan = afb::plan,
                                .decode_plan = afb::AfbPlan::decode,
                                .counts_checks = true};

}  // namespace mva::core
