// Whole runs through cuda_device.cu, on the stand-in for the CUDA runtime.
#include <thread>

#include "cuda/stand_in.hpp"
#include "generators/generators.hpp"
#include "gpu/rig.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

struct StandInRun {
  StandInRun(const Problem& problem, const std::string& settings, const StandIn& device) {
    stand_in = device;
    Caller caller = caller_for(problem, settings);
    caller.find_devices = gpu::find_devices_on_stand_in;
    caller.warn = [&](const std::string& text) { warnings.push_back(text); };
    result = run_on(1, caller);
    EXPECT_EQ(stand_in.counts.misuses, 0);
    EXPECT_EQ(stand_in.counts.held + stand_in.counts.pinned + stand_in.counts.open_streams, 0) << "a leak";
  }

  Result result;
  std::vector<std::string> warnings;
};

Problem small_problem() {
  return generator_named("random").generate({{"agents", 3}, {"local", 4}, {"domain", 3}, {"local-density", 1}}, 1);
}

}  // namespace

TEST(GpuCuda, UnderAutoAnErrorInAnyCallLosesNothing) {
  const SmallThresholds small;
  thresholds.first_beam = thresholds.first_entries = 2;
  const Problem problem = small_problem();
  for (const std::string method :
       {"algorithm=dpop local_solver=elimination", "algorithm=batchbb", "algorithm=afb local_solver=dfbnb",
        "algorithm=dpop local_solver=gibbs gibbs_sweeps=1"}) {
    const std::string settings = method + " shrink=off device=";
    const Result expected = solved(problem, settings + "cpu");
    const StandIn sound{.multiprocessors = 1, .threads_each = 128};
    EXPECT_THAT(StandInRun(problem, settings + "auto", sound).warnings, ::testing::IsEmpty());
    const StandIn::Counts counts = stand_in.counts;
    EXPECT_GT(counts.launches, 0) << method;
    int warned = 0;
    int runs = 0;
    // Every call of the start, and a sample of the rest.
    for (StandIn faulty = sound; ++faulty.failing_call < counts.calls; ++runs) {
      SCOPED_TRACE(method + ", call " + std::to_string(faulty.failing_call));
      faulty.error_choice = runs + count(method);
      const StandInRun run(problem, settings + "auto", faulty);
      EXPECT_EQ(cost_in(run.result), cost_in(expected));
      EXPECT_EQ(run.result.status, expected.status);
      EXPECT_LE(run.warnings.size(), 1);
      warned += count(run.warnings);
      if (runs >= 15) faulty.failing_call += counts.calls / (2 + cases(25));
    }
    EXPECT_GT(warned, runs * 2 / 3) << method;
  }
}

TEST(GpuCuda, AFullOrExclusiveDeviceIsAWarningUnlessItWasNamed) {
  const SmallThresholds small;
  for (const StandIn& device : {StandIn{.memory = 0}, StandIn{.exclusive = true}}) {
    const StandInRun run(small_problem(), "algorithm=dpop device=auto", device);
    EXPECT_EQ(cost_in(run.result), optimum_of(small_problem()));
    EXPECT_EQ(run.result.agents[0].device, "cpu");
    EXPECT_THAT(run.warnings, ::testing::ElementsAre(HasSubstr("GPU 0 failed while being selected")));
    EXPECT_THAT(error_of<RunError>([&] { StandInRun(small_problem(), "algorithm=dpop device=gpu", device); }),
                HasSubstr("GPU 0 failed"));
  }
}

TEST(GpuCuda, AnyThreadSelectsTheDeviceBeforeItWaitsOrFrees) {
  stand_in = {.devices = 2};
  const auto device = gpu::find_devices_on_stand_in().visible.at(1);
  auto stream = device->open_stream();
  auto buffer = device->allocate(64);
  auto pinned = device->allocate_pinned(64);
  std::thread([&] { stream->wait(); }).join();
  std::thread([&] { stream.reset(); }).join();
  std::thread([&] { buffer.reset(); }).join();
  std::thread([&] { pinned.reset(); }).join();
  EXPECT_EQ(stand_in.counts.misuses, 0);
  EXPECT_EQ(stand_in.counts.held + stand_in.counts.pinned + stand_in.counts.open_streams, 0);
}

TEST(GpuCuda, AMachineWithoutAGpuGetsNoWarning) {
  const SmallThresholds small;
  EXPECT_THAT(StandInRun(small_problem(), "device=auto", {.devices = 0}).warnings, ::testing::IsEmpty());
}

}  // namespace mva::core::test
