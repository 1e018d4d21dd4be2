#include "algorithms/common/agent_order.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <set>

#include "base/lists.hpp"
#include "base/random.hpp"

namespace mva::core {
namespace {

constexpr double kHopeless = 1e30;
constexpr double kOutOfReach = 1e14;       // no order is likely to bring more work than this within reach
constexpr double kWorkPerVariable = 2500;  // trying an order takes about as long as this many entries per variable
constexpr double kShareOfWork = 0.15;
constexpr int kGreedyTries = 12;

class Simulation {
 public:
  Simulation(const GroupSketch& group, bool with_steps, const Stop& stop)
      : group_(group), sketch_(group.sketch), with_steps_(with_steps), stop_(stop) {
    for (const auto& owners : group.owners_of) owners_left_.push_back(count(owners));
  }

  /// The variables that the agent's tables would be over, before it eliminates any. It lasts until the next change or
  /// call.
  const Sketch::Scope& reach(int agent) {
    const std::vector<int>& own = group_.variables_of[agent];
    if (own.size() == 1) return sketch_.scope(own[0]);
    reach_.clear();
    for (const int variable : own) {
      stop_.check();
      reach_ = sketch_.merged(reach_, sketch_.scope(variable));
    }
    return reach_;
  }

  /// The size in bits of the agent's UTIL message, if it went next and joined its tables.
  double message_bits(int agent) {
    const std::vector<int>& own = group_.variables_of[agent];
    double bits = 0;
    double entries = 1;  // that are not in `bits` yet; logarithms are slow
    for (const Sketch::Side side : reach(agent)) {
      if (owners_left_[side.variable] > 1 || !std::binary_search(own.begin(), own.end(), side.variable))
        entries *= sketch_.classes(side);
      if (entries > kHopeless) bits += std::log2(std::exchange(entries, 1));
    }
    return bits + std::log2(entries);
  }

  void eliminate(int agent) {
    std::set<std::pair<double, int>> waiting;
    std::vector<int> mine;
    for (const int variable : group_.variables_of[agent]) {
      if (--owners_left_[variable] == 0) mine.push_back(variable);
    }
    std::vector<double> sizes;
    for (const int variable : mine) waiting.emplace(sizes.emplace_back(sketch_.result_size(variable)), variable);
    while (!waiting.empty()) {
      stop_.check();
      const auto [entries, variable] = waiting.extract(waiting.begin()).value();
      result.work += sketch_.work(variable);
      std::vector<int> scope;
      scope.reserve(sketch_.scope(variable).size());
      for (const Sketch::Side side : sketch_.scope(variable)) {
        if (side.variable != variable) scope.push_back(side.variable);
      }
      // A hopeless order is only finished, so its tables need not be followed as they fill the graph.
      if (result.work > kHopeless) {
        sketch_.fix(variable);
      } else {
        sketch_.eliminate(variable);
      }
      for (const int other : scope) {
        const auto at = std::lower_bound(mine.begin(), mine.end(), other);
        if (at == mine.end() || *at != other) continue;
        double& size = sizes[at - mine.begin()];
        waiting.erase({size, other});
        waiting.emplace(size = sketch_.result_size(other), other);
      }
      if (with_steps_) result.steps.push_back({agent, variable, entries, std::move(scope)});
    }
  }

  Elimination result;

 private:
  const GroupSketch& group_;
  Sketch sketch_;
  bool with_steps_;
  const Stop& stop_;
  std::vector<int> owners_left_;
  Sketch::Scope reach_;
};

struct Candidate {
  std::vector<int> agents;
  double work = INFINITY;
};

/// Takes the agent with the smallest message next. A sweep chooses only among those next to the agents already taken,
/// which keeps one front moving along a grid where free choice would open many and pay for joining them.
Candidate greedy(const GroupSketch& group, bool sweep, int first, double noise, Random& random, double give_up,
                 const Stop& stop) {
  Simulation simulation(group, false, stop);
  const int agents = count(group.variables_of);
  std::vector<double> ratings(agents);
  std::vector<bool> taken(agents);
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> waiting;
  const auto rate = [&](int agent, double head_start) {
    ratings[agent] = simulation.message_bits(agent) + noise * random.unit() - head_start;
    waiting.emplace(ratings[agent], agent);
  };
  for (int agent = 0; agent < agents; ++agent) rate(agent, agent == first ? 1e9 : 0);

  Candidate candidate;
  std::vector<int> touched;
  while (count(candidate.agents) < agents) {
    const auto [rating, agent] = waiting.top();
    waiting.pop();
    if (taken[agent] || rating != ratings[agent]) continue;
    taken[agent] = true;
    candidate.agents.push_back(agent);
    if (simulation.result.work > std::min(give_up, kHopeless)) continue;
    touched.clear();
    for (const Sketch::Side side : simulation.reach(agent))
      touched.insert(touched.end(), group.owners_of[side.variable].begin(), group.owners_of[side.variable].end());
    sort_unique(touched);
    simulation.eliminate(agent);
    for (const int other : touched) {
      if (!taken[other]) rate(other, sweep ? 1e6 : 0);
    }
  }
  candidate.work = simulation.result.work;
  return candidate;
}

}  // namespace

Elimination simulate(const GroupSketch& group, const std::vector<int>& agents, double give_up, bool with_steps,
                     const Stop& stop) {
  Simulation simulation(group, with_steps, stop);
  for (auto agent = agents.begin(); agent != agents.end() && simulation.result.work <= give_up; ++agent)
    simulation.eliminate(*agent);
  return std::move(simulation.result);
}

std::vector<int> find_agent_order(const GroupSketch& group, double most_effort, const Stop& stop) {
  const int agents = count(group.variables_of);
  if (agents == 1) return {0};
  Random random(0);
  const double one_try = kWorkPerVariable * count(group.owners_of);
  double effort = 0;
  Candidate best = greedy(group, false, -1, 0, random, INFINITY, stop);
  const auto worth_more = [&] { return effort + one_try < std::min(kShareOfWork * best.work, most_effort); };

  // A sweep that starts in the middle ends at a far end, from which the next one starts.
  int far_end = -1;
  for (int attempt = 0;
       attempt < kGreedyTries && (worth_more() || (attempt < 2 && one_try < kShareOfWork * best.work)) &&
       (attempt < 4 || best.work < kOutOfReach);
       ++attempt) {
    const bool sweep = attempt < 3 || attempt % 2 == 0;
    const int first = attempt == 0 ? 0 : attempt == 1 ? far_end : -1;
    Candidate other =
        greedy(group, sweep, first, attempt < 3 ? 0 : 3, random, attempt == 0 ? INFINITY : best.work, stop);
    far_end = other.agents.back();
    if (other.work < best.work) best = std::move(other);
    effort += 3 * one_try;
  }

  // Then move one agent at a time, mostly not far.
  for (int failures = 0; best.work < kOutOfReach && failures < 4 * agents * agents && worth_more(); effort += one_try) {
    std::vector<int> order = best.agents;
    const int from = random.below(agents);
    const int agent = order[from];
    order.erase(order.begin() + from);
    order.insert(order.begin() + (random.below(2) == 0 ? random.below(agents)
                                                       : std::clamp(from - 3 + random.below(7), 0, agents - 1)),
                 agent);
    const double work = simulate(group, order, best.work, false, stop).work;
    failures = work < best.work ? 0 : failures + 1;
    if (work <= best.work) best = {std::move(order), work};
  }
  return best.agents;
}

}  // namespace mva::core
