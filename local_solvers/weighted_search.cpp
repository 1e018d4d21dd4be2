#include "local_solvers/weighted_search.hpp"

#include "model/sums/lowering.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

TableView weighted_view(const Problem& empty, const PrivateNetwork& network, std::span<const Cost> weights, int shift) {
  TableView view(empty);
  Problem& problem = view.compiled.emplace();
  for (int v = 0; v < network.variables; ++v)
    problem.variables.push_back({"", counting_domain(network.nodes[v].size), AgentId(0)});
  view.sums.first = network.variables;
  for (const Classes& classes : std::span(network.nodes).subspan(network.variables))
    view.sums.totals.push_back({{}, classes});
  const auto add_function = [&](CostTable table) {
    std::ranges::max(table.scope) < network.variables ? problem.functions.push_back({"", std::move(table)})
                                                      : view.sums.functions.push_back({"", std::move(table)});
  };
  for (const auto& [scope, source, total] : network.factors) {
    CostTable table{scope, source->sizes, source->costs};
    for (Cost& cost : table.costs) cost = total >= 0 || cost >= kForbidden ? cost : scaled(cost, shift);
    total >= 0 ? view.sums.totals[total - network.variables].terms.push_back(std::move(table))
               : add_function(std::move(table));
  }
  for (int node = 0; node < count(network.nodes); ++node) {
    const auto own = weights.subspan(network.first_literal[node], network.nodes[node].size);
    const Cost least = std::ranges::min(own);
    CostTable table{{node}, {count(own)}, {}};
    for (const Cost weight : own) table.costs.push_back(is_excluded(weight) ? kForbidden : weight - least);
    add_function(std::move(table));
  }
  return view;
}

}  // namespace

std::optional<std::vector<Value>> search_weighted(const PrivateNetwork& network, std::span<const Cost> weights,
                                                  int shift, std::span<const Value> guess,
                                                  const SolverSettings& settings, std::uint64_t key,
                                                  Resources& resources) {
  const Problem empty;
  TableView view = weighted_view(empty, network, weights, shift);
  if (!lower_sums(view, kMostLoweredEntries, resources.stop))
    throw RunError(too_large_to_lower("a local solver of tables"));
  Component component{view.tables().domain_sizes(), 0, {}};
  Row row{{guess.begin(), guess.end()}, {}};
  row.values.resize(network.variables);
  row.values.resize(component.sizes.size(), kNoValue);
  for (Function& function : view.compiled->functions) {
    CostTable& table = std::get<CostTable>(function.kind);
    if (table.arity() == 0 && table.costs[0] >= kForbidden) return std::nullopt;
    derive_missing(table, row.values, count(row.values));
    if (table.arity() > 0) component.functions.push_back(std::move(table));
  }
  std::ranges::replace(row.values, kNoValue, 0);
  row.score = price(component.functions, row.values);
  row.in_solution = true;
  const SolverChoice choice = choose_solver(component, settings, resources);
  make_cpu_solver({component, choice, settings, key, [] { return SwitchCosts(); }, resources})->solve({&row, 1});
  if (row.score.violations > 0) return std::nullopt;
  row.values.resize(network.variables);
  return std::move(row.values);
}

}  // namespace mva::core
