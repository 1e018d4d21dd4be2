// The literature's benchmarks for exact algorithms: an agent for each variable, on a wide graph.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "generators/draft.hpp"
#include "mva/error.hpp"

namespace mva::core::generating {
namespace {

void add_agents(Draft& draft, int variables) {
  check_size(variables);
  for (int v = 0; v < variables; ++v) draft.variable(fmt::format("x{}", v), fmt::format("a{}", v));
}

void add_random_costs(Draft& draft, std::vector<int> scope) {
  draft.function(std::move(scope), [&draft](Tuple /*tuple*/) { return Amount{1 + draft.random.below(100)}; });
}

Problem uniform_problem(const Arguments& arguments, std::uint64_t seed) {
  const int nodes = whole(arguments, "nodes");
  if (arguments.at("degree") > nodes - 1) throw InputError("--degree must be less than --nodes");
  if (whole(arguments, "triples") > 0 && nodes < 3) throw InputError("--triples needs at least three --nodes");
  Draft draft(whole(arguments, "domain"), seed);
  add_agents(draft, nodes);
  for (const auto& [a, b] : connected_graph(nodes, arguments.at("degree") / (nodes - 1), draft.random))
    add_random_costs(draft, {a, b});
  for (int triple = 0; triple < whole(arguments, "triples"); ++triple) {
    std::set<int> scope;
    while (scope.size() < 3) scope.insert(draft.random.below(nodes));
    add_random_costs(draft, {scope.begin(), scope.end()});
  }
  return draft.finish();
}

/// After Barabasi and Albert: a new node links to earlier ones, each as likely as it has links.
Problem scalefree_problem(const Arguments& arguments, std::uint64_t seed) {
  const int nodes = whole(arguments, "nodes");
  const int links = whole(arguments, "links");
  check_size(1.0 * nodes * links);
  Draft draft(whole(arguments, "domain"), seed);
  add_agents(draft, nodes);
  std::vector<int> ends;
  for (int node = 1; node < nodes; ++node) {
    std::set<int> earlier;
    while (count(earlier) < std::min(links, node))
      earlier.insert(node <= links ? count(earlier) : ends[draft.random.below(count(ends))]);
    for (const int other : earlier) {
      ends.insert(ends.end(), {other, node});
      add_random_costs(draft, {other, node});
    }
  }
  return draft.finish();
}

Problem lattice_problem(const Arguments& arguments, std::uint64_t seed) {
  const int side = whole(arguments, "width");
  Draft draft(whole(arguments, "domain"), seed);
  add_agents(draft, side * side);
  for (int node = 0; node < side * side; ++node) {
    if (node % side + 1 < side) add_random_costs(draft, {node, node + 1});
    if (node / side + 1 < side) add_random_costs(draft, {node, node + side});
  }
  return draft.finish();
}

/// A link's two frequencies are half the band apart, and transmitters that interfere must keep a distance.
Problem radio_problem(const Arguments& arguments, std::uint64_t seed) {
  const int transmitters = 2 * whole(arguments, "links");
  const int half = whole(arguments, "frequencies") / 2;
  const bool soft = whole(arguments, "soft") > 0;
  Draft draft(whole(arguments, "frequencies"), seed);
  Random& random = draft.random;
  add_agents(draft, transmitters);
  std::vector<Value> planted;
  for (int first = 0; first < transmitters; first += 2) {
    planted.push_back(random.below(2 * half));
    planted.push_back((planted.back() + half) % (2 * half));
    draft.function({first, first + 1},
                   [=](Tuple t) { return std::abs(t[0] - t[1]) == half ? Amount{} : Amount::forbidden(); });
  }
  const int wanted = whole(arguments, "interferences");
  Edges edges;
  for (std::int64_t tries = 0; count(edges) < wanted && tries < 100LL * wanted; ++tries) {
    const int a = random.below(transmitters);
    const int b = random.below(transmitters);
    const int distance = random.below(whole(arguments, "distance") + 1);
    if (a / 2 == b / 2 || (!soft && std::abs(planted[a] - planted[b]) <= distance) ||
        !edges.insert(std::minmax(a, b)).second)
      continue;
    const Amount clash = soft ? Amount{std::array{1, 10, 100}[random.below(3)]} : Amount::forbidden();
    draft.function({a, b}, [=](Tuple t) { return std::abs(t[0] - t[1]) > distance ? Amount{} : clash; });
  }
  if (count(edges) < wanted) throw InputError("--interferences is more than these links have room for");
  return draft.finish();
}

}  // namespace

std::vector<Generator> wide_generators() {
  const GeneratorParameter nodes{"nodes", 20, 2, 1e6, true, "variables, each an agent"};
  const GeneratorParameter domain{"domain", 5, 1, 4096, true, "values per variable"};
  return {
      {"uniform",
       "A random graph of agents with one variable each, and costs from 1 to 100",
       {nodes,
        {"degree", 4, 0, 1e6, false, "mean number of neighbours"},
        domain,
        {"triples", 0, 0, 1e6, true, "further functions of three variables"}},
       uniform_problem},
      {"scalefree",
       "The same on a graph with hubs",
       {nodes, {"links", 2, 1, 1000, true, "of each new node"}, domain},
       scalefree_problem},
      {"lattice",
       "The same on a square grid",
       {{"width", 6, 2, 1000, true, "variables along a side"}, domain},
       lattice_problem},
      {"radio",
       "Frequencies for radio links, with an agent for each transmitter",
       {{"links", 10, 2, 1e5, true, "pairs of transmitters"},
        {"frequencies", 20, 2, 4096, true, "frequencies"},
        {"interferences", 40, 0, 1e6, true, "pairs of transmitters that must keep a distance"},
        {"distance", 3, 0, 4096, true, "the largest such distance"},
        {"soft", 0, 0, 1, true, "1: interference costs 1, 10 or 100; 0: it is forbidden, and one solution is spared"}},
       radio_problem}};
}

}  // namespace mva::core::generating
