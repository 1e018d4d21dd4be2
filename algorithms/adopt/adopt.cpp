// BnB-ADOPT (Yeoh, Felner and Koenig 2010) over agents.
//
// All agents of a pseudo-tree search at once. Each tells those below it its values (VALUE), and its parent the bounds
// on the cost of its subtree (COST). It keeps its values until their lower bound reaches its threshold or its upper
// bound, and then takes those with the least. The search is over when the root's bounds meet.
//
// A bound is used only under the values that it was made for, so no order of delivery can make one false; thresholds
// only guide. Messages that would repeat the last are left out (Gutierrez and Meseguer 2010). A COST that was refused
// or forgotten still comes again, because the change that caused this gives its sender a newer stamp in the end.
#include "algorithms/adopt/candidates.hpp"
#include "algorithms/adopt/context.hpp"
#include "algorithms/adopt/layout.hpp"
#include "algorithms/common/neighbourhood.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace adopt {
namespace {

using Kind = Demand::Kind;

struct Values {
  static constexpr auto kType = "VALUE";
  Context values;
  Cost threshold = kForbidden;  ///< from the parent
  MVA_FIELDS(values, threshold)
};

struct Costs {
  static constexpr auto kType = "COST";
  Context context;
  Cost lower = 0;
  Cost upper = kForbidden;
  Witness witness;
  MVA_FIELDS(context, lower, upper, witness)
};

struct Solution {
  static constexpr auto kType = "SOLUTION";
  SolutionId number = 0;
  std::vector<Value> subtree;  ///< as in a Witness
  MVA_FIELDS(number, subtree)
};

struct Terminate {
  static constexpr auto kType = "TERMINATE";
};

class AdoptAgent : public Protocol<AdoptAgent, Values, Costs, Solution, Terminate> {
 public:
  AdoptAgent(const Layout& layout, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        layout_(layout),
        own_(setup.subproblem),
        resources_(setup.resources),
        parent_(layout.tree.parent[own_.agent]),
        cutoff_(setup.cutoff),
        shared_payments_(setup, layout.tree.position),
        candidates_(setup, [this](std::span<const Value> values, Cost own) { return assess(values, own); }) {
    for (const InterfaceId id : layout.contexts[own_.agent]) context_.push_back({id});
    for (int v = 0; v < own_.interface_count; ++v) chosen_.push_back({own_.public_ids[v]});
    const Neighbourhood neighbours(setup);
    for (const AgentId agent : neighbours.agents()) {
      if (layout.tree.position[agent] < layout.tree.position[own_.agent]) continue;
      Below& below =
          (layout.tree.parent[agent] == own_.agent ? children_ : pseudo_children_).emplace_back(Below{agent, {}});
      for (int v = 0; v < own_.interface_count; ++v) {
        if (std::ranges::binary_search(layout.contexts[agent], own_.public_ids[v])) below.reads.push_back(v);
      }
    }
  }

  Demand start() override { return {Kind::bounds}; }

  // Like the paper's loop, it takes in all waiting messages before it backtracks.
  Demand on(const Values& message, AgentId from) {
    merge(message.values);
    if (from == parent_) threshold_ = message.threshold;
    return {Kind::pause};
  }

  Demand on(const Costs& message, AgentId from) {
    merge(message.context);
    std::vector<Value> values(own_.interface_count);
    for (const Stamped& theirs : message.context) {
      if (const Stamped* own = entry_for(chosen_, theirs.variable)) values[own - chosen_.data()] = theirs.value;
      if (const Stamped* above = entry_for(context_, theirs.variable); above != nullptr && above->value != theirs.value)
        return {Kind::pause};
    }
    Below& child = *std::ranges::find(children_, from, &Below::agent);
    Bounds& known = child.bounds[key_for(child, values)];
    known.lower = std::max(known.lower, message.lower);
    if (message.upper < known.upper) known = {known.lower, message.upper, message.witness};
    return {Kind::pause};
  }

  Demand on(const Solution& solution, AgentId /*from*/) {
    on_late(solution);
    return {};
  }

  Demand on(const Terminate& message, AgentId /*from*/) {
    for (const Below& child : children_) send(child.agent, message);
    terminated_ = true;
    mailbox_.finish();
    return {};
  }

  bool admits(const Costs& message, AgentId from) const {
    return std::ranges::count(children_, from, &Below::agent) > 0 &&
           (message.upper >= kForbidden || count(*message.witness) == layout_.subtree_variables[from]);
  }
  bool admits(const Solution& solution, AgentId from) const {
    return from == parent_ && count(solution.subtree) == layout_.subtree_variables[own_.agent];
  }

  void on_late(const Solution& solution) {
    auto part = solution.subtree.begin() + own_.interface_count;
    for (const Below& child : children_) {
      const auto first = std::exchange(part, part + layout_.subtree_variables[child.agent]);
      send(child.agent, Solution{solution.number, {first, part}});
    }
    mailbox_.keep(solution.number, solution.subtree);
  }

  /// The paper's Backtrack.
  Demand act(Supply& supply) override {
    if (terminated_) return {};
    if (!payments_) payments_.emplace(shared_payments_.with_local(supply.tables, resources_));
    if (context_changed_ && supply.better_bounds) {
      payments_.reset();
      return {Kind::bounds};
    }
    if (std::exchange(context_changed_, false)) start_afresh();
    if (!supply.rows.empty()) candidates_.take_rows(supply.rows);
    if (mailbox_.congested()) return {Kind::pause};

    if (const Cost present = candidates_.lower_bound(); present >= std::min(threshold_, upper_)) {
      // This may lower `upper_`, so it comes first: values chosen under the old one could leave nothing to search.
      const Cost priced = candidates_.least_priced();
      if (!candidates_.can_choose(priced, threshold_, upper_)) return candidates_.dive(upper_);
      candidates_.choose();
    }
    const Cost least = candidates_.least();
    const Cost lower = std::min(least, upper_);
    parent_.valid() ? report(lower) : lead(lower);
    if (!terminated_) tell_values();
    return {};
  }

 private:
  /// The paper's PriorityMerge and InitChild.
  void merge(const Context& heard) {
    for (const Stamped& theirs : heard) {
      Stamped* known = entry_for(context_, theirs.variable);
      if (known == nullptr || known->stamp >= theirs.stamp) continue;
      reported_.reset();
      if (std::exchange(*known, theirs).value == theirs.value) continue;
      context_changed_ = true;
      for (Below& child : children_) {
        if (std::ranges::binary_search(layout_.contexts[child.agent], theirs.variable)) child.bounds.clear();
      }
    }
  }

  /// The paper's InitSelf.
  void start_afresh() {
    std::vector<Value> values(own_.sizes.size());
    for (int v = own_.own_count; v < count(values); ++v) {
      if (const Stamped* known = entry_for(context_, own_.public_ids[v])) values[v] = known->value;
    }
    candidates_.restart(*payments_, values);
    upper_ = parent_.valid() ? kForbidden : cutoff_;
    witness_ = std::make_shared<const std::vector<Value>>();
  }

  const std::vector<Value>& key_for(const Below& child, std::span<const Value> values) {
    key_.clear();
    for (const int v : child.reads) key_.push_back(values[v]);
    return key_;
  }

  const Bounds& bounds_of(const Below& child, std::span<const Value> values) {
    static const Bounds kUnknown;
    const auto found = child.bounds.find(key_for(child, values));
    return found != child.bounds.end() ? found->second : kUnknown;
  }

  /// Returns LB(d), and lowers the upper bound to UB(d).
  Cost assess(std::span<const Value> values, Cost own) {
    Bounds sum{own, own};
    for (const Below& child : children_) {
      const Bounds& bounds = bounds_of(child, values);
      sum = {add(sum.lower, bounds.lower), add(sum.upper, bounds.upper)};
    }
    if (sum.upper >= upper_) return sum.lower;
    std::vector<Value> all(values.begin(), values.end());
    for (const Below& child : children_) std::ranges::copy(*bounds_of(child, values).witness, std::back_inserter(all));
    upper_ = sum.upper;
    witness_ = std::make_shared<const std::vector<Value>>(std::move(all));
    return sum.lower;
  }

  void report(Cost lower) {
    if (std::exchange(reported_, std::pair(lower, upper_)) != std::pair(lower, upper_))
      send(parent_, Costs{context_, lower, upper_, witness_});
  }

  void lead(Cost lower) {
    if (upper_ < std::exchange(cutoff_, upper_)) {
      mailbox_.announce(++solutions_, upper_);
      on_late({solutions_, *witness_});
    }
    mailbox_.bound(lower);
    if (lower >= upper_) on(Terminate{}, own_.agent);
  }

  void tell_values() {
    const std::span<const Value> values = candidates_.values();
    const Cost allowed = std::min(threshold_, upper_);
    const Cost lower = candidates_.lower_bound();
    for (Below& child : children_) {
      const Cost others = without(lower, bounds_of(child, values).lower);
      tell(child, allowed >= kForbidden ? kForbidden : std::max<Cost>(allowed - others, 0));
    }
    for (Below& descendant : pseudo_children_) tell(descendant, kForbidden);
    for (int v = 0; v < own_.interface_count; ++v) chosen_[v] = stamped(v);
  }

  Stamped stamped(int variable) const {
    const Stamped& last = chosen_[variable];
    const Value value = candidates_.values()[variable];
    return {last.variable, value, last.stamp + (value != last.value ? 1 : 0)};
  }

  void tell(Below& below, Cost threshold) {
    const bool moved = std::ranges::any_of(below.reads, [&](int v) { return stamped(v).stamp > chosen_[v].stamp; });
    if (std::exchange(below.threshold, threshold) == threshold && !moved) return;
    Values message{{}, threshold};
    for (const int v : below.reads) message.values.push_back(stamped(v));
    send(below.agent, std::move(message));
  }

  const Layout& layout_;
  const Subproblem& own_;
  Resources& resources_;
  AgentId parent_;
  std::vector<Below> children_;
  std::vector<Below> pseudo_children_;
  Cost cutoff_;  // at the root it falls with each solution
  Payments shared_payments_;
  std::optional<Payments> payments_;

  Context context_;  // every variable starts at its first value, which needs no message
  bool context_changed_ = true;
  Candidates candidates_;
  Context chosen_;  // the own values as they were last told
  Cost threshold_ = kForbidden;
  Cost upper_ = kForbidden;
  Witness witness_;
  std::optional<std::pair<Cost, Cost>> reported_;  // the bounds, under the present stamps
  std::vector<Value> key_;
  SolutionId solutions_ = 0;
  bool terminated_ = false;
};

using AdoptPlan = PlanOf<AdoptAgent, Layout>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  Forecast forecast;
  auto result = std::make_unique<AdoptPlan>(lay_out(input, forecast));
  result->forecast = std::move(forecast);
  return result;
}

}  // namespace
}  // namespace adopt

extern const AlgorithmKind kAdopt{.name = "adopt",
                                  .proves = true,
                                  .accepts_inexact_rows = false,
                                  .parameters = {},
                                  .plan = adopt::plan,
                                  .decode_plan = adopt::AdoptPlan::decode,
                                  .counts_checks = true};

}  // namespace mva::core
