// Gives agent a0 of a problem file a local solver of our own, and agent a1 a built-in one.
#include <algorithm>
#include <iostream>
#include <mva/local_solver.hpp>
#include <mva/mva.hpp>

/// Tries every assignment.
class Exhaustive : public mva::LocalSolver {
 public:
  bool exact() const override { return true; }

  std::optional<std::vector<int>> solve(const mva::LocalProblem& problem,
                                        const std::function<bool()>& should_stop) const override {
    std::optional<std::vector<int>> best;
    std::int64_t least = mva::LocalProblem::kForbidden;
    std::vector<int> values(problem.domain_sizes.size());
    do {
      if (const std::int64_t cost = cost_of(problem, values); cost < least) {
        least = cost;
        best = values;
      }
    } while (advance(values, problem.domain_sizes) && !should_stop());
    return best;
  }

 private:
  static std::int64_t cost_of(const mva::LocalProblem& problem, const std::vector<int>& values) {
    std::int64_t total = 0;
    for (const auto& function : problem.functions) {
      std::size_t index = 0;
      for (const int variable : function.scope) index = index * problem.domain_sizes[variable] + values[variable];
      total = std::min(total + function.costs[index], mva::LocalProblem::kForbidden);
    }
    return total;
  }

  static bool advance(std::vector<int>& values, const std::vector<int>& sizes) {
    for (std::size_t i = 0; i < values.size(); values[i++] = 0) {
      if (++values[i] < sizes[i]) return true;
    }
    return false;
  }
};

int main(int count, char** words) {
  try {
    mva::register_local_solver("exhaustive", std::make_shared<Exhaustive>());
    mva::Options options;
    options.set("local_solver", "exhaustive", "a0").set("local_solver", "dfbnb", "a1").set("shrink", "off");
    std::cout << mva::solve(mva::Problem::load(count > 1 ? words[1] : "two-agents.xml"), options).json();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
