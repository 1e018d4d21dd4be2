#include <numeric>

#include "gpu/rig.hpp"
#include "search/beam_pass.hpp"
#include "support/ladder.hpp"
#include "tables/combine.hpp"

namespace mva::core::test {
namespace {

/// Random tables with merged values and all lanes, whose variables are eliminated one by one.
struct Chain {
  explicit Chain(int seed) : random(seed), sizes(7) {
    for (int& size : sizes) size = 1 + random.below(seed % 5 == 0 ? 6 : 4);
    functions.push_back(random_table(random, {0, 6}, sizes, 9, 0));  // the first step needs a term
    for (int terms = 0; terms < 9; ++terms) {
      std::vector<int> scope(sizes.size());
      std::iota(scope.begin(), scope.end(), 0);
      random.shuffle(scope);
      scope.resize(random.below(6));
      const Cost largest = std::array<Cost, 4>{1, 3000, 100'000'000, Cost{1} << 50}[random.below(1 + seed % 4)];
      functions.push_back(random_table(random, scope, sizes, largest, 0.02));
    }
  }

  /// The result of each step.
  std::vector<PackedTable> eliminate(Resources& resources) const {
    std::vector<PackedTable> steps;
    for (int variable = 0; variable < 3; ++variable) {
      std::vector<PackedTable> terms(steps.end() - std::min(variable, 1), steps.end());
      for (const CostTable& function : functions) {
        if (step_of(function) == variable) terms.emplace_back(function, shape_of(function, true), resources.memory);
      }
      steps.push_back(combine(
          terms, variable, [](int v) { return v; }, resources));
    }
    return steps;
  }

  static int step_of(const CostTable& function) {
    return std::accumulate(function.scope.begin(), function.scope.end(), 2,
                           [](int a, int b) { return std::min(a, b); });
  }

  void expect_brute_force(const PackedTable& last) {
    for (int probe = 0; probe < 40; ++probe) {
      std::vector<Value> values(sizes.size());
      for (std::size_t v = 3; v < sizes.size(); ++v) values[v] = random.below(sizes[v]);
      const Cost found = last.at([&](int v) { return values[v]; });
      Cost least = kForbidden;
      do {
        least = std::min(least, price(functions, values).exact());
      } while (next_tuple(std::span(values).first(3), std::span(sizes).first(3)));
      ASSERT_EQ(found, least);
    }
  }

  Random random;
  std::vector<int> sizes;
  std::vector<CostTable> functions;
};

Component searched_component(int seed) {
  Random random(seed);
  const Cost largest = std::array<Cost, 3>{50, 200'000, Cost{1} << 50}[seed % 3];
  return random_component(random, {0, seed % 4 == 0 ? 4 : 7, seed % 4 == 0 ? 9 : 4, 3, 14, seed % 2 * 0.03, largest});
}

Cost cutoff_for(const Component& component) {
  const Cost least = brute_force(component, std::vector<Value>(component.sizes.size()));
  return add(least, least / 2 + 1);
}

}  // namespace

TEST_P(GpuKernels, AddsAndMinimisesTablesAsBruteForceDoes) {
  const SmallThresholds small;
  for (int seed = 0; seed < cases(60); ++seed) {
    SCOPED_TRACE(seed);
    Rig rig(device_);
    Chain chain(seed);
    const std::vector<PackedTable> steps = chain.eliminate(rig.offloader.resources);
    EXPECT_TRUE(std::ranges::all_of(steps, &PackedTable::is_remote));
    chain.expect_brute_force(seed % 2 == 0 ? steps.back() : wire::decode<PackedTable>(wire::encode(steps.back())));
    EXPECT_TRUE(steps[1].is_remote()) << "nobody has read it";
  }
}

TEST(GpuTables, GoInPiecesOrMakeRoomWhenTheyDoNotFit) {
  const SmallThresholds small;
  int in_pieces = 0;
  int moved_out = 0;
  for (int seed = 0; seed < 30 + cases(120); ++seed) {
    SCOPED_TRACE(seed);
    const auto device = std::make_shared<FakeDevice>();
    device->memory = 600 << seed % 6;
    device->concurrent = false;
    thresholds.gpu_block_bytes = 1;
    Rig rig(device);
    Chain chain(seed);
    const std::vector<PackedTable> steps = chain.eliminate(rig.offloader.resources);
    in_pieces += !steps[0].remote() && device->launches > 3 ? 1 : 0;
    moved_out += steps[0].remote() && !steps[0].is_remote() ? 1 : 0;
    chain.expect_brute_force(steps.back());
  }
  EXPECT_GT(in_pieces, 0);
  EXPECT_GT(moved_out, 0);
}

TEST(GpuTables, ThatALostDeviceHeldAreMadeAgain) {
  const SmallThresholds small;
  for (int seed = 0; seed < cases(30); ++seed) {
    SCOPED_TRACE(seed);
    const auto device = std::make_shared<FakeDevice>();
    device->failing_launch = seed % 3;
    Rig rig(device, "auto");
    Chain chain(seed);
    chain.expect_brute_force(chain.eliminate(rig.offloader.resources).back());
    EXPECT_EQ(rig.warnings.size(), 1);
  }
}

TEST_P(GpuKernels, ASearchFindsEachAssignmentBelowTheCutoffOnceAndInOneShare) {
  const SmallThresholds small;
  for (int seed = 0; seed < 4 + cases(20); ++seed) {
    SCOPED_TRACE(seed);
    const Component component = searched_component(seed);
    Rig rig(device_);
    Ladder ladder(component, 1 + 3 * seed, seed % 2 == 0 ? rig.offloader.resources : rig.rank);
    Ladder::Found found;
    // The shares must be the same on either processor.
    for (int part = 0, parts = 1 + seed % 3; part < parts; ++part)
      found.merge(ladder.all_below(cutoff_for(component), {1 + seed % 4, part, parts},
                                   part == 1 ? rig.rank : rig.offloader.resources));
    EXPECT_EQ(found, Ladder::by_brute_force(component, cutoff_for(component)));
    EXPECT_TRUE(ladder.levels[0].accelerated || found.empty());
  }
}

TEST_P(GpuKernels, ABeamIsTheOneThatTheCpuKeeps) {
  const SmallThresholds small;
  for (int seed = 0; seed < cases(20); ++seed) {
    SCOPED_TRACE(seed);
    Rig rig(device_);
    std::vector<std::multiset<Cost>> kept;
    for (Resources* resources : {&rig.rank, &rig.offloader.resources}) {
      Ladder ladder(searched_component(seed), 30, *resources);
      search::BeamPass beam_pass = search::BeamPass::beam(1 << 20, ladder.root);
      Random random(seed);
      for (search::Level& level : ladder.levels) beam_pass.pass(level, kForbidden, random, *resources);
      kept.emplace_back(beam_pass.batch->bounds(), beam_pass.batch->bounds() + beam_pass.batch->size());
    }
    EXPECT_EQ(kept[0], kept[1]);
  }
}

TEST(GpuSearch, LosesNoAssignmentWithItsDeviceOrForWantOfRoom) {
  const SmallThresholds small;
  int warned = 0;
  for (int seed = 0; seed < 10 + cases(50); ++seed) {
    SCOPED_TRACE(seed);
    const Component component = searched_component(seed);
    const auto device = std::make_shared<FakeDevice>();
    device->concurrent = false;
    if (seed % 2 == 0) device->failing_launch = seed;
    if (seed % 2 == 1) device->memory = 1000 * seed;
    thresholds.gpu_block_bytes = 1;
    Rig rig(device, "auto");
    Ladder ladder(component, 10, rig.offloader.resources);
    const Ladder::Found found = ladder.all_below(cutoff_for(component), {}, rig.offloader.resources);
    const Ladder::Found expected = Ladder::by_brute_force(component, cutoff_for(component));
    EXPECT_EQ(std::set(found.begin(), found.end()), std::set(expected.begin(), expected.end()));
    warned += count(rig.warnings);
  }
  EXPECT_GT(warned, 3);
}

}  // namespace mva::core::test
