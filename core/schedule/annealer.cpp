#include "schedule/annealer.hpp"

#include <cmath>
#include <numeric>

namespace mva::core::schedule {
namespace {

constexpr float kNever = 1e30F;
constexpr float kNegligible = 10;  // temperatures above the best move

}  // namespace

Annealer::Annealer(const Network& network, std::uint64_t key)
    : assignment(network),
      network_(network),
      blocked_(network, clusters_of(network)),
      random_(key),
      chains_(chains_of(network, blocked_.clusters())),
      usual_gaps_(network.size()),
      order_(blocked_.clusters().size()),
      unary_(network.size()),
      in_tables_(network.size()),
      limits_(network.size()),
      rule_penalties_(network.counted.size()),
      factor_penalties_(network.tables.size()),
      rule_costs_(network.counted.size(), kNever) {
  std::iota(order_.begin(), order_.end(), 0);
  for (int v = 0; v < network.size(); ++v) {
    for (int rank = 0; network.is_own(v) && rank < count(network.unary[v]); ++rank) {
      const Cost cost = network.unary[v][network.timeline(v).value(rank)];
      unary_[v].push_back(cost < kForbidden ? static_cast<float>(cost) : kNever);
    }
  }
  for (const Network::Table& table : network.tables) {
    is_unary_.push_back(
        static_cast<char>(table.total < 0 && table.scope.size() == 1 && network.is_own(table.scope[0])));
    if (is_unary_.back() != 0) continue;
    for (const int v : table.scope) in_tables_[v] = 1;
    if (table.entries->forbids_any()) hard_factors_.push_back(count(is_unary_) - 1);
  }
  for (int rule = 0; rule < count(network.clauses); ++rule) {
    if (!network.clauses[rule].is_hard()) rule_costs_[rule] = static_cast<float>(network.clauses[rule].costs[1]);
  }
  for (const std::vector<ChainLink>& chain : chains_) {
    Number length = 0;
    for (const ChainLink& link : chain) length += link.gap;
    for (const ChainLink& link : chain)
      usual_gaps_[blocked_.clusters()[link.cluster].main] = 1 + length / (count(chain) - 1);
  }
  find_limits();
}

void Annealer::find_limits() {
  for (const int factor : hard_factors_) {
    const Network::Table& table = network_.tables[factor];
    const int total = table.scope.size() == 1 ? table.scope[0] : -1;
    if (total < 0 || network_.terms_of[total].empty() || table.entries->least() >= kForbidden) continue;
    const std::vector<Cost>& costs = table.entries->costs;
    const auto is_allowed = [](Cost cost) { return cost < kForbidden; };
    const auto first = static_cast<Value>(std::ranges::find_if(costs, is_allowed) - costs.begin());
    const auto end = static_cast<Value>(std::find_if(costs.rbegin(), costs.rend(), is_allowed).base() - costs.begin());
    const Classes& classes = network_.classes(total);
    double unit = 0;
    for (const int term : network_.terms_of[total])
      unit += static_cast<double>(network_.tables[term].entries->ceiling());
    limits_[total] = {factor, classes.first(first), end < classes.size ? classes.first(end) - 1 : kForbidden,
                      std::max(unit / count(network_.terms_of[total]), 1.0)};
  }
}

Spread Annealer::spread() const {
  constexpr Number kGaps = 2;
  Spread spread;
  std::vector<double> spreads;
  for (int at = 0; at < count(network_.tables); ++at) {
    const Network::Table& table = network_.tables[at];
    auto own = static_cast<double>(
        table.total < 0 ? table.entries->ceiling() - std::min(table.entries->least(), table.entries->ceiling()) : 0);
    if (const int v = is_unary_[at] != 0 ? table.scope[0] : kNone; v != kNone && usual_gaps_[v] > 0) {
      // A job is moved by a task or two, however far its horizon is.
      const Timeline& timeline = network_.timeline(v);
      own = 0;
      for (int rank = 0; rank < timeline.size(); ++rank) {
        const int later =
            std::min(timeline.first_from(timeline.number(rank) + kGaps * usual_gaps_[v]), timeline.size() - 1);
        if (std::max(unary_[v][rank], unary_[v][later]) < kNever)
          own = std::max<double>(own, std::abs(unary_[v][rank] - unary_[v][later]));
      }
    }
    if (own > 0) spreads.push_back(std::log(own));
  }
  for (const float cost : spreads.empty() ? rule_costs_ : std::vector<float>()) {
    if (cost > 0 && cost < kNever) spreads.push_back(std::log(cost));
  }
  for (const Cluster& cluster : blocked_.clusters())
    spread.lead_of_chains += usual_gaps_[cluster.main] > 0 ? 1 : network_.timed[cluster.main] ? -1 : 0;
  if (spreads.empty()) return spread;
  // The upper quartile passes over both small side costs and a few huge penalties.
  std::ranges::nth_element(spreads, spreads.begin() + 3 * count(spreads) / 4);
  spread.terms = count(spreads);
  spread.logarithms = spreads[3 * spreads.size() / 4] * spread.terms;
  return spread;
}

float Annealer::penalty_of(int rule, const Heat& heat) const {
  return std::min(static_cast<float>(heat.least_penalty) + rule_penalties_[rule], rule_costs_[rule]);
}

double Annealer::change(int variable, Value value, const Heat& heat) {
  constexpr double kShareOfStep = 0.3;  // of a total's penalty, for passing its limit at all
  double sum = 0;
  const auto penalty = [&](int factor) { return heat.least_penalty + factor_penalties_[factor]; };
  assignment.evaluator.change(
      variable, value,
      [&](int factor, Cost before, Cost after) {
        if (is_unary_[factor] != 0) return;
        const std::vector<int>& scope = network_.tables[factor].scope;
        const double broken = penalty(factor) * (limits_[scope[0]].factor == factor ? kShareOfStep : 1);
        sum += (after < kForbidden ? static_cast<double>(after) : broken) -
               (before < kForbidden ? static_cast<double>(before) : broken);
      },
      [&](int total, Cost before, Cost after) {
        const Limits& own = limits_[total];
        const auto excess = [&](Cost amount) { return std::max({own.least - amount, amount - own.most, Cost{0}}); };
        if (own.factor >= 0)
          sum += penalty(own.factor) * static_cast<double>(excess(after) - excess(before)) / own.unit;
      });
  return sum;
}

void Annealer::add_tables(const Cluster& cluster, const Heat& heat) {
  const Timeline& timeline = network_.timeline(cluster.main);
  const bool with_companion = cluster.companion >= 0 && in_tables_[cluster.companion] != 0;
  const Value main_before = assignment.value(cluster.main);
  const Value companion_before = with_companion ? assignment.value(cluster.companion) : 0;
  float* energy = energies_.data();
  double sum = 0;
  for (int room = 0; room < cluster.companion_size; ++room) {
    if (with_companion) sum += change(cluster.companion, network_.timeline(cluster.companion).value(room), heat);
    for (int rank = 0; rank < timeline.size(); ++rank) {
      if (in_tables_[cluster.main] != 0) sum += change(cluster.main, timeline.value(rank), heat);
      *energy++ += static_cast<float>(sum);
    }
  }
  change(cluster.main, main_before, heat);
  if (with_companion) change(cluster.companion, companion_before, heat);
}

void Annealer::weigh_moves(int cluster, const NumberList& numbers, const Heat& heat) {
  const Cluster& own = blocked_.clusters()[cluster];
  const Timeline& timeline = network_.timeline(own.main);
  const std::size_t size = timeline.size();
  const std::size_t rooms = own.companion_size;
  const auto all_rooms = static_cast<std::uint32_t>((std::uint64_t{1} << rooms) - 1);
  // One list of steps for each room, and a last for all of them.
  steps_.assign((rooms + 1) * (size + 1), 0);
  for (const Blocked& blocked : blocked_.of(cluster, numbers)) {
    const int first = timeline.first_from(blocked.least);
    const int end = timeline.first_from(blocked.most + 1);
    if (first == end) continue;
    const float penalty = penalty_of(blocked.rule, heat);
    // Where jobs slide, a deeper overlap is further from its repair.
    const bool sloped =
        usual_gaps_[own.main] > 0 && first > 0 && end < timeline.size() && rule_costs_[blocked.rule] == kNever;
    const int rise = sloped ? (end - first + 1) / 2 : 0;
    const float flat = sloped ? 0.3F * penalty : penalty;
    const float by_depth = sloped ? 2 * (penalty - flat) / static_cast<float>(rise) : 0;
    const std::uint32_t mask = blocked.companion_ranks & all_rooms;
    for (std::uint64_t left = mask == all_rooms ? std::uint64_t{1} << rooms : mask; left != 0; left &= left - 1) {
      float* steps = &steps_[std::countr_zero(left) * (size + 1)];
      steps[first] += flat;
      steps[end] -= flat;
      for (int at = 0; at < rise; ++at) steps[first + at] += by_depth, steps[end - at] -= by_depth;
    }
  }
  float* common = &steps_[rooms * (size + 1)];
  std::partial_sum(common, common + size, common);
  if (!unary_[own.main].empty()) std::transform(common, common + size, unary_[own.main].begin(), common, std::plus<>());
  energies_.resize(rooms * size);
  for (std::size_t room = 0; room < rooms; ++room) {
    float sum = own.companion >= 0 && !unary_[own.companion].empty() ? unary_[own.companion][room] : 0;
    for (std::size_t rank = 0; rank < size; ++rank)
      energies_[room * size + rank] = common[rank] + (sum += steps_[room * (size + 1) + rank]);
  }
  if (in_tables_[own.main] != 0 || (own.companion >= 0 && in_tables_[own.companion] != 0)) add_tables(own, heat);
}

void Annealer::move(int cluster, const NumberList& numbers, const Heat& heat) {
  weigh_moves(cluster, numbers, heat);
  const auto temperature = static_cast<float>(heat.temperature);
  const float least = std::ranges::min(energies_);
  const float most = least + kNegligible * temperature;
  float sum = 0;
  candidates_.clear();
  for (int at = 0; at < count(energies_); ++at) {
    if (energies_[at] <= most)
      candidates_.emplace_back(sum += temperature > 0 ? std::exp((least - energies_[at]) / temperature) : 1, at);
  }
  const float drawn = temperature > 0 && candidates_.size() > 1 ? sum * static_cast<float>(random_.unit()) : 0;
  const int chosen = std::lower_bound(candidates_.begin(), candidates_.end() - 1, std::pair(drawn, 0))->second;
  const Cluster& own = blocked_.clusters()[cluster];
  const Timeline& timeline = network_.timeline(own.main);
  assignment.set(own.main, timeline.value(chosen % timeline.size()));
  if (own.companion >= 0)
    assignment.set(own.companion, network_.timeline(own.companion).value(chosen / timeline.size()));
}

void Annealer::move_chain(std::span<const ChainLink> chain, NumberList& numbers, const Heat& heat) {
  const std::vector<Cluster>& clusters = blocked_.clusters();
  const auto timeline_of = [&](std::size_t link) -> const Timeline& {
    return network_.timeline(clusters[chain[link].cluster].main);
  };
  const auto before = [&](std::size_t link, int rank) -> const Reached* {
    const int end = timeline_of(link - 1).first_from(timeline_of(link).number(rank) - chain[link].gap + 1);
    return end > 0 ? &reached_[link - 1][end - 1] : nullptr;
  };
  for (const ChainLink& link : chain) numbers[clusters[link.cluster].main] = kUnplaced;
  reached_.resize(std::max(reached_.size(), chain.size()));
  for (std::size_t link = 0; link < chain.size(); ++link) {
    weigh_moves(chain[link].cluster, numbers, heat);
    const int size = timeline_of(link).size();
    const int rooms = clusters[chain[link].cluster].companion_size;
    const int first_room = random_.below(rooms);
    const auto noise = static_cast<float>(heat.temperature / 256);
    // Mostly it leans to early starts, which leaves the fewest gaps.
    const auto slope = static_cast<float>(heat.temperature * 0.05 * (random_.unit() - 0.2));
    Reached best{INFINITY, 0, 0};
    reached_[link].clear();
    std::uint64_t bits = 0;
    for (int rank = 0; rank < size; ++rank, bits >>= 8) {
      if (rank % 8 == 0) bits = random_.next();
      const Reached* earlier = link > 0 ? before(link, rank) : nullptr;
      const float base = (earlier != nullptr ? earlier->energy
                          : link > 0         ? kNever
                                             : 0) +
                         noise * static_cast<float>(bits & 255) + slope * static_cast<float>(rank);
      for (int turn = 0, room = first_room; turn < rooms; ++turn, room = room + 1 < rooms ? room + 1 : 0) {
        if (const float energy = base + energies_[room * size + rank]; energy < best.energy)
          best = {energy, rank, room};
      }
      reached_[link].push_back(best);
    }
  }
  const Reached* chosen = &reached_[chain.size() - 1].back();
  for (std::size_t link = chain.size(); link-- > 0;) {
    const Cluster& own = clusters[chain[link].cluster];
    if (chosen != nullptr) {
      assignment.set(own.main, timeline_of(link).value(chosen->rank));
      if (own.companion >= 0) assignment.set(own.companion, network_.timeline(own.companion).value(chosen->room));
      chosen = link > 0 ? before(link, chosen->rank) : nullptr;
    }
    for (const int v : {own.main, own.companion}) numbers[v] = assignment.numbers()[v];
  }
}

void Annealer::construct(const Heat& heat) {
  NumberList numbers = assignment.numbers();
  const auto for_each_variable = [&](int cluster, auto&& visit) {
    visit(blocked_.clusters()[cluster].main);
    if (blocked_.clusters()[cluster].companion >= 0) visit(blocked_.clusters()[cluster].companion);
  };
  for (const int cluster : order_) for_each_variable(cluster, [&](int v) { numbers[v] = kUnplaced; });
  std::ranges::stable_sort(order_, {}, [&](int cluster) {
    const Cluster& own = blocked_.clusters()[cluster];
    return network_.timeline(own.main).size() * own.companion_size / (1.0 + count(network_.rules_of[own.main]));
  });
  for (const int cluster : order_) {
    move(cluster, numbers, heat);
    for_each_variable(cluster, [&](int v) { numbers[v] = assignment.numbers()[v]; });
  }
}

void Annealer::adapt_penalties(const Heat& heat) {
  const auto adapt = [step = static_cast<float>(heat.step), fade = static_cast<float>(heat.fade)](float& penalty,
                                                                                                  bool broken) {
    constexpr float kTiny = 1e-6F;  // what is smaller would end as a slow denormal number
    penalty = broken ? penalty + step : penalty > kTiny ? penalty * fade : 0;
  };
  const std::vector<char>& broken = assignment.broken_rules();
  for (std::size_t rule = 0; rule < broken.size(); ++rule) adapt(rule_penalties_[rule], broken[rule] != 0);
  for (const int factor : hard_factors_)
    adapt(factor_penalties_[factor], assignment.evaluator.factors()[factor].entry() >= kForbidden);
}

void Annealer::forget_penalties() {
  std::ranges::fill(rule_penalties_, 0);
  std::ranges::fill(factor_penalties_, 0);
}

Score Annealer::start_again() {
  assignment = Assignment(network_);
  return assignment.settle();
}

void Annealer::sweep(const Heat& heat, Score& score, Cost& to_beat, const std::function<void()>& improved) {
  const auto look = [&] {
    if ((score += assignment.settle()).exact() >= to_beat) return;
    to_beat = score.cost;
    improved();
  };
  look();
  adapt_penalties(heat);
  random_.shuffle(order_);
  random_.shuffle(chains_);
  NumberList numbers = assignment.numbers();
  for (const std::vector<ChainLink>& chain : chains_) move_chain(chain, numbers, heat), look();
  for (const int cluster : order_) {
    if (usual_gaps_[blocked_.clusters()[cluster].main] > 0 && random_.below(5) > 0) continue;
    move(cluster, assignment.numbers(), heat);
    look();
  }
}

Heat Coolings::heat() const {
  const double done = sweep_ < sweeps_ ? sweep_ / sweeps_ : 1;
  const double late = std::max(sweep_ - sweeps_, 0.0);
  const auto between = [&](double first, double last) { return first * std::pow(last / first, done); };
  const double hurry = std::pow(1.1, std::min(late - solved_sweeps_, 100.0));
  // Jobs need room to push each other aside, and so penalties that move faster.
  const double least_penalty = between(0.3, chained_ ? 2 : 0.3);
  const double fading = chained_ ? between(0.03, 0.01) : between(0.01, 0.001);
  return {unit_ * between(0.1, 0.01) * std::pow(0.1, std::min(solved_sweeps_, 9.0)), unit_ * least_penalty,
          unit_ * (chained_ ? 0.2 : 0.05) * hurry, late > 0 ? 1 : 1 - fading};
}

bool Coolings::advance(Score score, double most_sweeps) {
  constexpr double kSolvedSweeps = 5;
  if (++sweep_ > sweeps_ && score.violations == 0) ++solved_sweeps_;
  if (solved_sweeps_ < kSolvedSweeps + sweeps_ / 100 && sweep_ < 1.5 * sweeps_ + 200) return false;
  const double next = std::max(3 * sweeps_, 30.0);
  sweeps_ = std::max(most_sweeps < 2.5 * next ? most_sweeps : next, 10.0);
  sweep_ = solved_sweeps_ = 0;
  return true;
}

}  // namespace mva::core::schedule
