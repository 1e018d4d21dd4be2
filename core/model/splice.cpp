#include "model/splice.hpp"

#include <cmath>

#include "model/normalise.hpp"

namespace mva::core {
namespace {

/// The places of those that stay.
std::vector<int> places_without(const std::vector<bool>& goes) {
  std::vector<int> places;
  places.reserve(goes.size());
  int next = 0;
  for (const bool gone : goes) places.push_back(gone ? -1 : next++);
  return places;
}

/// In the file's units.
double reach_of(const Problem& problem, const std::vector<bool>& dropped) {
  double reach = 0;
  for (std::size_t at = 0; at < problem.functions.size(); ++at) {
    if (at < dropped.size() && dropped[at]) continue;
    Cost most = 0;
    for (const Cost cost : problem.functions[at].costs()) most = std::max(most, cost < kForbidden ? cost : 0);
    reach += static_cast<double>(most) + std::abs(static_cast<double>(problem.functions[at].offset));
  }
  return reach * std::pow(10.0, -problem.scale.decimals);
}

void renumber_all(Problem& problem, const std::function<int(int)>& number) {
  for (Function& function : problem.functions) renumber(function, number);
  for (Total& total : problem.totals) {
    for (CostTable& term : total.terms) std::ranges::transform(term.scope, term.scope.begin(), std::cref(number));
  }
  for (Formula& formula : problem.formulas) {
    for (Formula::Input& input : formula.inputs) {
      if (input.variable >= 0) input.variable = number(input.variable);
      if (input.total() >= 0) input.read_total(~number(~input.total()));
    }
  }
}

void drop_unread_totals(Problem& problem) {
  std::vector<bool> unread(problem.totals.size(), true);
  const auto mark = [&](const std::vector<int>& scope) {
    for (const int v : scope) {
      if (v < 0) unread[~v] = false;
    }
  };
  for (const Function& function : problem.functions) mark(function.scope());
  for (std::size_t at = unread.size(); at-- > 0;) {
    if (problem.totals[at].declared) unread[at] = false;
    if (!unread[at]) std::ranges::for_each(problem.totals[at].terms, mark, &CostTable::scope);
  }
  erase_at(problem.totals, unread);
  renumber_all(problem, [places = places_without(unread)](int v) { return v < 0 ? ~places[~v] : v; });
}

void drop_functions(Problem& problem, const std::vector<bool>& dropped, Edits& edits) {
  std::vector<bool> formulas(problem.formulas.size());
  bool reads_totals = false;
  for (std::size_t at = 0; at < dropped.size(); ++at) {
    if (!dropped[at]) continue;
    const Function& function = problem.functions[at];
    edits.functions.insert(function.name);
    problem.scale.offset -= function.offset;
    if (function.formula >= 0) formulas[function.formula] = true;
    reads_totals = reads_totals || std::holds_alternative<Sum>(function.kind);
  }
  erase_at(problem.functions, dropped);
  problem.origins.drop(dropped);
  erase_at(problem.formulas, formulas);
  const std::vector<int> places = places_without(formulas);
  for (Function& function : problem.functions) function.formula = function.formula < 0 ? -1 : places[function.formula];
  if (reads_totals) drop_unread_totals(problem);
}

void put_in(Problem& problem, Problem added, std::vector<int> places, Edits& edits) {
  const auto owner_of = [&](const Variable& variable) {
    if (!variable.owner.valid()) return AgentId();
    return AgentId(std::ranges::find(problem.agents, added.agents[variable.owner]) - problem.agents.begin());
  };
  for (const std::string& agent : added.agents) {
    if (std::ranges::count(problem.agents, agent) == 0) problem.agents.push_back(agent), edits.is_structural = true;
  }
  for (int v = 0; v < count(places); ++v) {
    const Variable& variable = added.variables[v];
    if (places[v] < 0) places[v] = count(problem.variables), problem.variables.push_back({variable.name, nullptr, {}});
    Variable& own = problem.variables[places[v]];
    const bool has_other_values = !own.domain || *own.domain != *variable.domain;
    const AgentId owner = owner_of(variable);
    edits.is_structural = edits.is_structural || has_other_values || std::exchange(own.owner, owner) != owner;
    own.owner = owner;
    if (has_other_values) own.domain = variable.domain;
    if (!added.numbers.empty() || !problem.numbers.empty()) problem.numbers.resize(problem.variables.size());
    if (!problem.numbers.empty() && (has_other_values || !problem.numbers[places[v]]))
      problem.numbers[places[v]] = v < count(added.numbers) ? added.numbers[v] : nullptr;
  }
  renumber_all(added, [&, first = count(problem.totals)](int v) { return v < 0 ? ~(first + ~v) : places[v]; });
  problem.origins.append(problem.functions.size(), added.origins);
  for (Function& function : added.functions) {
    edits.functions.insert(function.name);
    if (function.formula >= 0) function.formula += count(problem.formulas);
    problem.scale.offset += function.offset;
    problem.functions.push_back(std::move(function));
  }
  std::ranges::move(added.totals, std::back_inserter(problem.totals));
  std::ranges::move(added.formulas, std::back_inserter(problem.formulas));
  problem.restricted = problem.restricted || added.restricted;
  problem.scale.unsure = std::max(problem.scale.unsure, added.scale.unsure);
}

void remove_variables(Problem& problem, std::vector<bool> removed) {
  removed.resize(problem.variables.size());
  for (Total& total : problem.totals) {
    for (std::size_t at = 0; at < total.idle.size(); ++at) {
      if (std::ranges::any_of(total.terms[at].scope, [&](int v) { return v >= 0 && removed[v]; }))
        total.terms[at] = {{}, {}, {total.idle[at]}};
    }
  }
  erase_at(problem.variables, removed);
  erase_at(problem.numbers, removed);
  renumber_all(problem, [places = places_without(removed)](int v) { return v < 0 ? v : places[v]; });
}

void remove_agents(Problem& problem, const std::unordered_set<std::string>& names) {
  std::vector<bool> goes;
  for (const std::string& agent : problem.agents) goes.push_back(names.contains(agent));
  erase_at(problem.agents, goes);
  const std::vector<int> places = places_without(goes);
  for (Variable& variable : problem.variables) {
    if (variable.owner.valid()) variable.owner = AgentId(places[variable.owner]);
  }
}

}  // namespace

void renumber(Function& function, const std::function<int(int)>& number) {
  const auto each = [&](std::vector<int>& scope) { std::ranges::transform(scope, scope.begin(), std::cref(number)); };
  std::visit(
      [&]<class Kind>(Kind& kind) {
        each(kind.scope);
        if constexpr (std::is_same_v<Kind, AllDifferent>) {
          std::ranges::for_each(kind.items, each, &CostTable::scope);
          std::ranges::sort(kind.scope);
        } else if constexpr (std::is_same_v<Kind, Clause> || std::is_same_v<Kind, Resource>) {
          kind.for_each_variable([&](int& variable) { variable = number(variable); });
          std::ranges::sort(kind.scope);
        }
      },
      function.kind);
}

void apply(Splice splice, Problem& problem, Edits& edits, double& reach) {
  constexpr double kMostReach = 4.5e18;  // a little less than a Normaliser allows, as this sum is not exact
  const bool drops_all = std::ranges::count(splice.dropped, true) == count(problem.functions);
  const int decimals = std::max(drops_all ? 0 : problem.scale.decimals, splice.added.scale.decimals);
  const double most = kMostReach * std::pow(10.0, -decimals);
  const double more = reach_of(splice.added, {});
  const double kept = reach + more > most ? reach_of(problem, splice.dropped) : reach;
  if (kept + more > most)
    throw CostOverflow("with this change, the costs overflow; write infinity for what is forbidden");
  reach = kept + more;
  drop_functions(problem, splice.dropped, edits);
  if (drops_all) problem.scale = {problem.scale.maximise}, problem.restricted = false;
  raise_decimals(problem, decimals);
  raise_decimals(splice.added, decimals);
  put_in(problem, std::move(splice.added), std::move(splice.places), edits);
  if (!splice.removed.empty()) remove_variables(problem, std::move(splice.removed)), edits.is_structural = true;
  if (!splice.removed_agents.empty()) remove_agents(problem, splice.removed_agents), edits.is_structural = true;
  apply_upper_bound(problem);
}

}  // namespace mva::core
