#include <map>

#include "model/subproblem.hpp"

namespace mva::core {
namespace {

/// Not valid if several agents have its variables. A source file may hold what others keep private, so it stays behind.
AgentId sole_owner(const Formula& formula, const Problem& problem) {
  AgentId owner;
  for (const Formula::Input& input : formula.inputs) {
    if (input.total() >= 0) return {};
    if (input.variable < 0) continue;
    const AgentId own = problem.variables[input.variable].owner;
    if (owner.valid() && own != owner) return {};
    owner = own;
  }
  return formula.module->empty() ? owner : AgentId();
}

/// Fills in the totals that the functions read, and numbers them on from `parts.first`.
void renumber_parts(Sums& parts, const Sums& sums, std::span<const int> own_number) {
  std::map<int, int, std::greater<>> totals;
  const auto note = [&](const CostTable& table) {
    for (const int v : table.scope) {
      if (!sums.totals.empty() && v >= sums.first) totals[v];
    }
  };
  for (const Sums::Reader& function : parts.functions) note(function.table);
  // A total reads only earlier ones, which this loop has still to come to.
  for (const auto& entry : totals) std::ranges::for_each(sums.totals[entry.first - sums.first].terms, note);
  const auto renumber = [&](CostTable& table) {
    for (int& v : table.scope) v = totals.contains(v) ? totals[v] : own_number[v];
  };
  for (auto entry = totals.rbegin(); entry != totals.rend(); ++entry) {
    entry->second = parts.first + count(parts.totals);
    std::ranges::for_each(parts.totals.emplace_back(sums.totals[entry->first - sums.first]).terms, renumber);
  }
  for (Sums::Reader& function : parts.functions) renumber(function.table);
}

}  // namespace

void hand_out_formulas(const TableView& view, std::vector<Part>& parts) {
  const Problem& problem = *view.source;
  std::vector<int> own_number(view.tables().variables.size());
  for (const Part& part : parts) {
    for (int own = 0; own < count(part.positions); ++own) own_number[part.positions[own]] = own;
  }
  std::vector<std::vector<std::pair<const CostTable*, Cost>>> functions(problem.formulas.size());
  for (const Function& function : view.plain_tables()) {
    if (function.formula >= 0) functions[function.formula].emplace_back(&function.table(), function.offset);
  }
  for (const Sums::Reader& function : view.sums.functions) {
    if (function.formula >= 0) functions[function.formula].emplace_back(&function.table, function.offset);
  }
  // A solution keeps every hard rule, which then costs only its offset. What a soft one costs is in no table.
  std::vector<bool> in_tables(functions.size(), true);
  for (const Function& function : view.rules.empty() ? std::span<const Function>() : problem.functions) {
    if (function.formula >= 0 && function.is_rule() && function.costs()[1] < kForbidden)
      in_tables[function.formula] = false;
  }
  for (std::size_t at = 0; at < functions.size(); ++at) {
    const AgentId owner = sole_owner(problem.formulas[at], problem);
    if (!owner.valid() || !in_tables[at]) continue;
    auto& [formula, own] = parts[owner].formulas.emplace_back(OwnFormula{problem.formulas[at], {}});
    for (Formula::Input& input : formula.inputs) input.variable = input.variable < 0 ? -1 : own_number[input.variable];
    own.first = count(parts[owner].variables);
    for (const auto& [table, offset] : functions[at]) own.functions.push_back({"", *table, offset});
    renumber_parts(own, view.sums, own_number);
  }
}

}  // namespace mva::core
