// Decides which of an agent's work its GPU gets. The method is the same either way.
#pragma once

#include "gpu/binding.hpp"
#include "local_solvers/choice.hpp"
#include "search/accelerator.hpp"
#include "tables/accelerator.hpp"

namespace mva::core::gpu {

/// Whether a GPU can take any of the work of this local solver.
bool helps(const std::string& solver);

/// Under `auto` it waits until the rank has had enough such work, and after a failure the CPU takes over. A GPU that
/// was named starts at once, and its failure ends the run.
class Offloader final : public TableAccelerator, public search::Accelerator {
 public:
  /// `wanted` is a value of the `device` option.
  Offloader(Binding& binding, std::string wanted, Resources& rank);

  /// The rank's, with this as the accelerator.
  Resources resources;
  std::unique_ptr<RowSolver> make_solver(const SolverRequest& request);
  /// The name of the GPU, if one has done any work.
  std::optional<std::string> used() const;

  bool combine(const TableSum& sum) override;
  bool is_worth(double work) override;
  bool extend(const search::Extension& job) override;
  std::unique_ptr<search::RemoteFrontier> take_over(std::span<search::Level> levels,
                                                    const std::vector<std::vector<Rows>>& waiting,
                                                    search::Share share) override;

  /// Null if there is none, or `auto` has given it up.
  std::shared_ptr<Session> session();
  /// See Session::attempt. Without room it is an error only if the work `must_fit`.
  bool attempt(bool must_fit, const std::function<void(Session&)>& work);

 private:
  bool insists() const { return wanted_.starts_with("gpu"); }

  Binding& binding_;
  std::string wanted_;
  std::atomic<bool> used_ = false;
};

}  // namespace mva::core::gpu
