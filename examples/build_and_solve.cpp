// Builds a problem in code and solves it in this process.
#include <cstdlib>
#include <iostream>
#include <mva/mva.hpp>

int main() {
  mva::Problem problem;
  problem.add_variable("heater", {0, 1, 2}, "house");
  problem.add_variable("oven", {0, 1, 2}, "house");
  problem.add_variable("supply", {0, 1, 2, 3}, "grid");
  problem.add_table({"heater"}, {9, 3, 0});
  problem.add_table({"oven"}, {5, 1, 0});
  problem.add_function({"supply"}, [](const auto& v) { return 0.5 * static_cast<double>(v[0] * v[0]); });
  problem.add_function({"heater", "oven", "supply"},
                       [](const auto& v) { return v[0] + v[1] <= v[2] ? 0 : mva::kForbiddenCost; });

  mva::Options options;
  options.set("time_limit", "10s").on_solution([](const mva::Result& better) {
    std::cout << "found " << *better.cost() << '\n';
  });
  const mva::Result result = mva::solve(problem, options);
  if (result.status() != mva::Status::optimal) return EXIT_FAILURE;
  for (const auto& [variable, value] : result.assignment()) std::cout << variable << " = " << value << '\n';
  std::cout << "optimum " << *result.cost() << '\n';
}
