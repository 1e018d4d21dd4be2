#include <gmock/gmock.h>

#include "gpu/binding.hpp"
#include "gpu/solvers.hpp"
#include "mva/error.hpp"
#include "support/components.hpp"
#include "support/fake_device.hpp"

namespace mva::core::test {
namespace {

struct Filling {
  Filling(Component own, const std::string& solver) : component(std::move(own)) {
    settings.name = solver;
    settings.gibbs.sweeps = 7;  // more than one slice
    choice = choose_solver(component, settings, resources);
  }

  /// On the CPU if there is no device.
  std::vector<Row> rows(std::shared_ptr<gpu::Device> device, bool always = true) {
    const SolverRequest request{component, choice, settings, 11, [] { return SwitchCosts(); }, resources};
    const auto solver = device ? gpu::make_gpu_solver(request, std::move(device), always) : make_cpu_solver(request);
    std::vector<Row> result = rows_of(component);
    solver->solve(result);
    used = solver->gpu_used();
    return result;
  }

  void expect_same_as_cpu(const std::shared_ptr<gpu::Device>& device, bool always = true) {
    const std::vector<Row> expected = rows(nullptr);
    const std::vector<Row> actual = rows(device, always);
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
};

Component component_of_seed(int seed, const ComponentRecipe& recipe = {}) {
  Random random(seed);
  return random_component(random, recipe);
}

}  // namespace

class GpuKernels : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    if (GetParam() != "real") return;
    const gpu::Devices found = gpu::find_devices();
    if (found.visible.empty()) GTEST_SKIP() << found.why_none;
    device_ = found.visible[0];
  }
  std::shared_ptr<gpu::Device> device_ = std::make_shared<FakeDevice>();
};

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

INSTANTIATE_TEST_SUITE_P(On, GpuKernels, ::testing::Values("harness", "real"),
                         [](const auto& about) { return about.param; });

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
        squeezed += device->refusals > 0 ? 1 : 0;
      } catch (const RunError& error) {
        EXPECT_THAT(error.what(), ::testing::HasSubstr("host-harness has no"));
      }
      EXPECT_EQ(device->used + device->pinned_buffers, 0);
    }
    EXPECT_GT(squeezed, 0) << solver;
  }
}

TEST(GpuDispatch, AFailureInTheMiddleOfABatchIsAnErrorAndLeaksNothing) {
  for (const char* solver : {"dfbnb", "gibbs"}) {
    const auto device = std::make_shared<FakeDevice>();
    device->failing_launch = 1;
    EXPECT_THROW(Filling(component_of_seed(3, {.privates = 8, .forbidden = 0}), solver).rows(device), RunError);
    EXPECT_EQ(device->used + device->pinned_buffers, 0);
  }
}

TEST(GpuDispatch, AStopEndsABatchAfterOneSlice) {
  const auto device = std::make_shared<FakeDevice>();
  Filling filling(component_of_seed(3), "gibbs");
  const auto solver = gpu::make_gpu_solver(
      {filling.component, filling.choice, filling.settings, 0, nullptr, filling.resources}, device, true);
  std::vector<Row> rows = rows_of(filling.component);
  solver->solve(std::span(rows).first(1));
  device->launches = 0;
  filling.resources.stop.set(true);
  EXPECT_THROW(solver->solve(std::span(rows).last(1)), Interrupted);
  EXPECT_EQ(device->launches, 1);
  EXPECT_FALSE(rows.back().solved);
}

TEST(GpuDispatch, AutoLeavesSmallBatchesAndAFullDeviceToTheCpu) {
  const auto device = std::make_shared<FakeDevice>();
  Filling filling(component_of_seed(4), "gibbs");
  filling.expect_same_as_cpu(device, false);
  EXPECT_EQ(filling.used, "");
  filling.choice.row_work = 1e9;
  filling.expect_same_as_cpu(device, false);
  EXPECT_EQ(filling.used, "host-harness");
  device->memory = 0;
  filling.expect_same_as_cpu(device, false);
  EXPECT_EQ(filling.used, "");
}

TEST(GpuBinding, GoesRoundTheDevicesOfANode) {
  const gpu::Devices two{{std::make_shared<FakeDevice>("first"), std::make_shared<FakeDevice>("second")}, ""};
  for (int rank = 0; rank < 4; ++rank)
    EXPECT_EQ(gpu::Binding(rank, [&] { return gpu::Devices(two); }).device_for("gpu"), two.visible[rank % 2]);
  EXPECT_THROW(gpu::Binding(0, [&] { return gpu::Devices(two); }).device_for("gpu:5"), RunError);
  gpu::Binding none(0, [] { return gpu::Devices{{}, "the reason"}; });
  EXPECT_EQ(none.device_for("auto"), nullptr);
  EXPECT_THAT([&] { none.device_for("gpu"); }, ::testing::ThrowsMessage<RunError>(::testing::HasSubstr("the reason")));
}

}  // namespace mva::core::test
