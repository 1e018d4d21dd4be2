#include "algorithms/common/sweeps/block_model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/random.hpp"
#include "base/thresholds.hpp"
#include "mva/error.hpp"

namespace mva::core {

const BlockModel& BlockModel::of(const SweepPlan& sweep_plan, const AgentSetup& setup) {
  struct WithClasses : BlockModel {
    using BlockModel::BlockModel;
  };
  if (sweep_plan.has_classes()) return setup.memory.get<WithClasses>(sweep_plan, setup);
  return setup.memory.get<BlockModel>(sweep_plan, setup);
}

int BlockModel::add_variable(int size, InterfaceId id) {
  network.sizes.push_back(size);
  ids.push_back(id);
  if (id.valid()) numbers_[id] = count(ids) - 1;
  return count(ids) - 1;
}

void BlockModel::number_own_variables(const SweepPlan& sweep_plan, const AgentSetup& setup,
                                      std::span<const int> firsts) {
  const std::vector<AgentBlock::Member>& members = setup.block->members;
  const auto add_own = [&](int member, int v) {
    const Subproblem& own = *members[member].subproblem;
    variable_at_[firsts[member] + v] =
        add_variable(own.sizes[v], v < own.interface_count ? own.public_ids[v] : InterfaceId());
    member_of.push_back(member);
    network.keys.push_back(mix(members[member].key, v));
  };
  std::vector<std::array<int, 3>> turns;  // the step, the member and its variable
  for (int member = 0; member < count(members); ++member) {
    const Subproblem& own = *members[member].subproblem;
    for (int v = 0; v < own.interface_count; ++v) {
      const InterfaceId id = own.public_ids[v];
      turns.push_back(
          {sweep_plan.has_equivalents(id) ? sweep_plan.class_step[id] : sweep_plan.step_of[own.agent], member, v});
    }
  }
  std::stable_sort(turns.begin(), turns.end(), [](auto& a, auto& b) { return a[0] < b[0]; });
  for (const auto& [step, member, v] : turns) {
    steps.push_back(step);
    add_own(member, v);
  }
  interface_count = count(turns);
  for (int member = 0; member < count(members); ++member) {
    for (const int v : members[member].table->opened().privates) add_own(member, v);
  }
}

/// Where a variable has equivalents, `by` is in terms of the canonical one; else it only renames.
int BlockModel::add_function(const CostTable& table, std::span<const Substitution> by, int scope_id, bool counted) {
  const bool merged =
      std::any_of(table.scope.begin(), table.scope.end(), [&](int v) { return !by[v].old_value.empty(); });
  if (merged) {
    std::vector<Substitution> whole;
    CostTable renumbered = table;
    for (int& v : renumbered.scope) {
      Substitution& own = whole.emplace_back(by[std::exchange(v, count(whole))]);
      if (own.old_value.empty()) own.old_value = ClassMap::identity(network.sizes[own.variable]).list();
    }
    network.scopes.add(rewritten_.emplace_back(substitute(renumbered, whole)).scope);
  } else {
    for (const int v : table.scope) network.scopes.items.push_back(by[v].variable);
    network.scopes.close();
  }
  network.add_function((merged ? rewritten_.back() : table).costs, counted);
  scope_ids.push_back(scope_id);
  return count(scope_ids) - 1;
}

BlockModel::BlockModel(const SweepPlan& sweep_plan, const AgentSetup& setup)
    : numbers_(setup.skeleton.variables.size(), setup.block->members.size()) {
  const Skeleton& skeleton = setup.skeleton;
  const std::vector<AgentBlock::Member>& members = setup.block->members;
  const Stop& stop = setup.resources.stop;
  std::vector<int> firsts{0};
  for (const AgentBlock::Member& member : members) firsts.push_back(firsts.back() + member.subproblem->own_count);
  setup.resources.threads.for_each(members.size(), firsts.back() > 2 * count(members), [&](std::size_t member) {
    stop.check();
    members[member].table->open(thresholds.opened_work / count(skeleton.agents));
  });
  variable_at_.assign(firsts.back(), -1);
  number_own_variables(sweep_plan, setup, firsts);
  network.limit = skeleton.scale.limit;
  network.stands_for.resize(member_of.size());

  Numbering function_of(skeleton.scopes.size(), 2 * members.size());
  std::vector<std::pair<int, moves::FlatNetwork::Use>> uses;
  std::vector<Substitution> by;
  for (int member = 0; member < count(members); ++member) {
    stop.check();
    const Subproblem& own = *members[member].subproblem;
    const std::span<const int> own_variables = std::span(variable_at_).subspan(firsts[member], own.own_count);
    by.assign(own.sizes.size(), {});
    for (int v = 0; v < count(by); ++v) {
      if (own.is_private(v)) {
        by[v].variable = own_variables[v];
      } else {
        const InterfaceId id = sweep_plan.canonical(own.public_ids[v]);
        by[v].variable = numbers_.find(id) >= 0 ? numbers_.find(id) : add_variable(own.sizes[v], id);
        if (id != own.public_ids[v]) by[v].old_value = sweep_plan.canonical_forms[own.public_ids[v]].old_value;
      }
      if (v >= own.own_count || own_variables[v] < 0) continue;
      network.stands_for[own_variables[v]] = by[v].variable;
      if (!by[v].old_value.empty()) of_copy_[own_variables[v]] = by[v].old_value;
    }
    // Of the copies of one variable in a scope, the first answers for the function.
    const auto note_uses = [&](const CostTable& table, int function) {
      const std::span<const int> scope = network.scopes[function];
      for (int position = 0; position < count(scope); ++position) {
        const int v = *std::find_if(table.scope.begin(), table.scope.end(),
                                    [&](int other) { return by[other].variable == scope[position]; });
        if (v < own.own_count) uses.push_back({own_variables[v], {function, position}});
      }
    };
    for (const CostTable* table : members[member].table->opened().functions)
      note_uses(*table, add_function(*table, by, -1, true));
    const std::span<const int> scope_ids_of = sweep_plan.scopes_of[own.agent];
    for (std::size_t f = 0; f < std::max(own.shared.size(), scope_ids_of.size()); ++f) {
      if (own.shared.size() != scope_ids_of.size() ||
          !std::ranges::equal(own.shared[f].scope, skeleton.scopes[scope_ids_of[f]],
                              [&](int v, InterfaceId id) { return own.public_ids[v] == id; }))
        throw RunError("its shared functions are not those that the skeleton lists");
      int& function = function_of[scope_ids_of[f]];
      if (function < 0) {
        AgentId first = own.agent;
        for (const InterfaceId id : skeleton.scopes[scope_ids_of[f]]) first = std::min(first, skeleton.owner(id));
        function = add_function(own.shared[f], by, scope_ids_of[f],
                                sweep_plan.representative_of[first] == setup.subproblem.agent);
      }
      note_uses(own.shared[f], function);
    }
  }
  network.uses = Lists<moves::FlatNetwork::Use>::gather(count(member_of), [&](auto&& list) {
    for (const auto& [variable, use] : uses) list(variable, use);
  });
  constexpr double kBytesPerItem = 40;
  double bytes = kBytesPerItem * static_cast<double>(uses.size() + ids.size());
  for (const CostTable& table : rewritten_) bytes += static_cast<double>(table.costs.size() * sizeof(Cost));
  lease_ = setup.resources.memory.take(bytes, "laying out the functions for local search");
}

std::vector<Value> BlockModel::members_values(std::span<const Value> values) const {
  std::vector<Value> result;
  result.reserve(variable_at_.size());
  for (const int variable : variable_at_) {
    const Value value = variable < 0 ? 0 : values[network.stands_for[variable]];
    result.push_back(variable < 0 || network.stands_for[variable] == variable ? value : of_copy_.at(variable)[value]);
  }
  return result;
}

void BlockModel::load(std::span<const Value> members, moves::Pack& pack, int lane) const {
  for (std::size_t at = 0; at < members.size(); ++at) {
    const int variable = variable_at_[at];
    if (variable >= 0 && network.stands_for[variable] == variable) pack[variable][lane] = members[at];
  }
}

}  // namespace mva::core
