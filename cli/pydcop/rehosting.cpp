// The largest orphan goes first. Its candidates are the agents with room that are cheapest to reach and to be hosted
// by, as in the placement of replicas by Rust, Picard and Ramparany (2018). Of those it takes the one where hosting it,
// and the routes to its neighbours, cost least.
#include "cli/pydcop/rehosting.hpp"

#include <fmt/core.h>

#include <set>

#include "base/lists.hpp"
#include "base/text.hpp"

namespace mva::core::pydcop {
namespace {

/// The variables that share a constraint with each, as its author wrote it.
std::vector<std::vector<int>> neighbours_in(const Problem& problem) {
  std::map<std::string_view, std::vector<int>> scopes;
  const std::function<void(int, std::vector<int>&)> add = [&](int read, std::vector<int>& scope) {
    if (read >= 0) return scope.push_back(read);
    for (const CostTable& term : problem.totals[~read].terms) {
      for (const int inner : term.scope) add(inner, scope);
    }
  };
  for (const Function& function : problem.functions) {
    for (const int read : function.scope()) add(read, scopes[function.name]);
  }
  std::vector<std::vector<int>> neighbours(problem.variables.size());
  for (auto& [name, scope] : scopes) {
    sort_unique(scope);
    for (const int variable : scope) {
      std::vector<int> both;
      std::ranges::set_union(neighbours[variable], scope, std::back_inserter(both));
      std::erase(both, variable);
      neighbours[variable] = std::move(both);
    }
  }
  return neighbours;
}

class Hosts {
 public:
  Hosts(const Problem& problem, const HostingTerms& terms, int replicas)
      : problem_(problem),
        terms_(terms),
        replicas_(replicas),
        neighbours_(neighbours_in(problem)),
        is_gone_(problem.agents.size()) {
    for (const std::string& agent : problem.agents) room_.push_back(terms.capacity(agent));
    for (const Variable& variable : problem.variables) {
      room_[variable.owner] -= footprint(count(owners_));
      owners_.push_back(variable.owner);
    }
  }

  Rehosting follow(Event event) {
    std::vector<int> orphans;
    for (const Event::Agent& agent : event.removed) remove(agent);
    for (int v = 0; v < count(owners_); ++v) {
      if (is_gone_[owners_[v]]) orphans.push_back(v);
    }
    std::ranges::stable_sort(orphans, std::greater(), [&](int v) { return footprint(v); });
    Rehosting rehosting{std::move(event), {}};
    std::set<int> all_candidates;
    for (const int orphan : orphans) {
      const std::vector<int> candidates = candidates_for(orphan);
      if (candidates.empty()) {
        rehosting.event.removed[0].place.fail(
            fmt::format("no agent that is left has the capacity for {}, which takes {}",
                        quote(problem_.variables[orphan].name), footprint(orphan)));
      }
      all_candidates.insert(candidates.begin(), candidates.end());
      const int host = std::ranges::min(candidates, {}, [&](int agent) { return cost_at(agent, orphan); });
      room_[host] -= footprint(orphan);
      rehosting.moves.emplace_back(orphan, owners_[orphan] = AgentId(host));
    }
    rehosting.candidates = count(all_candidates);
    return rehosting;
  }

 private:
  /// As for pyDCOP's DSA and MGM.
  int footprint(int variable) const { return count(neighbours_[variable]); }
  double route(int from, int to) const { return terms_.route_cost(problem_.agents[from], problem_.agents[to]); }
  double hosting(int agent, int variable) const {
    return terms_.hosting_cost(problem_.agents[agent], problem_.variables[variable].name);
  }

  void remove(const Event::Agent& agent) {
    const auto found = std::ranges::find(problem_.agents, agent.name);
    if (found == problem_.agents.end()) agent.place.fail(unknown("agent", agent.name, problem_.agents));
    if (is_gone_[found - problem_.agents.begin()]) agent.place.fail(quote(agent.name) + " has been removed before");
    is_gone_[found - problem_.agents.begin()] = true;
  }

  std::vector<int> candidates_for(int variable) const {
    std::vector<int> agents;
    for (int agent = 0; agent < count(room_); ++agent) {
      if (!is_gone_[agent] && room_[agent] >= footprint(variable)) agents.push_back(agent);
    }
    std::ranges::stable_sort(agents, {},
                             [&](int agent) { return route(owners_[variable], agent) + hosting(agent, variable); });
    agents.resize(std::min(count(agents), replicas_));
    return agents;
  }

  double cost_at(int agent, int variable) const {
    double cost = hosting(agent, variable);
    for (const int other : neighbours_[variable]) cost += is_gone_[owners_[other]] ? 0 : route(agent, owners_[other]);
    return cost;
  }

  const Problem& problem_;
  const HostingTerms& terms_;
  int replicas_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<bool> is_gone_;
  std::vector<double> room_;
  std::vector<AgentId> owners_;
};

}  // namespace

std::vector<Rehosting> rehost(const Problem& problem, const HostingTerms& terms, std::vector<Event> events,
                              int replicas) {
  Hosts hosts(problem, terms, replicas);
  std::vector<Rehosting> all;
  for (Event& event : events) all.push_back(hosts.follow(std::move(event)));
  return all;
}

}  // namespace mva::core::pydcop
