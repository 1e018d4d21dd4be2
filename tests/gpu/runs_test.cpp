#include "generators/generators.hpp"
#include "gpu/rig.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

Result on_harness(Problem problem, const std::string& settings, int failing_launch = -1) {
  Caller caller = caller_for(std::move(problem), settings);
  const auto device = std::make_shared<FakeDevice>();
  device->failing_launch = failing_launch;
  caller.find_devices = [&] { return gpu::Devices{{device}, ""}; };
  return run_on(1, caller);
}

}  // namespace

TEST(GpuRuns, EveryAlgorithmGivesThroughTheHarnessWhatItGivesOnTheCpu) {
  const Problem problem =
      generator_named("random").generate({{"agents", 3}, {"local", 5}, {"domain", 3}, {"local-density", 1}}, 1);
  for (const std::string algorithm : {"dpop", "afb", "dgibbs"}) {
    for (const char* solver : {"dfbnb", "gibbs"}) {
      const std::string settings =
          "iterations=20 gibbs_sweeps=5 shrink=off algorithm=" + algorithm + " local_solver=" + solver;
      const Result result = on_harness(problem, settings + " a0:device=gpu a2:device=gpu");
      EXPECT_EQ(cost_in(result), cost_in(solved(problem, settings))) << settings;
      EXPECT_EQ(result.agents[0].device, "host-harness");
      EXPECT_EQ(result.agents[1].device, "cpu");
    }
  }
}

TEST(GpuRuns, ALazyTableThatIsTooLargeToFillPrefetchesNeighbouringRows) {
  const SmallThresholds small;
  thresholds.gpu_guest_rows = 0;
  const Problem problem = generator_named("random").generate({{"agents", 2}, {"local-density", 1}}, 1);
  const Result result = on_harness(
      problem, "algorithm=dgibbs iterations=1 start_temperature=0.01 local_solver=dfbnb shrink=off a0:device=gpu");
  EXPECT_EQ(result.agents[0].rows_solved, 16);
  EXPECT_LT(result.agents[1].rows_solved, 16);
}

TEST(GpuRuns, ADeviceFailureNamesTheAgent) {
  EXPECT_THAT(error_of<RunError>([] { on_harness(paper_example(), "shrink=off local_solver=dfbnb a1:device=gpu", 0); }),
              HasSubstr("agent 'a1': the harness failed"));
}

}  // namespace mva::core::test
