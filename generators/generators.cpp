#include "generators/generators.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "base/text.hpp"
#include "generators/draft.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

using namespace generating;

/// Covers the edges with cliques of up to `arity` vertices, growing each greedily.
std::vector<std::vector<int>> merge_cliques(Edges edges, int arity) {
  std::vector<std::vector<int>> scopes;
  while (!edges.empty()) {
    const auto [a, b] = *edges.begin();
    std::vector<int>& clique = scopes.emplace_back(std::vector{a, b});
    for (auto edge = std::next(edges.begin()); edge != edges.end() && edge->first == a && count(clique) < arity;
         ++edge) {
      if (std::all_of(clique.begin(), clique.end(), [&](int member) { return edges.contains({member, edge->second}); }))
        clique.push_back(edge->second);
    }
    for (const int x : clique) {
      for (const int y : clique) edges.erase({x, y});
    }
  }
  return scopes;
}

Problem random_problem(const Arguments& arguments, std::uint64_t seed) {
  const int agents = whole(arguments, "agents");
  const int local = whole(arguments, "local");
  const int interface = whole(arguments, "interface");
  if (interface > local) throw InputError("--interface cannot be more than --local");
  check_size(1.0 * agents * local * std::max(1.0, arguments.at("local-density") * local / 2));
  Draft draft(whole(arguments, "domain"), seed);
  Random& random = draft.random;
  Edges edges;
  std::vector<Value> planted;  // no function forbids it, so there is always a solution
  for (int agent = 0; agent < agents; ++agent) {
    for (int v = 0; v < local; ++v) {
      draft.variable(fmt::format("v{}_{}", agent, v), fmt::format("a{}", agent));
      planted.push_back(random.below(whole(arguments, "domain")));
    }
    for (const auto& [a, b] : connected_graph(local, arguments.at("local-density"), random))
      edges.emplace(agent * local + a, agent * local + b);
  }
  for (const auto& [a, b] : connected_graph(agents, arguments.at("agent-density"), random)) {
    std::vector<int> partner(interface);
    std::iota(partner.begin(), partner.end(), 0);
    random.shuffle(partner);
    for (int v = 0; v < interface; ++v) edges.emplace(a * local + v, b * local + partner[v]);
    check_size(count(edges));
  }
  const double tightness = arguments.at("tightness");
  for (const std::vector<int>& scope : merge_cliques(std::move(edges), whole(arguments, "arity"))) {
    draft.function(scope, [&, scope](Tuple tuple) {
      const bool spared = std::equal(tuple.begin(), tuple.end(), scope.begin(),
                                     [&](Value value, int variable) { return value == planted[variable]; });
      return random.unit() < tightness && !spared ? Amount::forbidden() : Amount{1 + random.below(1000)};
    });
  }
  return draft.finish();
}

/// A phenomenon sits in a cell between four radars, and a radar's four values face its four cells.
Problem radar_problem(const Arguments& arguments, std::uint64_t seed) {
  const int width = whole(arguments, "width");
  const int height = whole(arguments, "height");
  const int side = whole(arguments, "block");
  check_size(1.0 * width * height);
  Draft draft(4, seed);
  Random& random = draft.random;
  std::vector<int> cells;
  for (int x = 0; x < width; ++x) {
    for (int y = 0; y < height; ++y) {
      const int radar = draft.variable(fmt::format("r{}_{}", x, y), fmt::format("a{}_{}", x / side, y / side));
      if (x + 1 < width && y + 1 < height) cells.push_back(radar);
    }
  }
  random.shuffle(cells);
  std::vector<int> leader(static_cast<std::size_t>(width) * height);
  std::iota(leader.begin(), leader.end(), 0);
  const auto root = [&](int v) {
    while (leader[v] != v) v = leader[v] = leader[leader[v]];
    return v;
  };
  // A corner radar has a single cell, so the last few are not waited for: that would fill every cell.
  int islands = count(leader);
  for (auto cell = cells.begin(); cell != cells.end() && islands > 1 + count(leader) / 200; ++cell) {
    const std::vector<int> scope{*cell, *cell + height, *cell + 1, *cell + height + 1};
    for (const int radar : scope) islands -= std::exchange(leader[root(radar)], root(*cell)) != root(*cell) ? 1 : 0;
    const int weight = 1 + random.below(100);
    const std::array<int, 4> coverage{1 + random.below(10), 1 + random.below(10), 1 + random.below(10),
                                      1 + random.below(10)};
    const bool must_be_seen = random.unit() < arguments.at("critical");
    draft.function(scope, [=](Tuple directions) {
      int missed = 0;
      bool seen = false;
      for (int corner = 0; corner < 4; ++corner) {
        seen = seen || directions[corner] == corner;
        missed += directions[corner] == corner ? 0 : coverage[corner];
      }
      // A second radar adds less than the first.
      return must_be_seen && !seen ? Amount::forbidden() : Amount{weight * missed * missed / 10};
    });
  }
  return draft.finish();
}

/// Each attendee has its own variable for a meeting; they must agree, and no one is in two meetings at once.
Problem meetings_problem(const Arguments& arguments, std::uint64_t seed) {
  const int agents = whole(arguments, "agents");
  const int attendees = whole(arguments, "attendees");
  const int slots = whole(arguments, "slots");
  if (attendees > agents) throw InputError("--attendees cannot be more than --agents");
  check_size(arguments.at("meetings") * attendees * attendees);
  Draft draft(slots, seed);
  std::vector<std::vector<int>> diary(agents);
  for (int meeting = 0; meeting < whole(arguments, "meetings"); ++meeting) {
    std::set<int> present;
    while (count(present) < attendees) present.insert(draft.random.below(agents));
    std::vector<int> copies;
    for (const int agent : present) {
      const int own = draft.variable(fmt::format("m{}_a{}", meeting, agent), fmt::format("a{}", agent));
      draft.function({own}, [key = mix(seed, agent)](Tuple slot) { return Amount{Random(key, slot[0]).below(11)}; });
      for (const int other : copies)
        draft.function({other, own}, [](Tuple t) { return t[0] == t[1] ? Amount{} : Amount::forbidden(); });
      for (const int other : diary[agent])
        draft.function({other, own}, [](Tuple t) { return t[0] != t[1] ? Amount{} : Amount::forbidden(); });
      copies.push_back(own);
      diary[agent].push_back(own);
    }
  }
  return draft.finish();
}

Problem coloring_problem(const Arguments& arguments, std::uint64_t seed) {
  const int nodes = whole(arguments, "nodes");
  const int agents = std::min(whole(arguments, "agents"), nodes);
  Draft draft(whole(arguments, "colors"), seed);
  for (int node = 0; node < nodes; ++node)
    draft.variable(fmt::format("n{}", node), fmt::format("a{}", std::int64_t{node} * agents / nodes));
  const Edges edges = connected_graph(nodes, arguments.at("density"), draft.random);
  for (const auto& [a, b] : edges) {
    const Amount clash =
        arguments.at("hard") > 0 ? Amount::forbidden() : Amount{1 + draft.random.below(whole(arguments, "weight"))};
    draft.function({a, b}, [=](Tuple t) { return t[0] == t[1] ? clash : Amount{}; });
  }
  return draft.finish();
}

std::vector<Generator> all_generators() {
  std::vector<Generator> all{
      {"random",
       "Random graphs within and between agents, with costs from 1 to 1000",
       {{"agents", 4, 1, 1e6, true, "agents"},
        {"local", 6, 1, 1e4, true, "variables per agent"},
        {"interface", 2, 0, 1e4, true, "interface variables per agent"},
        {"domain", 4, 1, 4096, true, "values per variable"},
        {"local-density", 0.6, 0, 1, false, "share of an agent's pairs of variables that have a function"},
        {"agent-density", 0.4, 0, 1, false, "share of the pairs of agents that are neighbours; 0 gives a tree"},
        {"tightness", 0, 0, 1, false, "share of forbidden tuples; one solution is always spared"},
        {"arity", 2, 2, 12, true, "cliques of up to this many variables become one function"}},
       random_problem},
      {"radar",
       "A grid of radars with four directions each, and weather between them",
       {{"width", 8, 2, 1e6, true, "radars across"},
        {"height", 8, 2, 1e6, true, "radars down"},
        {"block", 4, 1, 1000, true, "an agent controls a square of this side"},
        {"critical", 0.15, 0, 1, false, "share of phenomena that some radar must scan"}},
       radar_problem},
      {"meetings",
       "Meeting scheduling with private preferences",
       {{"agents", 10, 1, 1e6, true, "people"},
        {"meetings", 6, 1, 1e6, true, "meetings"},
        {"attendees", 3, 1, 100, true, "people per meeting"},
        {"slots", 8, 1, 4096, true, "time slots"}},
       meetings_problem},
      {"coloring",
       "Graph colouring",
       {{"nodes", 20, 1, 1e6, true, "nodes"},
        {"agents", 4, 1, 1e6, true, "agents"},
        {"colors", 3, 1, 4096, true, "colours"},
        {"density", 0.2, 0, 1, false, "share of the pairs of nodes that are joined"},
        {"hard", 0, 0, 1, true, "1: a clash is forbidden; 0: it has a cost"},
        {"weight", 1, 1, 1e9, true, "an edge's clash costs from 1 to this"}},
       coloring_problem},
  };
  for (Generator& generator : wide_generators()) all.push_back(std::move(generator));
  return all;
}

}  // namespace

const std::vector<Generator>& generators() {
  static const std::vector<Generator> all = all_generators();
  return all;
}

const Generator& generator_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Generator& generator : generators()) {
    if (names.emplace_back(generator.name) == name) return generator;
  }
  throw InputError(unknown("kind of problem", name, names));
}

Problem Generator::generate(Arguments arguments, std::uint64_t seed) const {
  for (const GeneratorParameter& parameter : parameters) {
    const double value = arguments.try_emplace(parameter.name, parameter.fallback).first->second;
    if (value >= parameter.least && value <= parameter.most && (!parameter.whole || value == std::floor(value)))
      continue;
    throw InputError(fmt::format("--{} must be a {}number from {} to {}", parameter.name,
                                 parameter.whole ? "whole " : "", parameter.least, parameter.most));
  }
  Problem problem = build(arguments, seed);
  problem.name = fmt::format("{}-s{}", name, seed);
  return problem;
}

}  // namespace mva::core
