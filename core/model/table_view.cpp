#include "model/table_view.hpp"

#include <fmt/core.h>

#include <deque>
#include <map>

#include "base/text.hpp"
#include "model/cliques.hpp"
#include "model/limits.hpp"
#include "model/sums/simplify.hpp"

namespace mva::core {
namespace {

bool reads_totals(const CostTable& table) {
  return std::ranges::any_of(table.scope, [](int v) { return v < 0; });
}

/// Writes tables of totals out over the variables that they depend on.
class Tabulator {
 public:
  struct Size {
    std::size_t arity = 0;
    double entries = INFINITY;  ///< stays so where one table is out of the question
    double holders = 1;
  };

  Tabulator(const Problem& problem, std::span<const Total> totals, const TableView::Budget& budget, const Stop& stop)
      : problem_(problem), totals_(totals), budget_(budget), stop_(stop) {
    for (const Total& total : totals) {
      variables_.push_back(variables_of(total.terms));
      declared_.push_back(total.declared || std::ranges::any_of(total.terms, [&](const CostTable& term) {
                            return reads_declared(term);
                          }));
    }
  }

  Size size_of(const CostTable& table) const {
    if (reads_declared(table)) return {};
    const std::vector<int> variables = variables_of({&table, 1});
    Size size{variables.size(), 1};
    std::vector<AgentId> owners;
    for (const int v : variables) {
      size.entries *= problem_.variables[v].size();
      owners.push_back(problem_.variables[v].owner);
    }
    sort_unique(owners);
    size.holders = count(owners);
    // One table would make all its variables public. Without any, it would leave the agents that hold the sum.
    const bool reads_one = table.arity() == 1;
    const bool kept = owners.size() > 1
                          ? problem_.keeps_private || (reads_one && size.arity >= budget_.shared_sum_arity)
                          : budget_.keeps_own_sums && reads_one && size.arity >= 3;
    return variables.empty() || variables.size() > kMostVariables || kept ? Size{} : size;
  }

  CostTable tabulate(const CostTable& table) {
    values_.clear();
    return over_variables(table);
  }

 private:
  static constexpr std::size_t kMostVariables = 32;

  bool reads_declared(const CostTable& table) const {
    return std::ranges::any_of(table.scope, [&](int v) { return v < 0 && declared_[~v]; });
  }

  /// It stops listing at more than kMostVariables.
  std::vector<int> variables_of(std::span<const CostTable> tables) const {
    std::vector<int> all;
    for (auto table = tables.begin(); table != tables.end() && all.size() <= kMostVariables; ++table) {
      for (const int& v : table->scope)
        std::ranges::copy(v < 0 ? std::span(variables_[~v]) : std::span(&v, 1), std::back_inserter(all));
      sort_unique(all);
    }
    all.resize(std::min(all.size(), kMostVariables + 1));
    return all;
  }

  CostTable over_variables(const CostTable& table) {
    stop_.check();
    if (!reads_totals(table)) return table;
    std::vector<const CostTable*> values;
    for (int i = 0; i < table.arity(); ++i) values.push_back(&value_of(table.scope[i], table.sizes[i]));
    return compose(table, values);
  }

  const CostTable& value_of(int v, int size) {
    if (const auto known = values_.find(v); known != values_.end()) return known->second;
    if (v >= 0) return values_[v] = identity_table(v, size);
    std::deque<CostTable> terms;
    std::vector<const CostTable*> parts;
    for (const CostTable& term : totals_[~v].terms) parts.push_back(&terms.emplace_back(over_variables(term)));
    CostTable value = weighted_sum(parts);
    for (Cost& amount : value.costs) amount = totals_[~v].classes.of(amount);
    return values_[v] = std::move(value);
  }

  const Problem& problem_;
  std::span<const Total> totals_;
  TableView::Budget budget_;
  const Stop& stop_;
  std::vector<std::vector<int>> variables_;  // by total
  std::vector<bool> declared_;               // likewise: it is such a total, or reads one
  std::map<int, CostTable> values_;          // by variable or total, for the table at hand
};

/// Within the budget, the smallest go first, and those of one size go together.
void tabulate_small(Sums& sums, const Problem& problem, TableView::Budget budget, const Stop& stop) {
  Tabulator tabulator(problem, sums.totals, budget, stop);
  std::map<double, std::vector<std::pair<CostTable*, Tabulator::Size>>> by_entries;
  for (Sums::Reader& function : sums.functions) {
    const Tabulator::Size size = reads_totals(function.table) ? tabulator.size_of(function.table) : Tabulator::Size{};
    if (suits_one_table(size.arity, size.entries)) by_entries[size.entries].emplace_back(&function.table, size);
  }
  for (const auto& [entries, tables] : by_entries) {
    for (const auto& [table, size] : tables) budget.copies -= size.arity > 3 ? entries * size.holders : 0;
    for (const auto& [table, size] : tables) {
      const bool wanted = budget.copies >= 0 || size.arity <= 3 || entries <= thresholds.plain_part;
      if (wanted && (budget.room -= entries) >= 0) *table = tabulator.tabulate(*table);
    }
  }
  for (Total& total : sums.totals) {
    for (CostTable& term : total.terms) {
      if (reads_totals(term) && tabulator.size_of(term).entries <= thresholds.plain_part)
        term = tabulator.tabulate(term);
    }
  }
}

Expansion expansion_for(const Problem& problem, const TableView::Budget& budget, const Stop& stop) {
  constexpr double kEntriesOfAnyTable = 16;
  const auto are_hidden = [&problem](int a, int b) {
    return problem.keeps_private && problem.variables[a].owner != problem.variables[b].owner;
  };
  const auto spend = [&stop, room = budget.room, spent = 0.0](double entries) mutable {
    stop.check();
    if ((spent += entries + kEntriesOfAnyTable) <= room) return;
    throw RulesTooLarge(fmt::format("as tables, the problem's clauses and resources would take more than {} entries",
                                    show_count(room)));
  };
  return {
      problem.totals, {}, 0, problem.numbers, are_hidden, spend, budget.rules == TableView::RuleUse::expand_by_time};
}

}  // namespace

bool suits_one_table(std::size_t arity, double entries) {
  return entries <= limits::kTableEntries &&
         (entries <= thresholds.plain_formula || (arity <= 3 && thresholds.plain_formula > 1));
}

std::vector<Value> Sums::extend(std::span<const Value> values) const {
  std::vector<Value> all(values.begin(), values.begin() + first);
  for (const Total& total : totals) all.push_back(total.classes.of(total.amount(all)));
  return all;
}

TableView::TableView(const Problem& problem, Budget given, const Stop& stop)
    : source(&problem), sums{count(problem.variables), {}, {}}, budget(given) {
  if (std::ranges::all_of(problem.functions, &Function::is_table)) return;
  compiled = {problem.name, problem.agents, problem.variables, {}, problem.scale, {}, {}, problem.restricted};
  budget.room = std::min(budget.room, limits::kAllEntries);
  Expansion expansion = expansion_for(problem, budget, stop);
  std::vector<bool> covered(problem.functions.size());
  // Where privacy matters, each formula must keep its own parts, by which its agent checks it.
  if (budget.rules == RuleUse::expand_by_time && !problem.keeps_private) {
    covered = expand_cliques(problem, expansion);
    for (CostTable& table : std::exchange(expansion.tables, {}))
      sums.functions.push_back({"no overlap", std::move(table)});
  }
  for (const Function& function : problem.functions) {
    stop.check();
    expansion.room = std::min(budget.room, thresholds.expanded_entries);
    if (budget.rules == RuleUse::keep && function.is_rule() && function.scope().size() > 1) {
      const auto* clause = std::get_if<Clause>(&function.kind);
      clause != nullptr ? rules.clauses.push_back(clause)
                        : rules.resources.push_back(&std::get<Resource>(function.kind));
      if (function.offset == 0) continue;
    } else if (!covered[&function - problem.functions.data()]) {
      std::visit([&](const auto& kind) { expand(kind, expansion); }, function.kind);
    }
    if (expansion.tables.empty()) expansion.tables.push_back({{}, {}, {0}});  // to carry the offset
    Cost offset = function.offset;
    for (CostTable& table : std::exchange(expansion.tables, {})) {
      budget.room -= count(table.costs);
      sums.functions.push_back({function.name, std::move(table), std::exchange(offset, 0), function.formula});
    }
  }
  sums.totals = std::move(expansion.totals);
  tabulate_small(sums, problem, budget, stop);

  std::vector<std::vector<int>*> scopes;
  for (auto& [name, table, offset, formula] : std::exchange(sums.functions, {})) {
    reads_totals(table) ? sums.functions.push_back({std::move(name), std::move(table), offset, formula})
                        : compiled->functions.push_back({std::move(name), std::move(table), offset, formula});
  }
  for (Sums::Reader& function : sums.functions) scopes.push_back(&function.table.scope);
  sums.totals = totals_read_by(scopes, sums.totals, 0);
  for (Total& total : sums.totals) {
    for (CostTable& term : total.terms) scopes.push_back(&term.scope);
  }
  for (std::vector<int>* scope : scopes) {
    for (int& v : *scope) v = v < 0 ? sums.first + ~v : v;
  }
  simplify_sums(sums, compiled->functions, stop);
}

}  // namespace mva::core
