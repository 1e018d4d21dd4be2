// DPOP (Petcu and Faltings 2005) over agents. UTIL messages go up the pseudo-tree as lists of small tables, and VALUE
// messages come down. With a cutset, as in MB-DPOP (Petcu and Faltings 2007), this repeats for each of its assignments.
//
// The passes together cover every assignment, and only the last reports a bound. A subtree whose tables mention no
// variable of the cutset, even through a bijection, gives the same message in each pass and so computes it once.
#include <algorithm>
#include <map>
#include <unordered_map>

#include "algorithms/dpop/kept_buckets.hpp"
#include "algorithms/dpop/layout.hpp"
#include "algorithms/plan_of.hpp"
#include "tables/buckets.hpp"

namespace mva::core {
namespace dpop {
namespace {

struct Util {
  static constexpr auto kType = "UTIL";
  std::vector<PackedTable> tables;
  MVA_FIELDS(tables)
};

struct Values {
  static constexpr auto kType = "VALUE";
  std::vector<Binding> separator;
  SolutionId pass = 0;
  std::vector<Binding> cutset;
  bool last = false;
  MVA_FIELDS(separator, pass, cutset, last)
};

/// Starts the next pass.
struct Context {
  static constexpr auto kType = "CONTEXT";
  std::vector<Binding> cutset;
  MVA_FIELDS(cutset)
};

/// Ends a run whose last pass found nothing better.
struct Terminate {
  static constexpr auto kType = "TERMINATE";
};

using Kind = Demand::Kind;

class DpopAgent : public Protocol<DpopAgent, Util, Values, Context, Terminate> {
 public:
  DpopAgent(const Layout& layout, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        layout_(layout),
        role_(layout.roles[setup.subproblem.agent]),
        own_(setup.subproblem),
        resources_(setup.resources),
        best_(setup.cutoff) {
    for (const InterfaceId variable : layout.cutsets[layout.group_of[own_.agent]]) cutset_.push_back({variable, 0});
    if (setup.memory.expects_changes && cutset_.empty()) kept_ = &setup.memory.get<KeptBuckets>(setup.memory);
    std::map<int, PackedTable> unkept;
    std::map<int, PackedTable>& packed = kept_ != nullptr ? kept_->shared(setup.memory) : unkept;
    for (int at = 0; at < count(own_.shared); ++at) {
      resources_.stop.check();
      const CostTable& function = own_.shared[at];
      const auto known = packed.find(at);
      Shape shape = known != packed.end() ? known->second.shape() : shape_of(function, setup.presolve);
      // The first agent whose variables matter to a function counts it; any one agent will do for a constant.
      const CostTable relevant{shape.empty() ? function.scope : variables_of(shape), {}, {}};
      if (counts(own_, relevant, setup.skeleton, layout.position))
        shared_.push_back(packed.try_emplace(at, function, std::move(shape), resources_.memory).first->second);
    }
  }

  Demand start() override { return begin_pass(); }

  Demand on(const Util& message, AgentId from) {
    utils_[from] = message.tables;
    return {ready() ? Kind::nothing : Kind::wait};
  }

  Demand on(const Values& message, AgentId /*from*/) {
    std::unordered_map<int, Value> values;
    for (const auto* list : {&message.separator, &message.cutset}) {
      for (const Binding& binding : *list) values[binding.variable] = binding.value;
    }
    buckets_->complete([&](int variable) -> Value& { return values[variable]; });
    for (const AgentId child : role_.children) {
      Values down{
          {}, message.pass, layout_.roles[child].varies ? message.cutset : std::vector<Binding>(), message.last};
      for (const InterfaceId variable : layout_.roles[child].separator)
        down.separator.push_back({variable, values[variable]});
      send(child, std::move(down));
    }
    std::vector<Value> interface;
    for (int variable = 0; variable < own_.interface_count; ++variable)
      interface.push_back(canonical_forms(variable).old_value[values[canonical_forms(variable).variable]]);
    mailbox_.keep(message.pass, interface);
    if (message.last) mailbox_.finish();
    return {};
  }

  Demand on(const Context& message, AgentId /*from*/) {
    cutset_ = message.cutset;
    buckets_.reset();
    for (const AgentId child : role_.children) {
      if (layout_.roles[child].varies) send(child, message);
    }
    return begin_pass();
  }

  Demand on(const Terminate& message, AgentId /*from*/) {
    for (const AgentId child : role_.children) send(child, message);
    mailbox_.finish();
    return {};
  }

  bool admits(const Util& message, AgentId from) const {
    const Layout::Role& child = layout_.roles[from];
    const auto is_above = [&](const Axis& axis) { return std::ranges::count(child.separator, axis.variable) > 0; };
    return child.parent == own_.agent && std::ranges::all_of(message.tables, [&](const PackedTable& table) {
             return std::ranges::all_of(table.shape(), is_above);
           });
  }
  bool admits(const Values& /*message*/, AgentId from) const { return from == role_.parent && buckets_; }
  bool admits(const Context& message, AgentId from) const {
    return from == role_.parent &&
           std::ranges::equal(message.cutset, cutset_, {}, &Binding::variable, &Binding::variable);
  }

  void on_late(const Values& message) { on(message, role_.parent); }

  Demand act(Supply& supply) override {
    if (std::exchange(awaiting_table_, false)) table_ = std::move(supply.tables);
    if (!ready()) return {};
    std::vector<PackedTable> remainder = eliminate();
    if (!role_.parent.valid()) return conclude_pass(remainder);
    send(role_.parent, Util{std::move(remainder)});
    return {};
  }

 private:
  static std::vector<int> variables_of(const Shape& shape) {
    std::vector<int> variables;
    for (const Axis& axis : shape) variables.push_back(axis.variable);
    return variables;
  }

  const Substitution& canonical_forms(int variable) const { return layout_.canonical_forms[own_.public_ids[variable]]; }
  bool ready() const { return table_ && utils_.size() == role_.children.size(); }

  /// The value of one of the subproblem's variables in this pass, if it is in the cutset.
  Value fixed_value(int variable) const {
    const Substitution& as = canonical_forms(variable);
    const auto found = std::find_if(cutset_.begin(), cutset_.end(),
                                    [&](const Binding& binding) { return binding.variable == as.variable; });
    return found == cutset_.end() ? kNoValue : as.old_value[found->value];
  }

  /// Asks for the table at once, so that all agents fill theirs at the same time rather than one after another.
  Demand begin_pass() {
    fixed_.clear();
    for (int variable = 0; variable < own_.interface_count; ++variable) fixed_.push_back(fixed_value(variable));
    awaiting_table_ = true;
    return {Kind::whole, fixed_};
  }

  /// One of the agent's own tables, over canonical variables and without the cutset.
  PackedTable published(const PackedTable& table) const {
    bool changed = false;
    const PackedTable renamed = table.with_axes([&](Axis& axis) {
      const Value fixed = fixed_value(axis.variable);
      changed =
          changed || fixed != kNoValue || canonical_forms(axis.variable).variable != own_.public_ids[axis.variable];
      substitute(axis, fixed == kNoValue ? canonical_forms(axis.variable)
                                         : Substitution{canonical_forms(axis.variable).variable, {fixed}});
    });
    return changed ? combine(std::array{renamed}, kNoVariable, schedule(), resources_) : renamed;
  }

  Schedule schedule() const {
    return [this](int variable) { return layout_.step[variable]; };
  }

  std::vector<PackedTable> eliminate() {
    std::vector<PackedTable> tables;
    for (const auto* list : {&*table_, &shared_}) {
      for (const PackedTable& table : *list) tables.push_back(published(table));
    }
    table_.reset();
    for (const AgentId child : role_.children) {
      tables.insert(tables.end(), utils_[child].begin(), utils_[child].end());
      if (layout_.roles[child].varies) utils_.erase(child);
    }
    if (kept_ != nullptr)
      return (buckets_ = kept_->eliminate(std::move(tables), role_.eliminates, schedule(), resources_))->remainder();
    buckets_ = std::make_shared<Buckets>(std::move(tables), role_.eliminates, schedule(), resources_);
    return std::move(buckets_->remainder());
  }

  Demand conclude_pass(const std::vector<PackedTable>& constants) {
    Cost cost = 0;
    for (const PackedTable& table : constants) cost = add(cost, table.entry(0));
    Context next{cutset_};
    auto digit = next.cutset.begin();
    for (; digit != next.cutset.end() && ++digit->value == count(layout_.canonical_forms[digit->variable].old_value);
         ++digit)
      digit->value = 0;
    const bool last = digit == next.cutset.end();
    if (cost < best_) {
      best_ = cost;
      mailbox_.announce(passes_, cost);
      on(Values{{}, passes_, cutset_, last}, own_.agent);
    } else if (last) {
      on(Terminate{}, own_.agent);
    }
    ++passes_;
    if (!last) return on(next, own_.agent);
    mailbox_.bound(best_);
    return {};
  }

  const Layout& layout_;
  const Layout::Role& role_;
  const Subproblem& own_;
  Resources& resources_;
  std::vector<PackedTable> shared_;
  std::vector<Binding> cutset_;
  std::vector<Value> fixed_;
  bool awaiting_table_ = false;
  std::optional<std::vector<PackedTable>> table_;
  std::map<AgentId, std::vector<PackedTable>> utils_;
  std::shared_ptr<Buckets> buckets_;
  KeptBuckets* kept_ = nullptr;
  Cost best_;
  SolutionId passes_ = 0;
};

using DpopPlan = PlanOf<DpopAgent, Layout>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  Forecast forecast;
  auto result = std::make_unique<DpopPlan>(plan_layout(input, forecast));
  result->forecast = forecast;
  return result;
}

}  // namespace
}  // namespace dpop

extern const AlgorithmKind kDpop{.name = "dpop",
                                 .proves = true,
                                 .accepts_inexact_rows = false,
                                 .parameters = {},
                                 .plan = dpop::plan,
                                 .decode_plan = dpop::DpopPlan::decode};

}  // namespace mva::core
