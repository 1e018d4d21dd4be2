#include "schedule/clusters.hpp"

#include <map>

namespace mva::core::schedule {
namespace {

constexpr double kMostMoves = 1e6;  // of a cluster

/// The timed variable that this one is most often seen with, if it may move with that.
int main_variable_for(const Network& network, int variable) {
  std::map<int, int> seen;
  std::vector<int> compared;
  for (const int rule : network.rules_of[variable]) {
    if (rule < count(network.clauses)) {
      for (const int other : network.clauses[rule].scope) ++seen[other];
      for (const Comparison& own : network.clauses[rule].comparisons) {
        if (own.x == variable || own.y == variable) compared.push_back(own.x + own.y - variable);
      }
      continue;
    }
    for (const Task& task : network.resources[rule - count(network.clauses)].tasks) {
      if (std::ranges::count(task.conditions, variable, &Comparison::variable) > 0) ++seen[task.start];
    }
  }
  const std::vector<Evaluator::Node>& nodes = network.evaluator.nodes();
  int best = kNone;
  for (const auto& [other, times] : seen) {
    const bool suits = other != kNone && network.timed[other] && nodes[other].member == nodes[variable].member;
    if (suits && (best == kNone || times > seen[best])) best = other;
  }
  return std::ranges::count(compared, best) > 0 ? kNone : best;
}

bool touches(const Task& task, const Cluster& cluster) {
  const auto is_in = [&](int v) { return v != kNone && (v == cluster.main || v == cluster.companion); };
  return is_in(task.start) || std::ranges::any_of(task.conditions, is_in, &Comparison::variable);
}

}  // namespace

std::vector<Cluster> clusters_of(const Network& network) {
  std::vector<int> companion_of(network.size(), kNone);
  std::vector<bool> is_companion(network.size());
  for (int v = 0; v < network.size(); ++v) {
    const int size = network.timeline(v).size();
    if (!network.is_own(v) || network.timed[v] || size > Cluster::kMostCompanionValues) continue;
    const int main = main_variable_for(network, v);
    if (main == kNone || companion_of[main] != kNone || 1.0 * size * network.timeline(main).size() > kMostMoves)
      continue;
    companion_of[main] = v;
    is_companion[v] = true;
  }
  std::vector<Cluster> clusters;
  for (int v = 0; v < network.size(); ++v) {
    const int companion = companion_of[v];
    if (network.is_own(v) && !is_companion[v])
      clusters.push_back({v, companion, companion == kNone ? 1 : network.timeline(companion).size()});
  }
  return clusters;
}

std::vector<std::vector<ChainLink>> chains_of(const Network& network, std::span<const Cluster> clusters) {
  std::vector<int> cluster_of(network.size(), kNone);
  for (int at = 0; at < count(clusters); ++at) cluster_of[clusters[at].main] = at;
  std::vector<std::optional<ChainLink>> next(clusters.size());
  std::vector<bool> follows(clusters.size());
  for (const Clause& clause : network.clauses) {
    if (!is_precedence(clause)) continue;
    const auto [x, gap, relation, y] = clause.comparisons[0];
    const std::vector<Evaluator::Node>& nodes = network.evaluator.nodes();
    if (gap < 0 || cluster_of[x] == kNone || nodes[x].member != nodes[y].member || next[cluster_of[x]] ||
        follows[cluster_of[y]])
      continue;
    next[cluster_of[x]] = {cluster_of[y], gap};
    follows[cluster_of[y]] = true;
  }
  std::vector<std::vector<ChainLink>> chains;
  for (int first = 0; first < count(clusters); ++first) {
    if (follows[first] || !next[first]) continue;
    for (auto& chain = chains.emplace_back(1, ChainLink{first, 0}); const auto link = next[chain.back().cluster];)
      chain.push_back(*link);
  }
  return chains;
}

BlockedMoves::Side BlockedMoves::side_of(const Comparison& comparison, const Cluster& cluster, bool negated) {
  using enum Side::False;
  const Comparison own = negated ? comparison.negated() : comparison;
  const auto is_in = [&](int v) { return v != kNone && (v == cluster.main || v == cluster.companion); };
  if (!is_in(own.x) && !is_in(own.y)) return {if_unrelated, negated, kNone, 0, &comparison};
  const bool left = is_in(own.x);
  Side side{at, (left ? own.x : own.y) == cluster.companion, left ? own.y : own.x, left ? -own.gap : own.gap, nullptr};
  if (own.relation == Comparison::Relation::equal) side.where = elsewhere;
  if (own.relation != Comparison::Relation::at_most) return side;
  side.where = left ? from : up_to;
  side.distance += left ? 1 : -1;
  return side;
}

BlockedMoves::BlockedMoves(const Network& network, std::vector<Cluster> clusters)
    : network_(network), clusters_(std::move(clusters)) {
  for (const Resource& resource : network.resources) is_unary_.push_back(static_cast<char>(resource.is_unary()));
  for (const Cluster& cluster : clusters_) {
    std::vector<int> rules(network.rules_of[cluster.main].begin(), network.rules_of[cluster.main].end());
    if (cluster.companion != kNone) std::ranges::copy(network.rules_of[cluster.companion], std::back_inserter(rules));
    sort_unique(rules);
    for (const int rule : rules) {
      if (rule >= count(network.clauses)) {
        resources_.items.push_back(rule);
        continue;
      }
      const int first = count(sides_);
      for (const Comparison& own : network.clauses[rule].comparisons) sides_.push_back(side_of(own, cluster, false));
      // Those that most often show the clause to hold come first.
      std::stable_partition(sides_.begin() + first, sides_.end(),
                            [](const Side& side) { return side.comparison != nullptr || side.on_companion; });
      clauses_.items.push_back({rule, first, count(sides_)});
    }
    clauses_.close();
    resources_.close();
  }
}

/// Returns false if the comparison holds for every move.
inline bool BlockedMoves::narrow(Blocked& blocked, const Side& side, const Cluster& cluster,
                                 const NumberList& numbers) {
  using enum Side::False;
  if (side.where == if_unrelated) {
    const Comparison& own = *side.comparison;
    // Here `on_companion` says that it is negated.
    return numbers[own.x] != kUnplaced && numbers[own.y] != kUnplaced && numbers.holds(own) == side.on_companion;
  }
  if (numbers[side.other] == kUnplaced) return false;
  const Number number = numbers[side.other] + side.distance;
  if (side.on_companion) {
    const Timeline& timeline = network_.timeline(cluster.companion);
    const auto below = [&](Number limit) {
      return static_cast<std::uint32_t>((std::uint64_t{1} << timeline.first_from(limit)) - 1);
    };
    const std::uint32_t less = side.where == up_to ? 0 : below(number);
    const std::uint32_t not_more = side.where == from ? ~0U : below(number + 1);
    blocked.companion_ranks &= side.where == elsewhere ? less | ~not_more : not_more & ~less;
    return blocked.companion_ranks != 0;
  }
  if (side.where == elsewhere) holes_.push_back(number);
  if (side.where == from || side.where == at) blocked.least = std::max(blocked.least, number);
  if (side.where == up_to || side.where == at) blocked.most = std::min(blocked.most, number);
  if (side.other != kNone) blocked.by = side.other;
  return true;
}

inline void BlockedMoves::add(Blocked blocked) {
  if (holes_.size() > 1) std::ranges::sort(holes_);
  for (const Number hole : holes_) {
    if (hole < blocked.least || hole > blocked.most) continue;
    if (hole > blocked.least) blocked_.emplace_back(blocked).most = hole - 1;
    blocked.least = hole + 1;
  }
  if (blocked.least <= blocked.most) blocked_.push_back(blocked);
}

void BlockedMoves::find_crowded(const Resource& resource, const Cluster& cluster, const NumberList& numbers,
                                Number demand) {
  const bool unary = is_unary_[&resource - network_.resources.data()] != 0;
  crowded_.clear();
  changes_.clear();
  if (demand > resource.capacity) return crowded_.push_back({-kUnplaced, kUnplaced, 0, 0, kNone});
  const auto holds = [&](const Comparison& own) { return numbers[own.variable()] != kUnplaced && numbers.holds(own); };
  for (const Task& task : resource.tasks) {
    if (numbers[task.start] == kUnplaced || !std::ranges::all_of(task.conditions, holds) || touches(task, cluster))
      continue;
    const Number start = numbers[task.start] + task.offset;
    if (unary) {
      crowded_.push_back({start, start + task.duration - 1, 0, 0, task.start});
    } else {
      changes_.emplace_back(start, task.demand, task.start);
      changes_.emplace_back(start + task.duration, -task.demand, task.start);
    }
  }
  std::ranges::sort(changes_);
  Number load = demand;
  for (std::size_t at = 0; at + 1 < changes_.size(); ++at) {
    const auto [time, change, variable] = changes_[at];
    const auto [next_time, next_change, next_variable] = changes_[at + 1];
    if ((load += change) > resource.capacity && next_time > time)
      crowded_.push_back({time, next_time - 1, 0, 0, next_variable});
  }
}

void BlockedMoves::add_resource(int rule, const Cluster& cluster, const NumberList& numbers) {
  const Resource& resource = network_.resources[rule - count(network_.clauses)];
  for (const Task& task : resource.tasks) {
    if (!touches(task, cluster)) continue;
    Blocked present{-kUnplaced, kUnplaced, ~0U, rule, kNone};
    holes_.clear();
    const auto may_hold = [&](const Comparison& own) {
      return narrow(present, side_of(own, cluster, true), cluster, numbers);
    };
    if (!std::ranges::all_of(task.conditions, may_hold)) continue;
    find_crowded(resource, cluster, numbers, task.demand);
    for (const Blocked& times : crowded_) {
      const Number least = times.least - task.duration + 1 - task.offset;
      const Number most = times.most - task.offset;
      if (task.start == cluster.main) {
        add({std::max(least, present.least), std::min(most, present.most), present.companion_ranks, rule, times.by});
      } else if (least <= numbers[task.start] && numbers[task.start] <= most) {
        add(present);
      }
    }
  }
}

std::span<const Blocked> BlockedMoves::of(int cluster, const NumberList& numbers) {
  const Cluster& own = clusters_[cluster];
  blocked_.clear();
  for (const auto [rule, first, end] : clauses_[cluster]) {
    Blocked blocked{-kUnplaced, kUnplaced, ~0U, rule, kNone};
    holes_.clear();
    int at = first;
    while (at < end && narrow(blocked, sides_[at], own, numbers)) ++at;
    if (at == end) add(blocked);
  }
  for (const int rule : resources_[cluster]) add_resource(rule, own, numbers);
  return blocked_;
}

}  // namespace mva::core::schedule
