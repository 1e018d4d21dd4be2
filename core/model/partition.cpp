#include "model/partition.hpp"

#include <metis.h>

#include <algorithm>
#include <csignal>
#include <map>
#include <mutex>
#include <numeric>

#include "base/lists.hpp"

namespace mva::core {
namespace {

using Graph = std::vector<std::vector<int>>;

/// METIS traps these two signals while it runs and puts back only the handlers, without their flags.
class SignalsKept {
 public:
  SignalsKept() {
    ::sigaction(SIGTERM, nullptr, &terminate_);
    ::sigaction(SIGABRT, nullptr, &abort_);
  }
  ~SignalsKept() {
    ::sigaction(SIGTERM, &terminate_, nullptr);
    ::sigaction(SIGABRT, &abort_, nullptr);
  }

 private:
  struct sigaction terminate_ {};
  struct sigaction abort_ {};
};

/// Bisects recursively here, because METIS's own recursion prints to stdout when a part runs out of vertices.
class Bisector {
 public:
  Bisector(const Graph& graph, const Stop& stop) : graph_(graph), stop_(stop), index_(graph.size(), -1) {}

  void split(std::vector<int> vertices, int parts, std::vector<std::vector<int>>& out) {
    parts = std::min(parts, count(vertices));
    if (parts <= 1) return out.push_back(std::move(vertices));
    stop_.check();
    const int left_parts = parts / 2;
    const std::vector<idx_t> side = bisect(vertices, static_cast<real_t>(left_parts) / static_cast<real_t>(parts));
    std::vector<int> sorted;
    for (const idx_t wanted : {0, 1}) {
      for (int i = 0; i < count(vertices); ++i) {
        if (side[i] == wanted) sorted.push_back(vertices[i]);
      }
    }
    const auto left = std::clamp<std::ptrdiff_t>(std::count(side.begin(), side.end(), 0), left_parts,
                                                 count(sorted) - (parts - left_parts));
    split({sorted.begin(), sorted.begin() + left}, left_parts, out);
    split({sorted.begin() + left, sorted.end()}, parts - left_parts, out);
  }

 private:
  std::vector<idx_t> bisect(const std::vector<int>& vertices, real_t share) {
    for (int i = 0; i < count(vertices); ++i) index_[vertices[i]] = i;
    std::vector<idx_t> starts{0};
    std::vector<idx_t> edges;
    for (const int vertex : vertices) {
      for (const int other : graph_[vertex]) {
        if (index_[other] >= 0) edges.push_back(index_[other]);
      }
      starts.push_back(count(edges));
    }
    for (const int vertex : vertices) index_[vertex] = -1;

    idx_t size = count(vertices);
    idx_t constraints = 1;
    idx_t parts = 2;
    idx_t cut = 0;
    std::array<real_t, 2> shares{share, 1 - share};
    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_UFACTOR] = 150;  // a part may be 15% too large, if that saves on the interface
    options[METIS_OPTION_NCUTS] = 4;
    std::vector<idx_t> side(size);
    static std::mutex one_at_a_time;  // METIS draws from the C library's generator
    const std::lock_guard lock(one_at_a_time);
    const SignalsKept kept;
    if (edges.empty() ||
        METIS_PartGraphRecursive(&size, &constraints, starts.data(), edges.data(), nullptr, nullptr, nullptr, &parts,
                                 shares.data(), nullptr, options.data(), &cut, side.data()) != METIS_OK) {
      for (idx_t i = 0; i < size; ++i) side[i] = static_cast<real_t>(i) < share * static_cast<real_t>(size) ? 0 : 1;
    }
    return side;
  }

  const Graph& graph_;
  const Stop& stop_;
  std::vector<int> index_;
};

/// A function of very many variables says little about which belong together, and is left out.
Graph constraint_graph(const Problem& problem) {
  constexpr std::size_t kMostTerms = 16;
  constexpr std::size_t kMostVariables = 1000;
  Graph graph(problem.variables.size());
  std::vector<int> scope;
  for (const Function& function : problem.functions) {
    scope = function.scope();
    for (const int v : function.scope()) {
      if (v >= 0 || problem.totals[~v].terms.size() > kMostTerms) continue;
      for (const CostTable& term : problem.totals[~v].terms) std::ranges::copy(term.scope, std::back_inserter(scope));
    }
    for (const int a : std::span(scope).first(scope.size() <= kMostVariables ? scope.size() : 0)) {
      for (const int b : scope) {
        if (a != b && a >= 0 && b >= 0) graph[a].push_back(b);
      }
    }
  }
  for (auto& list : graph) sort_unique(list);
  return graph;
}

/// Each part goes to a different agent: first to the one that it has most functions with, else to the least loaded.
void give_parts(Problem& problem, const Graph& graph, const std::vector<std::vector<int>>& parts) {
  std::map<std::pair<int, int>, int> links;
  for (int part = 0; part < count(parts); ++part) {
    for (const int variable : parts[part]) {
      for (const int other : graph[variable]) {
        if (problem.variables[other].owner.valid()) ++links[{part, problem.variables[other].owner}];
      }
    }
  }
  std::vector<std::pair<std::pair<int, int>, int>> strongest(links.begin(), links.end());
  std::stable_sort(strongest.begin(), strongest.end(), [](auto& a, auto& b) { return a.second > b.second; });
  std::vector<int> load(problem.agents.size());
  for (const Variable& variable : problem.variables) {
    if (variable.owner.valid()) ++load[variable.owner];
  }
  std::vector<int> lightest(load.size());
  std::iota(lightest.begin(), lightest.end(), 0);
  std::stable_sort(lightest.begin(), lightest.end(), [&](int a, int b) { return load[a] < load[b]; });

  std::vector<bool> served(load.size());
  const auto give = [&](int part, int agent) {
    if (served[agent] || problem.variables[parts[part].front()].owner.valid()) return;
    served[agent] = true;
    for (const int variable : parts[part]) problem.variables[variable].owner = AgentId(agent);
  };
  for (const auto& [link, strength] : strongest) give(link.first, link.second);
  auto next = lightest.begin();
  for (int part = 0; part < count(parts); ++part) {
    while (next != lightest.end() && served[*next]) ++next;
    if (next != lightest.end()) give(part, *next);
  }
}

}  // namespace

void place_unowned(Problem& problem, int agents, const Stop& stop) {
  std::vector<int> unowned;
  for (int v = 0; v < count(problem.variables); ++v) {
    if (!problem.variables[v].owner.valid()) unowned.push_back(v);
  }
  if (problem.agents.empty()) {
    for (int agent = 0; agent < std::max(1, std::min(agents, count(unowned))); ++agent)
      problem.agents.push_back("a" + std::to_string(agent));
  }
  if (!unowned.empty()) {
    const Graph graph = constraint_graph(problem);
    std::vector<std::vector<int>> parts;
    Bisector(graph, stop).split(std::move(unowned), count(problem.agents), parts);
    give_parts(problem, graph, parts);
  }
}

}  // namespace mva::core
