// The kernels of local search, against plain arithmetic and brute force.
#include <cmath>
#include <numeric>

#include "base/thresholds.hpp"
#include "moves/ascent.hpp"
#include "moves/narrowing.hpp"
#include "moves/penalties.hpp"
#include "moves/small_buckets.hpp"
#include "moves/sweeper.hpp"
#include "support/dice.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

/// A whole problem as one flat network.
struct Whole {
  Whole(std::vector<int> sizes, std::vector<CostTable> own) : tables(std::move(own)) {
    network.sizes = std::move(sizes);
    for (const CostTable& table : tables) {
      network.scopes.add(table.scope);
      network.add_function(table.costs, true);
    }
    network.uses = Lists<moves::FlatNetwork::Use>::gather(count(network.sizes), [&](auto&& list) {
      for (int f = 0; f < count(tables); ++f) {
        for (int at = 0; at < tables[f].arity(); ++at) list(tables[f].scope[at], {f, at});
      }
    });
    for (int variable = 0; variable < count(network.sizes); ++variable) {
      network.stands_for.push_back(variable);
      network.keys.push_back(mix(7, variable));
    }
  }

  /// With `tree`, each variable has one function, with an earlier one.
  static Whole draw(Dice& dice, Cost largest, double forbidden, bool tree = false) {
    std::vector<int> sizes(dice.between(2, 6));
    for (int& size : sizes) size = dice.between(1, 5);
    std::vector<CostTable> tables;
    for (int f = 1; f < (tree ? count(sizes) : 9); ++f) {
      std::vector<int> scope(sizes.size());
      std::iota(scope.begin(), scope.end(), 0);
      Random(dice.below(1000)).shuffle(scope);
      scope.resize(std::min(dice.between(1, 3), count(sizes)));
      if (tree) scope = {f, dice.below(f)};
      for (Cost& cost : tables.emplace_back(CostTable::filled(scope, sizes, 0)).costs)
        cost = dice.chance(forbidden) ? kForbidden : largest / 100 * dice.below(100) + dice.below(2);
    }
    return {sizes, tables};
  }

  Cost optimum() const {
    Cost least = kForbidden;
    std::vector<Value> values(network.sizes.size());
    do least = std::min(least, price(tables, values).exact());
    while (next_tuple(values, network.sizes));
    return least;
  }

  std::vector<CostTable> tables;
  moves::FlatNetwork network;
};

std::vector<Value> chain_of(const moves::Pack& pack, int lane) {
  std::vector<Value> values;
  for (const moves::Lanes& lanes : pack) values.push_back(lanes[lane]);
  return values;
}

}  // namespace

TEST(MovesSweeper, DrawsEachValueAsOftenAsBoltzmannSays) {
  constexpr int kSweeps = 10000;
  for (const int size : {2, 3, 7, 10, 23, 70}) {
    CostTable costs = CostTable::filled({0}, std::array{size}, 0);
    double total = 0;
    for (int value = 0; value < size; ++value)
      total += std::exp(-0.5 * static_cast<double>(costs.costs[value] = value * 7 % 5));
    const Whole whole({size}, {costs});
    Resources resources;
    const moves::Rows rows(whole.network, 1, resources);
    const moves::Sweeper sweeper(whole.network, rows);
    moves::Pack pack(2);
    std::vector<double> seen(size);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      sweeper.sweep(pack, 0, 1, {2, mix(1, sweep)});
      for (const Value value : pack[0]) seen.at(value) += 1.0 / (kSweeps * moves::kLanes);
    }
    for (int value = 0; value < size; ++value) {
      const double expected = std::exp(-0.5 * static_cast<double>(costs.costs[value])) / total;
      EXPECT_NEAR(seen[value], expected, 0.06 * std::sqrt(expected)) << size << " " << value;
    }
  }
}

TEST(MovesSweeper, SumsAndPricesAreThoseOfTheTablesWhetherCopiedOrNot) {
  const Thresholds before = thresholds;
  for (int seed = 0; seed < cases(300); ++seed) {
    Dice dice(seed);
    thresholds.copied_quads = dice.one_of({0, 4, 1000});
    const bool large = dice.chance(0.3);
    const Whole whole = Whole::draw(dice, large ? Cost{1} << 50 : 100, dice.one_of({0.0, 0.1}));
    Resources resources;
    moves::Rows rows(whole.network, 1, resources);
    for (int index = 0; index < count(rows.hard()); ++index) rows.set_penalty(index, 10000);
    const moves::Sweeper sweeper(whole.network, rows);
    moves::Pack pack(whole.network.sizes.size() + 1);
    sweeper.sweep(pack, 0, whole.network.own_count(), {50, mix(2, seed)});
    std::array<moves::Quad, std::size_t{2} * moves::kLanes> sums{};
    sweeper.add_up(pack, 0, sums.data());
    for (int lane = 0; lane < moves::kLanes; ++lane) {
      std::vector<Value> values = chain_of(pack, lane);
      const Score total = price(whole.tables, values);
      ASSERT_EQ(rows.price(pack)[lane].cost, total.cost) << seed;
      ASSERT_EQ(rows.price(pack)[lane].violations, total.violations) << seed;
      if (large || total.violations > 0) continue;
      const auto sum_for = [&](Value value) { return sums[value / 4 * moves::kLanes + lane][value % 4]; };
      for (values[0] = 0; values[0] < whole.network.sizes[0]; ++values[0]) {
        const Score rise = price(whole.tables, values) - total;
        const float seen = sum_for(values[0]) - sum_for(pack[0][lane]);
        if (rise.violations == 0) {
          ASSERT_EQ(seen, rise.cost) << seed;
        } else {
          ASSERT_GT(seen, 9000 * rise.violations) << seed;
        }
      }
    }
  }
  thresholds = before;
}

TEST(MovesPenalties, RiseUntilAConstraintHolds) {
  const Whole whole({2}, {{{0}, {2}, {kForbidden, 0}}, {{0}, {2}, {0, 1000}}});
  Resources resources;
  moves::Rows rows(whole.network, 1, resources);
  const moves::Sweeper sweeper(whole.network, rows);
  moves::Penalties penalties(whole.network, rows);
  std::vector<moves::Pack> packs(1, moves::Pack(2));
  int rounds = 0;
  for (; packs[0][0][0] == 0 && rounds < 100; ++rounds) {
    penalties.adapt(packs, {1, 0, 1});
    sweeper.sweep(packs[0], 0, 1, {0.1F, mix(3, rounds)});
  }
  EXPECT_EQ(rounds, 10);
}

TEST(MovesAscent, NeverPassesTheOptimumAndMeetsItOnTrees) {
  for (int seed = 0; seed < cases(300); ++seed) {
    Dice dice(seed);
    const bool tree = seed % 3 == 0;
    const Whole whole = Whole::draw(dice, tree || dice.chance(0.7) ? 100 : Cost{1} << 58, tree ? 0 : 0.15, tree);
    Resources resources;
    moves::Ascent ascent(whole.network, 5000, resources);
    const Cost optimum = whole.optimum();
    for (int round = 0; round < 200; ++round) {
      ascent.sweep(0, whole.network.own_count(), round < 20 ? 1.8F : 1, resources.stop);
      if (round % 10 == 0) {
        ASSERT_LE(ascent.bound(resources.stop).ceiling(), optimum) << seed;
      }
    }
    if (tree) {
      EXPECT_EQ(ascent.bound(resources.stop).ceiling(), optimum) << seed;
    }
  }
}

TEST(MovesBuckets, FindTheOptimumOfWhatTheNarrowerLeavesFree) {
  int narrowed = 0;
  for (int seed = 0; seed < cases(300); ++seed) {
    Dice dice(seed);
    const Whole whole = Whole::draw(dice, 100, 0);
    const std::vector<int>& sizes = whole.network.sizes;
    const double most = dice.one_of({5, 20, 100000});
    Random random(seed);
    const std::vector<int> order =
        moves::Narrower().order(sizes, whole.network.scopes, count(sizes), most, random, Stop());
    narrowed += order.size() < sizes.size() ? 1 : 0;
    std::vector<int> free_sizes;
    for (const int variable : order) free_sizes.push_back(sizes[variable]);
    const auto values_for = [&](std::span<const int> places, std::span<const Value> tuple) {
      std::vector<Value> values(sizes.size());
      for (std::size_t at = 0; at < places.size(); ++at) values[order[places[at]]] = tuple[at];
      return values;
    };
    moves::SmallBuckets buckets;
    buckets.reset(free_sizes);
    Lists<int> scopes;
    for (const CostTable& table : whole.tables) {
      std::vector<int> scope;
      std::vector<int> own_sizes;
      for (int place = 0; place < count(order); ++place) {
        if (table.position(order[place]) >= 0) own_sizes.push_back(free_sizes[scope.emplace_back(place)]);
      }
      if (scope.empty()) continue;
      scopes.add(scope);
      std::vector<Value> tuple(scope.size());
      for (double& cost : buckets.costs(buckets.add(scope, moves::SmallBuckets::kNone))) {
        cost = static_cast<double>(table.at(values_for(scope, tuple)));
        next_tuple(tuple, own_sizes);
      }
    }
    const moves::Outcome outcome(scopes, count(order));
    for (int place = 0; place < count(order); ++place) {
      int tables = 0;
      for (int table = buckets.first_in(place); table >= 0; table = buckets.next_after(table)) ++tables;
      ASSERT_EQ(tables, outcome.tables[place]) << seed;
      const int left = buckets.eliminate(place);
      ASSERT_LE(free_sizes[place] * (left < 0 ? 1 : count(buckets.costs(left))), most) << seed;
    }
    std::vector<int> places(order.size());
    std::iota(places.begin(), places.end(), 0);
    std::vector<Value> chosen(order.size());
    for (int place = count(order); place-- > 0;) chosen[place] = buckets.decide(place, chosen);
    const Cost found = price(whole.tables, values_for(places, chosen)).cost;
    std::vector<Value> tuple(order.size());
    do ASSERT_LE(found, price(whole.tables, values_for(places, tuple)).cost) << seed;
    while (next_tuple(tuple, free_sizes));
  }
  EXPECT_GT(narrowed, cases(300) / 5);
}

}  // namespace mva::core::test
