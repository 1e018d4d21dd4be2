#pragma once

#include "runtime/solutions/result.hpp"
#include "support/specimen.hpp"

namespace mva::core::test {

/// Holds results against brute force. Each function returns what is wrong, or nothing.
class Judge {
 public:
  explicit Judge(const Specimen& specimen) : specimen_(specimen), optimum_(specimen.optimum()) {}

  enum class Claim {
    none,  ///< some part is inexact: no proof and no bound
    any,   ///< it was stopped
    proof,
  };
  /// The status, the cost of the assignment, and every cost and bound that was reported on the way.
  std::string fault_in(const Result& result, Claim claim) const;

 private:
  std::string fault_in(const Standing& standing, const CostScale& scale) const;
  std::string fault_in_assignment(const Result& result) const;

  const Specimen& specimen_;
  Specimen::Price optimum_;
};

}  // namespace mva::core::test
