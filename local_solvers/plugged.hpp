// Local solvers that come through the public interface: the user's own, and toulbar2.
#pragma once

#include "local_solvers/row_solver.hpp"
#include "mva/local_solver.hpp"

namespace mva::core {

/// Null if nothing is registered under this name.
std::shared_ptr<const LocalSolver> find_plugged_solver(const std::string& name);
std::vector<std::string> plugged_solver_names();
void add_plugged_solver(const std::string& name, std::shared_ptr<const LocalSolver> solver);

/// Null unless it is one. Without `own`, it is the one that is registered under `name`.
std::shared_ptr<const LocalSolver> rule_solver(const std::string& name, const std::shared_ptr<const LocalSolver>& own);

/// These throw RunError.
void check_answer(const std::string& name, std::span<const int> answer, std::span<const int> sizes);
[[noreturn]] void refuse_as_inexact(const std::string& name, bool beaten);

class PluggedSolver : public RowSolver {
 public:
  /// Without `own`, it is the one that is registered under `name`.
  PluggedSolver(const Component& component, std::string name, const std::shared_ptr<const LocalSolver>& own,
                Resources& resources);
  void solve(std::span<Row> rows) override;

 private:
  const Component& component_;
  std::string name_;
  std::shared_ptr<const LocalSolver> solver_;
  Resources& resources_;
};

}  // namespace mva::core
