#include "model/reformulation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace mva::core {
namespace {

// A compiled value is held as a tuple, a cost, a label and several indices, by its agent and in the skeleton.
constexpr double kBytesPerSolution = 160;

Decomposed one_agent_per_variable(const Problem& original, const Stop& stop) {
  Problem problem = original;
  std::vector<int> party_of;
  problem.agents.clear();
  for (Variable& variable : problem.variables) {
    party_of.push_back(variable.owner);
    problem.agents.push_back(original.agents[variable.owner] + "/" + variable.name);
    variable.owner = AgentId(problem.agents.size() - 1);
  }
  if (problem.agents.empty()) return decompose(original, stop);
  Decomposed result = decompose(problem, stop);
  result.skeleton.parties = original.agents;
  result.skeleton.party_of = std::move(party_of);
  return result;
}

}  // namespace

Reformulated::Reformulated(const TableView& view, Reformulation kind, Resources& resources, const Stop& stop)
    : original_count_(view.tables().variables.size()) {
  const Problem& original = view.tables();
  decomposed_ = kind == Reformulation::decomposition ? one_agent_per_variable(original, stop)
                : kind == Reformulation::mva         ? decompose(view, stop)
                                                     : decompose(original, stop);
  if (kind != Reformulation::compilation) return;
  compile(original, resources);
  for (const Function& function : std::span(original.functions).subspan(view.plain_tables().size()))
    definitions_.push_back(function.table());
}

Reformulated::Compiled Reformulated::enumerate(const Part& part, const std::string& agent, Resources& resources) {
  const Subproblem& own = part.subproblem;
  const int n = own.own_count;
  const double tuples = tuple_count(std::span(own.sizes).first(n));
  const double bytes_each = kBytesPerSolution + n * static_cast<double>(sizeof(Value));
  const auto refuse_if_past_limit = [&](double solutions, std::string_view how_many) {
    resources.memory.take(solutions * bytes_each, fmt::format("compiling agent {} into {}{} local solutions",
                                                              quote(agent), how_many, show_count(solutions)));
  };
  std::vector<std::vector<const CostTable*>> complete_at(n + 1);
  bool hard = false;
  for (const CostTable& table : own.local) {
    complete_at[table.scope.empty() ? 0 : *std::max_element(table.scope.begin(), table.scope.end()) + 1].push_back(
        &table);
    hard = hard || table.forbids_any();
  }
  if (!hard) refuse_if_past_limit(tuples, "");

  Compiled compiled{part.positions, {}, {}};
  std::vector<Value> values(n + 1);
  std::vector<Cost> so_far(n + 1);
  for (int depth = 0; depth >= 0;) {  // the first `depth` variables have values
    resources.stop.check();
    so_far[depth] = depth == 0 ? 0 : so_far[depth - 1];
    for (const CostTable* table : complete_at[depth]) so_far[depth] = add(so_far[depth], table->at(values));
    if (so_far[depth] < kForbidden && depth < n) {
      values[depth++] = 0;
      continue;
    }
    if (so_far[depth] < kForbidden) {
      if (static_cast<double>(compiled.costs.size()) * bytes_each > resources.memory.available())
        refuse_if_past_limit(tuples, "up to ");
      compiled.solutions.insert(compiled.solutions.end(), values.begin(), values.begin() + n);
      compiled.costs.push_back(so_far[depth]);
    }
    while (depth > 0 && ++values[depth - 1] == own.sizes[depth - 1]) --depth;
    if (depth == 0) break;
  }
  if (compiled.costs.empty())
    compiled = {part.positions, std::vector<Value>(n), {kForbidden}};  // a domain is never empty
  return compiled;
}

CostTable Reformulated::compile_shared(const Problem& original, const Function& function, Resources& resources) {
  CostTable table;
  for (const int variable : function.table().scope) {
    const int agent = original.variables[variable].owner;
    if (table.position(agent) >= 0) continue;
    table.scope.push_back(agent);
    table.sizes.push_back(count(compiled_[agent].costs));
  }
  const double entries = tuple_count(table.sizes);
  const double copies = 1 + 2 * table.arity();  // this one, and each agent's before and after presolve
  leases_.push_back(
      resources.memory.take(entries * copies * sizeof(Cost),
                            fmt::format("compiling {} into {} entries", quote(function.name), show_count(entries))));
  table.costs.assign(static_cast<std::size_t>(entries), 0);
  // Each agent's value moves the index into the original table by an amount of its own.
  for (const int agent : table.scope) {
    resources.stop.check();
    const Compiled& own = compiled_[agent];
    CostTable moves{{agent}, {count(own.costs)}, std::vector<Cost>(own.costs.size())};
    for (std::size_t k = 0; k < own.variables.size(); ++k) {
      const int position = function.table().position(own.variables[k]);
      if (position < 0) continue;
      const auto stride = static_cast<Cost>(function.table().stride(position));
      for (std::size_t s = 0; s < own.costs.size(); ++s)
        moves.costs[s] += stride * own.solutions[s * own.variables.size() + k];
    }
    add_into(table, moves);
  }
  for (Cost& entry : table.costs) entry = function.table().costs[entry];
  return table;
}

void Reformulated::compile(const Problem& original, Resources& resources) {
  Problem problem{original.name, original.agents, {}, {}, original.scale};
  problem.restricted = original.restricted;
  std::vector<double> seconds;
  for (int agent = 0; agent < count(original.agents); ++agent) {
    const Stopwatch watch;
    const std::string& name = original.agents[agent];
    const Compiled& own = compiled_.emplace_back(enumerate(decomposed_.parts[agent], name, resources));
    leases_.push_back(resources.memory.take(static_cast<double>(own.costs.size()) * kBytesPerSolution,
                                            "compiling agent " + quote(name)));
    problem.variables.push_back({name, counting_domain(count(own.costs)), AgentId(agent)});
    const std::vector<Cost>& offsets = decomposed_.parts[agent].subproblem.offsets;
    problem.functions.push_back(
        {name, CostTable{{agent}, {count(own.costs)}, own.costs}, offsets.empty() ? 0 : offsets.back()});
    seconds.push_back(watch.seconds());
  }
  for (const Function& function : original.functions) {
    const std::vector<int>& scope = function.table().scope;
    const auto elsewhere = [&](int v) { return original.variables[v].owner != original.variables[scope[0]].owner; };
    if (std::any_of(scope.begin(), scope.end(), elsewhere))
      problem.functions.push_back({function.name, compile_shared(original, function, resources), function.offset});
  }
  decomposed_ = decompose(problem, resources.stop);
  for (std::size_t agent = 0; agent < seconds.size(); ++agent) decomposed_.parts[agent].head_start = seconds[agent];
}

std::vector<Value> Reformulated::to_original(std::vector<Value> values) const {
  if (compiled_.empty()) return values;
  std::vector<Value> result(original_count_);
  for (std::size_t agent = 0; agent < compiled_.size(); ++agent) {
    const Compiled& own = compiled_[agent];
    for (std::size_t k = 0; k < own.variables.size(); ++k)
      result[own.variables[k]] = own.solutions[values[agent] * own.variables.size() + k];
  }
  return result;
}

std::vector<Value> Reformulated::from_original(std::vector<Value> values) const {
  values.resize(original_count_, kNoValue);
  if (compiled_.empty()) return values;
  // Each auxiliary variable's own function comes before any other that mentions it.
  for (const CostTable& table : definitions_) derive_missing(table, values, count(values));
  std::vector<Value> result;
  for (const Compiled& own : compiled_) {
    std::vector<Value> wanted;
    for (const int variable : own.variables) wanted.push_back(values[variable]);
    std::size_t s = 0;
    while (s + 1 < own.costs.size() &&
           !std::equal(wanted.begin(), wanted.end(), own.solutions.data() + s * wanted.size()))
      ++s;
    result.push_back(static_cast<Value>(s));
  }
  return result;
}

}  // namespace mva::core
