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

/// A table. It has an entry for each tuple of the scope; its last variable changes fastest.
struct LocalFunction {
  std::vector<int> scope;
  std::vector<std::int64_t> costs;
};

/// The constraints that are no tables. Only a RuleSolver is given any.
struct LocalRules {
  static constexpr int kNoVariable = -1;  ///< its number is 0

  enum class Relation { at_most, equal, unequal };
  /// Between x + gap and y, by the numbers that their values stand for.
  struct Comparison {
    int x;
    std::int64_t gap;
    Relation relation;
    int y;
  };
  struct Clause {
    std::vector<Comparison> comparisons;
    std::int64_t cost;  ///< unless one of them holds; it may be LocalProblem::kForbidden
  };
  /// If all its conditions hold, it is under way for `duration` from `offset` after the number of `start`.
  struct Task {
    int start;
    std::int64_t offset;
    std::int64_t duration;
    std::int64_t demand;
    std::vector<Comparison> conditions;
  };
  /// The tasks that are under way at any time must demand no more than this.
  struct Resource {
    std::vector<Task> tasks;
    std::int64_t capacity;
  };
  /// The variable takes the last value whose entry in `firsts` is at most the constant plus the terms.
  struct Sum {
    int variable;
    std::int64_t constant;
    std::vector<LocalFunction> terms;
    std::vector<std::int64_t> firsts;
  };

  std::vector<std::vector<std::int64_t>> numbers;  ///< by variable and value; empty if it has only tables
  std::vector<Clause> clauses;
  std::vector<Resource> resources;
  std::vector<Sum> sums;
};

/// What one row of an MVA table asks: an agent's private variables, with its interface variables already fixed.
/// Variable i takes the values 0 to domain_sizes[i] - 1. Costs are whole, not negative, and to be minimised.
struct LocalProblem {
  static constexpr std::int64_t kForbidden = (std::int64_t{1} << 62) - 1;

  using Function = LocalFunction;

  std::vector<int> domain_sizes;
  std::vector<Function> functions;  ///< all their allowed costs together fit in 62 bits
  LocalRules rules = {};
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

/// A solver that heeds LocalProblem::rules. It is then also asked for all of its agent's variables at once, with the
/// clauses and resources as they were written, and with other agents' variables fixed.
class MVA_API RuleSolver : public LocalSolver {};

/// Call it on every rank before solving. Throws InputError if the name is taken.
MVA_API void register_local_solver(const std::string& name, std::shared_ptr<const LocalSolver> solver);

}  // namespace mva
