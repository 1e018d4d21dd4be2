#include "algorithms/common/joint_domain.hpp"

#include "base/thresholds.hpp"

namespace mva::core {

JointDomain::JointDomain(const AgentSetup& setup, std::span<const int> variables) : own_(&setup.subproblem) {
  const Subproblem& own = setup.subproblem;
  const double most = std::min(thresholds.joint_rows, thresholds.quick_table_work / std::max(setup.row_work, 1e-9));
  for (const int variable : variables) {
    if (!variables_.empty() && static_cast<double>(combinations_) * own.sizes[variable] > most) break;
    variables_.push_back(variable);
    combinations_ *= own.sizes[variable];
  }
  for (int function = 0; function < count(own.shared); ++function) {
    const std::vector<int>& scope = own.shared[function].scope;
    if (std::ranges::find_first_of(scope, variables_) != scope.end()) functions_.push_back(function);
  }
}

Demand JointDomain::ask(std::span<Value> values, std::vector<Value>& rows) const {
  const std::size_t width = own_->interface_count;
  rows.resize(combinations_ * width);
  for (int row = 0; row < combinations_; ++row, step(values))
    std::copy_n(values.begin(), width, rows.data() + row * width);
  return {Demand::Kind::rows, rows, combinations_};
}

}  // namespace mva::core
