#include "api/binding.hpp"

#include "api/access.hpp"
#include "model/limits.hpp"
#include "runtime/communication/mpi_transport.hpp"
#include "runtime/execution/machine.hpp"

namespace mva {

Result detail::solve_on(const Problem& problem, const Options& options, int handle) {
  return Access::solve(problem, options, *core::mpi().transport(handle, core::allowed_cores()));
}

void detail::load_mpi() {
  core::mpi();
}

detail::Facts detail::facts() {
  Facts facts{MVA_VERSION, {}, {}, core::limits::kDomainSize, static_cast<std::int64_t>(core::limits::kTableEntries)};
  for (const core::OptionSpec& spec : core::option_specs()) {
    facts.options.push_back(spec.key);
    if (spec.kind == core::OptionSpec::Kind::path) facts.path_options.push_back(spec.key);
  }
  return facts;
}

}  // namespace mva
