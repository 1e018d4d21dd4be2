#include <fmt/core.h>

#include <cmath>

#include "api/access.hpp"
#include "base/text.hpp"
#include "formats/problem_file.hpp"
#include "model/limits.hpp"

namespace mva {

Problem::Problem(Objective objective) : impl_(std::make_unique<Impl>()) {
  impl_->objective = objective;
}
Problem::Problem(Problem&&) noexcept = default;
Problem& Problem::operator=(Problem&&) noexcept = default;
Problem::~Problem() = default;

Problem Problem::load(const std::string& path) {
  Problem problem;
  Impl& impl = *problem.impl_;
  impl.path = path;
  impl.loaded = core::read_problem_files(
      {path}, [&](const std::string& warning) { impl.warnings.push_back(warning); }, core::Stop());
  return problem;
}

void Problem::add_variable(const std::string& name, const std::vector<std::int64_t>& values, const std::string& owner) {
  if (impl_->loaded) throw InputError("nothing can be added to a problem that was loaded");
  const std::string what = "variable " + core::quote(name);
  if (name.empty() || impl_->numbers.contains(name))
    throw InputError(name.empty() ? "a variable has no name" : "duplicate " + what);
  if (values.size() > core::limits::kDomainSize)
    throw InputError(fmt::format("{} is past the limit of {} values", what, core::limits::kDomainSize));
  std::vector<core::Label> labels;
  for (const std::int64_t value : values) labels.push_back(core::Label::of(value));
  impl_->variables.push_back({name, values, core::ProblemBuilder::make_domain(std::move(labels), {what}), owner});
  impl_->numbers.emplace(name, core::count(impl_->numbers));
}

std::pair<std::vector<int>, std::size_t> Problem::Impl::resolve(const std::vector<std::string>& scope) const {
  if (loaded) throw InputError("nothing can be added to a problem that was loaded");
  std::vector<int> indices;
  double tuples = 1;
  for (const std::string& name : scope) {
    if (!numbers.contains(name)) throw InputError(core::unknown("variable", name, {}));
    tuples *= core::count(variables[indices.emplace_back(numbers.at(name))].values);
  }
  if (tuples > core::limits::kTableEntries) {
    throw InputError(fmt::format("a function of {} tuples is past the limit of {}", core::show_count(tuples),
                                 core::show_count(core::limits::kTableEntries)));
  }
  return {indices, static_cast<std::size_t>(tuples)};
}

void Problem::add_table(const std::vector<std::string>& scope, std::vector<double> costs) {
  auto [indices, tuples] = impl_->resolve(scope);
  const std::string what = "the function of " + core::printable(core::join(scope, ", "));
  if (costs.size() != tuples)
    throw InputError(fmt::format("{} has {} tuples, but {} costs", what, tuples, costs.size()));
  if (std::any_of(costs.begin(), costs.end(), [](double cost) { return std::isnan(cost); }))
    throw InputError(what + " has a cost that is not a number");
  impl_->tables.push_back({std::move(indices), std::move(costs)});
}

void Problem::add_function(const std::vector<std::string>& scope,
                           const std::function<double(const std::vector<std::int64_t>&)>& cost) {
  const std::vector<int> indices = impl_->resolve(scope).first;
  std::vector<int> sizes;
  for (const int index : indices) sizes.push_back(core::count(impl_->variables[index].values));
  std::vector<core::Value> tuple(scope.size());
  std::vector<std::int64_t> values(scope.size());
  std::vector<double> costs;
  do {
    for (std::size_t i = 0; i < scope.size(); ++i) values[i] = impl_->variables[indices[i]].values[tuple[i]];
    costs.push_back(cost(values));
  } while (core::next_tuple(tuple, sizes));
  add_table(scope, std::move(costs));
}

core::Problem Problem::Impl::build(const core::Warn& warn, const core::Stop& stop) const {
  for (const std::string& warning : warnings) warn(warning);
  if (loaded) return *loaded;
  core::ProblemBuilder builder(warn, stop);
  builder.set_maximise(objective == Objective::maximise);
  for (const Declared& variable : variables)
    builder.add_variable(
        {variable.name, variable.domain, variable.owner.empty() ? core::AgentId() : builder.agent(variable.owner)}, {});
  int added = 0;
  const auto add = [&](std::vector<int> scope, const std::vector<double>& costs) {
    builder.add_function(fmt::format("function {}", added++), std::move(scope), {},
                         [&stop, &costs](std::span<core::Amount> entries) {
                           std::transform(costs.begin(), costs.end(), entries.begin(), [&](double cost) {
                             stop.check();
                             return cost == kForbiddenCost ? core::Amount::forbidden() : core::Amount::of(cost);
                           });
                         });
  };
  for (const Table& table : tables) add(table.scope, table.costs);
  for (const Sum& sum : sums) add({builder.add_total(sum.total, {})}, sum.costs);
  return builder.finish();
}

}  // namespace mva
