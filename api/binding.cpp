#include "api/binding.hpp"

#include "api/access.hpp"
#include "model/limits.hpp"
#include "runtime/communication/mpi_transport.hpp"
#include "runtime/execution/machine.hpp"

namespace mva {

Result detail::solve_on(const Problem& problem, const Options& options, int handle) {
  return Access::solve(problem, options, core::mpi().transport(handle, core::allowed_cores()).get());
}

Result detail::solve_on(Solver& solver, int handle) {
  return Access::solve(solver, core::mpi().transport(handle, core::allowed_cores()).get());
}

void detail::load_mpi() {
  core::mpi();
}

bool detail::maximises(const Problem& problem) {
  return Access::of(problem).loaded.value().scale.maximise;
}

std::vector<std::string> detail::loaded_variables(const Problem& problem) {
  std::vector<std::string> names;
  for (const core::Variable& variable : Access::of(problem).loaded.value().variables) names.push_back(variable.name);
  return names;
}

std::string detail::loaded_values(const Problem& problem, std::size_t variable) {
  std::string list;
  for (const core::Label& label : *Access::of(problem).loaded.value().variables.at(variable).domain)
    list += (list.empty() ? "[" : ",") + label.json();
  return list + "]";
}

detail::Facts detail::facts() {
  Facts facts{MVA_VERSION, {}, {}, core::limits::kDomainSize, static_cast<std::int64_t>(core::limits::kTableEntries)};
  for (const core::OptionSpec& spec : core::option_specs()) {
    facts.options.push_back(spec.key);
    if (!core::takers_of(spec.key).empty()) facts.parameters.push_back(spec.key);
    if (spec.kind == core::OptionSpec::Kind::path) facts.path_options.push_back(spec.key);
  }
  return facts;
}

}  // namespace mva
