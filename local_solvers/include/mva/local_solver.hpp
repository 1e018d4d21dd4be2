// Your own local solver: implement LocalSolver, register it under a name, and give that name to agents.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mva/error.hpp"

namespace mva {

/// What one row of an MVA table asks: an agent's private variables, with its interface variables already fixed.
/// Variable i takes the values 0 to domain_sizes[i] - 1. Costs are whole, not negative, and to be minimised.
struct LocalProblem {
  static constexpr std::int64_t kForbidden = (std::int64_t{1} << 62) - 1;

  struct Function {
    std::vector<int> scope;
    /// One per tuple of the scope; its last variable changes fastest. All allowed costs together fit in 62 bits.
    std::vector<std::int64_t> costs;
  };

  std::vector<int> domain_sizes;
  std::vector<Function> functions;
};

class MVA_API LocalSolver {
 public:
  virtual ~LocalSolver() = default;

  /// Whether solve() always finds a cheapest assignment if there is any. Only then can a run prove optimality.
  virtual bool exact() const = 0;

  /// A value for each variable, or nothing if no allowed assignment was found. The answer is re-priced.
  /// It is called from several threads at once. It should return soon after `should_stop` says true.
  virtual std::optional<std::vector<int>> solve(const LocalProblem& problem,
                                                const std::function<bool()>& should_stop) const = 0;
};

/// Call it on every rank before solving. Throws InputError if the name is taken.
MVA_API void register_local_solver(const std::string& name, std::shared_ptr<const LocalSolver> solver);

}  // namespace mva
