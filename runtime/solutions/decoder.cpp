// Names a solution and re-prices it, and reads a saved one.
#include "runtime/solutions/decoder.hpp"

#include <algorithm>

#include "formats/as_written.hpp"

namespace mva::core {

Decoder::Entry Decoder::Entry::of(const Part& part, bool interface_only) {
  const int shown = interface_only ? part.subproblem.interface_count : part.subproblem.own_count;
  return {{part.variables.begin(), part.variables.begin() + shown},
          {part.positions.begin(), part.positions.begin() + shown}};
}

Decoder::Decoder(std::vector<Entry> entries, std::shared_ptr<const Problem> problem,
                 std::unique_ptr<Reformulated> reformulated, bool interface_only, std::optional<OldPlan> old_plan)
    : entries_(std::move(entries)),
      problem_(std::move(problem)),
      reformulated_(interface_only ? nullptr : std::move(reformulated)),
      old_plan_(std::move(old_plan)) {}

void Decoder::revise(std::optional<OldPlan> old_plan, const Edits& edits) {
  constexpr std::size_t kMostNames = 100'000;  // answers without a solution must not fill the memory
  old_plan_ = std::move(old_plan);
  unchecked_.insert(edits.functions.begin(), edits.functions.end());
  if (unchecked_.size() > kMostNames || checked_.empty()) checked_.clear(), unchecked_.clear();
}

/// A formula that has passed at the same values would pass again.
void Decoder::check(const std::vector<Value>& values) const {
  check_formulas(*problem_, values, [&](const Formula& formula) {
    const auto has_moved = [&](const Formula::Input& input) {
      return input.total() >= 0 || (input.variable >= 0 && values[input.variable] != checked_[input.variable]);
    };
    return checked_.empty() || unchecked_.contains(formula.name) || std::ranges::any_of(formula.inputs, has_moved);
  });
  checked_ = values;
  unchecked_.clear();
}

std::vector<Assigned> Decoder::name(const std::vector<std::vector<Value>>& values, std::optional<Cost> cost) const {
  std::vector<std::tuple<int, const Variable*, Value>> listed;
  for (std::size_t agent = 0; agent < entries_.size(); ++agent) {
    const Entry& entry = entries_[agent];
    for (std::size_t v = 0; v < entry.variables.size(); ++v)
      listed.emplace_back(entry.positions[v], &entry.variables[v], values[agent].at(v));
  }
  std::sort(listed.begin(), listed.end());
  if (reformulated_) {
    std::vector<Value> all;
    for (const auto& item : listed) all.push_back(std::get<2>(item));
    all = reformulated_->to_original(std::move(all));
    all.resize(problem_->variables.size());  // without the auxiliary ones
    if (cost && problem_->price(all) != *cost)
      throw std::logic_error("internal error: a solution does not cost what its algorithm says; please report this");
    if (cost) check(all);
    listed.clear();
    for (int v = 0; v < count(all); ++v) listed.emplace_back(v, &problem_->variables[v], all[v]);
  }
  std::vector<Assigned> assignment;
  for (const auto& [position, variable, value] : listed) {
    if (!variable->is_auxiliary()) assignment.push_back({variable->name, variable->domain->at(value), variable->owner});
  }
  return assignment;
}

double Decoder::seconds_to_name() const {
  return reformulated_ ? seconds_to_check(*problem_) : 0;
}

Changes Decoder::changes_in(const std::vector<Assigned>& assignment) const {
  if (!old_plan_ || !old_plan_->change_cost) return {};
  const int changed = old_plan_->changed_in(core::values_of(assignment, *problem_));
  return {changed, changed * *old_plan_->change_cost};
}

std::vector<std::vector<Value>> Decoder::values_of(const SavedResult& saved, bool shows_all, const Warn& warn) const {
  std::vector<Variable> variables;
  for (const Entry& entry : entries_) variables.insert(variables.end(), entry.variables.begin(), entry.variables.end());
  const std::vector<Value> all = OldPlan::fit(saved, variables, shows_all, warn).filled(variables);
  std::vector<std::vector<Value>> values;
  auto next = all.begin();
  for (const Entry& entry : entries_) {
    values.emplace_back(next, next + count(entry.variables));
    next += count(entry.variables);
  }
  return values;
}

std::vector<std::vector<Value>> Decoder::by_agent(std::vector<Value> all) const {
  all = reformulated_->from_original(std::move(all));
  std::vector<std::vector<Value>> values;
  for (const Entry& entry : entries_) {
    values.emplace_back();
    for (const int position : entry.positions) values.back().push_back(all[position]);
  }
  return values;
}

}  // namespace mva::core
