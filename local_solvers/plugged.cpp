#include "local_solvers/plugged.hpp"

#include <fmt/core.h>

#include <map>
#include <mutex>

#include "base/text.hpp"
#include "local_solvers/toulbar2.hpp"

namespace mva::core {
namespace {

static_assert(LocalProblem::kForbidden == kForbidden);

struct Registry {
  std::mutex mutex;
  std::map<std::string, std::shared_ptr<const LocalSolver>> solvers{{"toulbar2", std::make_shared<Toulbar2>()}};
};

Registry& registry() {
  static Registry instance;
  return instance;
}

}  // namespace

std::shared_ptr<const LocalSolver> find_plugged_solver(const std::string& name) {
  const std::lock_guard lock(registry().mutex);
  const auto found = registry().solvers.find(name);
  return found == registry().solvers.end() ? nullptr : found->second;
}

std::vector<std::string> plugged_solver_names() {
  const std::lock_guard lock(registry().mutex);
  std::vector<std::string> names;
  for (const auto& entry : registry().solvers) names.push_back(entry.first);
  return names;
}

void add_plugged_solver(const std::string& name, std::shared_ptr<const LocalSolver> solver) {
  const std::lock_guard lock(registry().mutex);
  registry().solvers.emplace(name, std::move(solver));
}

std::shared_ptr<const LocalSolver> rule_solver(const std::string& name, const std::shared_ptr<const LocalSolver>& own) {
  return std::dynamic_pointer_cast<const RuleSolver>(own ? own : find_plugged_solver(name));
}

void check_answer(const std::string& name, std::span<const int> answer, std::span<const int> sizes) {
  if (answer.size() != sizes.size())
    throw RunError(
        fmt::format("local solver {} gave {} values for {} variables", quote(name), answer.size(), sizes.size()));
  for (std::size_t v = 0; v < sizes.size(); ++v) {
    if (answer[v] < 0 || answer[v] >= sizes[v])
      throw RunError(fmt::format("local solver {} gave the value {} to a variable of {} values", quote(name), answer[v],
                                 sizes[v]));
  }
}

void refuse_as_inexact(const std::string& name, bool beaten) {
  throw RunError(fmt::format("local solver {} says that it is exact, but gave a wrong answer: {}", quote(name),
                             beaten ? "a cheaper one is known" : "it breaks a hard constraint"));
}

PluggedSolver::PluggedSolver(const Component& component, std::string name,
                             const std::shared_ptr<const LocalSolver>& own, Resources& resources)
    : component_(component),
      name_(std::move(name)),
      solver_(own ? own : find_plugged_solver(name_)),
      resources_(resources) {}

void PluggedSolver::solve(std::span<Row> rows) {
  const std::span<const int> sizes = component_.private_sizes();
  resources_.threads.for_each(rows.size(), true, [&](std::size_t r) {
    resources_.stop.check();
    LocalProblem problem{{sizes.begin(), sizes.end()}, {}};
    for (CostTable& table : component_.conditioned(rows[r].values))
      problem.functions.push_back({std::move(table.scope), std::move(table.costs)});
    const auto answer = solver_->solve(problem, [&] { return resources_.stop.requested(); });
    if (answer) check_answer(name_, *answer, sizes);
    Row answered = rows[r];
    answered.score = {INT64_MAX, 0};
    if (answer) answered.offer(component_, *answer);
    const bool beaten = rows[r].score.exact() < answered.score.exact();
    if (answer && !beaten) rows[r] = answered;
    resources_.stop.check();  // an answer that was cut short proves nothing
    if (solver_->exact() && (beaten || (answer && answered.score.violations > 0))) refuse_as_inexact(name_, beaten);
    rows[r].solved = true;
  });
}

}  // namespace mva::core
