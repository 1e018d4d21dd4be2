#include <numeric>

#include "base/thresholds.hpp"
#include "search/beam_pass.hpp"
#include "search/orders.hpp"
#include "search/tuner.hpp"
#include "support/ladder.hpp"
#include "support/problems.hpp"
#include "tables/dispatch.hpp"

namespace mva::core::test {
namespace {

using namespace search;

std::vector<Offers::Offer> sorted_offers(void (*kernel)(const Extension&), const Level& level, const Batch& parents,
                                         Cost cutoff) {
  Offers offers;
  kernel({level, parents, parents.size() / 7, parents.size(), cutoff, offers});
  std::sort(offers.all().begin(), offers.all().end());
  return {offers.all().begin(), offers.all().end()};
}

}  // namespace

TEST(SearchKernel, AgreesWithTheReferenceForAnyDomainLaneAndInstructionSet) {
  const InstructionSet widest = instruction_set();
  std::set<std::size_t> lanes;
  for (int seed = 0; seed < cases(60); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int domain = std::array{2, 3, 8, 9, 17, 300}[seed % 6];
    const int variables = domain > 20 ? 3 : domain > 4 ? 6 : 20;
    const Cost largest = std::array<Cost, 5>{3, 4000, 100'000, 200'000'000, Cost{1} << 50}[seed % 5];
    const Component component =
        random_component(random, {0, variables, domain, domain > 4 ? 2 : 4, 3 * variables, seed % 4 * 0.03, largest});
    Resources resources;
    Ladder ladder(component, 200, resources);
    BeamPass beam_pass = BeamPass::beam(600, ladder.root);
    for (Level& level : ladder.levels) {
      lanes.insert(lane_bytes(level.ceiling));
      const Batch& parents = *beam_pass.batch;
      if (parents.size() == 0) break;
      const Cost cutoff = seed % 7 == 0 ? kForbidden : add(parents.bounds()[random.below(count(parents))], largest / 2);
      const auto expected = sorted_offers(extend_reference, level, parents, cutoff);
      for (const bool laid_out : {false, true}) {
        level.expect(laid_out ? 1 << 20 : 0, resources);
        EXPECT_TRUE(level.minis.empty() || (level.minis[0][0].entries != nullptr) == laid_out);
        for (int set = 0; set <= static_cast<int>(widest); ++set) {
          instruction_set() = static_cast<InstructionSet>(set);
          EXPECT_EQ(sorted_offers(extend, level, parents, cutoff), expected);
        }
      }
      beam_pass.pass(level, kForbidden, random, resources);
    }
  }
  EXPECT_EQ(lanes.size(), 3);
}

TEST(SearchFrontier, FindsEachAssignmentBelowTheCutoffOnceAndInOneShare) {
  for (int seed = 0; seed < cases(40); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Component component = random_component(random, {0, 7, 4, 3, 14, seed % 3 * 0.03, 50});
    const Cost cutoff = add(brute_force(component, std::vector<Value>(7)), 60);
    Resources resources(1 + seed % 2);
    Ladder ladder(component, 1 + seed, resources);
    Ladder::Found found;
    for (int part = 0, parts = 1 + seed % 3; part < parts; ++part)
      found.merge(ladder.all_below(cutoff, {1 + seed % 7, part, parts}, resources));
    EXPECT_EQ(found, Ladder::by_brute_force(component, cutoff));
  }
}

TEST(SearchProbe, ForecastsTheWorkOfTheSearch) {
  Random random(1);
  const Component component = random_component(random, {0, 24, 4, 2, 120, 0, 100});
  Resources resources;
  Ladder ladder(component, 64, resources);
  BeamPass beam = BeamPass::beam(200, ladder.root);
  for (Level& level : ladder.levels) beam.pass(level, kForbidden, random, resources);
  const Cost cutoff = beam.batch->bounds()[beam.batch->best()];
  BeamPass probe = BeamPass::probe(500, ladder.root);
  for (Level& level : ladder.levels) probe.pass(level, cutoff, random, resources);
  ASSERT_FALSE(probe.complete);

  Frontier frontier(ladder.levels, 4096, resources);
  frontier.add(std::array{Batch::root(ladder.root)}, true);
  frontier.close();
  while (frontier.step(cutoff)) frontier.take_output();
  EXPECT_NEAR(std::log2(probe.findings.search / frontier.work()), 0, 1);
}

TEST(SearchOrders, KeepEachBlockTogether) {
  std::vector<Shape> ring;
  for (int v = 0; v < 12; ++v) ring.push_back({Axis::plain(v, 3), Axis::plain((v + 5) % 12, 3)});
  const std::vector<std::vector<int>> blocks{{0, 1, 2}, {3, 4, 5}, {6, 7, 8}, {9, 10, 11}, {}};
  const Orders orders(std::vector<int>(12, 3), ring, blocks);
  for (int number = 0; number < Orders::candidates_for(12); ++number) {
    const Order order = orders.candidate(number, Stop());
    ASSERT_THAT(order.blocks, ::testing::UnorderedElementsAre(0, 1, 2, 3, 4));
    ASSERT_EQ(std::set(order.variables.begin(), order.variables.end()).size(), 12);
    for (int at = 0; at < 12; ++at) EXPECT_EQ(order.variables[at] / 3, order.blocks[at / 3]);
  }
}

/// What the tuner ends with, if the first tables leave a search of `first`, which shrinks by their growth to a power.
static Action::Kind outcome_of_tuning(double first, double power) {
  Tuner tuner({.orders = 8, .levels = 256, .domain = 5, .bytes = 4e9}, {std::nullopt, 9e9, 4.5e9});
  const double entries = tuner.action().entries;
  while (tuner.action().kind == Action::Kind::build || tuner.action().kind == Action::Kind::beam) {
    const double growth = tuner.action().entries / entries;
    const Findings probe{first / std::pow(growth, power), 4e6 * growth, 3e7, 1e6 * growth};
    tuner.learn(std::vector(1 + tuner.action().rivals.size(), probe), true);
  }
  return tuner.action().kind;
}

TEST(Search, TheTunerTriesLargerTablesBeforeItGivesUp) {
  EXPECT_EQ(outcome_of_tuning(1e15, 5), Action::Kind::search);
  EXPECT_EQ(outcome_of_tuning(1e15, 0.5), Action::Kind::give_up);
  EXPECT_EQ(outcome_of_tuning(1e90, 5), Action::Kind::give_up);
}

/// All that the tuner builds until it searches. `search_of` is given the order and the growth since the first tables.
static std::vector<Action> builds_of_tuning(const std::function<double(int, double)>& search_of) {
  Tuner tuner({.orders = 4, .levels = 60, .domain = 5, .bytes = 4e10}, {});
  const double entries = tuner.action().entries;
  std::vector<Action> builds;
  while (tuner.action().kind != Action::Kind::search) {
    if (tuner.action().kind == Action::Kind::build) builds.push_back(tuner.action());
    const double growth = tuner.action().entries / entries;
    tuner.learn(std::array{Findings{search_of(tuner.action().order, growth), 1e6 * growth, 1e6, 1e5 * growth}}, true);
  }
  return builds;
}

TEST(Search, TheTunerGoesBackToSmallerTablesThatWereBetter) {
  const auto builds =
      builds_of_tuning([](int /*order*/, double growth) { return growth > 2000 ? 1e12 : 1e14 / growth; });
  const double first = builds.front().entries;
  EXPECT_GT(std::ranges::max(builds, {}, &Action::entries).entries, 2000 * first);
  EXPECT_NEAR(builds.back().entries / first, 1024, 1);
}

TEST(Search, TheTunerBuildsNoLargeTablesForAnOrderThatLagsFar) {
  const auto builds = builds_of_tuning([](int order, double growth) { return (order == 2 ? 1e13 : 2e14) / growth; });
  for (const Action& build : builds) EXPECT_TRUE(build.order == 2 || build.entries < 100 * builds.front().entries);
  EXPECT_GT(builds.back().entries, 100 * builds.front().entries);
}

}  // namespace mva::core::test
