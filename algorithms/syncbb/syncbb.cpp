// Synchronous Branch and Bound (Hirayama and Yokoo 1997) over agents.
//
// One token, the current partial assignment (CPA), travels along a line of agents. Whoever holds it adds its next
// interface values that stay below the best cost and sends it on, or sends it back when it has none left.
#include "algorithms/common/interface_search.hpp"
#include "algorithms/common/partial_assignment.hpp"
#include "algorithms/plan_of.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace syncbb {
namespace {

using Kind = Demand::Kind;
using Event = InterfaceSearch::Event;
using partial::NewSolution;
using partial::Terminate;

// Both carry the best cost, since its NEW_SOLUTION may still be on the way.
struct Cpa {
  static constexpr auto kType = "CPA";
  partial::Assignment assignment;
  Cost cost = 0;
  Cost best = kForbidden;
  MVA_FIELDS(assignment, cost, best)
};

struct Backtrack {
  static constexpr auto kType = "BACKTRACK";
  Cost best = 0;
  MVA_FIELDS(best)
};

class SyncBbAgent : public Protocol<SyncBbAgent, Cpa, Backtrack, NewSolution, Terminate> {
 public:
  SyncBbAgent(const Lines& lines, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        lines_(lines),
        own_(setup.subproblem),
        resources_(setup.resources),
        line_(lines.line_of(own_.agent)),
        position_(lines.chains.position[own_.agent]),
        shared_payments_(setup, lines.chains.position),
        best_(setup.cutoff) {}

  Demand start() override { return {Kind::bounds}; }

  Demand on(const Cpa& cpa, AgentId /*from*/) {
    cpa_ = cpa;
    best_ = std::min(best_, cpa.best);
    std::vector<Value> values = partial::values_in(cpa.assignment, own_.public_ids, lines_);
    values.emplace_back();  // the spare
    search_.emplace(payments_, std::move(values), position_, resources_.stop);
    return {Kind::nothing};
  }

  Demand on(const Backtrack& backtrack, AgentId /*from*/) {
    best_ = std::min(best_, backtrack.best);
    return {Kind::nothing};
  }

  Demand on(const NewSolution& solution, AgentId /*from*/) {
    on_late(solution);
    return {};
  }

  Demand on(const Terminate& /*message*/, AgentId /*from*/) {
    mailbox_.finish();
    return {};
  }

  bool admits(const Cpa& cpa, AgentId from) const {
    return lines_.chains.position[from] == position_ - 1 && partial::is_in_line(cpa.assignment, lines_);
  }
  bool admits(const Backtrack& /*backtrack*/, AgentId from) const {
    return lines_.chains.position[from] == position_ + 1 && search_;
  }
  bool admits(const NewSolution& solution, AgentId /*from*/) const {
    return partial::is_in_line(solution.assignment, lines_);
  }

  void on_late(const NewSolution& solution) {
    mailbox_.keep(solution.number, partial::values_in(solution.assignment, own_.public_ids, lines_));
  }

  /// It is called only while this agent holds the token, or has asked for bounds on its rows.
  Demand act(Supply& supply) override {
    if (!search_) {
      payments_ = std::make_shared<const Payments>(shared_payments_.with_local(supply.tables, resources_));
      return position_ == 0 ? on(Cpa{}, own_.agent) : Demand{};
    }
    if (!supply.rows.empty()) search_->take_rows(supply.rows);
    if (position_ == 0) mailbox_.bound(std::min(best_, search_->open_bound()));
    const Cost allowance = best_ >= kForbidden ? kForbidden : best_ - cpa_.cost;
    switch (search_->advance(allowance, static_cast<int>(thresholds.steps_between_pauses), true)) {
      case Event::out_of_steps:
        return {Kind::pause};
      case Event::needs_rows: {
        const int rows = search_->write_rows(own_.interface_count, allowance, rows_);
        return {Kind::rows, rows_, rows};
      }
      case Event::found:
        return extend();
      default:
        backtrack();
        // The rows that this search has solved make for better bounds in the next.
        return {position_ > 0 && supply.better_bounds ? Kind::bounds : Kind::wait};
    }
  }

 private:
  Demand extend() {
    Cpa longer{cpa_.assignment, cpa_.cost + search_->found_cost(), best_};
    for (int v = 0; v < own_.interface_count; ++v)
      longer.assignment.push_back({own_.public_ids[v], search_->values()[v]});
    if (position_ + 1 < count(line_)) {
      send(line_[position_ + 1], std::move(longer));
      return {};
    }
    const NewSolution solution{++solutions_, std::move(longer.assignment), best_ = longer.cost};
    mailbox_.announce(solution.number, solution.cost);
    send_to_all(std::span(line_).first(position_), solution);
    on_late(solution);
    return {Kind::pause};
  }

  void backtrack() {
    search_.reset();
    if (position_ > 0) return send(line_[position_ - 1], Backtrack{best_});
    mailbox_.bound(best_);
    send_to_all(std::span(line_).subspan(1), Terminate{});
    mailbox_.finish();
  }

  const Lines& lines_;
  const Subproblem& own_;
  Resources& resources_;
  const std::vector<AgentId>& line_;
  int position_;
  Payments shared_payments_;
  std::shared_ptr<const Payments> payments_;

  Cpa cpa_;
  std::optional<InterfaceSearch> search_;
  std::vector<Value> rows_;
  Cost best_;
  SolutionId solutions_ = 0;
};

using SyncBbPlan = PlanOf<SyncBbAgent, Lines>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<SyncBbPlan>(line_up(connected_lines(input.skeleton, input.groups), input, false));
}

}  // namespace
}  // namespace syncbb

extern const AlgorithmKind kSyncBb{.name = "syncbb",
                                   .proves = true,
                                   .accepts_inexact_rows = false,
                                   .parameters = {},
                                   .plan = syncbb::plan,
                                   .decode_plan = syncbb::SyncBbPlan::decode,
                                   .counts_checks = true};

}  // namespace mva::core
