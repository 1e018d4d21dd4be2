// The budgets for tables and auxiliary variables.
#include "runtime/planning/views.hpp"

#include <fmt/core.h>

#include "algorithms/plan.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "local_solvers/plugged.hpp"
#include "model/sums/lowering.hpp"
#include "mva/error.hpp"

namespace mva::core {

namespace {

/// Sums of middling size are lowered if there are many, and else written as one table each. Where the first does not
/// fit, the second may.
TableView lowered_view(const Problem& problem, double copies, double lowered, double room, const Stop& stop) {
  TableView view(problem, {copies, room}, stop);
  if (lower_sums(view, std::min(lowered, room), stop) || std::isinf(copies)) return view;
  TableView tabulated = lowered_view(problem, INFINITY, lowered, std::min(room, kMostLoweredEntries), stop);
  return tabulated.sums.functions.empty() || tabulated.sums.lowered_from ? std::move(tabulated) : std::move(view);
}

/// Where the sums cannot be lowered, only engines on totals run, and those gain nothing from large tables.
TableView lowered_or_sums(const Problem& problem, double room, const Stop& stop) {
  TableView view = lowered_view(problem, thresholds.tabulated_copies, thresholds.lowered_entries, room, stop);
  if (view.sums.functions.empty() || view.sums.lowered_from) return view;
  view.compiled.reset();
  return {problem, {0, room, 3, true}, stop};
}

/// Whether more ties agents together through sums than through tables.
bool is_tied_by_sums(const Problem& problem) {
  const auto spans_agents = [&](std::span<const CostTable> tables) {
    AgentId first;
    for (const CostTable& table : tables) {
      for (const int v : table.scope) {
        if (v >= 0 && !first.valid()) first = problem.variables[v].owner;
        if (v >= 0 && problem.variables[v].owner != first) return true;
      }
    }
    return false;
  };
  double lead = 0;
  for (const Total& total : problem.totals)
    lead += count(total.terms) > 2 && spans_agents(total.terms) ? count(total.terms) : 0;
  for (auto function = problem.functions.begin(); lead > 0 && function != problem.functions.end(); ++function)
    lead -= function->is_table() && spans_agents({&function->table(), 1}) ? function->table().arity() : 0;
  return lead > 0;
}

/// Whether one agent has all, and whatever is no table lists a single tuple. Its engines do better with a chain of
/// small tables for each than with one large one.
bool has_only_own_clauses(const Problem& problem) {
  return problem.agents.size() == 1 && std::ranges::all_of(problem.functions, [](const Function& function) {
           const auto* sparse = std::get_if<SparseTable>(&function.kind);
           return function.is_table() || (sparse != nullptr && sparse->tuples.size() == 1);
         });
}

/// Prices do best with sums as they are. And with many long sums, writing out the short ones would take long and change
/// little.
TableView view_for_auto(const Problem& problem, double room, const Stop& stop) {
  if (has_only_own_clauses(problem)) return lowered_view(problem, 0, kMostLoweredEntries, room, stop);
  double terms = 0;
  for (const Total& total : problem.totals)
    terms += std::exp2(count(total.terms)) > thresholds.plain_formula ? count(total.terms) : 0;
  if (!may_lower(terms, thresholds.lowered_entries)) return {problem, {0, room, 3, true}, stop};
  if (terms >= thresholds.many_terms || (thresholds.pricing_seconds > 0 && is_tied_by_sums(problem))) {
    TableView view(problem, {0, room, 3}, stop);
    view.budget.copies = thresholds.tabulated_copies;
    if (lower_sums(view, std::min(thresholds.lowered_entries, room), stop) || terms > 0) return view;
  }
  return lowered_or_sums(problem, room, stop);
}

TableView with_rules(const Problem& problem, double room, const Stop& stop) {
  return {problem, {0, room, 2, true, TableView::RuleUse::keep}, stop};
}

/// Whether a total reads another that has many values, as the greatest of several loads does. The linear relaxation
/// bounds those well, even within one agent.
bool has_nested_loads(const Problem& problem) {
  constexpr int kManyValues = 16;
  const auto reads_a_load = [&](const CostTable& term) {
    return term.arity() == 1 && term.scope[0] < 0 && term.sizes[0] > kManyValues;
  };
  return std::ranges::any_of(problem.totals, [&](const Total& total) {
    return total.terms.size() > 3 && std::ranges::any_of(total.terms, reads_a_load);
  });
}

bool has_rule_solver(const Options& options) {
  return std::ranges::any_of(options.settings, [&](const Setting& setting) {
    if (setting.key != "local_solver") return false;
    const Options own = options.for_agent(setting.agent);
    return rule_solver(own.local_solver, own.own_solver()) != nullptr;
  });
}

/// Both forms where the tables are small. Others gain nothing from them: they are slow to make and to search.
TableView rules_or_tables(const Problem& problem, double room, const Stop& stop, bool are_wanted,
                          const std::function<TableView()>& tables) {
  const double entries = entries_of_rules(problem);
  const bool schedule = (entries > 0 && (are_wanted || is_schedule(problem))) || has_nested_loads(problem);
  if (entries <= std::min(room / 2, thresholds.rule_entries * (schedule ? 1 : 10))) {
    try {
      TableView view = tables();
      if (schedule) view.unexpanded = std::make_shared<const TableView>(with_rules(problem, room, stop));
      return view;
    } catch (const RulesTooLarge&) {
      // The estimate was too low.
    }
  }
  TableView view = with_rules(problem, room, stop);
  return view.rules.empty() ? tables() : std::move(view);
}

TableView view_for_tables(const Problem& problem, const Options& options, double memory, double room,
                          const Stop& stop) {
  const bool reformulates = options.reformulation != Reformulation::mva;
  if (!reformulates && options.algorithm == "prices")
    return {problem, {0, room, 2, true, TableView::RuleUse::expand_by_time}, stop};
  // Local search can hardly move a variable that auxiliary ones follow from.
  const bool wants_tables = reformulates || !algorithm_named(options.algorithm).proves;
  TableView view =
      lowered_view(problem, wants_tables ? INFINITY : thresholds.tabulated_copies, kMostLoweredEntries, room, stop);
  if (view.sums.functions.empty() || view.sums.lowered_from) return view;
  const std::string who = reformulates ? "a reformulation" : options.algorithm;
  throw RunError(room >= kMostLoweredEntries
                     ? too_large_to_lower(who) + "; auto, prices and anneal do not"
                     : fmt::format("{} needs the problem's sums as auxiliary variables, whose tables would pass the "
                                   "memory limit of {}; raise --memory-limit, or try auto, prices or anneal",
                                   who, show_bytes(memory)));
}

}  // namespace

bool is_schedule(const Problem& problem) {
  bool any = false;
  for (const Function& function : problem.functions) {
    const auto* clause = std::get_if<Clause>(&function.kind);
    if (!function.is_rule() || function.scope().size() < 2) continue;
    if (clause != nullptr && std::ranges::count_if(clause->comparisons, &Comparison::is_order) < 2) continue;
    const auto is_elsewhere = [&](int v) {
      return problem.variables[v].owner != problem.variables[function.scope()[0]].owner;
    };
    if (std::ranges::any_of(function.scope(), is_elsewhere)) return true;
    any = true;
  }
  return any && !is_tied_by_sums(problem);
}

double entries_of_rules(const Problem& problem) {
  const auto entries_over = [&](std::span<const int> scope) {
    double entries = 1;
    for (const int v : scope) entries *= problem.variables[v].size();
    return entries;
  };
  double entries = 0;
  for (const Function& function : problem.functions) {
    const auto* resource = std::get_if<Resource>(&function.kind);
    if (function.is_rule() && resource == nullptr) entries += entries_over(function.scope());
    double earlier = 0;
    for (const Task& task : resource == nullptr ? std::span<const Task>() : resource->tasks) {
      const double own = entries_over(variables_of(task));
      entries += own * (earlier += own);
    }
  }
  return entries;
}

bool anneals_sums(std::string_view algorithm) {
  return algorithm == "anneal" || algorithm == "lns";
}

TableView view_for(const Problem& problem, const Options& options, double memory, const Stop& stop) {
  // The problem, the agents' parts, what presolve leaves of those, and the local solvers each have a copy.
  constexpr double kBytesPerEntry = 5 * sizeof(Cost);
  const double room = std::max(memory, kLeastMemoryLimit) / kBytesPerEntry;
  if (options.reformulation == Reformulation::mva && options.algorithm == "auto")
    return rules_or_tables(problem, room, stop, has_rule_solver(options),
                           [&] { return view_for_auto(problem, room, stop); });
  if (options.reformulation == Reformulation::mva && anneals_sums(options.algorithm)) {
    TableView view = rules_or_tables(problem, room, stop, false, [&] {
      return TableView(problem, {thresholds.tabulated_copies, room}, stop);
    });
    view.unexpanded.reset();
    return view;
  }
  try {
    return view_for_tables(problem, options, memory, room, stop);
  } catch (const RulesTooLarge& error) {
    throw RunError(fmt::format("{} needs tables, and {}; auto and anneal do not",
                               options.reformulation != Reformulation::mva ? "a reformulation" : options.algorithm,
                               error.what()));
  }
}

Decomposed prepare_split(const Problem& problem) {
  const TableView view =
      rules_or_tables(problem, INFINITY, Stop(), false, [&] { return lowered_or_sums(problem, INFINITY, Stop()); });
  Decomposed decomposed = decompose(view);
  hand_out_formulas(view, decomposed.parts);
  return decomposed;
}

}  // namespace mva::core
