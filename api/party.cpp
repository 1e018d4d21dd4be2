#include <fmt/core.h>

#include <cmath>

#include "api/access.hpp"
#include "base/text.hpp"
#include "formats/pydcop/parties.hpp"

namespace mva {

Problem Problem::party(const std::string& agreement, const std::string& name) {
  Problem problem;
  Impl& impl = *problem.impl_;
  impl.paths = {agreement};
  impl.agreement = core::pydcop::OpenAgreement(agreement, [&](const std::string& text) {
                     impl.warnings.push_back(text);
                   }).agreement();
  impl.party = impl.agreement->number_of(name, {});
  impl.loaded = impl.agreement->variables;
  impl.loaded->upper_bound.reset();  // it is about the costs of all
  return problem;
}

Problem Problem::load_party(const std::string& agreement, const std::string& path) {
  Problem problem;
  Impl& impl = *problem.impl_;
  impl.paths = {agreement, path};
  const core::Warn warn = [&impl](const std::string& text) { impl.warnings.push_back(text); };
  const core::pydcop::OpenAgreement open(agreement, warn);
  impl.loaded_party = std::make_shared<const core::Party>(open.read_party(path, warn, INFINITY));
  impl.agreement = open.agreement();
  impl.loaded = impl.agreement->variables;
  return problem;
}

std::string Problem::Impl::owner_for(const std::string& name, const std::string& owner) const {
  if (!agreement) return owner;
  const std::string& own = agreement->parties[party].name;
  if (!owner.empty() && owner != own)
    throw InputError(fmt::format("the variables of party {} are its own, so {} cannot be another's", core::quote(own),
                                 core::quote(name)));
  return own;
}

void Problem::add_contribution(const std::string& total, const std::vector<std::string>& scope,
                               std::vector<double> amounts) {
  if (!impl_->agreement) throw InputError("only a party can contribute to a total");
  auto [indices, tuples] = impl_->resolve(scope);
  const std::vector<core::DeclaredTotal>& totals = impl_->agreement->totals;
  if (std::ranges::find(totals, total, &core::DeclaredTotal::name) == totals.end()) {
    std::vector<std::string> names;
    for (const core::DeclaredTotal& known : totals) names.push_back(known.name);
    throw InputError(core::unknown("total", total, names));
  }
  const std::string what = "a contribution to " + core::quote(total);
  if (amounts.size() != tuples)
    throw InputError(fmt::format("{} has {} tuples, but {} amounts", what, tuples, amounts.size()));
  if (!std::ranges::all_of(amounts, [](double amount) { return std::isfinite(amount); }))
    throw InputError(what + " must always be a finite number");
  impl_->contributions.push_back({std::move(indices), std::move(amounts), total});
}

std::shared_ptr<const core::Party> Problem::Impl::build_party(const core::Warn& warn) const {
  if (loaded_party) return std::ranges::for_each(warnings, warn), loaded_party;
  const core::Stop never;
  core::Problem costs = build(warn, never);
  core::ProblemBuilder builder(warn, never);
  for (const core::Variable& variable : costs.variables) builder.add_variable(variable, {});
  for (const Table& table : contributions) {
    builder.add_function(table.name, table.scope, {}, [&table](std::span<core::Amount> entries) {
      std::ranges::transform(table.costs, entries.begin(), [](double amount) { return core::Amount::of(amount); });
    });
  }
  const auto read_costs = [own = std::move(costs)](auto /*ranges*/, const core::Warn& /*warn*/,
                                                   const core::Stop& /*stop*/) { return own; };
  return std::make_shared<const core::Party>(core::Party{agreement, party, builder.finish(), read_costs});
}

}  // namespace mva
