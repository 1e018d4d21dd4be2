#include "model/builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "model/limits.hpp"
#include "model/normalise.hpp"
#include "model/penalties.hpp"
#include "model/table_view.hpp"
#include "mva/error.hpp"

namespace mva::core {

std::string Place::prefix() const {
  if (file.empty()) return "";
  return line > 0 ? fmt::format("{}:{}: ", file, line) : fmt::format("{}: ", file);
}

void Place::fail(std::string_view cause) const {
  throw InputError(prefix() + std::string(cause));
}

void ProblemBuilder::start_from(Problem problem) {
  // WCSP always has a bound. One that no total reaches only spells "forbidden", and must not limit what is added.
  if (problem.scale.limit > problem.dearest_total()) problem.upper_bound.reset();
  if (problem.upper_bound)
    warn_(problem.scale.name_of_limit() + " " + problem.scale.show_exactly(problem.scale.limit) +
          " also holds for the added costs");
  numberer_.start_from(problem);
  problem_ = std::move(problem);
  for (const std::string& name : std::exchange(problem_.agents, {})) agent(name);
  for (Variable& variable : std::exchange(problem_.variables, {})) add_variable(std::move(variable), {});
}

void ProblemBuilder::set_upper_bound(std::string_view text, Place place) {
  const auto bound = Decimal::parse(text);
  if (!bound) place.fail(fmt::format("{} is not a cost", quote(text)));
  if (!bound->negative && Amount::of(*bound).kind != Amount::Kind::finite) return;  // no total comes near it
  if (problem_.scale.maximise || bound->infinite)
    place.fail("an upper bound must be a number, in a problem that minimises");
  problem_.upper_bound = bound;
}

void ProblemBuilder::set_worst_total(std::string_view text, Place place) {
  if (!problem_.scale.maximise) return set_upper_bound(text, place);
  auto bound = Decimal::parse(text);
  if (!bound || (bound->infinite && !bound->negative)) place.fail(fmt::format("{} is not a lower bound", quote(text)));
  bound->negative = !bound->negative && !bound->digits.empty();
  if (!bound->infinite) problem_.upper_bound = bound;
}

AgentId ProblemBuilder::add_agent(const std::string& name, Place place) {
  if (name.empty()) place.fail("an agent has no name");
  if (has_agent(name)) place.fail(fmt::format("duplicate agent {}", quote(name)));
  return agent(name);
}

AgentId ProblemBuilder::agent(const std::string& name) {
  const auto [entry, is_new] = agents_.try_emplace(name, count(problem_.agents));
  if (is_new) problem_.agents.push_back(name);
  return AgentId(entry->second);
}

void ProblemBuilder::reserve_values(double size, double already_in_domain, Place place) {
  if (size + already_in_domain > limits::kDomainSize) {
    place.fail(fmt::format("a domain of {} values is past the limit of {}", show_count(size + already_in_domain),
                           limits::kDomainSize));
  }
  listed_values_ += size;
  if (listed_values_ > limits::kListedValues)
    place.fail(fmt::format("the domains together are past the limit of {} values", show_count(limits::kListedValues)));
}

Domain ProblemBuilder::make_domain(std::vector<Label> labels, Place place) {
  if (labels.empty()) place.fail("empty domain");
  std::unordered_set<std::string_view> seen(labels.size());
  for (const Label& label : labels) {
    if (!seen.insert(label.text).second) place.fail(fmt::format("duplicate value {} in a domain", quote(label.text)));
  }
  return std::make_shared<const std::vector<Label>>(std::move(labels));
}

int ProblemBuilder::add_variable(Variable variable, Place place) {
  stop_.check();
  if (variable.name.empty()) place.fail("a variable has no name");
  if (!variables_.try_emplace(variable.name, variable_count()).second)
    place.fail(fmt::format("duplicate variable {}", quote(variable.name)));
  variable_values_ += variable.size();
  if (variable_values_ > limits::kVariableValues) {
    place.fail(
        fmt::format("the variables together are past the limit of {} values", show_count(limits::kVariableValues)));
  }
  problem_.variables.push_back(std::move(variable));
  return variable_count() - 1;
}

std::optional<int> ProblemBuilder::find_variable(std::string_view name) const {
  const auto found = variables_.find(std::string(name));
  return found == variables_.end() ? std::nullopt : std::optional(found->second);
}

int ProblemBuilder::variable_named(std::string_view name, Place place) const {
  if (const auto index = find_variable(name)) return *index;
  std::vector<std::string> names;
  for (const Variable& variable : problem_.variables) names.push_back(variable.name);
  place.fail(unknown("variable", name, names));
}

void ProblemBuilder::declare_constraint(const std::string& name, Place place) {
  if (!constraints_.insert(name).second) place.fail(fmt::format("duplicate constraint {}", quote(name)));
}

void ProblemBuilder::expect_functions(double more, Place place) const {
  if (static_cast<double>(pending_.size()) + more > limits::kFunctions)
    place.fail(fmt::format("the problem is past the limit of {} functions", limits::kFunctions));
}

int ProblemBuilder::size_of(int variable_or_total) const {
  return variable_or_total < 0 ? problem_.totals[~variable_or_total].classes.size
                               : problem_.variables[variable_or_total].size();
}

int ProblemBuilder::private_to(int variable) {
  if (is_total(variable)) return -2 - variable;
  if (!options_.keeps_private) return 0;
  const Variable& own = problem_.variables[variable];
  const auto given = options_.owners.find(own.name);
  if (given == options_.owners.end() && !own.owner.valid()) return -1;
  const std::string& agent = given != options_.owners.end() ? given->second : problem_.agents[own.owner];
  return owner_numbers_.try_emplace(agent, count(owner_numbers_)).first->second;
}

int ProblemBuilder::add_formula(Formula formula) {
  problem_.formulas.push_back(std::move(formula));
  return count(problem_.formulas) - 1;
}

double ProblemBuilder::memory_left() const {
  return std::max(options_.memory, kLeastMemoryLimit) - bytes_ - largest_table_ * sizeof(Amount);
}

void ProblemBuilder::lack_memory(std::string_view what, Place place) const {
  throw RunError(fmt::format("{}{} would pass the memory limit of {}; raise --memory-limit", place.prefix(), what,
                             show_bytes(options_.memory)));
}

void ProblemBuilder::count_entries(double entries, double bytes_each, Place place, bool one_table) {
  entries_ += entries;
  if (entries_ > limits::kAllEntries)
    place.fail(fmt::format("the tables together are past the limit of {} entries", show_count(limits::kAllEntries)));
  bytes_ += entries * bytes_each;
  if (one_table) largest_table_ = std::max(largest_table_, entries);
  if (memory_left() < 0) lack_memory("the tables up to here", place);
}

int ProblemBuilder::add_total(Total total, Place place) {
  for (const CostTable& term : total.terms) count_entries(static_cast<double>(term.costs.size()), sizeof(Cost), place);
  problem_.totals.push_back(std::move(total));
  return ~(total_count() - 1);
}

void ProblemBuilder::add_function(std::string name, std::vector<int> scope, Place place, Fill fill, int formula) {
  stop_.check();
  double entries = 1;
  for (const int index : scope) entries *= size_of(index);
  if (entries > limits::kTableEntries) {
    place.fail(
        fmt::format("{} over {} variables needs a table of {} entries, past the limit of {}; write it as several "
                    "smaller constraints",
                    quote(name), scope.size(), show_count(entries), show_count(limits::kTableEntries)));
  }
  // The parts of a formula wait with their costs.
  count_entries(entries, sizeof(Cost) + (formula < 0 ? 0 : sizeof(Amount)), place);
  expect_functions(1, place);
  pending_.push_back({std::move(name), std::move(scope), place, std::move(fill), formula});
}

void ProblemBuilder::add_function(std::string name, FunctionKind kind, double entries, Place place, Fill fill,
                                  int formula) {
  stop_.check();
  count_entries(entries, sizeof(Cost), place, false);
  expect_functions(1, place);
  pending_.push_back(
      {std::move(name), {}, place, std::move(fill), formula, std::make_shared<const FunctionKind>(std::move(kind))});
}

void ProblemBuilder::note_numbers(std::span<const int> variables) {
  problem_.numbers.resize(problem_.variables.size());
  for (const int v : variables) problem_.numbers[v] = numbers_of(v).numbers;
}

void ProblemBuilder::add_clause(std::string name, std::vector<Comparison> comparisons, Place place, Amount holds,
                                Amount otherwise, int formula) {
  Clause clause = Clause::of(std::move(comparisons));
  note_numbers(clause.scope);
  const double entries = 16 + 4.0 * count(clause.comparisons);
  add_function(std::move(name), std::move(clause), entries, place, fill_with({holds, otherwise}), formula);
}

void ProblemBuilder::add_resource(std::string name, std::vector<Task> tasks, Number capacity, Place place) {
  std::erase_if(tasks, [](const Task& task) { return task.duration == 0 || task.demand == 0; });
  Resource resource = Resource::of(std::move(tasks), capacity);
  note_numbers(resource.scope);
  const double entries = 16 + 12.0 * count(resource.tasks);
  add_function(std::move(name), std::move(resource), entries, place, fill_with({{}, Amount::forbidden()}));
}

bool ProblemBuilder::is_sparse(std::span<const int> sizes, double tuples) {
  const double entries = tuple_count(sizes);
  return entries > limits::kTableEntries ||
         (count(sizes) > 3 && entries > thresholds.sparse_ratio * count(sizes) * std::max(tuples, 1.0));
}

void ProblemBuilder::add_sparse(std::string name, SparseTable table, Place place, Amount otherwise,
                                std::map<std::vector<Value>, Amount>& listed) {
  constexpr double kEntriesPerTerm = 16;
  if (listed.empty()) listed[std::vector<Value>(table.scope.size())] = otherwise;
  std::vector<Amount> costs;
  for (const auto& [tuple, cost] : listed) table.tuples.push_back(tuple), costs.push_back(cost);
  costs.push_back(otherwise);
  table.costs.resize(costs.size());
  double entries = 0;
  for (const int size : table.sizes) entries += (size + kEntriesPerTerm) * count(listed);
  add_function(std::move(name), std::move(table), entries, place, fill_with(std::move(costs)));
}

Function ProblemBuilder::function_of(const Pending& pending) const {
  if (pending.kind) return {pending.name, *pending.kind, 0, pending.formula};
  CostTable table{pending.scope, {}, {}};
  table.sizes.reserve(table.scope.size());
  for (const int v : table.scope) table.sizes.push_back(size_of(v));
  table.costs.resize(static_cast<std::size_t>(tuple_count(table.sizes)));
  if (std::ranges::all_of(table.scope, [](int v) { return v >= 0; }))
    return {pending.name, std::move(table), 0, pending.formula};
  return {pending.name, Sum{std::move(table)}, 0, pending.formula};
}

void ProblemBuilder::check_relisted(Amount before, Amount now, Place place) {
  if (before.units == now.units && before.decimals == now.decimals && before.kind == now.kind) return;
  warn_once("relisted", place, "a tuple is listed twice with different costs; the last one holds");
}

void ProblemBuilder::warn_once(const std::string& topic, Place place, std::string_view message) {
  if (topics_.insert(topic).second) warn(place, message);
}

void ProblemBuilder::fill_tables(std::optional<double> huge) {
  Normaliser normaliser(problem_);
  std::vector<Amount> entries;
  problem_.functions.reserve(problem_.functions.size() + pending_.size());
  for (Pending& pending : pending_) {
    stop_.check();
    Function function = function_of(pending);
    entries.assign(function.costs().size(), Amount{});
    pending.fill(entries);
    if (!allows_huge_) pending.fill = nullptr;
    if (huge && forbid_penalties(entries, *huge, problem_.scale.maximise)) {
      warn_once(
          "huge", pending.place,
          fmt::format("penalties of {:.0e} or more count as forbidden, as they do not fit beside the other costs; "
                      "'infeasible' then means that one cannot be avoided",
                      *huge));
    }
    problem_.origins.note(problem_.functions.size(), pending.place.file, pending.place.line);
    normaliser.add(std::move(function), entries, pending.place);
  }
  normaliser.finish(warn_);
}

std::optional<double> ProblemBuilder::least_huge_penalty() {
  PenaltySizes sizes(problem_.scale.maximise);
  std::vector<Amount> entries;
  for (const Pending& pending : pending_) {
    entries.assign(function_of(pending).costs().size(), Amount{});
    pending.fill(entries);
    sizes.add(entries);
  }
  return sizes.threshold();
}

Problem ProblemBuilder::finish() {
  try {
    fill_tables(std::nullopt);
  } catch (const CostOverflow&) {
    const std::optional<double> huge = allows_huge_ ? least_huge_penalty() : std::nullopt;
    if (!huge) throw;
    problem_.functions.clear();
    problem_.scale = {problem_.scale.maximise};
    fill_tables(huge);
  }
  pending_.clear();
  problem_.keeps_private = options_.keeps_private;
  return std::move(problem_);
}

}  // namespace mva::core
