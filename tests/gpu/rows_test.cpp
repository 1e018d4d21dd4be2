#include <deque>

#include "gpu/rig.hpp"

namespace mva::core::test {
namespace {

struct Filling {
  Filling(Component own, const std::string& solver) : component(std::move(own)) {
    settings.name = solver;
    settings.gibbs.sweeps = 7;  // more than one slice
    choice = choose_solver(component, settings, resources);
  }

  std::unique_ptr<RowSolver> solver_on(Rig& rig) {
    return rig.offloader.make_solver(
        {component, choice, settings, 11, [] { return SwitchCosts(); }, rig.offloader.resources});
  }

  std::vector<Row> rows(const std::shared_ptr<gpu::Device>& device, const std::string& wanted = "gpu") {
    Rig rig(device, wanted);
    std::vector<Row> result = rows_of(component);
    solver_on(rig)->solve(result);
    used = rig.offloader.used().value_or("");
    warnings = rig.warnings;
    return result;
  }

  void expect_same_as_cpu(const std::shared_ptr<gpu::Device>& device, const std::string& wanted = "gpu") {
    const std::vector<Row> expected = rows(nullptr, "cpu");
    expect_same(rows(device, wanted), expected);
  }

  void expect_same(const std::vector<Row>& actual, const std::vector<Row>& expected) const {
    for (std::size_t r = 0; r < expected.size(); ++r) {
      EXPECT_TRUE(actual[r].solved);
      EXPECT_EQ(actual[r].score.exact(), expected[r].score.exact());
      EXPECT_TRUE(settings.name != "gibbs" || actual[r].values == expected[r].values) << "row " << r;
    }
  }

  Component component;
  Resources resources;
  SolverSettings settings;
  SolverChoice choice;
  std::string used;
  std::vector<std::string> warnings;
};

Component component_of_seed(int seed, const ComponentRecipe& recipe = {}) {
  Random random(seed);
  return random_component(random, recipe);
}

}  // namespace

TEST_P(GpuKernels, DfbnbFindsTheCostsThatTheCpuFinds) {
  for (int seed = 0; seed < 8 + cases(20); ++seed) {
    SCOPED_TRACE(seed);
    Filling filling(component_of_seed(seed, {seed % 3, 1 + seed % 11, 4, 3, 20, 0.05}), "dfbnb");
    filling.expect_same_as_cpu(device_);
    EXPECT_EQ(filling.used, device_->info().name);
  }
}

TEST_P(GpuKernels, GibbsGivesTheSameRowsAsTheCpu) {
  for (int seed = 0; seed < 4 + cases(10); ++seed) {
    SCOPED_TRACE(seed);
    const bool large = seed % 4 == 3;  // past a warp, and past shared memory
    Filling(component_of_seed(seed, {large ? 0 : seed % 3, 4, large ? 70 : 3, large ? 2 : 4, 6}), "gibbs")
        .expect_same_as_cpu(device_);
  }
}

TEST_P(GpuKernels, OneLaunchAlsoSolvesTheRowsOfOtherComponents) {
  for (const char* name : {"dfbnb", "gibbs"}) {
    const auto fake = std::dynamic_pointer_cast<FakeDevice>(device_);
    if (fake) fake->properties.resident_threads = 4096;
    std::deque<Filling> fillings;
    Rig rig(device_);
    std::vector<std::unique_ptr<RowSolver>> solvers;
    for (int seed = 0; seed < 5; ++seed)
      solvers.push_back(fillings.emplace_back(component_of_seed(seed, {seed % 3, 3 + seed, 3}), name).solver_on(rig));
    int launches = 0;
    for (std::size_t i = 0; i < solvers.size(); ++i) {
      std::vector<Row> rows = rows_of(fillings[i].component);
      solvers[i]->solve(rows);
      fillings[i].expect_same(rows, fillings[i].rows(nullptr, "cpu"));
      if (fake && i == 0) launches = fake->launches;
    }
    EXPECT_TRUE(!fake || fake->launches == launches) << name;
  }
}

TEST(GpuDispatch, UsesSharedMemoryForWhatFits) {
  for (const auto& [bytes, samples, graph] : {std::tuple(0, false, false), {400, true, false}, {1 << 16, true, true}}) {
    const auto device = std::make_shared<FakeDevice>();
    device->properties.shared_bytes = bytes;
    Filling(component_of_seed(1, {.boundary = 1}), "gibbs").expect_same_as_cpu(device);
    EXPECT_EQ(std::pair(device->samples_were_shared.load(), device->graph_was_shared.load()),
              std::pair(samples, graph));
  }
}

TEST(GpuDispatch, HalvesChunksUntilTheyFitAndFreesEverything) {
  for (const char* solver : {"dfbnb", "gibbs"}) {
    Filling filling(component_of_seed(2, {3, 3, 4, 2, 4}), solver);
    int squeezed = 0;
    for (std::size_t memory = 200; memory < 6000; memory += memory / 2) {
      const auto device = std::make_shared<FakeDevice>();
      device->memory = memory;
      try {
        filling.expect_same_as_cpu(device);
        squeezed += device->launches > 3 ? 1 : 0;
      } catch (const RunError& error) {
        EXPECT_THAT(error.what(), ::testing::HasSubstr("host-harness has no"));
      }
      EXPECT_EQ(device->used + device->pinned_buffers, 0);
    }
    EXPECT_GT(squeezed, 0) << solver;
  }
}

TEST(GpuDispatch, AFailureInTheMiddleOfABatchLeaksNothingAndIsAnErrorOnlyIfAGpuWasNamed) {
  const SmallThresholds small;
  for (const char* solver : {"dfbnb", "gibbs"}) {
    Filling filling(component_of_seed(3, {.privates = 8, .forbidden = 0}), solver);
    filling.settings.presolve = false;
    const auto device = std::make_shared<FakeDevice>();
    device->failing_launch = 1;
    EXPECT_THROW(filling.rows(device), RunError);
    device->launches = 0;
    filling.expect_same_as_cpu(device, "auto");
    EXPECT_THAT(filling.warnings, ::testing::ElementsAre(::testing::HasSubstr("the CPU takes over")));
    EXPECT_EQ(device->used + device->pinned_buffers, 0);
  }
}

TEST(GpuDispatch, AStopEndsABatchAfterOneSlice) {
  const auto device = std::make_shared<FakeDevice>();
  Filling filling(component_of_seed(3), "gibbs");
  filling.choice.predictable = false;  // or all rows would be solved with the first
  Rig rig(device);
  const auto solver = filling.solver_on(rig);
  std::vector<Row> rows = rows_of(filling.component);
  solver->solve(std::span(rows).first(1));
  device->launches = 0;
  rig.rank.stop.set(true);
  EXPECT_THROW(solver->solve(std::span(rows).last(1)), Interrupted);
  EXPECT_EQ(device->launches, 1);
  EXPECT_FALSE(rows.back().solved);
}

TEST(GpuDispatch, AutoLeavesSmallBatchesAndAFullDeviceToTheCpu) {
  const auto device = std::make_shared<FakeDevice>();
  Filling filling(component_of_seed(4), "gibbs");
  filling.expect_same_as_cpu(device, "auto");
  EXPECT_EQ(filling.used, "");
  filling.choice.work = filling.choice.row_work = 1e9;
  filling.expect_same_as_cpu(device, "auto");
  EXPECT_EQ(filling.used, "host-harness");
  device->memory = 0;
  filling.expect_same_as_cpu(device, "auto");
  EXPECT_EQ(filling.used, "");
}

}  // namespace mva::core::test
