// What the generators are written with.
#pragma once

#include <set>

#include "base/random.hpp"
#include "generators/generators.hpp"
#include "model/builder.hpp"

namespace mva::core::generating {

using Arguments = Generator::Arguments;
using Edges = std::set<std::pair<int, int>>;
using Tuple = std::span<const Value>;

int whole(const Arguments& arguments, const std::string& name);
/// Throws InputError if there would be too many variables or functions.
void check_size(double items);
/// A random spanning tree, and then random edges up to the density.
Edges connected_graph(int vertices, double density, Random& random);

class Draft {
 public:
  Draft(int domain, std::uint64_t seed);

  int variable(std::string name, const std::string& agent);
  /// `cost` is called once per tuple, in order, by finish().
  void function(std::vector<int> scope, std::function<Amount(Tuple)> cost);
  Problem finish() { return builder_.finish(); }

  Random random;

 private:
  Stop never_;
  ProblemBuilder builder_;
  Domain domain_;
  int functions_ = 0;
};

/// The families in which every variable is an agent.
std::vector<Generator> wide_generators();

}  // namespace mva::core::generating
