#include "generators/draft.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/text.hpp"
#include "model/limits.hpp"
#include "mva/error.hpp"

namespace mva::core::generating {

int whole(const Arguments& arguments, const std::string& name) {
  return static_cast<int>(arguments.at(name));
}

void check_size(double items) {
  if (items > limits::kFunctions)
    throw InputError(fmt::format("these parameters ask for {} variables or functions, past the limit of {}",
                                 show_count(items), limits::kFunctions));
}

Edges connected_graph(int vertices, double density, Random& random) {
  const double wanted = std::round(density * vertices * (vertices - 1) / 2);
  check_size(wanted);
  std::vector<int> order(vertices);
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  Edges edges;
  for (int i = 1; i < vertices; ++i) edges.insert(std::minmax(order[i], order[random.below(i)]));
  while (count(edges) < wanted) {
    const int a = random.below(vertices);
    const int b = random.below(vertices);
    if (a != b) edges.insert(std::minmax(a, b));
  }
  return edges;
}

Draft::Draft(int domain, std::uint64_t seed)
    : random(seed), builder_([](const std::string& /*warning*/) {}, never_), domain_(counting_domain(domain)) {}

int Draft::variable(std::string name, const std::string& agent) {
  return builder_.add_variable({std::move(name), domain_, builder_.agent(agent)}, {});
}

void Draft::function(std::vector<int> scope, std::function<Amount(Tuple)> cost) {
  const std::vector<int> sizes(scope.size(), count(*domain_));
  builder_.add_function(fmt::format("c{}", functions_++), std::move(scope), {},
                        [sizes, cost = std::move(cost)](std::span<Amount> entries) {
                          std::vector<Value> tuple(sizes.size());
                          for (Amount& entry : entries) {
                            entry = cost(tuple);
                            next_tuple(tuple, sizes);
                          }
                        });
}

}  // namespace mva::core::generating
