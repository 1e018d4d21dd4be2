// Matches a plan's names and values with a problem's, and charges for departing from it.
#include "runtime/solutions/old_plan.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mva::core {
namespace {

std::string some_of(const std::vector<std::string>& names) {
  constexpr std::size_t kShown = 8;
  std::vector<std::string> shown;
  for (const std::string& name : std::span(names).first(std::min(names.size(), kShown))) shown.push_back(quote(name));
  if (names.size() > kShown) shown.push_back(fmt::format("{} more", names.size() - kShown));
  return list_of(shown, "and");
}

}  // namespace

OldPlan OldPlan::fit(const SavedResult& saved, std::span<const Variable> variables, bool are_all, const Warn& warn) {
  OldPlan plan{saved.file, {}};
  std::unordered_set<std::string_view> known;
  std::vector<std::string> missing;
  std::vector<std::string> outside;
  std::vector<std::string> gone;
  for (const Variable& variable : variables) {
    const bool is_named = saved.assignment.contains(variable.name);
    if (plan.values.emplace_back(saved.find_value(variable)) == kNoValue && !variable.is_auxiliary()) {
      (is_named ? outside : missing).push_back(variable.name);
      if (is_named) plan.lost.push_back(count(plan.values) - 1);
    }
    if (is_named) known.insert(variable.name);
  }
  for (const auto& [name, value] : saved.assignment) {
    if (are_all && !known.contains(name)) gone.push_back(name);
  }
  // It is then most likely the wrong file, which the run might even replace.
  if (known.empty() && !gone.empty())
    Place{saved.file}.fail("it is no plan of this problem, which has none of its variables, such as " + quote(gone[0]));
  const auto tell = [&](const std::vector<std::string>& names, std::string_view what) {
    if (!names.empty()) warn(fmt::format("{}: {}: {}", saved.file, what, some_of(names)));
  };
  tell(gone, "dropped, as the problem has no such variable");
  tell(outside, "dropped, as the value is not in the domain");
  tell(missing, "without a value");
  return plan;
}

OldPlan OldPlan::of(std::span<const Assigned> last, std::span<const Variable> variables) {
  OldPlan plan;
  std::unordered_map<std::string_view, const Assigned*> by_name;
  for (const Variable& variable : variables) {
    // Mostly the two lists are the same.
    const std::size_t at = plan.values.size();
    const bool is_in_step = at < last.size() && last[at].variable == variable.name;
    for (auto entry = last.begin(); !is_in_step && by_name.size() < last.size() && entry != last.end(); ++entry)
      by_name.emplace(entry->variable, &*entry);
    const auto found = is_in_step ? by_name.end() : by_name.find(variable.name);
    const Assigned* entry = is_in_step ? &last[at] : found != by_name.end() ? found->second : nullptr;
    plan.values.push_back(entry != nullptr ? find_label(*variable.domain, entry->value.text) : kNoValue);
    if (entry != nullptr && plan.values.back() == kNoValue) plan.lost.push_back(static_cast<int>(at));
  }
  return plan;
}

void OldPlan::charge_changes(Problem& problem, Amount cost, const Warn& warn, const Stop& stop,
                             const ReadOptions& reading) {
  const std::size_t first = problem.functions.size();
  if (problem.scale.maximise) cost.units = -cost.units;
  ProblemBuilder builder(warn, stop, reading);
  builder.start_from(std::move(problem));
  for (int v = 0; v < count(values); ++v) {
    if (values[v] == kNoValue && !std::ranges::binary_search(lost, v)) continue;
    builder.add_function("change_cost", {v}, {}, [cost, old = values[v]](std::span<Amount> entries) {
      std::ranges::fill(entries, cost);
      if (old != kNoValue) entries[old] = {};
    });
  }
  problem = builder.finish();
  change_cost = 0;
  for (const Function& function : std::span(problem.functions).subspan(first))
    change_cost = std::max(*change_cost, std::ranges::max(function.costs()) + function.offset);
}

int OldPlan::changed_in(std::span<const Value> now) const {
  int changed = count(lost);
  for (std::size_t v = 0; v < values.size(); ++v) changed += values[v] != kNoValue && values[v] != now[v] ? 1 : 0;
  return changed;
}

std::vector<Value> OldPlan::filled(std::span<const Variable> variables) const {
  std::vector<Value> all = values;
  for (std::size_t v = 0; v < all.size(); ++v) all[v] = all[v] == kNoValue && !variables[v].is_auxiliary() ? 0 : all[v];
  return all;
}

}  // namespace mva::core
